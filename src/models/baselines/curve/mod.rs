//! The Bayesian regression of log deaths on which `adaptive` and `quiet` are built.

mod calibration;
mod design;
mod fitter;
mod options;
mod projection;
mod swings;
mod trend;
mod waves;

pub use self::design::CurveDesign;
pub use self::fitter::Fitter;
pub use self::options::CurveOptions;
pub use self::swings::Swings;
pub use self::waves::set_aside_waves;
use super::training::{require_deaths, slot};
use crate::domain::CalendarPeriod;
use crate::models::Refusal;

/// A period of training, with what the fit so far makes of it.
#[derive(Debug, Clone)]
pub struct TrainingPoint {
    /// The index of its period.
    pub index: i32,
    slot: usize,
    row: Vec<f64>,
    count: f64,
    /// What expected deaths are proportional to.
    exposure: f64,
    expected: f64,
    /// The logarithm of expected deaths for each unit of exposure.
    ln_rate: f64,
    /// The relative variance that holidays add.
    unsettled: f64,
    pub set_aside: bool,
}

impl TrainingPoint {
    pub fn relative_excess(&self) -> f64 {
        self.count / self.expected - 1.0
    }

    /// The relative excess on the scale of deaths to the power 2/3, where chance is symmetric.
    pub fn symmetric_excess(&self) -> f64 {
        1.5 * ((self.count / self.expected).powf(2.0 / 3.0) - 1.0) + 1.0 / (6.0 * self.expected)
    }

    /// The relative variance that is independent from one period to the next.
    pub fn noise(&self) -> f64 {
        1.0 / self.expected + self.unsettled
    }
}

/// Starts each period from the mean of the half year around it.
pub fn first_guess<P: CalendarPeriod>(
    counts: &[(P, f64)],
    design: &CurveDesign<P>,
) -> Vec<TrainingPoint> {
    let reach = P::as_long_as(13);
    let point = |(index, &(period, count)): (usize, &(P, f64))| {
        let around = &counts[index.saturating_sub(reach)..counts.len().min(index + reach + 1)];
        let deaths = around.iter().map(|(_, count)| count).sum::<f64>();
        let expected = (deaths + 1.0) / around.len() as f64;
        let (row, exposure) = (design.row(period), design.exposure(period));
        TrainingPoint {
            index: period.to_index(),
            slot: slot(period),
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

/// How many periods are set aside, provided that the others hold enough deaths to fit.
pub fn count_set_aside<P: CalendarPeriod>(points: &[TrainingPoint]) -> Result<usize, Refusal> {
    let kept = points.iter().filter(|point| !point.set_aside);
    let kept: Vec<(P, f64)> = kept.map(|point| (P::at_index(point.index), point.count)).collect();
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
