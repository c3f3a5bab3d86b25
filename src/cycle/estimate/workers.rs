//! Fits models in child processes, so that an abort, a kill for memory or an endless loop costs
//! one series' fits and not the cycle. Requests and replies go through the child's pipes.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use chrono::NaiveDate;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::frames::{pass_frames, write_frame};
use crate::domain::{Exclusions, Stop, WeekSpan};
use crate::models::peaks::{Analysis, Counts, Peaks};
use crate::models::{self, Fit, Refusal, Series, Settings};

/// The one argument with which Graunt starts itself as a worker.
pub const WORKER_ARGUMENT: &str = "--fit-for-parent";
const GREETING: &[u8] = b"ready";
/// The slowest default fit takes seconds.
const LONGEST_FIT: Duration = Duration::from_secs(3600);
const POLL: Duration = Duration::from_millis(50);

#[derive(Serialize, Deserialize)]
enum Request {
    Fit {
        model: String,
        settings: Settings,
        series: Vec<Series>,
        spans: Vec<WeekSpan>,
        exclusions: Exclusions,
    },
    Peaks(Peaks, Counts),
}

impl Request {
    fn answer(&self) -> Result<Vec<u8>> {
        Ok(match self {
            Self::Fit { model, settings, series, spans, exclusions } => {
                let model = models::build(model, settings)?;
                postcard::to_allocvec(&models::run_spans(
                    model.as_ref(),
                    series,
                    spans,
                    exclusions,
                ))?
            }
            Self::Peaks(peaks, counts) => postcard::to_allocvec(&counts.analyse(*peaks))?,
        })
    }
}

/// As many workers as there are threads that call. They end when this is dropped.
pub struct Workers<'a> {
    stop: &'a Stop,
    idle: Mutex<Vec<Worker>>,
    /// No worker can be started, and fitting in this process is better than not at all.
    unavailable: AtomicBool,
}

/// Why a worker gave no reply.
enum Silence {
    Stopped,
    Died(String),
    TooSlow,
}

impl<'a> Workers<'a> {
    pub fn new(stop: &'a Stop) -> Self {
        // Under unit tests this executable is the test harness.
        Self { stop, idle: Mutex::default(), unavailable: cfg!(test).into() }
    }

    /// Like [`models::run_spans`]. `None` after a request to stop.
    pub fn fit(
        &self,
        model: &str,
        settings: Settings,
        series: Vec<Series>,
        spans: Vec<WeekSpan>,
        exclusions: Exclusions,
    ) -> Result<Option<Vec<Vec<Fit>>>> {
        let strata: Vec<_> = series.iter().map(|one| one.stratum.clone()).collect();
        let span_count = spans.len();
        let request = Request::Fit { model: model.to_owned(), settings, series, spans, exclusions };
        self.ask(&request, |crash| {
            let refuse = |stratum| Fit { stratum, outcome: Err(crash.clone()) };
            vec![strata.into_iter().map(refuse).collect(); span_count]
        })
    }

    /// Like [`Counts::analyse`]. `None` after a request to stop.
    pub fn find_peaks(
        &self,
        peaks: Peaks,
        counts: Counts,
    ) -> Result<Option<Result<Analysis<NaiveDate>, Refusal>>> {
        self.ask(&Request::Peaks(peaks, counts), Err)
    }

    fn ask<T: DeserializeOwned>(
        &self,
        request: &Request,
        on_crash: impl FnOnce(Refusal) -> T,
    ) -> Result<Option<T>> {
        // The first death may be a neighbour's hunger for memory, or a signal to the whole service.
        let reply = match self.ask_once(request)? {
            Err(Silence::Died(_)) => self.ask_once(request)?,
            reply => reply,
        };
        let how = match reply.map(|frame| postcard::from_bytes(&frame)) {
            Ok(Ok(answer)) => return Ok(Some(answer)),
            Err(Silence::Stopped) => return Ok(None),
            Ok(Err(error)) => format!("gave an unreadable answer ({error})"),
            Err(Silence::Died(status)) => format!("died twice ({status})"),
            Err(Silence::TooSlow) => format!("was ended after {} s", LONGEST_FIT.as_secs()),
        };
        Ok(Some(on_crash(Refusal::Crashed(how))))
    }

