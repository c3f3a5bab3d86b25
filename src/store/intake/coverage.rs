//! Which series each release speaks for. Releases that speak for the same ones share a row.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{Period, SourceId};
use crate::store::columns::Json;
use crate::store::{ReleaseId, SeriesId};

/// The series that a stored release speaks for, each from its first period.
pub type Coverage = BTreeMap<SeriesId, Period>;

/// A coverage as it is stored: the ids of the series, by first period.
type ByFirstPeriod = BTreeMap<String, Vec<SeriesId>>;

impl IntakeTables<'_> {
    pub fn coverage(&self, release: ReleaseId) -> Result<Coverage> {
        let sql = "SELECT series FROM raw_release r JOIN coverage c ON c.id = r.coverage_id
                   WHERE r.id = ?1";
        let stored = self.store.rows(sql, [release], |row| row.get::<_, Json<ByFirstPeriod>>(0))?;
        let mut coverage = Coverage::new();
        for (first, series) in stored.into_iter().flat_map(|json| json.0) {
            let first: Period = first.parse()?;
            coverage.extend(series.into_iter().map(|id| (id, first)));
        }
        Ok(coverage)
    }

    pub fn replace_coverage(&self, release: ReleaseId, coverage: &Coverage) -> Result<()> {
        let mut stored = ByFirstPeriod::new();
        for (series, first) in coverage {
            stored.entry(first.to_string()).or_default().push(*series);
        }
        let stored = Json(stored);
        self.store.execute(
            "INSERT INTO coverage (series) SELECT ?1
             WHERE NOT EXISTS (SELECT 1 FROM coverage WHERE series = ?1)",
            [&stored],
        )?;
        self.store.execute(
            "UPDATE raw_release SET coverage_id = (SELECT id FROM coverage WHERE series = ?2)
             WHERE id = ?1",
            params![release, stored],
        )?;
        let unused = "DELETE FROM coverage
                      WHERE id NOT IN (SELECT coverage_id FROM raw_release WHERE coverage_id NOT NULL)";
        self.store.execute(unused, []).map(drop)
    }

    /// Gives each weekly series of a source the week's end of the last release that covers it.
    pub fn update_week_ends(&self, source: &SourceId) -> Result<()> {
        // With max(), SQLite takes the other columns from the row that has the maximum.
        self.store
            .execute(
                "WITH newest_of_coverage AS (
                 SELECT coverage_id, days_after_sunday AS days,
                        max(released_at || printf('%020d', id)) AS place
                 FROM raw_release WHERE source = ?1 AND days_after_sunday IS NOT NULL
                 GROUP BY coverage_id),
             newest AS (
                 SELECT covered.value AS id, days, max(place)
                 FROM newest_of_coverage JOIN coverage c ON c.id = coverage_id,
                      json_each(c.series) AS period, json_each(period.value) AS covered
                 GROUP BY 1)
             UPDATE series SET days_after_sunday = newest.days, revision = revision + 1 FROM newest
             WHERE series.id = newest.id AND grain = 'week' AND days_after_sunday <> newest.days",
                [source],
            )
            .map(drop)
    }
}
