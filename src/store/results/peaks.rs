//! Taut strings and their epidemics.

use std::collections::HashMap;

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::params;

use super::ResultTables;
use super::fits::json_object;
use crate::domain::{Period, SourceId, Timeline};
use crate::models::Refusal;
use crate::models::peaks::Analysis;
use crate::store::{SeriesId, Timestamp};

/// Which series was searched for peaks, and with what input.
#[derive(Debug)]
pub struct PeakRecord {
    pub series: SeriesId,
    pub settings: String,
    pub input_fingerprint: String,
    pub observed: Timeline<NaiveDate>,
}

impl ResultTables<'_> {
    /// The input fingerprint of each series of a source that has been analysed.
    pub fn peak_fingerprints(&self, source: &SourceId) -> Result<HashMap<SeriesId, String>> {
        let sql = "SELECT series_id, input_digest
                   FROM series s JOIN peak_analysis a ON a.series_id = s.id WHERE s.source = ?1";
        Ok(self
            .store
            .rows(sql, [source], |row| Ok((row.get(0)?, row.get(1)?)))?
            .into_iter()
            .collect())
    }

    pub fn remove_peaks(&self, series: SeriesId) -> Result<()> {
        self.store.execute("DELETE FROM peak_analysis WHERE series_id = ?1", [series]).map(drop)
    }

    pub fn replace_peaks(
        &self,
        record: &PeakRecord,
        outcome: &Result<Analysis<NaiveDate>, Refusal>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let PeakRecord { series, settings, input_fingerprint, observed } = record;
        let refusal = outcome.as_ref().err();
        self.remove_peaks(*series)?;
        self.store.execute(
            "INSERT INTO peak_analysis VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![
                series,
                settings,
                input_fingerprint,
                refusal.map(Refusal::code),
                refusal.map(Refusal::to_string),
                json_object(outcome.as_ref().map_or(&[], |it| &it.diagnostics)),
                Timestamp(now),
            ],
        )?;
        let Ok(Analysis { fit, epidemics, .. }) = outcome else { return Ok(()) };
        let mut insert =
            self.store.db.prepare_cached("INSERT INTO peak_fit VALUES (?1, ?2, ?3, ?4)")?;
        for (date, fit) in fit.iter() {
            insert.execute(params![series, Period::Day(date), observed.get(date), fit])?;
        }
        for it in epidemics {
            self.store.execute(
                "INSERT INTO epidemic VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)",
                params![
                    series,
                    Period::Day(it.start),
                    Period::Day(it.peak),
                    Period::Day(it.end),
                    it.height,
                    it.deaths,
                    it.excess,
                    it.start_level,
                    it.end_level,
                    it.complete,
                ],
            )?;
        }
        Ok(())
    }
}
