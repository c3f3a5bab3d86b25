//! Bytes in, cells out: archives, text tables, workbooks and JSON-stat, told apart by content.
//!
//! ```text
//! let sheets = formats::sheets(bytes)?;
//! let table = Table::require(&sheets, &[&["date", "day"], &["deaths"]])?;
//! let (date, deaths) = (table.column(&["date", "day"])?, table.column(&["deaths"])?);
//! let order = DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?;
//! let style = NumberStyle::infer(table.cells(deaths))?;
//! for row in table.records(date) {
//!     let row = row?;
//!     let (day, count) = (row.cell(date).date(order)?, row.cell(deaths).number(style)?);
//! }
//! ```

mod archive;
mod cube;
mod dates;
mod delimited;
mod doubt;
pub mod jsonstat;
mod labels;
mod limits;
mod months;
mod numbers;
mod records;
mod setting;
mod sheet;
mod signature;
mod table;
#[cfg(test)]
mod tests;
mod workbook;

use anyhow::{Context, Result, anyhow};

use crate::domain::encoding;
pub use crate::domain::encoding::{Guess, decode};
pub use archive::{content_hash, is_packed, unpack};
pub use dates::{DateOrder, month_number, year_and_week};
pub use doubt::{Doubt, Gravity, Remedy};
pub use labels::{fold, tidy};
use limits::Budget;
pub use months::{MonthLabel, is_quarter};
pub use numbers::{NumberStyle, StyleEvidence};
pub use setting::{Setting, setting, setting_for, spell, split_flag, toml_line};
pub use sheet::{Cell, Row, Sheet};
use signature::WorkbookKind;
pub use table::{Names, Table};

/// Every table in a file: the sheets of a workbook, or the one of a text file, packed or not.
pub fn sheets(bytes: &[u8]) -> Result<Vec<Sheet>> {
    sheets_where(bytes, |_| true)
}

/// Like [`sheets`], but spends no time on a workbook's sheets whose names are not `wanted`.
pub fn sheets_where(bytes: &[u8], wanted: impl Fn(&str) -> bool) -> Result<Vec<Sheet>> {
    let mut budget = Budget::default();
    each_member(bytes, &mut budget, |member, budget| match WorkbookKind::of(&member.bytes) {
        Some(kind) => workbook::read(&member.bytes, kind, &wanted, budget),
        None => Ok(vec![delimited::read(&member.name, &decode(&member.bytes, None)?, budget)?]),
    })
}

/// The sheets of a user's file, with what was found out about its format and encoding.
pub struct Opened {
    pub sheets: Vec<Sheet>,
    pub is_json_stat: bool,
    pub guessed: Option<Guess>,
    /// The date that a JSON-stat file gives itself.
    pub updated: Option<chrono::NaiveDate>,
}

/// Like [`sheets`], for a user's file: its code page is guessed unless `encoding` declares it, and
/// JSON is laid out as a table.
pub fn open(bytes: &[u8], encoding: Option<&'static encoding_rs::Encoding>) -> Result<Opened> {
    let (mut is_json_stat, mut guessed, mut updated) = (false, None, None);
    let sheets = each_member(bytes, &mut Budget::default(), |member, budget| {
        if let Some(kind) = WorkbookKind::of(&member.bytes) {
            return workbook::read(&member.bytes, kind, &|_| true, budget);
        }
        let guess = encoding.is_none().then(|| encoding::guess(&member.bytes)).flatten();
        let text = decode(&member.bytes, encoding.or(guess.as_ref().map(|it| it.encoding)))?;
        guessed = guessed.take().or(guess);
        if records::has_widget(&member.bytes) {
            return Ok(vec![records::read_widget(&text, budget)?]);
        }
        let lists = records::read(&text, budget)?;
        if !lists.is_empty() {
            return Ok(lists);
        }
        if !text.trim_start().starts_with('{') {
            return Ok(vec![delimited::read(&member.name, &text, budget)?]);
        }
        is_json_stat = true;
        let datasets = jsonstat::datasets(&text)?;
        updated = updated.max(datasets.iter().filter_map(|it| it.updated).max());
        datasets.iter().map(|dataset| cube::read(dataset, budget)).collect()
    })?;
    Ok(Opened { sheets, is_json_stat, guessed, updated })
}

fn each_member(
    bytes: &[u8],
    budget: &mut Budget,
    mut read: impl FnMut(&archive::UnpackedFile, &mut Budget) -> Result<Vec<Sheet>>,
) -> Result<Vec<Sheet>> {
    let mut sheets = Vec::new();
    for member in archive::members(bytes, budget)? {
        let found = match not_a_data_file(&member.bytes) {
            Some(what) => Err(anyhow!("this is {what}, not a table")),
            None => read(&member, budget),
        };
        sheets.extend(match member.name.as_str() {
            "" => found?,
            name => found.with_context(|| format!("in {name}"))?,
        });
    }
    Ok(sheets)
}

/// What a server sent in place of a file, to follow "this is": an empty file or a web page.
pub fn not_a_data_file(bytes: &[u8]) -> Option<&'static str> {
    // Leaving out marks and zero bytes makes this hold for UTF-16 too.
    let is_filler = |byte: &u8| matches!(byte, 0 | 0xEF | 0xBB | 0xBF | 0xFE | 0xFF);
    let letters = bytes.iter().filter(|byte| !is_filler(byte));
    let opening = letters.skip_while(|byte| byte.is_ascii_whitespace()).take(2048);
    let opening: String = opening.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    let tags = ["<!doctype html", "<html", "<head", "<body", "<title", "<script", "<div", "<h1"];
    if opening.is_empty() {
        Some("an empty file")
    } else if opening.starts_with('<') && tags.iter().any(|tag| opening.contains(tag)) {
        (!records::has_widget(bytes)).then_some("an HTML web page")
    } else {
        None
    }
}
