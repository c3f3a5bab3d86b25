//! The Kalman filter for a local linear trend with trigonometric seasonality (Harvey 1989).
//!
//! Seen from a frame that turns with each harmonic, the model is a regression on a line and
//! sinusoids whose coefficients walk at random. The transition matrix is then the identity, and a
//! step costs one pass over the covariance matrix. Variances are held as ratios to that of the
//! observation noise, which is estimated in closed form.

mod maximum;
mod outlook;
mod symmetric;
#[cfg(test)]
pub mod tests;

use std::f64::consts::TAU;

pub use maximum::Disturbed;
pub use outlook::{Gaussian, SignalForecast};
use symmetric::{Symmetric, Vector, WIDTH, ZERO, inner};

use crate::stats::linear_algebra::cholesky::add_scaled;

/// The starting variance of each coefficient. The likelihood differs from the exact diffuse one by
/// about its reciprocal, and unlike the exact recursion it stays stable whatever the gaps.
const DIFFUSE: f64 = 1e7;
/// The level and the slope come before the seasonal states.
const TREND: usize = 2;

/// The variances of one step's disturbances, each divided by that of the observation noise.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Ratios {
    pub level: f64,
    pub slope: f64,
    /// Of each seasonal state.
    pub season: f64,
}

/// The regressors at each step, and how their coefficients move between steps.
#[derive(Debug, Clone, Copy)]
struct StateDesign {
    period: f64,
    states: usize,
    /// The slope is per this many steps, which keeps all regressors near 1.
    length: f64,
}

impl StateDesign {
    fn row(self, time: usize) -> Vector {
        let mut row = ZERO;
        (row[0], row[1]) = (1.0, time as f64 / self.length);
        let (sin, cos) = (TAU * time as f64 / self.period).sin_cos();
        let mut wave = [cos, sin];
        for pair in row[TREND..self.states].chunks_mut(2) {
            pair.copy_from_slice(&wave[..pair.len()]);
            wave = [wave[0] * cos - wave[1] * sin, wave[1] * cos + wave[0] * sin];
        }
        row
    }

    /// What a unit change of slope after `time` does to the line: it pivots on the next step.
    fn pivot(self, time: usize) -> [f64; TREND] {
        [-(time as f64 + 1.0), self.length]
    }

    /// Adds the disturbances between `time` and the next step.
    fn disturb(self, covariance: &mut Symmetric, ratios: Ratios, time: usize) {
        let [intercept, slope] = self.pivot(time);
        covariance.add(0, 0, ratios.level + ratios.slope * intercept * intercept);
        covariance.add(0, 1, ratios.slope * intercept * slope);
        covariance.add(1, 1, ratios.slope * slope * slope);
        if ratios.season > 0.0 {
            (TREND..self.states).for_each(|state| covariance.add(state, state, ratios.season));
        }
    }
}

/// A series of equally spaced values, with gaps, and the period of its season.
pub struct Structural {
    design: StateDesign,
    /// Each value less `mean`, with its regressors.
    steps: Vec<Option<(f64, Vector)>>,
    mean: f64,
    /// Values less states.
    freedom: f64,
}

/// What one value told the filter.
struct Innovation {
    error: f64,
    variance: f64,
    gain: Vector,
}

/// The filter after its last step.
pub struct Filtered<'a> {
    series: &'a Structural,
    pub ratios: Ratios,
    /// The variance of the observation noise.
    pub noise: f64,
    /// The diffuse likelihood, in which a constant depends on how the states are scaled.
    pub log_likelihood: f64,
    state: Vector,
    covariance: Box<Symmetric>,
    innovations: Vec<Innovation>,
}

