//! Posts one JSON document, once, to an address that is a secret.

use std::time::Duration;

use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use url::Url;

use super::exchange::{PoolSettings, cause, is_loopback, read_body};
use super::pace::retry_after;
use crate::config::FetchConfig;
use crate::domain::Stop;

/// Enough for any explanation.
const MOST_BYTES_QUOTED: usize = 2_000;

/// What a server said to a post. A redirect is an answer like any other.
pub struct PostAnswer {
    pub status: u16,
    pub retry_after: Option<Duration>,
    /// The start of a refusal's body. It may repeat the address.
    pub words: String,
}

/// Why a post got no answer. The cause may name the host.
pub enum PostFault {
    NotSent(String),
    /// It may have arrived.
    Unanswered(String),
}

/// A request to stop does not interrupt it, since the message might then be sent again.
pub fn post_json(
    config: &FetchConfig,
    url: &Url,
    headers: &[(&'static str, String)],
    body: Vec<u8>,
) -> Result<PostAnswer, PostFault> {
    let settings = PoolSettings {
        config: config.clone(),
        encrypted: url.scheme() == "https",
        direct: is_loopback(url),
    };
    let pool = settings.shared_pool().map_err(|error| PostFault::NotSent(cause(&error)))?;
    let request = pool.post(url.clone()).header(CONTENT_TYPE, "application/json").body(body);
    let request =
        headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
    let response = request.send().map_err(|error| match error.without_url() {
        error if error.is_connect() || error.is_builder() => PostFault::NotSent(cause(&error)),
        error => PostFault::Unanswered(cause(&error)),
    })?;
    let status = response.status().as_u16();
    let wait = response.headers().get(RETRY_AFTER).and_then(|it| retry_after(it.to_str().ok()?));
    // A message that was taken stays taken, whatever becomes of the rest of the answer.
    let mut words = match status {
        400.. => {
            read_body(response, &config.for_error_pages(), &Stop::default()).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    words.truncate(MOST_BYTES_QUOTED);
    Ok(PostAnswer { status, retry_after: wait, words: String::from_utf8_lossy(&words).into() })
}
