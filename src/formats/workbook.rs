//! Workbooks of Excel, new and old, and of OpenDocument, as sheets.

use std::fmt::Write;
use std::io::{Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, Result, anyhow, bail, ensure};
use calamine::{Data, DataRef, Ods, Reader, SheetType, Xls, XlsOptions, Xlsx};

use super::archive;
use super::limits::{self, Budget};
use super::sheet::{CellKind, Sheet, SheetBuilder};
use super::signature::WorkbookKind;
use crate::domain::panic_message;

const BROKEN: &str = "the workbook is cut off, damaged or locked with a password";

pub fn read(
    bytes: &[u8],
    kind: WorkbookKind,
    wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Sheet>> {
    // calamine has panicked on damaged files before.
    let outcome = catch_unwind(AssertUnwindSafe(|| match kind {
        WorkbookKind::Xlsx => read_xlsx(bytes, wanted, budget),
        WorkbookKind::Xls => read_xls(bytes, wanted, budget),
        WorkbookKind::Ods => read_ods(bytes, wanted, budget),
        WorkbookKind::Unsupported(what) => bail!("this is {what}: save it as .xlsx or as CSV"),
    }));
    outcome.unwrap_or_else(|panic| Err(anyhow!("{BROKEN}: {}", panic_message(&*panic))))
}

/// Cell by cell, so that two cells far apart never become a vast rectangle.
fn read_xlsx(
    bytes: &[u8],
    wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Sheet>> {
    for (part, size) in archive::measure_parts(bytes, budget)? {
        let held_whole =
            [("sharedstrings", limits::SHARED_STRINGS_BYTES), ("styles", limits::STYLES_BYTES)];
        for (_, limit) in held_whole.iter().filter(|it| part.to_lowercase().contains(it.0)) {
            ensure!(size <= *limit, "the workbook's {part} is past the limit of {limit} bytes");
        }
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).context(BROKEN)?;
    let worksheets = book.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|it| it.name.clone()).collect();
    budget.add_members(names.len())?;
    let mut buffer = String::new();
    let read_sheet = |name: &String| {
        let mut sheet = SheetBuilder::new(name, budget);
        let mut cells = book.worksheet_cells_reader(name).context(BROKEN)?;
        while let Some(cell) = cells.next_cell().context(BROKEN)? {
            let (row, column) = cell.get_position();
            let (kind, text) = match cell.get_value() {
                DataRef::SharedString(text) => (CellKind::Text, *text),
                other => (spell(&other.clone().into(), &mut buffer)?, buffer.as_str()),
            };
            sheet.push(row as usize + 1, column as usize, kind, text)?;
        }
        Ok(sheet.finish())
    };
    names.iter().filter(|name| wanted(name)).map(read_sheet).collect()
}

fn read_xls(
    bytes: &[u8],
    wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Sheet>> {
    let mut options = XlsOptions::default();
    options.max_cells = limits::XLS_CELLS;
    read_ranges(Xls::new_with_options(Cursor::new(bytes), options).context(BROKEN)?, wanted, budget)
}

fn read_ods(
    bytes: &[u8],
    wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Sheet>> {
    archive::measure_parts(bytes, budget)?;
    let mut content = String::new();
    let mut parts = zip::ZipArchive::new(Cursor::new(bytes)).context(BROKEN)?;
    parts.by_name("content.xml").context(BROKEN)?.read_to_string(&mut content).context(BROKEN)?;
    limits::check_ods(&content)?;
    drop(content);
    read_ranges(Ods::new(Cursor::new(bytes)).context(BROKEN)?, wanted, budget)
}

/// For the kinds that calamine holds whole.
fn read_ranges<'a>(
    mut book: impl Reader<Cursor<&'a [u8]>, Error: std::error::Error + Send + Sync + 'static>,
    wanted: &dyn Fn(&str) -> bool,
    budget: &mut Budget,
) -> Result<Vec<Sheet>> {
    let names = book.sheet_names();
    budget.add_members(names.len())?;
    let mut buffer = String::new();
    let read_sheet = |name: &String| {
        let mut sheet = SheetBuilder::new(name, budget);
        let range = book.worksheet_range(name).context(BROKEN)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let kind = spell(value, &mut buffer)?;
            sheet.push(top as usize + row + 1, left as usize + column, kind, &buffer)?;
        }
        Ok(sheet.finish())
    };
    names.iter().filter(|name| wanted(name)).map(read_sheet).collect()
}

/// Writes a value as text that reads back exactly.
fn spell(value: &Data, text: &mut String) -> Result<CellKind> {
    text.clear();
    match value {
        Data::DateTime(moment)
            if moment.is_datetime() && (1.0..200_000.0).contains(&moment.as_f64()) =>
        {
            let (year, month, day, hour, minute, ..) = moment.to_ymd_hms_milli();
            write!(text, "{year:04}-{month:02}-{day:02}")?;
            if (hour, minute) != (0, 0) {
                write!(text, " {hour:02}:{minute:02}")?;
            }
            return Ok(CellKind::Text);
        }
        Data::DateTime(other) => write!(text, "{}", other.as_f64())?,
        other => write!(text, "{other}")?,
    }
    let is_number = matches!(value, Data::Int(_) | Data::Float(_) | Data::DateTime(_));
    Ok(if is_number { CellKind::Number } else { CellKind::Text })
}
