//! One published number.

use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::{CalendarPeriod, Grain, Measure, Month, ParseError, Stratum, Week};

impl Grain {
    /// The inverse of [`Period::index`].
    pub fn period(self, index: i32) -> Period {
        match self {
            Self::Day => Period::Day(CalendarPeriod::at_index(index)),
            Self::Week => Period::Week(CalendarPeriod::at_index(index)),
            Self::Month => Period::Month(CalendarPeriod::at_index(index)),
        }
    }
}

/// A day, a week or a month, where only the data say which.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Day(NaiveDate),
    Week(Week),
    Month(Month),
}

impl Period {
    pub fn of<P: CalendarPeriod>(period: P) -> Self {
        P::GRAIN.period(period.to_index())
    }

    /// The period itself, if it is of the kind `P`.
    pub fn as_kind<P: CalendarPeriod>(self) -> Option<P> {
        (self.grain() == P::GRAIN).then(|| P::at_index(self.index()))
    }

    pub fn grain(self) -> Grain {
        match self {
            Self::Day(_) => Grain::Day,
            Self::Week(_) => Grain::Week,
            Self::Month(_) => Grain::Month,
        }
    }

    /// Consecutive periods of one grain have consecutive indexes.
    pub fn index(self) -> i32 {
        match self {
            Self::Day(day) => day.to_index(),
            Self::Week(week) => week.to_index(),
            Self::Month(month) => month.to_index(),
        }
    }

    /// The week in which it ends.
    pub fn week(self) -> Week {
        match self {
            Self::Day(day) => Week::containing(day),
            Self::Week(week) => week,
            Self::Month(month) => Week::containing(month.last_day()),
        }
    }

    pub fn last_day(self) -> NaiveDate {
        match self {
            Self::Day(day) => day,
            Self::Week(week) => week.sunday(),
            Self::Month(month) => month.last_day(),
        }
    }

    /// The same month, or the week or day that lies 52 weeks back for each year.
    pub fn years_earlier(self, years: i32) -> Self {
        let per_year = match self.grain() {
            Grain::Day => 364,
            Grain::Week => 52,
            Grain::Month => 12,
        };
        self.grain().period(self.index() - per_year * years)
    }

    /// The Thursday of a week, and the 15th of a month of 30 days.
    pub fn middle_day(self) -> NaiveDate {
        self.first_day().plus(self.last_day().since(self.first_day()) / 2)
    }

    pub fn first_day(self) -> NaiveDate {
        match self {
            Self::Day(day) => day,
            Self::Week(week) => week.monday(),
            Self::Month(month) => month.first_day(),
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
            Self::Month(month) => month.fmt(f),
        }
    }
}

impl std::str::FromStr for Period {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let period = if text.contains(char::is_alphabetic) {
            text.parse().ok().map(Self::Week)
        } else {
            text.parse().ok().map(Self::Day).or_else(|| text.parse().ok().map(Self::Month))
        };
        period.filter(|it| Week::YEARS.contains(&it.first_day().year())).ok_or_else(|| {
            ParseError::new(
                text,
                "a week such as 2020-W15, a month such as 2020-04 or a date such as 2020-04-12",
            )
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
