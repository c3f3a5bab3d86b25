//! What a model returns.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Predictive, Refusal};
use crate::domain::Week;

/// A central 95% interval.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

/// A named number: one of a model's own columns, or a diagnostic.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub name: Cow<'static, str>,
    pub value: f64,
}

impl Figure {
    pub fn new(name: impl Into<Cow<'static, str>>, value: f64) -> Self {
        Self { name: name.into(), value }
    }
}

/// Expected deaths over several weeks. The interval is that of the sum.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Total {
    pub expected: f64,
    pub interval: Option<Interval>,
}

impl Total {
    /// With so many more deaths expected, and as uncertain as it was.
    pub fn shifted(self, by: f64) -> Self {
        let shifted =
            |it: Interval| Interval { lower: (it.lower + by).max(0.0), upper: it.upper + by };
        Self { expected: self.expected + by, interval: self.interval.map(shifted) }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WeekForecast {
    pub week: Week,
    pub expected: f64,
    /// For the week's observed count, so count noise is included.
    pub interval: Option<Interval>,
    /// Gives the Z-score of a count that arrives after the fit.
    pub predictive: Option<Predictive>,
    /// The sum from the first week of the span to this one; `None` after a week with no estimate.
    pub running_total: Option<Total>,
    /// The model's own columns.
    pub columns: Vec<Figure>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    /// In order. A week that the model cannot estimate is left out.
    pub weeks: Vec<WeekForecast>,
    /// The model's own columns for the span as a whole.
    pub total_columns: Vec<Figure>,
    /// Parameters, convergence figures and checks.
    pub diagnostics: Vec<Figure>,
}

impl Forecast {
    pub(super) fn if_finite(self) -> Result<Self, Refusal> {
        let ends = |interval: Option<Interval>| {
            interval.is_none_or(|it| it.lower.is_finite() && it.upper.is_finite())
        };
        let figures = |figures: &[Figure]| figures.iter().all(|it| it.value.is_finite());
        let sound = |week: &WeekForecast| {
            week.expected.is_finite()
                && ends(week.interval)
                && week.predictive.as_ref().is_none_or(|it| it.z(week.expected).is_some())
                && week.running_total.is_none_or(|it| it.expected.is_finite() && ends(it.interval))
                && figures(&week.columns)
        };
        if self.weeks.iter().all(sound)
            && figures(&self.total_columns)
            && figures(&self.diagnostics)
        {
            Ok(self)
        } else {
            Err(Refusal::NotConverged("a result is not a finite number".into()))
        }
    }
}
