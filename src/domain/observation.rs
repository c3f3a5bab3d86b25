//! One published number.

use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::{ParseError, Step, Stratum, Week, named_variants};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    /// From all causes.
    Deaths,
    /// Reported as involving COVID-19. A correction can make a period's count negative.
    CovidDeaths,
    /// People alive on a day: 1 January, or 1 July for mid-year estimates and exposures.
    Population,
}

named_variants!(Measure: Deaths = "deaths", CovidDeaths = "covid_deaths", Population = "population");

impl Measure {
    /// Whether it counts events in a period, so that a week's figure is the sum of its days'.
    pub fn is_count(self) -> bool {
        self != Self::Population
    }
}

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
            Self::Day => Period::Day(Step::at_index(index)),
            Self::Week => Period::Week(Step::at_index(index)),
        }
    }
}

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

/// A missing value has no observation: it is never written as zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Observation {
    pub measure: Measure,
    pub stratum: Stratum,
    pub period: Period,
    /// Fractional where a publisher has apportioned deaths between bands or weeks.
    pub value: f64,
    /// The publisher's own flag.
    pub provisional: bool,
}

impl Observation {
    pub fn new(measure: Measure, stratum: Stratum, period: Period, value: f64) -> Self {
        Self { measure, stratum, period, value, provisional: false }
    }
}
