//! Gets an access token by the client credentials grant (RFC 6749, section 4.4).

use std::io::Read;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use reqwest::StatusCode;
use reqwest::blocking::Client;
use serde_json::Value;

use super::host::is_loopback;
use super::quote::quote;
use crate::config::{ConfigError, MailConfig, OAuthConfig};
use crate::domain::{DeliveryFault, DeliveryFaultKind};

const LONGEST_ANSWER: u64 = 64 * 1024;
/// How long a token is used again: far less than it lasts, and long enough for most queues.
const REUSED_FOR: Duration = Duration::from_secs(120);

/// A token service, and the last token that it gave.
pub struct OAuth {
    settings: OAuthConfig,
    timeout: Duration,
    last: Mutex<Option<(Instant, String)>>,
}

impl OAuth {
    pub fn new(settings: &OAuthConfig, mail: &MailConfig) -> Result<Self, ConfigError> {
        let oauth =
            Self { settings: settings.clone(), timeout: mail.timeout_seconds.0, last: None.into() };
        match settings.token_url.scheme() {
            "https" => Ok(oauth),
            "http" if is_loopback(oauth.host()) => Ok(oauth),
            _ => Err(ConfigError("token_url in [mail.oauth] must start with https://".into())),
        }
    }

    fn host(&self) -> &str {
        self.settings.token_url.host_str().unwrap_or_default()
    }

    pub fn token(&self, client_secret: &str) -> Result<String, DeliveryFault> {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, token)) = last.as_ref().filter(|(got, _)| got.elapsed() < REUSED_FOR) {
            return Ok(token.clone());
        }
        let fault = |kind: DeliveryFaultKind, what: String| {
            let what = quote(&what, &[client_secret.to_owned()]);
            kind.because(format!("the token service {} {what}", self.host()))
        };
        let (status, answer) = self.ask(client_secret).map_err(|error| {
            fault(
                DeliveryFaultKind::Unreachable,
                format!("cannot be reached: {}", error.root_cause()),
            )
        })?;
        if let Some(token) = answer["access_token"].as_str().filter(|_| status.is_success()) {
            return Ok(last.insert((Instant::now(), token.to_owned())).1.clone());
        }
        let kind = match status.as_u16() {
            400 | 401 | 403 => DeliveryFaultKind::Login,
            _ => DeliveryFaultKind::Unreachable,
        };
        let [error, why] =
            ["error", "error_description"].map(|key| answer[key].as_str().unwrap_or(""));
        Err(fault(kind, format!("gave no token: HTTP {status} {error} {why}")))
    }

    /// Asks for a token. An answer that is not JSON is returned as null.
    fn ask(&self, client_secret: &str) -> anyhow::Result<(StatusCode, Value)> {
        let OAuthConfig { token_url, client_id, scope } = &self.settings;
        // A redirect would carry the secret to another host.
        let mut client =
            Client::builder().redirect(reqwest::redirect::Policy::none()).timeout(self.timeout);
        if is_loopback(self.host()) {
            client = client.no_proxy();
        }
        if token_url.scheme() == "http" {
            client = client.tls_certs_only([]);
        }
        let form = [
            ("grant_type", "client_credentials"),
            ("client_id", client_id),
            ("client_secret", client_secret),
            ("scope", scope),
        ];
        let request = client.build()?.post(token_url.clone()).form(&form);
        let response = request.send().map_err(reqwest::Error::without_url)?;
        let (status, mut body) = (response.status(), Vec::new());
        response.take(LONGEST_ANSWER).read_to_end(&mut body)?;
        Ok((status, serde_json::from_slice(&body).unwrap_or_default()))
    }
}
