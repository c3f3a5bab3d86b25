//! The distributions that models give for a week's count.

use serde::{Deserialize, Serialize};

/// Stored with a fit, so that a new count is scored without fitting again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Predictive {
    Normal { mean: f64, sd: f64 },
}

impl Predictive {
    /// The standard normal score with the same tail probability as `count`, if it is finite.
    pub fn z(&self, count: f64) -> Option<f64> {
        let z = match *self {
            Self::Normal { mean, sd } => (count - mean) / sd,
        };
        z.is_finite().then_some(z)
    }
}
