//! Rewrites a publisher's own codes into labels that the reader knows.

use anyhow::Result;

use crate::config::TableLayout;
use crate::formats::{Sheet, Table};

/// A sheet without such a heading stays as it is, so that a source's layouts can share the rules.
pub fn apply(mut sheet: Sheet, layout: &TableLayout) -> Result<Sheet> {
    for (heading, rules) in &layout.replace {
        let Some(table) = Table::find(&sheet, &[&[heading.as_str()]]) else { continue };
        let (header, column) = (table.header().number(), table.column(&[heading.as_str()])?);
        sheet = sheet.rewritten(|cell| {
            let is_under_heading = cell.column() == column && cell.row_number() > header;
            let (pattern, replacement) =
                rules.iter().find(|rule| is_under_heading && rule.0.0.is_match(cell.text()))?;
            Some(pattern.0.replace(cell.text(), replacement).into_owned())
        })?;
    }
    Ok(sheet)
}
