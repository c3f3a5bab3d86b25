//! INSEE: deaths in France by the day on which they occurred.

mod departments;
mod history;
mod melodi;
#[cfg(test)]
mod tests;

use anyhow::Result;

use crate::formats::{self, Table};
use crate::sources::poll::download_side_file;
use crate::sources::support::observations::ensure_daily;
use crate::sources::{Poll, Publisher, Reading};

/// With its overseas departments.
const FRANCE: &str = "FR";
/// The history is final, so it is fetched once.
const FOR_GOOD_DAYS: u32 = 36_500;

pub struct Insee;

impl Publisher for Insee {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        if !poll.checked_within("history", FOR_GOOD_DAYS) {
            download_side_file(poll, "history")?;
        }
        let current = melodi::national_workbook(poll)?;
        poll.download(current)
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets_where(bytes, |name| formats::fold(name) != "metadonnees")?;
        let layouts = [history::COLUMNS, departments::COLUMNS, melodi::COLUMNS];
        let reading = match Table::require_one_of(&sheets, &layouts)? {
            (0, table) => history::read(table)?,
            (1, table) => departments::read(table)?,
            _ => melodi::read(&sheets)?,
        };
        ensure_daily(&reading.observations)?;
        Ok(reading)
    }
}
