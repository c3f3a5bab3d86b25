//! `drivers`: a week's deaths from the season, the temperature and influenza.

mod design;
mod fitting;
mod influenza;
mod prediction;
mod records;
mod seasonal;
mod sum;
#[cfg(test)]
mod tests;
mod weather;

pub use fitting::fit;
pub use prediction::Fitted;
pub use sum::interval_of_sum;

use super::Place;
use crate::models::{Fit, Refusal, Task};

pub const NAME: &str = "drivers";
/// Raised whenever a change to the code changes results, or what a fit stores.
pub const VERSION: u32 = 3;

/// Learns from the weeks before the task's span, and estimates those in it.
pub fn run(places: &[Place], task: &Task) -> Vec<Fit> {
    let pasts: Vec<Place> = places.iter().map(|place| place.before(task.span.first)).collect();
    let estimate = |place, fitted: Fitted| match fitted.forecast(place, task.span) {
        forecast if forecast.periods.is_empty() => Err(Refusal::MissingInput(format!(
            "temperatures for all seven days of any week in {}",
            task.span
        ))),
        forecast => forecast.if_finite(),
    };
    let fits = places.iter().zip(fit(&pasts, &task.exclusions)).map(|(place, fitted)| Fit {
        stratum: place.series.stratum.clone(),
        outcome: fitted.and_then(|fitted| estimate(place, fitted)),
    });
    fits.collect()
}
