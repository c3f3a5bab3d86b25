//! The symmetric signature of Standard Webhooks.

use base64::Engine as _;
use base64::engine::general_purpose::{STANDARD, STANDARD_NO_PAD};
use hmac::{Hmac, Mac as _};
use hmac_sha2::Sha256;

/// The lengths of key that the specification allows.
const KEY_BYTES: std::ops::RangeInclusive<usize> = 24..=64;

/// A key to sign with. It has no `Debug`, so that it cannot be logged.
pub(super) struct SigningKey(Hmac<Sha256>);

impl SigningKey {
    /// `None` unless it is a key in base64, with or without `whsec_` before it.
    pub fn read(text: &str) -> Option<Self> {
        let encoded = text.strip_prefix("whsec_").unwrap_or(text).trim_end_matches('=');
        let key =
            STANDARD_NO_PAD.decode(encoded).ok().filter(|it| KEY_BYTES.contains(&it.len()))?;
        Hmac::new_from_slice(&key).ok().map(Self)
    }

    /// One entry of the header `webhook-signature`.
    pub fn sign(&self, id: &str, timestamp: i64, body: &[u8]) -> String {
        let mac = self.0.clone().chain_update(format!("{id}.{timestamp}.")).chain_update(body);
        format!("v1,{}", STANDARD.encode(mac.finalize().into_bytes()))
    }
}
