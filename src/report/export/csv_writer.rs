//! Writes every CSV that Graunt makes, so that no name turns into a formula in a spreadsheet.

use std::borrow::Cow;
use std::io::Write;

use anyhow::Result;

/// The characters with which spreadsheets start a formula, and their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Writes the CSV that commands print and exports hold.
pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    pub fn new(out: W, header: impl IntoIterator<Item: AsRef<str>>) -> Result<Self> {
        let mut writer = Self(csv::Writer::from_writer(out));
        writer.row(header)?;
        Ok(writer)
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item: AsRef<str>>) -> Result<()> {
        for cell in cells {
            self.0.write_field(as_text(cell.as_ref()).as_bytes())?;
        }
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

/// A figure with so many decimals. An absent one is an empty cell.
pub fn decimals(value: Option<f64>, places: usize) -> String {
    value.map(|it| format!("{it:.places$}")).unwrap_or_default()
}

/// Puts an apostrophe before a cell that could be read as a formula. Numbers stay numbers.
fn as_text(cell: &str) -> Cow<'_, str> {
    let suspect =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(FORMULA_SIGNS);
    if suspect && !cell.parse().is_ok_and(f64::is_finite) {
        format!("'{cell}").into()
    } else {
        cell.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text() {
        for cell in ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =A1", "\tA", "＝A1", "-inf"] {
            assert_eq!(as_text(cell), format!("'{cell}"));
        }
    }

    #[test]
    fn names_and_numbers_are_left_alone() {
        for cell in ["", "GB-EAW", "0-14", "85+", "2020-W15", "-12.5", "-1e-3", "a=b"] {
            assert_eq!(as_text(cell), cell);
        }
    }
}
