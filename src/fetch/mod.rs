//! HTTP, politely and within limits.

mod exchange;
mod pace;
mod route;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use reqwest::cookie::{CookieStore, Jar};
use reqwest::{StatusCode, header};
use url::{Origin, Url};

pub use route::printable;

use crate::config::{FetchConfig, Pipeline, RateLimit};
use crate::domain::Stop;
use exchange::{Answer, Fault, Form, Transport};
use pace::Pace;
use route::Routes;

const MAX_REDIRECTS: usize = 10;
/// Time-outs are slow, so there are fewer of them than attempts: for one address, and in a row
/// for one host, after which the rest of its files wait for another run.
const TIME_OUTS_PER_ADDRESS: u8 = 2;
const TIME_OUTS_PER_HOST: u8 = 3;

/// What lets a server answer "not modified".
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Response {
    /// The real address at which redirects ended, without user name or password.
    pub url: Url,
    pub body: Vec<u8>,
    pub validators: Validators,
}

#[derive(Debug, thiserror::Error)]
#[error("the server answered HTTP {status}")]
struct Refusal {
    status: StatusCode,
    body: Vec<u8>,
}

/// Whether a request failed because the server has no such file.
pub fn is_gone(error: &anyhow::Error) -> bool {
    matches!(
        error.downcast_ref(),
        Some(Refusal { status: StatusCode::NOT_FOUND | StatusCode::GONE, .. })
    )
}

/// What the server sent with a refusal. Errors leave it out, since it may repeat a secret.
pub fn refusal_body(error: &anyhow::Error) -> Option<&[u8]> {
    error.downcast_ref().map(|Refusal { body, .. }| &body[..])
}

/// One poll to one publisher. It takes and gives real addresses, also when a mirror is in use.
pub struct Client {
    config: FetchConfig,
    routes: Routes,
    pace: Pace,
    transport: Transport,
    hosts: HashMap<String, Host>,
    /// Addresses that came with a user name, by the only origin that may be given it.
    logins: HashMap<Origin, Url>,
    stop: Stop,
}

/// What a poll remembers of one host. Each has its own jar, so that no cookie reaches another.
#[derive(Default)]
struct Host {
    cookies: Jar,
    time_outs: u8,
    /// Why it is not asked again during this poll.
    given_up: Option<String>,
}

impl Client {
    pub fn new(
        config: &FetchConfig,
        mirror: Option<&Url>,
        pipeline: &Pipeline,
        stop: &Stop,
    ) -> anyhow::Result<Self> {
        let routes = Routes::new(mirror, pipeline.allowed_hosts())?;
        let config = FetchConfig { answer_seconds: pipeline.answer_seconds, ..config.clone() };
        Ok(Self::along(routes, &pipeline.rate_limits, &config, stop))
    }

    fn along(routes: Routes, limits: &[RateLimit], config: &FetchConfig, stop: &Stop) -> Self {
        Self {
            config: config.clone(),
            transport: Transport::new(config, routes.is_mirrored()),
            routes,
            pace: Pace::new(limits),
            hosts: HashMap::new(),
            logins: HashMap::new(),
            stop: stop.clone(),
        }
    }

    /// `None` if what `known` describes is still current.
    pub fn get(&mut self, url: &Url, known: &Validators) -> anyhow::Result<Option<Response>> {
        self.follow(url, known, None).with_context(|| format!("cannot fetch {}", printable(url)))
    }

    pub fn post_form(&mut self, url: &Url, fields: &[(&str, &str)]) -> anyhow::Result<Response> {
        self.follow(url, &Validators::default(), Some(fields))
            .and_then(|response| response.context("the server answered \"not modified\""))
            .with_context(|| format!("cannot post to {}", printable(url)))
    }

    fn follow(
        &mut self,
        start: &Url,
        known: &Validators,
        mut form: Option<Form>,
    ) -> anyhow::Result<Option<Response>> {
        if !start.username().is_empty() || start.password().is_some() {
            self.logins.insert(start.origin(), start.clone());
        }
        let mut url = route::without_login(start);
        self.routes.check(&url)?;
        for _ in 0..=MAX_REDIRECTS {
            let answer = self.persist(&url, known, form)?;
            tracing::debug!(
                url = printable(&url),
                bytes = answer.body.len(),
                "HTTP {}",
                answer.status
            );
            match answer.status.as_u16() {
                200 | 203 => {
                    let validators = Validators {
                        etag: answer.header(header::ETAG),
                        last_modified: answer.header(header::LAST_MODIFIED),
                    };
                    return Ok(Some(Response { url, body: answer.body, validators }));
                }
                304 if *known != Validators::default() => return Ok(None),
                301..=303 => form = None,
                307 | 308 => {}
                _ => bail!(Refusal { status: answer.status, body: answer.body }),
            }
            let location = answer.header(header::LOCATION).context("a redirect leads nowhere")?;
            let next = self.routes.redirect(&url, &location)?;
            if form.is_some() && next.origin() != url.origin() {
                bail!("refused to send the form on to {}, another site", printable(&next));
            }
            url = next;
        }
        bail!("more than {MAX_REDIRECTS} redirects")
    }

