//! The time, real or rehearsed, and the request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use chrono::{DateTime, NaiveDate, SubsecRound, TimeDelta, Utc};

/// The system's clock, shifted when `--now` is given. Pure code is handed its readings.
#[derive(Debug, Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Clock {
    shift: TimeDelta,
}

impl Clock {
    /// A clock that reads `start` now, and runs on from there.
    pub fn starting_at(start: DateTime<Utc>) -> Self {
        Self { shift: start - Utc::now() }
    }

    /// In whole seconds, as times are stored.
    pub fn now(self) -> DateTime<Utc> {
        (Utc::now() + self.shift).trunc_subsecs(0)
    }

    pub fn today(self) -> NaiveDate {
        self.now().date_naive()
    }
}

/// A request to stop, which all its clones share. Long work looks at it between steps that leave
/// the store whole.
#[derive(Debug, Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    const POLL: Duration = Duration::from_millis(50);

    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Sleeps until the time is up or a stop is requested.
    pub fn sleep(&self, duration: Duration) {
        let started = Instant::now();
        while started.elapsed() < duration && !self.is_requested() {
            std::thread::sleep(duration.saturating_sub(started.elapsed()).min(Self::POLL));
        }
    }

    /// Waits for a call that cannot be interrupted, such as a read from a socket. After a request
    /// to stop, the call is left to end by itself and the result is `None`.
    pub fn unless_requested<T: Send + 'static>(
        &self,
        call: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (sender, result) = mpsc::channel();
        let thread = std::thread::spawn(move || drop(sender.send(call())));
        loop {
            match result.recv_timeout(Self::POLL) {
                Ok(value) => return Some(value),
                Err(RecvTimeoutError::Timeout) if self.is_requested() => return None,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    std::panic::resume_unwind(thread.join().err()?)
                }
            }
        }
    }
}
