//! Log relative risk, by temperature and lag.

use serde::{Deserialize, Serialize};

use crate::stats::linear_algebra::cholesky::{add_scaled, dot, quadratic_form};
use crate::stats::regression::spline::Spline;

/// The products of a basis for temperature and one for lags.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct CrossBasis {
    pub temperature: Spline,
    /// The values of the lag basis at each lag.
    pub lags: Vec<Vec<f64>>,
}

impl CrossBasis {
    pub fn longest_lag(&self) -> usize {
        self.lags.len() - 1
    }

    pub fn size(&self) -> usize {
        (self.temperature.size() - 1) * self.lags[0].len()
    }

    /// The basis for temperature, less the function that the regression's constant stands for.
    pub fn exposure(&self, temperature: f64) -> Vec<f64> {
        self.temperature.row(temperature).split_off(1)
    }

    /// The row of a period, from its own exposure and those before it, the newest last.
    pub fn row(&self, history: &[Vec<f64>]) -> Vec<f64> {
        let mut row = vec![0.0; self.size()];
        for (exposure, lag) in history.iter().rev().zip(&self.lags) {
            add_products(&mut row, exposure, lag);
        }
        row
    }
}

fn add_products(row: &mut [f64], exposure: &[f64], lag: &[f64]) {
    for (part, weight) in row.chunks_exact_mut(exposure.len()).zip(lag) {
        if *weight != 0.0 {
            add_scaled(part, *weight, exposure);
        }
    }
}

/// A log relative risk, against the centre.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogRisk {
    pub log: f64,
    pub standard_error: f64,
}

/// What a fit has learned of temperature. It is stored, and then applied to later summers.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Surface {
    pub(super) basis: CrossBasis,
    pub(super) coefficients: Vec<f64>,
    pub(super) covariance: Vec<f64>,
    /// The temperature of least mortality, unless another was asked for.
    pub centre: f64,
}

impl Surface {
    pub fn longest_lag(&self) -> usize {
        self.basis.longest_lag()
    }

    /// At one lag, or else summed over all.
    pub fn risk(&self, temperature: f64, lag: Option<usize>) -> LogRisk {
        let lags = lag.map_or(0..=self.longest_lag(), |lag| lag..=lag);
        let (exposure, mut row) = (self.centred(temperature), vec![0.0; self.basis.size()]);
        self.basis.lags[lags].iter().for_each(|lag| add_products(&mut row, &exposure, lag));
        LogRisk { log: dot(&self.coefficients, &row), standard_error: self.standard_error(&row) }
    }

    /// Exactly zero at the centre.
    pub(super) fn centred(&self, temperature: f64) -> Vec<f64> {
        let mut exposure = self.basis.exposure(temperature);
        add_scaled(&mut exposure, -1.0, &self.basis.exposure(self.centre));
        exposure
    }

    /// What each function of the temperature basis adds to the log risk, at each lag in turn.
    pub(super) fn by_lag(&self) -> Vec<Vec<f64>> {
        let functions = self.basis.temperature.size() - 1;
        let at = |lag: &Vec<f64>| {
            let mut effects = vec![0.0; functions];
            let parts = self.coefficients.chunks(functions).zip(lag);
            parts.for_each(|(part, weight)| add_scaled(&mut effects, *weight, part));
            effects
        };
        self.basis.lags.iter().map(at).collect()
    }

    /// Of a sum of the coefficients with these weights.
    pub(super) fn standard_error(&self, weights: &[f64]) -> f64 {
        quadratic_form(&self.covariance, weights).max(0.0).sqrt()
    }
}
