//! The one thread that runs cycles, so that no two overlap.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use tokio::sync::oneshot;

use super::health::Health;
use super::inbox::Inbox;
use super::timetable::is_owed;
use crate::cycle::{self, Context, Outcome, deliver};
use crate::domain::{SourceId, panic_message};
use crate::store::{Answer, Request, RequestId, Store};

/// After so many, a failing source is left to its schedule.
const EXTRA_POLLS: u32 = 4;
/// The scheduler wakes jobs one by one. Those due together should share a cycle and a message.
const GATHERING: Duration = Duration::from_millis(100);
/// An idle cycle follows each poll, since memory goes back only once it has lain free for a second.
const SETTLING: Duration = Duration::from_secs(2);

/// The receiver hears when the worker has ended and closed the store.
pub fn start(
    context: Context,
    store: Store,
    inbox: Arc<Inbox>,
    health: Arc<Health>,
) -> Result<oneshot::Receiver<()>> {
    let (ending, ended) = oneshot::channel();
    inbox.reconfigure(context.clone());
    let worker = Worker { context, store, health, retries: Retries::default() };
    std::thread::Builder::new().name("worker".into()).spawn(move || {
        worker.work(&inbox);
        ending.send(())
    })?;
    Ok(ended)
}

struct Worker {
    context: Context,
    store: Store,
    health: Arc<Health>,
    retries: Retries,
}

impl Worker {
    fn work(mut self, inbox: &Inbox) {
        let mut at_most = Duration::MAX;
        loop {
            let mut work = inbox.take(self.time_to_spare().min(at_most));
            if !work.polls.is_empty() {
                self.context.stop.sleep(GATHERING);
                let more = inbox.take(Duration::ZERO);
                work.polls.extend(more.polls);
                work.requests.extend(more.requests);
                work.context = more.context.or(work.context);
            }
            if work.closed || self.context.stop.is_requested() {
                return;
            }
            let mut due = work.polls;
            if let Some(context) = work.context {
                self.context = context;
                due.extend(self.owed());
            }
            work.requests.iter().for_each(|(id, request)| self.answer(*id, request));
            due.extend(self.retries.take_due(Instant::now()));
            self.cycle(&due);
            at_most = if due.is_empty() { Duration::MAX } else { SETTLING };
        }
    }

    fn owed(&self) -> Vec<SourceId> {
        let now = self.context.clock.now();
        let owed = self.context.config.enabled_pipelines().filter(|it| {
            is_owed(&it.schedule, &self.store.polls(&it.name).unwrap_or_default(), now)
        });
        owed.map(|it| it.name.clone()).collect()
    }

    /// Until a failed source or message is to be tried again, or it is time to look around.
    fn time_to_spare(&self) -> Duration {
        let (now, unsent) = (self.context.clock.now(), self.store.unsent().unwrap_or_default());
        // A message that is due already could not even be tried, as on a full disk: no hurry helps.
        let mail = unsent
            .iter()
            .map(|it| deliver::wait_before_retry(it, now).to_std().unwrap_or_default());
        let mail = mail.map(|wait| if wait.is_zero() { Duration::from_secs(30) } else { wait });
        let source = self.retries.next().map(|at| at.saturating_duration_since(Instant::now()));
        mail.chain(source).fold(self.context.config.server.idle_seconds.0, Duration::min)
    }

    /// A request that a stop cuts short stays open, for the command or the next start.
    fn answer(&mut self, id: RequestId, request: &Request) {
        let Self { context, store, health, .. } = self;
        health.record_progress();
        let outcome = on_own_thread(store, |store| {
            cycle::carry_out(context, store, request, health.as_ref())
        });
        let (changes, problems) = (outcome.totals().changes, outcome.all_problems());
        let answer = Answer { changes, problems, warnings: outcome.warnings };
        if !context.stop.is_requested()
            && let Err(error) = store.answer_request(id, &answer)
        {
            tracing::error!("cannot answer a command: {error:#}");
        }
    }

