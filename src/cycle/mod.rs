//! One cycle: the stages in order, each doing only what is stale.

mod as_of;
mod docket;
mod errand;
mod estimate;
mod graph;
mod headlines;
mod ingest;
mod judging;
mod monthly;
mod notify;
mod outcome;
pub mod replay;
#[cfg(test)]
mod simulation;
mod source_health;
mod stage;
mod staleness;
mod status;
#[cfg(test)]
mod tests;
mod troubles;
mod unattended;
pub mod why;

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use url::Url;

pub use as_of::{as_of, datasets_of};
pub use errand::run_errand;
pub use estimate::causes::stored_place;
pub use estimate::inputs::{Input, load_inputs};
pub use estimate::peaks::load_peak_inputs;
pub use estimate::workers::{WORKER_ARGUMENT, own_executable};
pub use ingest::import::import;
pub use ingest::parse::read_local;
pub use ingest::probe::{ProbedFile, probe};
pub use ingest::requests::to_accept;
pub use ingest::sync::rebuild;
pub use notify::deliver;
pub use outcome::{Delivered, FailedStage, NoProgress, Outcome, Progress};
pub use source_health::SourceHealth;
pub use status::StatusReport;
pub use unattended::run_unattended;

use crate::config::{Config, ConfigError};
use crate::domain::{Clock, SourceId, Stop, named_variants, panic_message, serde_as_text};
use crate::store::{DataDir, Store};
use estimate::workers::{self, Interrupted};
use estimate::{faults, peaks, plan};
use notify::health;
use stage::Stage;

/// Everything about a run that is not in the database.
#[derive(Debug, Clone)]
pub struct Context {
    pub config: Config,
    pub data_dir: DataDir,
    pub clock: Clock,
    pub mirror: Option<Url>,
    pub stop: Stop,
}

/// A cycle in progress, as each stage sees it.
pub struct Cycle<'a> {
    pub context: &'a Context,
    pub store: &'a Store,
    pub progress: &'a dyn Progress,
    pub outcome: Outcome,
    /// The daemon is only looking whether a message is due.
    idle: bool,
    polled: &'a [SourceId],
    /// It goes through the stages, and does not only tell of a crash.
    is_whole: bool,
    /// The stages that it goes through, in order.
    stages: Vec<graph::ListedStage>,
    /// The stage that is running, under which a failure is reported.
    stage: StageId,
}

/// Each entry gives a stage's identity, its name for users, and its declaration if it has one.
macro_rules! stages {
    ($($id:ident = $name:literal $(=> $stage:expr)?,)+) => {
        /// Which part of a cycle something happened in.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum StageId {
            $($id),+
        }

        named_variants!(StageId: $($id = $name),+);
        serde_as_text!(StageId);

        const STAGES: &[(StageId, Stage)] = &[$($((StageId::$id, $stage),)?)+];
    };
}

// Troubles are stored under these names, so changing one would tell its trouble a second time.
// Where their declarations leave a choice, stages run in this order.
stages! {
    Linking = "linking sources" => estimate::links::STAGE,
    Correcting = "correcting late reports" => estimate::nowcast::STAGE,
    Screening = "screening counts" => estimate::suspects::STAGE,
    Fitting = "fitting models" => estimate::refit::STAGE,
    FindingPeaks = "finding peaks" => estimate::peaks::STAGE,
    DependentIntake = "polling dependent sources" => ingest::poll_all::STAGE,
    Attributing = "attributing deaths" => estimate::causes::STAGE,
    CheckingFits = "checking the fits" => estimate::faults::STAGE,
    Pooling = "pooling Europe" => estimate::pool::STAGE,
    AddingUp = "adding up years" => estimate::years::STAGE,
    MakingLifeTables = "making life tables" => estimate::life_tables::STAGE,
    Judging = "judging" => notify::alerts::STAGE,
    Auditing = "auditing" => notify::audit::STAGE,
    LookingAhead = "looking ahead" => notify::outlook::STAGE,
    Editions = "keeping the editions" => notify::editions::STAGE,
    Bulletin = "writing the bulletin" => notify::bulletin::STAGE,
    Site = "writing the site" => notify::site::STAGE,

    // The fixed steps that `Cycle::around` takes before and after those.
    Starting = "starting",
    CatchingUp = "catching up with the archive",
    Intake = "taking in releases",
    Delivering = "delivering mail",
    Surveying = "looking for trouble",
    Finishing = "finishing",
    // An alert went out with a part missing. Judging has succeeded all the same.
    WordingAlerts = "completing an alert",
    // Somewhere in a `graunt run` that died with no daemon to see where.
    Unknown = "run",
}

/// The whole life of a worker process.
pub fn work_for_parent() -> std::process::ExitCode {
    workers::serve(&STAGES.iter().flat_map(|(_, it)| it.calculations).copied().collect::<Vec<_>>())
}

