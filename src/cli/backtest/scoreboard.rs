//! The table of how well each baseline forecasts.

use std::collections::BTreeMap;

use anyhow::Result;
use rayon::prelude::*;

use super::{BacktestArgs, BacktestYears};
use crate::config::ConfigError;
use crate::cycle::Context;
use crate::domain::{CalendarPeriod, Span, Stratum, Week};
use crate::models::backtest::scoreboard::{Accuracy, YearScore, score_year};
use crate::models::{self, Model, Role, Series, Settings, Task};
use crate::report::export::{CsvWriter, decimals};

const HEADER: &str = "years,model,week_error,week_cover,week_score,\
                      year_error,year_cover,year_score,area_years,year_bias";

type YearScores<P> = BTreeMap<(Span<P>, Stratum), YearScore>;

/// Returns the number of rows.
pub fn print<P: CalendarPeriod>(
    args: &BacktestArgs,
    context: &Context,
    series: &[Series<P>],
    spans: &[BacktestYears],
) -> Result<usize> {
    let settings: Settings = args.set.iter().cloned().collect();
    let models = args.model.iter().map(|name| Ok((name, baseline::<P>(name, &settings)?)));
    let models: Vec<_> = models.collect::<Result<_, ConfigError>>()?;
    let header = HEADER.replace(Week::NAME, P::NAME);
    let (mut csv, mut rows) = (CsvWriter::new(std::io::stdout(), header.split(','))?, 0);
    for years in spans {
        let mut scored = Vec::new();
        for (name, model) in &models {
            match score(model.as_ref(), context, series, *years) {
                none if none.is_empty() => {
                    tracing::warn!("{name} forecasts no whole year of {years}")
                }
                scores => scored.push((name, scores)),
            }
        }
        for (name, scores) in &scored {
            // Models are compared on the same area-years, so that none gains by refusing hard ones.
            let shared = scores
                .iter()
                .filter(|(key, _)| scored.iter().all(|(_, other)| other.contains_key(key)));
            let (weeks, totals): (Vec<_>, Vec<_>) =
                shared.map(|(_, it)| (it.periods, it.total)).unzip();
            let Some((week, year)) = Accuracy::mean(&weeks).zip(Accuracy::mean(&totals)) else {
                continue;
            };
            let figures = [week, year].into_iter().flat_map(|it| [it.error, it.cover, it.score]);
            let figures = figures.map(|figure| decimals(Some(figure), 2));
            let labels = [years.to_string(), name.to_string()];
            let last = [weeks.len().to_string(), decimals(Some(year.bias), 2)];
            csv.row(labels.into_iter().chain(figures).chain(last))?;
            rows += 1;
        }
    }
    csv.finish().map(|()| rows)
}

fn baseline<P: CalendarPeriod>(
    name: &str,
    settings: &Settings,
) -> Result<Box<dyn Model<P>>, ConfigError> {
    let model = models::build_for(name, settings)
        .map_err(|error| ConfigError(format!("{name}: {error}")))?;
    match model.profile().role {
        _ if !models::names_for::<P>().any(|it| it == name) => {
            Err(ConfigError(format!("{name} does not work on {}s", P::NAME)))
        }
        Role::Forecast | Role::QuietYear => Ok(model),
        _ => Err(ConfigError(format!(
            "{name} makes no forecast with an interval, so it has no score"
        ))),
    }
}

fn score<P: CalendarPeriod>(
    model: &dyn Model<P>,
    context: &Context,
    series: &[Series<P>],
    years: BacktestYears,
) -> YearScores<P> {
    let of_year = |span: Span<P>| {
        let task = Task { span, exclusions: context.config.models.exclude.covering() };
        score_year(model, series, &task)
            .into_iter()
            .map(move |(stratum, score)| ((span, stratum), score))
    };
    years.each().par_bridge().flat_map_iter(of_year).collect()
}
