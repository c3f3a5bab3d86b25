//! Numbers for a release's series, so that frames join on integers and not on text.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use crate::domain::{Grain, Measure, Stratum, Unknown};

/// A series while it is worked on, which may be of people whose sex or age is unknown.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WorkingKey {
    pub measure: Measure,
    pub grain: Grain,
    pub stratum: Stratum,
    pub unknown: Unknown,
}

impl WorkingKey {
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut key = self.clone();
        change(&mut key);
        key
    }
}

/// The indexes of the periods that a release speaks for.
pub type IndexRange = RangeInclusive<i32>;

pub fn hull(a: &IndexRange, b: &IndexRange) -> IndexRange {
    *a.start().min(b.start())..=*a.end().max(b.end())
}

/// Numbers the series of a release, and keeps the span of each. Its methods panic on a number that
/// it did not give out.
#[derive(Debug, Default)]
pub struct SeriesCatalogue {
    series: Vec<(WorkingKey, IndexRange)>,
    numbers: HashMap<WorkingKey, i32>,
    /// The series covered last, which most rows of most files continue.
    latest: usize,
}

impl SeriesCatalogue {
    /// The number of a series, which is added if it is new, and widened to cover `span`.
    pub fn cover(&mut self, key: &WorkingKey, span: IndexRange) -> i32 {
        if self.series.get(self.latest).is_none_or(|(latest, _)| latest != key) {
            self.latest = self.find(key).map_or(self.len(), |number| number as usize);
        }
        match self.series.get_mut(self.latest) {
            Some((_, known)) => *known = hull(known, &span),
            None => {
                self.series.push((key.clone(), span));
                self.numbers.insert(key.clone(), self.latest as i32);
            }
        }
        self.latest as i32
    }

    /// Takes the first period off a series' span.
    pub fn start_later(&mut self, number: i32) {
        let span = &mut self.series[number as usize].1;
        *span = span.start() + 1..=*span.end();
    }

    pub fn len(&self) -> usize {
        self.series.len()
    }

    pub fn find(&self, key: &WorkingKey) -> Option<i32> {
        self.numbers.get(key).copied()
    }

    pub fn key(&self, number: i32) -> &WorkingKey {
        &self.series[number as usize].0
    }

    pub fn span(&self, number: i32) -> IndexRange {
        self.series[number as usize].1.clone()
    }

    pub fn iter(&self) -> impl Iterator<Item = (i32, &WorkingKey)> {
        (0..).zip(self.series.iter().map(|(key, _)| key))
    }
}
