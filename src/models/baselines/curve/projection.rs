//! From a curve and its swings to the distribution of each period, and of their running sum.

use super::calibration::Calibration;
use super::fitter::BaselineCurve;
use super::swings::Swings;
use crate::domain::{CalendarPeriod, Span};
use crate::models::baselines::training::slot;
use crate::models::{PeriodForecast, Predictive};
use crate::stats::linear_algebra::cholesky::add_scaled;

/// The stretch of the right tail of a swing of average size and of skewness 1.
const STRETCH: f64 = 0.35;
/// The stretch that stands for doubt about the variances themselves.
const LEAST_STRETCH: f64 = 0.05;
/// A longer tail would leave no count alarming.
const MOST_STRETCH: f64 = 0.5;

impl<P: CalendarPeriod> BaselineCurve<'_, P> {
    /// The swing at the end of training is not carried forward: that would learn a wave.
    pub fn project(&self, swings: &Swings, span: Span<P>) -> Vec<PeriodForecast<P>> {
        let mut gradient = vec![0.0; self.design.width()];
        let (mut total, mut of_swings, mut of_holidays) = (0.0, 0.0, 0.0);
        // The covariance of the sum so far with the standardised swing of the next period.
        let mut carried = 0.0;
        let Calibration { widening, stretch, .. } = Calibration::of::<P>();
        let widening = 1.0 + widening / self.design.periods as f64;
        let stretch = STRETCH * stretch * swings.skewness;
        let forecast = |period| {
            let row = self.design.row(period);
            let expected = self.expected(&row, self.design.exposure(period));
            let unsettled = expected * expected * self.unsettled(&row);
            let size = swings.size(slot(period));
            let swing = expected * size * widening;
            let count = Variances {
                swings: swing * swing,
                curve: expected * expected * self.variance(&row) + unsettled,
            };

            total += expected;
            add_scaled(&mut gradient, expected, &row);
            of_swings += swing * (swing + 2.0 * carried);
            of_holidays += unsettled;
            carried = swings.persistence * (carried + swing);
            let sum =
                Variances { swings: of_swings, curve: self.variance(&gradient) + of_holidays };

            // The seasons of large swings are those of epidemics and heat, which only ever add deaths.
            let seasonal = (size / swings.mean_size()).powi(2);
            let sum = sum.about(total, stretch).for_sum(total);
            count.about(expected, stretch * seasonal).for_period(period, expected, Some(sum))
        };
        span.periods().map(forecast).collect()
    }
}

/// The parts of a count's variance, besides Poisson noise.
struct Variances {
    swings: f64,
    curve: f64,
}

impl Variances {
    /// A distribution with about this mean and variance, stretched by the share of the swings.
    fn about(&self, mean: f64, stretch_of_swings: f64) -> Predictive {
        let variance = self.swings + self.curve + mean;
        let stretch = stretch_of_swings * self.swings + LEAST_STRETCH * (self.swings + self.curve);
        let stretch = (stretch / variance).min(MOST_STRETCH);
        // The mean and variance of z + stretch·z², where only a positive z is stretched.
        let shift = stretch / 2.0;
        let widening =
            1.0 + (8.0 / std::f64::consts::PI).sqrt() * stretch + 1.25 * stretch * stretch;

        let (power, relative) = (mean.powf(2.0 / 3.0), variance / (mean * mean));
        let scale = 2.0 / 3.0 * power * (relative / widening).sqrt();
        let centre = power * (1.0 - relative.min(1.0) / 9.0) - scale * shift;
        Predictive::TwoThirds { centre, scale, stretch }
    }
}
