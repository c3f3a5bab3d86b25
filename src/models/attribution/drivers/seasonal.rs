//! What is normal for the time of year.

use serde::{Deserialize, Serialize};

use crate::domain::Week;
use crate::models::baselines::training::{SLOTS, phase};

/// A quantity's mean at each time of year. It is zero where the quantity was never seen.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Seasonal(Vec<f64>);

impl Seasonal {
    /// Each value counts for the time of year within `reach` weeks of it, and less with distance.
    pub fn mean(values: impl Iterator<Item = (Week, f64)>, reach: usize) -> Self {
        let mut sums = [(0.0, 0.0); SLOTS];
        for (week, value) in values {
            let place = SLOTS as f64 * (1.0 + phase(week));
            for slot in place as usize + 1 - reach..=place as usize + reach {
                let weight = reach as f64 - (slot as f64 - place).abs();
                let (sum, weights) = &mut sums[slot % SLOTS];
                (*sum, *weights) = (*sum + weight * value, *weights + weight);
            }
        }
        Self(sums.map(|(sum, weights)| if weights > 0.0 { sum / weights } else { 0.0 }).to_vec())
    }

    pub fn at_least(self, floor: f64) -> Self {
        Self(self.0.into_iter().map(|mean| mean.max(floor)).collect())
    }

    pub fn at(&self, week: Week) -> f64 {
        let place = SLOTS as f64 * phase(week);
        let [before, after] = [0, 1].map(|step| self.0[(place as usize + step) % SLOTS]);
        before + place.fract() * (after - before)
    }

    pub fn over_the_year(&self) -> f64 {
        crate::stats::probability::sample::mean(&self.0)
    }
}
