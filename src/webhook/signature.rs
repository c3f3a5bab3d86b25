//! The symmetric signature of Standard Webhooks.

use aws_lc_rs::hmac;
use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};

/// The lengths of key that the specification allows.
const KEY_BYTES: std::ops::RangeInclusive<usize> = 24..=64;

/// A key to sign with. It has no `Debug`, so that it cannot be logged.
pub(super) struct SigningKey(hmac::Key);

impl SigningKey {
    /// `None` unless it is a key in base64, with or without `whsec_` before it.
    pub fn read(text: &str) -> Option<Self> {
        let encoded = text.strip_prefix("whsec_").unwrap_or(text).trim_end_matches('=');
        let key =
            STANDARD_NO_PAD.decode(encoded).ok().filter(|it| KEY_BYTES.contains(&it.len()))?;
        Some(Self(hmac::Key::new(hmac::HMAC_SHA256, &key)))
    }

    /// One entry of the header `webhook-signature`.
    pub fn sign(&self, id: &str, timestamp: i64, body: &[u8]) -> String {
        let signed = [format!("{id}.{timestamp}.").as_bytes(), body].concat();
        format!("v1,{}", STANDARD.encode(hmac::sign(&self.0, &signed)))
    }
}
