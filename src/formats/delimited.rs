//! Text tables: finds the separator, splits the rows, and notices a file that was cut off.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::Read;

use anyhow::{Result, bail, ensure};

use super::limits::{self, Budget};
use super::sheet::{CellKind, Row, Sheet, SheetBuilder};

pub fn read(name: &str, text: &str, budget: &mut Budget) -> Result<Sheet> {
    let opening = text.trim_start();
    ensure!(!opening.starts_with('{') && !opening.starts_with("[{"), "this is JSON, not a table");
    ensure!(!opening.starts_with("<?xml"), "this is XML, not a table");
    let declared = declared_separator(text);
    let separator = declared.unwrap_or_else(|| likeliest_separator(text));
    let text = without_spaces_before_quotes(text, separator);

    let mut sheet = SheetBuilder::new(name, budget);
    let mut reader = reader(text.as_bytes().take(limits::ROW_BYTES), separator);
    let mut record = csv::StringRecord::new();
    let (mut line, mut start) = (1, 0);
    let mut ending = LastRowWidths::default();
    while reader.read_record(&mut record)? {
        let after_last = record.position().map_or(start, |position| position.byte() as usize);
        let blank =
            text.as_bytes()[after_last..].iter().take_while(|byte| is_line_end(byte)).count();
        let lines = count_lines(&text.as_bytes()[start..after_last + blank]);
        (line, start) = (line + lines, after_last + blank);
        ensure!(
            reader.get_ref().limit() > 0,
            "row {line} is past the limit of {} bytes in a row. Is a quotation mark left open?",
            limits::ROW_BYTES
        );
        reader.get_mut().set_limit(limits::ROW_BYTES);
        if line == 1 && declared.is_some() {
            continue;
        }
        ensure!(
            !record.get(0).is_some_and(|it| it.starts_with("<<<<<<<") || it.starts_with(">>>>>>>")),
            "row {line}: the file has git's conflict markers, so it holds two versions of some rows. \
             Finish the merge"
        );
        ending.note(record.len(), lines);
        for (column, field) in record.iter().enumerate() {
            sheet.push(line, column, CellKind::Text, field)?;
        }
    }
    ensure!(
        reader.get_ref().limit() > 0,
        "the file is past the limit of empty rows after row {line}"
    );
    let sheet = sheet.finish();
    let last_row = text.get(start..).unwrap_or_default();
    if has_open_quote(last_row, separator) {
        bail!("row {line}: a quotation mark is never closed, so the file is cut off or damaged");
    }
    let last = sheet.rows().next_back().filter(|row| row.number() == line && !row.is_note());
    if let Some(last) = last.filter(|_| !last_row.ends_with(['\r', '\n'])) {
        let LastRowWidths { width, usual_width, .. } = ending;
        ensure!(
            !ending.is_ragged() || is_remark(last),
            "the file is cut off: its last row, {line}, has {width} of {usual_width} fields"
        );
        ensure!(
            last.width() < width || !lacks_digits(last),
            "the file seems cut off inside its last figure, in row {line}. If that figure is \
             right, end the row with a line break"
        );
    }
    Ok(sheet)
}

/// Whether a short last row is a remark: it opens with words that open no row above it.
fn is_remark(last: Row) -> bool {
    let has_word = |text: &str| text.split(|it: char| !it.is_alphabetic()).any(|it| it.len() > 3);
    let opening = last.cell(0).text();
    let mut above = last.sheet().rows().rev().skip(1).map(|row| row.cell(0).text());
    let is_unlike = opening.contains(' ') || !above.clone().next().is_some_and(has_word);
    last.width() <= 2 && has_word(opening) && is_unlike && !above.any(|it| it.starts_with(opening))
}

