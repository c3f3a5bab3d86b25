//! One cycle: the stages in order, each doing only what is stale.

mod as_of;
mod errand;
mod estimate;
mod ingest;
mod judging;
mod notify;
mod outcome;
pub mod replay;
mod status;
mod troubles;
mod unattended;

use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Result, anyhow};
use url::Url;

pub use as_of::as_of;
pub use errand::run_errand;
pub use estimate::causes::stored_place;
pub use estimate::inputs::{Input, load_inputs};
pub use estimate::peaks::load_peak_inputs;
pub use estimate::workers::{WORKER_ARGUMENT, own_executable, work_for_parent};
pub use ingest::import::import;
pub use ingest::parse::read_local;
pub use ingest::probe::{ProbedFile, probe};
pub use ingest::requests::to_accept;
pub use ingest::sync::rebuild;
pub use notify::deliver;
pub use outcome::{FailedStage, Outcome, Progress, Quiet};
pub use status::{SourceHealth, StatusReport};
pub use unattended::run_unattended;

use crate::config::{Config, ConfigError};
use crate::domain::{Clock, Fingerprint, SourceId, Stop, panic_message};
use crate::store::{DataDir, Store};
use estimate::{causes, faults, links, nowcast, peaks, plan, pool, refit, suspects, years};
use notify::{alerts, bulletin, health, outlook, site};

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
    /// The poll of `weather` is put off until the first deaths have been stored and fitted.
    awaits_weather: bool,
    /// It goes through the stages, and does not only tell of a crash.
    is_whole: bool,
}

pub const INTAKE: &str = "taking in releases";

type Stage = fn(&mut Cycle<'_>) -> Result<()>;

/// The stages that turn stored figures into results. All they write can be made again.
const ESTIMATE: &[(&str, Stage)] = &[
    ("linking sources", links::update),
    ("correcting late reports", nowcast::update),
    ("screening counts", suspects::update),
    ("fitting models", refit::update),
    ("finding peaks", peaks::update),
    ("fetching the first temperatures", ingest::poll_all::poll_first_weather),
    ("attributing deaths", causes::update),
    ("checking the fits", faults::report),
    ("pooling Europe", pool::update),
    ("adding up years", years::update),
];

/// The first of those, which need no model.
const BEFORE_MODELS: usize = 3;

/// The stages that tell people. They also run when nothing new has arrived.
const NOTIFY: &[(&str, Stage)] = &[
    ("judging", alerts::update),
    ("looking ahead", outlook::update),
    ("writing the bulletin", bulletin::update),
    ("writing the site", site::update),
];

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
        .around(logged_as, |cycle| ingest::poll_all::poll_all(cycle, sources));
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
            awaits_weather: false,
            is_whole: true,
        }
    }

    /// Runs the whole cycle around one way of taking in releases.
    fn around(
        mut self,
        logged_as: Option<&str>,
        intake: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Outcome {
        let mut run = None;
        self.attempt("starting", |cycle| {
            let start = |command| cycle.store.start_run(command, cycle.context.clock.now());
            run = logged_as.map(start).transpose()?;
            cycle.describe_sources()
        });
        self.attempt(ingest::sync::STAGE, ingest::sync::update);
        self.attempt(INTAKE, intake);
        if self.polled.is_empty() {
            // Whoever gives a command is told on the spot.
            self.outcome.failed_stages.retain(|it| it.stage != INTAKE);
        }
        self.run_stages(ESTIMATE);
        self.run_stages(NOTIFY);
        self.tell_and_deliver();
        if let Some(run) = run.filter(|_| !self.context.stop.is_requested()) {
            self.attempt("finishing", |cycle| {
                cycle.store.finish_run(run, cycle.context.clock.now(), &cycle.outcome.totals())
            });
        }
        self.outcome
    }

    fn run_stages(&mut self, stages: &[(&str, Stage)]) {
        stages.iter().for_each(|(name, stage)| self.attempt(name, stage));
    }

    /// Delivery can bring trouble to light, and word of that has to be delivered in turn.
    fn tell_and_deliver(&mut self) {
        let mut round = deliver::Round::default();
        self.attempt(deliver::STAGE, |cycle| round.work(cycle));
        for _ in 0..2 {
            let mut has_news = false;
            self.attempt("looking for trouble", |cycle| {
                health::update(cycle).map(|it| has_news = it)
            });
            if !has_news {
                break;
            }
            self.attempt(deliver::STAGE, |cycle| round.work(cycle));
        }
    }

    /// A stage that fails, or panics, is reported and does not stop the next.
    fn attempt(&mut self, name: &str, stage: impl FnOnce(&mut Self) -> Result<()>) {
        if self.context.stop.is_requested() {
            return;
        }
        self.progress.stage(name);
        let started = std::time::Instant::now();
        if let Err(error) = without_panic(|| stage(self)) {
            self.outcome.fail_stage(name, None, &error);
        }
        tracing::debug!("{name} took {:.3} s", started.elapsed().as_secs_f64());
    }

    fn describe_sources(&self) -> Result<()> {
        let pipelines = &self.context.config.pipelines;
        let described: Vec<_> = pipelines
            .iter()
            .map(|it| (&it.name, &it.title, &it.credit, &it.licence, it.synthetic))
            .collect();
        self.unless_done("sources", Fingerprint::default().with(&described), || {
            pipelines.iter().try_for_each(|pipeline| self.store.describe_source(pipeline))
        })
    }

    /// Does `work` in one transaction, unless it was last done on the same input.
    fn unless_done(
        &self,
        stage: &str,
        input: Fingerprint,
        work: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let fingerprint = input.finish();
        if self.store.has_fingerprint(stage, &fingerprint)? {
            return Ok(());
        }
        self.store
            .transaction(|| work().and_then(|()| self.store.save_fingerprint(stage, &fingerprint)))
    }
}

fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(anyhow!("a fault in Graunt: {}", panic_message(panic.as_ref())))
    })
}
