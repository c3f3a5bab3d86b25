//! Fits and their estimates.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::types::Value;
use rusqlite::{Connection, params};

use super::ResultTables;
use crate::domain::{CalendarPeriod, Measure, SeriesKey, SourceId, Span, Stratum, Week};
use crate::models::{Figure, Forecast, Interval, Refusal, ScoredPeriod, Total};
use crate::store::columns::{Stored, row_id, stratum};
use crate::store::packed_forecast::{BINARY_MARK, Basis, PackedForecast};
use crate::store::{SeriesId, Timestamp};

row_id!(FitId);

/// The model and span of a fit. A series has at most one fit in each place.
///
/// Its `Debug` form is part of the fingerprint of every stored fit.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FitPlace<P: CalendarPeriod = Week> {
    pub model: String,
    pub basis: Basis,
    pub span: Span<P>,
}

/// Enough of a stored fit to tell whether it is stale.
#[derive(Debug, Clone)]
pub struct KnownFit<P: CalendarPeriod = Week> {
    pub id: FitId,
    pub stratum: Stratum,
    pub place: FitPlace<P>,
    pub input_fingerprint: String,
    pub score_fingerprint: String,
    pub refused: bool,
    pub has_forecast: bool,
}

/// A fit, ready to be written.
#[derive(Debug, Clone)]
pub struct FitRecord<P: CalendarPeriod = Week> {
    pub key: SeriesKey,
    pub place: FitPlace<P>,
    pub settings: String,
    pub input_fingerprint: String,
    pub refusal: Option<Refusal>,
    pub diagnostics: Vec<Figure>,
    pub forecast: Option<PackedForecast>,
}

/// A fit, or a search for peaks, that panicked or crashed.
#[derive(Debug, Clone)]
pub struct FitFault {
    pub series: SeriesId,
    pub key: SeriesKey,
    pub model: String,
    pub reason: String,
    pub crashed: bool,
    pub day: NaiveDate,
}

pub(in crate::store) fn json_object(figures: &[Figure]) -> String {
    let fields = figures.iter().map(|it| (it.name.to_string(), it.value.into()));
    serde_json::Value::Object(fields.collect()).to_string()
}

/// The lower limit of an interval. `None` if it lies exactly as far below the expected deaths as the
/// upper limit lies above them, or as near to that as zero allows.
fn skewed_lower(Total { expected, interval }: Total) -> Option<f64> {
    let Interval { lower, upper } = interval?;
    (lower != (2.0 * expected - upper).max(0.0)).then_some(lower)
}

/// A third of all estimates have only the column `years`, which is stored as a bare integer.
fn own_columns(columns: &[Figure]) -> Value {
    match columns {
        [] => Value::Null,
        [Figure { name, value }] if name == "years" && value.fract() == 0.0 => {
            Value::Integer(*value as i64)
        }
        _ => Value::Text(json_object(columns)),
    }
}

/// Packs the forecasts that earlier formats stored as JSON in today's smaller form. One that cannot
/// be read is left, and its model is fitted again when it is next needed.
pub(in crate::store) fn repack_forecasts(db: &Connection) -> Result<()> {
    let transaction = db.unchecked_transaction()?;
    let outdated: Vec<FitId> = db
        .prepare("SELECT id FROM fit WHERE substr(forecast, 1, 1) <> ?1")?
        .query_map([[BINARY_MARK]], |row| row.get(0))?
        .collect::<rusqlite::Result<_>>()?;
    for id in outdated {
        let json =
            db.query_row("SELECT forecast FROM fit WHERE id = ?1", [id], |row| row.get(0))?;
        if let Some(forecast) = PackedForecast(json).unpack::<Week>() {
            let PackedForecast(packed) = PackedForecast::new(&forecast)?;
            db.execute("UPDATE fit SET forecast = ?2 WHERE id = ?1", params![id, packed])?;
        }
    }
    Ok(transaction.commit()?)
}

