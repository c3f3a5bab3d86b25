//! Weighted least squares, and quasi-Poisson regression with a log link.

pub mod covariates;
pub mod fourier;
pub mod isotonic;
pub mod parallel_lines;

use super::linear_algebra::cholesky::{Cholesky, add_scaled, dot};

/// XᵀWX and XᵀWy, gathered one observation at a time.
#[derive(Debug, Clone)]
pub struct NormalEquations {
    gram: Vec<f64>,
    moments: Vec<f64>,
}

impl NormalEquations {
    pub fn new(width: usize) -> Self {
        Self { gram: vec![0.0; width * width], moments: vec![0.0; width] }
    }

    pub fn add(&mut self, row: &[f64], response: f64, weight: f64) {
        let width = self.moments.len();
        for (index, (gram_row, value)) in self.gram.chunks_mut(width).zip(row).enumerate() {
            add_scaled(&mut gram_row[..=index], weight * value, row);
        }
        add_scaled(&mut self.moments, weight * response, row);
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

    /// The variance of [`Self::predict`], if the weights were inverse variances.
    pub fn variance(&self, row: &[f64]) -> f64 {
        self.precision.inverse_form(row)
    }
}

/// One count, with its covariates. The first covariate must be the constant 1.
#[derive(Debug, Clone)]
pub struct Count {
    pub row: Vec<f64>,
    /// What the mean is proportional to, such as a population; 1 if there is none.
    pub exposure: f64,
    pub count: f64,
}

#[derive(Debug, Clone)]
pub struct QuasiPoisson {
    /// For the logarithm of the rate. Its variances are still to be multiplied by `dispersion`.
    pub log_rate: LinearFit,
    /// Pearson's χ² per degree of freedom, and at least 1.
    pub dispersion: f64,
}

impl QuasiPoisson {
    const MAX_ROUNDS: usize = 30;

    /// Iteratively reweighted least squares. `None` if the likelihood has no single maximum.
    pub fn fit(counts: &[Count]) -> Option<Self> {
        let width = counts.first()?.row.len();
        let freedom = counts.len().checked_sub(width).filter(|left| *left > 0)? as f64;
        let sum = |part: fn(&Count) -> f64| counts.iter().map(part).sum::<f64>();
        let mut coefficients = vec![0.0; width];
        coefficients[0] = (sum(|it| it.count) / sum(|it| it.exposure)).ln();
        for _ in 0..Self::MAX_ROUNDS {
            let mut equations = NormalEquations::new(width);
            let mut pearson = 0.0;
            for Count { row, exposure, count } in counts {
                let log_rate = dot(&coefficients, row);
                let mean = exposure * log_rate.exp();
                pearson += (count - mean).powi(2) / mean;
                equations.add(row, log_rate + count / mean - 1.0, mean);
            }
            let log_rate = equations.solve()?;
            let mut steps = log_rate.coefficients.iter().zip(&coefficients);
            if steps.all(|(new, old)| (new - old).abs() < 1e-7) {
                return Some(Self { log_rate, dispersion: (pearson / freedom).max(1.0) });
            }
            coefficients = log_rate.coefficients;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn counts(values: &[f64]) -> Vec<Count> {
        let count = |(index, count): (usize, &f64)| Count {
            row: vec![1.0, f64::from(index % 3 == 1), f64::from(index % 3 == 2)],
            exposure: 1.0,
            count: *count,
        };
        values.iter().enumerate().map(count).collect()
    }

    #[test]
    fn matches_dobsons_trial() {
        let fit = QuasiPoisson::fit(&counts(&[18., 17., 15., 20., 10., 20., 25., 13., 12.]));
        let fit = fit.unwrap().log_rate;
        for (found, wanted) in fit.coefficients.iter().zip([3.044_522, -0.454_255, -0.292_987]) {
            assert!((found - wanted).abs() < 1e-6);
        }
        assert!((fit.variance(&[0.0, 1.0, 0.0]).sqrt() - 0.202_171).abs() < 1e-6);
    }

    #[test]
    fn a_group_of_zeros_has_no_maximum() {
        assert!(QuasiPoisson::fit(&counts(&[3., 0., 2., 4., 0., 1.])).is_none());
        assert!(QuasiPoisson::fit(&counts(&[0.0; 6])).is_none());
    }
}
