//! Calendar years, standardised rates and the pool of Europe.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::{Row, params};

use super::ResultTables;
use crate::domain::{Area, SourceId, Stratum, Week, WeekEnd};
use crate::models::totals::{Member, Standardised, WeekResult, YearTotal, Years};
use crate::models::{Interval, Total};
use crate::series::Estimate;
use crate::store::SeriesId;

/// A country in the pool of Europe, and the last week that it has reported.
#[derive(Debug, Clone)]
pub struct PoolMember {
    pub area: Area,
    pub last_week: Week,
}

/// The excess of a whole area, by its headline source.
#[derive(Debug, Clone)]
pub struct YearRow {
    pub area: Area,
    pub year: String,
    pub days: u32,
    pub complete: bool,
    pub share_reported: f64,
    pub excess: Estimate,
    pub p_score: Option<f64>,
    pub per_100k: Option<f64>,
    /// The death rate, and the excess.
    pub standardised: Option<(f64, f64)>,
}

/// From three neighbouring columns: the expected deaths and their limits.
fn total(row: &Row<'_>, first: usize) -> rusqlite::Result<Option<Total>> {
    let interval = Option::zip(row.get(first + 1)?, row.get(first + 2)?);
    let interval = interval.map(|(lower, upper)| Interval { lower, upper });
    Ok(row.get::<_, Option<f64>>(first)?.map(|expected| Total { expected, interval }))
}

impl ResultTables<'_> {
    /// The series of a source that have results, whether or not they have counts of their own.
    pub fn fitted_series(&self, source: &SourceId) -> Result<Vec<(SeriesId, Stratum, WeekEnd)>> {
        let sql = "SELECT * FROM series WHERE source = ?1 AND EXISTS (SELECT 1 FROM fit WHERE series_id = series.id)";
        self.store.rows(sql, [source], |row| {
            let week_end = WeekEnd::from_days_after_sunday(row.get("days_after_sunday")?);
            Ok((row.get("id")?, crate::store::columns::stratum(row)?, week_end))
        })
    }

    /// By model, in order, the weeks that have a count.
    pub fn week_results(&self, series: SeriesId) -> Result<BTreeMap<String, Vec<WeekResult>>> {
        let mut models: BTreeMap<String, Vec<WeekResult>> = BTreeMap::new();
        self.store.rows(
            "SELECT f.model, e.week, e.observed, e.population, e.expected, e.lower95, e.upper95,
                    e.total_expected, e.total_lower95, e.total_upper95,
                    ifnull(e.own_columns ->> 'share_reported', 1.0)
             FROM fit f CROSS JOIN estimate e ON e.fit_id = f.id
             WHERE f.series_id = ?1 AND f.basis = 'year' AND e.observed IS NOT NULL",
            [series],
            |row| {
                let (week, observed, population) = (row.get(1)?, row.get(2)?, row.get(3)?);
                let (running_total, share_reported) = (total(row, 7)?, row.get(10)?);
                let result = |expected| WeekResult {
                    week,
                    observed,
                    expected,
                    running_total,
                    population,
                    share_reported,
                };
                models.entry(row.get(0)?).or_default().extend(total(row, 4)?.map(result));
                Ok(())
            },
        )?;
        models.values_mut().for_each(|weeks| weeks.sort_by_key(|result| result.week));
        Ok(models)
    }

    pub fn add_year(
        &self,
        series: SeriesId,
        model: &str,
        years: Years,
        total: &YearTotal,
    ) -> Result<()> {
        let YearTotal {
            days,
            observed,
            expected: Total { expected, interval },
            population,
            adjustment,
            share_reported,
        } = *total;
        let (lower, upper) = interval.map(|it| (it.lower, it.upper)).unzip();
        let (year, complete) = (years.to_string(), total.is_complete(years));
        self.store
            .execute(
                "INSERT INTO year_total VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12)",
                params![
                    series,
                    model,
                    year,
                    days,
                    complete,
                    observed,
                    expected,
                    lower,
                    upper,
                    population,
                    adjustment,
                    share_reported
                ],
            )
            .map(drop)
    }

    pub fn add_standardised_year(
        &self,
        series: SeriesId,
        model: &str,
        years: Years,
        rates: &Standardised,
    ) -> Result<()> {
        let bands: Vec<String> = rates.bands.iter().map(ToString::to_string).collect();
        let (lower, upper) = rates.expected.interval.map(|it| (it.lower, it.upper)).unzip();
        self.store
            .execute(
                "INSERT INTO standardised_year VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                params![
                    series,
                    model,
                    years.to_string(),
                    bands.join(" "),
                    rates.observed,
                    rates.expected.expected,
                    lower,
                    upper
                ],
            )
            .map(drop)
    }

    pub fn replace_pool_members(&self, members: &[(SeriesId, Member)]) -> Result<()> {
        self.store.execute("DELETE FROM pool_member", [])?;
        members.iter().try_for_each(|(series, member)| {
            self.store
                .execute(
                    "INSERT INTO pool_member VALUES (?1, ?2, ?3)",
                    params![series, member.share, member.last_week],
                )
                .map(drop)
        })
    }

    /// The largest first.
    pub fn pool_members(&self) -> Result<Vec<PoolMember>> {
        self.store.rows(
            "SELECT area, last_week FROM europe_members ORDER BY share DESC, area",
            [],
            |row| Ok(PoolMember { area: row.get(0)?, last_week: row.get(1)? }),
        )
    }

    /// Of every headline and of the source `pool`, by area and year.
    pub fn year_rows(&self, model: &str, pool: &str) -> Result<Vec<YearRow>> {
        self.store.rows(
            "SELECT area, year, days, complete, y.p_score, y.excess_per_100k, s.deaths_per_100k, s.excess_per_100k,
                    y.excess, y.excess_lower95, y.excess_upper95, y.share_reported
             FROM yearly_excess y LEFT JOIN standardised_excess s USING (model, source, area, year)
             WHERE model = ?1 AND sex = 'all' AND age = 'all'
               AND (source = ?2 OR (area, source) IN (SELECT area, source FROM headline))
             ORDER BY area, year",
            [model, pool],
            |row| {
                Ok(YearRow {
                    area: row.get(0)?,
                    year: row.get(1)?,
                    days: row.get(2)?,
                    complete: row.get(3)?, share_reported: row.get(11)?,
                    p_score: row.get(4)?,
                    per_100k: row.get(5)?,
                    standardised: Option::zip(row.get(6)?, row.get(7)?),
                    excess: crate::store::reports::report::estimate(row, 8)?,
                })
            },
        )
    }
}
