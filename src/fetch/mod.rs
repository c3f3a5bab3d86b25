//! HTTP, politely and within limits.

mod announcement;
mod complaint;
mod exchange;
mod pace;
mod post;
mod route;
mod secrets;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use chrono::NaiveDate;
use reqwest::cookie::{CookieStore, Jar};
use reqwest::header::{HeaderMap, HeaderValue};
use reqwest::{StatusCode, header};
use url::{Origin, Url};

pub use announcement::Announcement;
pub use exchange::is_loopback;
pub use post::{PostAnswer, PostFault, post_json};
pub use route::printable;

use crate::config::{FetchConfig, Pipeline, RateLimit, secret};
use crate::domain::Stop;
use exchange::{Form, HttpAnswer, RequestFault, Transport};
use pace::Pace;
use route::Routes;
use secrets::Secrets;

const MAX_REDIRECTS: usize = 10;
/// A time-out costs far more time than other failures, so an address is given up after fewer.
const TIME_OUTS_PER_ADDRESS: u8 = 2;
/// After this many time-outs in a row, a host's other files are left for the next poll.
const TIME_OUTS_PER_HOST: u8 = 3;

/// The headers of an earlier answer, which let the server say that the file is not modified.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Validators {
    pub etag: Option<String>,
    pub last_modified: Option<String>,
}

/// A file or page as it was fetched.
#[derive(Debug, Clone)]
pub struct Response {
    /// The real address at which redirects ended, without user name or password.
    pub url: Url,
    pub body: Vec<u8>,
    pub validators: Validators,
    /// The day on which the file last changed, if the server knows it.
    pub modified_on: Option<NaiveDate>,
}

/// An answer whose status is no success.
#[derive(Debug, thiserror::Error)]
#[error("the server answered HTTP {status}{}", reason.as_ref().map(|it| format!(": {it}")).unwrap_or_default())]
struct HttpRefusal {
    status: StatusCode,
    /// The server's own words, quoted.
    reason: Option<String>,
}

/// Whether a request failed because the server has no such file.
pub fn is_gone(error: &anyhow::Error) -> bool {
    matches!(
        error.root_cause().downcast_ref(),
        Some(HttpRefusal { status: StatusCode::NOT_FOUND | StatusCode::GONE, .. })
    )
}

