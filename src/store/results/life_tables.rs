//! Life expectancy by year, and why there is none.

use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::params;

use super::ResultTables;
use crate::domain::{Area, Sex, SourceId};
use crate::models::Total;
use crate::models::life_expectancy::{
    LifeTableGap, Loss, YearBaseline, YearBaselines, YearsEstimate,
};
use crate::series::Estimate;
use crate::store::SeriesId;
use crate::store::columns::text_columns;
use crate::store::reports::report::estimate;

text_columns!(LifeTableGap);

/// What is kept of one year's life table.
#[derive(Debug, Clone)]
pub struct LifeTableRecord {
    pub deaths: f64,
    pub population_source: SourceId,
    pub population_projected: bool,
    pub life_expectancy: YearsEstimate,
    pub loss: Option<Loss>,
}

/// A year of an area's life expectancy by one source, or why there is none.
#[derive(Debug, Clone)]
pub struct LifeExpectancyRow {
    pub area: Area,
    pub source: SourceId,
    pub is_headline: bool,
    pub sex: Sex,
    /// `None` for a gap in every year.
    pub year: Option<i32>,
    pub figures: Result<LifeExpectancyFigures, LifeTableGap>,
}

/// The figures of the view `life_expectancy` that are shown to readers.
#[derive(Debug, Clone)]
pub struct LifeExpectancyFigures {
    pub life_expectancy: f64,
    pub years_lost: Option<Estimate>,
    pub population_projected: bool,
}

impl ResultTables<'_> {
    /// An area's complete calendar years, by one model.
    pub fn year_baselines(
        &self,
        source: &SourceId,
        area: &Area,
        model: &str,
    ) -> Result<BTreeMap<i32, YearBaselines>> {
        let mut years: BTreeMap<i32, YearBaselines> = BTreeMap::new();
        self.store.rows(
            "SELECT CAST(year AS INTEGER), sex, age, observed, expected, lower95, upper95
             FROM yearly_excess
             WHERE (source, area, model) = (?1, ?2, ?3) AND complete AND year NOT LIKE '%-%'",
            params![source, area, model],
            |row| {
                let Estimate { value, interval } = estimate(row, 4)?;
                let expected = Total { expected: value, interval };
                let baseline = YearBaseline { observed: row.get(3)?, expected };
                years.entry(row.get(0)?).or_default().insert((row.get(1)?, row.get(2)?), baseline);
                Ok(())
            },
        )?;
        Ok(years)
    }

    pub fn add_life_table(
        &self,
        series: SeriesId,
        year: i32,
        model: &str,
        record: &LifeTableRecord,
    ) -> Result<()> {
        let loss = record.loss.as_ref();
        let bands = loss.map(|it| it.bands.iter().map(ToString::to_string).collect::<Vec<_>>());
        let (expected, lost) = loss.map(|it| (it.expected, it.years_of_life_lost)).unzip();
        let sql = "INSERT INTO life_table
                   VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)";
        let values = params![
            series,
            year,
            record.deaths,
            record.population_source,
            record.population_projected,
            record.life_expectancy.years,
            record.life_expectancy.margin,
            loss.map(|_| model),
            bands.map(|it| it.join(" ")),
            loss.map(|it| it.expected_deaths),
            expected.map(|it| it.years),
            expected.and_then(|it| it.margin),
            lost.map(|it| it.years),
            lost.and_then(|it| it.margin),
        ];
        self.store.execute(sql, values).map(drop)
    }

    /// With no `year`, it holds for every year.
    pub fn add_life_table_gap(
        &self,
        series: SeriesId,
        year: Option<i32>,
        gap: LifeTableGap,
    ) -> Result<()> {
        let sql = "INSERT INTO life_table_gap VALUES (?1, ifnull(?2, ''), ?3)";
        self.store.execute(sql, params![series, year, gap]).map(drop)
    }

    /// Of the areas that have a headline, by area, source, sex and year.
    pub fn life_expectancy_rows(&self) -> Result<Vec<LifeExpectancyRow>> {
        self.store.rows(
            "SELECT area, l.source, l.source = h.source, sex, CAST(year AS INTEGER), l.reason,
                    life_expectancy, population_projected,
                    years_lost, years_lost_lower95, years_lost_upper95
             FROM (SELECT source, area, sex, year, NULL AS reason, life_expectancy,
                          population_projected, years_lost, years_lost_lower95, years_lost_upper95
                   FROM life_expectancy
                   UNION ALL
                   SELECT source, area, sex, year, reason, NULL, NULL, NULL, NULL, NULL
                   FROM life_expectancy_gaps) l
             JOIN headline h USING (area)
             ORDER BY area, l.source, sex, year",
            [],
            |row| {
                let figures = match row.get(5)? {
                    Some(gap) => Err(gap),
                    None => Ok(LifeExpectancyFigures {
                        life_expectancy: row.get(6)?,
                        population_projected: row.get(7)?,
                        years_lost: (row.get::<_, Option<f64>>(8)?)
                            .map(|_| estimate(row, 8))
                            .transpose()?,
                    }),
                };
                Ok(LifeExpectancyRow {
                    area: row.get(0)?,
                    source: row.get(1)?,
                    is_headline: row.get(2)?,
                    sex: row.get(3)?,
                    year: row.get(4)?,
                    figures,
                })
            },
        )
    }
}
