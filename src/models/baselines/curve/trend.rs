//! The trend: straight between knots a year apart, with a prior on how far it wanders.

use crate::domain::{Week, WeekSpan};
use crate::stats::linear_algebra::cholesky::Cholesky;

const WEEKS_BETWEEN_KNOTS: i32 = 52;

/// Standard deviations of the trend of log deaths.
#[derive(Debug, Clone, Copy)]
pub struct Wander {
    /// Of a year's step in a random walk of the level.
    pub level: f64,
    /// Of the first slope, per year.
    pub slope: f64,
    /// Of a year's step in a random walk of the slope.
    pub bend: f64,
}

impl Wander {
    /// The slope's share grows more slowly, or a step in the level would pass for a trend.
    pub fn times(self, factor: f64) -> Self {
        let root = factor.sqrt();
        Self { level: factor * self.level, slope: root * self.slope, bend: root * self.bend }
    }

    /// The covariance of the trend at two times, in years. Where it starts is all but unknown.
    fn covariance(self, early: f64, late: f64) -> f64 {
        1.0 + self.level.powi(2) * early
            + self.slope.powi(2) * early * late
            + self.bend.powi(2) * early * early * (3.0 * late - early) / 6.0
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Trend {
    first: Week,
    pub knots: usize,
}

impl Trend {
    /// Covers `weeks`, with a knot on `anchor`, the newest week of training.
    pub fn new(weeks: WeekSpan, anchor: Week) -> Self {
        let first = weeks.first - (weeks.first - anchor).rem_euclid(WEEKS_BETWEEN_KNOTS);
        Self { first, knots: ((weeks.last - first) / WEEKS_BETWEEN_KNOTS) as usize + 2 }
    }

    /// The share of each knot in the trend at `week`, up to the last knot that has one.
    pub fn shares(self, week: Week) -> impl Iterator<Item = f64> {
        let position = f64::from(week - self.first) / f64::from(WEEKS_BETWEEN_KNOTS);
        std::iter::repeat_n(0.0, position as usize)
            .chain([1.0 - position.fract(), position.fract()])
    }

    /// The prior covariance of the trend at the knots.
    pub fn covariance(self, wander: Wander) -> Option<Cholesky> {
        let row = |a: usize| {
            (0..self.knots).map(move |b| wander.covariance(a.min(b) as f64, a.max(b) as f64))
        };
        Cholesky::new(self.knots, (0..self.knots).flat_map(row).collect())
    }
}
