//! The Bayesian regression of log deaths on which `adaptive` and `quiet` are built.

mod design;
mod fitter;
mod options;
mod projection;
mod swings;
mod trend;
mod waves;

pub use self::design::Design;
pub use self::fitter::Fitter;
pub use self::options::Options;
pub use self::swings::Swings;
pub use self::waves::set_aside_waves;
use super::training::{require_deaths, slot};
use crate::domain::Week;
use crate::models::Refusal;

/// A week of training, with what the fit so far makes of it.
#[derive(Debug, Clone)]
pub struct Point {
    pub week: Week,
    slot: usize,
    row: Vec<f64>,
    count: f64,
    /// What expected deaths are proportional to.
    exposure: f64,
    expected: f64,
    /// Of expected deaths for each unit of exposure.
    ln_rate: f64,
    /// The relative variance that holidays add.
    unsettled: f64,
    pub set_aside: bool,
}

impl Point {
    pub fn relative_excess(&self) -> f64 {
        self.count / self.expected - 1.0
    }

    /// The relative excess on the scale of deaths to the power 2/3, where chance is symmetric.
    pub fn symmetric_excess(&self) -> f64 {
        1.5 * ((self.count / self.expected).powf(2.0 / 3.0) - 1.0) + 1.0 / (6.0 * self.expected)
    }

    /// The relative variance that is independent from week to week.
    pub fn noise(&self) -> f64 {
        1.0 / self.expected + self.unsettled
    }
}

/// Starts each week from the mean of the half year around it.
pub fn first_guess(counts: &[(Week, f64)], design: &Design) -> Vec<Point> {
    let point = |(index, &(week, count)): (usize, &(Week, f64))| {
        let around = &counts[index.saturating_sub(13)..counts.len().min(index + 14)];
        let deaths = around.iter().map(|(_, count)| count).sum::<f64>();
        let expected = (deaths + 1.0) / around.len() as f64;
        let (row, exposure) = (design.row(week), design.exposure(week));
        Point {
            week,
            slot: slot(week),
            row,
            count,
            exposure,
            expected,
            ln_rate: (expected / exposure).ln(),
            unsettled: 0.0,
            set_aside: false,
        }
    };
    counts.iter().enumerate().map(point).collect()
}

/// How many weeks are set aside, provided that the others hold enough deaths to fit.
pub fn count_set_aside(points: &[Point]) -> Result<usize, Refusal> {
    let kept = points.iter().filter(|point| !point.set_aside);
    let kept: Vec<(Week, f64)> = kept.map(|point| (point.week, point.count)).collect();
    require_deaths(&kept)?;
    Ok(points.len() - kept.len())
}

/// The mean of values that are given with the logarithms of their weights.
fn posterior_mean(values: &[(f64, f64)]) -> f64 {
    let most = values.iter().map(|(_, ln_weight)| *ln_weight).fold(f64::NEG_INFINITY, f64::max);
    let weighted = values.iter().map(|(value, ln_weight)| (value, (ln_weight - most).exp()));
    let (sum, weights) = weighted
        .fold((0.0, 0.0), |(sum, all), (value, weight)| (sum + value * weight, all + weight));
    sum / weights
}
