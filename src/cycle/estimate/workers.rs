//! Calculates in child processes, so that an abort, a kill for memory or an endless loop costs one
//! series' results and not the cycle. Requests and replies go through the child's pipes.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, ExitCode, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use rayon::ThreadPool;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::frames::{pass_frames, write_frame};
use crate::domain::{Gazetteer, Stop};
use crate::models::Refusal;

/// The one argument with which Graunt starts itself as a worker.
pub const WORKER_ARGUMENT: &str = "--fit-for-parent";
const GREETING: &[u8] = b"ready";
/// The slowest default fit takes seconds.
const LONGEST_FIT: Duration = Duration::from_secs(3600);
const POLL: Duration = Duration::from_millis(50);

/// A pure function that a worker can be asked to run. Its stage lists it under `calculates`.
pub struct Calculation<I, O> {
    name: &'static str,
    function: fn(I) -> Result<O, Refusal>,
    needs_all_cores: fn(&I) -> bool,
}

impl<I, O> Calculation<I, O> {
    pub const fn new(name: &'static str, function: fn(I) -> Result<O, Refusal>) -> Self {
        Self { name, function, needs_all_cores: |_| false }
    }

    /// A worker mostly keeps to one thread, since there is a worker for each core. A joint fit of
    /// many series would leave the other cores idle.
    pub const fn on_all_cores_if(self, needs_all_cores: fn(&I) -> bool) -> Self {
        Self { needs_all_cores, ..self }
    }
}

/// A [`Calculation`] as a worker sees it: bytes in, and bytes out.
pub trait AnyCalculation: Sync {
    fn name(&self) -> &'static str;
    fn answer(&self, input: &[u8], one_thread: Option<&ThreadPool>) -> Result<Vec<u8>>;
}

impl<I: DeserializeOwned + Send, O: Serialize + Send> AnyCalculation for Calculation<I, O> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn answer(&self, input: &[u8], one_thread: Option<&ThreadPool>) -> Result<Vec<u8>> {
        let input: I = postcard::from_bytes(input)?;
        let one_thread = one_thread.filter(|_| !(self.needs_all_cores)(&input));
        let calculate = || {
            catch_unwind(AssertUnwindSafe(|| (self.function)(input)))
                .unwrap_or_else(|panic| Err(Refusal::from_panic(panic.as_ref())))
        };
        Ok(postcard::to_allocvec(&match one_thread {
            Some(pool) => pool.install(calculate),
            None => calculate(),
        })?)
    }
}

/// The error with which work ends early because Graunt was asked to stop. It is no failure.
#[derive(Debug, thiserror::Error)]
#[error("stopped on request")]
pub struct Interrupted;

/// Worker processes, one for each thread that asks. They end when this is dropped.
pub struct Workers<'a> {
    stop: &'a Stop,
    idle: Mutex<Vec<WorkerProcess>>,
    /// No worker can be started, and fitting in this process is better than not at all.
    unavailable: AtomicBool,
}

/// Why a worker gave no reply.
enum NoReply {
    Stopped,
    Died(String),
    TooSlow,
}

impl<'a> Workers<'a> {
    pub fn new(stop: &'a Stop) -> Self {
        // Under unit tests this executable is the test harness.
        Self { stop, idle: Mutex::default(), unavailable: cfg!(test).into() }
    }

    /// A panic, a crash or an hour's silence is a refusal. After a request to stop, the error is
    /// [`Interrupted`].
    pub fn calculate<I, O>(&self, what: &Calculation<I, O>, input: &I) -> Result<Result<O, Refusal>>
    where
        I: Serialize + DeserializeOwned + Send,
        O: Serialize + DeserializeOwned + Send,
    {
        let input = postcard::to_allocvec(input)?;
        // The first death may be a neighbour's hunger for memory, or a signal to the whole service.
        let reply = match self.ask_once(what, &input)? {
            Err(NoReply::Died(_)) => self.ask_once(what, &input)?,
            reply => reply,
        };
        let how = match reply.map(|frame| postcard::from_bytes(&frame)) {
            Ok(Ok(answer)) => return Ok(answer),
            Err(NoReply::Stopped) => bail!(Interrupted),
            Ok(Err(error)) => format!("gave an unreadable answer ({error})"),
            Err(NoReply::Died(status)) => format!("died twice ({status})"),
            Err(NoReply::TooSlow) => format!("was ended after {} s", LONGEST_FIT.as_secs()),
        };
        Ok(Err(Refusal::Crashed(how)))
    }

