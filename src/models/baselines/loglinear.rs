//! A quasi-Poisson regression of deaths on a trend and harmonics, as Serfling and EuroMOMO use.

use super::training::trend_and_season;
use crate::domain::{Week, WeekSpan};
use crate::models::{Figure, Refusal};
use crate::stats::linear_algebra::cholesky::add_scaled;
use crate::stats::regression::LinearFit;
use crate::stats::regression::quasi_poisson::{Count, QuasiPoisson};

/// The mean and variance of a count that is yet to be seen.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

pub struct LogLinear<'a> {
    fit: QuasiPoisson<LinearFit>,
    origin: Week,
    harmonics: usize,
    exposure: &'a dyn Fn(Week) -> f64,
}

impl<'a> LogLinear<'a> {
    /// Expected deaths are proportional to `exposure`.
    pub fn fit(
        counts: &[(Week, f64)],
        origin: Week,
        harmonics: usize,
        exposure: &'a dyn Fn(Week) -> f64,
    ) -> Result<Self, Refusal> {
        let count = |&(week, count): &(Week, f64)| Count {
            exposure: exposure(week),
            ..Count::new(trend_and_season(week, origin, harmonics), count)
        };
        let fit = QuasiPoisson::fit(&counts.iter().map(count).collect::<Vec<_>>())
            .ok_or_else(|| Refusal::NotConverged("the deaths fix no trend and season".into()))?;
        Ok(Self { fit, origin, harmonics, exposure })
    }

    /// Each week with its count and the count since the span began. Weeks are independent but for
    /// the error of the coefficients, which they share.
    pub fn forecast(&self, span: WeekSpan) -> impl Iterator<Item = (Week, Moments, Moments)> {
        let QuasiPoisson { log_rate, dispersion } = &self.fit;
        let mut gradient = vec![0.0; log_rate.coefficients.len()];
        let mut sum = 0.0;
        span.weeks().map(move |week| {
            let row = trend_and_season(week, self.origin, self.harmonics);
            let mean = (self.exposure)(week) * log_rate.predict(&row).exp();
            let variance = dispersion * mean * (1.0 + mean * log_rate.variance(&row));
            add_scaled(&mut gradient, mean, &row);
            sum += mean;
            let of_sum = dispersion * (sum + log_rate.variance(&gradient));
            (week, Moments { mean, variance }, Moments { mean: sum, variance: of_sum })
        })
    }

    pub fn diagnostics(&self) -> Vec<Figure> {
        let trend = self.fit.log_rate.coefficients[1];
        vec![
            Figure::new("dispersion", self.fit.dispersion),
            Figure::new("trend_percent_a_year", 100.0 * trend.exp_m1()),
        ]
    }
}
