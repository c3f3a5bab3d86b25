//! Quasi-Poisson regression with a log link, over any weighted least squares.

use super::{LinearFit, Regression};

const MOST_ROUNDS: usize = 40;
const SETTLED: f64 = 1e-7;
/// A mean whose logarithm is below this matters to nothing.
const VANISHED: f64 = -15.0;

/// A fit by weighted least squares.
pub trait LeastSquares: Sized {
    type Covariates;

    /// Takes covariates, a response and a weight for each observation.
    fn solve<'a>(
        observations: impl Iterator<Item = (&'a Self::Covariates, f64, f64)>,
    ) -> Option<Self>
    where
        Self::Covariates: 'a;
    fn at(&self, covariates: &Self::Covariates) -> f64;
    fn parameters(&self) -> usize;
}

impl LeastSquares for LinearFit {
    type Covariates = Vec<f64>;

    fn solve<'a>(observations: impl Iterator<Item = (&'a Vec<f64>, f64, f64)>) -> Option<Self> {
        let mut observations = observations.peekable();
        let mut regression = Regression::new(observations.peek()?.0.len());
        observations.for_each(|(row, response, weight)| regression.add(row, response, weight));
        regression.solve()
    }

    fn at(&self, row: &Vec<f64>) -> f64 {
        self.predict(row)
    }

    fn parameters(&self) -> usize {
        self.coefficients.len()
    }
}

/// A count with its covariates, as one row of the regression.
#[derive(Debug, Clone)]
pub struct CountRow<C> {
    pub covariates: C,
    pub count: f64,
    /// What the mean is proportional to, such as a population.
    pub exposure: f64,
    pub weight: f64,
    /// A group of zeros has no maximum: its mean falls for ever. This lets the rest be fitted.
    pub may_vanish: bool,
}

impl<C> CountRow<C> {
    pub fn new(covariates: C, count: f64) -> Self {
        Self { covariates, count, exposure: 1.0, weight: 1.0, may_vanish: false }
    }
}

/// A fitted quasi-Poisson regression.
#[derive(Debug, Clone)]
pub struct QuasiPoisson<F> {
    /// For the logarithm of the rate. Its variances are still to be multiplied by `dispersion`.
    pub log_rate: F,
    /// Pearson's χ² per degree of freedom, and at least 1.
    pub dispersion: f64,
}

impl<F: LeastSquares> QuasiPoisson<F> {
    /// Iteratively reweighted least squares. `None` if the likelihood has no single maximum.
    pub fn fit(counts: &[CountRow<F::Covariates>]) -> Option<Self> {
        Self::iterate(
            counts,
            counts.iter().map(|it| ((it.count + 0.1) / it.exposure).ln()).collect(),
        )
    }

    /// The same for counts that were weighed anew, starting from this fit.
    pub fn refit(&self, counts: &[CountRow<F::Covariates>]) -> Option<Self> {
        Self::iterate(counts, counts.iter().map(|it| self.log_rate.at(&it.covariates)).collect())
    }

    fn iterate(counts: &[CountRow<F::Covariates>], mut log_rates: Vec<f64>) -> Option<Self> {
        for _ in 0..MOST_ROUNDS {
            let mut pearson = 0.0;
            let log_rate = F::solve(counts.iter().zip(&log_rates).map(|(it, log_rate)| {
                let mean = it.exposure * log_rate.exp();
                let relative = it.count / mean - 1.0;
                pearson += it.weight * mean * relative * relative;
                (&it.covariates, log_rate + relative, it.weight * mean)
            }))?;
            let mut settled = true;
            for (old, it) in log_rates.iter_mut().zip(counts) {
                let new = log_rate.at(&it.covariates);
                settled &= (new - *old).abs() < SETTLED || (it.may_vanish && new < VANISHED);
                *old = new;
            }
            if settled {
                let freedom =
                    counts.len().checked_sub(log_rate.parameters()).filter(|it| *it > 0)?;
                return Some(Self { log_rate, dispersion: (pearson / freedom as f64).max(1.0) });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(values: &[f64]) -> Option<QuasiPoisson<LinearFit>> {
        let count = |(index, count): (usize, &f64)| {
            CountRow::new(vec![1.0, f64::from(index % 3 == 1), f64::from(index % 3 == 2)], *count)
        };
        QuasiPoisson::fit(&values.iter().enumerate().map(count).collect::<Vec<_>>())
    }

    #[test]
    fn matches_dobsons_trial() {
        let fit = fit(&[18., 17., 15., 20., 10., 20., 25., 13., 12.]);
        let fit = fit.unwrap().log_rate;
        for (found, wanted) in fit.coefficients.iter().zip([3.044_522, -0.454_255, -0.292_987]) {
            assert!((found - wanted).abs() < 1e-6);
        }
        assert!((fit.variance(&[0.0, 1.0, 0.0]).sqrt() - 0.202_171).abs() < 1e-6);
    }

    #[test]
    fn a_group_of_zeros_has_no_maximum() {
        assert!(fit(&[3., 0., 2., 4., 0., 1.]).is_none());
        assert!(fit(&[0.0; 6]).is_none());
    }
}
