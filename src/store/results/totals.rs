//! Calendar years, running sums, standardised rates and the pool of Europe.

use anyhow::Result;
use rusqlite::params;

use super::ResultTables;
use crate::domain::{Area, Period, SourceId, Stratum, Week, WeekSpan};
use crate::models::totals::{Member, Standardised, Toll, Years};
use crate::store::SeriesId;

/// A country in the pool of Europe, and the last week that it has reported.
#[derive(Debug, Clone)]
pub struct PoolMember {
    pub area: Area,
    pub last_week: Week,
}

/// A year's standardised death rate and excess in a whole area, by its headline source.
#[derive(Debug, Clone)]
pub struct StandardisedYear {
    pub area: Area,
    pub year: String,
    pub rate: f64,
    pub excess: f64,
}

/// A year or a season of the view `cumulative_excess`.
#[derive(Debug, Clone, Copy)]
pub struct RunningSpan {
    /// As the view spells it.
    pub period: &'static str,
    pub weeks: WeekSpan,
    /// From this week on, a year's sums take the place of its fit's own running totals.
    pub sums_from: Week,
}

impl ResultTables<'_> {
    /// The series of a source that have results, whether or not they have counts of their own.
    pub fn fitted_series(&self, source: &SourceId) -> Result<Vec<(SeriesId, Stratum)>> {
        let sql = "SELECT * FROM series WHERE source = ?1 AND EXISTS (SELECT 1 FROM fit WHERE series_id = series.id)";
        self.store
            .rows(sql, [source], |row| Ok((row.get("id")?, crate::store::columns::stratum(row)?)))
    }

    pub fn add_year(&self, series: SeriesId, model: &str, years: Years, toll: &Toll) -> Result<()> {
        let (lower, upper) = toll.expected.interval.map(|it| (it.lower, it.upper)).unzip();
        let left_out = Some(toll.omissions()).filter(|it| !it.is_empty());
        let last_day = toll.counted().map(|days| Period::Day(days.last));
        let values = params![
            series,
            model,
            years.to_string(),
            toll.days,
            toll.is_complete(),
            toll.deaths,
            toll.expected.expected,
            lower,
            upper,
            toll.population,
            toll.adjustment,
            toll.share_reported,
            toll.is_known(),
            last_day,
            toll.late_reports,
            left_out,
        ];
        let sql = "INSERT INTO year_total
                   VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16)";
        self.store.execute(sql, values).map(drop)
    }

    /// The sums from the span's first week to later ones.
    pub fn add_running_sums(
        &self,
        (series, model): (SeriesId, &str),
        span: RunningSpan,
        sums: &[(Week, Toll)],
    ) -> Result<()> {
        self.store.execute(
            "INSERT INTO running_span VALUES (NULL, ?1, ?2, ?3, ?4, ?5)",
            params![series, model, span.period, span.weeks.first, span.sums_from],
        )?;
        let id = self.store.db.last_insert_rowid();
        let sql = "INSERT INTO running_sum VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)";
        for (week, toll) in sums {
            let (lower, upper) = toll.expected.interval.map(|it| (it.lower, it.upper)).unzip();
            let weeks_left_out = (toll.dates.len() as u32 - toll.days) / 7;
            let Toll { deaths, expected, population, .. } = toll;
            let complete = toll.is_complete();
            self.store.execute(
                sql,
                params![
                    series,
                    id,
                    week,
                    deaths,
                    expected.expected,
                    lower,
                    upper,
                    population,
                    weeks_left_out,
                    complete
                ],
            )?;
        }
        Ok(())
    }

    pub fn add_incomplete_from(&self, series: SeriesId, first: Week) -> Result<()> {
        self.store
            .execute("INSERT INTO incomplete VALUES (?1, ?2)", params![series, first])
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

    pub fn standardised_years(&self, model: &str) -> Result<Vec<StandardisedYear>> {
        self.store.rows(
            "SELECT area, year, deaths_per_100k, excess_per_100k
             FROM headline JOIN standardised_excess USING (source, area) WHERE model = ?1",
            [model],
            |row| {
                let (area, year) = (row.get(0)?, row.get(1)?);
                Ok(StandardisedYear { area, year, rate: row.get(2)?, excess: row.get(3)? })
            },
        )
    }
}
