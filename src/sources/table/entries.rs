//! From a user's rows to one entry for each group and period, counting each death once.

use anyhow::{Result, ensure};

use super::calendar::PeriodReader;
use super::columns::Columns;
use super::figures::{FigureReader, RowValues};
use super::groups::{self, Group};
use crate::config::TableLayout;
use crate::domain::Period;
use crate::formats::{Cell, Row, setting};
use crate::sources::support::observations::remembering;

/// Each costs about 200 bytes.
const MAX_ROWS: usize = 2_000_000;

#[derive(Clone)]
pub struct Entry<'a> {
    pub row: Row<'a>,
    pub group: Group,
    pub period: Period,
    pub figures: RowValues,
}

/// In order of group and period.
pub fn read<'a>(columns: &Columns<'a>, layout: &TableLayout) -> Result<Vec<Entry<'a>>> {
    let rows = chosen_rows(columns)?;
    let periods = PeriodReader::new(&rows, columns, layout)?;
    let figure_reader = FigureReader::new(&rows, columns, layout)?;
    let mut entries = Vec::with_capacity(rows.len());
    let mut undated = 0.0;
    for (&row, group) in rows.iter().zip(groups::read(&rows, columns, layout)?) {
        let figures = figure_reader.read(row)?;
        let count = figures.count().unwrap_or(0.0);
        match periods.read(row, count != 0.0)? {
            Some(period) => entries.push(Entry { row, group, period, figures }),
            None => undated += count,
        }
    }
    if undated != 0.0 {
        tracing::warn!("rows of unknown week are left out: their deaths add up to {undated}");
    }
    if entries.iter().all(|entry| entry.figures.count().is_none()) {
        let why = if columns.filter.is_empty() && columns.skip.is_empty() {
            ""
        } else {
            " that pass `filter` and `skip`"
        };
        return Err(columns
            .table
            .header()
            .error(format_args!("there are no rows with deaths{why} under this header")));
    }
    entries.sort_by(|a, b| (&a.group, a.period).cmp(&(&b.group, b.period)));
    Ok(entries)
}

fn chosen_rows<'a>(columns: &Columns<'a>) -> Result<Vec<Row<'a>>> {
    let mut rows = columns.table.records(columns.time.key).collect::<Result<Vec<_>>>()?;
    for (lists, keeps_listed) in [(&columns.filter, true), (&columns.skip, false)] {
        for (column, values) in lists {
            let mut is_listed = remembering(|cell: Cell| Ok(values.contains(&cell.folded())));
            rows.retain(|row| is_listed(row.cell(*column)).is_ok_and(|it| it == keeps_listed));
        }
    }
    ensure!(rows.len() <= MAX_ROWS, "the table is past the limit of {MAX_ROWS} rows: set `filter`");
    Ok(rows)
}

/// Where a further column, such as a cause, has a total beside its parts, the total stands.
/// Other repeats are kept if they are declared to be parts, and refused if not.
pub fn counted_once<'a>(
    entries: Vec<Entry<'a>>,
    columns: &Columns<'a>,
    layout: &TableLayout,
) -> Result<Vec<Entry<'a>>> {
    let repeats = || entries.chunk_by(|a, b| a.period == b.period && a.group == b.group);
    let mut says_total = remembering(|cell| Ok(groups::is_total(cell, layout)));
    let mut is_total =
        |entry: &Entry<'a>, column: usize| says_total(entry.row.cell(column)).unwrap_or(false);
    let mut breakdowns: Vec<usize> = columns.others().iter().map(|it| it.column()).collect();
    breakdowns.retain(|&column| {
        repeats().filter(|same| same.len() > 1).any(|same| {
            (1..same.len()).contains(&same.iter().filter(|it| is_total(it, column)).count())
        })
    });

    let mut counted = Vec::new();
    for same in repeats() {
        let mut kept: Vec<&Entry> = same.iter().collect();
        let mut lacks_total = None;
        for &column in &breakdowns {
            if kept.iter().any(|it| is_total(it, column)) {
                kept.retain(|it| is_total(it, column));
            } else {
                lacks_total = Some(column);
            }
        }
        match (&kept[..], lacks_total) {
            _ if layout.repeats_are_parts => {}
            ([first, second, ..], _) => return Err(repeated(first, second, columns)),
            ([only], Some(column)) => {
                return Err(only.row.cell(column).expected("a total, as other periods have"));
            }
            _ => {}
        }
        counted.extend(kept.into_iter().cloned());
    }
    Ok(counted)
}

fn repeated(first: &Entry, second: &Entry, columns: &Columns) -> anyhow::Error {
    let differs =
        |it: &Cell| first.row.cell(it.column()).text() != second.row.cell(it.column()).text();
    let choice = columns.others().into_iter().find(differs).map(|heading| {
        let name = heading.text();
        let filter = setting(&format!("filter.{name}"), first.row.cell(heading.column()).text());
        format!(" They differ under {heading}: to keep one kind, set {filter}.")
    });
    second.row.error(format_args!(
        "{} is given twice for one series, here and in row {}.{} If such rows are parts to be \
         added, set `repeats_are_parts = true` under [table], or `--table repeats_are_parts=true`",
        second.period,
        first.row.number(),
        choice.unwrap_or_default()
    ))
}
