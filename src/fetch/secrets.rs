//! The secrets that a client sends, which must not come back in anything that it reports.

use anyhow::{Context, Result};
use reqwest::header::{HeaderName, HeaderValue};
use url::{Origin, Url};

use super::route::is_secret_parameter;
use crate::config::TokenConfig;

/// The most of a server's words that a message quotes.
const LONGEST_QUOTE_CHARS: usize = 300;

/// The token that a client sends, and every text that it must blank in its messages.
#[derive(Default)]
pub(super) struct Secrets {
    /// The header that carries the pipeline's token, and the only site that is given it.
    token: Option<(Origin, HeaderName, HeaderValue)>,
    texts: Vec<String>,
}

impl Secrets {
    pub fn with_token(config: &TokenConfig, token: &str) -> Result<Self> {
        let TokenConfig { site, header, secret } = config;
        let name = HeaderName::try_from(header)
            .with_context(|| format!("`header` in [token] cannot be {header:?}"))?;
        let mut value = HeaderValue::try_from(token.trim())
            .with_context(|| format!("GRAUNT_{secret} must be one line of text"))?;
        value.set_sensitive(true);
        let mut secrets = Self { token: Some((site.origin(), name, value)), texts: Vec::new() };
        secrets.add(token.trim());
        // A header may have the form `Bearer TOKEN`, of which a server would repeat only the token.
        secrets.add(token.split_whitespace().last().unwrap_or_default());
        Ok(secrets)
    }

    pub fn header_for(&self, url: &Url) -> Option<(HeaderName, HeaderValue)> {
        let (_, name, value) = self.token.as_ref().filter(|(site, ..)| *site == url.origin())?;
        Some((name.clone(), value.clone()))
    }

    pub fn add(&mut self, secret: &str) {
        let encoded = url::form_urlencoded::byte_serialize(secret.as_bytes()).collect();
        for text in [secret.to_owned(), encoded] {
            if !text.is_empty() && !self.texts.contains(&text) {
                self.texts.push(text);
            }
        }
    }

    /// Adds the password of an address, and the access keys in its query.
    pub fn add_those_in(&mut self, url: &Url) {
        self.add(url.password().unwrap_or_default());
        let keys = url.query_pairs().filter(|(name, _)| is_secret_parameter(name));
        // Something as short as `key=1` is no secret, and blanking it would garble messages.
        keys.filter(|(_, key)| key.len() > 3).for_each(|(_, key)| self.add(&key));
    }

    pub fn conceal(&self, text: &str) -> String {
        self.texts.iter().fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
    }

    /// A server's words as one short line, in quotation marks and without any secret.
    pub fn quote(&self, words: &str) -> String {
        let words = self.conceal(words).replace(char::is_control, " ");
        let line = words.split_whitespace().collect::<Vec<_>>().join(" ");
        match line.char_indices().nth(LONGEST_QUOTE_CHARS) {
            Some((end, _)) => format!("\"{}...\"", &line[..end]),
            None => format!("\"{line}\""),
        }
    }
}
