//! The trend: straight between knots a year apart, with a prior on how far it wanders.

use crate::domain::{CalendarPeriod, Span};
use crate::stats::linear_algebra::cholesky::Cholesky;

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

/// The places of the knots.
#[derive(Debug, Clone, Copy)]
pub struct Knots<P> {
    first: P,
    pub count: usize,
}

impl<P: CalendarPeriod> Knots<P> {
    const APART: i32 = P::IN_EVERY_YEAR as i32;

    /// Covers `span`, with a knot on `anchor`, the newest period of training.
    pub fn new(span: Span<P>, anchor: P) -> Self {
        let first = span.first.plus(-span.first.since(anchor).rem_euclid(Self::APART));
        Self { first, count: (span.last.since(first) / Self::APART) as usize + 2 }
    }

    /// The share of each knot in the trend at `period`, up to the last knot that has one.
    pub fn shares(self, period: P) -> impl Iterator<Item = f64> {
        let position = f64::from(period.since(self.first)) / f64::from(Self::APART);
        std::iter::repeat_n(0.0, position as usize)
            .chain([1.0 - position.fract(), position.fract()])
    }

    /// The prior covariance of the trend at the knots.
    pub fn covariance(self, wander: Wander) -> Option<Cholesky> {
        let row = |a: usize| {
            (0..self.count).map(move |b| wander.covariance(a.min(b) as f64, a.max(b) as f64))
        };
        Cholesky::new(self.count, (0..self.count).flat_map(row).collect())
    }
}
