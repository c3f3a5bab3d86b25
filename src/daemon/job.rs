//! One cycle's work, and the life of the process that does it for the daemon. They talk in lines of
//! JSON: the briefing comes in on standard input, and progress and the outcome go out.

use std::io::{self, Write};
use std::sync::mpsc;

use anyhow::{Context as _, Result};
use serde::{Deserialize, Serialize};
use tokio::signal::unix::{SignalKind, signal};
use url::Url;

use super::pipe::pass_lines;
use super::scores::{self, JudgedWeek};
use crate::config::{Config, ConfigFiles};
use crate::cycle::{self, Context, FailedStage, Outcome, Progress, StageId};
use crate::domain::{Clock, SourceId, Stop};
use crate::store::{DataDir, Errand, Store};

/// What the daemon asks of one child process.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum CycleJob {
    Poll(Vec<SourceId>),
    /// Poll nothing, and send what has fallen due.
    Idle,
    Errand(Errand),
    /// Tell the operator of cycles that died.
    Report(Vec<FailedStage>),
}

/// The first line that a child is sent. It carries the daemon's own settings, because the files
/// may have changed since the daemon read them.
#[derive(Serialize, Deserialize)]
pub struct Briefing {
    pub job: CycleJob,
    pub files: ConfigFiles,
    pub clock: Clock,
}

/// A line that the child sends to the daemon.
#[derive(Serialize, Deserialize)]
pub enum Word {
    Stage(StageId),
    Alive,
    Judged(Vec<JudgedWeek>),
    Finished(Outcome),
    /// It was asked to stop, and did so before the end.
    Stopped,
}

impl CycleJob {
    pub fn run(&self, context: &Context, progress: &dyn Progress) -> Outcome {
        let opened = Store::open_beside(&context.data_dir).map(|store| match self {
            Self::Poll(sources) => cycle::run(context, &store, sources, progress),
            Self::Idle => cycle::idle(context, &store, progress),
            Self::Errand(errand) => cycle::run_errand(context, &store, errand, progress),
            Self::Report(crashes) => cycle::report_crashes(context, &store, crashes, progress),
        });
        opened.unwrap_or_else(|error| {
            let mut outcome = Outcome::default();
            outcome.fail_stage(StageId::Starting, None, &error);
            outcome
        })
    }
}

/// The main function of the child. The daemon holds the data directory's lock on its behalf.
pub fn work_for_daemon(data_dir: DataDir, mirror: Option<Url>) -> Result<()> {
    // When memory runs out, Linux should kill a fit first, then this process, and the daemon last.
    let _ = std::fs::write("/proc/self/oom_score_adj", "500");
    let (stop, (sender, lines)) = (Stop::default(), mpsc::channel());
    stop_on_signals(stop.clone())?;
    // The pipe closes whenever the daemon ends. The lock is then gone, so this must end too.
    std::thread::spawn(move || {
        pass_lines(io::stdin().lock(), &sender);
        std::process::exit(1)
    });
    let Briefing { job, files, clock } = serde_json::from_str(&lines.recv()?)?;
    let asked_to_stop = stop.clone();
    std::thread::spawn(move || lines.recv().map(|_| asked_to_stop.request()));
    let config =
        Config::from_files(files, &crate::sources::built_in_pipelines().collect::<Vec<_>>())?;
    let context = Context { config, data_dir, clock, mirror, stop };
    let outcome = job.run(&context, &ToDaemon);
    ToDaemon.say(&if context.stop.is_requested() {
        Word::Stopped
    } else {
        ToDaemon.say(&Word::Judged(scores::newest_judged(&context)));
        Word::Finished(outcome)
    });
    Ok(())
}

/// A terminal or a supervisor may signal every process of the daemon. SIGHUP is ignored, since only
/// the daemon reloads.
fn stop_on_signals(stop: Stop) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let listen = |kind| runtime.block_on(async { signal(kind) }).context("cannot hear signals");
    let mut terminate = listen(SignalKind::terminate())?;
    let mut interrupt = listen(SignalKind::interrupt())?;
    drop(listen(SignalKind::hangup())?);
    std::thread::spawn(move || {
        runtime.block_on(async {
            tokio::select! {
                _ = terminate.recv() => stop.request(),
                _ = interrupt.recv() => stop.request(),
            }
        })
    });
    Ok(())
}

/// Reports the cycle's progress on standard output.
struct ToDaemon;

impl ToDaemon {
    /// A write fails only if the daemon has gone, and then this process is about to end.
    fn say(&self, word: &Word) {
        let _ = serde_json::to_string(word).map(|line| writeln!(io::stdout(), "{line}"));
    }
}

impl Progress for ToDaemon {
    fn stage(&self, stage: StageId) {
        self.say(&Word::Stage(stage));
    }

    fn source(&self, _: &SourceId, _: Option<&str>) {
        self.say(&Word::Alive);
    }

    fn fits(&self, _: &SourceId, _: usize, _: usize) {
        self.say(&Word::Alive);
    }
}
