//! What the models of this folder say of a week, and of a summer.

use crate::domain::{Week, WeekSpan};
use crate::models::Interval;

/// A week's expected deaths, by cause. Each cause is counted against what is normal for the time
/// of year, so a mild week has negative `cold`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Causes {
    pub week: Week,
    /// With normal weather and normal influenza.
    pub usual: f64,
    pub heat: f64,
    pub cold: f64,
    /// `None` if it is not known. The week is then expected to have the usual influenza.
    pub influenza: Option<f64>,
    /// For the week's count.
    pub interval: Interval,
    /// The week's mean, in °C.
    pub temperature: f64,
    /// How much warmer than is normal for the time of year.
    pub temperature_anomaly: f64,
    /// Some of the week's temperatures were forecast.
    pub is_forecast: bool,
}

impl Causes {
    pub fn expected(&self) -> f64 {
        self.usual + self.heat + self.cold + self.influenza.unwrap_or(0.0)
    }

    pub fn usual_temperature(&self) -> f64 {
        self.temperature - self.temperature_anomaly
    }

    /// How far the expected deaths lie above the usual, in percent.
    pub fn rise_percent(&self) -> f64 {
        100.0 * (self.expected() / self.usual - 1.0)
    }
}

/// A summer's deaths from all heat above the optimum, as the literature counts them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SummerHeat {
    pub weeks: WeekSpan,
    /// The weeks are all of the summer's.
    pub complete: bool,
    /// Deaths from all causes.
    pub observed: f64,
    pub heat: f64,
    pub interval: Interval,
    pub minimum_mortality_temperature: f64,
}
