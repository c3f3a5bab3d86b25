//! `graunt fit dlnm`: the deaths that heat and cold caused in a file or a stored source.

use std::io::stdout;
use std::ops::RangeInclusive;
use std::time::Instant;

use anyhow::Result;
use rayon::prelude::*;

use super::args::FitArgs;
use super::output::{self, number, stratum_cells};
use super::places::{self, ChosenPlace};
use crate::cli::Exit;
use crate::config::ConfigError;
use crate::cycle::Context;
use crate::domain::{Grain, Stratum, Week, WeekSpan};
use crate::models::Refusal;
use crate::models::attribution::Burden;
use crate::models::attribution::dlnm::{
    self, Attribution, Direction, Dlnm, DlnmFit, LogRisk, Record,
};
use crate::report::export::CsvWriter;
use crate::sources::table::some_of;
use crate::stats::probability::distributions::Z_95;

struct StratumDlnm {
    stratum: Stratum,
    record: Record,
    fit: DlnmFit,
}

/// The cells of a row after its stratum: a label, and figures.
type LabelledFigures = (String, Vec<Option<f64>>);

pub fn fit(args: &FitArgs, context: &Context) -> Result<Exit> {
    let model = Dlnm::new(&args.settings()).map_err(|error| ConfigError(error.0))?;
    args.span::<Week>()?;
    let (exclusions, places) = (args.exclusions(context), places::load(args, context)?);
    let started = Instant::now();
    let fit = |ChosenPlace { place, daily_deaths, .. }: &ChosenPlace| {
        let has_days = !daily_deaths.is_empty() && place.has_daily_temperatures();
        let record = match (model.grain, has_days) {
            (Some(Grain::Day), false) => {
                return Err(Refusal::MissingInput("daily deaths and daily temperatures".into()));
            }
            (Some(Grain::Week), _) | (None, false) => Record::weekly(place),
            _ => Record::daily(daily_deaths, &place.temperatures),
        };
        let fit = model.fit(&record, |week| !exclusions.contains(week))?;
        Ok(StratumDlnm { stratum: place.series.stratum.clone(), record, fit })
    };
    let mut found = Vec::new();
    for (chosen, outcome) in places.iter().zip(places.par_iter().map(fit).collect::<Vec<_>>()) {
        let series = &chosen.place.series;
        match outcome {
            Ok(one) => found.push(one),
            Err(refusal) => {
                let reason = super::explained(&refusal, series.deaths.iter(), &exclusions);
                tracing::warn!("{} gives no result for {}: {reason}", dlnm::NAME, series.stratum)
            }
        }
    }
    let in_span = |week| args.is_in_span(week);
    if !(args.diagnostics || args.curve || args.lags) {
        found.iter().for_each(|one| one.warn_of_gaps(model, &in_span));
    }
    let printed = match args {
        _ if args.diagnostics => {
            output::print_diagnostics(
                found.iter().map(|it| (&it.stratum, &it.fit.diagnostics[..])),
            )?;
            found.len()
        }
        _ if args.curve => print(&found, &[&["temperature"], &RISK[..]].concat(), curve)?,
        _ if args.lags => print(&found, &[&["lag", "temperature"], &RISK[..]].concat(), lags)?,
        _ if args.totals => print(&found, &TOTALS, |one| totals(one, model, &in_span))?,
        _ => {
            let is_weekly = found.iter().all(|it| it.record.grain == Grain::Week);
            let names = [&[if is_weekly { "week" } else { "date" }], &PERIODS[..]].concat();
            print(&found, &names, |one| periods(one, model, &in_span))?
        }
    };
    tracing::debug!("fitting and attributing took {:.4} s", started.elapsed().as_secs_f64());
    Ok(Exit::done_if(printed >= if args.source.is_some() { 1 } else { places.len() }))
}

/// Gives the number of series that had any rows.
fn print(
    found: &[StratumDlnm],
    names: &[&str],
    rows: impl Fn(&StratumDlnm) -> Vec<LabelledFigures>,
) -> Result<usize> {
    let mut out = CsvWriter::new(stdout().lock(), ["area", "sex", "age"].iter().chain(names))?;
    let mut printed = 0;
    for one in found {
        let (stratum, rows) = (&one.stratum, rows(one));
        match rows.is_empty() {
            true => tracing::warn!("{stratum} has no deaths with temperatures in those weeks"),
            false => printed += 1,
        }
        for (label, figures) in rows {
            let labels = stratum_cells(stratum).into_iter().chain([label]);
            out.row(labels.chain(figures.into_iter().map(number)))?;
        }
    }
    out.finish().map(|()| printed)
}

