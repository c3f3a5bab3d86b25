//! Runs the stages whose inputs have changed since they last succeeded.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use anyhow::Result;

use super::estimate::workers::own_executable;
use super::stage::{Outside, Stage, StageScope};
use super::{Context, Cycle, StageId};
use crate::config::Pipeline;
use crate::domain::{Fingerprint, SourceId};
use crate::store::{Dataset, DatasetState, Store};

impl Cycle<'_> {
    pub(super) fn bring_up_to_date(&mut self, stages: &[&(StageId, Stage)]) {
        let mut inputs = StageInputs::new(self.context, self.store);
        for (id, stage) in stages {
            self.attempt(*id, |cycle| match stage.scope {
                StageScope::Whole(work) => cycle.unless_current(stage, None, &mut inputs, work),
                StageScope::EachSource(work) => cycle.for_each_source(stage, &mut inputs, work),
            });
            inputs.states.retain(|dataset, _| !stage.writes.contains(dataset));
        }
    }

    fn for_each_source(
        &mut self,
        stage: &Stage,
        inputs: &mut StageInputs<'_>,
        work: fn(&mut Cycle<'_>, &Pipeline) -> Result<()>,
    ) -> Result<()> {
        let Cycle { context, store, .. } = *self;
        for source in &inputs.sources_of_deaths()? {
            let update = |cycle: &mut Cycle<'_>| match context.config.pipeline(source) {
                Ok(pipeline) => work(cycle, pipeline),
                // A source whose pipeline was deleted keeps its figures, and loses its results.
                Err(_) => store.transaction(|| {
                    stage
                        .writes
                        .iter()
                        .try_for_each(|it| store.operations().remove_derived(*it, source))
                }),
            };
            self.isolated(Some(source), |it| {
                it.unless_current(stage, Some(source), inputs, update)
            });
        }
        Ok(())
    }

    /// The output is marked as stale before the work begins. So if the work fails or is killed, it
    /// is done again, even if the inputs have changed back by then.
    fn unless_current(
        &mut self,
        stage: &Stage,
        source: Option<&SourceId>,
        inputs: &mut StageInputs<'_>,
        work: impl FnOnce(&mut Cycle<'_>) -> Result<()>,
    ) -> Result<()> {
        let (store, outputs) = (self.store, stage.writes);
        let Some(output) = outputs.first().filter(|_| !stage.follows.contains(&Outside::World))
        else {
            return work(self);
        };
        let fingerprint = inputs.fingerprint(stage, source)?;
        if store.operations().derived_from(*output, source)?.as_ref() == Some(&fingerprint) {
            return Ok(());
        }
        let mark = |how: &dyn Fn(Dataset) -> Result<()>| {
            store.transaction(|| outputs.iter().copied().try_for_each(how))
        };
        mark(&|output| store.operations().begin_derivation(output, source))?;
        let failures = self.outcome.failed_stages.len();
        work(self)?;
        let mut new_failures = self.outcome.failed_stages[failures..].iter();
        if self.context.stop.is_requested() || new_failures.any(|it| it.stage == self.stage) {
            return Ok(());
        }
        mark(&|output| store.operations().finish_derivation(output, source, &fingerprint))
    }
}

/// The present state of all that stages work from. Each dataset is looked at once in a cycle.
struct StageInputs<'a> {
    context: &'a Context,
    store: &'a Store,
    /// The fingerprint of Graunt's binary, and of the settings that belong to no pipeline.
    program: String,
    states: BTreeMap<Dataset, DatasetState>,
}

impl<'a> StageInputs<'a> {
    fn new(context: &'a Context, store: &'a Store) -> Self {
        let mut settings = context.config.clone();
        (settings.pipelines, settings.files) = Default::default();
        let binary = own_executable().and_then(std::fs::metadata).ok();
        let binary = (env!("CARGO_PKG_VERSION"), binary.map(|it| (it.len(), it.modified().ok())));
        let program = Fingerprint::default().with(&binary).with(&settings).finish();
        Self { context, store, program, states: BTreeMap::new() }
    }

    fn state(&mut self, dataset: Dataset) -> Result<&DatasetState> {
        Ok(match self.states.entry(dataset) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(self.store.operations().state_of(dataset)?),
        })
    }

    /// Those that have ever given deaths, whether or not they still have a pipeline.
    fn sources_of_deaths(&mut self) -> Result<Vec<SourceId>> {
        Ok(self.state(Dataset::Deaths)?.keys().flatten().cloned().collect())
    }

    fn fingerprint(&mut self, stage: &Stage, source: Option<&SourceId>) -> Result<String> {
        let Context { config, clock, .. } = self.context;
        let is_own = |it: &&Pipeline| source.is_none_or(|source| it.name == *source);
        let pipelines: Vec<&Pipeline> = config.pipelines.iter().filter(is_own).collect();
        let mut fingerprint = Fingerprint::default().with(&self.program).with(&pipelines);
        let drawn_on: Vec<&SourceId> = pipelines.iter().flat_map(|it| it.draws_on()).collect();
        for dataset in stage.reads {
            let matters = |(owner, _): &(&Option<SourceId>, &String)| match (source, owner) {
                (Some(_), Some(owner)) => dataset.is_shared() || drawn_on.contains(&owner),
                _ => true,
            };
            let parts: Vec<_> = self.state(*dataset)?.iter().filter(matters).collect();
            fingerprint = fingerprint.with(&parts);
        }
        for outside in stage.follows {
            fingerprint = match outside {
                Outside::Date => fingerprint.with(&clock.today()),
                Outside::World => fingerprint.with(&clock.now()),
                Outside::Templates => {
                    fingerprint.with(&crate::report::templates_fingerprint(config)?)
                }
            };
        }
        Ok(fingerprint.finish())
    }
}
