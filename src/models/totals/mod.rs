//! What institutes publish, from a model's weekly results: calendar years, standardised rates and
//! a pool of countries.

mod calendar;
mod pool;
mod reconcile;
mod standard;

pub use calendar::{YearTotal, Years, calendar_years};
pub use pool::{Member, Pool, pool};
pub use reconcile::{Groups, reconcile};
pub use standard::{Standardised, standardise};

use super::{Interval, Total};
use crate::domain::{Area, ParseError, SeriesKey, Stratum, Week};

/// The pool belongs to no publisher.
pub const EUROPE_SOURCE: &str = "graunt-pool";

pub fn europe() -> Result<SeriesKey, ParseError> {
    Ok(SeriesKey {
        source: EUROPE_SOURCE.parse()?,
        stratum: Stratum::total(Area::from_static("EUROPE")),
    })
}

/// A complete week whose count is not suspect, beside one model.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct WeekResult {
    pub week: Week,
    pub observed: f64,
    pub expected: Total,
    /// From the first week of its ISO year.
    pub running_total: Option<Total>,
    pub population: Option<f64>,
    /// Less than 1 only for a pool, whose late members are estimated.
    pub share_reported: f64,
}

/// The sum of totals whose errors are taken to move together, so that their limits add.
fn add(totals: impl Iterator<Item = Total>) -> Total {
    let none = Total { expected: 0.0, interval: Some(Interval { lower: 0.0, upper: 0.0 }) };
    totals.fold(none, |sum, total| Total {
        expected: sum.expected + total.expected,
        interval: (sum.interval.zip(total.interval))
            .map(|(a, b)| Interval { lower: a.lower + b.lower, upper: a.upper + b.upper }),
    })
}

fn scale(total: Total, by: f64) -> Total {
    let scaled = |it: Interval| Interval { lower: it.lower * by, upper: it.upper * by };
    Total { expected: total.expected * by, interval: total.interval.map(scaled) }
}

#[cfg(test)]
mod tests;