impl Structural {
    /// Every harmonic of `period` is used. `None` if there are more than 27, or no more values than
    /// states.
    pub fn new(values: &[Option<f64>], period: f64) -> Option<Self> {
        let harmonics = (period / 2.0) as usize;
        // At two steps to a cycle the sine is always zero.
        let states = TREND + 2 * harmonics - usize::from(period == 2.0 * harmonics as f64);
        let count = values.iter().flatten().count();
        if states > WIDTH || count <= states {
            return None;
        }
        let design = StateDesign { period, states, length: values.len() as f64 };
        let mean = values.iter().flatten().sum::<f64>() / count as f64;
        let step =
            |(time, value): (usize, &Option<f64>)| Some(((*value)? - mean, design.row(time)));
        let steps = values.iter().enumerate().map(step).collect();
        Some(Self { design, steps, mean, freedom: (count - states) as f64 })
    }

    pub fn filter(&self, ratios: Ratios) -> Filtered<'_> {
        let mut covariance = Box::new(Symmetric::zero());
        (0..self.design.states).for_each(|state| covariance.add(state, state, DIFFUSE));
        let mut state = ZERO;
        let mut innovations = Vec::with_capacity(self.steps.len());
        let mut squares = 0.0;
        let mut log_determinant = -(self.design.states as f64) * DIFFUSE.ln();
        for (time, step) in self.steps.iter().enumerate() {
            if let Some((value, row)) = step {
                let shared = covariance.times(row);
                let variance = 1.0 + inner(row, &shared);
                let gain = condition(&mut covariance, shared, variance);
                let error = value - inner(row, &state);
                add_scaled(&mut state, error, &gain);
                squares += error * error / variance;
                log_determinant += variance.ln();
                innovations.push(Innovation { error, variance, gain });
            }
            self.design.disturb(&mut covariance, ratios, time);
        }
        let noise = squares / self.freedom;
        let log_likelihood = -0.5 * (log_determinant + self.freedom * (1.0 + (TAU * noise).ln()));
        Filtered { series: self, ratios, noise, log_likelihood, state, covariance, innovations }
    }
}

/// Takes in a value that has this `variance` and shares this covariance with the states, and
/// returns the gain.
fn condition(covariance: &mut Symmetric, shared: Vector, variance: f64) -> Vector {
    let (mut gain, mut half) = (ZERO, ZERO);
    add_scaled(&mut gain, variance.recip(), &shared);
    add_scaled(&mut half, 0.5, &shared);
    covariance.subtract_outer(gain, half);
    gain
}

impl Filtered<'_> {
    /// False if gaps leave some part of the season unknown.
    pub fn is_identified(&self) -> bool {
        let mut seasonal = TREND..self.series.design.states;
        let drifted = self.ratios.season * self.series.design.length;
        seasonal.all(|state| self.covariance.entry(state, state) < drifted + 1e-6 * DIFFUSE)
    }

    /// The derivatives of the log likelihood by the ratios, from one backward pass of the
    /// disturbance smoother (Koopman and Shephard 1992).
    fn score(&self) -> Ratios {
        let design = self.series.design;
        let mut innovations = self.innovations.iter().rev();
        // The textbook's r and N: the weighted sum of later errors, and its variance.
        let (mut later, mut spread) = (ZERO, Box::new(Symmetric::zero()));
        let mut score = Ratios::default();
        let precision = self.noise.recip();
        for (time, step) in self.series.steps.iter().enumerate().rev() {
            let pull = |i: usize, j: usize| later[i] * later[j] * precision - spread.entry(i, j);
            let [intercept, slope] = design.pivot(time);
            score.level += 0.5 * pull(0, 0);
            score.slope += 0.5 * (intercept.powi(2) * pull(0, 0) + slope.powi(2) * pull(1, 1))
                + intercept * slope * pull(0, 1);
            score.season += 0.5 * (TREND..design.states).map(|i| pull(i, i)).sum::<f64>();

            let Some((_, row)) = step else { continue };
            let Some(Innovation { error, variance, gain }) = innovations.next() else { break };
            let mut carried = spread.times(gain);
            let own = inner(gain, &carried) + variance.recip();
            add_scaled(&mut carried, -0.5 * own, row);
            spread.subtract_outer(*row, carried);
            let weight = error / variance - inner(gain, &later);
            add_scaled(&mut later, weight, row);
        }
        score
    }
}
