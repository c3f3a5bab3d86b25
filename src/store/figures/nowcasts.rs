//! The versions that corrections for late reports are learned from, and the corrections.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::FigureTables;
use crate::domain::{CalendarPeriod, Period, ReleaseDates, SourceId};
use crate::models::nowcast::{Nowcast, Versions};
use crate::store::{SeriesId, Timestamp};

fn day_in(row: &rusqlite::Row<'_>, column: usize) -> rusqlite::Result<Option<NaiveDate>> {
    Ok(row.get::<_, Option<Period>>(column)?.map(Period::first_day))
}

impl FigureTables<'_> {
    /// On how many different days a source's stored releases came out.
    pub fn release_days(&self, source: &SourceId) -> Result<usize> {
        let sql = "SELECT count(DISTINCT substr(released_at, 1, 10)) FROM raw_release
                   WHERE source = ?1 AND state = 'stored'";
        Ok(self.store.db.query_row(sql, [source], |row| row.get::<_, u32>(0))? as usize)
    }

    /// The last release that changed a series from `first` on: the day on which it arrived, and the
    /// date that it states.
    pub fn last_released(
        &self,
        series: SeriesId,
        first: Period,
    ) -> Result<Option<(NaiveDate, Option<NaiveDate>)>> {
        let sql = "SELECT r.released_at, r.as_of
                   FROM observation o JOIN raw_release r ON r.id = o.release_id
                   WHERE o.series_id = ?1 AND o.period >= ?2
                   ORDER BY date(r.released_at) DESC, r.deaths_end DESC, r.id DESC LIMIT 1";
        let last = self.store.rows(sql, params![series, first], |row| {
            Ok((row.get::<_, Timestamp>(0)?.0.date_naive(), day_in(row, 1)?))
        });
        Ok(last?.pop())
    }

    /// Whether any of a source's tables gave counts by date of report.
    pub fn has_reports(&self, source: &SourceId) -> Result<bool> {
        let sql =
            "SELECT 1 FROM series s JOIN reported_count ON series_id = s.id WHERE source = ?1";
        Ok(self.store.db.prepare_cached(sql)?.exists([source])?)
    }

    /// The versions by which reports can be followed as they came in. What is news goes by arrival.
    pub fn reported_versions<P: CalendarPeriod>(
        &self,
        series: SeriesId,
        first: Option<P>,
    ) -> Result<Versions<P>> {
        let reports = self.store.intake().reports(series, None)?.into_iter();
        let reports = reports.filter_map(|(period, counts)| Some((period.as_kind::<P>()?, counts)));
        Ok(self.versions(series, first)?.with_reports(reports.filter(|it| Some(it.0) >= first)))
    }

    /// From `first` on, or else from the series' start.
    pub fn versions<P: CalendarPeriod>(
        &self,
        series: SeriesId,
        first: Option<P>,
    ) -> Result<Versions<P>> {
        let mut versions = Versions::default();
        self.store.rows(
            "SELECT o.period, r.released_at, o.value
             FROM observation o JOIN raw_release r ON r.id = o.release_id
             WHERE o.series_id = ?1 AND o.period >= ifnull(?2, '')
             ORDER BY o.period, r.released_at, r.id",
            params![series, first.map(Period::of)],
            |row| {
                let period = P::at_index(row.get::<_, Period>(0)?.index());
                versions.add(period, row.get::<_, Timestamp>(1)?.0.date_naive(), row.get(2)?);
                Ok(())
            },
        )?;
        // Of several releases on one day, the one with the newest deaths comes last, and so counts.
        self.store.rows(
            "SELECT released_at, as_of, deaths_end, manifest ->> 'not_before', stored_late_on
             FROM raw_release
             WHERE id IN (SELECT release_id FROM observation
                          WHERE series_id = ?1 AND period >= ifnull(?2, ''))
             ORDER BY deaths_end, id",
            params![series, first.map(Period::of)],
            |row| {
                let (stated, deaths_end, not_before) =
                    (day_in(row, 1)?, day_in(row, 2)?, day_in(row, 3)?);
                let arrived = row.get::<_, Timestamp>(0)?.0.date_naive();
                versions.date(arrived, ReleaseDates { stated, deaths_end, not_before });
                day_in(row, 4)?.into_iter().for_each(|stored| versions.hold_up(arrived, stored));
                Ok(())
            },
        )?;
        Ok(versions)
    }

    pub fn add_nowcasts(
        &self,
        series: SeriesId,
        nowcasts: BTreeMap<impl CalendarPeriod, Nowcast>,
    ) -> Result<()> {
        for (period, Nowcast { deaths, interval, precedents }) in nowcasts {
            self.store.execute(
                "INSERT INTO late_report VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
                params![
                    series,
                    Period::of(period),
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
