//! A webhook with its secrets: one attempt to post to it, and what its answer means.

use std::time::Duration;

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use chrono::{DateTime, Utc};
use url::Url;

use super::pause::Pause;
use super::post::Post;
use super::signature::SigningKey;
use crate::config::{ConfigError, FetchConfig, Webhook, WebhookFormat, WebhookName, secret};
use crate::domain::{DeliveryFault, DeliveryFaultKind, Fingerprint};
use crate::fetch::{self, PostAnswer, PostFault};
use crate::mail::{Sealed, quote};

const LONGEST_PAUSE: Duration = Duration::from_secs(24 * 60 * 60);
/// A shorter part of an address is no secret, and hiding it would garble an answer.
const SHORTEST_SECRET: usize = 4;

/// Where one webhook's messages go. It has no `Debug`, so that it cannot be logged.
pub struct Endpoint {
    name: WebhookName,
    format: WebhookFormat,
    url: Url,
    /// More than one while a key is being replaced.
    keys: Vec<SigningKey>,
    /// All that must not come back in an error.
    secrets: Vec<String>,
    /// `--mirror` allows no contact beyond this machine.
    is_barred: bool,
}

/// Why a message was not taken.
pub struct Refusal {
    pub fault: DeliveryFault,
    pub pause: Option<Pause>,
}

impl From<DeliveryFault> for Refusal {
    fn from(fault: DeliveryFault) -> Self {
        Self { fault, pause: None }
    }
}

impl Endpoint {
    /// Reads the secrets afresh. No error repeats them.
    pub fn configured(webhook: &Webhook, is_mirrored: bool) -> Result<Self, ConfigError> {
        let Webhook { name, format, .. } = webhook.clone();
        let wrong = |which: &str, how: &str| {
            ConfigError(format!("{name}: GRAUNT_{} {how}", name.secret(which)))
        };
        let read = |which: &str| {
            secret(&name.secret(which))?
                .filter(|it| !it.trim().is_empty())
                .ok_or_else(|| wrong(which, "is not set, and nor is the same with _FILE"))
        };
        let address = read("URL")?;
        let url = web_address(address.trim()).map_err(|how| wrong("URL", how))?;
        let keys = if format == WebhookFormat::Json { read("SECRET")? } else { String::new() };
        let secrets = pieces_of(&url).chain(keys.split_whitespace().map(str::to_owned));
        let secrets = secrets.chain([address]).collect();
        let keys: Option<_> = keys.split_whitespace().map(SigningKey::read).collect();
        let keys = keys.ok_or_else(|| {
            let how = "must be whsec_ and then 24 to 64 bytes in base64, such as `openssl rand \
                       -base64 32` prints";
            wrong("SECRET", how)
        })?;
        let is_barred = is_mirrored && !fetch::is_loopback(&url);
        Ok(Self { name, format, url, keys, secrets, is_barred })
    }

    /// Why nothing will be posted to it in this process.
    pub fn bar(&self) -> Option<String> {
        let name = &self.name;
        self.is_barred
            .then(|| format!("{name} is not on this machine, and --mirror allows no other contact"))
    }

    /// It changes with the address.
    pub fn digest(&self) -> String {
        Fingerprint::of(self.url.as_str().as_bytes())
    }

    /// The rest between two messages. Slack takes one a second, and Teams four.
    pub fn pace(&self) -> Duration {
        match self.format {
            WebhookFormat::Json => Duration::ZERO,
            WebhookFormat::Slack => Duration::from_secs(1),
            WebhookFormat::Teams => Duration::from_millis(250),
        }
    }

    /// Makes one attempt. A pause that the receiver asks for is reckoned from `now`.
    pub fn post(
        &self,
        message: &Sealed,
        config: &FetchConfig,
        now: impl FnOnce() -> DateTime<Utc>,
    ) -> Result<(), Refusal> {
        use DeliveryFaultKind::{Refused, Unconfirmed, Unreachable};
        if let Some(bar) = self.bar() {
            return Err(Unreachable.because(bar).into());
        }
        let (name, id) = (&self.name, &message.message_id);
        let body = Post::body(message, self.format).map_err(|error| {
            Refused.because(format!("a queued message to {name} cannot be read: {error}"))
        })?;
        // Never the rehearsed time: a receiver refuses a signature that is not fresh.
        let timestamp = Utc::now().timestamp();
        let mut headers =
            vec![("webhook-id", id.clone()), ("x-graunt-kind", message.kind.to_string())];
        if !self.keys.is_empty() {
            let signatures =
                Vec::from_iter(self.keys.iter().map(|it| it.sign(id, timestamp, &body)));
            headers.push(("webhook-timestamp", timestamp.to_string()));
            headers.push(("webhook-signature", signatures.join(" ")));
        }
        let (kind, what, cause) = match fetch::post_json(config, &self.url, &headers, body) {
            Ok(answer) if (200..300).contains(&answer.status) => return Ok(()),
            Ok(answer) => return Err(self.refusal(&answer, now())),
            Err(PostFault::NotSent(cause)) => (Unreachable, "cannot be reached", cause),
            // A program knows a copy by its id, so only a channel needs to be spared them.
            Err(PostFault::Unanswered(cause)) if self.format == WebhookFormat::Json => {
                (Unreachable, "gave no answer", cause)
            }
            Err(PostFault::Unanswered(cause)) => (Unconfirmed, "gave no answer", cause),
        };
        Err(kind.because(format!("{name} {what}: {}", quote(&cause, &self.secrets))).into())
    }