/// The HTTP client of one poll. It takes and gives real addresses, also when a mirror is in use.
pub struct Client {
    config: FetchConfig,
    routes: Routes,
    pace: Pace,
    transport: Transport,
    hosts: HashMap<String, Host>,
    /// Addresses that came with a user name, by the only origin that may be given it.
    logins: HashMap<Origin, Url>,
    secrets: Secrets,
    announcements: Vec<Announcement>,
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
        let mut client = Self::along(routes, &pipeline.rate_limits, &config, stop);
        if let Some(config) = &pipeline.token
            && let Some(token) = secret(&config.secret)?
        {
            client.secrets = Secrets::with_token(config, &token)?;
        }
        Ok(client)
    }

    fn along(routes: Routes, limits: &[RateLimit], config: &FetchConfig, stop: &Stop) -> Self {
        Self {
            config: config.clone(),
            transport: Transport::new(config, routes.is_mirrored()),
            routes,
            pace: Pace::new(limits),
            hosts: HashMap::new(),
            logins: HashMap::new(),
            secrets: Secrets::default(),
            announcements: Vec::new(),
            stop: stop.clone(),
        }
    }

    /// What servers have announced since the last call.
    pub fn take_announcements(&mut self) -> Vec<Announcement> {
        std::mem::take(&mut self.announcements)
    }

    /// An address that a server has named, as it may be logged or stored.
    pub fn printable(&self, url: &Url) -> String {
        self.secrets.conceal(&printable(url))
    }

    /// Fetches an address. `None` if the file that `known` describes is still current.
    pub fn get(&mut self, url: &Url, known: &Validators) -> anyhow::Result<Option<Response>> {
        self.follow(url, known, None).with_context(|| format!("cannot fetch {}", printable(url)))
    }

    pub fn post_form(&mut self, url: &Url, fields: &[(&str, &str)]) -> anyhow::Result<Response> {
        fields.iter().for_each(|(_, value)| self.secrets.add(value));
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
        self.secrets.add_those_in(start);
        let start = route::without_login(start);
        let (mut url, mut is_permanent) = (start.clone(), true);
        self.routes.check(&url)?;
        for _ in 0..=MAX_REDIRECTS {
            let answer = self.persist(&url, known, form)?;
            tracing::debug!(
                url = self.printable(&url),
                bytes = answer.body.len(),
                "HTTP {}",
                answer.status
            );
            self.announcements.extend(announcement::ending(&start, &answer));
            match answer.status.as_u16() {
                200 | 203 => {
                    let validators = Validators {
                        etag: answer.header(header::ETAG),
                        last_modified: answer.header(header::LAST_MODIFIED),
                    };
                    let modified_on = announcement::modified_on(&answer);
                    return Ok(Some(Response { url, body: answer.body, validators, modified_on }));
                }
                304 if *known != Validators::default() => return Ok(None),
                301..=303 => form = None,
                307 | 308 => {}
                status => {
                    let refusal = self.refusal(&answer);
                    if status == 410 {
                        let reason = refusal.reason.clone();
                        self.announcements.push(Announcement::Gone { url: start, reason });
                    }
                    bail!(refusal)
                }
            }
            let location = answer.header(header::LOCATION).context("a redirect leads nowhere")?;
            let next = self.routes.target(&url, &location)?;
            // What follows a temporary redirect says nothing of the address that was asked for.
            is_permanent &= matches!(answer.status.as_u16(), 301 | 308);
            if is_permanent {
                self.announcements
                    .push(Announcement::Moved { url: start.clone(), to: next.clone() });
            }
            let shown = self.printable(&next);
            let allowed = self.routes.check_redirect(&url, &next);
            allowed.with_context(|| format!("refused a redirect to {shown}"))?;
            if form.is_some() && next.origin() != url.origin() {
                bail!("refused to send the form on to {shown}, another site");
            }
            url = next;
        }
        bail!("more than {MAX_REDIRECTS} redirects")
    }

    /// Sends a request, and repeats it after failures that may pass.
    fn persist(
        &mut self,
        url: &Url,
        known: &Validators,
        form: Option<Form>,
    ) -> anyhow::Result<HttpAnswer> {
        if let Some(reason) = &self.host(url).given_up {
            bail!("not asked, because {reason}");
        }
        let longest_wait = self.config.max_wait_seconds.0;
        let mut attempt = 0;
        loop {
            attempt += 1;
            let (problem, asked_wait) = match self.ask(url, known, form) {
                Ok(answer) => match self.passing_trouble(&answer) {
                    Some(trouble) => trouble,
                    None => return Ok(answer),
                },
                Err(RequestFault::Lasting(problem)) => bail!(problem),
                Err(RequestFault::Passing(problem) | RequestFault::TimeOut(problem)) => {
                    (problem, None)
                }
            };
            let attempts = self.config.attempts.get();
            let host = self.host(url);
            if let Some(wait) = asked_wait.filter(|wait| *wait > longest_wait) {
                let reason = format!("{problem} and asks to be left for {} s", wait.as_secs());
                host.given_up = Some(reason.clone());
                self.announcements.push(Announcement::Busy { wait, problem });
                bail!(reason);
            }
            if host.time_outs >= TIME_OUTS_PER_HOST {
                host.given_up = Some("the server keeps timing out".to_owned());
            }
            if attempt >= attempts || host.time_outs >= TIME_OUTS_PER_ADDRESS {
                if let Some(wait) = asked_wait {
                    self.announcements.push(Announcement::Busy { wait, problem: problem.clone() });
                }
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

    /// If asking again may help: what is wrong, and how long the server wants to be left.
    fn passing_trouble(&self, answer: &HttpAnswer) -> Option<(String, Option<Duration>)> {
        if answer.status == StatusCode::OK {
            let message = self.secrets.quote(&complaint::in_place_of_a_file(&answer.body)?);
            return Some((format!("the server sent no data, but says {message}"), None));
        }
        let refusal = is_transient(answer.status).then(|| self.refusal(answer))?;
        let limit = refusal.reason.as_deref().and_then(complaint::named_limit);
        let limit = limit.filter(|_| answer.status == StatusCode::TOO_MANY_REQUESTS);
        let asked = answer.header(header::RETRY_AFTER).and_then(|it| pace::retry_after(&it));
        Some((refusal.to_string(), asked.or(limit)))
    }

    fn refusal(&self, HttpAnswer { status, body, .. }: &HttpAnswer) -> HttpRefusal {
        // Other error pages only repeat their status.
        let in_page = || complaint::in_page(body).filter(|_| *status == StatusCode::GONE);
        let reason = complaint::in_text(body).or_else(in_page);
        HttpRefusal { status: *status, reason: reason.map(|it| self.secrets.quote(&it)) }
    }

    /// One request, when the rate limits allow it.
    fn ask(
        &mut self,
        url: &Url,
        known: &Validators,
        form: Option<Form>,
    ) -> Result<HttpAnswer, RequestFault> {
        self.wait(self.pace.wait_for(url.path(), Instant::now()))?;
        let value = |text: &Option<String>| HeaderValue::from_str(text.as_ref()?).ok();
        let headers = [
            (header::IF_NONE_MATCH, value(&known.etag)),
            (header::IF_MODIFIED_SINCE, value(&known.last_modified)),
            (header::COOKIE, self.host(url).cookies.cookies(url)),
        ];
        let present = headers.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let headers: HeaderMap = present.chain(self.secrets.header_for(url)).collect();
        let wire = self.routes.wire(url, self.logins.get(&url.origin()));
        let result = self.transport.exchange(wire, headers, form, &self.stop);
        // Counted from the answer, so that no delay on the way can bunch requests at the server.
        self.pace.record(url.path(), Instant::now());
        let host = self.host(url);
        host.time_outs = match result {
            Err(RequestFault::TimeOut(_)) => host.time_outs + 1,
            _ => 0,
        };
        let answer = result?;
        host.cookies.set_cookies(&mut answer.headers.get_all(header::SET_COOKIE).iter(), url);
        Ok(answer)
    }

    fn host(&mut self, url: &Url) -> &mut Host {
        self.hosts.entry(url.host_str().unwrap_or_default().to_owned()).or_default()
    }

    fn wait(&self, duration: Duration) -> Result<(), RequestFault> {
        self.stop.sleep(duration);
        if self.stop.is_requested() { Err(RequestFault::stopped()) } else { Ok(()) }
    }
}

fn is_transient(status: StatusCode) -> bool {
    matches!(status.as_u16(), 408 | 425 | 429 | 500 | 502..=504 | 520..=529)
}

/// Requests a monitor's address, to show that Graunt is alive. Errors name only the host, since the
/// path is the monitor's secret.
pub fn ping(config: &FetchConfig, url: &Url, stop: &Stop) -> anyhow::Result<()> {
    let host = url.host_str().unwrap_or_default();
    let mut client = Client::along(Routes::new(None, vec![host.to_owned()])?, &[], config, stop);
    client.routes.check(url).context("cannot ping")?;
    client.secrets.add_those_in(url);
    url.path().split('/').for_each(|part| client.secrets.add(part));
    let status = client.persist(url, &Validators::default(), None).map(|answer| answer.status);
    match status.with_context(|| format!("cannot ping {host}"))? {
        status if status.is_success() => {
            tracing::debug!("pinged {host}");
            Ok(())
        }
        status => bail!("cannot ping {host}: the server answered HTTP {status}"),
    }
}
