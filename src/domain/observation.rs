//! One published number.

use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::{CalendarPeriod, Measure, ParseError, Stratum, Week, named_variants};

/// The length of a series' periods.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Grain {
    Day,
    Week,
}

named_variants!(Grain: Day = "day", Week = "week");

impl Grain {
    /// The inverse of [`Period::index`].
    pub fn period(self, index: i32) -> Period {
        match self {
            Self::Day => Period::Day(CalendarPeriod::at_index(index)),
            Self::Week => Period::Week(CalendarPeriod::at_index(index)),
        }
    }
}

/// A day or a week, where only the data say which.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Day(NaiveDate),
    Week(Week),
}

impl Period {
    pub fn grain(self) -> Grain {
        match self {
            Self::Day(_) => Grain::Day,
            Self::Week(_) => Grain::Week,
        }
    }

    /// Consecutive periods of one grain have consecutive indexes.
    pub fn index(self) -> i32 {
        match self {
            Self::Day(day) => day.to_index(),
            Self::Week(week) => week.to_index(),
        }
    }

    /// The week itself, or the week that the day lies in.
    pub fn week(self) -> Week {
        match self {
            Self::Day(day) => Week::containing(day),
            Self::Week(week) => week,
        }
    }

    pub fn last_day(self) -> NaiveDate {
        match self {
            Self::Day(day) => day,
            Self::Week(week) => week.sunday(),
        }
    }

    pub fn first_day(self) -> NaiveDate {
        match self {
            Self::Day(day) => day,
            Self::Week(week) => week.monday(),
        }
    }
}

impl From<NaiveDate> for Period {
    fn from(day: NaiveDate) -> Self {
        Self::Day(day)
    }
}

impl From<Week> for Period {
    fn from(week: Week) -> Self {
        Self::Week(week)
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Day(day) => day.fmt(f),
            Self::Week(week) => week.fmt(f),
        }
    }
}

impl std::str::FromStr for Period {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let period = if text.contains(char::is_alphabetic) {
            text.parse().ok().map(Self::Week)
        } else {
            text.parse().ok().map(Self::Day)
        };
        period.filter(|it| Week::YEARS.contains(&it.first_day().year())).ok_or_else(|| {
            ParseError::new(text, "a week such as 2020-W15 or a date such as 2020-04-12")
        })
    }
}

/// What a file says of one series and period.
#[derive(Debug, Clone, PartialEq)]
pub struct Observation {
    pub measure: Measure,
    pub stratum: Stratum,
    pub unknown: Unknown,
    pub period: Period,
    /// `None` where the file lists the period and leaves it blank, which is never a zero.
    /// Fractional where a publisher has apportioned deaths between bands or weeks.
    pub value: Option<f64>,
    /// The publisher's own flag.
    pub provisional: bool,
}

impl Observation {
    pub fn new(
        measure: Measure,
        stratum: Stratum,
        period: Period,
        value: impl Into<Option<f64>>,
    ) -> Self {
        let (unknown, value) = (Unknown::default(), value.into());
        Self { measure, stratum, unknown, period, value, provisional: false }
    }
}

/// What is not known of the people in a figure. Their stratum says `all` there. They have no series
/// of their own, and count only in totals.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown {
    pub sex: bool,
    pub age: bool,
}
