//! Versions of figures. A revision adds a row; it overwrites nothing.

use anyhow::Result;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{Period, SourceId, Week};
use crate::sources::Precedence;
use crate::store::{ReleaseId, SeriesId};

/// What a release says of one period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Version {
    pub period: Period,
    /// `None` where the publisher has withdrawn the figure.
    pub value: Option<f64>,
    pub provisional: bool,
    pub precedence: Precedence,
}

/// A version with its place among the releases.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StoredVersion {
    pub version: Version,
    pub release: ReleaseId,
    /// The release of the period's next version.
    pub superseded_by: Option<ReleaseId>,
}

/// One change to the stored versions of a series.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edit {
    Put(StoredVersion),
    Remove(Period, ReleaseId),
}

impl IntakeTables<'_> {
    /// Every version of the periods from `first` on, in order of period.
    pub fn stored_versions(&self, series: SeriesId, first: Period) -> Result<Vec<StoredVersion>> {
        self.store.rows(
            "SELECT period, value, provisional, precedence, release_id, superseded_by
             FROM observation WHERE series_id = ?1 AND period >= ?2 ORDER BY period",
            params![series, first],
            |row| {
                let precedence = match row.get(3)? {
                    0 => Precedence::LastResort,
                    1 => Precedence::Filler,
                    _ => Precedence::Main,
                };
                let (period, value, provisional) = (row.get(0)?, row.get(1)?, row.get(2)?);
                let version = Version { period, value, provisional, precedence };
                Ok(StoredVersion { version, release: row.get(4)?, superseded_by: row.get(5)? })
            },
        )
    }

    pub fn edit_versions(&self, series: SeriesId, edits: &[Edit]) -> Result<()> {
        if edits.is_empty() {
            return Ok(());
        }
        let mut put = self.store.db.prepare_cached(
            "INSERT OR REPLACE INTO observation
                 (series_id, period, release_id, value, provisional, precedence, superseded_by)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
        )?;
        let mut remove = self.store.db.prepare_cached(
            "DELETE FROM observation WHERE series_id = ?1 AND period = ?2 AND release_id = ?3",
        )?;
        for edit in edits {
            match *edit {
                Edit::Put(StoredVersion { version, release, superseded_by: next }) => {
                    let Version { period, value, provisional, precedence } = version;
                    let precedence = precedence as u8;
                    put.execute(params![
                        series,
                        period,
                        release,
                        value,
                        provisional,
                        precedence,
                        next
                    ])?
                }
                Edit::Remove(period, release) => {
                    remove.execute(params![series, period, release])?
                }
            };
        }
        self.note_change(series)
    }

    /// The weeks after `week` for which a source has a count above zero, in order.
    pub fn weeks_counted_after(&self, source: &SourceId, week: Week) -> Result<Vec<Week>> {
        let sql = "SELECT DISTINCT period FROM series s
                   CROSS JOIN observation o ON o.series_id = s.id AND o.period > ?2
                   WHERE s.source = ?1 AND s.grain = 'week' AND s.measure <> 'temperature'
                     AND o.value > 0 ORDER BY period";
        self.store.rows(sql, params![source, week], |row| row.get(0))
    }

    /// Takes back the versions of a source's newest releases.
    pub(in crate::store) fn rewind(&self, source: &SourceId, newest: &[ReleaseId]) -> Result<()> {
        let ids = serde_json::to_string(&newest.iter().map(|id| id.0).collect::<Vec<_>>())?;
        let all = self
            .store
            .rows("SELECT id FROM series WHERE source = ?1", [source], |row| row.get(0))?;
        for series in all {
            let removed = self.store.execute(
                "DELETE FROM observation
                 WHERE series_id = ?1 AND release_id IN (SELECT value FROM json_each(?2))",
                params![series, ids],
            )?;
            if removed > 0 {
                self.store.execute(
                    "UPDATE observation SET superseded_by = NULL
                     WHERE series_id = ?1 AND superseded_by IN (SELECT value FROM json_each(?2))",
                    params![series, ids],
                )?;
                self.note_change(series)?;
            }
        }
        Ok(())
    }

    fn note_change(&self, series: SeriesId) -> Result<()> {
        self.store
            .execute(
                "UPDATE series SET revision = revision + 1, last_period = (
                 SELECT max(period) FROM observation
                 WHERE series_id = ?1 AND superseded_by IS NULL AND value IS NOT NULL)
             WHERE id = ?1",
                [series],
            )
            .map(drop)
    }
}
