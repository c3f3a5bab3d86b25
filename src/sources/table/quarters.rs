//! Recognises quarterly tables, which no setting can turn into months.

use std::collections::BTreeSet;

use anyhow::Result;

use super::contents::{self, mostly};
use super::headings;
use crate::domain::{CalendarPeriod, Month};
use crate::formats::{Cell, Table, is_quarter};

pub fn refusal(sign: impl std::fmt::Display) -> String {
    format!(
        "the table is quarterly: {sign}. Graunt needs deaths by day, week or month, and quarters \
         cannot be divided into those"
    )
}

/// For a table in which no days, weeks or months were found.
pub fn check_header(table: Table) -> Result<()> {
    let header = table.header();
    if header.filled().filter(|cell| is_quarter(cell.text())).count() > 1 {
        return Err(header.error(refusal("it has a column for each quarter")));
    }
    let samples: Vec<Vec<Cell>> =
        (0..header.width()).map(|at| contents::sample(table, at)).collect();
    if header.find(&[headings::DATE, headings::WEEK, headings::DAY].concat()).is_some()
        || samples.iter().any(|cells| mostly(cells, contents::is_spelt_period))
    {
        return Ok(());
    }
    if let Some(quarter) = header.find(headings::QUARTER) {
        return Err(quarter.error(refusal("it gives quarters, and no months or weeks")));
    }
    samples.iter().try_for_each(|cells| check_labels(cells))
}

pub fn check_labels(cells: &[Cell]) -> Result<()> {
    let is_one = |cell: Cell| is_quarter(cell.text());
    match cells.iter().find(|cell| is_one(**cell)).filter(|_| mostly(cells, is_one)) {
        Some(cell) => Err(cell.error(refusal(format_args!("{cell} is a quarter")))),
        None => Ok(()),
    }
}

/// Whether each lies so many months after the last, as quarters and years do that are labelled by
/// one of their months.
pub fn lie_apart(months: &BTreeSet<Month>, step: i32) -> bool {
    months.iter().zip(months.iter().skip(1)).all(|(earlier, later)| later.since(*earlier) == step)
}
