//! `[fetch]`: patience and limits towards publishers.

use std::num::{NonZeroU8, NonZeroU32};
use std::time::Duration;

use serde::Deserialize;

use super::Seconds;

/// The time-outs, retries and limits that apply to every publisher.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct FetchConfig {
    pub contact: Contact,
    pub connect_seconds: Seconds,
    /// The longest silence, before the answer or within it.
    pub stall_seconds: Seconds,
    /// How long a slow publisher may take to start its answer. It comes from the pipeline.
    #[serde(skip)]
    pub answer_seconds: Option<Seconds>,
    /// The longest that one download may take.
    pub total_seconds: Seconds,
    pub attempts: NonZeroU8,
    /// The wait before the second attempt. It doubles each time.
    pub backoff_seconds: Seconds,
    /// The longest wait between attempts. A publisher that asks for more is left for a later run.
    pub max_wait_seconds: Seconds,
    /// After any compression in transit is undone.
    pub max_download_mb: NonZeroU32,
}

impl FetchConfig {
    /// The longest silence before the first byte of a file.
    pub fn first_byte_wait(&self) -> Duration {
        self.stall_seconds.0.max(self.answer_seconds.map_or(Duration::ZERO, |it| it.0))
    }

    /// Allows only one short attempt at each file, for files that are not worth holding up an alert.
    pub fn hurry(&mut self) {
        const PATIENCE: Duration = Duration::from_secs(5);
        self.attempts = NonZeroU8::MIN;
        for limit in [&mut self.connect_seconds, &mut self.stall_seconds, &mut self.total_seconds] {
            limit.0 = limit.0.min(PATIENCE);
        }
    }

    /// The limits for reading the body of a refusal, which is only wanted for its explanation.
    pub fn for_error_pages(&self) -> Self {
        let mut limits =
            Self { answer_seconds: None, max_download_mb: NonZeroU32::MIN, ..self.clone() };
        limits.hurry();
        limits
    }

    pub fn max_download_bytes(&self) -> u64 {
        u64::from(self.max_download_mb.get()) * 1_000_000
    }
}

impl Default for FetchConfig {
    fn default() -> Self {
        Self {
            contact: Contact("open-source mortality monitor".to_owned()),
            connect_seconds: Seconds::new(10),
            stall_seconds: Seconds::new(30),
            answer_seconds: None,
            total_seconds: Seconds::new(900),
            attempts: const { NonZeroU8::new(3).unwrap() },
            backoff_seconds: Seconds::new(1),
            max_wait_seconds: Seconds::new(60),
            max_download_mb: const { NonZeroU32::new(256).unwrap() },
        }
    }
}

/// Who runs this copy, as publishers see it: `Example Institute +https://example.org`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Contact(String);

impl Contact {
    /// In the form that the ONS asks of automated clients.
    pub fn user_agent(&self) -> String {
        format!("graunt/Version{} ({})", env!("CARGO_PKG_VERSION"), self.0)
    }
}

impl TryFrom<String> for Contact {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        if text.is_empty() || !text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            return Err("contact goes into the User-Agent, so it must be one line of plain ASCII");
        }
        Ok(Self(text))
    }
}
