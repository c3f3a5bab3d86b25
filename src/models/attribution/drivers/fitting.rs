//! Fits all places together: each has its own effects, drawn from a distribution that they share.

use rayon::prelude::*;

use super::design::{DRIVERS, DriversDesign, HEAT, INFLUENZA, PRIORS, WeekCovariates};
use super::prediction::{Fitted, HEAT_WAVE_SPREAD, PERSISTENCE};
use super::seasonal::Seasonal;
use crate::domain::{Counting, Exclusions};
use crate::models::Refusal;
use crate::models::attribution::Place;
use crate::stats::linear_algebra::cholesky::{Cholesky, add_scaled, dot};
use crate::stats::regression::Regression;

/// Weights and the shared means have settled by then.
const ROUNDS: usize = 6;
/// A week further than so many standard deviations from the fit, as in a pandemic, counts for less.
const OUTLYING: f64 = 3.0;
/// The standard deviation of what is neither explained nor chance: its first guess, and its least.
const FIRST_SWING: f64 = 0.04;
const LEAST_SWING: f64 = 0.01;
const SWING_REACH_WEEKS: usize = 8;
/// Swings that persist weigh on an estimate as independent ones of this times their variance.
const PERSISTENCE_PENALTY: f64 = (1.0 + PERSISTENCE) / (1.0 - PERSISTENCE);

/// One result for each place. Each is learned from whole: see [`Place::before`].
pub fn fit(pasts: &[Place], exclusions: &Exclusions) -> Vec<Result<Fitted, Refusal>> {
    let mut places: Vec<_> = pasts.par_iter().map(|past| Learner::new(past, exclusions)).collect();
    let mut shared = PRIORS.map(|prior| prior.mean);
    let mut fits = Vec::new();
    for _ in 0..ROUNDS {
        let improve = |place: &mut Result<Learner, Refusal>| match place {
            Ok(learner) => learner.improve(&shared),
            Err(refusal) => Err(refusal.clone()),
        };
        fits = places.par_iter_mut().map(improve).collect();
        let lenders = pasts.iter().zip(&fits).filter(|(past, _)| lends(past));
        pool(&mut shared, lenders.filter_map(|(_, fit)| fit.as_ref().ok()));
    }
    fits
}

/// One sex or age band would count its area's weeks a second time, and registrations blur a heat wave.
fn lends(place: &Place) -> bool {
    place.series.stratum.is_total() && place.series.counting == Counting::Occurrence
}

/// Moves the shared means to their posterior mode. Each place's effects are linear in those means,
/// so one step of Newton's method is exact.
fn pool<'a>(shared: &mut [f64; DRIVERS], fits: impl Iterator<Item = &'a Fitted>) {
    let (mut gradient, mut curvature) = ([0.0; DRIVERS], vec![0.0; DRIVERS * DRIVERS]);
    for (at, prior) in PRIORS.iter().enumerate() {
        gradient[at] = (prior.mean - shared[at]) / prior.error.powi(2);
        curvature[at * DRIVERS + at] = prior.error.powi(-2);
    }
    let precisions = PRIORS.map(|prior| prior.spread.powi(-2));
    for fit in fits {
        let rows = fit.covariance.chunks(fit.coefficients.len());
        for (at, (covariances, row)) in rows.zip(curvature.chunks_mut(DRIVERS)).enumerate() {
            gradient[at] += precisions[at] * (fit.coefficients[at] - shared[at]);
            row[at] += precisions[at];
            for (other, entry) in row.iter_mut().enumerate() {
                *entry -= precisions[at] * covariances[other] * precisions[other];
            }
        }
    }
    if let Some(curvature) = Cholesky::new(DRIVERS, curvature) {
        add_scaled(shared, 1.0, &curvature.solve(&gradient));
    }
}

/// A week of training, with what the fit so far makes of it.
struct TrainingWeek {
    row: WeekCovariates,
    count: f64,
    expected: f64,
    /// The relative variance beyond that of chance.
    swing: f64,
    /// Below 1 for an outlier.
    trust: f64,
}

impl TrainingWeek {
    fn residual(&self) -> f64 {
        self.count / self.expected - 1.0
    }

    /// The squared residual of a week that is only just an outlier.
    fn outlying(&self) -> f64 {
        OUTLYING.powi(2) * (1.0 / self.expected + self.swing)
    }
}

/// Iteratively reweighted least squares for one place.
struct Learner {
    design: DriversDesign,
    points: Vec<TrainingWeek>,
}

impl Learner {
    fn new(past: &Place, exclusions: &Exclusions) -> Result<Self, Refusal> {
        let (design, rows) = DriversDesign::new(past, exclusions)?;
        let mean = rows.iter().map(|(_, count)| count).sum::<f64>() / rows.len() as f64;
        let point = |(row, count): (WeekCovariates, f64)| {
            let expected = count.midpoint(mean);
            TrainingWeek { row, count, expected, swing: FIRST_SWING.powi(2), trust: 1.0 }
        };
        Ok(Self { design, points: rows.into_iter().map(point).collect() })
    }

    fn improve(&mut self, shared: &[f64; DRIVERS]) -> Result<Fitted, Refusal> {
        let spreads = self.design.spreads();
        let mut regression = Regression::new(spreads.len());
        for point in &self.points {
            let response = point.expected.ln() + point.residual() - dot(shared, &point.row.columns);
            let variance = 1.0 / point.expected + PERSISTENCE_PENALTY * point.swing;
            regression.add(&point.row.columns, response, point.trust / variance);
        }
        let equations = regression.equations().with_spreads(&spreads);
        let fit = equations.solve().filter(|it| it.coefficients.iter().all(|x| x.is_finite()));
        let fit = fit.ok_or_else(|| Refusal::NotConverged("the deaths fix no level".into()))?;
        let (covariance, mut coefficients) = (fit.covariance(), fit.coefficients);
        add_scaled(&mut coefficients, 1.0, shared);

        for point in &mut self.points {
            point.expected = dot(&coefficients, &point.row.columns).exp();
        }
        let by_season = |variance: &dyn Fn(&TrainingWeek) -> f64| {
            let variances = self.points.iter().map(|point| (point.row.week, variance(point)));
            Seasonal::mean(variances, SWING_REACH_WEEKS)
        };
        let beyond_chance =
            |it: &TrainingWeek| it.residual().powi(2).min(it.outlying()) - 1.0 / it.expected;
        let swings = by_season(&beyond_chance).at_least(LEAST_SWING.powi(2));
        let influenza_swings = by_season(&|it| it.row.effect(INFLUENZA, &coefficients).powi(2));
        for point in &mut self.points {
            let heat = HEAT_WAVE_SPREAD * point.row.effect(HEAT, &coefficients);
            point.swing = swings.at(point.row.week) + heat * heat;
            point.trust = (point.outlying() / point.residual().powi(2)).min(1.0);
        }
        let design = self.design.clone();
        Ok(Fitted { design, coefficients, covariance, swings, influenza_swings })
    }
}
