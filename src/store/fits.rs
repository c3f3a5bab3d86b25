//! Fits and their weekly estimates.

use std::io::Read;

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder};
use rusqlite::params;

use super::columns::{row_id, stratum};
use super::{SeriesId, Store, Timestamp};
use crate::domain::{Grain, Measure, SeriesKey, SourceId, Stratum, Week, WeekSpan, named_variants};
use crate::models::{Figure, Forecast, Refusal, ScoredWeek};

row_id!(FitId);

/// Why a span was fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Basis {
    /// For the weeks of an ISO year, and the year's running total.
    Year,
    /// For a season's running total alone.
    Season,
    /// For the newest weeks.
    Newest,
}

named_variants!(Basis: Year = "year", Season = "season", Newest = "newest");

/// A series has at most one fit in each place.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FitPlace {
    pub model: String,
    pub basis: Basis,
    pub span: WeekSpan,
}

/// Enough of a stored fit to tell whether it is stale.
#[derive(Debug, Clone)]
pub struct KnownFit {
    pub id: FitId,
    pub stratum: Stratum,
    pub place: FitPlace,
    pub input_fingerprint: String,
    pub score_fingerprint: String,
    pub refused: bool,
    pub has_forecast: bool,
}

/// A fit, ready to be written.
#[derive(Debug, Clone)]
pub struct FitRecord {
    pub key: SeriesKey,
    pub place: FitPlace,
    pub settings: String,
    pub input_fingerprint: String,
    pub refusal: Option<Refusal>,
    pub diagnostics: Vec<Figure>,
    pub forecast: Option<PackedForecast>,
}

/// A fit, or a search for peaks, that panicked or crashed.
#[derive(Debug, Clone)]
pub struct Fault {
    pub series: SeriesId,
    pub key: SeriesKey,
    pub model: String,
    pub reason: String,
    pub crashed: bool,
    pub day: NaiveDate,
}

/// A forecast as it is stored: compressed JSON.
#[derive(Debug, Clone)]
pub struct PackedForecast(Vec<u8>);

impl PackedForecast {
    pub fn new(forecast: &Forecast) -> Result<Self> {
        let mut packed = Vec::new();
        DeflateEncoder::new(&serde_json::to_vec(forecast)?[..], Compression::fast())
            .read_to_end(&mut packed)?;
        Ok(Self(packed))
    }

    /// `None` if another version of Graunt wrote it differently; the model is then fitted again.
    pub fn unpack(&self) -> Option<Forecast> {
        let mut json = Vec::new();
        DeflateDecoder::new(&self.0[..]).read_to_end(&mut json).ok()?;
        serde_json::from_slice(&json).ok()
    }
}

pub(super) fn json_object(figures: &[Figure]) -> String {
    let fields = figures.iter().map(|it| (it.name.to_string(), it.value.into()));
    serde_json::Value::Object(fields.collect()).to_string()
}

impl Store {
    pub fn known_fits(&self, source: &SourceId) -> Result<Vec<KnownFit>> {
        self.rows(
            "SELECT f.id, model, basis, first_week, last_week, input_digest, score_digest,
                    refusal IS NOT NULL, forecast IS NOT NULL, area, sex, age
             FROM series s JOIN fit f ON f.series_id = s.id WHERE s.source = ?1",
            [source],
            |row| {
                let span = WeekSpan { first: row.get(3)?, last: row.get(4)? };
                Ok(KnownFit {
                    id: row.get(0)?,
                    stratum: stratum(row)?,
                    place: FitPlace { model: row.get(1)?, basis: row.get(2)?, span },
                    input_fingerprint: row.get(5)?,
                    score_fingerprint: row.get(6)?,
                    refused: row.get(7)?,
                    has_forecast: row.get(8)?,
                })
            },
        )
    }

    pub fn faults(&self) -> Result<Vec<Fault>> {
        self.rows(
            "SELECT series_id, source, model, reason, refusal = 'crashed', fitted_at, area, sex, age
             FROM (SELECT series_id, model, refusal, reason, fitted_at FROM fit
                   UNION ALL
                   SELECT series_id, 'peaks', refusal, reason, fitted_at FROM peak_analysis
                   UNION ALL
                   SELECT series_id, model, refusal, reason, fitted_at FROM cause_fit)
             JOIN series ON id = series_id
             WHERE refusal IN ('panicked', 'crashed') ORDER BY source, area, sex, age, model",
            [],
            |row| {
                Ok(Fault {
                    series: row.get(0)?,
                    key: SeriesKey { source: row.get(1)?, stratum: stratum(row)? },
                    model: row.get(2)?,
                    reason: row.get(3)?,
                    crashed: row.get(4)?,
                    day: row.get::<_, Timestamp>(5)?.0.date_naive(),
                })
            },
        )
    }

