//! Has the audit look at each source's watched series. `troubles::untold` tells of what it finds.

use anyhow::Result;

use crate::audit::standouts;
use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::cycle::stage::Stage;
use crate::domain::{Grain, Measure};
use crate::store::Dataset::{Deaths, Standouts};

pub const STAGE: Stage = Stage::for_each_source(update).reads(&[Deaths]).writes(&[Standouts]);

/// Sources that are no area's headline are audited too, since the wrong one may have been chosen.
fn update(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let all = store.figures().series(Some(&pipeline.name), Measure::Deaths, Grain::Week)?;
    let mut found = Vec::new();
    // A pipeline with `fit = []` only collects figures.
    for series in all.iter().filter(|it| pipeline.watches(&it.key) && !pipeline.fit.is_empty()) {
        let deaths = store.figures().weekly_values(series.id)?;
        let own = standouts(series.last.week(), |week| deaths.get(week));
        found.extend(own.into_iter().map(|standout| (series.id, standout)));
    }
    let today = context.clock.today();
    store.transaction(|| store.alerting().replace_standouts(&pipeline.name, &found, today))
}
