//! What the models of this folder say of a week, and of a summer.

use crate::domain::{Week, WeekSpan, named_variants};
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
    /// The count's variance beyond chance: the part that fades within weeks, and that which other
    /// weeks share.
    pub passing_variance: f64,
    pub lasting_variance: f64,
    /// The week, or the one that led up to it, had severer heat than any other that was learned from.
    pub is_record_heat: bool,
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

/// How a count stands to what its weather and influenza would cause.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Fewer,
    InLine,
    More,
}

named_variants!(Verdict: Fewer = "fewer", InLine = "in-line", More = "more");

impl Verdict {
    /// The view `causes` has the same rule, and a test holds the two together.
    pub fn of(deaths: f64, interval: Interval) -> Self {
        match deaths.round() {
            deaths if deaths > interval.upper => Self::More,
            deaths if deaths < interval.lower => Self::Fewer,
            _ => Self::InLine,
        }
    }
}

#[cfg(test)]
impl Causes {
    /// A week with nothing but heat, and a standard error of 5% of the usual deaths besides chance.
    pub fn of_heat(week: Week, usual: f64, heat: f64) -> Self {
        let mut causes = Self {
            week,
            usual,
            heat,
            cold: 0.0,
            influenza: Some(0.0),
            interval: Interval { lower: 0.0, upper: 0.0 },
            passing_variance: (0.04 * usual).powi(2),
            lasting_variance: (0.03 * usual).powi(2),
            is_record_heat: false,
            temperature: 20.0,
            temperature_anomaly: 0.0,
            is_forecast: false,
        };
        causes.interval = super::drivers::interval_of_sum(&[vec![causes]]);
        causes
    }
}

/// A number of deaths that are put down to temperature, with its interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Burden {
    pub deaths: f64,
    pub interval: Interval,
}

/// A summer's deaths from all heat above the optimum, as the literature counts them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SummerHeat {
    pub weeks: WeekSpan,
    /// How many weeks are summed. Some within the span may be missing.
    pub weeks_summed: usize,
    /// The weeks are all of the summer's.
    pub complete: bool,
    /// Deaths from all causes.
    pub observed: f64,
    /// `None` if most of the summer is not known, since the rest may hold all of its heat.
    pub heat: Option<Burden>,
    pub minimum_mortality_temperature: f64,
}
