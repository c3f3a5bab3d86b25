//! The catalogue of series, and their latest values.

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::FigureTables;
use crate::config::Pipeline;
use crate::domain::{
    CalendarPeriod, Grain, Measure, Period, SeriesKey, SourceId, Stratum, Timeline, Week, WeekEnd,
    WeekSpan,
};
use crate::store::columns::{row_id, stratum};

row_id!(SeriesId);

/// A series in the catalogue, without its values.
#[derive(Debug, Clone)]
pub struct StoredSeries {
    pub id: SeriesId,
    pub key: SeriesKey,
    pub week_end: WeekEnd,
    pub first: Period,
    pub last: Period,
    pub provisional_from: Option<Period>,
    pub population: Option<SeriesId>,
}

impl StoredSeries {
    /// From its oldest week to its newest.
    pub fn weeks(&self) -> WeekSpan {
        WeekSpan { first: self.first.week(), last: self.last.week() }
    }
}

impl FigureTables<'_> {
    /// The monthly deaths of a source that is not history, unless the same series' weeks reach as far.
    pub fn current_monthly_series(&self, pipeline: &Pipeline) -> Result<Vec<StoredSeries>> {
        let of_grain = |grain| self.series(Some(&pipeline.name), Measure::Deaths, grain);
        let mut monthly = if pipeline.history { Vec::new() } else { of_grain(Grain::Month)? };
        let weekly = if monthly.is_empty() { Vec::new() } else { of_grain(Grain::Week)? };
        monthly.retain(|months| {
            !weekly
                .iter()
                .any(|it| it.key == months.key && it.last.last_day() >= months.last.first_day())
        });
        Ok(monthly)
    }

    /// The series that have values, of one source or of all, ordered by source and stratum.
    pub fn series(
        &self,
        source: Option<&SourceId>,
        measure: Measure,
        grain: Grain,
    ) -> Result<Vec<StoredSeries>> {
        // Only a plain comparison lets SQLite use its index on the source.
        let of_source = if source.is_some() { "source = ?1" } else { "?1 IS NULL" };
        let mut series = self.store.rows(
            &format!(
                "SELECT *, coalesce((SELECT period FROM observation
                                     WHERE series_id = id AND superseded_by IS NULL AND value NOT NULL
                                     ORDER BY period LIMIT 1), last_period) AS first_period
                 FROM series
                 WHERE {of_source} AND measure = ?2 AND grain = ?3 AND last_period IS NOT NULL"
            ),
            params![source, measure, grain],
            |row| {
                Ok(StoredSeries {
                    id: row.get("id")?,
                    key: SeriesKey { source: row.get("source")?, stratum: stratum(row)? },
                    week_end: WeekEnd::from_days_after_sunday(row.get("days_after_sunday")?),
                    first: row.get("first_period")?,
                    last: row.get("last_period")?,
                    provisional_from: row.get("provisional_from")?,
                    population: row.get("population_id")?,
                })
            },
        )?;
        series.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(series)
    }

    pub fn find_series(
        &self,
        key: &SeriesKey,
        measure: Measure,
        grain: Grain,
    ) -> Result<Option<SeriesId>> {
        let Stratum { area, sex, age } = &key.stratum;
        let sql = "SELECT id FROM series
                   WHERE (source, measure, grain, area, sex, age) = (?1, ?2, ?3, ?4, ?5, ?6)";
        let identity = params![key.source, measure, grain, area, sex, age];
        Ok(self.store.rows(sql, identity, |row| row.get(0))?.pop())
    }

    /// Adds the series if it is new.
    pub fn series_id(&self, key: &SeriesKey, measure: Measure, grain: Grain) -> Result<SeriesId> {
        if let Some(id) = self.find_series(key, measure, grain)? {
            return Ok(id);
        }
        let Stratum { area, sex, age } = &key.stratum;
        let identity = params![key.source, measure, grain, area, sex, age];
        self.store.execute(
            "INSERT OR IGNORE INTO area (code, name, country) VALUES (?1, ?2, ?3)",
            params![area, area.name(), area.country()],
        )?;
        self.store.execute(
            "INSERT INTO series (source, measure, grain, area, sex, age)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            identity,
        )?;
        Ok(SeriesId(self.store.db.last_insert_rowid()))
    }

    pub fn newest_week(&self, source: &SourceId) -> Result<Option<Week>> {
        Ok(self.store.operations().newest_figures(source)?.map(|(week, _)| week))
    }

    pub fn weekly_values(&self, series: SeriesId) -> Result<Timeline<Week>> {
        self.values(series)
    }

    pub fn daily_values(&self, series: SeriesId) -> Result<Timeline<NaiveDate>> {
        self.values(series)
    }

    pub fn values<P: CalendarPeriod>(&self, series: SeriesId) -> Result<Timeline<P>> {
        let values = self.store.rows(
            "SELECT period, value FROM observation
             WHERE series_id = ?1 AND superseded_by IS NULL AND value IS NOT NULL",
            [series],
            |row| Ok((P::at_index(row.get::<_, Period>(0)?.index()), row.get(1)?)),
        )?;
        Ok(values.into_iter().collect())
    }
}
