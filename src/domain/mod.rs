//! The vocabulary that every other module shares. No input or output happens here.

mod age;
mod area;
mod calendar;
mod clock;
mod delivery;
pub mod encoding;
mod fingerprint;
mod freshness;
mod grain;
mod language;
mod level;
mod measure;
mod month;
mod observation;
mod release_dates;
mod selector;
mod series;
mod span;
mod timeline;
mod units;
mod week;

use std::borrow::Cow;

pub use age::AgeBand;
pub use area::{Area, AreaTree, Gazetteer, Outcome};
pub use calendar::CalendarPeriod;
pub use clock::{Clock, Stop};
pub use delivery::{DeliveryFault, DeliveryFaultKind};
pub use fingerprint::Fingerprint;
pub use freshness::{Freshness, LastPoll, Rhythm};
pub use grain::Grain;
pub use language::Language;
pub use level::Level;
pub use measure::Measure;
pub use month::Month;
pub use observation::{Observation, Period, Unknown};
pub use release_dates::ReleaseDates;
pub use selector::Selector;
pub use series::{Counting, SeriesKey, Sex, SourceId, Stratum};
pub use span::{DaySpan, Span};
pub use timeline::Timeline;
pub use units::{PopulationUnit, TemperatureUnit};
pub use week::{Exclusions, Week, WeekEnd, WeekSpan};

/// Text that does not spell the kind of value that was asked for.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{text:?} is not {expected}")]
pub struct ParseError {
    text: String,
    expected: Cow<'static, str>,
}

impl ParseError {
    pub fn new(text: &str, expected: impl Into<Cow<'static, str>>) -> Self {
        Self { text: text.chars().take(80).collect(), expected: expected.into() }
    }
}

/// Gives an enum `as_str`, `Display` and `FromStr` from one list of names.
macro_rules! named_variants {
    ($name:ty: $($variant:ident = $text:literal),+) => {
        impl $name {
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $text),+ }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::domain::ParseError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text {
                    $($text => Ok(Self::$variant),)+
                    _ => Err($crate::domain::ParseError::new(text, concat!("one of:", $(" ", $text),+))),
                }
            }
        }
    };
}

pub(crate) use named_variants;

/// Serialises a type as the text of its `Display` and `FromStr`.
macro_rules! serde_as_text {
    ($($name:ty),+) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <String as serde::Deserialize>::deserialize(from)?
                    .parse()
                    .map_err(serde::de::Error::custom)
            }
        }
    )+};
}

pub(crate) use serde_as_text;

serde_as_text!(AgeBand, Area, Language, Month, Sex, SourceId, Week);

/// The text of a caught panic. Readers and models run behind `catch_unwind`, so that one
/// failure stays one failure.
pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message").to_owned()
}
