//! From a user's rows to entries, each for one group and period.

use std::collections::HashMap;

use anyhow::{Result, ensure};

use super::account::RowLeftOut;
use super::calendar::PeriodReader;
use super::columns::{Columns, TableRecord};
use super::entry::{MAX_FIGURES, TableEntry, span};
use super::figures::FigureReader;
use super::headings::TableField;
use super::months::MonthReader;
use super::notes::Notes;
use super::when::Undated;
use super::{grain, groups, list, omissions, quarters, stocktaking, wide};
use crate::config::TableLayout;
use crate::domain::{AgeBand, Grain, Measure, WeekEnd};
use crate::formats::{Cell, Doubt, Row};
use crate::sources::support::observations::remembering;

/// The most records that a table may have. Each costs about 250 bytes.
const MAX_RECORDS: usize = 2_000_000;

/// All the entries of a table, with the measures and the calendar that it has.
pub struct TableEntries<'a> {
    /// The days or weeks, and then the months, as far as it has any. Each list is in order of
    /// [`TableEntry::slot`].
    pub by_grain: Vec<Vec<TableEntry<'a>>>,
    pub measures: Vec<Measure>,
    pub week_end: WeekEnd,
}

pub fn read<'a>(
    columns: &'a Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<TableEntries<'a>> {
    let mut records: Vec<TableRecord> = Vec::new();
    for of_sheet in columns.each_sheet() {
        let rows = chosen_rows(of_sheet, layout, notes)?;
        ensure!(
            rows.len().saturating_mul(of_sheet.spreads.len().max(1)) <= MAX_RECORDS - records.len(),
            "the table is past the limit of {MAX_RECORDS} rows: set `filter`"
        );
        records.extend(rows.into_iter().flat_map(|row| of_sheet.records(row)));
    }
    let figure_reader = FigureReader::new(&records, columns, layout, notes)?;
    let groups = groups::read(&records, columns, layout, notes)?;
    let months = MonthReader::new(&records, &groups, columns, layout)?;
    let months_of = |index: usize| months.as_ref().filter(|it| it.are_months[index]);
    let finer = (0..records.len()).filter(|index| months_of(*index).is_none());
    let finer: Vec<TableRecord> = finer.map(|index| records[index]).collect();
    let periods = (months.is_none() || !finer.is_empty())
        .then(|| PeriodReader::new(&finer, columns, layout))
        .transpose()?;

    if periods.as_ref().is_some_and(PeriodReader::passes_over_dates) {
        notes.unread.push(TableField::Date);
    }

    let mut entries = Vec::with_capacity(records.len());
    let mut remainders = HashMap::new();
    let mut undated = 0.0;
    for (index, (record, group)) in records.into_iter().zip(groups).enumerate() {
        let figures = figure_reader.read(record)?;
        let count = figures.count().unwrap_or(0.0);
        let has_no_date =
            columns.is_list && columns.key().is_some_and(|key| record.cell(key).is_missing());
        let when = match (months_of(index), &periods) {
            (Some(months), _) if !has_no_date => months.read(record)?,
            (None, Some(periods)) if !has_no_date => periods.read(record, count != 0.0)?,
            _ => Err(Undated::Unknown),
        };
        match when {
            Ok(when) => {
                let label = |field, is_unknown: bool| is_unknown.then(|| record.cell(field).text());
                let labels = (
                    label(TableField::Sex, group.sex.is_none()),
                    label(TableField::Age, group.age.is_none()),
                );
                let next = remainders.len() + 1;
                let remainder = if labels == (None, None) {
                    0
                } else {
                    *remainders.entry(labels).or_insert(next)
                };
                entries.push(TableEntry { record, group, when, remainder, figures });
            }
            Err(Undated::Unknown) => {
                undated += count;
                notes.leave_out(record.row, RowLeftOut::UnknownPeriod);
            }
            Err(Undated::WholeYear) => notes.leave_out(record.row, RowLeftOut::WholeYear),
            Err(Undated::AllYears) => notes.leave_out(record.row, RowLeftOut::AllYears),
            Err(Undated::Quarter) => notes.leave_out(record.row, RowLeftOut::Quarter),
            Err(Undated::NoSuchPeriod) => notes.leave_out(record.row, RowLeftOut::NoSuchPeriod),
        }
    }
    if undated != 0.0 {
        let period = if periods.is_some() { Grain::Week } else { Grain::Month };
        notes.warn(format_args!(
            "rows of unknown {period} are left out: their deaths add up to {undated}"
        ));
    }
    if entries.is_empty() {
        quarters::check_header(columns.table())?;
    }
    if entries.iter().all(|entry| entry.leading().is_none()) {
        let what = if columns.counts_deaths() { "deaths" } else { "figures" };
        let is_filtered = !columns.filter.is_empty() || !columns.skip.is_empty();
        let why = if is_filtered { " that pass `filter` and `skip`" } else { "" };
        let header = columns.table().header();
        return Err(
            header.error(format_args!("there are no rows with {what}{why} under this header"))
        );
    }
    add_unknown_to_every_age(&mut entries);
    entries.sort_by(|a, b| a.slot().cmp(&b.slot()));
    let monthly: Vec<_> =
        entries.extract_if(.., |it| it.when.period.grain() == Grain::Month).collect();
    quarters::check_spacing(&monthly)?;
    let week_end = match periods.filter(|_| !entries.is_empty()).map(|it| it.settled()) {
        None => WeekEnd::default(),
        Some(Some(week_end)) => week_end,
        Some(None) => grain::settle(&mut entries, columns, layout, notes)?,
    };
    let by_grain: Vec<_> = [entries, monthly].into_iter().filter(|it| !it.is_empty()).collect();
    by_grain.iter().try_for_each(|entries| check_size(entries))?;
    Ok(TableEntries { by_grain, measures: figure_reader.measures(), week_end })
}

