//! What institutes publish, from a model's results: the toll of a span, its parts, standardised rates
//! and a pool of countries.

mod calendar;
mod pool;
mod reconcile;
mod standard;
mod toll;

pub use calendar::Years;
pub use pool::{Member, Pool, beside, correlation, pool};
pub use reconcile::{Groups, finest_bands, reconcile};
pub use standard::{Standardised, bands_parting_the_old, standardise};
pub use toll::{Omission, Reporting, Toll};

use super::{Interval, Total};
use crate::domain::{Area, ParseError, SeriesKey, Stratum, Week};

/// The pool belongs to no publisher.
pub const EUROPE_SOURCE: &str = "graunt-pool";

/// The EU, EFTA, the United Kingdom and the Western Balkans.
const COUNTRIES: &str = "AL AT BA BE BG CH CY CZ DE DK EE ES FI FR GB GB-EAW GB-NIR GB-SCT GR HR HU IE \
                         IS IT LI LT LU LV ME MK MT NL NO PL PT RO RS SE SI SK XK";

/// Whether it is one of the countries that the pool takes.
pub fn is_european(area: &Area) -> bool {
    COUNTRIES.split(' ').any(|code| code == area.code())
}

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

/// A sum of `expected` deaths, as uncertain in proportion as the sum of these parts.
fn combine(expected: f64, parts: impl Iterator<Item = Total>, correlation: f64) -> Total {
    let parts: Vec<(f64, Interval)> =
        parts.filter_map(|it| Some((it.expected, it.interval?))).collect();
    let size: f64 = parts.iter().map(|it| it.0).sum();
    let reach = |limit: fn(&Interval) -> f64| {
        let reaches =
            || parts.iter().map(|(expected, interval)| (limit(interval) - expected).abs());
        let (as_one, apart) =
            (reaches().sum::<f64>().powi(2), reaches().map(|it| it * it).sum::<f64>());
        (correlation * as_one + (1.0 - correlation) * apart).sqrt() * expected / size
    };
    let interval =
        Interval { lower: expected - reach(|it| it.lower), upper: expected + reach(|it| it.upper) };
    Total { expected, interval: (size > 0.0).then_some(interval) }
}

#[cfg(test)]
mod tests;
