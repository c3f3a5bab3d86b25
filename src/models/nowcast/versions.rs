//! Every count that a series has had, with the day on which it became known.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use chrono::NaiveDate;

use crate::domain::Week;

/// By week, or by day.
#[derive(Debug, Clone, PartialEq)]
pub struct Versions<P = Week>(BTreeMap<P, Vec<(NaiveDate, Option<f64>)>>);

impl<P> Default for Versions<P> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<P: Copy + Ord> Versions<P> {
    /// Versions of one period are added oldest first. No count means that it was withdrawn.
    pub fn add(&mut self, period: P, known_from: NaiveDate, count: Option<f64>) {
        self.0.entry(period).or_default().push((known_from, count));
    }

    pub fn count_on(&self, period: P, day: NaiveDate) -> Option<f64> {
        self.0.get(&period)?.iter().rev().find(|(known_from, _)| *known_from <= day)?.1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (P, &[(NaiveDate, Option<f64>)])> {
        self.0.iter().map(|(period, versions)| (*period, &versions[..]))
    }

    pub fn first_day(&self) -> Option<NaiveDate> {
        self.0.values().filter_map(|versions| versions.first()).map(|(day, _)| *day).min()
    }

    /// The days on which anything changed.
    pub fn days(&self) -> BTreeSet<NaiveDate> {
        self.0.values().flatten().map(|(day, _)| *day).collect()
    }

    /// The days on which any of some periods changed.
    pub(super) fn days_of(&self, periods: RangeInclusive<P>) -> BTreeSet<NaiveDate> {
        self.0.range(periods).flat_map(|(_, versions)| versions).map(|(day, _)| *day).collect()
    }

    /// The newest period up to `last` that had a count on `day`.
    pub(super) fn newest_on(&self, day: NaiveDate, last: P) -> Option<P> {
        let mut begun = self.0.range(..=last).rev().map(|(period, _)| *period);
        begun.find(|period| self.count_on(*period, day).is_some())
    }
}
