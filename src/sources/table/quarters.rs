//! Recognises tables of quarters, half-years and years, which no setting can turn into months.

use std::collections::BTreeMap;

use anyhow::Result;

use super::contents::{self, mostly};
use super::entry::TableEntry;
use super::headings;
use crate::domain::{CalendarPeriod, Month};
use crate::formats::{Cell, Table, is_quarter};

/// One small area's months could lie three apart by chance, but not so many.
const QUARTERS_BEYOND_CHANCE: usize = 8;
/// Beside a month with so many deaths, the months without a row are not months without deaths.
const MANY_DEATHS: f64 = 10.0;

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

/// Refuses quarters, half-years and years that are labelled by one of their months or days.
pub fn check_spacing(entries: &[TableEntry]) -> Result<()> {
    check_spacing_of(entries, 3)?;
    let mut areas = entries.chunk_by(|a, b| a.group.area == b.group.area);
    areas.try_for_each(|own| check_spacing_of(own, QUARTERS_BEYOND_CHANCE))
}

/// `least` evenly spaced periods are enough to show it, if there are no others.
fn check_spacing_of(entries: &[TableEntry], least: usize) -> Result<()> {
    let mut largest = BTreeMap::<Month, &TableEntry>::new();
    for entry in entries {
        let Some(month) = entry.when.period.as_kind() else { continue };
        let so_far = largest.entry(month).or_insert(entry);
        if entry.figures.count() > so_far.figures.count() {
            *so_far = entry;
        }
    }
    let months: Vec<Month> = largest.keys().copied().collect();
    for (step, kind) in [(12, "yearly"), (6, "half-yearly"), (3, "quarterly")] {
        let is_evident = |run: &&[Month]| {
            let is_all = run.len() == months.len();
            let large = run.iter().filter(|it| largest[*it].figures.count() >= Some(MANY_DEATHS));
            let steps = run.windows(2).filter(|two| two[1].since(two[0]) == step).count();
            let is_even = steps + 1 >= least && (steps + 1) * 4 >= run.len() * 3;
            (is_all && is_even) || large.count() >= if is_all { 3 } else { 4 }
        };
        // Some periods may be missing, and months may come before or after them.
        if let Some(run) = months.chunk_by(|a, b| b.since(*a) % step == 0).find(is_evident) {
            let (first, last) = (run[0], run[run.len() - 1]);
            return Err(largest[&first].record.row.error(format_args!(
                "the table is {kind} from {first} to {last}: its periods lie {step} months apart. \
                 Graunt needs deaths by day, week or month, so leave those rows out"
            )));
        }
    }
    Ok(())
}
