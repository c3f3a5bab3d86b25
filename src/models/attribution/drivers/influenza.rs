//! A week's exposure to influenza, on a scale that places can share.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::seasonal::Seasonal;
use crate::domain::{Timeline, Week};

/// The week's own influenza, and that of the two before it.
pub const LAGS: usize = 3;

/// The reports of one season, which must also reach round the year, give an indicator its scale.
const LEAST_WEEKS: usize = 30;
/// Past so many times its yearly mean, an indicator counts for less and less. A change in how it
/// is collected then cannot pass for a catastrophe.
const SATURATION: f64 = 5.0;
const NORMAL_REACH_WEEKS: usize = 5;

/// The influenza that is normal for each time of year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UsualInfluenza {
    yearly_mean: f64,
    exposure: Seasonal,
}

impl UsualInfluenza {
    /// `None` if the reports are too few to tell a high value from a low one.
    pub fn new(reports: &Timeline<Week>) -> Option<Self> {
        let reach = reports.last()? - reports.first()?;
        let yearly_mean = Seasonal::mean(reports.iter(), NORMAL_REACH_WEEKS).over_the_year();
        let exposures = reports.iter().map(|(week, value)| (week, exposure(value / yearly_mean)));
        (reach >= 51 && reports.iter().count() >= LEAST_WEEKS && yearly_mean > 0.0)
            .then(|| Self { yearly_mean, exposure: Seasonal::mean(exposures, NORMAL_REACH_WEEKS) })
    }

    pub fn normal_exposures(&self, week: Week) -> [f64; LAGS] {
        from_fn(|lag| self.exposure.at(week - lag as i32))
    }

    /// `None` unless the week itself was reported. An earlier one that was not is taken as normal.
    pub fn exposures(&self, reports: &Timeline<Week>, week: Week) -> Option<[f64; LAGS]> {
        reports.get(week)?;
        Some(from_fn(|lag| match reports.get(week - lag as i32) {
            Some(value) => exposure(value / self.yearly_mean),
            None => self.exposure.at(week - lag as i32),
        }))
    }
}

fn exposure(times_the_mean: f64) -> f64 {
    SATURATION * (times_the_mean / SATURATION).ln_1p()
}
