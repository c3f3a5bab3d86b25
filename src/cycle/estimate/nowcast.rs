//! Corrects each source's newest weeks and days for the reports that are yet to come.

use anyhow::Result;

use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::domain::{Fingerprint, Grain, Measure, SeriesKey, SourceId};
use crate::models::nowcast::{self, HISTORY_WEEKS, LEAST_PRECEDENTS, Reporting};
use crate::store::{Store, StoredSeries};

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let store = cycle.store;
    for pipeline in &cycle.context.config.pipelines {
        let source = &pipeline.name;
        let input = Fingerprint::default()
            .with(&(nowcast::VERSION, applies(pipeline), &pipeline.completeness, &pipeline.watch))
            .with(&(pipeline.delay_days, pipeline.release_every_days))
            .with(&store.figures_fingerprint(Some(source), Some(Measure::Deaths))?)
            .with(&store.releases_fingerprint(Some(source))?);
        if let Err(error) =
            cycle.unless_done(&stage_name(source), input, || correct(store, pipeline))
        {
            cycle.outcome.fail_stage("correcting late reports", Some(source), &error);
        }
    }
    Ok(())
}

pub fn stage_name(source: &SourceId) -> String {
    format!("late reports of {source}")
}

pub fn applies(pipeline: &Pipeline) -> bool {
    !pipeline.corrects_itself && !pipeline.frozen
}

/// A publisher may have thousands of daily series, most of them too small to correct.
pub fn applies_to_days(pipeline: &Pipeline, key: &SeriesKey) -> bool {
    applies(pipeline) && (key.stratum.is_total() || pipeline.watches(key))
}

fn correct(store: &Store, pipeline: &Pipeline) -> Result<()> {
    let source = &pipeline.name;
    store.clear_nowcasts(source)?;
    let has_grounds =
        pipeline.completeness.is_stated() || store.release_days(source)? > LEAST_PRECEDENTS;
    if !applies(pipeline) || !has_grounds {
        return Ok(());
    }
    for series in store.series(Some(source), Measure::Deaths, Grain::Week)? {
        let versions = store.versions(series.id, Some(series.last.week() - HISTORY_WEEKS))?;
        if let Some(day) = versions.days().last() {
            store.add_nowcasts(
                series.id,
                reporting(pipeline, &series).correct_weeks(&versions, *day),
            )?;
        }
    }
    let daily = store.series(Some(source), Measure::Deaths, Grain::Day)?;
    for series in daily.iter().filter(|series| applies_to_days(pipeline, &series.key)) {
        let first = (series.last.week() - HISTORY_WEEKS).monday();
        let versions = store.versions(series.id, Some(first))?;
        if let Some(day) = versions.days().last() {
            store.add_nowcasts(
                series.id,
                reporting(pipeline, series).correct_days(&versions, *day),
            )?;
        }
    }
    Ok(())
}

fn reporting<'a>(pipeline: &'a Pipeline, series: &'a StoredSeries) -> Reporting<'a> {
    Reporting { pipeline, area: &series.key.stratum.area, week_end: series.week_end }
}
