//! The two things that a reader asks of a high week: how heavy is the toll, and how unusual is it
//! for the time of year? Neither answer gives a second expected count.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use super::wording::paragraph;
use crate::domain::{SeriesKey, Week, named_variants};
use crate::models::totals::Toll;
use crate::series::Baseline;
use crate::series::PeriodFigures;
use crate::series::{Estimate, Expectation};

/// A count is far above the usual range if it is this many times as far from expected as the
/// range's upper limit: a Z-score of about 4.
const FAR_ABOVE: f64 = 2.0;

/// An episode's toll against a quiet year is given only if it is this many times the excess that
/// the reader has just been told. Two totals that hardly differ would puzzle.
const PLAINLY_MORE: f64 = 1.2;

/// The answers to "How heavy?" and "How unusual?". Each is absent if no model of its kind has a
/// result.
#[derive(Debug, Default, Serialize)]
pub struct Answers {
    heavy: Option<String>,
    unusual: Option<String>,
}

impl Reporter<'_> {
    /// `episode` is the toll of the weeks around `week`.
    pub(super) fn answers(
        &self,
        key: &SeriesKey,
        week: &PeriodFigures,
        episode: Option<&Toll>,
    ) -> Result<Answers> {
        // The models' stored estimates are of whole weeks.
        if !week.window.is_whole() {
            return Ok(Answers::default());
        }
        let known = self.all_models_since(key, week.week())?;
        let expected_by = |model| known.expectation(model, week.week()).map(Expectation::estimate);
        let usual = match week.baseline {
            Baseline::Expected => week.expected,
            Baseline::QuietYear => Some(known.usual_model())
                .filter(|model| Baseline::of(model) == Baseline::Expected)
                .and_then(expected_by),
        };
        let mut answers =
            Answers { heavy: None, unusual: usual.and_then(|it| unusual(&self.words, week, it)) };
        let Some(quiet) = known.quiet_model().filter(|model| expected_by(model).is_some()) else {
            return Ok(answers);
        };
        let toll = PeriodFigures {
            expected: expected_by(quiet),
            baseline: Baseline::QuietYear,
            met_a_rule: true,
            ..week.clone()
        };
        let mut in_all = None;
        if let Some(told) = episode.filter(|it| it.dates.len() > 7 && it.left_out.is_empty()) {
            let since = Week::containing(told.dates.first);
            let heavy = self.accounts(key, Some(quiet), since)?.sum(told.dates);
            let (weeks, more) = (told.dates.len() / 7, heavy.rounded_excess());
            in_all = (heavy.left_out.is_empty() && more > PLAINLY_MORE * told.excess().max(1.0))
                .then(|| say!(self.words, "answer-heavy-in-all", weeks, more));
        }
        let of_week = say!(self.words, "answer-heavy", verdict = toll.verdict(&self.words));
        answers.heavy = Some(paragraph([Some(of_week), in_all]));
        Ok(answers)
    }
}

/// Where a count lies beside its usual range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unusualness {
    FarAbove,
    Above,
    Within,
    Below,
}

named_variants!(Unusualness: FarAbove = "far-above", Above = "above", Within = "within", Below = "below");

impl Unusualness {
    /// `None` if the baseline has no range.
    pub fn of(week: &PeriodFigures, usual: Estimate) -> Option<Self> {
        let (deaths, range) = (week.best_count(), usual.interval?);
        Some(if deaths - usual.value > FAR_ABOVE * (range.upper - usual.value) {
            Self::FarAbove
        } else if deaths > range.upper {
            Self::Above
        } else if deaths < range.lower {
            Self::Below
        } else {
            Self::Within
        })
    }
}

fn unusual(words: &Words, week: &PeriodFigures, usual: Estimate) -> Option<String> {
    Some(match Unusualness::of(week, usual)? {
        Unusualness::FarAbove => say!(words, "answer-very-unusual"),
        Unusualness::Above => say!(words, "answer-fairly-unusual"),
        _ if week.is_lower_bound() => say!(words, "answer-not-yet-unusual"),
        Unusualness::Below => say!(words, "answer-below-usual"),
        Unusualness::Within => say!(words, "answer-not-unusual"),
    })
}
