//! Fingerprints, by which Graunt knows that it has seen or done something before.

use std::fmt::{Debug, Write};

use sha2::{Digest as _, Sha256};

use super::{CalendarPeriod, Timeline};

/// A SHA-256 that is being built from the values on which a piece of work depends.
#[derive(Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    /// The SHA-256 of a file, as `sha256sum` prints it.
    pub fn of(bytes: &[u8]) -> String {
        Self(Sha256::new_with_prefix(bytes)).finish()
    }

    /// Adds a value by its `Debug` form. Should that form change, work is merely done again.
    pub fn with(mut self, value: &dyn Debug) -> Self {
        self.0.update(format!("{value:?}\0"));
        self
    }

    pub fn with_timeline<P: CalendarPeriod>(mut self, timeline: &Timeline<P>) -> Self {
        let mut bytes = Vec::new();
        for (period, value) in timeline.iter() {
            bytes.extend(period.to_index().to_le_bytes());
            bytes.extend(value.to_le_bytes());
        }
        self.0.update(bytes.len().to_le_bytes());
        self.0.update(bytes);
        self
    }

    pub fn finish(self) -> String {
        self.0.finalize().iter().fold(String::with_capacity(64), |mut hex, byte| {
            let _ = write!(hex, "{byte:02x}");
            hex
        })
    }
}
