//! What identifies a series.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{AgeBand, Area, ParseError, named_variants};

/// Whose deaths a series counts: those of one sex, or of all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sex {
    All,
    Female,
    Male,
}

named_variants!(Sex: All = "all", Female = "female", Male = "male");

/// The name of a pipeline. It is also a directory name, so its alphabet is narrow.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SourceId(Arc<str>);

impl SourceId {
    /// The built-in source of temperatures.
    pub fn weather() -> Self {
        Self("weather".into())
    }

    /// The built-in source of influenza and other respiratory infections.
    pub fn erviss() -> Self {
        Self("erviss".into())
    }

    /// The built-in source of every country's population.
    pub fn worldbank() -> Self {
        Self("worldbank".into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for SourceId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl FromStr for SourceId {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        if !(1..=64).contains(&text.len()) || !text.chars().all(allowed) {
            return Err(ParseError::new(text, "a source name: letters, digits, - and _"));
        }
        Ok(Self(text.into()))
    }
}

/// A group of people: those of one sex and age band in one area.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Stratum {
    pub area: Area,
    pub sex: Sex,
    pub age: AgeBand,
}

impl Stratum {
    /// Everyone in an area.
    pub fn total(area: Area) -> Self {
        Self { area, sex: Sex::All, age: AgeBand::ALL }
    }

    pub fn is_total(&self) -> bool {
        self.sex == Sex::All && self.age == AgeBand::ALL
    }

    /// Whether all the people of `part` are among its own.
    pub fn holds(&self, part: &Self) -> bool {
        self.area.holds(&part.area)
            && [Sex::All, part.sex].contains(&self.sex)
            && self.age.contains(part.age)
    }

    /// The totals of which it is a part: its own area's, and those of every area around it.
    pub fn wider_totals(&self) -> impl Iterator<Item = Self> + use<> {
        let own = (!self.is_total()).then(|| self.area.clone());
        own.into_iter().chain(self.area.ancestors()).map(Self::total)
    }
}

impl fmt::Display for Stratum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.area)?;
        if self.sex != Sex::All {
            write!(f, " {}", self.sex)?;
        }
        if self.age != AgeBand::ALL {
            write!(f, " aged {}", self.age)?;
        }
        Ok(())
    }
}

/// One source's account of one stratum.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SeriesKey {
    pub source: SourceId,
    pub stratum: Stratum,
}

impl fmt::Display for SeriesKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.source, self.stratum)
    }
}

/// The date by which a death is counted.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Counting {
    /// The day of death. The newest weeks are incomplete.
    #[default]
    Occurrence,
    /// The day of registration. Counts dip when offices close, and rebound afterwards.
    Registration,
}