    /// Asks until the answer is one that asking again would not change.
    fn persist(
        &mut self,
        url: &Url,
        known: &Validators,
        form: Option<Form>,
    ) -> anyhow::Result<Answer> {
        if let Some(reason) = &self.host(url).given_up {
            bail!("not asked, because {reason}");
        }
        let longest_wait = self.config.max_wait_seconds.0;
        let mut attempt = 0;
        loop {
            attempt += 1;
            let (problem, asked_wait) = match self.ask(url, known, form) {
                Ok(answer) if !is_transient(answer.status) => return Ok(answer),
                Ok(answer) => (
                    format!("the server answered HTTP {}", answer.status),
                    answer.header(header::RETRY_AFTER).and_then(|it| pace::retry_after(&it)),
                ),
                Err(Fault::Lasting(problem)) => bail!(problem),
                Err(Fault::Passing(problem) | Fault::TimeOut(problem)) => (problem, None),
            };
            let attempts = self.config.attempts.get();
            let host = self.host(url);
            if let Some(wait) = asked_wait.filter(|wait| *wait > longest_wait) {
                let reason = format!("{problem} and asks to be left for {} s", wait.as_secs());
                host.given_up = Some(reason.clone());
                bail!(reason);
            }
            if host.time_outs >= TIME_OUTS_PER_HOST {
                host.given_up = Some("the server keeps timing out".to_owned());
            }
            if attempt >= attempts || host.time_outs >= TIME_OUTS_PER_ADDRESS {
                return Err(match attempt {
                    1 => anyhow!(problem),
                    _ => anyhow!("{problem} (tried {attempt} times)"),
                });
            }
            let backoff = pace::backoff(self.config.backoff_seconds.0, attempt).min(longest_wait);
            let wait = backoff.max(asked_wait.unwrap_or_default());
            tracing::debug!(host = url.host_str(), ?wait, "{problem}; trying again");
            self.wait(wait).map_err(|_| anyhow!("{problem}; stopped before trying again"))?;
        }
    }

    /// One request, when the rate limits allow it.
    fn ask(&mut self, url: &Url, known: &Validators, form: Option<Form>) -> Result<Answer, Fault> {
        self.wait(self.pace.wait_for(url.path(), Instant::now()))?;
        let cookies = self.host(url).cookies.cookies(url);
        let wire = self.routes.wire(url, self.logins.get(&url.origin()));
        let result = self.transport.exchange(wire, known, cookies, form, &self.stop);
        // Counted from the answer, so that no delay on the way can bunch requests at the server.
        self.pace.record(url.path(), Instant::now());
        let host = self.host(url);
        host.time_outs = match result {
            Err(Fault::TimeOut(_)) => host.time_outs + 1,
            _ => 0,
        };
        let answer = result?;
        host.cookies.set_cookies(&mut answer.headers.get_all(header::SET_COOKIE).iter(), url);
        Ok(answer)
    }

    fn host(&mut self, url: &Url) -> &mut Host {
        self.hosts.entry(url.host_str().unwrap_or_default().to_owned()).or_default()
    }

    fn wait(&self, duration: Duration) -> Result<(), Fault> {
        self.stop.sleep(duration);
        if self.stop.is_requested() { Err(Fault::stopped()) } else { Ok(()) }
    }
}

fn is_transient(status: StatusCode) -> bool {
    matches!(status.as_u16(), 408 | 425 | 429 | 500 | 502..=504 | 520..=529)
}

/// Asks for an address only so that it is asked. Errors name just the host: the path is the secret.
pub fn ping(config: &FetchConfig, url: &Url, stop: &Stop) -> anyhow::Result<()> {
    let host = url.host_str().unwrap_or_default();
    let mut client = Client::along(Routes::new(None, vec![host.to_owned()])?, &[], config, stop);
    client.routes.check(url).context("cannot ping")?;
    let status = client.persist(url, &Validators::default(), None).map(|answer| answer.status);
    match status.with_context(|| format!("cannot ping {host}"))? {
        status if status.is_success() => {
            tracing::debug!("pinged {host}");
            Ok(())
        }
        status => bail!("cannot ping {host}: the server answered HTTP {status}"),
    }
}