impl StratumDlnm {
    fn attribution(&self, model: Dlnm) -> Attribution<'_> {
        Attribution::new(&self.fit.surface, &self.record, model.direction(self.record.grain))
    }

    /// One missing temperature takes with it every period that it acts on, so a few can take a summer.
    fn warn_of_gaps(&self, model: Dlnm, wanted: &dyn Fn(Week) -> bool) {
        let (Self { stratum, record, fit }, attribution) = (self, self.attribution(model));
        let (lag, grain) = (fit.surface.longest_lag(), record.grain);
        let (left_out, kept) = (attribution.left_out(wanted), attribution.shares(wanted).len());
        let Some((&first, &last)) = left_out.first().zip(left_out.last()) else { return };
        let missing = |values: &[f64], reach: RangeInclusive<usize>| {
            some_of(reach.filter(|at| values[*at].is_nan()).map(|at| record.period(at)), 3)
        };
        let is_backward = model.direction(grain) == Direction::Backward;
        let (before, after) = if is_backward { (lag, 0) } else { (0, lag) };
        let lacking = [
            ("temperatures", missing(&record.temperatures, first.saturating_sub(before)..=last)),
            ("deaths", missing(&record.deaths, first..=last + after)),
        ];
        let lacking = lacking.iter().filter(|it| !it.1.is_empty());
        let lacking: Vec<String> = lacking.map(|(what, when)| format!("{what} ({when})")).collect();
        tracing::warn!(
            "{stratum}: {} of {} {grain}s are left out of the totals, for want of {}. Their deaths \
             from heat and cold are not counted, so the totals are too low",
            left_out.len(),
            left_out.len() + kept,
            lacking.join(" and ")
        );
    }
}

const PERIODS: [&str; 5] = ["observed", "fitted", "temperature", "heat_deaths", "cold_deaths"];

fn periods(
    found: &StratumDlnm,
    model: Dlnm,
    wanted: &dyn Fn(Week) -> bool,
) -> Vec<LabelledFigures> {
    let StratumDlnm { record, fit, .. } = found;
    let rows = found.attribution(model).shares(wanted).into_iter().map(|share| {
        let (at, [heat, cold]) = (share.at, share.attributed().map(Some));
        let (observed, temperature) = (Some(record.deaths[at]), Some(record.temperatures[at]));
        (record.period(at).to_string(), vec![observed, fit.fitted[at], temperature, heat, cold])
    });
    rows.collect()
}

#[rustfmt::skip]
const TOTALS: [&str; 22] = [
    "week", "periods", "observed", "minimum_mortality_temperature",
    "heat_deaths", "heat_lower95", "heat_upper95",
    "heat_percent", "heat_percent_lower95", "heat_percent_upper95",
    "cold_deaths", "cold_lower95", "cold_upper95",
    "cold_percent", "cold_percent_lower95", "cold_percent_upper95",
    "total_deaths", "total_lower95", "total_upper95",
    "total_percent", "total_percent_lower95", "total_percent_upper95",
];

fn totals(found: &StratumDlnm, model: Dlnm, wanted: &dyn Fn(Week) -> bool) -> Vec<LabelledFigures> {
    let (StratumDlnm { record, fit, .. }, attribution) = (found, found.attribution(model));
    let shares = attribution.shares(wanted);
    let Some((first, last)) = shares.first().zip(shares.last()) else { return Vec::new() };
    let span =
        WeekSpan { first: record.period(first.at).week(), last: record.period(last.at).week() };
    let observed = shares.iter().map(|share| record.deaths[share.at]).sum();
    let all: f64 = shares.iter().map(|share| share.deaths).sum();
    let mut figures = vec![shares.len() as f64, observed, fit.surface.centre];
    for Burden { deaths, interval } in attribution.burdens(&shares) {
        let deaths = [deaths, interval.lower, interval.upper];
        figures.extend(deaths.into_iter().chain(deaths.map(|part| 100.0 * part / all)));
    }
    vec![(span.to_string(), figures.into_iter().map(Some).collect())]
}

const RISK: [&str; 5] = ["log_risk", "standard_error", "risk", "risk_lower95", "risk_upper95"];

fn risk_figures(LogRisk { log, standard_error }: LogRisk) -> Vec<Option<f64>> {
    let [risk, lower, upper] = [0.0, -Z_95, Z_95].map(|z| (log + z * standard_error).exp());
    [log, standard_error, risk, lower, upper].map(Some).to_vec()
}

/// At each whole degree that was learned from.
fn curve(StratumDlnm { fit, .. }: &StratumDlnm) -> Vec<LabelledFigures> {
    let degrees = fit.percentiles[0].ceil() as i32..=fit.percentiles[100].floor() as i32;
    degrees.map(|at| (at.to_string(), risk_figures(fit.surface.risk(at.into(), None)))).collect()
}

/// At the 1st and the 99th percentile.
fn lags(StratumDlnm { fit, .. }: &StratumDlnm) -> Vec<LabelledFigures> {
    let row = |temperature: f64, lag: usize| {
        let risk = risk_figures(fit.surface.risk(temperature, Some(lag)));
        (lag.to_string(), [vec![Some(temperature)], risk].concat())
    };
    let each_lag = |rank: usize| {
        (0..=fit.surface.longest_lag()).map(move |lag| row(fit.percentiles[rank], lag))
    };
    each_lag(1).chain(each_lag(99)).collect()
}
