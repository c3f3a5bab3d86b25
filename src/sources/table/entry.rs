//! A record once it is read: its people, its period and its figures.

use super::columns::TableRecord;
use super::figures::RowValues;
use super::groups::PeopleGroup;
use super::when::When;
use crate::domain::Period;

/// The most figures that a table may span: its series times its periods, gaps included.
pub const MAX_FIGURES: usize = 5_000_000;

/// The figures of one group in one period, with the record that they came from.
#[derive(Clone)]
pub struct TableEntry<'a> {
    pub record: TableRecord<'a>,
    pub group: PeopleGroup,
    pub when: When,
    /// Tells apart the labels that mean unknown, such as `other` and `not stated`, whose deaths are
    /// added. It is 0 where sex and age are known.
    pub remainder: usize,
    pub figures: RowValues,
}

impl TableEntry<'_> {
    /// The figure that the table is about: its deaths, if it counts any.
    pub fn leading(&self) -> Option<f64> {
        match self.record.columns.counts_deaths() {
            true => self.figures.count(),
            false => self.figures.condition(),
        }
    }

    /// Entries that agree in this are repeats of each other.
    pub fn slot(&self) -> (&PeopleGroup, Period, u8, usize) {
        (&self.group, self.when.period, self.when.part, self.remainder)
    }
}

/// The indexes of the periods from the table's first to its last.
pub fn span(entries: &[TableEntry]) -> std::ops::Range<i32> {
    let indexes = entries.iter().map(|entry| entry.when.period.index());
    indexes.clone().min().zip(indexes.max()).map_or(0..0, |(first, last)| first..last + 1)
}

/// Adds up one group's entries for each period. The sum is `None` if a part is blank.
pub fn counts(
    series: &[TableEntry],
    of: fn(RowValues) -> Option<f64>,
) -> Vec<(Period, Option<f64>)> {
    let count =
        |parts: &[TableEntry]| (parts[0].when.period, parts.iter().map(|it| of(it.figures)).sum());
    series.chunk_by(|a, b| a.when.period == b.when.period).map(count).collect()
}
