//! Keeps the epidemics of each series up to date, analysing only what has new input.

use anyhow::Result;
use rayon::prelude::*;

use super::workers::Workers;
use super::{plan, refit};
use crate::config::{ConfigError, FitRule, Pipeline};
use crate::cycle::Cycle;
use crate::domain::{Area, Fingerprint, Grain, Measure, SeriesKey, SourceId, Week};
use crate::models::peaks::{self, Counts, Peaks};
use crate::store::{PeakRecord, SeriesId, Store};

/// The entries of a pipeline that ask for peaks, each with its settings read.
pub fn rules(pipeline: &Pipeline) -> Result<Vec<(&FitRule, Peaks)>, ConfigError> {
    let asking = pipeline.fit.iter().filter(|it| it.models.iter().any(|name| name == peaks::NAME));
    let read = |rule: &FitRule| {
        Peaks::new(&rule.settings().collect())
            .map_err(|it| plan::misset(pipeline, peaks::NAME, &it))
    };
    asking.map(|rule| Ok((rule, read(rule)?))).collect()
}

#[derive(Debug)]
pub struct PeakInput {
    id: SeriesId,
    pub key: SeriesKey,
    pub counts: Counts,
    newest: Week,
}

/// A source's daily series, and its weekly ones for the weeks that have no days. The newest weeks
/// are left out while they are incomplete, as their shortfall would pass for the end of a peak.
pub fn load_peak_inputs(
    store: &Store,
    pipeline: &Pipeline,
    wanted: &dyn Fn(&SeriesKey) -> bool,
) -> Result<Vec<PeakInput>> {
    let stored = |grain| store.series(Some(&pipeline.name), Measure::Deaths, grain);
    let (mut daily, mut weekly) = (stored(Grain::Day)?, stored(Grain::Week)?);
    daily.retain(|it| wanted(&it.key));
    weekly.retain(|it| wanted(&it.key));
    let mut inputs = Vec::new();
    for series in daily.iter().chain(&weekly) {
        let days = daily.iter().find(|it| it.key == series.key);
        let weeks = weekly.iter().find(|it| it.key == series.key);
        let days = days.map(|it| store.daily_values(it.id)).transpose()?.unwrap_or_default();
        let counts = match series.last.grain() {
            Grain::Day => Counts::Daily(days),
            Grain::Week => {
                let has_days = |week| days.get(series.week_end.last_day(week)).is_some();
                let rest = store.weekly_values(series.id)?.only(|week| !has_days(week));
                Counts::Weekly(rest, series.week_end)
            }
        };
        let newest = weeks.unwrap_or(series).last.week();
        let unsettled = i32::from(pipeline.provisional_weeks);
        let counts = counts.in_weeks(|week| unsettled == 0 || week <= newest - unsettled);
        if !counts.dated().is_empty() {
            inputs.push(PeakInput { id: series.id, key: series.key.clone(), counts, newest });
        }
    }
    inputs.sort_by(|a, b| a.key.cmp(&b.key));
    Ok(inputs)
}

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    refit::for_each_source(cycle, "finding peaks", update_source)
}

pub fn stage_name(source: &SourceId) -> String {
    format!("peaks of {source}")
}

fn update_source(cycle: &mut Cycle<'_>, pipeline: &Pipeline, headlined: &[Area]) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (rules, stage) = (rules(pipeline)?, stage_name(&pipeline.name));
    let figures = store.figures_fingerprint(Some(&pipeline.name), Some(Measure::Deaths))?;
    let fingerprint = Fingerprint::default()
        .with(&(peaks::VERSION, &rules, headlined, figures, pipeline.provisional_weeks))
        .finish();
    if context.stop.is_requested() || store.has_fingerprint(&stage, &fingerprint)? {
        return Ok(());
    }
    store.forget_fingerprint(&stage)?;
    let rule_for = |key: &SeriesKey| rules.iter().find(|it| plan::applies(it.0, key, headlined));
    let inputs = load_peak_inputs(store, pipeline, &|key| rule_for(key).is_some())?;
    let mut known = store.peak_fingerprints(&pipeline.name)?;
    let workers = Workers::new(&context.stop);
    let analyse = |input: &PeakInput| {
        let &(rule, model) = rule_for(&input.key)?;
        let years = rule.years.map_or(i32::MAX, |years| years.get().into());
        let counts = input.counts.in_weeks(|week| input.newest.year() - week.year() < years);
        let (observed, settings) = (counts.dated(), plan::settings_text(rule));
        let input_fingerprint = Fingerprint::default()
            .with(&(peaks::VERSION, model, &settings))
            .with_timeline(&observed)
            .finish();
        if known.get(&input.id) == Some(&input_fingerprint) {
            return None;
        }
        let record = |outcome| PeakRecord {
            series: input.id,
            settings,
            input_fingerprint,
            observed,
            outcome,
        };
        Some(workers.find_peaks(model, counts).transpose()?.map(record))
    };
    let records: Vec<_> = inputs.par_iter().map(analyse).collect();
    for (input, record) in inputs.iter().zip(records) {
        known.remove(&input.id);
        let Some(record) = record.transpose()? else { continue };
        store.transaction(|| store.replace_peaks(&record, context.clock.now()))?;
        cycle.outcome.of(&pipeline.name).fits += 1;
    }
    if context.stop.is_requested() {
        return Ok(());
    }
    store.transaction(|| {
        known.keys().try_for_each(|series| store.remove_peaks(*series))?;
        store.save_fingerprint(&stage, &fingerprint)
    })
}
