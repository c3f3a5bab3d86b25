//! A record once it is read: its people, its period and its figures.

use super::columns::Record;
use super::figures::RowValues;
use super::groups::Group;
use super::when::When;
use crate::domain::Period;

/// Series times periods, from the table's first to its last, gaps included.
pub const MAX_FIGURES: usize = 5_000_000;

#[derive(Clone)]
pub struct Entry<'a> {
    pub record: Record<'a>,
    pub group: Group,
    pub when: When,
    /// Tells apart the labels that mean unknown, such as `other` and `not stated`, whose deaths are
    /// added. It is 0 where sex and age are known.
    pub remainder: usize,
    pub figures: RowValues,
}

impl Entry<'_> {
    /// The figure that the table is about: its deaths, if it counts any.
    pub fn leading(&self) -> Option<f64> {
        match self.record.columns.counts_deaths() {
            true => self.figures.count(),
            false => self.figures.condition(),
        }
    }

    /// Entries that agree in this are repeats of each other.
    pub fn slot(&self) -> (&Group, Period, u8, usize) {
        (&self.group, self.when.period, self.when.part, self.remainder)
    }
}

/// The indexes of the periods from the table's first to its last.
pub fn span(entries: &[Entry]) -> std::ops::Range<i32> {
    let indexes = entries.iter().map(|entry| entry.when.period.index());
    indexes.clone().min().zip(indexes.max()).map_or(0..0, |(first, last)| first..last + 1)
}

/// For each period of one group's entries, what its parts add up to. `None` if one is blank.
pub fn counts(series: &[Entry], of: fn(RowValues) -> Option<f64>) -> Vec<(Period, Option<f64>)> {
    let count =
        |parts: &[Entry]| (parts[0].when.period, parts.iter().map(|it| of(it.figures)).sum());
    series.chunk_by(|a, b| a.when.period == b.when.period).map(count).collect()
}
