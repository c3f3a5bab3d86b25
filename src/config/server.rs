//! `[server]`: what only `graunt serve` reads.

use std::net::SocketAddr;
use std::str::FromStr;

use serde::Deserialize;

use super::Seconds;
use crate::domain::ParseError;

/// The `[server]` table, which only the daemon uses.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ServerConfig {
    pub listen: Option<Listen>,
    /// From a failed poll to the first extra one. Each further wait is four times as long.
    pub retry_seconds: Seconds,
    /// How often to look, between polls, whether a message is due.
    pub idle_seconds: Seconds,
}

impl Default for ServerConfig {
    fn default() -> Self {
        Self { listen: None, retry_seconds: Seconds::new(900), idle_seconds: Seconds::new(300) }
    }
}

/// Where the site, the API, /healthz and /metrics are served.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub enum Listen {
    Off,
    At(SocketAddr),
}

impl FromStr for Listen {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text == "off" {
            return Ok(Self::Off);
        }
        let address = text.replacen("localhost:", "127.0.0.1:", 1).parse();
        address
            .map(Self::At)
            .map_err(|_| ParseError::new(text, "\"off\" or an address such as 127.0.0.1:1662"))
    }
}

impl TryFrom<String> for Listen {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        text.parse()
    }
}
