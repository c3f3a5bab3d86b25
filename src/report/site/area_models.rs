//! The parts of an area's page that compare models: baselines side by side, and relative risk.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Serialize;

use crate::domain::{Week, WeekSpan};
use crate::models::{self, Role};
use crate::report::area_status::WeekRow;
use crate::report::chart::{Chart, InlineChart, Layer, Mark};
use crate::report::{Reporter, wording};
use crate::series::{Estimate, Expectation, KnownSeries};
use crate::series::{History, PeriodFigures};

const WEEKS_CHARTED: i32 = 52;
/// More lines could not be told apart. The table has every model.
const STYLES: [&str; 5] = ["expected", "model-1", "model-2", "model-3", "model-4"];

#[derive(Debug, Serialize)]
pub struct Models {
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
    remark: Option<&'static str>,
    week: WeekRow,
}

#[derive(Debug, Serialize)]
pub struct Risk {
    sentence: String,
    chart: InlineChart,
}

impl Reporter<'_> {
    pub(super) fn models_section(&self, history: &History) -> Result<Option<Models>> {
        let Some(week) = history.newest_informative().or(history.weeks.last()) else {
            return Ok(None);
        };
        let known = self.all_models_since(&history.key, week.week() + 1 - WEEKS_CHARTED)?;
        let mut estimates: Vec<_> = known.expectations(week.week()).collect();
        estimates.sort_by_key(|(model, _)| *model != history.model);
        let refusals = self.store.model_refusals(&history.key, week.week())?;
        if estimates.is_empty() && refusals.is_empty() {
            return Ok(None);
        }
        let row = |&(model, expectation): &(&str, &Expectation)| ModelRow {
            model: model.to_owned(),
            remark: match models::role(model) {
                Some(Role::Floor) => Some("a floor, not a forecast"),
                Some(Role::QuietYear) => Some("with no epidemic or heat, not a forecast"),
                Some(Role::Risk) => Some("borrows another model’s forecast"),
                Some(Role::Forecast) | None => None,
            },
            week: WeekRow::from(&PeriodFigures {
                expected: Some(expectation.estimate()),
                baseline: wording::Baseline::of(model),
                ..week.clone()
            }),
        };
        let chart = if estimates.len() > 1 {
            Some(Self::models_chart(history, &known, estimates.iter().map(|it| it.0), week.week()))
        } else {
            None
        };
        Ok(Some(Models {
            when: week.when(),
            chart,
            rows: estimates.iter().map(row).collect(),
            refusals,
        }))
    }

    fn models_chart<'m>(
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
            Layer::new(style, *model, Mark::line(expected.clone()))
        });
        let observed = Layer { style: "record", ..history.observed_layer() };
        let chart = history.chart(
            weeks,
            "Deaths and expected deaths per week",
            baselines.chain(history.late_dots()).chain([observed]).collect(),
        );
        chart.inline(|week| {
            let expectations = lines.iter().filter_map(|(_, model, expected)| {
                Some(format!("; {model} {}", wording::count(*expected.get(&week)?)))
            });
            let text =
                history.get(week).map(|it| it.deaths_so_far() + &expectations.collect::<String>());
            history.dated(week, text)
        })
    }

    pub(super) fn risk_section(&self, history: &History) -> Result<Option<Risk>> {
        let mut risks = BTreeMap::from_iter(self.store.relative_risks(&history.key)?);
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
            Layer::new("band", "95% interval", Mark::band(points.clone())),
            Layer::new(
                "observed",
                "Relative risk",
                Mark::line(points.map(|(week, it)| (week, it.value))),
            ),
        ];
        let chart = Chart {
            reference: Some(1.0),
            ..history.chart(weeks, "Risk of death, where 1 is usual", layers)
        };
        let text = |risk: &Estimate| wording::estimate_with(*risk, |it| wording::decimal(it, 2));
        Ok(Some(Risk {
            sentence: format!("In {last} the risk of death was {} times the usual.", text(&newest)),
            chart: chart.inline(|week| history.dated(week, risks.get(&week).map(text))),
        }))
    }
}
