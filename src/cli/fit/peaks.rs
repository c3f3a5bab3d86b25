//! `graunt fit peaks`: the taut string of a file or a stored source.

use std::io::stdout;

use anyhow::{Result, ensure};
use chrono::NaiveDate;
use rayon::prelude::*;

use super::args::FitArgs;
use super::output::{self, number, stratum_cells};
use crate::cli::Exit;
use crate::config::ConfigError;
use crate::cycle::{self, Context};
use crate::domain::{Stratum, Timeline, Week};
use crate::models::peaks::{self, Analysis, Counts, Peaks};
use crate::normalize::InputSeries;
use crate::report::export::CsvWriter;
use crate::store::Store;

struct StratumPeaks {
    stratum: Stratum,
    observed: Timeline<NaiveDate>,
    analysis: Analysis<NaiveDate>,
}

pub fn fit(args: &FitArgs, context: &Context) -> Result<Exit> {
    let model = Peaks::new(&args.settings()).map_err(|error| ConfigError(error.0))?;
    if args.totals {
        Err(ConfigError("peaks has no --totals: --epidemics gives the deaths of each".into()))?;
    }
    args.span::<Week>()?;
    let analyse = |(stratum, counts): (Stratum, Counts)| {
        let counts = counts.in_weeks(|week| args.is_in_span(week));
        (stratum, counts.dated(), counts.analyse(model))
    };
    let mut results: Vec<_> = load(args, context)?.into_par_iter().map(analyse).collect();
    // A source's days and its other weeks are two series, of which the span may hold only one.
    results.retain(|(_, observed, _)| args.source.is_none() || !observed.is_empty());
    ensure!(!results.is_empty(), "there are no deaths for this choice of series");
    let enough = if args.source.is_some() { 1 } else { results.len() };
    let mut found = Vec::new();
    for (stratum, observed, outcome) in results {
        match outcome {
            Ok(analysis) => found.push(StratumPeaks { stratum, observed, analysis }),
            Err(reason) => {
                tracing::warn!("{} gives no result for {stratum}: {reason}", peaks::NAME)
            }
        }
    }
    match args {
        _ if args.diagnostics => output::print_diagnostics(
            found.iter().map(|it| (&it.stratum, &it.analysis.diagnostics[..])),
        )?,
        _ if args.epidemics => print_epidemics(&found)?,
        _ => print_fits(&found)?,
    }
    Ok(Exit::done_if(found.len() >= enough))
}

fn load(args: &FitArgs, context: &Context) -> Result<Vec<(Stratum, Counts)>> {
    if let Some(source) = &args.source {
        let (pipeline, wanted) = (context.config.pipeline(source)?, args.totals_unless_divided());
        let store = Store::open_beside(&context.data_dir)?;
        let inputs = cycle::load_peak_inputs(&store, pipeline, &wanted)?;
        return Ok(inputs.into_iter().map(|it| (it.key.stratum, it.counts)).collect());
    }
    let finest = |InputSeries { stratum, week_end, daily, deaths, .. }| match daily.is_empty() {
        true => (stratum, Counts::Weekly(deaths, week_end)),
        false => (stratum, Counts::Daily(daily)),
    };
    let series = args.input.as_ref().map(|file| args.read_file(file)).transpose()?;
    Ok(series.into_iter().flatten().map(finest).collect())
}

fn print_fits(found: &[StratumPeaks]) -> Result<()> {
    let width = if found.iter().all(|it| it.stratum.is_total()) { 4 } else { 6 };
    let mut out = CsvWriter::new(
        stdout().lock(),
        &["area", "date", "observed", "fit", "sex", "age"][..width],
    )?;
    for StratumPeaks { stratum, observed, analysis } in found {
        let [area, sex, age] = stratum_cells(stratum);
        for (date, count) in observed.iter() {
            let (count, fit) = (number(Some(count)), number(analysis.fit.get(date)));
            out.row(&[&area, &date.to_string(), &count, &fit, &sex, &age][..width])?;
        }
    }
    out.finish()
}

fn print_epidemics(found: &[StratumPeaks]) -> Result<()> {
    let dates = ["area", "sex", "age", "start_date", "peak_date", "end_date"];
    let figures = ["height", "deaths", "excess", "start_level", "end_level", "complete"];
    let mut out = CsvWriter::new(stdout().lock(), [dates, figures].concat())?;
    for StratumPeaks { stratum, analysis, .. } in found {
        for it in &analysis.epidemics {
            let dates = [it.start, it.peak, it.end].map(|date| date.to_string());
            let complete = f64::from(it.complete);
            let figures = [it.height, it.deaths, it.excess, it.start_level, it.end_level, complete];
            let labels = stratum_cells(stratum).into_iter().chain(dates);
            out.row(labels.chain(figures.map(Some).map(number)))?;
        }
    }
    out.finish()
}
