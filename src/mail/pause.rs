//! Rests a refused login from one run to the next, since servers lock an account that keeps trying.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::carrier::Carrier;
use crate::domain::{DeliveryFault, DeliveryFaultKind};

/// The pause is one hour after the first refusal, and doubles up to eight.
const MOST_DOUBLINGS: u32 = 3;

/// The file of the last refusal. It holds a digest of the password, so it is kept out of the
/// database, and only its owner may read it.
pub struct LoginPause(pub PathBuf);

#[derive(Serialize, Deserialize)]
struct RefusedLogin {
    login: String,
    at: DateTime<Utc>,
    doublings: u32,
    problem: String,
}

impl RefusedLogin {
    fn until(&self) -> DateTime<Utc> {
        self.at + TimeDelta::hours(1 << self.doublings.min(MOST_DOUBLINGS))
    }

    fn fault(&self) -> DeliveryFault {
        DeliveryFaultKind::Login.because(format!(
            "{}. So as not to lock the account, the login rests until {} UTC, a change of the \
             settings, or `graunt mail retry`",
            self.problem,
            self.until().format("%F %R")
        ))
    }
}

impl LoginPause {
    fn last_refusal(&self, carrier: &Carrier) -> Option<RefusedLogin> {
        let refusal: RefusedLogin = read_privately(&self.0)?;
        (refusal.login == carrier.login_fingerprint()).then_some(refusal)
    }

    /// Why the carrier is not to be tried now.
    pub fn in_force(&self, carrier: &Carrier, now: DateTime<Utc>) -> Option<DeliveryFault> {
        // A clock that was set back a little does not end the pause, but one set far back does.
        let rests = |it: &RefusedLogin| (now - it.at).abs() < it.until() - it.at;
        self.last_refusal(carrier).filter(rests).map(|it| it.fault())
    }

    /// Starts or lengthens the pause, and returns the fault with a sentence on how long it lasts.
    pub fn begin(
        &self,
        carrier: &Carrier,
        fault: DeliveryFault,
        now: DateTime<Utc>,
    ) -> DeliveryFault {
        let refusal = RefusedLogin {
            login: carrier.login_fingerprint(),
            at: now,
            doublings: self.last_refusal(carrier).map_or(0, |it| it.doublings.saturating_add(1)),
            problem: fault.problem.clone(),
        };
        match write_privately(&self.0, &refusal) {
            Ok(()) => refusal.fault(),
            Err(error) => fault
                .kind
                .because(format!("{fault}; and cannot write {}: {error}", self.0.display())),
        }
    }

    pub fn end(&self) {
        // Usually there is no pause, and so no file to remove.
        let _ = std::fs::remove_file(&self.0);
    }
}

/// Keeps a pause in a file that only its owner may read.
pub fn write_privately(path: &Path, pause: &impl Serialize) -> Result<()> {
    let mut private = tempfile::NamedTempFile::new_in(path.with_file_name("."))?;
    private.write_all(&serde_json::to_vec(pause)?)?;
    Ok(private.persist(path).map(drop)?)
}

/// A file that is missing or damaged means no pause.
pub fn read_privately<T: DeserializeOwned>(path: &Path) -> Option<T> {
    serde_json::from_slice(&std::fs::read(path).ok()?).ok()
}