    fn cycle(&mut self, due: &BTreeSet<SourceId>) {
        let Self { context, store, health, retries } = self;
        let enabled = context.config.enabled_pipelines().map(|it| it.name.clone());
        let sources: Vec<SourceId> = enabled.filter(|it| due.contains(it)).collect();
        let started = Instant::now();
        health.record_progress();
        let outcome = on_own_thread(store, |store| match sources.as_slice() {
            [] => cycle::idle(context, store, health.as_ref()),
            sources => cycle::run(context, store, sources, health.as_ref()),
        });
        for source in &sources {
            let failed = outcome.sources.get(source).is_none_or(|it| !it.problems.is_empty());
            retries.record(source, failed, context.config.server.retry_seconds.0, Instant::now());
        }
        if !sources.is_empty() && !context.stop.is_requested() {
            log_cycle(&sources, &outcome, started.elapsed());
            health.count_cycle(&outcome, started.elapsed(), context.clock.now());
        }
        health.refresh(context, store);
        health.end_work(&outcome);
    }
}

/// A panic ends only that thread, and the allocator gives memory back when a thread ends.
fn on_own_thread(store: &mut Store, cycle: impl FnOnce(&Store) -> Outcome + Send) -> Outcome {
    // As much stack as a main thread has, where `graunt run` does the same work.
    let thread = std::thread::Builder::new().name("cycle".into()).stack_size(8 << 20);
    let ended = std::thread::scope(|scope| {
        let running = thread.spawn_scoped(scope, move || cycle(store))?;
        running
            .join()
            .map_err(|panic| anyhow!("a fault in Graunt: {}", panic_message(panic.as_ref())))
    });
    ended.unwrap_or_else(|error| {
        let mut outcome = Outcome::default();
        outcome.fail(format!("{error:#}"));
        outcome
    })
}

fn log_cycle(sources: &[SourceId], outcome: &Outcome, took: Duration) {
    let totals = outcome.totals();
    tracing::info!(
        sources = sources.iter().map(SourceId::as_str).collect::<Vec<_>>().join(","),
        releases = totals.releases,
        figures = totals.changes,
        fits = totals.fits,
        problems = outcome.all_problems().len(),
        seconds = took.as_millis() as f64 / 1e3,
        "cycle finished"
    );
}

/// For each failing source, its failures in a row and the time of its next extra poll.
#[derive(Default)]
struct Retries(BTreeMap<SourceId, (u32, Option<Instant>)>);

impl Retries {
    fn record(&mut self, source: &SourceId, failed: bool, first_wait: Duration, now: Instant) {
        let earlier = self.0.remove(source).map_or(0, |(failures, _)| failures);
        if failed {
            let next = (earlier < EXTRA_POLLS).then(|| now + first_wait * 4_u32.pow(earlier));
            self.0.insert(source.clone(), (earlier.saturating_add(1), next));
        }
    }

    fn next(&self) -> Option<Instant> {
        self.0.values().filter_map(|(_, next)| *next).min()
    }

    fn take_due(&mut self, now: Instant) -> Vec<SourceId> {
        let sources = self.0.iter_mut();
        sources
            .filter_map(|(source, (_, next))| next.take_if(|at| *at <= now).map(|_| source.clone()))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_its_cycle_and_leaves_the_store_fit_for_the_next() {
        let dir = tempfile::tempdir().unwrap();
        let mut store = Store::open(&crate::store::DataDir::new(dir.path())).unwrap();
        let panicked = on_own_thread(&mut store, |store| {
            let half_done =
                || store.save_fingerprint("stage", "half").map(|()| panic!("out of range"));
            store.transaction(half_done).unwrap()
        });
        assert_eq!(panicked.problems, ["a fault in Graunt: out of range"]);
        assert!(!store.has_fingerprint("stage", "half").unwrap());
        assert!(on_own_thread(&mut store, |_| Outcome::default()).succeeded());
    }

    #[test]
    fn extra_polls_thin_out_and_end_and_a_success_starts_them_over() {
        let (source, now) = ("ons".parse().unwrap(), Instant::now());
        let mut retries = Retries::default();
        let waits = [true, true, true, true, true, false, true].map(|failed| {
            retries.record(&source, failed, Duration::from_secs(1), now);
            retries.next().map(|at| (at - now).as_secs())
        });
        assert_eq!(waits, [Some(1), Some(4), Some(16), Some(64), None, None, Some(1)]);
        assert!(retries.take_due(now).is_empty());
        assert_eq!(retries.take_due(now + Duration::from_secs(1)), [source]);
        assert_eq!(retries.next(), None);
    }
}
