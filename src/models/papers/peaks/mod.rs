//! Epidemics as the peaks of a taut string (Davies 2020, section 5).
//!
//! This describes the past and forecasts nothing, so it stands outside [`crate::models::Model`].

mod counts;
mod epidemic;
#[cfg(test)]
mod tests;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

pub use counts::Counts;
pub use epidemic::Epidemic;

use crate::domain::{CalendarPeriod, Timeline};
use crate::models::{Figure, Refusal, Settings, SettingsError};
use crate::stats::probability::order::low_quantile;
use crate::stats::regression::covariates::{self, Kept};
use crate::stats::taut_string;
use crate::stats::taut_string::multiscale::Multiscale;
use crate::stats::taut_string::smoothing::{Derivative, smooth};

/// The name by which commands and pipelines ask for it.
pub const NAME: &str = "peaks";
/// Raised whenever a change to the code changes results.
pub const VERSION: u32 = 1;
/// Fewer values than this say too little of the noise.
const LEAST_VALUES: usize = 20;
/// Values with a longer gap between them are fitted apart. Some publishers leave out week 53.
const LONGEST_GAP: i32 = 1;
const LONGEST_LAG: usize = 500;
/// Beside a larger count, running sums lose whole deaths to rounding.
const GREATEST_COUNT: f64 = 1e15;

/// The model with its settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Peaks {
    isotonic: bool,
    /// Whether to look for periods and lags in the residuals.
    covariates: bool,
    smooth: Option<Derivative>,
}

/// What was found in a series of days or weeks.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Analysis<P> {
    /// Absent in a stretch that is too short to fit.
    pub fit: Timeline<P>,
    /// From the taut string, even where the fit is smoothed.
    pub epidemics: Vec<Epidemic<P>>,
    pub diagnostics: Vec<Figure>,
}

/// A run of counts with no long gap, and its fit.
struct Stretch<'a, P> {
    counts: &'a [(P, f64)],
    fit: Vec<f64>,
    noise: f64,
    extremes: usize,
    epidemics: Vec<Epidemic<P>>,
}

impl Peaks {
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let orders = [("0", None), ("1", Some(Derivative::First)), ("2", Some(Derivative::Second))];
        settings.read_by(|given| {
            Ok(Self {
                isotonic: given.get("isotonic")?.unwrap_or(true),
                covariates: given.get("covariates")?.unwrap_or(true),
                smooth: given.choice("smooth", &orders)?.flatten(),
            })
        })
    }

    fn analyse<P: CalendarPeriod>(self, deaths: &Timeline<P>) -> Result<Analysis<P>, Refusal> {
        catch_unwind(AssertUnwindSafe(|| self.analyse_stretches(deaths)))
            .unwrap_or_else(|panic| Err(Refusal::from_panic(panic.as_ref())))
    }

    fn analyse_stretches<P: CalendarPeriod>(
        self,
        deaths: &Timeline<P>,
    ) -> Result<Analysis<P>, Refusal> {
        let counts: Vec<(P, f64)> = deaths.iter().collect();
        if let Some((_, count)) = counts.iter().find(|(_, count)| count.abs() > GREATEST_COUNT) {
            return Err(Refusal::Unsuited(format!("{count:e} is no number of deaths")));
        }
        let stretches = counts
            .chunk_by(|(a, _), (b, _)| b.to_index() - a.to_index() <= 1 + LONGEST_GAP)
            .filter(|run| run.len() >= LEAST_VALUES)
            .map(|run| self.fit_stretch(run))
            .collect::<Result<Vec<_>, _>>()?;
        let Some(longest) = stretches.iter().max_by_key(|stretch| stretch.counts.len()) else {
            return Err(match counts.len() {
                found @ ..LEAST_VALUES => {
                    Refusal::TooShort { needed: LEAST_VALUES, found, unit: "values".into() }
                }
                _ => Refusal::Gaps(format!("no stretch has {LEAST_VALUES} values")),
            });
        };
        let mut diagnostics = summary(&stretches, counts.len());
        diagnostics.extend(self.smooth.map(|derivative| {
            let variation = stretches.iter().map(|it| derivative.total_variation(&it.fit)).sum();
            Figure::new("total_variation", variation)
        }));
        if self.covariates {
            diagnostics.extend(longest.residual_structure());
        }
        if !diagnostics.iter().all(|figure| figure.value.is_finite()) {
            return Err(Refusal::NotConverged("a result is not a finite number".into()));
        }
        let fit =
            stretches.iter().flat_map(Stretch::points).map(|(at, _, fit)| (at, fit)).collect();
        let epidemics = stretches.into_iter().flat_map(|stretch| stretch.epidemics).collect();
        Ok(Analysis { fit, epidemics, diagnostics })
    }

    fn fit_stretch<P: CalendarPeriod>(
        self,
        counts: &[(P, f64)],
    ) -> Result<Stretch<'_, P>, Refusal> {
        let values: Vec<f64> = counts.iter().map(|(_, count)| *count).collect();
        let test = Multiscale::new(&values);
        let mut string = taut_string::fit(&values, &test);
        if self.isotonic {
            string = taut_string::restore_heights(&values, &string);
        }
        let fit = match self.smooth {
            None => string.values(),
            Some(derivative) => smooth(&values, &string, &test, derivative)
                .map_err(|unsolved| Refusal::NotConverged(unsolved.to_string()))?,
        };
        let epidemics = epidemic::find(counts, &string);
        Ok(Stretch { counts, fit, noise: test.noise, extremes: string.extremes(), epidemics })
    }
}

