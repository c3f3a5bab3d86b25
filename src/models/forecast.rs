//! What a model returns.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{Interval, Predictive, Refusal};
use crate::domain::Week;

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

/// Expected deaths over several periods. The interval is that of the sum.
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

/// The deaths to expect in one period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PeriodForecast<P> {
    #[serde(alias = "week")]
    pub period: P,
    pub expected: f64,
    /// The interval is for the observed count, so it includes the noise of counting.
    pub interval: Option<Interval>,
    /// Gives the Z-score of a count that arrives after the fit.
    pub predictive: Option<Predictive>,
    /// The sum from the first period of the span to this one. `None` after a period with no estimate.
    pub running_total: Option<Total>,
    /// The model's own columns.
    pub columns: Vec<Figure>,
}

/// The deaths to expect in one week.
pub type WeekForecast = PeriodForecast<Week>;

/// What a model makes of one span of one series.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Forecast<P = Week> {
    /// In order. A period that the model cannot estimate is left out.
    #[serde(alias = "weeks")]
    pub periods: Vec<PeriodForecast<P>>,
    /// The model's own columns for the span as a whole.
    pub total_columns: Vec<Figure>,
    /// Parameters, convergence figures and checks.
    pub diagnostics: Vec<Figure>,
}

impl<P> Default for Forecast<P> {
    fn default() -> Self {
        Self { periods: Vec::new(), total_columns: Vec::new(), diagnostics: Vec::new() }
    }
}

impl<P> Forecast<P> {
    pub(super) fn if_finite(self) -> Result<Self, Refusal> {
        let ends = |interval: Option<Interval>| {
            interval.is_none_or(|it| it.lower.is_finite() && it.upper.is_finite())
        };
        let figures = |figures: &[Figure]| figures.iter().all(|it| it.value.is_finite());
        let sound = |one: &PeriodForecast<P>| {
            one.expected.is_finite()
                && ends(one.interval)
                && one.predictive.as_ref().is_none_or(|it| it.z(one.expected).is_some())
                && one.running_total.is_none_or(|it| it.expected.is_finite() && ends(it.interval))
                && figures(&one.columns)
        };
        if self.periods.iter().all(sound)
            && figures(&self.total_columns)
            && figures(&self.diagnostics)
        {
            Ok(self)
        } else {
            Err(Refusal::NotConverged("a result is not a finite number".into()))
        }
    }
}

impl Predictive {
    /// The forecast of a period whose count has this distribution.
    pub(super) fn for_period<P>(
        self,
        period: P,
        expected: f64,
        sum: Option<Total>,
    ) -> PeriodForecast<P> {
        PeriodForecast {
            period,
            expected,
            interval: Some(self.interval()),
            predictive: Some(self),
            running_total: sum,
            columns: Vec::new(),
        }
    }

    /// The forecast of a sum that has this distribution.
    pub(super) fn for_sum(&self, expected: f64) -> Total {
        Total { expected, interval: Some(self.interval()) }
    }
}
