//! `dlnm`: deaths from heat and cold, by a distributed lag non-linear model. Days follow
//! Gasparrini and others (2015), and weeks Ballester and others (2023).

mod burden;
mod fitting;
mod record;
mod surface;
#[cfg(test)]
mod tests;

pub use burden::Attribution;
pub use fitting::DlnmFit;
pub use record::Record;
pub use surface::{LogRisk, Surface};

use crate::domain::Grain;
use crate::models::{Settings, SettingsError};

pub const NAME: &str = "dlnm";
/// Raised whenever a change to the code changes results, or what a fit stores.
pub const VERSION: u32 = 1;

/// Over a longer lag, temperature cannot be told from the season.
const LONGEST_LAG_DAYS: usize = 60;

/// Which deaths a temperature is charged with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Each period's deaths are put down to the temperatures before it.
    Backward,
    /// Each period's temperature is charged with the deaths after it.
    Forward,
}

/// The model's settings. Those that are not given follow the paper for the grain.
#[derive(Debug, Clone, Copy, Default)]
pub struct Dlnm {
    /// Else the finest that both the deaths and the temperatures have.
    pub grain: Option<Grain>,
    lag: Option<usize>,
    /// So many knots, evenly spread over the temperatures, in place of those at percentiles.
    even_knots: Option<usize>,
    time_df: Option<f64>,
    /// The temperature against which risks are counted, in place of the optimum.
    centre: Option<f64>,
    direction: Option<Direction>,
}

impl Dlnm {
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let directions = [("backward", Direction::Backward), ("forward", Direction::Forward)];
        settings.read_by(|settings| {
            Ok(Self {
                grain: settings.get("grain")?,
                lag: settings.within("lag", 0..=LONGEST_LAG_DAYS)?,
                even_knots: settings.within("even_knots", 0..=8)?,
                time_df: settings.within("time_df", 1.0..=16.0)?,
                centre: settings.within("centre", -50.0..=50.0)?,
                direction: settings.choice("attribution", &directions)?,
            })
        })
    }

    pub fn direction(self, grain: Grain) -> Direction {
        self.direction.unwrap_or(match grain {
            Grain::Day => Direction::Backward,
            _ => Direction::Forward,
        })
    }
}
