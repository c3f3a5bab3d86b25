//! Deaths put down to the weather and to influenza.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::{Row, params};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::ResultTables;
use crate::config::Config;
use crate::domain::{SeriesKey, SourceId, Stratum, WeekSpan};
use crate::models::attribution::{Burden, Causes, SummerHeat, drivers};
use crate::models::{Interval, Refusal};
use crate::store::columns::Json;
use crate::store::{Dataset, SeriesId, Timestamp};

/// Why no causes are known for some week of a total.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CauseGap {
    /// Nothing says where the area's temperature is to be taken.
    NoCoordinates,
    /// Its temperatures have not been fetched yet.
    TemperaturesAwaited,
    /// The model could not be fitted. The view `cause_fits` says why.
    ModelRefused,
    /// There are causes for other weeks, and this one lacks some day's temperature.
    WeekNotCovered,
}

impl ResultTables<'_> {
    /// For a total that lacks the causes of some week. `None` if none are to be expected, as when
    /// this installation fetches no temperatures.
    pub fn cause_gap(&self, total: &SeriesKey, config: &Config) -> Result<Option<CauseGap>> {
        let Stratum { area, sex, age } = &total.stratum;
        let sql = "SELECT refusal NOTNULL FROM cause_fit JOIN series ON id = series_id
                   WHERE (source, area, sex, age, model) = (?1, ?2, ?3, ?4, ?5)";
        let identity = params![total.source, area, sex, age, drivers::NAME];
        if let Some(was_refused) = self.store.rows(sql, identity, |row| row.get(0))?.pop() {
            let gap = if was_refused { CauseGap::ModelRefused } else { CauseGap::WeekNotCovered };
            return Ok(Some(gap));
        }
        let (deaths, supplier) =
            (config.pipeline(&total.source), self.store.figures().temperature_supplier(config)?);
        let (Ok(deaths), Some(supplier)) = (deaths, supplier) else { return Ok(None) };
        Ok(match deaths.points_of(area, supplier) {
            // They are here, and the total is not one whose causes are sought.
            _ if self.store.figures().temperature_source(total)?.is_some() => None,
            Some(_) => Some(CauseGap::TemperaturesAwaited),
            None => Some(CauseGap::NoCoordinates).filter(|_| !deaths.synthetic),
        })
    }

    /// The weeks are in order, and go on past the published deaths for as long as there are
    /// temperatures.
    pub fn causes(&self, key: &SeriesKey) -> Result<Vec<Causes>> {
        self.rows_of_series("cause_week JOIN series ON id = series_id", "week", key, |row| {
            Ok(Causes {
                week: row.get("week")?,
                usual: row.get("usual")?,
                heat: row.get("heat")?,
                cold: row.get("cold")?,
                influenza: row.get("influenza")?,
                interval: Interval { lower: row.get("lower95")?, upper: row.get("upper95")? },
                passing_variance: row.get("passing_variance")?,
                lasting_variance: row.get("lasting_variance")?,
                is_record_heat: row.get("is_record_heat")?,
                temperature: row.get("temperature")?,
                temperature_anomaly: row.get("temperature_anomaly")?,
                is_forecast: row.get("is_forecast")?,
            })
        })
    }

    pub fn summer_heat(&self, key: &SeriesKey) -> Result<Vec<SummerHeat>> {
        self.rows_of_series("heat_deaths", "first_week", key, |row| {
            let burden = |deaths| -> rusqlite::Result<Burden> {
                let (lower, upper) = (row.get("heat_lower95")?, row.get("heat_upper95")?);
                Ok(Burden { deaths, interval: Interval { lower, upper } })
            };
            Ok(SummerHeat {
                weeks: WeekSpan { first: row.get("first_week")?, last: row.get("last_week")? },
                complete: row.get("complete")?,
                observed: row.get("observed")?,
                weeks_summed: row.get::<_, u32>("weeks")? as usize,
                heat: row.get::<_, Option<f64>>("heat_deaths")?.map(burden).transpose()?,
                minimum_mortality_temperature: row.get("minimum_mortality_temperature")?,
            })
        })
    }

    /// Removes the fits and results of all but these series and those of these sources.
    pub fn keep_causes_of(&self, series: &[SeriesId], sources: &[&SourceId]) -> Result<()> {
        for table in Dataset::Causes.tables() {
            let sql = format!(
                "DELETE FROM {table} WHERE series_id IN (
                     SELECT id FROM series WHERE id NOT IN (SELECT value FROM json_each(?1))
                                             AND source NOT IN (SELECT value FROM json_each(?2)))"
            );
            self.store.execute(&sql, params![Json(series), Json(sources)])?;
        }
        Ok(())
    }

    /// Whether a fit, or a refusal, is stored for this very input.
    pub fn has_cause_fit(&self, series: SeriesId, model: &str, input: &str) -> Result<bool> {
        let sql = "SELECT 1 FROM cause_fit WHERE (series_id, model, input_digest) = (?1, ?2, ?3)";
        Ok(self.store.db.prepare_cached(sql)?.exists(params![series, model, input])?)
    }

    /// `None` if the model refused.
    pub fn cause_fit<T: DeserializeOwned>(
        &self,
        series: SeriesId,
        model: &str,
    ) -> Result<Option<T>> {
        let sql = "SELECT parameters FROM cause_fit WHERE series_id = ?1 AND model = ?2 AND refusal ISNULL";
        let fits = self.store.rows(sql, params![series, model], |row| row.get::<_, Json<T>>(0))?;
        Ok(fits.into_iter().next().map(|fit| fit.0))
    }

    pub fn save_cause_fit<T: Serialize>(
        &self,
        series: SeriesId,
        model: &str,
        input: &str,
        outcome: &Result<T, Refusal>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let refusal = outcome.as_ref().err();
        let (code, reason) = (refusal.map(Refusal::code), refusal.map(Refusal::to_string));
        let parameters = outcome.as_ref().ok().map(Json);
        let sql = "INSERT OR REPLACE INTO cause_fit VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)";
        self.store
            .execute(sql, params![series, model, input, code, reason, parameters, Timestamp(now)])
            .map(drop)
    }

    /// Writes only from the first week that has changed, which is mostly one of the last.
    pub fn replace_causes(
        &self,
        series: SeriesId,
        key: &SeriesKey,
        weeks: &[Causes],
    ) -> Result<()> {
        let same = self.causes(key)?.iter().zip(weeks).take_while(|(old, new)| old == new).count();
        let (kept, changed) = weeks.split_at(same);
        self.store.execute(
            "DELETE FROM cause_week WHERE series_id = ?1 AND week > ifnull(?2, '')",
            params![series, kept.last().map(|it| it.week)],
        )?;
        for it in changed {
            self.store.execute(
                "INSERT INTO cause_week
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)",
                params![
                    series,
                    it.week,
                    it.usual,
                    it.heat,
                    it.cold,
                    it.influenza,
                    it.interval.lower,
                    it.interval.upper,
                    it.temperature,
                    it.temperature_anomaly,
                    it.is_forecast,
                    it.passing_variance,
                    it.lasting_variance,
                    it.is_record_heat,
                ],
            )?;
        }
        Ok(())
    }

    pub fn replace_summer_heat(&self, series: SeriesId, summers: &[SummerHeat]) -> Result<()> {
        self.store.execute("DELETE FROM summer_heat WHERE series_id = ?1", [series])?;
        for it in summers {
            self.store.execute(
                "INSERT INTO summer_heat VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)",
                params![
                    series,
                    it.weeks.first,
                    it.weeks.last,
                    it.complete,
                    it.observed,
                    it.heat.map(|heat| heat.deaths),
                    it.heat.map(|heat| heat.interval.lower),
                    it.heat.map(|heat| heat.interval.upper),
                    it.minimum_mortality_temperature,
                    it.weeks_summed as u32,
                ],
            )?;
        }
        Ok(())
    }

    fn rows_of_series<T>(
        &self,
        table: &str,
        order: &str,
        SeriesKey { source, stratum }: &SeriesKey,
        read: impl FnMut(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let sql = format!(
            "SELECT * FROM {table} WHERE (source, area, sex, age) = (?1, ?2, ?3, ?4) ORDER BY {order}"
        );
        self.store.rows(&sql, params![source, stratum.area, stratum.sex, stratum.age], read)
    }
}
