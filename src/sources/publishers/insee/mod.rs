//! INSEE: deaths in France by the day on which they occurred.

mod departments;
mod history;
mod melodi;
#[cfg(test)]
mod tests;

use anyhow::Result;

use crate::formats::{self, Table};
use crate::sources::support::observations::ensure_daily;
use crate::sources::{Download, Publisher, Reading, Visit};

/// With its overseas departments.
const FRANCE: &str = "FR";
/// The history is final, so it is fetched once.
const FOR_GOOD_DAYS: u32 = 36_500;

pub struct Insee;

impl Publisher for Insee {
    fn collect(&self, visit: &mut dyn Visit) -> Result<()> {
        if !visit.checked_within("history", FOR_GOOD_DAYS) {
            // The visit reports a failed download; the current file is still wanted.
            drop(visit.download(Download::web("history", visit.address("history")?)));
        }
        let current = melodi::national_workbook(visit)?;
        visit.download(current)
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