impl ResultTables<'_> {
    pub fn known_fits<P: CalendarPeriod>(&self, source: &SourceId) -> Result<Vec<KnownFit<P>>> {
        self.store.rows(
            "SELECT f.id, model, basis, first_week, last_week, input_digest, score_digest,
                    refusal IS NOT NULL, forecast IS NOT NULL, area, sex, age
             FROM series s JOIN fit f ON f.series_id = s.id WHERE s.source = ?1 AND s.grain = ?2",
            params![source, P::GRAIN],
            |row| {
                let (Stored(first), Stored(last)) = (row.get(3)?, row.get(4)?);
                let span = Span { first, last };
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

    pub fn faults(&self) -> Result<Vec<FitFault>> {
        self.store.rows(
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
                Ok(FitFault {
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
            self.store.execute(&sql, [series])?;
        }
        Ok(())
    }

    pub fn packed_forecast(&self, fit: FitId) -> Result<Option<PackedForecast>> {
        let sql = "SELECT forecast FROM fit WHERE id = ?1 AND forecast IS NOT NULL";
        Ok(self.store.rows(sql, [fit], |row| row.get(0).map(PackedForecast))?.pop())
    }

    /// The forecast behind a week's estimate. It is kept for a series' newest half year at least.
    pub fn forecast_for<P: CalendarPeriod>(
        &self,
        series: SeriesId,
        model: &str,
        period: P,
    ) -> Result<Option<Forecast<P>>> {
        let packed = self.store.rows(
            "SELECT forecast FROM fit
             WHERE series_id = ?1 AND model = ?2
               AND ?3 BETWEEN first_week AND last_week AND forecast IS NOT NULL",
            params![series, model, Stored(period)],
            |row| row.get(0).map(PackedForecast),
        )?;
        Ok(packed.first().and_then(PackedForecast::unpack))
    }

    pub fn add_fit<P: CalendarPeriod>(
        &self,
        fit: &FitRecord<P>,
        now: DateTime<Utc>,
    ) -> Result<FitId> {
        self.store.execute(
            "INSERT INTO fit (series_id, model, basis, first_week, last_week, settings, input_digest,
                              score_digest, refusal, reason, diagnostics, forecast, fitted_at)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, '', ?8, ?9, ?10, ?11, ?12)",
            params![
                self.store.figures().series_id(&fit.key, Measure::Deaths, P::GRAIN)?,
                fit.place.model,
                fit.place.basis,
                Stored(fit.place.span.first),
                Stored(fit.place.span.last),
                fit.settings,
                fit.input_fingerprint,
                fit.refusal.as_ref().map(Refusal::code),
                fit.refusal.as_ref().map(Refusal::to_string),
                json_object(&fit.diagnostics),
                fit.forecast.as_ref().map(|packed| &packed.0),
                Timestamp(now),
            ],
        )?;
        Ok(FitId(self.store.db.last_insert_rowid()))
    }

    /// Stores a fit's scored weeks, with the fingerprint of what they were scored against.
    pub fn replace_estimates<P: CalendarPeriod>(
        &self,
        fit: FitId,
        fingerprint: &str,
        weeks: &[ScoredPeriod<P>],
    ) -> Result<()> {
        let sql = "UPDATE fit SET score_digest = ?2 WHERE id = ?1";
        self.store.execute(sql, params![fit, fingerprint])?;
        self.store.execute("DELETE FROM estimate WHERE fit_id = ?1", [fit])?;
        self.add_estimates(fit, weeks)
    }

    /// The table works out the lower limit of the P-score, and any lower limit that mirrors its upper
    /// one, so those are not stored.
    fn add_estimates<P: CalendarPeriod>(
        &self,
        fit: FitId,
        weeks: &[ScoredPeriod<P>],
    ) -> Result<()> {
        let mut insert = self.store.db.prepare_cached(
            "INSERT INTO estimate VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14,
                                          ?15, ?16, ?17, ?18)",
        )?;
        for ScoredPeriod { forecast, observed, covid, population, scores, so_far } in weeks {
            let (expected, interval) = (forecast.expected, forecast.interval);
            let total = forecast.running_total;
            insert.execute(params![
                fit,
                Stored(forecast.period),
                observed,
                expected,
                skewed_lower(Total { expected, interval }),
                interval.map(|it| it.upper),
                scores.and_then(|it| it.z_score),
                scores.and_then(|it| it.poisson_z),
                scores.and_then(|it| Some(it.p_score_interval?.upper)),
                population,
                covid,
                own_columns(&forecast.columns),
                so_far.observed,
                total.map(|it| it.expected),
                total.and_then(skewed_lower),
                total.and_then(|it| Some(it.interval?.upper)),
                so_far.covid,
                so_far.unreported,
            ])?;
        }
        Ok(())
    }

    pub fn drop_forecast(&self, fit: FitId) -> Result<()> {
        self.store.execute("UPDATE fit SET forecast = NULL WHERE id = ?1", [fit]).map(drop)
    }

    pub fn remove_fits_of(&self, source: &SourceId) -> Result<()> {
        let sql = "SELECT f.id FROM series s JOIN fit f ON f.series_id = s.id WHERE s.source = ?1";
        let fits = self.store.rows(sql, [source], |row| row.get(0))?;
        fits.into_iter().try_for_each(|fit| self.remove_fit(fit))
    }

    pub fn remove_fit(&self, fit: FitId) -> Result<()> {
        self.store.execute("DELETE FROM estimate WHERE fit_id = ?1", [fit])?;
        self.store.execute("DELETE FROM fit WHERE id = ?1", [fit]).map(drop)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Area, WeekSpan};
    use crate::models::{Series, WeekForecast, score};
    use crate::store::DataDir;

    type Limits = Option<(f64, f64)>;

    /// Each is a week's count, its expected deaths and their limits: mirrored, mirrored as far as
    /// zero allows, skewed, and absent.
    const WEEKS: [(f64, f64, Limits); 5] = [
        (130.0, 100.0, Some((70.0, 130.0))),
        (0.0, 2.0, Some((0.0, 6.0))),
        (9000.0, 4000.1, Some((3700.3, 4500.7))),
        (3.0, 0.0, Some((0.0, 1.0))),
        (7.0, 5.0, None),
    ];

    #[test]
    fn what_the_table_works_out_is_what_was_scored() {
        let span: WeekSpan = "2020-W01..2020-W05".parse().unwrap();
        let forecast = |(period, (_, expected, limits)): (Week, (f64, f64, Option<_>))| {
            let interval = limits.map(|(lower, upper)| Interval { lower, upper });
            WeekForecast {
                period,
                expected,
                interval,
                predictive: None,
                running_total: Some(Total { expected, interval }),
                columns: vec![Figure::new("years", expected)],
            }
        };
        let periods = span.weeks().zip(WEEKS).map(forecast).collect();
        let deaths = span.weeks().zip(WEEKS.map(|(count, ..)| count)).collect();
        let series = Series::new(Stratum::total(Area::all()), deaths);
        let scored = score(&Forecast { periods, ..Forecast::default() }, &series, span);
        let temporary = tempfile::tempdir().unwrap();
        let store = crate::store::Store::open(&DataDir::new(temporary.path())).unwrap();

        store.results().add_estimates(FitId(1), &scored).unwrap();

        let sql = "SELECT lower95, total_lower95, p_score_lower95, own_columns FROM estimate";
        let rows: Vec<(Option<f64>, _, Option<f64>, String)> =
            store.rows(sql, [], |row| row.try_into()).unwrap();
        assert_eq!(rows.len(), WEEKS.len());
        for ((lower, total_lower, p_score_lower, own), week) in rows.into_iter().zip(&scored) {
            assert_eq!([lower, total_lower], [week.forecast.interval.map(|it| it.lower); 2]);
            assert_eq!(own, json_object(&week.forecast.columns));
            let digits = |it: f64| format!("{it:.11e}");
            let wanted = week.scores.unwrap().p_score_interval.map(|it| digits(it.lower));
            assert_eq!(p_score_lower.map(digits), wanted);
        }
    }
}
