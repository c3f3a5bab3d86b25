//! The quasi-Poisson regression of deaths on temperature, weekday and time.

use chrono::Datelike;

use super::surface::{CrossBasis, Surface};
use super::{Dlnm, LONGEST_LAG_DAYS, Record};
use crate::domain::{Grain, Week};
use crate::models::baselines::training::require_history;
use crate::models::{Figure, Refusal};
use crate::stats::probability::sample::quantiles;
use crate::stats::regression::banded::{BandedFit, BandedRow};
use crate::stats::regression::quasi_poisson::{CountRow, LeastSquares, QuasiPoisson};
use crate::stats::regression::spline::{BasisValues, Shape, Spline};

/// Over a longer gap, the spline of time starts afresh. A shorter stretch than that is left out.
const LONGEST_GAP_DAYS: f64 = 56.0;
/// Over fewer lags than this, each has a coefficient of its own.
const LEAST_SMOOTHED_LAG: usize = 5;

/// One place's fitted regression.
#[derive(Debug, Clone)]
pub struct DlnmFit {
    pub surface: Surface,
    /// For each period of the record, if it was learned from.
    pub fitted: Vec<Option<f64>>,
    /// The percentiles, 0 to 100, of the temperatures that were learned from.
    pub percentiles: [f64; 101],
    pub diagnostics: Vec<Figure>,
}

