//! The parts of an area's page that compare models: baselines side by side, and relative risk.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Week, WeekSpan};
use crate::models::{self, Role};
use crate::report::Reporter;
use crate::report::area_status::WeekRow;
use crate::report::catalogue::{Words, phrase, say};
use crate::report::chart::{ChartLayer, InlineChart, Mark};
use crate::series::Baseline;
use crate::series::{Expectation, KnownSeries};
use crate::series::{History, PeriodFigures};

const WEEKS_CHARTED: i32 = 52;
/// More lines could not be told apart. The table has every model.
const STYLES: [&str; 5] = ["expected", "model-1", "model-2", "model-3", "model-4"];

/// The section that sets the models side by side, as templates get it.
#[derive(Debug, Serialize)]
pub struct ModelsSection {
    when: String,
    chart: Option<InlineChart>,
    rows: Vec<ModelRow>,
    /// Each model that gave no estimate, and why.
    refusals: Vec<(String, String)>,
}

#[derive(Debug, Serialize)]
struct ModelRow {
    model: String,
    /// Why its expected deaths are no forecast, if they are not.
    remark: Option<String>,
    week: WeekRow,
}

/// The section on relative risk, as templates get it.
#[derive(Debug, Serialize)]
pub struct RiskSection {
    sentence: String,
    chart: InlineChart,
}

impl Reporter<'_> {
    pub(super) fn models_section(&self, history: &History) -> Result<Option<ModelsSection>> {
        let Some(week) = history.newest_informative().or(history.periods.last()) else {
            return Ok(None);
        };
        let known = self.all_models_since(&history.key, week.week() + 1 - WEEKS_CHARTED)?;
        let mut estimates: Vec<_> = known.expectations(week.week()).collect();
        estimates.sort_by_key(|(model, _)| *model != history.model);
        let refusals = self.store.reports().model_refusals(&history.key, week.week())?;
        if estimates.is_empty() && refusals.is_empty() {
            return Ok(None);
        }
        let words = &self.words;
        let row = |&(model, expectation): &(&str, &Expectation)| ModelRow {
            model: model.to_owned(),
            remark: match models::role(model) {
                Some(Role::Floor) => Some(say!(words, "model-floor")),
                Some(Role::QuietYear) => Some(say!(words, "model-quiet-year")),
                Some(Role::PrePandemic) => Some(say!(words, "model-pre-pandemic")),
                Some(Role::Risk) => Some(say!(words, "model-risk")),
                Some(Role::Forecast) | None => None,
            },
            week: WeekRow::of(
                words,
                &PeriodFigures {
                    expected: Some(expectation.estimate()),
                    baseline: Baseline::of(model),
                    ..week.clone()
                },
            ),
        };
        let why = |(model, refusal): (String, String)| (model, say!(words, "refusal", refusal));
        let chart = if estimates.len() > 1 {
            Some(Self::models_chart(
                words,
                history,
                &known,
                estimates.iter().map(|it| it.0),
                week.week(),
            ))
        } else {
            None
        };
        Ok(Some(ModelsSection {
            when: words.of(week.window).text(),
            chart,
            rows: estimates.iter().map(row).collect(),
            refusals: refusals.into_iter().map(why).collect(),
        }))
    }

    fn models_chart<'m>(
        words: &Words,
        history: &History,
        known: &KnownSeries,
        models: impl Iterator<Item = &'m str>,
        last: Week,
    ) -> InlineChart {
        let weeks = WeekSpan { first: last + 1 - WEEKS_CHARTED, last };
        let mut lines = Vec::new();
        for (style, model) in STYLES.into_iter().zip(models) {
            let expected =
                known.baselines.get(model).into_iter().flat_map(|it| it.range(weeks.first..));
            let expected: BTreeMap<Week, f64> =
                expected.map(|(week, it)| (*week, it.expected)).collect();
            lines.push((style, model, expected));
        }
        let baselines = lines.iter().rev().map(|(style, model, expected)| {
            ChartLayer::new(style, *model, Mark::line(expected.clone()))
        });
        let observed = ChartLayer { style: "record", ..history.observed_layer(words) };
        let chart = history.chart(
            words,
            weeks,
            say!(words, "chart-models"),
            baselines.chain(history.late_dots(words)).chain([observed]).collect(),
        );
        chart.inline(|week| {
            let expectations = lines.iter().map(|(_, model, expected)| {
                Some(say!(words, "readout-model", model = *model, expected = *expected.get(&week)?))
            });
            let models = Some(words.clauses(expectations)).filter(|it| !it.is_empty());
            let figures = history.get(week).map(|it| {
                phrase!(words, "readout-models", deaths = it.deaths_so_far(words), models)
            });
            history.dated(words, week, figures)
        })
    }

    pub(super) fn risk_section(&self, history: &History) -> Result<Option<RiskSection>> {
        let words = &self.words;
        let mut risks = BTreeMap::from_iter(self.store.reports().relative_risks(&history.key)?);
        // The model sees counts as published, so an incomplete week would read as a low risk.
        risks.retain(|week, _| history.get(*week).is_some_and(|it| !it.incomplete));
        let Some(((&first, _), (&last, &newest))) =
            risks.first_key_value().zip(risks.last_key_value())
        else {
            return Ok(None);
        };
        let weeks = WeekSpan { first: first.max(last + 1 - WEEKS_CHARTED), last };
        let points = risks.iter().map(|(week, it)| (*week, *it));
        let layers = vec![
            ChartLayer::new("band", say!(words, "heading-interval"), Mark::band(points.clone())),
            ChartLayer::new(
                "observed",
                say!(words, "area-risk"),
                Mark::line(points.map(|(week, it)| (week, it.value))),
            ),
        ];
        let chart = history.chart(words, weeks, say!(words, "chart-risk"), layers).ruled_at(1.0);
        let figures =
            |week| risks.get(&week).map(|risk| phrase!(words, "readout-risk", risk = *risk));
        Ok(Some(RiskSection {
            sentence: say!(words, "area-risk-note", week = last, risk = newest),
            chart: chart.inline(|week| history.dated(words, week, figures(week))),
        }))
    }
}
