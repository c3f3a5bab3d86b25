//! What the worker is asked to do. Requests merge, so that they cannot pile up behind a slow cycle.

use std::collections::BTreeSet;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use crate::cycle::Context;
use crate::domain::SourceId;

#[derive(Default)]
pub struct Requests {
    pub polls: BTreeSet<SourceId>,
    /// To be worked with from now on, starting with whatever polls have been missed.
    pub context: Option<Context>,
    pub closed: bool,
}

#[derive(Default)]
pub struct Inbox {
    requests: Mutex<Requests>,
    arrival: Condvar,
}

impl Inbox {
    pub fn poll(&self, source: SourceId) {
        self.post(|requests| requests.polls.extend([source]));
    }

    pub fn reconfigure(&self, context: Context) {
        self.post(|requests| requests.context = Some(context));
    }

    pub fn close(&self) {
        self.post(|requests| requests.closed = true);
    }

    fn post(&self, change: impl FnOnce(&mut Requests)) {
        change(&mut self.requests.lock().unwrap_or_else(PoisonError::into_inner));
        self.arrival.notify_one();
    }

    /// Everything asked since the last call, after waiting at most `patience` for anything.
    pub fn take(&self, patience: Duration) -> Requests {
        let requests = self.requests.lock().unwrap_or_else(PoisonError::into_inner);
        let is_empty =
            |it: &mut Requests| it.polls.is_empty() && it.context.is_none() && !it.closed;
        let waited = self.arrival.wait_timeout_while(requests, patience, is_empty);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }
}
