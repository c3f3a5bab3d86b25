//! INSEE: deaths in France by the day on which they occurred.

mod departments;
mod history;
mod melodi;
#[cfg(test)]
mod tests;

use anyhow::Result;

use crate::formats::{self, Table};
use crate::sources::poll::download_archive;
use crate::sources::support::observations::ensure_daily;
use crate::sources::{Poll, Publisher, Reading};

/// With its overseas departments.
const FRANCE: &str = "FR";

/// The reader of France's daily deaths.
pub struct Insee;

impl Publisher for Insee {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        download_archive(poll, "history")?;
        poll.at_address("catalogue", &mut |poll, catalogue| {
            let current = melodi::national_workbook(poll, catalogue)?;
            poll.download(current)
        })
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

    fn version(&self) -> u32 {
        2
    }
}
