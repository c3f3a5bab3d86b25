//! Has each job done by a child process, so that its memory goes back when it ends, and its death
//! is not the daemon's.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};

use super::health::Health;
use super::job::{Briefing, Job, Word};
use crate::cycle::{self, Context, FailedStage, Outcome};
use crate::domain::Stop;

/// Set for the child, which is started with the daemon's own arguments.
pub const CHILD_VARIABLE: &str = "GRAUNT_CYCLE_FOR_DAEMON";
/// Longer than the slowest fit, and than all attempts at the slowest download.
const LONGEST_SILENCE: Duration = Duration::from_secs(65 * 60);
const POLL: Duration = Duration::from_millis(50);

pub enum Ending {
    Finished(Outcome),
    /// The daemon is stopping.
    Stopped,
    Crashed(FailedStage),
}

pub fn run(context: &Context, job: &Job, health: &Health) -> Ending {
    health.record_progress();
    match Process::start(context, job) {
        Ok(process) => process.follow(&context.stop, health, LONGEST_SILENCE),
        Err(error) => {
            tracing::warn!("working in this process, for no other can be started: {error:#}");
            let outcome = job.run(context, health);
            if context.stop.is_requested() { Ending::Stopped } else { Ending::Finished(outcome) }
        }
    }
}

struct Process {
    child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Process {
    fn start(context: &Context, job: &Job) -> Result<Self> {
        let briefing = Briefing {
            job: job.clone(),
            files: context.config.files.clone(),
            clock: context.clock,
        };
        let briefing = serde_json::to_string(&briefing)?;
        let mut command = Command::new(cycle::own_executable()?);
        command.arg0("graunt-cycle").args(std::env::args_os().skip(1)).env(CHILD_VARIABLE, "true");
        let mut process = Self::spawn(&mut command)?;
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

    /// A failed write means that the child is dead, which the wait finds too.
    fn say(&mut self, line: &str) {
        let _ = writeln!(self.input, "{line}");
    }

    fn follow(mut self, stop: &Stop, health: &Health, longest_silence: Duration) -> Ending {
        let (mut stage, mut last_heard, mut told_to_stop) =
            ("starting".to_owned(), Instant::now(), false);
        let how = loop {
            if stop.is_requested() && !std::mem::replace(&mut told_to_stop, true) {
                self.say("stop");
            }
            match self.lines.recv_timeout(POLL).map(|line| serde_json::from_str(&line)) {
                Ok(Ok(Word::Finished(outcome))) => return Ending::Finished(outcome),
                Ok(Ok(Word::Stopped)) => break "was stopped by a signal".to_owned(),
                Ok(Ok(Word::Stage(name))) => stage = name,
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
        // A signal to all processes may have reached the child first.
        stop.sleep(4 * POLL);
        if stop.is_requested() {
            return Ending::Stopped;
        }
        let problem = format!("{stage}: the cycle's process {how}");
        tracing::error!("{problem}");
        Ending::Crashed(FailedStage { stage, source: None, problem, crashed: true })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Until the pipe closes. A line cut off by that is dropped.
pub(super) fn pass_lines(mut pipe: impl BufRead, sender: &mpsc::Sender<String>) {
    loop {
        let mut line = String::new();
        if pipe.read_line(&mut line).is_err()
            || line.pop() != Some('\n')
            || sender.send(line).is_err()
        {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_that_falls_silent_is_ended_and_reported() {
        let process = Process::spawn(Command::new("sleep").arg("600")).unwrap();
        let ending = process.follow(&Stop::default(), &Health::default(), Duration::ZERO);
        assert!(matches!(ending, Ending::Crashed(it) if it.problem.contains("without progress")));
    }
}
