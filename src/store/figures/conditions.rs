//! The temperature and the influenza under which a series' deaths happened.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};
use rusqlite::params;

use super::FigureTables;
use crate::config::{Config, Pipeline};
use crate::domain::{Area, Grain, Period, SeriesKey, SourceId, Timeline, Week, WeekEnd};
use crate::plausibility::temperature;
use crate::store::Timestamp;

/// Daily means, in °C.
#[derive(Debug, Clone, PartialEq)]
pub struct Temperatures {
    pub source: SourceId,
    pub days: Timeline<NaiveDate>,
    /// The first day that comes from a forecast. All later ones do too.
    pub forecast_from: Option<NaiveDate>,
    /// Why some days are left out. A file of a few days cannot be held against its past until now.
    pub doubts: Vec<String>,
}

/// An indicator of influenza, on a scale of its own. A week without a value is unknown, not zero.
#[derive(Debug, Clone, PartialEq)]
pub struct Influenza {
    pub source: SourceId,
    /// `ili_plus`, `ari_plus`, `positivity` or `own`.
    pub indicator: String,
    pub weeks: Timeline<Week>,
}

impl FigureTables<'_> {
    /// The series' own source if it has temperatures for the area, or else `weather` if that has.
    /// Sources are never spliced.
    pub fn temperature_source(&self, deaths: &SeriesKey) -> Result<Option<SourceId>> {
        let mut any = self
            .store
            .db
            .prepare_cached("SELECT 1 FROM temperatures WHERE source = ?1 AND area = ?2")?;
        for source in [deaths.source.clone(), SourceId::weather()] {
            if any.exists(params![source, deaths.stratum.area])? {
                return Ok(Some(source));
            }
        }
        Ok(None)
    }

    /// The pipeline of the common source of temperatures, if it is in use.
    pub(in crate::store) fn temperature_supplier<'a>(
        &self,
        config: &'a Config,
    ) -> Result<Option<&'a Pipeline>> {
        let polls = self.store.operations().polls(&SourceId::weather())?;
        let is_polled = polls.checked_at.is_some() && polls.skipped.is_none();
        Ok(config
            .pipeline(&SourceId::weather())
            .ok()
            .filter(|it| it.enabled && !it.is_own && is_polled))
    }

    /// The areas for which a source has temperatures of its own, and those of which it is the
    /// headline and for which the common source has them.
    pub fn areas_with_temperatures(&self, source: &SourceId) -> Result<BTreeSet<Area>> {
        let sql = "SELECT area FROM series s
                   WHERE source IN (?1, ?2) AND measure = 'temperature' AND last_period NOTNULL
                     AND (source = ?1 OR ?1 = (SELECT source FROM headline WHERE area = s.area))";
        let areas = self.store.rows(sql, [source, &SourceId::weather()], |row| row.get(0))?;
        Ok(areas.into_iter().collect())
    }

    /// A table of weeks gives each day its week's mean.
    pub fn temperatures(&self, deaths: &SeriesKey) -> Result<Option<Temperatures>> {
        let Some(source) = self.temperature_source(deaths)? else { return Ok(None) };
        // Days come last, so that they stand where a source has both.
        let (mut means, mut last_measured) = (Vec::new(), None);
        self.store.rows(
            "SELECT period, value, provisional, days_after_sunday
                 FROM series s CROSS JOIN observation o ON o.series_id = s.id
                 WHERE source = ?1 AND area = ?2 AND measure = 'temperature'
                   AND superseded_by IS NULL AND value IS NOT NULL ORDER BY grain DESC",
            params![source, deaths.stratum.area],
            |row| {
                let (mean, is_forecast): (f64, bool) = (row.get(1)?, row.get(2)?);
                let week_end = WeekEnd::from_days_after_sunday(row.get(3)?);
                match row.get(0)? {
                    Period::Day(day) => means.push((day, mean)),
                    Period::Week(week) => means.extend(week_end.days(week).map(|day| (day, mean))),
                    // A month's mean says too little of heat and cold.
                    Period::Month(_) => {}
                }
                if !is_forecast {
                    last_measured = last_measured.max(means.last().map(|(day, _)| *day));
                }
                Ok(())
            },
        )?;
        let days: Timeline<NaiveDate> = means.into_iter().collect();
        let faults = temperature::faults(&days, Grain::Day);
        let days = days.only(|day| !faults.iter().any(|it| it.periods.contains(&day.into())));
        let doubts = faults.into_iter().map(|it| it.seen).collect();
        let forecast_from = days.iter().map(|(day, _)| day).find(|day| Some(*day) > last_measured);
        Ok(Some(Temperatures { source, days, forecast_from, doubts }))
    }

    /// When the newest forecast among a series' temperatures was released.
    pub fn forecast_released(&self, deaths: &SeriesKey) -> Result<Option<NaiveDate>> {
        let Some(source) = self.temperature_source(deaths)? else { return Ok(None) };
        let sql =
            "SELECT max(released_at) FROM temperatures t JOIN raw_release r ON r.id = release_id
                   WHERE t.source = ?1 AND area = ?2 AND forecast";
        let released: Option<Timestamp> =
            self.store.db.query_row(sql, params![source, deaths.stratum.area], |row| row.get(0))?;
        Ok(released.map(|time| time.0.date_naive()))
    }

    /// Changes with an area's causes, and with its own and its country's influenza.
    pub fn causes_fingerprint(&self, area: &Area) -> Result<String> {
        let sql = "SELECT ifnull(group_concat(concat_ws(' ',
                       iif(measure IN ('deaths', 'covid_deaths', 'population'), NULL, revision),
                       (SELECT total(usual + heat + cold + ifnull(influenza, 0) + is_forecast)
                        FROM cause_week WHERE series_id = s.id),
                       (SELECT total(heat) FROM summer_heat WHERE series_id = s.id))), '')
                   FROM series s WHERE area IN (?1, ?2) AND sex = 'all' AND age = 'all'
                                   AND (area = ?1 OR measure NOT IN ('deaths', 'temperature'))";
        Ok(self
            .store
            .db
            .prepare_cached(sql)?
            .query_row([area, &area.country()], |row| row.get(0))?)
    }

    /// The newest whole week of a source's daily temperatures, forecasts aside; and its last day.
    pub(in crate::store) fn newest_week_measured(
        &self,
        source: &SourceId,
    ) -> Result<Option<(Week, NaiveDate)>> {
        let sql = "SELECT max((SELECT max(period) FROM observation
                               WHERE series_id = s.id AND superseded_by IS NULL AND NOT provisional))
                   FROM series s WHERE source = ?1";
        let day: Option<Period> = self.store.db.query_row(sql, [source], |row| row.get(0))?;
        let week = day.map(|day| Week::containing(day.last_day() - TimeDelta::days(6)));
        Ok(week.map(|week| (week, week.sunday())))
    }

    /// That of the series' own source, or else `erviss`'s for its country.
    pub fn influenza(&self, deaths: &SeriesKey) -> Result<Option<Influenza>> {
        let area = &deaths.stratum.area;
        let places = [(deaths.source.clone(), area.clone()), (SourceId::erviss(), area.country())];
        for (source, area) in places {
            let rows: Vec<(String, (Week, f64))> = self.store.rows(
                "SELECT indicator, week, influenza FROM influenza WHERE source = ?1 AND area = ?2",
                params![source, area],
                |row| Ok((row.get(0)?, (row.get(1)?, row.get(2)?))),
            )?;
            if let Some((indicator, _)) = rows.first().cloned() {
                let weeks = rows.into_iter().map(|(_, week)| week).collect();
                return Ok(Some(Influenza { source, indicator, weeks }));
            }
        }
        Ok(None)
    }
}
