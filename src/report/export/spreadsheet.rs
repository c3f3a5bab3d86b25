//! Keeps names from turning into formulas when a CSV file is opened in a spreadsheet.

use std::borrow::Cow;

/// The characters with which spreadsheets start a formula, and their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Puts an apostrophe before a cell that could be read as a formula. Numbers stay numbers.
pub fn as_text(cell: &str) -> Cow<'_, str> {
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
