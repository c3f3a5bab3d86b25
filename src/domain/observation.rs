//! One published number.

use std::fmt;

use chrono::NaiveDate;

use super::{Stratum, Week};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Measure {
    /// From all causes.
    Deaths,
    /// Reported as involving COVID-19. A correction can make a period's count negative.
    CovidDeaths,
    /// People alive on a day: 1 January, or 1 July for mid-year estimates and exposures.
    Population,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Deaths, Self::CovidDeaths, Self::Population];

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Deaths => "deaths",
            Self::CovidDeaths => "covid_deaths",
            Self::Population => "population",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Period {
    Day(NaiveDate),
    Week(Week),
}

impl Period {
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
