//! Weeks into calendar years. A week that straddles New Year is shared out by its days.

use std::collections::BTreeMap;
use std::fmt;

use chrono::{Datelike, NaiveDate};

use super::{WeekResult, add, scale};
use crate::domain::WeekEnd;
use crate::models::Total;

/// One calendar year, or several.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Years {
    pub first: i32,
    pub last: i32,
}

impl Years {
    pub const PANDEMIC: Self = Self { first: 2020, last: 2022 };

    pub fn one(year: i32) -> Self {
        Self { first: year, last: year }
    }

    pub fn days(self) -> u32 {
        let days = |year| NaiveDate::from_ymd_opt(year, 12, 31).map_or(365, |day| day.ordinal());
        (self.first..=self.last).map(days).sum()
    }
}

impl fmt::Display for Years {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.first == self.last {
            write!(f, "{}", self.first)
        } else {
            write!(f, "{}-{}", self.first, self.last)
        }
    }
}

/// A calendar year's deaths beside its baseline.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct YearTotal {
    /// Those that are in the sums.
    pub days: u32,
    pub observed: f64,
    pub expected: Total,
    /// The mean over those days.
    pub population: Option<f64>,
    pub share_reported: f64,
    /// What was added to the expected deaths to reconcile them with their total.
    pub adjustment: Option<f64>,
}

impl YearTotal {
    /// Among thirty countries, some week of a small one is nearly always missing.
    const LEAST_SHARE_REPORTED: f64 = 0.99;

    pub fn is_complete(&self, years: Years) -> bool {
        self.days == years.days() && self.share_reported >= Self::LEAST_SHARE_REPORTED
    }
}

/// `weeks` are in order. A week that is not among them is left out of both sides.
pub fn calendar_years(weeks: &[WeekResult], week_end: WeekEnd) -> BTreeMap<Years, YearTotal> {
    let mut days: BTreeMap<i32, Vec<&WeekResult>> = BTreeMap::new();
    for week in weeks {
        for day in week_end.days(week.week) {
            days.entry(day.year()).or_default().push(week);
        }
    }
    let total = |(year, days): (i32, Vec<&WeekResult>)| {
        // A few days that only belong to a neighbouring year's week make no year.
        let last = days.iter().rfind(|it| it.week.year() == year)?;
        let expected = days.iter().map(|it| it.expected.expected / 7.0).sum::<f64>();
        // The model gives the interval of the ISO year's sum, which differs by a few days.
        let iso_year = last.running_total.filter(|it| it.expected > 0.0);
        let interval = iso_year.and_then(|it| scale(it, expected / it.expected).interval);
        let population = days.iter().map(|it| it.population).sum::<Option<f64>>();
        let total = YearTotal {
            days: days.len() as u32,
            observed: days.iter().map(|it| it.observed / 7.0).sum(),
            expected: Total { expected, interval },
            population: population.map(|sum| sum / days.len() as f64),
            share_reported: days.iter().map(|it| it.share_reported).sum::<f64>()
                / days.len() as f64,
            adjustment: None,
        };
        Some((Years::one(year), total))
    };
    let mut years: BTreeMap<Years, YearTotal> = days.into_iter().filter_map(total).collect();
    let Years { first, last } = Years::PANDEMIC;
    let parts: Option<Vec<YearTotal>> =
        (first..=last).map(|year| years.get(&Years::one(year)).copied()).collect();
    years.extend(parts.map(|parts| (Years::PANDEMIC, together(&parts))));
    years
}

/// Years in a row rest on much the same trend, so their errors move together.
fn together(years: &[YearTotal]) -> YearTotal {
    let days = years.iter().map(|it| it.days).sum();
    let person_days = years.iter().map(|it| Some(it.population? * f64::from(it.days)));
    YearTotal {
        days,
        observed: years.iter().map(|it| it.observed).sum(),
        expected: add(years.iter().map(|it| it.expected)),
        population: person_days.sum::<Option<f64>>().map(|sum| sum / f64::from(days)),
        share_reported: years.iter().map(|it| it.share_reported * f64::from(it.days)).sum::<f64>()
            / f64::from(days),
        adjustment: None,
    }
}