impl Dlnm {
    pub fn fit(self, record: &Record, learn: impl Fn(Week) -> bool) -> Result<DlnmFit, Refusal> {
        let is_daily = record.grain == Grain::Day;
        let lag = self.lag.unwrap_or(if is_daily { 21 } else { 3 });
        if !is_daily && 7 * lag > LONGEST_LAG_DAYS {
            let longest = LONGEST_LAG_DAYS / 7;
            let reason = format!("its lags are weeks, so lag={lag} must be at most {longest}");
            return Err(Refusal::Unsuited(reason));
        }
        let usable = |at: &usize| record.is_complete(*at, lag) && learn(record.period(*at).week());
        let usable: Vec<usize> = (0..record.deaths.len()).filter(usable).collect();
        let gap = (LONGEST_GAP_DAYS / record.days_in_period()) as usize;
        let stretches = usable.chunk_by(|a, b| b - a <= gap).filter(|it| it.len() >= gap);
        let stretches: Vec<&[usize]> = stretches.collect();
        let rows = stretches.concat();
        match record.grain {
            Grain::Day => require_history(rows.len(), 330, "days with deaths and temperatures")?,
            _ => require_history(rows.len(), 100, "weeks with deaths and temperatures")?,
        }

        let seen =
            stretches.iter().flat_map(|it| &record.temperatures[it[0] - lag..=it[it.len() - 1]]);
        let mut seen: Vec<f64> = seen.copied().filter(|it| !it.is_nan()).collect();
        let percentiles = quantiles(&mut seen, std::array::from_fn(|rank| rank as f64 / 100.0));
        let basis = self.cross_basis(is_daily, lag, &percentiles).ok_or_else(|| {
            Refusal::Unsuited("its temperatures vary too little to place the knots".into())
        })?;
        let regress = || {
            let time = self.time_bands(record, &stretches, lag)?;
            let counts = counts(record, &rows, &basis, time);
            let fit = QuasiPoisson::<BandedFit>::fit(&counts)?;
            let mut fitted = vec![None; record.deaths.len()];
            for (at, count) in rows.iter().zip(&counts) {
                fitted[*at] = Some(fit.log_rate.at(&count.covariates).exp());
            }
            Some((fit, fitted))
        };
        let (QuasiPoisson { log_rate, dispersion }, fitted) = regress().ok_or_else(|| {
            Refusal::NotConverged(
                "there are too few deaths, or too many gaps, for its splines".into(),
            )
        })?;

        let (size, covariance) = (basis.size(), log_rate.covariance());
        let covariance = covariance.chunks(log_rate.dense.len()).take(size);
        let mut surface = Surface {
            basis,
            coefficients: log_rate.dense[..size].to_vec(),
            covariance: covariance.flat_map(|row| &row[..size]).map(|it| dispersion * it).collect(),
            centre: percentiles[50],
        };
        let candidates = if is_daily { &percentiles[1..=99] } else { &percentiles[5..] };
        let risks = candidates.iter().map(|it| (*it, surface.risk(*it, None).log));
        let optimum = risks.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(temperature, _)| temperature);
        surface.centre = self.centre.or(optimum).unwrap_or(surface.centre);
        let diagnostics = vec![
            Figure::new("rows_fitted", rows.len() as f64),
            Figure::new("parameters", log_rate.parameters() as f64),
            Figure::new("deviance", deviance(&record.deaths, &fitted)),
            Figure::new("dispersion", dispersion),
        ];
        Ok(DlnmFit { surface, fitted, percentiles, diagnostics })
    }

    fn cross_basis(self, is_daily: bool, lag: usize, percentiles: &[f64]) -> Option<CrossBasis> {
        let (shape, ranks) = match is_daily {
            true => (Shape::Quadratic, [0, 10, 75, 90, 100]),
            false => (Shape::Natural, [0, 10, 50, 90, 100]),
        };
        let temperature = match self.even_knots {
            Some(knots) => {
                Spline::with_even_knots(shape, percentiles[0], percentiles[100], knots + 1)
            }
            None => Spline::new(shape, ranks.map(|rank| percentiles[rank]).to_vec()),
        }?;
        let lags = if is_daily && lag >= LEAST_SMOOTHED_LAG {
            let knot = |step: f64| (step * (1.0 + (lag as f64).ln()) / 4.0 - 1.0).exp();
            let knots = vec![0.0, knot(1.0), knot(2.0), knot(3.0), lag as f64];
            let spline = Spline::new(Shape::Natural, knots)?;
            (0..=lag).map(|at| spline.row(at as f64)).collect()
        } else {
            (0..=lag).map(|at| (0..=lag).map(|own| f64::from(own == at)).collect()).collect()
        };
        Some(CrossBasis { temperature, lags })
    }

    /// Each row's place in the spline of time, and that spline's size.
    fn time_bands(
        self,
        record: &Record,
        stretches: &[&[usize]],
        lag: usize,
    ) -> Option<(Vec<BasisValues>, usize)> {
        let (mut bands, mut size) = (Vec::new(), 0);
        for stretch in stretches {
            let years = |from: usize| {
                (stretch[stretch.len() - 1] + 1 - from) as f64 * record.days_in_period() / 365.25
            };
            let per_year = self.time_df.unwrap_or(8.0);
            // The spline also covers the periods that only lend their temperatures, as in the
            // papers, unless they would leave its first functions without any deaths.
            let lead_in_pieces = per_year * (years(stretch[0] - lag) - years(stretch[0]));
            let from = if lead_in_pieces < 1.0 { stretch[0] - lag } else { stretch[0] };
            let pieces = (per_year * years(from)).round().max(1.0) as usize;
            let to = stretch[stretch.len() - 1] as f64;
            let spline = Spline::with_even_knots(Shape::Natural, from as f64, to, pieces)?;
            let own = stretch.iter().map(|at| spline.at(*at as f64));
            bands.extend(own.map(|band| BasisValues { first: size + band.first, ..band }));
            size += spline.size();
        }
        Some((bands, size))
    }
}

fn counts(
    record: &Record,
    rows: &[usize],
    basis: &CrossBasis,
    (bands, spline_size): (Vec<BasisValues>, usize),
) -> Vec<CountRow<BandedRow>> {
    let exposures: Vec<_> = record.temperatures.iter().map(|it| basis.exposure(*it)).collect();
    let count = |(at, band): (&usize, BasisValues)| {
        let mut dense = basis.row(&exposures[..=*at]);
        if record.grain == Grain::Day {
            let weekday = record.period(*at).first_day().weekday().num_days_from_monday();
            dense.extend((1..7).map(|other| f64::from(other == weekday)));
        }
        CountRow::new(BandedRow { dense, band, spline_size }, record.deaths[*at])
    };
    rows.iter().zip(bands).map(count).collect()
}

fn deviance(deaths: &[f64], fitted: &[Option<f64>]) -> f64 {
    let part = |(count, mean): (&f64, &Option<f64>)| {
        let mean = (*mean)?;
        Some(if *count > 0.0 { count * (count / mean).ln() + mean - count } else { mean })
    };
    2.0 * deaths.iter().zip(fitted).filter_map(part).sum::<f64>()
}