    fn ask_once(&self, request: &Request) -> Result<Result<Vec<u8>, Silence>> {
        if self.stop.is_requested() {
            return Ok(Err(Silence::Stopped));
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let rested = idle().pop();
        let Some(mut worker) = rested.or_else(|| self.start()) else {
            return request.answer().map(Ok);
        };
        // A failed write means that the worker is dead, which the wait finds too.
        let _ = write_frame(&mut worker.requests, &postcard::to_allocvec(request)?);
        let reply = worker.reply(self.stop);
        if reply.is_ok() {
            idle().push(worker);
        }
        Ok(reply)
    }

    fn start(&self) -> Option<Worker> {
        if self.unavailable.load(Ordering::Relaxed) {
            return None;
        }
        let give_up = |error: &anyhow::Error| {
            if !self.unavailable.swap(true, Ordering::Relaxed) {
                tracing::warn!("fitting in this process, for no other can be started: {error:#}");
            }
        };
        Worker::start().inspect_err(give_up).ok()
    }
}

struct Worker {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<Vec<u8>>,
}

impl Worker {
    fn start() -> Result<Self> {
        let mut command = Command::new(own_executable()?);
        command.arg(WORKER_ARGUMENT).stdin(Stdio::piped()).stdout(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, "graunt");
        let mut process = command.spawn()?;
        let (requests, output) =
            process.stdin.take().zip(process.stdout.take()).context("no pipes")?;
        let (sender, replies) = mpsc::channel();
        let worker = Self { process, requests, replies };
        std::thread::Builder::new().spawn(move || pass_frames(output, &sender))?;
        match worker.replies.recv_timeout(LONGEST_FIT) {
            Ok(frame) if frame == GREETING => Ok(worker),
            _ => bail!("it did not answer"),
        }
    }

    fn reply(&mut self, stop: &Stop) -> Result<Vec<u8>, Silence> {
        let started = Instant::now();
        loop {
            return match self.replies.recv_timeout(POLL) {
                Ok(frame) => Ok(frame),
                Err(_) if stop.is_requested() => Err(Silence::Stopped),
                Err(RecvTimeoutError::Disconnected) => Err(Silence::Died(
                    self.process.wait().map_or_else(|it| it.to_string(), |it| it.to_string()),
                )),
                Err(_) if started.elapsed() > LONGEST_FIT => Err(Silence::TooSlow),
                Err(_) => continue,
            };
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

/// On Linux, the very file that is running, even if an upgrade has replaced it.
pub fn own_executable() -> io::Result<PathBuf> {
    let running = Path::new("/proc/self/exe");
    if running.exists() { Ok(running.into()) } else { std::env::current_exe() }
}

/// The whole life of a worker.
pub fn work_for_parent() -> ExitCode {
    // When memory runs out, Linux is to take this process before the daemon.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    let (sender, requests) = mpsc::channel();
    // The pipe closes however the parent ends, and that is seen even in the middle of a fit.
    std::thread::spawn(move || {
        pass_frames(io::stdin().lock(), &sender);
        std::process::exit(0)
    });
    match answer_all(&requests) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("a worker failed: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn answer_all(requests: &Receiver<Vec<u8>>) -> Result<()> {
    // The parent keeps every core busy with single series. Only a joint fit needs more threads.
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    write_frame(io::stdout(), GREETING)?;
    for frame in requests {
        let request: Request = postcard::from_bytes(&frame)?;
        let reply = match &request {
            Request::Fit { series, .. } if series.len() > 1 => request.answer()?,
            _ => one_thread.install(|| request.answer())?,
        };
        write_frame(io::stdout(), &reply)?;
    }
    Ok(())
}
