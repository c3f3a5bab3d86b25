//! How much one file may unfold to. Each limit is several times the largest real file.

use anyhow::{Result, ensure};

pub const UNPACKED_BYTES: usize = 256 << 20;
/// Archives inside archives.
pub const NESTING: usize = 4;
/// Files in archives, the parts of a workbook included.
pub const MEMBERS: usize = 2_000;
pub const ROWS: usize = 6_000_000;
/// Empty cells to the left of a filled one count too.
pub const CELLS: usize = 40_000_000;
pub const COLUMNS: usize = 20_000;
/// The csv crate holds a row at up to nine times its size.
pub const ROW_BYTES: u64 = 4 << 20;
/// An .xls or .ods workbook is held whole, as a rectangle of large cells for each sheet.
pub const XLS_CELLS: usize = 8_000_000;
/// A workbook's shared strings and styles are held whole, at many times their size in the file.
pub const SHARED_STRINGS_BYTES: usize = 48 << 20;
pub const STYLES_BYTES: usize = 8 << 20;

/// JSON is held whole, at up to 100 bytes a value and 700 an object.
const JSON_VALUES: usize = 6_000_000;
const JSON_NESTS: usize = 200_000;

/// Counts signs inside strings too, which real files have far too few of to matter.
pub fn check_json(text: &str) -> Result<()> {
    spend(&mut 0, text.matches(',').count(), JSON_VALUES, "values in JSON")?;
    let nests = text.matches('{').count() + text.matches('[').count();
    spend(&mut 0, nests, JSON_NESTS, "objects and lists in JSON")
}

/// An .ods file can say in a few bytes that a cell or a row repeats a million times. This adds up
/// the rectangles that its sheets' filled cells span, and the text that they would hold.
pub fn check_ods(content: &str) -> Result<()> {
    let repeats = |element: &str, attribute: &str| {
        let (_, rest) = element.split('>').next()?.split_once(attribute)?;
        let digits = rest.trim_start_matches(['=', ' ', '"', '\'']);
        digits.split(['"', '\'']).next()?.parse::<usize>().ok()
    };
    let (mut cells, mut text) = (0, 0);
    for sheet in content.split("</table:table>") {
        let (mut rows, mut height, mut width) = (0_usize, 0, 0);
        for row in sheet.split("<table:table-row").skip(1) {
            let copies = repeats(row, "number-rows-repeated").unwrap_or(1);
            rows = rows.saturating_add(copies);
            let mut columns = 0_usize;
            for cell in row.split("<table:").skip(1) {
                let count = repeats(cell, "number-columns-repeated").unwrap_or(1);
                columns = columns.saturating_add(count);
                if cell.contains("office:") || cell.contains("table:formula") {
                    (height, width) = (rows, width.max(columns));
                    let size = cell.len().saturating_mul(count).saturating_mul(copies);
                    spend(&mut text, size, 4 * UNPACKED_BYTES, "bytes in repeated cells")?;
                }
            }
        }
        spend(&mut cells, height.saturating_mul(width), XLS_CELLS, "cells in an .ods file")?;
    }
    Ok(())
}

/// What one file has used so far, over all its archives and sheets.
#[derive(Debug, Default)]
pub struct Budget {
    unpacked: usize,
    members: usize,
    rows: usize,
    cells: usize,
    text: usize,
}

fn spend(used: &mut usize, amount: usize, limit: usize, what: &str) -> Result<()> {
    *used = used.saturating_add(amount);
    ensure!(*used <= limit, "the file is past the limit of {limit} {what}");
    Ok(())
}

impl Budget {
    pub fn unpacked_left(&self) -> usize {
        UNPACKED_BYTES.saturating_sub(self.unpacked)
    }

    pub fn unpack(&mut self, bytes: usize) -> Result<()> {
        spend(&mut self.unpacked, bytes, UNPACKED_BYTES, "bytes when unpacked")
    }

    pub fn add_members(&mut self, count: usize) -> Result<()> {
        spend(&mut self.members, count, MEMBERS, "files in an archive")
    }

    /// Refuses at once what would be refused row by row.
    pub fn check_rows(&self, count: usize) -> Result<()> {
        spend(&mut self.rows.clone(), count, ROWS, "rows")
    }

    pub fn add_row(&mut self) -> Result<()> {
        spend(&mut self.rows, 1, ROWS, "rows")
    }

    pub fn add_cells(&mut self, count: usize, text_bytes: usize) -> Result<()> {
        spend(&mut self.cells, count, CELLS, "cells")?;
        spend(&mut self.text, text_bytes, UNPACKED_BYTES, "bytes of text")
    }
}
