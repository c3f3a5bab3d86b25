//! Destatis: deaths in Germany and its states, by week and by day.

mod flat;
mod labels;
#[cfg(test)]
mod tests;
mod wide;

use anyhow::Result;

use crate::formats::{self, Table};
use crate::sources::poll::{download_named, download_side_file};
use crate::sources::{Poll, Precedence, Publisher, Reading};

/// The workbook of final years changes once a year.
const FINAL_YEARS_DAYS: u32 = 30;

/// The reader of Germany's weekly and daily deaths.
pub struct Destatis;

impl Publisher for Destatis {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        if !poll.checked_within("final", FINAL_YEARS_DAYS) {
            download_side_file(poll, "final")?;
        }
        download_named(poll, "current")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets_where(bytes, |name| !name.contains("Monate"))?;
        // Today's workbook also lays its figures out for the eye. The flat sheets alone are read.
        let flat: Vec<Table> = sheets.iter().filter_map(flat::find).collect();
        if !flat.is_empty() {
            return Ok(Reading::new("statistischer-bericht", flat::read(&flat)?));
        }
        let figures = wide::read(&sheets)?;
        if figures.is_empty() {
            // This fails, naming the row that is most like today's header.
            Table::require(&sheets, flat::COLUMNS)?;
        }
        Ok(Reading { precedence: Precedence::Filler, ..Reading::new("sonderauswertung", figures) })
    }

    fn version(&self) -> u32 {
        2
    }
}
