//! The two things that a reader asks of a high week: how heavy is the toll, and how unusual is it
//! for the time of year? Neither answer gives a second expected count.

use anyhow::Result;
use serde::Serialize;

use super::Reporter;
use super::wording::{self, Baseline};
use crate::domain::{SeriesKey, WeekSpan};
use crate::series::PeriodFigures;
use crate::series::{Estimate, Expectation};

/// A count is far above the usual range if it is this many times as far from expected as the
/// range's upper limit: a Z-score of about 4.
const FAR_ABOVE: f64 = 2.0;

/// An episode's toll is given if it is this many times the excess already told. Two totals that
/// differ by a hair would only puzzle.
const PLAINLY_MORE: f64 = 1.2;

/// Each is absent if no model of its kind has a result.
#[derive(Debug, Default, Serialize)]
pub struct Answers {
    heavy: Option<String>,
    unusual: Option<String>,
}

impl Reporter<'_> {
    /// For a week, and the `episode` around it with its deaths and those of the same baseline.
    pub(super) fn answers(
        &self,
        key: &SeriesKey,
        week: &PeriodFigures,
        episode: Option<(WeekSpan, f64, f64)>,
    ) -> Result<Answers> {
        // The models' stored estimates are of whole weeks.
        if !week.window.is_whole() {
            return Ok(Answers::default());
        }
        let first = episode.map_or(week.week(), |(weeks, ..)| weeks.first.min(week.week()));
        let known = self.all_models_since(key, first)?;
        let expected_by = |model| known.expectation(model, week.week()).map(Expectation::estimate);
        let usual = match week.baseline {
            Baseline::Expected => week.expected,
            Baseline::QuietYear => Some(known.usual_model())
                .filter(|model| Baseline::of(model) == Baseline::Expected)
                .and_then(expected_by),
        };
        let mut answers = Answers { heavy: None, unusual: usual.and_then(|it| unusual(week, it)) };
        let Some(quiet) = known.quiet_model().filter(|model| expected_by(model).is_some()) else {
            return Ok(answers);
        };
        let toll = PeriodFigures {
            expected: expected_by(quiet),
            baseline: Baseline::QuietYear,
            met_a_rule: true,
            ..week.clone()
        };
        let size = toll.verdict();
        let mut heavy = format!("Deaths were {size}, one with no epidemic or heatwave.");
        if let Some((weeks, deaths, expected)) = episode.filter(|it| it.0.len() > 1) {
            let levels = weeks.weeks().map(|week| Some(known.expectation(quiet, week)?.expected));
            let more = levels.sum::<Option<f64>>().map(|level| deaths - level);
            if let Some(more) = more.filter(|it| *it > PLAINLY_MORE * (deaths - expected).max(1.0))
            {
                let (length, more) = (weeks.len(), wording::count(more));
                heavy += &format!(
                    " Over the {length} weeks, {more} more people died than in such a year."
                );
            }
        }
        answers.heavy = Some(heavy);
        Ok(answers)
    }
}

fn unusual(week: &PeriodFigures, usual: Estimate) -> Option<String> {
    let (excess, reach) = (week.best_count() - usual.value, usual.interval?.upper - usual.value);
    let answer = if excess > FAR_ABOVE * reach {
        "Very: the count is far above the usual range for the time of year."
    } else if excess > reach {
        "Fairly: the count is above the usual range for the time of year."
    } else if week.is_lower_bound() {
        "So far the count is not above the usual range for the time of year, but more deaths are to be reported."
    } else {
        "Not very: the count is not above the usual range for the time of year, which allows for \
         the epidemics and heat of earlier years."
    };
    Some(answer.to_owned())
}
