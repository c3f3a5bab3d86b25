//! Has each job done by a child process, so that its memory goes back when it ends, and its death
//! is not the daemon's.

use std::io::{BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};

use super::health::Health;
use super::job::{Briefing, CycleJob, Word};
use super::pipe::pass_lines;
use super::scores;
use crate::cycle::{self, Context, FailedStage, Outcome};
use crate::domain::Stop;

/// Set for the child, which is started with the daemon's own arguments.
pub const CHILD_VARIABLE: &str = "GRAUNT_CYCLE_FOR_DAEMON";
/// A child that says nothing for this long is ended. It is longer than the slowest fit, and than
/// all attempts at the slowest download.
const LONGEST_SILENCE: Duration = Duration::from_secs(65 * 60);
const POLL: Duration = Duration::from_millis(50);

/// How a job's process ended.
pub enum JobEnding {
    Finished(Outcome),
    /// The daemon is stopping.
    Stopped,
    Crashed(FailedStage),
}

/// Has a job done in a child process, and waits for its end.
pub fn run(context: &Context, job: &CycleJob, health: &Health) -> JobEnding {
    health.record_progress();
    match Process::start(context, job) {
        Ok(process) => process.follow(&context.stop, health, LONGEST_SILENCE),
        Err(error) => {
            tracing::warn!("working in this process, for no other can be started: {error:#}");
            let (outcome, judged) = (job.run(context, health), scores::newest_judged(context));
            health.read().judged = judged;
            if context.stop.is_requested() {
                JobEnding::Stopped
            } else {
                JobEnding::Finished(outcome)
            }
        }
    }
}

/// Starts Graunt again with the daemon's arguments. The `variable` says what it is to do.
pub fn command(name: &str, variable: &str) -> Result<Command> {
    let mut command = Command::new(cycle::own_executable()?);
    command.arg0(name).args(std::env::args_os().skip(1)).env(variable, "true");
    Ok(command)
}

/// A running child, and the pipes to and from it.
struct Process {
    child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Process {
    fn start(context: &Context, job: &CycleJob) -> Result<Self> {
        let briefing = Briefing {
            job: job.clone(),
            files: context.config.files.clone(),
            clock: context.clock,
        };
        let briefing = serde_json::to_string(&briefing)?;
        let mut process = Self::spawn(&mut command("graunt-cycle", CHILD_VARIABLE)?)?;
        process.say(&briefing);
        Ok(process)
    }

    fn spawn(command: &mut Command) -> Result<Self> {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).context("no pipes")?;
        let (sender, lines) = mpsc::channel();
        let process = Self { child, input, lines };
        std::thread::Builder::new().spawn(move || pass_lines(BufReader::new(output), &sender))?;
        Ok(process)
    }

    /// A write fails only if the child is dead, and `follow` then reports that.
    fn say(&mut self, line: &str) {
        let _ = writeln!(self.input, "{line}");
    }

    fn follow(mut self, stop: &Stop, health: &Health, longest_silence: Duration) -> JobEnding {
        let (mut stage, mut last_heard, mut told_to_stop) =
            (cycle::StageId::Starting, Instant::now(), false);
        let how = loop {
            if stop.is_requested() && !std::mem::replace(&mut told_to_stop, true) {
                self.say("stop");
            }
            match self.lines.recv_timeout(POLL).map(|line| serde_json::from_str(&line)) {
                Ok(Ok(Word::Finished(outcome))) => return JobEnding::Finished(outcome),
                Ok(Ok(Word::Stopped)) => break "was stopped by a signal".to_owned(),
                Ok(Ok(Word::Stage(name))) => stage = name,
                Ok(Ok(Word::Judged(weeks))) => health.read().judged = weeks,
                Ok(Ok(Word::Alive) | Err(_)) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    let status =
                        self.child.wait().map_or_else(|it| it.to_string(), |it| it.to_string());
                    let hint = if status.contains("SIGKILL") {
                        ", perhaps for lack of memory"
                    } else {
                        ""
                    };
                    break format!("died ({status}){hint}");
                }
                Err(_) if last_heard.elapsed() > longest_silence => {
                    break format!(
                        "was ended after {} s without progress",
                        longest_silence.as_secs()
                    );
                }
                Err(_) => continue,
            }
            last_heard = Instant::now();
            health.record_progress();
        };
        // A signal sent to all processes may have reached the child first. The short wait lets it
        // reach the daemon too, so that a stop is not reported as a crash.
        stop.sleep(4 * POLL);
        if stop.is_requested() {
            return JobEnding::Stopped;
        }
        let problem = format!("{stage}: the cycle's process {how}");
        tracing::error!("{problem}");
        JobEnding::Crashed(FailedStage { stage, source: None, problem, crashed: true })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_that_falls_silent_is_ended_and_reported() {
        let process = Process::spawn(Command::new("sleep").arg("600")).unwrap();
        let ending = process.follow(&Stop::default(), &Health::default(), Duration::ZERO);
        assert!(
            matches!(ending, JobEnding::Crashed(it) if it.problem.contains("without progress"))
        );
    }
}
