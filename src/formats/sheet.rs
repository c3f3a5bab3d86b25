//! A grid of cells, the same for a workbook and for text.

use std::fmt;

use anyhow::{Result, anyhow, ensure};

use super::labels::{fold, is_label};
use super::limits::{self, Budget};

/// Whether a cell was stored as text or as a number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum CellKind {
    /// A workbook's dates too, spelt `2020-04-12`.
    Text,
    /// A workbook's own number, whose point is always a decimal point.
    Number,
}

/// Marks a number in [`Sheet::ends`]. The limit on text keeps offsets below it.
const NUMBER_BIT: u32 = 1 << 31;

/// A grid of cells: one worksheet, or one text file. All cells share one string, so that a cell
/// costs its text and four bytes.
#[derive(Debug, Default)]
pub struct Sheet {
    name: String,
    text: String,
    /// Where in `text` each cell ends.
    ends: Vec<u32>,
    rows: Vec<RowStart>,
}

#[derive(Debug, Clone, Copy)]
struct RowStart {
    number: u32,
    first_cell: u32,
}

impl Sheet {
    /// A worksheet's name, the name of a text file inside a zip archive, or nothing.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The rows that hold something. Empty ones show only as gaps in [`Row::number`].
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        self.rows_from(0)
    }

    fn rows_from(
        &self,
        first: usize,
    ) -> impl DoubleEndedIterator<Item = Row<'_>> + ExactSizeIterator + Clone {
        (first..self.rows.len()).map(|index| {
            let RowStart { number, first_cell } = self.rows[index];
            let end = self.rows.get(index + 1).map_or(self.ends.len() as u32, |it| it.first_cell);
            Row { sheet: self, index: index as u32, number, first_cell, width: end - first_cell }
        })
    }

    /// Empty cells to the left of a filled one count too.
    pub fn cells(&self) -> usize {
        self.ends.len()
    }

    /// A copy of the rows that start within so many cells.
    pub fn head(&self, cells: usize) -> Self {
        let rows = self.rows.partition_point(|row| row.first_cell as usize <= cells);
        let cells = self.rows.get(rows).map_or(self.ends.len(), |row| row.first_cell as usize);
        let ends = self.ends[..cells].to_vec();
        let text =
            self.text[..ends.last().map_or(0, |end| (end & !NUMBER_BIT) as usize)].to_owned();
        Self { name: self.name.clone(), text, ends, rows: self.rows[..rows].to_vec() }
    }

    /// A copy in which cells have the text that `rewrite` gives them, if any.
    pub fn rewritten(&self, mut rewrite: impl FnMut(Cell) -> Option<String>) -> Result<Self> {
        let mut budget = Budget::default();
        let mut copy = SheetBuilder::new(&self.name, &mut budget);
        for cell in self.rows().flat_map(Row::filled) {
            match rewrite(cell) {
                Some(text) => copy.push(cell.row_number(), cell.column, CellKind::Text, &text)?,
                None => copy.push(cell.row_number(), cell.column, cell.kind, cell.text)?,
            }
        }
        Ok(copy.finish())
    }

    /// An error that names this sheet.
    pub fn error(&self, message: impl fmt::Display) -> anyhow::Error {
        match self.name() {
            "" => anyhow!("{message}"),
            name => anyhow!("sheet {name:?}: {message}"),
        }
    }
}

/// One row of a sheet that holds something.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    sheet: &'a Sheet,
    index: u32,
    number: u32,
    first_cell: u32,
    width: u32,
}

impl<'a> Row<'a> {
    pub fn sheet(self) -> &'a Sheet {
        self.sheet
    }

    /// As a spreadsheet or an editor shows it, from 1.
    pub fn number(self) -> usize {
        self.number as usize
    }

    /// Its place among [`Sheet::rows`].
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// Up to the last cell that holds something.
    pub fn width(self) -> usize {
        self.width as usize
    }

    /// Columns count from 0 for A. Past the row's end, cells are empty.
    pub fn cell(self, column: usize) -> Cell<'a> {
        let (mut text, mut kind) = ("", CellKind::Text);
        if column < self.width() {
            let ends = &self.sheet.ends;
            let at = self.first_cell as usize + column;
            let start = if at == 0 { 0 } else { ends[at - 1] & !NUMBER_BIT };
            text = &self.sheet.text[start as usize..(ends[at] & !NUMBER_BIT) as usize];
            if ends[at] & NUMBER_BIT != 0 {
                kind = CellKind::Number;
            }
        }
        Cell { sheet: self.sheet, row: self.number, column, text, kind }
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator + Clone {
        (0..self.width()).map(move |column| self.cell(column))
    }

    /// The cells that hold something.
    pub fn filled(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + Clone {
        self.cells().filter(|cell| !cell.is_empty())
    }

    /// The first cell that [`Cell::is`] one of `labels`.
    pub fn find(self, labels: &[&str]) -> Option<Cell<'a>> {
        let labels: Vec<String> = labels.iter().map(|label| fold(label)).collect();
        self.filled().find(|cell| {
            let folded = cell.folded();
            labels.iter().any(|label| is_label(&folded, label))
        })
    }

    pub fn below(self) -> impl DoubleEndedIterator<Item = Row<'a>> + ExactSizeIterator + Clone {
        self.sheet.rows_from(self.index as usize + 1)
    }

    /// Whether it opens like a remark: with a footnote mark, `Source:` or a sentence.
    pub fn is_note(self) -> bool {
        let opening = self.filled().next().map_or("", Cell::text);
        let words = ["source", "note", "quelle", "bron", "kilde", "total", "end"];
        let first_word =
            fold(opening).split([' ', ':']).next().map(str::to_owned).unwrap_or_default();
        let figures = self.filled().filter(|cell| cell.text().parse::<f64>().is_ok());
        opening.starts_with(['#', '*', '(', '[', '©', '`'])
            || opening.contains(": ")
            || opening.ends_with(':')
            || words.contains(&first_word.trim_end_matches('s'))
            || (opening.split_whitespace().count() > 3 && figures.count() < 2)
    }

    /// An error that names the sheet and this row.
    pub fn error(self, message: impl fmt::Display) -> anyhow::Error {
        self.sheet.error(format_args!("row {}: {message}", self.number))
    }
}

