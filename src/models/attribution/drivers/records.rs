//! The severest heat that a fit has learned from. Beyond it, the effect of heat is extrapolated.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use super::weather::WeekWeather;
use crate::domain::Week;

/// Weeks that are no further apart belong to one heat wave.
const ONE_WAVE_WEEKS: i32 = 4;
/// A week of training is summed anew from other days, and must not beat its equal by rounding.
const ROUNDING: f64 = 1e-6;

/// One record for each measure of [`WeekWeather::severity`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct HeatRecords([Option<HeatRecord>; 3]);

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct HeatRecord {
    week: Week,
    highest: f64,
    highest_of_other_waves: f64,
}

impl HeatRecords {
    pub fn new(training: &[WeekWeather]) -> Self {
        Self(from_fn(|at| {
            let weeks = training.iter().map(|it| (it.week, it.severity()[at]));
            let (week, highest) = weeks.clone().max_by(|a, b| a.1.total_cmp(&b.1))?;
            let others = weeks.filter(|it| (it.0 - week).abs() > ONE_WAVE_WEEKS);
            let highest_of_other_waves = others.map(|it| it.1).fold(0.0, f64::max);
            Some(HeatRecord { week, highest, highest_of_other_waves })
        }))
    }

    /// A heat wave is set against the others, so it stays a record once it is learned from.
    pub fn are_broken_by(&self, weather: &WeekWeather) -> bool {
        let to_beat = |record: &HeatRecord| match (weather.week - record.week).abs() {
            ..=ONE_WAVE_WEEKS => record.highest_of_other_waves,
            _ => record.highest,
        };
        let mut measures = self.0.iter().flatten().zip(weather.severity());
        measures.any(|(record, severity)| severity > to_beat(record) + ROUNDING)
    }
}
