//! `[api]`: whether, to whom and how much `graunt serve` answers under /api.

use std::num::{NonZeroU8, NonZeroU32};

use serde::Deserialize;
use url::Url;

use super::Seconds;
use crate::domain::ParseError;

/// The `[api]` table.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ApiConfig {
    pub enabled: bool,
    /// The sites whose pages may read the answers in a browser.
    pub origins: Vec<Origin>,
    /// The most rows in one answer.
    pub max_rows: NonZeroU32,
    /// The longest wait for a worker, and the longest that one may then take.
    pub answer_seconds: Seconds,
    /// How many answers are made at once.
    pub workers: NonZeroU8,
    /// How many more requests may wait for a worker.
    pub queue: u8,
}

impl Default for ApiConfig {
    fn default() -> Self {
        Self {
            enabled: true,
            origins: Vec::new(),
            max_rows: const { NonZeroU32::new(100_000).expect("it is not zero") },
            answer_seconds: Seconds::new(30),
            workers: const { NonZeroU8::new(2).expect("it is not zero") },
            queue: 64,
        }
    }
}

/// A site, as a browser names it in the header `Origin`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Origin {
    Any,
    Only(String),
}

impl TryFrom<String> for Origin {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        if text == "*" {
            return Ok(Self::Any);
        }
        let site = text.parse::<Url>().ok().filter(|url| {
            url.origin().is_tuple() && url.path() == "/" && !text.contains(['*', '?', '#', '@'])
        });
        site.map(|url| Self::Only(url.origin().ascii_serialization())).ok_or_else(|| {
            ParseError::new(&text, "\"*\" or an origin with no path, such as https://example.org")
        })
    }
}
