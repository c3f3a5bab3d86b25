//! What messages and pages read about one series.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::types::Type;
use rusqlite::{Row, ToSql, params};
use serde::{Deserialize, Serialize};

use super::ReportTables;
use crate::domain::{Grain, SeriesKey, SourceId, Week};
use crate::models::Interval;
use crate::series::Estimate;
use crate::store::Timestamp;

/// Picks the series that [`Store::series_rows`] is given. The plus keeps SQLite from searching by
/// source, which would pass over all of the source's areas.
const SERIES: &str = "+source = ?1 AND area = ?2 AND sex = ?3 AND age = ?4";

/// A week's excess, less its reported COVID-19 deaths.
#[derive(Debug, Clone, Copy)]
pub struct NetOfCovid {
    pub week: Week,
    pub covid: f64,
    pub net: Estimate,
    /// From the start of the year: reported COVID-19 deaths, and the excess net of them.
    pub so_far: Option<(f64, Estimate)>,
    /// The weeks of that sum that have no report of COVID-19 deaths.
    pub weeks_unreported: u32,
}

/// An epidemic that `peaks` found in a series.
#[derive(Debug, Clone, Copy)]
pub struct PastEpidemic {
    /// Of the series in which it was found.
    pub grain: Grain,
    pub start: NaiveDate,
    pub peak: NaiveDate,
    pub end: NaiveDate,
    pub excess: f64,
}

/// A week's count before and after all the revisions of a period.
#[derive(Debug, Clone, Copy)]
pub struct Revision {
    pub week: Week,
    pub before: f64,
    /// `None` if it was withdrawn.
    pub after: Option<f64>,
}

/// From three neighbouring columns: the value, its lower limit and its upper limit.
pub(in crate::store) fn estimate(row: &Row<'_>, first: usize) -> rusqlite::Result<Estimate> {
    let limits = Option::zip(row.get(first + 1)?, row.get(first + 2)?);
    let interval = limits.map(|(lower, upper)| Interval { lower, upper });
    Ok(Estimate { value: row.get(first)?, interval })
}

fn day(row: &Row<'_>, column: usize) -> rusqlite::Result<NaiveDate> {
    let unreadable = |error| rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error);
    row.get_ref(column)?.as_str()?.parse::<NaiveDate>().map_err(|error| unreadable(error.into()))
}

/// A publisher's file, as an edition names it. Its address is left out, since that may be private.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CitedFile {
    pub source: SourceId,
    pub released_at: DateTime<Utc>,
    pub sha256: String,
}

impl ReportTables<'_> {
    /// The releases from which a series' present counts come, from a day on.
    pub fn cited_files(&self, key: &SeriesKey, first: NaiveDate) -> Result<Vec<CitedFile>> {
        let (people, week) = (&key.stratum, Week::containing(first));
        self.store.rows(
            "SELECT source, released_at, sha256 FROM raw_release WHERE id IN (
                 SELECT o.release_id FROM series s CROSS JOIN observation o ON o.series_id = s.id
                 WHERE (s.source, s.measure, s.area, s.sex, s.age) = (?1, 'deaths', ?2, ?3, ?4)
                   AND s.grain <> 'day' AND o.period >= iif(s.grain = 'week', ?5, ?6)
                   AND o.superseded_by IS NULL)",
            params![
                key.source,
                people.area,
                people.sex,
                people.age,
                week,
                first.format("%Y-%m").to_string()
            ],
            |row| {
                let Timestamp(released_at) = row.get(1)?;
                Ok(CitedFile { source: row.get(0)?, released_at, sha256: row.get(2)? })
            },
        )
    }

    /// A query whose first four parameters are a series, and whose others are `more`.
    fn series_rows<T>(
        &self,
        sql: &str,
        key: &SeriesKey,
        more: &[&dyn ToSql],
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let stratum = &key.stratum;
        let series: [&dyn ToSql; 4] = [&key.source, &stratum.area, &stratum.sex, &stratum.age];
        self.store.rows(sql, &[&series, more].concat()[..], read)
    }

    pub fn relative_risks(&self, key: &SeriesKey) -> Result<Vec<(Week, Estimate)>> {
        let sql = format!(
            "SELECT week, risk, risk_lower95, risk_upper95 FROM relative_risk
             WHERE {SERIES} AND risk IS NOT NULL ORDER BY week"
        );
        self.series_rows(&sql, key, &[], weekly_estimate)
    }

    /// The models that declined to estimate a week, each with the code of its refusal.
    pub fn model_refusals(&self, key: &SeriesKey, week: Week) -> Result<Vec<(String, String)>> {
        let sql = format!(
            "SELECT model, refusal FROM fits WHERE {SERIES}
               AND refusal IS NOT NULL AND ?5 BETWEEN first_week AND last_week ORDER BY model"
        );
        self.series_rows(&sql, key, &[&week], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    pub fn net_of_covid(&self, key: &SeriesKey, model: &str) -> Result<Vec<NetOfCovid>> {
        let sql = format!(
            "SELECT week, covid_deaths, net_excess, net_lower95, net_upper95, cumulative_covid_deaths,
                    cumulative_net_excess, cumulative_net_lower95, cumulative_net_upper95,
                    ifnull(cumulative_weeks_unreported, 0)
             FROM excess_net_of_covid WHERE {SERIES} AND model = ?5 ORDER BY week"
        );
        self.series_rows(&sql, key, &[&model], |row| {
            let summed = row.get::<_, Option<f64>>(6)?.is_some();
            Ok(NetOfCovid {
                week: row.get(0)?,
                covid: row.get(1)?,
                net: estimate(row, 2)?,
                so_far: if summed { Some((row.get(5)?, estimate(row, 6)?)) } else { None },
                weeks_unreported: row.get(9)?,
            })
        })
    }

    /// Those seen from start to end, the largest first.
    pub fn past_epidemics(&self, key: &SeriesKey) -> Result<Vec<PastEpidemic>> {
        let sql = format!(
            "SELECT grain, start_date, peak_date, end_date, excess FROM epidemics
             WHERE {SERIES} AND complete ORDER BY excess DESC"
        );
        self.series_rows(&sql, key, &[], |row| {
            let (start, peak, end) = (day(row, 1)?, day(row, 2)?, day(row, 3)?);
            Ok(PastEpidemic { grain: row.get(0)?, start, peak, end, excess: row.get(4)? })
        })
    }

    /// The weekly counts that stood at `moment` and have changed since.
    pub fn revised_since(&self, key: &SeriesKey, moment: DateTime<Utc>) -> Result<Vec<Revision>> {
        let sql = format!(
            "SELECT period, value, (SELECT deaths FROM weekly_deaths WHERE {SERIES} AND week = period)
             FROM versions WHERE {SERIES} AND measure = 'deaths' AND grain = 'week'
               AND value IS NOT NULL AND known_from <= ?5 AND known_until > ?5"
        );
        self.series_rows(&sql, key, &[&Timestamp(moment)], |row| {
            Ok(Revision { week: row.get(0)?, before: row.get(1)?, after: row.get(2)? })
        })
    }
}

fn weekly_estimate(row: &Row<'_>) -> rusqlite::Result<(Week, Estimate)> {
    Ok((row.get(0)?, estimate(row, 1)?))
}
