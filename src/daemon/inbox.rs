//! What the worker is asked to do. Polls merge, so that they cannot pile up behind a slow cycle.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::cycle::Context;
use crate::domain::SourceId;
use crate::store::{Errand, RequestId};

/// Everything that has been asked of the worker and not yet taken up.
#[derive(Default)]
pub struct PendingWork {
    pub polls: BTreeSet<SourceId>,
    /// New settings. With them, the worker first makes up for any polls that were missed.
    pub context: Option<Context>,
    /// What commands that run beside the daemon have asked for.
    pub requests: Vec<(RequestId, Errand)>,
    pub closed: bool,
}

/// Where the scheduler, signals and commands leave work for the worker.
#[derive(Default)]
pub struct Inbox {
    work: Mutex<PendingWork>,
    arrival: Condvar,
}

impl Inbox {
    pub fn poll(&self, source: SourceId) {
        self.post(|work| work.polls.extend([source]));
    }

    pub fn reconfigure(&self, context: Context) {
        self.post(|work| work.context = Some(context));
    }

    pub fn request(&self, id: RequestId, request: Errand) {
        self.post(|work| work.requests.push((id, request)));
    }

    pub fn close(&self) {
        self.post(|work| work.closed = true);
    }

    fn post(&self, change: impl FnOnce(&mut PendingWork)) {
        change(&mut self.work.lock().unwrap_or_else(PoisonError::into_inner));
        self.arrival.notify_one();
    }

    /// Everything asked since the last call, after waiting at most `patience` for anything.
    pub fn take(&self, patience: Duration) -> PendingWork {
        let work = self.work.lock().unwrap_or_else(PoisonError::into_inner);
        let is_empty = |it: &mut PendingWork| {
            it.polls.is_empty() && it.requests.is_empty() && it.context.is_none() && !it.closed
        };
        let waited = self.arrival.wait_timeout_while(work, patience, is_empty);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }
}
