//! Corrects each source's newest weeks for the reports that are yet to come.

use anyhow::Result;

use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::domain::{Fingerprint, Grain, Measure, SourceId};
use crate::models::nowcast::{self, HISTORY_WEEKS, LEAST_PRECEDENTS};
use crate::store::Store;

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let store = cycle.store;
    for pipeline in &cycle.context.config.pipelines {
        let source = &pipeline.name;
        let input = Fingerprint::default()
            .with(&(nowcast::VERSION, applies(pipeline)))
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

fn correct(store: &Store, pipeline: &Pipeline) -> Result<()> {
    store.clear_nowcasts(&pipeline.name)?;
    if !applies(pipeline) || store.release_days(&pipeline.name)? <= LEAST_PRECEDENTS {
        return Ok(());
    }
    for series in store.series(Some(&pipeline.name), Measure::Deaths, Grain::Week)? {
        let versions = store.versions(series.id, Some(series.last.week() - HISTORY_WEEKS))?;
        if let Some(day) = versions.days().last() {
            store.add_nowcasts(series.id, &nowcast::correct(&versions, series.week_end, *day))?;
        }
    }
    Ok(())
}
