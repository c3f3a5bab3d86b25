//! Has each request answered by a process of its own, a few at a time.
//!
//! A worker writes into a nameless file and ends. So a slow client holds no worker, no view of the
//! database and next to no memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail, ensure};
use axum::body::Body;
use axum::http::header::CONTENT_LENGTH;
use axum::response::Response;
use tokio::sync::{Semaphore, oneshot};

use super::refusal::Refusal;
use super::reply::{Head, Order};
use super::routes::Route;
use crate::config::{ApiConfig, ConfigFiles};
use crate::cycle::Context;
use crate::daemon::child;
use crate::domain::Clock;

/// Set for a worker, which is started with the daemon's own arguments.
pub const ANSWER_VARIABLE: &str = "GRAUNT_ANSWER_FOR_DAEMON";
/// How much room the answers on their way to clients may take in the temporary directory.
const SPOOL_MEGABYTES: u32 = 512;
const CHUNK_BYTES: u64 = 16 << 10;
const POLL: Duration = Duration::from_millis(2);

/// The settings of the API, and how much of what they allow is in use.
pub struct Workers {
    pub settings: ApiConfig,
    files: ConfigFiles,
    clock: Clock,
    /// One for each request that is being answered or waits.
    places: Semaphore,
    workers: Arc<Semaphore>,
    spool: Arc<Semaphore>,
}

impl Workers {
    pub fn new(Context { config, clock, .. }: &Context) -> Self {
        let workers = usize::from(config.api.workers.get());
        Self {
            settings: config.api.clone(),
            files: config.files.clone(),
            clock: *clock,
            places: Semaphore::new(workers + usize::from(config.api.queue)),
            workers: Arc::new(Semaphore::new(workers)),
            spool: Arc::new(Semaphore::new(SPOOL_MEGABYTES as usize)),
        }
    }

    /// If the client hangs up, this is dropped, and its worker is ended.
    pub async fn answer(&self, route: Route, query: &str) -> Result<Response> {
        let _place = self.places.try_acquire().map_err(|_| Refusal::Crowded)?;
        let time = self.settings.answer_seconds.0;
        let worker = tokio::time::timeout(time, self.workers.clone().acquire_owned());
        let worker = worker.await.map_err(|_| Refusal::Busy)??;
        let order =
            Order { route, query: query.into(), files: self.files.clone(), clock: self.clock };
        let (sender, done) = oneshot::channel();
        std::thread::Builder::new().name("answer".into()).spawn(move || {
            let written = work(&order, time, || sender.is_closed());
            drop(worker);
            let _ = sender.send(written);
        })?;
        self.relay(done.await??)
    }

    fn relay(&self, written: File) -> Result<Response> {
        let (size, mut head) = (written.metadata()?.len(), String::new());
        let mut written = BufReader::new(written);
        written.read_line(&mut head)?;
        let mut response = Response::builder().header(CONTENT_LENGTH, size - head.len() as u64);
        for (name, value) in serde_json::from_str::<Head>(&head)?? {
            response = response.header(name, value);
        }
        let megabytes = u32::try_from(size >> 20)?.min(SPOOL_MEGABYTES);
        let room = self.spool.clone().try_acquire_many_owned(megabytes);
        let room = room.map_err(|_| Refusal::Crowded)?;
        // The file has just been written, so reading it does not wait for a disk.
        let chunks = std::iter::from_fn(move || {
            let (_held_to_the_end, mut chunk) = (&room, Vec::with_capacity(CHUNK_BYTES as usize));
            let read = written.by_ref().take(CHUNK_BYTES).read_to_end(&mut chunk);
            read.map(|length| (length > 0).then_some(chunk)).transpose()
        });
        Ok(response.body(Body::from_stream(futures_util::stream::iter(chunks)))?)
    }
}

/// Runs a worker to its end, and returns what it wrote.
fn work(order: &Order, time: Duration, is_abandoned: impl Fn() -> bool) -> Result<File> {
    let scratch = || tempfile::tempfile().context("cannot write in the temporary directory");
    let (mut input, mut output) = (scratch()?, scratch()?);
    serde_json::to_writer(io::BufWriter::new(&input), order)?;
    input.rewind()?;
    let mut command = child::command("graunt-answer", ANSWER_VARIABLE)?;
    // In a group of its own, it does not hear the signals that a terminal sends to the daemon.
    command.stdin(input).stdout(output.try_clone()?).process_group(0);
    run(&mut command, time, is_abandoned)?;
    output.rewind()?;
    Ok(output)
}

fn run(command: &mut Command, time: Duration, is_abandoned: impl Fn() -> bool) -> Result<()> {
    let (mut process, started) =
        (command.spawn().context("cannot start a worker")?, Instant::now());
    while started.elapsed() < time && !is_abandoned() {
        if let Some(status) = process.try_wait()? {
            ensure!(status.success(), "the worker died ({status})");
            return Ok(());
        }
        std::thread::sleep(POLL);
    }
    process.kill()?;
    process.wait()?;
    bail!(Refusal::TooSlow)
}
