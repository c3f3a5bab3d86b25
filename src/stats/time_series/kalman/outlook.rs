//! Forecasts of the steps after the series, and of their running sum.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use super::symmetric::{ZERO, inner};
use super::{Filtered, add_scaled, condition};

/// A variance below this, in units of the observation noise, is rounding error.
const CERTAIN: f64 = 1e-6;

/// A normal distribution.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Gaussian {
    pub mean: f64,
    pub variance: f64,
}

/// The signal, without observation noise, at one step and summed up to it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SignalForecast {
    pub signal: Gaussian,
    pub sum: Gaussian,
}

impl Filtered<'_> {
    /// The exact distribution at each step after the last, without end.
    pub fn outlook(&self) -> impl Iterator<Item = SignalForecast> {
        let design = self.series.design;
        let mut covariance = self.covariance.clone();
        let (mut sum, mut shared_with_sum) = (Gaussian::default(), ZERO);
        (self.series.steps.len()..).map(move |time| {
            let row = design.row(time);
            let shared = covariance.times(&row);
            let mean = self.series.mean + inner(&row, &self.state);
            let variance = self.noise * inner(&row, &shared);
            sum.mean += mean;
            sum.variance += variance + 2.0 * self.noise * inner(&row, &shared_with_sum);
            add_scaled(&mut shared_with_sum, 1.0, &shared);
            design.disturb(&mut covariance, self.ratios, time);
            SignalForecast { signal: Gaussian { mean, variance }, sum }
        })
    }

    /// Draws `paths` paths of the signal given the series, and yields their values step by step.
    ///
    /// Past the last value, the simulation smoother of Durbin and Koopman (2002) has nothing to
    /// smooth, and its paths have the same distribution as these: each value is drawn given the
    /// path so far, and all paths share one filter's gains.
    pub fn simulate(&self, paths: usize, mut rng: impl Rng) -> impl Iterator<Item = Vec<f64>> {
        let design = self.series.design;
        let mut covariance = self.covariance.clone();
        let mut states = vec![self.state; paths];
        (self.series.steps.len()..).map(move |time| {
            let row = design.row(time);
            let shared = covariance.times(&row);
            let (sd, gain) = match inner(&row, &shared) {
                variance if variance < CERTAIN => (0.0, ZERO),
                variance => {
                    ((self.noise * variance).sqrt(), condition(&mut covariance, shared, variance))
                }
            };
            design.disturb(&mut covariance, self.ratios, time);
            let draw = |state: &mut _| {
                let error = sd * rng.sample::<f64, _>(StandardNormal);
                let value = self.series.mean + inner(&row, state) + error;
                add_scaled(state, error, &gain);
                value
            };
            states.iter_mut().map(draw).collect()
        })
    }
}