fn chosen_rows<'a>(
    columns: &Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Vec<Row<'a>>> {
    let table = columns.table();
    let is_aside = |row: Row| match columns.key().and_then(|key| columns.at.get(&key)) {
        Some(&key) if columns.is_list => list::is_aside(table, row, key),
        Some(&key) => match columns.at.get(&TableField::Month) {
            Some(&month) if row.cell(key).is_empty() && !columns.has(TableField::Day) => {
                table.is_aside(row, month)
            }
            _ => table.is_aside(row, key),
        },
        None => wide::is_aside(columns, row),
    };
    let (mut rows, width) = (Vec::new(), columns.header.width());
    for row in table.rows() {
        if is_aside(row) {
            notes.leave_out(row, stocktaking::aside(columns, row));
            continue;
        }
        // A separator inside a value pushes the row into the next column, and no further.
        let next = row.cell(width);
        if next.is_figure() && !columns.taken.contains(&width) {
            let may_be_thousands = next.text().len() == 3 && row.cell(width - 1).is_figure();
            let remedy =
                (!may_be_thousands).then(|| omissions::ignoring(&next.column_name(), layout));
            row.within(width).map_err(|error| Doubt::new(error).propose_all(remedy))?;
        }
        rows.push(row);
    }
    let choices = [
        (&columns.filter, true, RowLeftOut::NotChosen),
        (&columns.skip, false, RowLeftOut::Skipped),
    ];
    for (lists, keeps_listed, why) in choices {
        for (column, values) in lists {
            let mut is_listed = remembering(|cell: Cell| Ok(values.contains(&cell.folded())));
            let mut is_kept = |row: &Row<'a>| {
                is_listed(columns.label_in(*row, *column)).is_ok_and(|it| it == keeps_listed)
            };
            rows.extract_if(.., |row| !is_kept(row)).for_each(|row| notes.leave_out(row, why));
        }
    }
    Ok(rows)
}

/// Adds the deaths of unknown age to a band labelled `0+`. Unlike `Total`, such a band does not
/// hold them already.
fn add_unknown_to_every_age(entries: &mut [TableEntry]) {
    let is_all = |entry: &&TableEntry| entry.group.age == Some(AgeBand::ALL);
    let mut totals = entries.iter().filter(is_all).peekable();
    if totals.peek().is_some()
        && totals.all(|it| it.record.cell(TableField::Age).text().starts_with('0'))
    {
        for entry in entries {
            entry.group.age.get_or_insert(AgeBand::ALL);
        }
    }
}

fn check_size(entries: &[TableEntry]) -> Result<()> {
    let series = entries.chunk_by(|a, b| a.group == b.group).count();
    let periods = span(entries).count();
    ensure!(
        series.saturating_mul(periods) <= MAX_FIGURES,
        "{series} series over {periods} periods are past the limit of {MAX_FIGURES} figures. Is a \
         date mistyped?"
    );
    Ok(())
}
