//! What a model expects of a period.

use serde::Serialize;

use crate::models::regions::Contrast;
use crate::models::{self, Interval, PeriodForecast, Predictive, Role};

/// A figure, with its 95% interval if it has one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<Interval>,
}

/// One model's result for one period.
#[derive(Debug, Clone, PartialEq)]
pub struct Expectation {
    pub expected: f64,
    /// Holds 95% of ordinary counts.
    pub interval: Option<Interval>,
    /// The Z-score of the count as published. It stands in where `predictive` was not kept.
    pub z_score: Option<f64>,
    pub predictive: Option<Predictive>,
    /// The probability that the risk of death is raised, from a model of that risk.
    pub p_above_1: Option<f64>,
    /// How many earlier years were averaged, from a model that averages them.
    pub years: Option<f64>,
    /// How a region's count compares with the rest of its country. Only the judge works it out.
    pub contrast: Option<Contrast>,
}

/// What a count is set against. Only a forecast for the time of year is ever called "expected".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Baseline {
    Expected,
    QuietYear,
}

impl Baseline {
    pub fn of(model: &str) -> Self {
        if models::role(model) == Some(Role::QuietYear) { Self::QuietYear } else { Self::Expected }
    }
}

impl Expectation {
    /// With the interval of its distribution, if it has one.
    pub fn new(expected: f64, predictive: Option<Predictive>) -> Self {
        let interval = predictive.as_ref().map(Predictive::interval);
        let (z_score, p_above_1, years, contrast) = Default::default();
        Self { expected, interval, z_score, predictive, p_above_1, years, contrast }
    }

    pub fn estimate(&self) -> Estimate {
        Estimate { value: self.expected, interval: self.interval }
    }

    pub fn z_score_of(&self, deaths: f64) -> Option<f64> {
        self.predictive.as_ref().and_then(|it| it.z(deaths)).or(self.z_score)
    }
}

impl<P> From<&PeriodForecast<P>> for Expectation {
    fn from(forecast: &PeriodForecast<P>) -> Self {
        let column = |name| forecast.columns.iter().find(|it| it.name == name).map(|it| it.value);
        Self {
            expected: forecast.expected,
            interval: forecast.interval,
            z_score: None,
            predictive: forecast.predictive.clone(),
            p_above_1: column("p_above_1"),
            years: column("years"),
            contrast: None,
        }
    }
}
