//! The weeks that the audit finds far above earlier years.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::AlertTables;
use crate::audit::Standout;
use crate::domain::{Period, SeriesKey, SourceId, Week};
use crate::store::SeriesId;
use crate::store::columns::stratum;

impl AlertTables<'_> {
    /// A week that stood out before keeps the day on which it was first found.
    pub fn replace_standouts(
        &self,
        source: &SourceId,
        standouts: &[(SeriesId, Standout)],
        today: NaiveDate,
    ) -> Result<()> {
        let before = self.store.rows(
            "DELETE FROM standout WHERE series_id IN (SELECT id FROM series WHERE source = ?1)
             RETURNING series_id, week, found_on",
            [source],
            |row| Ok(((row.get(0)?, row.get(1)?), row.get(2)?)),
        )?;
        let before: BTreeMap<(SeriesId, Week), Period> = before.into_iter().collect();
        for (series, Standout { week, deaths, usual }) in standouts {
            let found_on = before.get(&(*series, *week)).copied().unwrap_or(Period::Day(today));
            self.store.execute(
                "INSERT INTO standout VALUES (?1, ?2, ?3, ?4, ?5)",
                params![series, week, deaths, usual, found_on],
            )?;
        }
        Ok(())
    }

    /// Those first found on a day or later, the highest first.
    pub fn standouts_since(&self, day: NaiveDate) -> Result<Vec<(SeriesKey, Standout)>> {
        let sql = "SELECT * FROM standout CROSS JOIN series ON id = series_id WHERE found_on >= ?1
                   ORDER BY deaths / usual DESC";
        self.store.rows(sql, [Period::Day(day)], |row| {
            let standout = Standout {
                week: row.get("week")?,
                deaths: row.get("deaths")?,
                usual: row.get("usual")?,
            };
            Ok((SeriesKey { source: row.get("source")?, stratum: stratum(row)? }, standout))
        })
    }
}