    fn ask_once(
        &self,
        what: &dyn AnyCalculation,
        input: &[u8],
    ) -> Result<Result<Vec<u8>, NoReply>> {
        if self.stop.is_requested() {
            return Ok(Err(NoReply::Stopped));
        }
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let rested = idle().pop();
        let Some(mut worker) = rested.or_else(|| self.start()) else {
            return what.answer(input, None).map(Ok);
        };
        // A failed write means that the worker is dead, which the wait finds too.
        let _ = [what.name().as_bytes(), input].map(|it| write_frame(&mut worker.requests, it));
        let reply = worker.reply(self.stop);
        if reply.is_ok() {
            idle().push(worker);
        }
        Ok(reply)
    }

    fn start(&self) -> Option<WorkerProcess> {
        if self.unavailable.load(Ordering::Relaxed) {
            return None;
        }
        let give_up = |error: &anyhow::Error| {
            if !self.unavailable.swap(true, Ordering::Relaxed) {
                tracing::warn!("fitting in this process, for no other can be started: {error:#}");
            }
        };
        WorkerProcess::start().inspect_err(give_up).ok()
    }
}

struct WorkerProcess {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<Vec<u8>>,
}

impl WorkerProcess {
    fn start() -> Result<Self> {
        let mut command = Command::new(own_executable()?);
        command.arg(WORKER_ARGUMENT).stdin(Stdio::piped()).stdout(Stdio::piped());
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, "graunt");
        let mut process = command.spawn()?;
        let (requests, output) =
            process.stdin.take().zip(process.stdout.take()).context("no pipes")?;
        let (sender, replies) = mpsc::channel();
        let mut worker = Self { process, requests, replies };
        std::thread::Builder::new().spawn(move || pass_frames(output, &sender))?;
        match worker.replies.recv_timeout(LONGEST_FIT) {
            Ok(frame) if frame == GREETING => {}
            _ => bail!("it did not answer"),
        }
        // Models ask for an area's country, to know its seasons and its holidays.
        write_frame(&mut worker.requests, &postcard::to_allocvec(&Gazetteer::adopted_parents())?)?;
        Ok(worker)
    }

    fn reply(&mut self, stop: &Stop) -> Result<Vec<u8>, NoReply> {
        let started = Instant::now();
        loop {
            return match self.replies.recv_timeout(POLL) {
                Ok(frame) => Ok(frame),
                Err(_) if stop.is_requested() => Err(NoReply::Stopped),
                Err(RecvTimeoutError::Disconnected) => Err(NoReply::Died(
                    self.process.wait().map_or_else(|it| it.to_string(), |it| it.to_string()),
                )),
                Err(_) if started.elapsed() > LONGEST_FIT => Err(NoReply::TooSlow),
                Err(_) => continue,
            };
        }
    }
}

impl Drop for WorkerProcess {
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

/// Answers the parent's requests for any of these calculations, until its pipe closes.
pub fn serve(calculations: &[&dyn AnyCalculation]) -> ExitCode {
    // When memory runs out, Linux is to take this process before the daemon.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    let (sender, requests) = mpsc::channel();
    // The pipe closes however the parent ends, and that is seen even in the middle of a fit.
    std::thread::spawn(move || {
        pass_frames(io::stdin().lock(), &sender);
        std::process::exit(0)
    });
    match answer_all(&requests, calculations) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("a worker failed: {error:#}");
            ExitCode::FAILURE
        }
    }
}

/// The first frame is the gazetteer. A request is two frames: the calculation's name, and its input.
fn answer_all(requests: &Receiver<Vec<u8>>, calculations: &[&dyn AnyCalculation]) -> Result<()> {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    write_frame(io::stdout(), GREETING)?;
    if let Ok(gazetteer) = requests.recv() {
        postcard::from_bytes::<Gazetteer>(&gazetteer)?.adopt(&[]);
    }
    while let (Ok(name), Ok(input)) = (requests.recv(), requests.recv()) {
        let name = String::from_utf8(name)?;
        let asked = calculations.iter().find(|it| it.name() == name);
        let asked = asked.with_context(|| format!("no stage lists the calculation {name}"))?;
        write_frame(io::stdout(), &asked.answer(&input, Some(&one_thread))?)?;
    }
    Ok(())
}
