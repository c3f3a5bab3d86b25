//! What ties sources together: headlines, splices and whose population a series uses.

use std::collections::BTreeSet;

use anyhow::Result;
use rusqlite::params;

use super::FigureTables;
use crate::domain::{Area, Period, SourceId, WeekSpan};
use crate::store::SeriesId;

/// The source that speaks for an area, and why it was chosen.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Headline {
    pub area: Area,
    pub source: SourceId,
    pub reason: String,
}

/// How a series compared with the one offered to fill its holes.
#[derive(Debug, Clone, PartialEq)]
pub struct Splice {
    pub series: SeriesId,
    pub donor: SeriesId,
    /// From the first hole that the donor can fill to the last.
    pub span: WeekSpan,
    pub weeks: u32,
    pub overlap_weeks: u32,
    pub difference_percent: Option<f64>,
    pub accepted: bool,
}

impl FigureTables<'_> {
    pub fn headlines(&self) -> Result<Vec<Headline>> {
        self.store.rows("SELECT area, source, reason FROM headline ORDER BY area", [], |row| {
            Ok(Headline { area: row.get(0)?, source: row.get(1)?, reason: row.get(2)? })
        })
    }

    pub fn replace_headlines(&self, headlines: &[Headline]) -> Result<()> {
        self.store.execute("DELETE FROM headline", [])?;
        for Headline { area, source, reason } in headlines {
            self.store.execute(
                "INSERT INTO headline VALUES (?1, ?2, ?3)",
                params![area, source, reason],
            )?;
        }
        Ok(())
    }

    /// The series that may fill this one's holes.
    pub fn accepted_donor(&self, series: SeriesId) -> Result<Option<SeriesId>> {
        let sql = "SELECT donor_id FROM splice WHERE series_id = ?1 AND accepted";
        Ok(self.store.rows(sql, [series], |row| row.get(0))?.pop())
    }

    pub fn replace_splices(&self, splices: &[Splice]) -> Result<()> {
        self.store.execute("DELETE FROM splice", [])?;
        for it in splices {
            self.store.execute(
                "INSERT OR REPLACE INTO splice VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                params![
                    it.series,
                    it.donor,
                    it.span.first,
                    it.span.last,
                    it.weeks,
                    it.overlap_weeks,
                    it.difference_percent,
                    it.accepted
                ],
            )?;
        }
        Ok(())
    }

    /// The areas of which a source is the headline.
    pub fn areas_headlined_by(&self, source: &SourceId) -> Result<BTreeSet<Area>> {
        let sql = "SELECT area FROM headline WHERE source = ?1";
        Ok(self.store.rows(sql, [source], |row| row.get(0))?.into_iter().collect())
    }

    /// Undoes [`Self::describe_series`] for every series.
    pub fn clear_descriptions(&self) -> Result<()> {
        let sql = "UPDATE series SET population_id = NULL, provisional_from = NULL
                   WHERE population_id IS NOT NULL OR provisional_from IS NOT NULL";
        self.store.execute(sql, []).map(drop)
    }

    pub fn describe_series(
        &self,
        series: SeriesId,
        population: Option<SeriesId>,
        provisional_from: Option<Period>,
    ) -> Result<()> {
        let sql = "UPDATE series SET population_id = ?2, provisional_from = ?3 WHERE id = ?1";
        self.store.execute(sql, params![series, population, provisional_from]).map(drop)
    }
}
