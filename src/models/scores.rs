//! How far a count lies from its baseline (Davies 2020).

use super::{Interval, WeekForecast};

/// A score is absent where it is undefined, such as a percentage of zero expected deaths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scores {
    pub excess: f64,
    /// Excess in percent of expected deaths.
    pub p_score: Option<f64>,
    /// From the model's own distribution.
    pub z_score: Option<f64>,
    pub per_million: Option<f64>,
    /// From the exact Poisson tail, which ignores overdispersion.
    pub poisson_z: Option<f64>,
    /// For the P-score, in percent, allowing for overdispersion.
    pub p_score_interval: Option<Interval>,
}

impl Scores {
    pub fn of(observed: f64, forecast: &WeekForecast, population: Option<f64>) -> Self {
        let excess = observed - forecast.expected;
        Self {
            excess,
            p_score: (forecast.expected > 0.0).then(|| 100.0 * excess / forecast.expected),
            z_score: forecast.predictive.as_ref().and_then(|it| it.z(observed)),
            per_million: population.filter(|people| *people > 0.0).map(|it| 1e6 * excess / it),
            poisson_z: None,
            p_score_interval: None,
        }
    }
}