/// Whether a row's last figure is far smaller than every one just above it.
fn lacks_digits(last: Row) -> bool {
    const COMPARED: usize = 8;
    let figure = |row: Row| row.cell(last.width() - 1).text().parse::<u64>().ok();
    let above = last.sheet().rows().rev().skip(1).take(COMPARED).filter_map(figure);
    // No figure is cut down to 0.
    let Some(last) = figure(last).filter(|it| *it > 0) else { return false };
    above.filter(|it| *it / 5 > last && *it >= 50).count() == COMPARED
}

/// The widths of the newest row and of those just before it.
#[derive(Default)]
struct LastRowWidths {
    width: usize,
    usual_width: usize,
    /// How many consecutive rows had the usual width.
    run: usize,
    rows: usize,
    follows_directly: bool,
}

impl LastRowWidths {
    fn note(&mut self, width: usize, lines_since_last: usize) {
        self.run = if self.width == self.usual_width { self.run + 1 } else { 1 };
        self.usual_width = std::mem::replace(&mut self.width, width);
        self.rows += 1;
        self.follows_directly = lines_since_last == 1;
    }

    /// A short row at the end of a file whose rows are otherwise of one width.
    fn is_ragged(&self) -> bool {
        self.width < self.usual_width && self.follows_directly && self.run * 2 >= self.rows.min(40)
    }
}

fn reader<R: Read>(bytes: R, separator: u8) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(bytes)
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

fn count_lines(bytes: &[u8]) -> usize {
    let (mut lines, mut previous) = (0, 0);
    for &byte in bytes {
        lines += usize::from(byte == b'\r' || (byte == b'\n' && previous != b'\r'));
        previous = byte;
    }
    lines
}

/// Excel's first line `sep=;`.
fn declared_separator(text: &str) -> Option<u8> {
    let (key, rest) = text.trim_start_matches('"').split_at_checked(4)?;
    let separator = rest.bytes().next().filter(|byte| byte.is_ascii() && !is_line_end(byte))?;
    key.eq_ignore_ascii_case("sep=").then_some(separator)
}

/// The separator that splits most rows to one width. Commas also occur inside numbers and names,
/// so they win only where they split more rows, and into more fields.
fn likeliest_separator(text: &str) -> u8 {
    let sample = &text.as_bytes()[..text.len().min(256 << 10)];
    let rows_and_width = |separator| {
        let mut rows_by_width = BTreeMap::new();
        for record in reader(sample, separator).byte_records().take(300).flatten() {
            *rows_by_width.entry(record.len()).or_insert(0_usize) += 1;
        }
        let split = rows_by_width.into_iter().filter(|(width, _)| *width > 1);
        split.map(|(width, rows)| (rows, width)).max().unwrap_or_default()
    };
    let others = [b';', b'|', b'\t'].map(|separator| (rows_and_width(separator), separator));
    let ((rows, width), other) = others.into_iter().max_by_key(|it| it.0).unwrap_or_default();
    let (comma_rows, comma_width) = rows_and_width(b',');
    let commas_win = comma_rows > 2 * rows || (comma_rows > rows && comma_width > width);
    if commas_win || rows == 0 { b',' } else { other }
}

/// `a, "b, c"` means two fields, but the csv crate honours a quote only right after the separator.
fn without_spaces_before_quotes(text: &str, separator: u8) -> Cow<'_, str> {
    let separator = char::from(separator);
    if !text.contains('"') || !text.contains(&format!("{separator} \"")) {
        return text.into();
    }
    let mut result = String::with_capacity(text.len());
    for (index, piece) in text.split('"').enumerate() {
        let is_outside = index % 2 == 0;
        let trimmed = piece.trim_end_matches(' ');
        result.push_str(if index == 0 { "" } else { "\"" });
        result.push_str(if is_outside && trimmed.ends_with(separator) { trimmed } else { piece });
    }
    result.into()
}

fn has_open_quote(row: &str, separator: u8) -> bool {
    let (mut quoted, mut may_open) = (false, true);
    for byte in row.bytes() {
        // A doubled quote closes and opens again.
        let toggles = byte == b'"' && (quoted || may_open);
        quoted ^= toggles;
        may_open = toggles || byte == separator;
    }
    quoted
}
