//! The versions that corrections for late reports are learned from, and the corrections.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::{SeriesId, Store, Timestamp};
use crate::domain::{CalendarPeriod, Period, SourceId, Week};
use crate::models::nowcast::{Nowcast, Versions};

impl Store {
    /// On how many different days a source's stored releases came out.
    pub fn release_days(&self, source: &SourceId) -> Result<usize> {
        let sql = "SELECT count(DISTINCT substr(released_at, 1, 10)) FROM raw_release
                   WHERE source = ?1 AND state = 'stored'";
        Ok(self.db.query_row(sql, [source], |row| row.get::<_, u32>(0))? as usize)
    }

    /// The day of the last release that changed a series from `first` on.
    pub fn last_released(&self, series: SeriesId, first: Week) -> Result<Option<NaiveDate>> {
        let sql =
            "SELECT max(r.released_at) FROM observation o JOIN raw_release r ON r.id = o.release_id
                   WHERE o.series_id = ?1 AND o.period >= ?2";
        let times =
            self.rows(sql, params![series, first], |row| row.get::<_, Option<Timestamp>>(0))?;
        Ok(times.into_iter().flatten().next().map(|time| time.0.date_naive()))
    }

    /// From `first` on, or else from the series' start.
    pub fn versions<P: CalendarPeriod + Into<Period>>(
        &self,
        series: SeriesId,
        first: Option<P>,
    ) -> Result<Versions<P>> {
        let mut versions = Versions::default();
        self.rows(
            "SELECT o.period, r.released_at, o.value
             FROM observation o JOIN raw_release r ON r.id = o.release_id
             WHERE o.series_id = ?1 AND o.period >= ifnull(?2, '')
             ORDER BY o.period, r.released_at, r.id",
            params![series, first.map(P::into)],
            |row| {
                let period = P::at_index(row.get::<_, Period>(0)?.index());
                versions.add(period, row.get::<_, Timestamp>(1)?.0.date_naive(), row.get(2)?);
                Ok(())
            },
        )?;
        Ok(versions)
    }

    pub fn add_nowcasts(
        &self,
        series: SeriesId,
        nowcasts: BTreeMap<impl Into<Period>, Nowcast>,
    ) -> Result<()> {
        for (period, Nowcast { deaths, interval, precedents }) in nowcasts {
            self.execute(
                "INSERT INTO late_report VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                params![
                    series,
                    period.into(),
                    deaths,
                    interval.lower,
                    interval.upper,
                    precedents as i64
                ],
            )?;
        }
        Ok(())
    }
}
