//! The time, real or rehearsed, and the request to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use chrono::{DateTime, NaiveDate, SubsecRound, TimeDelta, Utc};

/// The system's clock, shifted when `--now` is given. Pure code is handed its readings.
#[derive(Debug, Clone, Copy, Default)]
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

/// Shared by all clones. Long work looks at it between steps that leave the store whole.
#[derive(Debug, Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
