//! How much narrower the interval of a sum is than those of its periods laid end to end.
//!
//! Periods err partly alone and partly together, and only the model knows how far. Each yearly fit
//! gives the interval of the sum of its first n periods. The same ratio serves any n periods of
//! that year, so a sum needs no fit of its own.

use std::ops::{Add, Mul};

use crate::models::{Interval, Total};

/// How far an interval reaches below and above its figure.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Margin {
    pub below: f64,
    pub above: f64,
}

impl Margin {
    const UNCHANGED: Self = Self { below: 1.0, above: 1.0 };

    pub fn around(value: f64, interval: Interval) -> Self {
        Self { below: (value - interval.lower).max(0.0), above: (interval.upper - value).max(0.0) }
    }

    pub fn of(total: Total) -> Option<Self> {
        Some(Self::around(total.expected, total.interval?))
    }

    pub fn scaled(self, by: f64) -> Self {
        self * Self { below: by, above: by }
    }
}

impl Add for Margin {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { below: self.below + other.below, above: self.above + other.above }
    }
}

impl Mul for Margin {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self { below: self.below * other.below, above: self.above * other.above }
    }
}

/// For sums of 2, 3 and more periods, their margin over the sum of their periods' margins.
#[derive(Debug, Clone, Default)]
pub(super) struct Narrowing(Vec<Margin>);

impl Narrowing {
    /// From the periods of one fit in order, each with the running total that ends with it.
    pub fn of(periods: impl Iterator<Item = (Total, Option<Total>)>) -> Self {
        let share = |part: f64, whole: f64| if whole > 0.0 { part / whole } else { 1.0 };
        let mut end_to_end = Margin::default();
        let ratios = periods.map_while(|(own, running)| {
            end_to_end = end_to_end + Margin::of(own)?;
            let Margin { below, above } = Margin::of(running?)?;
            let (below, above) = (share(below, end_to_end.below), share(above, end_to_end.above));
            Some(Margin { below, above })
        });
        Self(ratios.skip(1).collect())
    }

    /// For a sum as long as so many periods. Beyond a year it narrows no further, since years in a
    /// row rest on much the same trend. `None` if the model gives no interval for sums.
    pub fn for_length(&self, periods: f64) -> Option<Margin> {
        match (periods.round() as usize).checked_sub(2) {
            None => Some(Margin::UNCHANGED),
            Some(place) => self.0.get(place).or(self.0.last()).copied(),
        }
    }
}