/// The text at one place in a sheet, which knows that place for its errors.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    sheet: &'a Sheet,
    row: u32,
    column: usize,
    text: &'a str,
    pub(super) kind: CellKind,
}

impl<'a> Cell<'a> {
    /// Without spaces around it. A workbook's numbers read `12.5`, and its dates `2020-04-12`.
    pub fn text(self) -> &'a str {
        self.text
    }

    pub fn column(self) -> usize {
        self.column
    }

    pub fn row_number(self) -> usize {
        self.row as usize
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    /// As a spreadsheet names it: `column C`.
    pub fn column_name(self) -> String {
        format!("column {}", column_letters(self.column))
    }

    /// The same cell, showing only a part of its text.
    pub fn showing(self, part: &'a str) -> Self {
        Self { text: part, ..self }
    }

    /// See [`fold`].
    pub fn folded(self) -> String {
        fold(self.text)
    }

    /// Whether it reads `label`, whatever the case, spaces, accents and footnote marks, bare
    /// digits as in `Persons 4` included. This allocates: in long columns, remember the answers.
    pub fn is(self, label: &str) -> bool {
        self.is_any(&[label])
    }

    pub fn is_any(self, labels: &[&str]) -> bool {
        let folded = self.folded();
        labels.iter().any(|label| is_label(&folded, &fold(label)))
    }

    /// An error that names the sheet, the row and the column.
    pub fn error(self, message: impl fmt::Display) -> anyhow::Error {
        let column = column_letters(self.column);
        self.sheet.error(format_args!("row {}, column {column}: {message}", self.row))
    }

    /// An error that says where this is, `what` was expected, and what was found.
    pub fn expected(self, what: impl fmt::Display) -> anyhow::Error {
        self.error(format_args!("expected {what}, found {self}"))
    }
}

impl fmt::Display for Cell<'_> {
    /// Quoted and shortened, for messages.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.text {
            "" => f.write_str("an empty cell"),
            text => write!(f, "{:?}", &text[..text.floor_char_boundary(60)]),
        }
    }
}

fn column_letters(column: usize) -> String {
    let before = (column / 26).checked_sub(1).map(column_letters).unwrap_or_default();
    format!("{before}{}", char::from(b'A' + (column % 26) as u8))
}

/// Fills a sheet cell by cell, within the file's limits.
pub(super) struct SheetBuilder<'a> {
    sheet: Sheet,
    budget: &'a mut Budget,
}

impl<'a> SheetBuilder<'a> {
    pub fn new(name: &str, budget: &'a mut Budget) -> Self {
        Self { sheet: Sheet { name: name.to_owned(), ..Sheet::default() }, budget }
    }

    /// Cells must come row by row, from left to right.
    pub fn push(&mut self, row: usize, column: usize, kind: CellKind, text: &str) -> Result<()> {
        let text = trim(text);
        if text.is_empty() {
            return Ok(());
        }
        ensure!(
            column < limits::COLUMNS,
            "the file is past the limit of {} columns",
            limits::COLUMNS
        );
        let sheet = &mut self.sheet;
        let number = u32::try_from(row)?;
        let start = match sheet.rows.last() {
            Some(last) if last.number >= number => *last,
            _ => {
                self.budget.add_row()?;
                let start = RowStart { number, first_cell: sheet.ends.len() as u32 };
                sheet.rows.push(start);
                start
            }
        };
        let at = start.first_cell as usize + column;
        if start.number != number || at < sheet.ends.len() {
            return Err(
                sheet.error(format_args!("row {row}: the workbook's cells are out of order"))
            );
        }
        self.budget.add_cells(at + 1 - sheet.ends.len(), text.len())?;
        if at > sheet.ends.len() {
            sheet.ends.resize(at, sheet.text.len() as u32);
        }
        sheet.text.push_str(text);
        let mark = if kind == CellKind::Number { NUMBER_BIT } else { 0 };
        sheet.ends.push(sheet.text.len() as u32 | mark);
        Ok(())
    }

    pub fn finish(self) -> Sheet {
        self.sheet
    }
}

fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|it: char| {
            it.is_whitespace() || it.is_control() || matches!(it, '\u{FEFF}' | '\u{200B}')
        }),
    }
}