/// Reads the configuration, and checks what only the models and publishers can judge.
pub fn load_config(file: Option<&std::path::Path>) -> Result<Config, ConfigError> {
    let config = Config::load(file, &crate::sources::built_in_pipelines().collect::<Vec<_>>())?;
    config.pipelines.iter().try_for_each(|pipeline| plan::models(pipeline).map(drop))?;
    config.pipelines.iter().try_for_each(|pipeline| peaks::rules(pipeline).map(drop))?;
    crate::alerts::check_scores(&config.alerts)?;
    Ok(config)
}

/// Polls `sources`, which may be none, and brings everything else up to date.
pub fn run(
    context: &Context,
    store: &Store,
    sources: &[SourceId],
    progress: &dyn Progress,
) -> Outcome {
    let logged_as = (!sources.is_empty()).then_some("run");
    let outcome = Cycle { polled: sources, ..Cycle::new(context, store, progress) }
        .around(logged_as, ingest::poll_all::poll_all);
    if !context.stop.is_requested() {
        health::ping(context, &outcome);
    }
    outcome
}

/// The daemon's cycle between polls: it sends what has fallen due, and lets failed mail rest.
pub fn idle(context: &Context, store: &Store, progress: &dyn Progress) -> Outcome {
    Cycle { idle: true, ..Cycle::new(context, store, progress) }.around(None, |_| Ok(()))
}

/// Tells of cycles that died, and delivers the mail. It runs no stage that might die again.
pub fn report_crashes(
    context: &Context,
    store: &Store,
    crashes: &[FailedStage],
    progress: &dyn Progress,
) -> Outcome {
    let mut cycle = Cycle { idle: true, is_whole: false, ..Cycle::new(context, store, progress) };
    cycle.outcome.failed_stages = crashes.to_vec();
    cycle.outcome.problems = crashes.iter().map(|it| it.problem.clone()).collect();
    cycle.tell_and_deliver();
    health::ping(context, &cycle.outcome);
    cycle.outcome
}

impl<'a> Cycle<'a> {
    fn new(context: &'a Context, store: &'a Store, progress: &'a dyn Progress) -> Self {
        Self {
            context,
            store,
            progress,
            outcome: Outcome::default(),
            idle: false,
            polled: &[],
            is_whole: true,
            stages: graph::all_in_order(),
            stage: StageId::Starting,
        }
    }

    /// Runs the whole cycle around one way of taking in releases.
    fn around(
        mut self,
        logged_as: Option<&str>,
        intake: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Outcome {
        let mut run = None;
        self.attempt(StageId::Starting, |cycle| {
            let start =
                |command| cycle.store.operations().start_run(command, cycle.context.clock.now());
            run = logged_as.map(start).transpose()?;
            let (store, pipelines) = (cycle.store, &cycle.context.config.pipelines);
            store.transaction(|| {
                pipelines.iter().try_for_each(|it| store.operations().describe_source(it))
            })?;
            faults::retry_crashes(cycle)
        });
        self.attempt(StageId::CatchingUp, ingest::sync::update);
        self.attempt(StageId::Intake, intake);
        if self.polled.is_empty() {
            // Whoever gives a command is told on the spot.
            self.outcome.failed_stages.retain(|it| it.stage != StageId::Intake);
        }
        self.bring_up_to_date(&self.stages.clone());
        self.tell_and_deliver();
        if let Some(run) = run.filter(|_| !self.context.stop.is_requested()) {
            self.attempt(StageId::Finishing, |cycle| {
                cycle.store.operations().finish_run(
                    run,
                    cycle.context.clock.now(),
                    &cycle.outcome.totals(),
                )?;
                cycle.store.compact_if_grown()
            });
        }
        self.outcome
    }

    /// Delivery can bring trouble to light, and word of that has to be delivered in turn.
    fn tell_and_deliver(&mut self) {
        let mut round = deliver::Round::default();
        self.attempt(StageId::Delivering, |cycle| round.work(cycle));
        for _ in 0..2 {
            let mut has_news = false;
            self.attempt(StageId::Surveying, |cycle| health::update(cycle).map(|it| has_news = it));
            if !has_news {
                break;
            }
            self.attempt(StageId::Delivering, |cycle| round.work(cycle));
        }
    }

    fn attempt(&mut self, stage: StageId, work: impl FnOnce(&mut Self) -> Result<()>) {
        if self.context.stop.is_requested() {
            return;
        }
        self.stage = stage;
        self.progress.stage(stage);
        let started = std::time::Instant::now();
        self.isolated(None, work);
        tracing::debug!("{stage} took {:.3} s", started.elapsed().as_secs_f64());
    }

    /// Does a stage's work, or one source's part of it. An error or a panic is reported, and stops
    /// nothing else.
    fn isolated(&mut self, source: Option<&SourceId>, work: impl FnOnce(&mut Self) -> Result<()>) {
        if !self.context.stop.is_requested()
            && let Err(error) = without_panic(|| work(self))
            && !error.is::<Interrupted>()
        {
            self.outcome.fail_stage(self.stage, source, &error);
        }
    }
}

fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(anyhow!("a fault in Graunt: {}", panic_message(panic.as_ref())))
    })
}
