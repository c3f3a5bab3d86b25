//! One window's figures, as readers are told them.

use chrono::NaiveDate;

use super::count::Count;
use super::expectation::{Baseline, Estimate, Expectation};
use super::window::Window;
use crate::domain::{CalendarPeriod, Week};

/// The deaths of a period, or of a few days, beside one baseline.
#[derive(Debug, Clone)]
pub struct PeriodFigures<P = Week> {
    pub window: Window<P>,
    /// As published.
    pub deaths: f64,
    /// The publisher may still change it.
    pub provisional: bool,
    /// Late reports are still to come.
    pub incomplete: bool,
    /// It is another source's count, in a hole of this series.
    pub filled: bool,
    /// No real period could have this count, so it has no baseline beside it.
    pub suspect: bool,
    /// An alert rule found it high, whatever the usual range says.
    pub met_a_rule: bool,
    /// What the count should come to once late reports are in.
    pub corrected: Option<Estimate>,
    pub expected: Option<Estimate>,
    pub baseline: Baseline,
}

/// Excess deaths in percent of expected ones. There is none where no deaths are expected.
pub fn p_score(deaths: f64, expected: f64) -> Option<f64> {
    (expected > 0.0).then(|| 100.0 * (deaths - expected) / expected)
}

impl PeriodFigures<Week> {
    /// The week under which it is filed.
    pub fn week(&self) -> Week {
        self.window.week()
    }
}

impl<P: CalendarPeriod> PeriodFigures<P> {
    /// Of a count that is complete, and the series' own.
    pub fn new(
        window: Window<P>,
        count: &Count,
        expectation: Option<&Expectation>,
        baseline: Baseline,
    ) -> Self {
        let correction = count.correction();
        Self {
            window,
            deaths: count.observed,
            provisional: count.flagged || count.young,
            incomplete: false,
            filled: false,
            suspect: count.suspect,
            met_a_rule: false,
            corrected: correction
                .map(|it| Estimate { value: it.deaths, interval: Some(it.interval) }),
            expected: expectation.map(Expectation::estimate),
            baseline,
        }
    }

    /// The same, as figures that an alert rule found high.
    pub fn raised(self) -> Self {
        Self { met_a_rule: true, ..self }
    }

    pub fn ending(&self) -> NaiveDate {
        self.window.last_day()
    }

    /// The count, allowing for late reports where they have been estimated.
    pub fn best_count(&self) -> f64 {
        self.corrected.map_or(self.deaths, |it| it.value)
    }

    pub fn excess(&self) -> Option<f64> {
        Some(self.best_count() - self.expected?.value)
    }

    pub fn p_score(&self) -> Option<f64> {
        p_score(self.best_count(), self.expected?.value)
    }

    pub fn is_above_range(&self) -> bool {
        self.expected.and_then(|it| it.interval).is_some_and(|it| self.best_count() > it.upper)
    }

    pub fn is_below_range(&self) -> bool {
        self.expected.and_then(|it| it.interval).is_some_and(|it| self.best_count() < it.lower)
    }

    /// More deaths are to come, and nothing says how many.
    pub fn is_lower_bound(&self) -> bool {
        self.incomplete && self.corrected.is_none()
    }

    /// Whether it may be set against the baseline. A lower bound can show a rise, but never calm.
    pub fn is_informative(&self) -> bool {
        self.expected.is_some()
            && (!self.is_lower_bound() || self.is_above_range() || self.met_a_rule)
    }
}
