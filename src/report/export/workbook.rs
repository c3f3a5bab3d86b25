//! An Excel workbook: a sheet of rows, and a sheet that says whose they are and what they mean.

use std::io::Write;

use anyhow::{Context as _, Result, ensure};
use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime, NaiveTime};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, FormatAlign, Workbook, Worksheet};

use super::{Subject, Table};
use crate::config::ConfigError;
use crate::store::{SourceCredit, ViewValue};

/// A sheet holds so many rows under its header.
const MOST_ROWS: u32 = 1_048_575;
const LONGEST_SHEET_NAME: usize = 31;
/// In characters. Excel shows a date that does not fit its column as `####`.
const WIDTHS: std::ops::RangeInclusive<usize> = 11..=60;

/// How each type of cell is shown.
struct Styles {
    header: Format,
    /// Keeps `=1+1` and `1-14` as text even when someone edits the cell.
    text: Format,
    prose: Format,
    date: Format,
    time: Format,
}

impl Styles {
    fn new() -> Self {
        let shown_as = |pattern| Format::new().set_num_format(pattern);
        Self {
            header: Format::new().set_bold(),
            text: shown_as("@"),
            prose: Format::new().set_quote_prefix().set_text_wrap().set_align(FormatAlign::Top),
            date: shown_as("yyyy-mm-dd"),
            time: shown_as("yyyy-mm-dd hh:mm:ss"),
        }
    }
}

/// Writes nothing to `out` unless the whole workbook could be made.
pub fn write(table: &Table<'_>, out: &mut dyn Write) -> Result<()> {
    let widths = measure(table)?;
    let (mut book, styles, scratch) = (Workbook::new(), Styles::new(), std::env::temp_dir());
    // Rows wait in a file, so that a full sheet does not take gigabytes of memory.
    book.set_tempdir(&scratch).with_context(|| format!("cannot write in {}", scratch.display()))?;
    // The same rows must give the same bytes, or an ETag would never match.
    let no_date = ExcelDateTime::from_ymd(1980, 1, 1)?;
    book.set_properties(&DocProperties::new().set_creation_datetime(&no_date));
    write_rows(book.add_worksheet_with_constant_memory()?, table, &widths, &styles)?;
    write_notes(book.add_worksheet(), table, &styles)?;
    Ok(out.write_all(&book.save_to_buffer()?)?)
}

/// The width of each column. Fails if the rows are too many.
fn measure(table: &Table<'_>) -> Result<Vec<usize>> {
    // The header needs room for the filter's button.
    let mut widths: Vec<usize> = table.columns.iter().map(|name| name.len() + 4).collect();
    let mut count = 0;
    (table.rows)(&mut |row| {
        count += 1;
        ensure!(
            count <= MOST_ROWS,
            ConfigError(format!(
                "there are more than the {MOST_ROWS} rows that a sheet holds: choose fewer with \
                 --area, --from or another filter, or write CSV or Parquet"
            ))
        );
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.text().map_or(0, |it| it.chars().count()).max(*width);
        }
        Ok(())
    })?;
    Ok(widths.into_iter().map(|it| it.clamp(*WIDTHS.start(), *WIDTHS.end()) + 2).collect())
}

fn write_rows(
    sheet: &mut Worksheet,
    table: &Table<'_>,
    widths: &[usize],
    styles: &Styles,
) -> Result<()> {
    let name = match table.subject {
        Subject::View(view) => view.chars().take(LONGEST_SHEET_NAME).collect(),
        Subject::Excess => "excess".to_owned(),
    };
    sheet.set_name(name)?.set_freeze_panes(1, 0)?;
    for (column, (name, width)) in (0..).zip(table.columns.iter().zip(widths)) {
        sheet.set_column_width(column, *width as f64)?;
        sheet.write_string_with_format(0, column, name, &styles.header)?;
    }
    let mut line = 0;
    (table.rows)(&mut |row| {
        line += 1;
        for (column, (name, cell)) in (0..).zip(table.columns.iter().zip(row)) {
            write_cell(sheet, (line, column), name, *cell, styles)
                .with_context(|| format!("cannot write {name} in row {}", line + 1))?;
        }
        Ok(())
    })?;
    sheet.autofilter(0, 0, line, u16::try_from(table.columns.len().saturating_sub(1))?)?;
    Ok(())
}

