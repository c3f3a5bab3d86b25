//! The one thread that starts cycles, so that no two overlap.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::sync::oneshot;

use super::child::{self, JobEnding};
use super::health::Health;
use super::inbox::Inbox;
use super::job::CycleJob;
use super::timetable::is_owed;
use crate::cycle::{Context, FailedStage, Outcome, deliver};
use crate::domain::SourceId;
use crate::store::{Errand, ErrandAnswer, RequestId, Store};

/// After this many extra polls, a failing source is left to its schedule.
const EXTRA_POLLS: u32 = 4;
/// The scheduler announces due sources one by one. This wait lets those that are due together
/// share a cycle and a message.
const GATHERING: Duration = Duration::from_millis(100);

/// Starts the thread. The receiver hears when it has ended and closed the store.
pub fn start(
    context: Context,
    store: Store,
    inbox: Arc<Inbox>,
    health: Arc<Health>,
) -> Result<oneshot::Receiver<()>> {
    let (ending, ended) = oneshot::channel();
    inbox.reconfigure(context.clone());
    let worker = CycleRunner { context, store, health, retries: Retries::default() };
    std::thread::Builder::new().name("worker".into()).spawn(move || {
        worker.work(&inbox);
        ending.send(())
    })?;
    Ok(ended)
}

struct CycleRunner {
    context: Context,
    store: Store,
    health: Arc<Health>,
    retries: Retries,
}

impl CycleRunner {
    fn work(mut self, inbox: &Inbox) {
        loop {
            let mut work = inbox.take(self.time_to_spare());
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
        }
    }

    /// The sources to poll at once. One whose record cannot be read counts as never polled.
    fn owed(&self) -> Vec<SourceId> {
        let now = self.context.clock.now();
        let owed = self.context.config.enabled_pipelines().filter(|it| {
            is_owed(&it.schedule, &self.store.operations().polls(&it.name).unwrap_or_default(), now)
        });
        owed.map(|it| it.name.clone()).collect()
    }

    /// How long to sleep: until a failed source or message is due again, or the next idle cycle.
    fn time_to_spare(&self) -> Duration {
        // If the queue cannot be read, the next idle cycle reports that.
        let (now, unsent) =
            (self.context.clock.now(), self.store.outbox().unsent().unwrap_or_default());
        // A message that is still due after a cycle could not even be tried, as on a full disk.
        // Trying it again at once would only spin.
        let mail = unsent
            .iter()
            .map(|it| deliver::wait_before_retry(it, now).to_std().unwrap_or_default());
        let mail = mail.map(|wait| if wait.is_zero() { Duration::from_secs(30) } else { wait });
        let source = self.retries.next().map(|at| at.saturating_duration_since(Instant::now()));
        mail.chain(source).fold(self.context.config.server.idle_seconds.0, Duration::min)
    }

    /// Carries out a request and answers it. If the daemon stops first, the request stays open,
    /// and the waiting command or the next daemon carries it out.
    fn answer(&self, id: RequestId, errand: &Errand) {
        let Some(outcome) = self.see_through(&CycleJob::Errand(errand.clone())) else { return };
        let (changes, problems) = (outcome.totals().changes, outcome.all_problems());
        let answer = ErrandAnswer { changes, problems, warnings: outcome.warnings };
        if let Err(error) = self.store.operations().answer_request(id, &answer) {
            tracing::error!("cannot answer a command: {error:#}");
        }
    }

    fn cycle(&mut self, due: &BTreeSet<SourceId>) {
        let enabled = self.context.config.enabled_pipelines().map(|it| it.name.clone());
        let sources: Vec<SourceId> = enabled.filter(|it| due.contains(it)).collect();
        let job = if sources.is_empty() { CycleJob::Idle } else { CycleJob::Poll(sources.clone()) };
        let started = Instant::now();
        let Some(outcome) = self.see_through(&job) else { return };
        let Self { context, store, health, retries } = self;
        for source in &sources {
            let failed = outcome.sources.get(source).is_none_or(|it| !it.problems.is_empty());
            retries.record(source, failed, context.config.server.retry_seconds.0, Instant::now());
        }
        health.refresh(context, store);
        health.end_work(&outcome);
        if !sources.is_empty() {
            health.count_cycle(&outcome, started.elapsed(), context.clock.now());
            log_cycle(&sources, &outcome, started.elapsed());
        }
    }

    /// Has a job done, or its crash reported. Returns `None` if the daemon is stopping.
    fn see_through(&self, job: &CycleJob) -> Option<Outcome> {
        let run = |job: &CycleJob| child::run(&self.context, job, &self.health);
        let crash = match run(job) {
            JobEnding::Finished(outcome) => return Some(outcome),
            JobEnding::Stopped => return None,
            JobEnding::Crashed(crash) => crash,
        };
        let (mut crashes, mut survivors) = (Vec::new(), BTreeMap::new());
        let blame =
            |source: &SourceId, crash| FailedStage { source: Some(source.clone()), ..crash };
        match job {
            CycleJob::Poll(sources) if crash.stage.is_intake() && sources.len() == 1 => {
                crashes.push(blame(&sources[0], crash.clone()));
            }
            // Each source is polled again alone, so that the one whose file kills the process does
            // not stop the others.
            CycleJob::Poll(sources) if crash.stage.is_intake() => {
                for source in sources {
                    match run(&CycleJob::Poll(vec![source.clone()])) {
                        JobEnding::Finished(mut alone) => {
                            survivors.extend(alone.sources.remove_entry(source))
                        }
                        JobEnding::Stopped => return None,
                        JobEnding::Crashed(crash) => crashes.push(blame(source, crash)),
                    }
                }
            }
            _ => {}
        }
        if crashes.is_empty() {
            crashes.push(crash);
        }
        run(&CycleJob::Report(crashes.clone()));
        let problems = crashes.iter().map(|it| it.problem.clone()).collect();
        Some(Outcome { sources: survivors, problems, failed_stages: crashes, ..Outcome::default() })
    }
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