impl<P: CalendarPeriod> Stretch<'_, P> {
    /// Each period with its count and its fit.
    fn points(&self) -> impl Iterator<Item = (P, f64, f64)> {
        self.counts.iter().zip(&self.fit).map(|(&(period, count), &fit)| (period, count, fit))
    }

    fn residual_structure(&self) -> Vec<Figure> {
        // A missing period keeps its place, with no residual, so that cycles stay in step.
        let mut residuals = Vec::new();
        for (period, count, fit) in self.points() {
            residuals.resize((period.to_index() - self.counts[0].0.to_index()) as usize, 0.0);
            residuals.push(count - fit);
        }
        let lags = covariates::lags(&residuals, LONGEST_LAG.min(residuals.len() / 4));
        ranked("period", covariates::periodicities(&residuals)).chain(ranked("lag", lags)).collect()
    }
}

fn ranked(kind: &str, kept: Vec<Kept>) -> impl Iterator<Item = Figure> {
    kept.into_iter().zip(1..).flat_map(move |(Kept { steps, p_value }, rank): (_, u32)| {
        let name = format!("{kind}_{rank}");
        [Figure::new(name.clone(), steps), Figure::new(name + "_p_value", p_value)]
    })
}

fn summary<P: CalendarPeriod>(stretches: &[Stretch<P>], given: usize) -> Vec<Figure> {
    let points = || stretches.iter().flat_map(Stretch::points);
    let mut counts: Vec<f64> = points().map(|(_, count, _)| count).collect();
    let size = counts.len() as f64;
    let residuals = || points().map(|(_, count, fit)| count - fit);
    let mean = residuals().sum::<f64>() / size;
    let spread = (residuals().map(|it| (it - mean).powi(2)).sum::<f64>() / (size - 1.0)).sqrt();
    let poisson = (points().map(|(_, _, fit)| fit).sum::<f64>() / size).max(0.0).sqrt();
    let total = |part: fn(&Stretch<P>) -> f64| stretches.iter().map(part).sum::<f64>();
    let figures = [
        ("values", Some(size)),
        ("values_not_fitted", Some(given as f64 - size)),
        ("stretches", Some(stretches.len() as f64)),
        ("extremes", Some(total(|it| it.extremes as f64))),
        ("quantile10", low_quantile(&mut counts, 10)),
        ("noise_sd", Some(total(|it| it.noise * it.counts.len() as f64) / size)),
        ("residual_sd", Some(spread)),
        ("poisson_sd", Some(poisson)),
        ("overdispersion_percent", (poisson > 0.0).then(|| 100.0 * (spread / poisson - 1.0))),
    ];
    figures.into_iter().filter_map(|(name, value)| Some(Figure::new(name, value?))).collect()
}
