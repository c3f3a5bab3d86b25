//! The earlier counts that a table by date of report brings with it.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::Period;
use crate::normalize::Reports;
use crate::store::{ReleaseId, SeriesId};

impl IntakeTables<'_> {
    /// As the releases before one give them, or else as all do. A later release stands.
    pub fn reports(&self, series: SeriesId, before: Option<ReleaseId>) -> Result<Reports> {
        let mut reports = Reports::new();
        self.store.rows(
            "SELECT period, reported_on, value
             FROM reported_count c JOIN raw_release r ON r.id = c.release_id
             WHERE series_id = ?1 AND (?2 ISNULL OR
                   (r.released_at, r.id) < (SELECT released_at, id FROM raw_release WHERE id = ?2))
             ORDER BY r.released_at, r.id",
            params![series, before],
            |row| {
                let day = row.get::<_, Period>(1)?.first_day();
                reports.entry(row.get(0)?).or_default().insert(day, row.get(2)?);
                Ok(())
            },
        )?;
        Ok(reports)
    }

    /// Each file repeats most of the last, so a release keeps only what the earlier ones lack. Says
    /// whether its part has changed, in which case the later releases must be read again.
    pub fn replace_reports(
        &self,
        release: ReleaseId,
        all: &[(SeriesId, &Reports)],
    ) -> Result<bool> {
        let old = self.store.rows(
            "DELETE FROM reported_count WHERE release_id = ?1
             RETURNING series_id, period, reported_on, value",
            [release],
            |row| {
                Ok(((row.get(0)?, row.get(1)?, row.get::<_, Period>(2)?.first_day()), row.get(3)?))
            },
        )?;
        let mut new = BTreeMap::<(SeriesId, Period, NaiveDate), f64>::new();
        for (series, reports) in all {
            let earlier = self.reports(*series, Some(release))?;
            for (period, counts) in *reports {
                let is_new = |it: &(&NaiveDate, &f64)| {
                    earlier.get(period).and_then(|all| all.get(it.0)) != Some(it.1)
                };
                new.extend(
                    counts.iter().filter(is_new).map(|it| ((*series, *period, *it.0), *it.1)),
                );
            }
        }
        for ((series, period, day), value) in &new {
            self.store.execute(
                "INSERT INTO reported_count VALUES (?1, ?2, ?3, ?4, ?5)",
                params![series, period, Period::Day(*day), release, value],
            )?;
        }
        Ok(BTreeMap::from_iter(old) != new)
    }
}