    /// Makes a series' crashed fits stale.
    pub fn outdate_crashes(&self, series: SeriesId) -> Result<()> {
        for table in ["fit", "peak_analysis", "cause_fit"] {
            let sql = format!(
                "UPDATE {table} SET input_digest = '' WHERE series_id = ?1 AND refusal = 'crashed'"
            );
            self.execute(&sql, [series])?;
        }
        Ok(())
    }

    pub fn packed_forecast(&self, fit: FitId) -> Result<Option<PackedForecast>> {
        let sql = "SELECT forecast FROM fit WHERE id = ?1 AND forecast IS NOT NULL";
        Ok(self.rows(sql, [fit], |row| row.get(0).map(PackedForecast))?.pop())
    }

    /// The forecast behind a week's estimate. It is kept for a series' newest half year at least.
    pub fn forecast_for(
        &self,
        series: SeriesId,
        model: &str,
        week: Week,
    ) -> Result<Option<Forecast>> {
        let packed = self.rows(
            "SELECT forecast FROM fit
             WHERE series_id = ?1 AND model = ?2 AND basis <> 'season'
               AND ?3 BETWEEN first_week AND last_week AND forecast IS NOT NULL",
            params![series, model, week],
            |row| row.get(0).map(PackedForecast),
        )?;
        Ok(packed.first().and_then(PackedForecast::unpack))
    }

    pub fn add_fit(&self, fit: &FitRecord, now: DateTime<Utc>) -> Result<FitId> {
        self.execute(
            "INSERT INTO fit (series_id, model, basis, first_week, last_week, settings, input_digest,
                              score_digest, refusal, reason, diagnostics, forecast, fitted_at)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, '', ?8, ?9, ?10, ?11, ?12)",
            params![
                self.series_id(&fit.key, Measure::Deaths, Grain::Week)?,
                fit.place.model,
                fit.place.basis,
                fit.place.span.first,
                fit.place.span.last,
                fit.settings,
                fit.input_fingerprint,
                fit.refusal.as_ref().map(Refusal::code),
                fit.refusal.as_ref().map(Refusal::to_string),
                json_object(&fit.diagnostics),
                fit.forecast.as_ref().map(|packed| &packed.0),
                Timestamp(now),
            ],
        )?;
        Ok(FitId(self.db.last_insert_rowid()))
    }

    pub fn replace_estimates(
        &self,
        fit: FitId,
        fingerprint: &str,
        weeks: &[ScoredWeek],
    ) -> Result<()> {
        self.execute("UPDATE fit SET score_digest = ?2 WHERE id = ?1", params![fit, fingerprint])?;
        self.execute("DELETE FROM estimate WHERE fit_id = ?1", [fit])?;
        let mut insert = self.db.prepare_cached(
            "INSERT INTO estimate VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14,
                                          ?15, ?16, ?17, ?18, ?19)",
        )?;
        for ScoredWeek { forecast, observed, covid, population, scores, so_far } in weeks {
            let total_interval = forecast.running_total.and_then(|it| it.interval);
            let p_score_interval = scores.and_then(|it| it.p_score_interval);
            insert.execute(params![
                fit,
                forecast.period,
                observed,
                forecast.expected,
                forecast.interval.map(|it| it.lower),
                forecast.interval.map(|it| it.upper),
                scores.and_then(|it| it.z_score),
                scores.and_then(|it| it.poisson_z),
                p_score_interval.map(|it| it.lower),
                p_score_interval.map(|it| it.upper),
                population,
                covid,
                (!forecast.columns.is_empty()).then(|| json_object(&forecast.columns)),
                so_far.observed,
                forecast.running_total.map(|it| it.expected),
                total_interval.map(|it| it.lower),
                total_interval.map(|it| it.upper),
                so_far.covid,
                so_far.unreported,
            ])?;
        }
        Ok(())
    }

    pub fn drop_forecast(&self, fit: FitId) -> Result<()> {
        self.execute("UPDATE fit SET forecast = NULL WHERE id = ?1", [fit]).map(drop)
    }

    pub fn remove_fit(&self, fit: FitId) -> Result<()> {
        self.execute("DELETE FROM estimate WHERE fit_id = ?1", [fit])?;
        self.execute("DELETE FROM fit WHERE id = ?1", [fit]).map(drop)
    }
}