    fn refusal(&self, answer: &PostAnswer, at: DateTime<Utc>) -> Refusal {
        let PostAnswer { status, retry_after, words } = answer;
        let words = match quote(words, &self.secrets) {
            _ if (300..400).contains(status) => ", a redirect, which is not followed".to_owned(),
            words if words.is_empty() => words,
            words => format!(" \"{words}\""),
        };
        let problem = format!("{} answered HTTP {status}{words}", self.name);
        let until = match (status, retry_after) {
            (410, _) => None,
            // The clock gives whole seconds, so one more makes sure of the whole wait.
            (429 | 500.., Some(wait)) => {
                Some(at + *wait.min(&LONGEST_PAUSE) + Duration::from_secs(1))
            }
            (408 | 425 | 429 | 500.., _) => {
                return DeliveryFaultKind::Unreachable.because(problem).into();
            }
            _ => {
                // These three may be this message's fault alone.
                let of_address = ![400, 413, 422].contains(status);
                let fault = DeliveryFaultKind::Refused.because(problem);
                return DeliveryFault { of_address, ..fault }.into();
            }
        };
        let pause = Pause { address: self.digest(), at, until, problem };
        Refusal { fault: pause.fault(), pause: Some(pause) }
    }
}

/// The error says what is wrong with it, and never what it is.
fn web_address(text: &str) -> Result<Url, &'static str> {
    let url = Url::parse(text).ok().filter(|_| !text.contains(char::is_whitespace));
    match url {
        Some(url) if url.scheme() == "https" => Ok(url),
        Some(url) if url.scheme() == "http" && fetch::is_loopback(&url) => Ok(url),
        Some(url) if url.scheme() == "http" => {
            Err("must begin with https://, since plain http goes only to loopback")
        }
        _ => Err("must be one address that begins with https://"),
    }
}

/// The address, and each form in which a receiver might repeat a part of it.
fn pieces_of(url: &Url) -> impl Iterator<Item = String> + use<> {
    let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    let mut pieces = vec![url.to_string(), BASE64.encode(login)];
    pieces.extend(url.as_str().split(['/', '?', '&', '=', ':', '@']).skip(1).map(str::to_owned));
    pieces.extend(url.query_pairs().map(|(_, value)| value.into_owned()));
    pieces.into_iter().filter(|it| it.len() >= SHORTEST_SECRET)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_http_goes_only_to_loopback() {
        for (text, is_allowed) in [
            ("https://hooks.invalid/a?sig=b", true),
            ("http://127.0.0.1:8/a", true),
            ("http://[::1]/a", true),
            ("HTTP://LOCALHOST/a", true),
            ("http://hooks.invalid/a", false),
            ("http://localhost.invalid/a", false),
            ("http://127.0.0.1.invalid/a", false),
            ("http://localhost@hooks.invalid/a", false),
            ("https://hooks.invalid/a\nhttps://hooks.invalid/b", false),
            ("hooks.invalid/a", false),
            ("file:///a", false),
        ] {
            assert_eq!(web_address(text).is_ok(), is_allowed, "{text}");
        }
    }

    #[test]
    fn no_part_of_an_address_is_quoted_in_any_spelling() {
        let url = "https://ann:pw12@hooks.invalid/T0K3N?sig=a%2Fb%2Bc".parse().unwrap();
        let words = r"no_service \/T0K3N, a/b+c, a%2Fb%2Bc, pw12, YW5uOnB3MTI=, hooks.invalid";
        let shown = quote(words, &pieces_of(&url).collect::<Vec<_>>());
        assert_eq!(shown, r"no_service \/***, ***, ***, ***, ***, ***");
    }
}
