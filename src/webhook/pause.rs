//! Leaves a webhook alone from one run to the next, for as long as its receiver has asked.

use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::domain::{DeliveryFault, DeliveryFaultKind};
use crate::mail::{read_privately, write_privately};

/// The file of a webhook's pause. It holds a digest of the address, so it is kept out of the database.
pub struct WebhookPause(pub PathBuf);

/// A receiver's wish to get no requests.
#[derive(Serialize, Deserialize)]
pub struct Pause {
    /// A digest of the address, so that a new one is tried at once.
    pub(super) address: String,
    pub(super) at: DateTime<Utc>,
    /// `None` if the address is gone for good.
    pub until: Option<DateTime<Utc>>,
    pub problem: String,
}

impl Pause {
    pub fn fault(&self) -> DeliveryFault {
        let (kind, end) = match self.until {
            Some(until) => {
                (DeliveryFaultKind::Unreachable, format!("{} UTC", until.format("%F %T")))
            }
            None => (DeliveryFaultKind::NoMailbox, "it has a new address".to_owned()),
        };
        let problem = format!(
            "{}. Nothing is posted to it until {end}, or `graunt mail retry`",
            self.problem
        );
        DeliveryFault { of_address: true, ..kind.because(problem) }
    }
}

impl WebhookPause {
    /// `address` is the digest of the present one.
    pub fn in_force(&self, address: &str, now: DateTime<Utc>) -> Option<Pause> {
        // A clock that was set back a little does not end the pause, but one set far back does.
        let lasts = |it: &Pause| it.until.is_none_or(|until| (now - it.at).abs() < until - it.at);
        read_privately(&self.0).filter(|it: &Pause| it.address == address && lasts(it))
    }

    pub fn begin(&self, pause: &Pause) -> Result<()> {
        write_privately(&self.0, pause)
    }

    pub fn end(&self) {
        // Usually there is no pause, and so no file to remove.
        let _ = std::fs::remove_file(&self.0);
    }
}