fn write_cell(
    sheet: &mut Worksheet,
    (line, column): (u32, u16),
    name: &str,
    cell: ViewValue<'_>,
    styles: &Styles,
) -> Result<()> {
    match cell {
        ViewValue::Missing => sheet,
        ViewValue::Integer(number) => sheet.write_number(line, column, number as f64)?,
        ViewValue::Real(number) => sheet.write_number(line, column, number)?,
        ViewValue::Text(text) => match moment(name, text, styles) {
            Some((days, style)) => sheet.write_number_with_format(line, column, days, style)?,
            None => sheet.write_string_with_format(line, column, text, &styles.text)?,
        },
    };
    Ok(())
}

/// A date or a time in UTC, as Excel counts it, if the column is one that holds such.
fn moment<'a>(column: &str, text: &str, styles: &'a Styles) -> Option<(f64, &'a Format)> {
    let last_word = column.rsplit('_').next()?;
    if !["date", "ending", "day", "period", "at", "from", "to", "until", "of"].contains(&last_word)
    {
        return None;
    }
    let (moment, style): (NaiveDateTime, _) = match text.parse::<NaiveDate>() {
        Ok(day) => (day.and_time(NaiveTime::MIN), &styles.date),
        Err(_) => (DateTime::parse_from_rfc3339(text).ok()?.naive_utc(), &styles.time),
    };
    let origin = NaiveDate::from_ymd_opt(1899, 12, 30)?.and_time(NaiveTime::MIN);
    // Excel has no earlier years, and is a day out at the start of 1900.
    (moment.year() > 1900).then(|| ((moment - origin).num_seconds() as f64 / 86_400.0, style))
}

fn write_notes(sheet: &mut Worksheet, table: &Table<'_>, styles: &Styles) -> Result<()> {
    sheet.set_name("Sources and columns")?;
    for (column, width) in (0..).zip([36, 90, 36, 12]) {
        sheet.set_column_width(column, width)?;
    }
    let source = |it: &SourceCredit| {
        let synthetic = if it.synthetic { "yes" } else { "no" };
        vec![it.source.to_string(), it.line().to_owned(), it.licence.clone(), synthetic.to_owned()]
    };
    let provenance = (table.provenance)()?;
    let lists: [(&[&str], Vec<Vec<String>>); 3] = [
        (
            &["source", "credit", "licence", "synthetic"],
            provenance.credits.iter().map(source).collect(),
        ),
        (&["withheld"], provenance.withheld.iter().map(|it| vec![it.to_string()]).collect()),
        (
            &["column", "meaning"],
            table.subject.glossary(table.columns)?.into_iter().map(Vec::from).collect(),
        ),
    ];
    let mut line = 0;
    for (header, entries) in lists.into_iter().filter(|(_, entries)| !entries.is_empty()) {
        sheet.write_row_with_format(line, 0, header.iter().copied(), &styles.header)?;
        for entry in entries {
            line += 1;
            sheet.write_row_with_format(line, 0, entry, &styles.prose)?;
        }
        line += 2;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_row_more_than_a_sheet_holds_is_refused() {
        let measured = |count: u32| {
            measure(&Table {
                subject: Subject::Excess,
                columns: &["observed".to_owned()],
                rows: &|take| (0..count).try_for_each(|_| take(&[ViewValue::Integer(1)])),
                provenance: &|| Ok(Default::default()),
            })
        };
        assert!(measured((1 << 20) - 1).is_ok());
        assert!(measured(1 << 20).unwrap_err().is::<ConfigError>());
    }
}
