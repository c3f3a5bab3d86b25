//! Runs of consecutive periods.

use std::fmt;
use std::str::FromStr;

use chrono::NaiveDate;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{CalendarPeriod, ParseError};

/// The periods from `first` to `last`, both included.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span<P> {
    pub first: P,
    pub last: P,
}

/// A run of consecutive days.
pub type DaySpan = Span<NaiveDate>;

impl<P: CalendarPeriod> Span<P> {
    /// The span of `length` periods that ends with `last`.
    pub fn ending(last: P, length: i64) -> Self {
        Self { first: last.plus(1 - length as i32), last }
    }

    pub fn contains(self, period: P) -> bool {
        (self.first..=self.last).contains(&period)
    }

    /// The number of periods, which is zero if `last` comes before `first`.
    pub fn len(self) -> usize {
        usize::try_from(self.last.since(self.first) + 1).unwrap_or(0)
    }

    pub fn periods(self) -> impl DoubleEndedIterator<Item = P> + ExactSizeIterator + Clone {
        (self.first.to_index()..self.last.to_index() + 1).map(P::at_index)
    }

    /// Every period of the year that `period` belongs to.
    pub fn year_of(period: P) -> Self {
        let first = period.plus(1 - period.place_in_year() as i32);
        let extra = first.plus(P::IN_EVERY_YEAR as i32);
        Self { first, last: if extra.place_in_year() == 1 { extra.plus(-1) } else { extra } }
    }

    /// The half of its year in which `period` lies. For a week, that is weeks 1 to 26 or the rest.
    pub fn half_year_of(period: P) -> Self {
        let year = Self::year_of(period);
        match year.first.plus(P::IN_EVERY_YEAR as i32 / 2) {
            middle if period < middle => Self { last: middle.plus(-1), ..year },
            middle => Self { first: middle, ..year },
        }
    }

    /// The mortality season around `period`. It runs from midsummer to midsummer, so that it holds
    /// one whole winter: W27 to W26 in the north, and the ISO year in the south.
    pub fn season_of(period: P, southern: bool) -> Self {
        if southern {
            return Self::year_of(period);
        }
        match Self::half_year_of(period) {
            half if half.first.place_in_year() == 1 => {
                Self { first: Self::half_year_of(half.first.plus(-1)).first, ..half }
            }
            half => Self { last: Self::half_year_of(half.last.plus(1)).last, ..half },
        }
    }

    /// The periods of another kind that share a day with this span.
    pub fn covering<Q: CalendarPeriod>(self) -> Span<Q> {
        let (first, last) = (self.first.first_day(), self.last.last_day());
        Span { first: Q::containing(first), last: Q::containing(last) }
    }

    /// Every day of the span, in order.
    pub fn days(self) -> impl DoubleEndedIterator<Item = NaiveDate> + ExactSizeIterator + Clone {
        self.covering().periods()
    }
}

impl DaySpan {
    /// The number of days, as a signed number for arithmetic on dates.
    pub fn length(self) -> i64 {
        i64::from(self.last.since(self.first)) + 1
    }
}

impl<P: fmt::Display> fmt::Display for Span<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..{}", self.first, self.last)
    }
}

/// Writes `WeekSpan { first: 2020-W10, last: 2022-W52 }`. The fingerprints of stored fits include
/// this form, so a change to it would have every model fitted again.
impl<P: CalendarPeriod> fmt::Debug for Span<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (initial, rest) = P::NAME.split_at(1);
        let name = format!("{}{rest}Span", initial.to_uppercase());
        f.debug_struct(&name).field("first", &self.first).field("last", &self.last).finish()
    }
}

impl<P: CalendarPeriod> FromStr for Span<P> {
    type Err = ParseError;

    /// Reads `2020-W10..2022-W52`, or one period alone.
    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (first, last) = text.split_once("..").unwrap_or((text, text));
        let period = |text: &str| text.parse().map_err(|_| ParseError::new(text, P::EXAMPLE));
        let span = Self { first: period(first)?, last: period(last)? };
        if span.first > span.last {
            return Err(ParseError::new(
                text,
                format!("a span with its earlier {} first", P::NAME),
            ));
        }
        Ok(span)
    }
}

/// The stored form of a span that is not text.
#[derive(Serialize, Deserialize)]
struct SpanFields<P> {
    first: P,
    last: P,
}

impl<P: CalendarPeriod> Serialize for Span<P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if P::SPAN_IS_TEXT {
            return serializer.collect_str(self);
        }
        SpanFields { first: self.first, last: self.last }.serialize(serializer)
    }
}

impl<'de, P: CalendarPeriod> Deserialize<'de> for Span<P> {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if P::SPAN_IS_TEXT {
            return String::deserialize(from)?.parse().map_err(serde::de::Error::custom);
        }
        SpanFields::deserialize(from).map(|SpanFields { first, last }| Self { first, last })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::WeekSpan;

    fn days(text: &str) -> DaySpan {
        text.parse().unwrap()
    }

    #[test]
    fn spans_keep_the_forms_that_released_versions_stored() {
        let weeks: WeekSpan = "2020-W10..2022-W52".parse().unwrap();
        let json = r#""2020-W10..2022-W52""#;
        assert_eq!(serde_json::to_string(&weeks).unwrap(), json);
        assert_eq!(serde_json::from_str::<WeekSpan>(json).unwrap(), weeks);
        assert_eq!(format!("{weeks:?}"), "WeekSpan { first: 2020-W10, last: 2022-W52 }");

        let days = days("2003-08-04..2003-08-06");
        let json = r#"{"first":"2003-08-04","last":"2003-08-06"}"#;
        assert_eq!(serde_json::to_string(&days).unwrap(), json);
        assert_eq!(serde_json::from_str::<DaySpan>(json).unwrap(), days);
        assert_eq!(format!("{days:?}"), "DaySpan { first: 2003-08-04, last: 2003-08-06 }");
    }

    #[test]
    fn a_year_of_days_has_its_leap_day() {
        let year = |day| Span::year_of(days(day).first);
        assert_eq!(year("2024-12-31"), days("2024-01-01..2024-12-31"));
        assert_eq!([year("2024-03-01").len(), year("2025-01-01").len()], [366, 365]);
    }

    #[test]
    fn a_span_is_covered_by_the_periods_that_share_a_day_with_it() {
        let weeks: WeekSpan = days("2020-12-31..2021-01-04").covering();
        assert_eq!(weeks.to_string(), "2020-W53..2021-W01");
        assert_eq!(weeks.covering(), days("2020-12-28..2021-01-10"));
        assert_eq!(weeks.days().len(), 14);
    }

    #[test]
    fn a_bad_span_is_refused_with_its_cause() {
        let refusal = |text: &str| text.parse::<WeekSpan>().unwrap_err().to_string();
        assert_eq!(refusal("2020-W10..x"), r#""x" is not an ISO week such as 2020-W15"#);
        assert!(refusal("2020-W10..2020-W09").ends_with("a span with its earlier week first"));
    }
}
