//! Keeps the epidemics of each series up to date, analysing only what has new input.

use anyhow::Result;
use chrono::NaiveDate;

use super::workers::Calculation;
use super::{analysis, plan};
use crate::config::{ConfigError, FitRule, Pipeline};
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Fingerprint, Grain, Measure, SeriesKey, Week};
use crate::models::peaks::{self, Analysis, Counts, Peaks};
use crate::store::{Dataset, PeakRecord, SeriesId, Store, StoredSeries};

pub const STAGE: Stage = Stage::for_each_source(update)
    .reads(&[Dataset::Deaths, Dataset::Headlines])
    .calculates(&[&FIND_PEAKS])
    .writes(&[Dataset::Peaks]);

const FIND_PEAKS: Calculation<(Peaks, Counts), Analysis<NaiveDate>> =
    Calculation::new(peaks::NAME, |(model, counts)| counts.analyse(model));

/// The entries of a pipeline that ask for peaks, each with its settings read.
pub fn rules(pipeline: &Pipeline) -> Result<Vec<(&FitRule, Peaks)>, ConfigError> {
    let asking = pipeline.fit.iter().filter(|it| it.models.iter().any(|name| name == peaks::NAME));
    let read = |rule: &FitRule| {
        Peaks::new(&rule.settings().collect())
            .map_err(|it| plan::misset(pipeline, peaks::NAME, &it))
    };
    asking.map(|rule| Ok((rule, read(rule)?))).collect()
}

/// The counts of one series in which peaks are sought.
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
    let stored = |grain| store.figures().series(Some(&pipeline.name), Measure::Deaths, grain);
    let (mut daily, mut weekly) = (stored(Grain::Day)?, stored(Grain::Week)?);
    daily.retain(|it| wanted(&it.key));
    weekly.retain(|it| wanted(&it.key));
    let mut inputs = Vec::new();
    for series in daily.iter().chain(&weekly) {
        let (days, weeks) = (find(&daily, &series.key), find(&weekly, &series.key));
        let days =
            days.map(|it| store.figures().daily_values(it.id)).transpose()?.unwrap_or_default();
        let counts = match series.last.grain() {
            Grain::Day => Counts::Daily(days),
            _ => {
                let has_days = |week| days.get(series.week_end.last_day(week)).is_some();
                let rest = store.figures().weekly_values(series.id)?.only(|week| !has_days(week));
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

/// `all` is in the order of its keys, as the store gives it.
fn find<'a>(all: &'a [StoredSeries], key: &SeriesKey) -> Option<&'a StoredSeries> {
    all.binary_search_by(|it| it.key.cmp(key)).ok().map(|index| &all[index])
}

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (rules, source) = (rules(pipeline)?, &pipeline.name);
    let headlined = store.figures().areas_headlined_by(source)?;
    let rule_for = |key: &SeriesKey| rules.iter().find(|it| plan::applies(it.0, key, &headlined));
    let (mut known, mut jobs) = (store.results().peak_fingerprints(source)?, Vec::new());
    for input in load_peak_inputs(store, pipeline, &|key| rule_for(key).is_some())? {
        let Some(&(rule, model)) = rule_for(&input.key) else { continue };
        let years = rule.years.map_or(i32::MAX, |years| years.get().into());
        let counts = input.counts.in_weeks(|week| input.newest.year() - week.year() < years);
        let (observed, settings) = (counts.dated(), plan::settings_text(rule));
        let input_fingerprint = Fingerprint::default()
            .with(&(peaks::VERSION, model, &settings))
            .with_timeline(&observed)
            .finish();
        if known.remove(&input.id).as_ref() != Some(&input_fingerprint) {
            let record = PeakRecord { series: input.id, settings, input_fingerprint, observed };
            jobs.push((record, (model, counts)));
        }
    }
    store.transaction(|| {
        known.keys().try_for_each(|unwanted| store.results().remove_peaks(*unwanted))
    })?;
    analysis::run(
        cycle,
        Some(source),
        &jobs,
        |workers, (_, input)| workers.calculate(&FIND_PEAKS, input),
        |cycle, (record, _), found| {
            cycle.outcome.of(source).fits += 1;
            store.results().replace_peaks(record, &found, context.clock.now())
        },
    )
}
