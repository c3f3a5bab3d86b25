//! Versions of figures. A revision adds a row; it overwrites nothing.

use anyhow::Result;
use rusqlite::params;

use super::{ReleaseId, SeriesId, Store};
use crate::domain::{Period, SourceId, WeekEnd};
use crate::sources::Precedence;

/// What a release says of one period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Version {
    pub period: Period,
    /// `None` where the publisher has withdrawn the figure.
    pub value: Option<f64>,
    pub provisional: bool,
    pub precedence: Precedence,
}

/// The latest version of one period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StoredVersion {
    pub version: Version,
    pub release: ReleaseId,
}

impl Store {
    /// The latest versions from `first` to `last`, in order.
    pub fn cells(
        &self,
        series: SeriesId,
        first: Period,
        last: Period,
    ) -> Result<Vec<StoredVersion>> {
        self.rows(
            "SELECT period, value, provisional, precedence, release_id FROM observation
             WHERE series_id = ?1 AND period BETWEEN ?2 AND ?3 AND superseded_by IS NULL
             ORDER BY period",
            params![series, first, last],
            |row| {
                let precedence = match row.get(3)? {
                    0 => Precedence::LastResort,
                    1 => Precedence::Filler,
                    _ => Precedence::Main,
                };
                let (period, value, provisional) = (row.get(0)?, row.get(1)?, row.get(2)?);
                let version = Version { period, value, provisional, precedence };
                Ok(StoredVersion { version, release: row.get(4)? })
            },
        )
    }

    /// Adds versions, each with the release of the version that it follows, if any.
    pub fn add_versions(
        &self,
        series: SeriesId,
        release: ReleaseId,
        versions: &[(Version, Option<ReleaseId>)],
    ) -> Result<()> {
        if versions.is_empty() {
            return Ok(());
        }
        let mut supersede = self.db.prepare_cached(
            "UPDATE observation SET superseded_by = ?4
             WHERE series_id = ?1 AND period = ?2 AND release_id = ?3",
        )?;
        let mut insert = self.db.prepare_cached(
            "INSERT INTO observation (series_id, period, release_id, value, provisional, precedence)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
        )?;
        for (Version { period, value, provisional, precedence }, follows) in versions {
            if let Some(earlier) = follows {
                supersede.execute(params![series, period, earlier, release])?;
            }
            insert.execute(params![
                series,
                period,
                release,
                value,
                provisional,
                *precedence as u8
            ])?;
        }
        self.note_change(series)
    }

    pub fn set_week_end(&self, series: SeriesId, week_end: WeekEnd) -> Result<()> {
        let sql = "UPDATE series SET days_after_sunday = ?2 WHERE id = ?1";
        self.execute(sql, params![series, week_end.days_after_sunday()]).map(drop)
    }

    /// Takes back the versions of a source's newest releases, so that an older one can go in
    /// before them. The caller applies them again in the same transaction.
    pub fn rewind(&self, source: &SourceId, newest: &[ReleaseId]) -> Result<()> {
        if newest.is_empty() {
            return Ok(());
        }
        let ids = serde_json::to_string(&newest.iter().map(|id| id.0).collect::<Vec<_>>())?;
        let all =
            self.rows("SELECT id FROM series WHERE source = ?1", [source], |row| row.get(0))?;
        for series in all {
            let removed = self.execute(
                "DELETE FROM observation
                 WHERE series_id = ?1 AND release_id IN (SELECT value FROM json_each(?2))",
                params![series, ids],
            )?;
            if removed > 0 {
                self.execute(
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
        self.execute(
            "UPDATE series SET revision = revision + 1, last_period = (
                 SELECT max(period) FROM observation
                 WHERE series_id = ?1 AND superseded_by IS NULL AND value IS NOT NULL)
             WHERE id = ?1",
            [series],
        )
        .map(drop)
    }
}
