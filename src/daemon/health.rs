//! What the worker last saw and did. The endpoints read this, and never wait for the database.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use chrono::{DateTime, Utc};

use super::scores::JudgedWeek;
use crate::cycle::{Context, Outcome, Progress, StatusReport};
use crate::domain::SourceId;
use crate::store::Store;

/// The worker ends a silent cycle after 65 minutes, so a longer silence means that it is stuck too.
const STUCK_AFTER: Duration = Duration::from_secs(75 * 60);

/// The state of the daemon, from which /healthz and /metrics are answered.
#[derive(Debug, Clone, Default)]
pub struct Snapshot {
    pub status: StatusReport,
    /// As the latest cycle left them.
    pub judged: Vec<JudgedWeek>,
    /// The status could not be brought up to date.
    pub unreadable: bool,
    /// How many stages failed in the latest cycle, idle or not.
    pub failed_stages: usize,
    pub cycles: u64,
    pub failed_cycles: u64,
    pub last_cycle: Option<LastCycle>,
    /// The last sign of life from a cycle in progress.
    pub working: Option<Instant>,
}

/// How the latest cycle that polled a source went.
#[derive(Debug, Clone, Copy)]
pub struct LastCycle {
    pub ended_at: DateTime<Utc>,
    pub took: Duration,
    pub succeeded: bool,
}

impl Snapshot {
    pub fn is_stuck(&self) -> bool {
        self.working.is_some_and(|last_sign| last_sign.elapsed() > STUCK_AFTER)
    }
}

/// The [`Snapshot`], shared between the worker and the endpoints.
#[derive(Default)]
pub struct Health(Mutex<Snapshot>);

impl Health {
    pub fn read(&self) -> MutexGuard<'_, Snapshot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn refresh(&self, context: &Context, store: &Store) {
        let status = StatusReport::take(context, store);
        let mut snapshot = self.read();
        snapshot.unreadable = status.is_err();
        match status {
            Ok(status) => snapshot.status = status,
            Err(error) => tracing::error!("cannot read the database: {error:#}"),
        }
    }

    pub fn record_progress(&self) {
        self.read().working = Some(Instant::now());
    }

    pub fn end_work(&self, outcome: &Outcome) {
        let mut snapshot = self.read();
        snapshot.working = None;
        snapshot.failed_stages = outcome.failed_stages.len();
    }

    pub fn count_cycle(&self, outcome: &Outcome, took: Duration, ended_at: DateTime<Utc>) {
        let (mut snapshot, succeeded) = (self.read(), outcome.succeeded());
        snapshot.cycles += 1;
        snapshot.failed_cycles += u64::from(!succeeded);
        snapshot.last_cycle = Some(LastCycle { ended_at, took, succeeded });
    }
}

impl Progress for Health {
    fn stage(&self, _: crate::cycle::StageId) {
        self.record_progress();
    }

    fn source(&self, _: &SourceId, _: Option<&str>) {
        self.record_progress();
    }

    fn fits(&self, _: &SourceId, _: usize, _: usize) {
        self.record_progress();
    }
}
