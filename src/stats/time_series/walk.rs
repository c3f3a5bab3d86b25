//! A random walk that may be seen through noise, written with one shock a step: each value is the
//! level plus a shock, of which the level then keeps a share.

use crate::stats::optimise::line_search::minimise;

/// A fitted random walk.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Walk {
    /// After the last value.
    pub level: f64,
    /// The share of each shock that lasts: 1 for a pure random walk.
    pub persistence: f64,
    /// Of the shocks.
    pub sd: f64,
}

impl Walk {
    /// From values at rising times, which may skip.
    pub fn pure(values: &[(i32, f64)]) -> Self {
        Self::filter(values, 1.0).0
    }

    /// With the persistence of greatest likelihood.
    pub fn noisy(values: &[(i32, f64)]) -> Self {
        let (root, _) = minimise(0.0..=1.0, |root| Self::filter(values, root * root).1);
        Self::filter(values, root * root).0
    }

    /// The Kalman filter, with variances in units of the shocks'. Also gives the deviance.
    fn filter(values: &[(i32, f64)], persistence: f64) -> (Self, f64) {
        let (drift, noise) = (persistence * persistence, 1.0 - persistence);
        let mut level = values.first().map_or(f64::NAN, |(_, value)| *value);
        let (mut unknown, mut squares, mut ln_variances) = (noise, 0.0, 0.0);
        let mut variances = 1.0;
        for [(before, _), (now, value)] in values.array_windows() {
            unknown += drift * f64::from(now - before);
            let (error, variance) = (value - level, unknown + noise);
            let gain = unknown / variance;
            (level, unknown) = (level + gain * error, gain * noise);
            squares += error * error / variance;
            variances *= variance;
            if variances > 1e100 {
                ln_variances += f64::ln(std::mem::replace(&mut variances, 1.0));
            }
        }
        let count = values.len() as f64 - 1.0;
        let deviance = count * f64::ln(squares) + ln_variances + f64::ln(variances);
        (Self { level, persistence, sd: (squares / count).sqrt() }, deviance)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn a_pure_walk_starts_at_the_last_value_and_scales_a_gap() {
        let found = Walk::pure(&[(0, 1.0), (1, 4.0), (5, 10.0)]);
        assert_eq!(found, Walk { level: 10.0, persistence: 1.0, sd: 3.0 });
    }

    #[test]
    fn a_noisy_walk_recovers_its_persistence() {
        let (mut random, mut level) = (Xoshiro256PlusPlus::seed_from_u64(1), 5.0);
        let step = |time| {
            let shock = 2.0 * random.sample::<f64, _>(StandardNormal);
            level += 0.2 * shock;
            (time, level + 0.8 * shock)
        };
        let values: Vec<_> = (0..4000).map(step).filter(|(time, _)| time % 900 > 100).collect();
        let found = Walk::noisy(&values);
        assert!((found.persistence - 0.2).abs() < 0.03 && (found.sd - 2.0).abs() < 0.08);
        assert!((found.level - level).abs() < 0.3, "{found:?}, {level}");
    }
}
