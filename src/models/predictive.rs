//! The distributions that models give for a period's count.

use serde::{Deserialize, Serialize};

use crate::stats::probability::distributions::{NegativeBinomial, StudentT, Z_95};

/// A central 95% interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

/// The distribution of a count that is yet to be seen. It is stored with a fit, so that a new count
/// is scored without fitting again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Predictive {
    Normal {
        mean: f64,
        sd: f64,
    },
    StudentT {
        mean: f64,
        scale: f64,
        freedom: f64,
    },
    NegativeBinomial {
        mean: f64,
        variance: f64,
    },
    /// The logarithm of one more than the count is normal.
    LogNormal {
        centre: f64,
        scale: f64,
    },
    /// The count to the power 2/3, which makes Poisson noise symmetric, is
    /// `centre + scale * (z + stretch * z²)` for a standard normal z. Only a positive z is
    /// stretched, and the right tail is then nearly exponential.
    TwoThirds {
        centre: f64,
        scale: f64,
        stretch: f64,
    },
}

impl Predictive {
    /// The log-normal distribution with this interval.
    pub fn log_normal(interval: Interval) -> Self {
        let (lower, upper) = (interval.lower.ln_1p(), interval.upper.ln_1p());
        Self::LogNormal { centre: lower.midpoint(upper), scale: (upper - lower) / (2.0 * Z_95) }
    }

    /// The standard normal score with the same tail probability as `count`, if it is finite. A
    /// negative count, as when a running total falls, is a correction and has none.
    pub fn z(&self, count: f64) -> Option<f64> {
        let z = match *self {
            Self::Normal { mean, sd } => (count - mean) / sd,
            Self::StudentT { mean, scale, freedom } => {
                StudentT(freedom).score((count - mean) / scale)
            }
            Self::NegativeBinomial { mean, variance } => {
                NegativeBinomial::new(mean, variance).score(count)
            }
            Self::LogNormal { centre, scale } => (count.ln_1p() - centre) / scale,
            Self::TwoThirds { centre, scale, stretch } => {
                let distance = (count.powf(2.0 / 3.0) - centre) / scale;
                2.0 * distance / (1.0 + (1.0 + 4.0 * stretch * distance.max(0.0)).sqrt())
            }
        };
        (count >= 0.0 && z.is_finite()).then_some(z)
    }

    /// The counts whose scores lie within ±1.96.
    pub fn interval(&self) -> Interval {
        let around = |mean: f64, reach: f64| (mean - reach, mean + reach);
        let (lower, upper) = match *self {
            Self::Normal { mean, sd } => around(mean, Z_95 * sd),
            Self::StudentT { mean, scale, freedom } => {
                around(mean, scale * StudentT(freedom).upper_95())
            }
            Self::NegativeBinomial { mean, variance } => {
                let counts = NegativeBinomial::new(mean, variance);
                (counts.quantile(0.025), counts.quantile(0.975))
            }
            Self::LogNormal { centre, scale } => {
                let (lower, upper) = around(centre, Z_95 * scale);
                (lower.exp_m1(), upper.exp_m1())
            }
            Self::TwoThirds { centre, scale, stretch } => {
                let (lower, upper) = around(centre, Z_95 * scale);
                (lower.max(0.0).powf(1.5), (upper + scale * stretch * Z_95 * Z_95).powf(1.5))
            }
        };
        // Unlike `max`, `clamp` keeps a NaN, for which the fit is then refused.
        Interval { lower: lower.clamp(0.0, f64::INFINITY), upper: upper.clamp(0.0, f64::INFINITY) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn examples() -> [Predictive; 6] {
        [
            Predictive::log_normal(Interval { lower: 700.5, upper: 1200.5 }),
            Predictive::Normal { mean: 900.0, sd: 40.0 },
            Predictive::StudentT { mean: 900.0, scale: 40.0, freedom: 4.0 },
            Predictive::NegativeBinomial { mean: 900.0, variance: 2500.0 },
            Predictive::NegativeBinomial { mean: 5.0, variance: 5.0 },
            Predictive::TwoThirds { centre: 93.0, scale: 3.0, stretch: 0.2 },
        ]
    }

    #[test]
    fn a_count_leaves_the_interval_just_when_its_score_passes_1_96() {
        for predictive in examples() {
            let Interval { lower, upper } = predictive.interval();
            for count in (0..1500).map(f64::from) {
                let z = predictive.z(count).unwrap();
                assert_eq!((z < -Z_95, z > Z_95), (count < lower, count > upper), "{predictive:?}");
            }
        }
    }

    #[test]
    fn scores_keep_rising_far_into_the_tail() {
        for predictive in examples() {
            let scores = [0.0, 1e3, 2e3, 1e4, 1e5, 1e7].map(|count| predictive.z(count).unwrap());
            assert!(scores.is_sorted_by(|a, b| a < b), "{predictive:?}: {scores:?}");
        }
    }
}
