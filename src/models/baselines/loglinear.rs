//! A quasi-Poisson regression of deaths on a trend and harmonics, as Serfling and EuroMOMO use.

use super::training::trend_and_season;
use crate::domain::{CalendarPeriod, Span};
use crate::models::{Figure, Refusal};
use crate::stats::linear_algebra::cholesky::add_scaled;
use crate::stats::regression::LinearFit;
use crate::stats::regression::quasi_poisson::{CountRow, QuasiPoisson};

/// The mean and variance of a count that is yet to be seen.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    pub mean: f64,
    pub variance: f64,
}

/// A fitted regression, from which any span can be forecast.
pub struct LogLinear<'a, P> {
    fit: QuasiPoisson<LinearFit>,
    origin: P,
    harmonics: usize,
    exposure: &'a dyn Fn(P) -> f64,
}

impl<'a, P: CalendarPeriod> LogLinear<'a, P> {
    /// Expected deaths are proportional to `exposure`.
    pub fn fit(
        counts: &[(P, f64)],
        origin: P,
        harmonics: usize,
        exposure: &'a dyn Fn(P) -> f64,
    ) -> Result<Self, Refusal> {
        let count = |&(period, count): &(P, f64)| CountRow {
            exposure: exposure(period),
            ..CountRow::new(trend_and_season(period, origin, harmonics), count)
        };
        let fit = QuasiPoisson::fit(&counts.iter().map(count).collect::<Vec<_>>())
            .ok_or_else(|| Refusal::NotConverged("the deaths fix no trend and season".into()))?;
        Ok(Self { fit, origin, harmonics, exposure })
    }

    /// Each period with its count and the count since the span began. Periods are independent but
    /// for the error of the coefficients, which they share.
    pub fn forecast(&self, span: Span<P>) -> impl Iterator<Item = (P, Moments, Moments)> {
        let QuasiPoisson { log_rate, dispersion } = &self.fit;
        let mut gradient = vec![0.0; log_rate.coefficients.len()];
        let mut sum = 0.0;
        span.periods().map(move |period| {
            let row = trend_and_season(period, self.origin, self.harmonics);
            let mean = (self.exposure)(period) * log_rate.predict(&row).exp();
            let variance = dispersion * mean * (1.0 + mean * log_rate.variance(&row));
            add_scaled(&mut gradient, mean, &row);
            sum += mean;
            let of_sum = dispersion * (sum + log_rate.variance(&gradient));
            (period, Moments { mean, variance }, Moments { mean: sum, variance: of_sum })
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
