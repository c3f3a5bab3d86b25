//! Weighted least squares, and the regressions built on it.

pub mod banded;
pub mod covariates;
pub mod isotonic;
pub mod parallel_lines;
pub mod quasi_poisson;
pub mod spline;

use super::linear_algebra::cholesky::{Cholesky, add_scaled, dot};
use super::linear_algebra::matrix::CrossProducts;

/// A weighted regression, gathered one observation at a time.
#[derive(Debug, Clone)]
pub struct Regression {
    width: usize,
    /// Of the columns and, last, the response.
    products: CrossProducts,
}

impl Regression {
    pub fn new(width: usize) -> Self {
        Self { width, products: CrossProducts::new(width + 1) }
    }

    /// A row may stop short of columns that are zero. The weight must not be negative.
    pub fn add(&mut self, row: &[f64], response: f64, weight: f64) {
        self.products.add(row, response, weight.sqrt());
    }

    pub fn equations(self) -> NormalEquations {
        let (width, products) = (self.width, self.products.finish());
        let mut gram = Vec::with_capacity(width * width);
        products.chunks(width + 1).take(width).for_each(|row| gram.extend(&row[..width]));
        NormalEquations { gram, moments: products[width * (width + 1)..][..width].to_vec() }
    }

    /// With no priors. `None` if the columns are collinear.
    pub fn solve(self) -> Option<LinearFit> {
        self.equations().solve()
    }
}

/// The two sides of a least-squares problem, XᵀWX and XᵀWy.
#[derive(Debug, Clone)]
pub struct NormalEquations {
    gram: Vec<f64>,
    moments: Vec<f64>,
}

impl NormalEquations {
    /// Gives the first coefficients independent normal priors about zero, with these standard
    /// deviations.
    pub fn with_spreads(mut self, spreads: &[f64]) -> Self {
        let diagonal = self.gram.iter_mut().step_by(self.moments.len() + 1);
        diagonal.zip(spreads).for_each(|(precision, spread)| *precision += spread.powi(-2));
        self
    }

    /// Gives `size` coefficients, from the `first` on, a normal prior about zero with this precision.
    pub fn add_prior(&mut self, first: usize, size: usize, precision: &[f64]) {
        let rows = self.gram.chunks_mut(self.moments.len()).skip(first);
        for (gram_row, prior_row) in rows.zip(precision.chunks(size)) {
            add_scaled(&mut gram_row[first..], 1.0, prior_row);
        }
    }

    /// `None` if the columns are collinear.
    pub fn solve(self) -> Option<LinearFit> {
        let precision = Cholesky::new(self.moments.len(), self.gram)?;
        let coefficients = precision.solve(&self.moments);
        let ln_evidence = (dot(&coefficients, &self.moments) - precision.ln_determinant()) / 2.0;
        Some(LinearFit { coefficients, ln_evidence, precision })
    }
}

/// The solution of a weighted least-squares problem.
#[derive(Debug, Clone)]
pub struct LinearFit {
    pub coefficients: Vec<f64>,
    /// The log marginal likelihood, less the terms of the data alone and of the prior alone.
    pub ln_evidence: f64,
    precision: Cholesky,
}

impl LinearFit {
    pub fn predict(&self, row: &[f64]) -> f64 {
        dot(&self.coefficients, row)
    }

    /// Of the coefficients, by rows, if the weights were inverse variances.
    pub fn covariance(&self) -> Vec<f64> {
        self.precision.inverse()
    }

    /// The variance of [`Self::predict`], if the weights were inverse variances.
    pub fn variance(&self, row: &[f64]) -> f64 {
        self.precision.inverse_form(row)
    }
}
