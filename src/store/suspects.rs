//! Counts that are kept out of fits and sums.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use rusqlite::params;

use super::{SeriesId, Store};
use crate::domain::{SourceId, Week};

/// With the reason for each.
pub type Suspects = BTreeMap<(SeriesId, Week), String>;

impl Store {
    pub fn suspect_weeks(&self, series: SeriesId) -> Result<BTreeSet<Week>> {
        let sql = "SELECT week FROM suspect WHERE series_id = ?1";
        Ok(self.rows(sql, [series], |row| row.get(0))?.into_iter().collect())
    }

    /// The weeks that a series' pipeline calls provisional, or that have a nowcast, begin here.
    pub fn filling_from(&self, series: SeriesId) -> Result<Option<Week>> {
        let sql = "SELECT min(week) FROM (SELECT provisional_from AS week FROM series WHERE id = ?1
                                          UNION SELECT week FROM late_report WHERE series_id = ?1)";
        Ok(self.db.prepare_cached(sql)?.query_row([series], |row| row.get(0))?)
    }

    /// Returns those that there were.
    pub fn replace_suspects(&self, source: &SourceId, suspects: &Suspects) -> Result<Suspects> {
        let before = self.rows(
            "DELETE FROM suspect WHERE series_id IN (SELECT id FROM series WHERE source = ?1)
             RETURNING series_id, week, reason",
            [source],
            |row| Ok(((row.get(0)?, row.get(1)?), row.get(2)?)),
        )?;
        for ((series, week), reason) in suspects {
            self.execute("INSERT INTO suspect VALUES (?1, ?2, ?3)", params![series, week, reason])?;
        }
        Ok(before.into_iter().collect())
    }
}
