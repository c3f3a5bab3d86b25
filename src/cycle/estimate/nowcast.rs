//! Corrects each source's newest months, weeks and days for the reports that are yet to come.

use anyhow::Result;

use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Grain, Measure, SeriesKey};
use crate::models::nowcast::{HISTORY_WEEKS, LEAST_PRECEDENTS, Reporting};
use crate::store::Dataset::*;
use crate::store::{Store, StoredSeries};

pub const STAGE: Stage =
    Stage::for_each_source(update).reads(&[Deaths, Releases]).writes(&[LateReports]);

fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    cycle.store.transaction(|| correct(cycle.store, pipeline))
}

pub fn applies(pipeline: &Pipeline) -> bool {
    !pipeline.corrects_itself && !pipeline.has_ended()
}

/// A publisher may have thousands of daily series, most of them too small to correct.
pub fn applies_to_days(pipeline: &Pipeline, key: &SeriesKey) -> bool {
    applies(pipeline) && (key.stratum.is_total() || pipeline.watches(key))
}

fn correct(store: &Store, pipeline: &Pipeline) -> Result<()> {
    let source = &pipeline.name;
    store.operations().remove_derived(LateReports, source)?;
    let has_grounds = pipeline.completeness.is_stated()
        || store.figures().release_days(source)? > LEAST_PRECEDENTS
        || store.figures().has_reports(source)?;
    if !applies(pipeline) || !has_grounds {
        return Ok(());
    }
    for series in store.figures().series(Some(source), Measure::Deaths, Grain::Week)? {
        let versions = store
            .figures()
            .reported_versions(series.id, Some(series.last.week() - HISTORY_WEEKS))?;
        if let Some(day) = versions.days().last() {
            store.figures().add_nowcasts(
                series.id,
                reporting(pipeline, &series).correct_weeks(&versions, *day),
            )?;
        }
    }
    for series in store.figures().series(Some(source), Measure::Deaths, Grain::Month)? {
        let versions = store.figures().reported_versions(series.id, None)?;
        if let Some(day) = versions.days().last() {
            let corrected = reporting(pipeline, &series).correct_months(&versions, *day);
            store.figures().add_nowcasts(series.id, corrected)?;
        }
    }
    let daily = store.figures().series(Some(source), Measure::Deaths, Grain::Day)?;
    for series in daily.iter().filter(|series| applies_to_days(pipeline, &series.key)) {
        let first = (series.last.week() - HISTORY_WEEKS).monday();
        let versions = store.figures().reported_versions(series.id, Some(first))?;
        if let Some(day) = versions.days().last() {
            store.figures().add_nowcasts(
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
