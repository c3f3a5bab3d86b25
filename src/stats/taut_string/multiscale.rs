//! The multiscale test of Davies and Kovac (2001): residuals look like noise when no interval of
//! them has a sum too large for its length.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use crate::stats::probability::order::median;

/// Each width is this much greater than the last, before rounding down.
const WIDTH_RATIO: f64 = 1.1;
const THRESHOLD: f64 = 2.3;
/// Turns a median absolute deviation into the standard deviation of a normal distribution.
const NORMAL_SPREAD: f64 = 1.4826;

/// Zero, then the sum of the first value, of the first two, and so on.
pub fn running_sums(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let sums = values.into_iter().scan(0.0, |sum, value| {
        *sum += value;
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}

/// The test for a series of one length and level of noise.
#[derive(Debug, Clone)]
pub struct Multiscale {
    /// The standard deviation of the noise. It is zero only for values on a straight line.
    pub noise: f64,
    length: usize,
    widths: Vec<usize>,
}

impl Multiscale {
    pub fn new(values: &[f64]) -> Self {
        let powers = std::iter::successors(Some(1.0), |width| Some(width * WIDTH_RATIO));
        let mut widths: Vec<usize> =
            powers.map(|width| width as usize).take_while(|it| *it <= values.len()).collect();
        widths.dedup();
        Self { noise: noise(values), length: values.len(), widths }
    }

    /// Calls `visit` with every interval and the largest sum that it may have. Each width tiles
    /// the series from the left.
    pub fn for_each_interval(&self, mut visit: impl FnMut(Range<usize>, f64)) {
        let unit = self.noise * (THRESHOLD * (self.length as f64).ln()).sqrt();
        let limit = |width: usize| unit * (width as f64).sqrt();
        for &width in &self.widths {
            let (mut start, whole) = (0, limit(width));
            while start + width <= self.length {
                visit(start..start + width, whole);
                start += width;
            }
            if start < self.length {
                visit(start..self.length, limit(self.length - start));
            }
        }
    }

    /// The intervals in which the centred residuals of `fit` are not noise.
    pub fn failures(&self, values: &[f64], fit: &[f64]) -> Vec<Range<usize>> {
        let residuals = values.iter().zip(fit).map(|(value, fit)| value - fit);
        let mean = residuals.clone().sum::<f64>() / self.length as f64;
        let sums = running_sums(residuals.map(|residual| residual - mean));
        let mut failures = Vec::new();
        self.for_each_interval(|interval, limit| {
            if (sums[interval.end] - sums[interval.start]).abs() > limit {
                failures.push(interval);
            }
        });
        failures
    }
}

/// From the differences of neighbours, which the signal hardly touches.
fn noise(values: &[f64]) -> f64 {
    let mut steps: Vec<f64> = values.windows(2).map(|it| (it[1] - it[0]) / SQRT_2).collect();
    if steps.is_empty() {
        return 0.0;
    }
    let middle = median(&mut steps);
    steps.iter_mut().for_each(|step| *step = (*step - middle).abs());
    let rounding = 1e-12 * values.iter().fold(0.0, |most, value| value.abs().max(most));
    // Among small counts most steps can be equal, and the robust estimate is then zero.
    let plain = (steps.iter().map(|step| step * step).sum::<f64>() / steps.len() as f64).sqrt();
    [NORMAL_SPREAD * median(&mut steps), plain].into_iter().find(|it| *it > rounding).unwrap_or(0.0)
}
