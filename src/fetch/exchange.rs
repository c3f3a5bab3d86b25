//! One request and its answer, bounded in time and size.

use std::error::Error;
use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError, Weak, mpsc};
use std::time::{Duration, Instant};

use reqwest::StatusCode;
use reqwest::blocking::{Client, RequestBuilder, Response};
use reqwest::header::{HeaderMap, HeaderName};
use url::{Host, Url};

use crate::config::FetchConfig;
use crate::domain::Stop;

/// The names and values of a form to post.
pub(super) type Form<'a> = &'a [(&'a str, &'a str)];

/// What a server sent in reply to one request.
pub(super) struct HttpAnswer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    /// Empty for a redirect, and for an error whose body could not be read.
    pub body: Vec<u8>,
}

impl HttpAnswer {
    pub fn header(&self, name: HeaderName) -> Option<String> {
        Some(str::from_utf8(self.headers.get(name)?.as_bytes()).ok()?.trim().to_owned())
    }
}

/// Why a request got no whole answer.
#[derive(Debug, thiserror::Error)]
pub(super) enum RequestFault {
    /// Another attempt may succeed.
    #[error("{0}")]
    Passing(String),
    #[error("{0}")]
    TimeOut(String),
    #[error("{0}")]
    Lasting(String),
}

impl RequestFault {
    pub fn stopped() -> Self {
        Self::Lasting("stopped on request".to_owned())
    }
}

/// All that a connection pool is built from.
#[derive(Clone, PartialEq)]
pub(super) struct PoolSettings {
    pub config: FetchConfig,
    pub encrypted: bool,
    pub direct: bool,
}

impl PoolSettings {
    /// Polls that run side by side share a pool, since loading the system's certificates is slow.
    /// The pool is dropped with the last of those polls, so that the next sees new certificates.
    pub fn shared_pool(&self) -> reqwest::Result<Arc<Client>> {
        static POOLS: Mutex<Vec<(PoolSettings, Weak<Client>)>> = Mutex::new(Vec::new());
        let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
        pools.retain(|(_, pool)| pool.strong_count() > 0);
        if let Some(pool) = pools.iter().filter(|it| it.0 == *self).find_map(|it| it.1.upgrade()) {
            return Ok(pool);
        }
        let mut builder = Client::builder()
            .user_agent(self.config.contact.user_agent())
            .redirect(reqwest::redirect::Policy::none())
            .connect_timeout(self.config.connect_seconds.0)
            // The blocking client applies this to each read, not to the whole.
            .timeout(self.config.first_byte_wait());
        if !self.encrypted {
            builder = builder.tls_certs_only([]);
        }
        if self.direct {
            builder = builder.no_proxy();
        }
        let pool = Arc::new(builder.build()?);
        pools.push((self.clone(), Arc::downgrade(&pool)));
        Ok(pool)
    }
}

/// Sends requests through a pool of connections.
pub(super) struct Transport {
    config: FetchConfig,
    shun_proxies: bool,
    pool: Option<Arc<Client>>,
}

impl Transport {
    pub fn new(config: &FetchConfig, shun_proxies: bool) -> Self {
        Self { config: config.clone(), shun_proxies, pool: None }
    }

    pub fn exchange(
        &mut self,
        url: Url,
        headers: HeaderMap,
        form: Option<Form>,
        stop: &Stop,
    ) -> Result<HttpAnswer, RequestFault> {
        let recipe = PoolSettings {
            config: self.config.clone(),
            encrypted: url.scheme() == "https",
            direct: self.shun_proxies || is_loopback(&url),
        };
        let pool = recipe.shared_pool().map_err(|error| {
            RequestFault::Lasting(format!("cannot set up HTTP: {}", cause(&error)))
        })?;
        let pool = self.pool.insert(pool);
        let request = match form {
            Some(fields) => pool.post(url).form(fields),
            None => pool.get(url),
        };
        let request = request.headers(headers);
        let watched = stop.clone();
        stop.unless_requested(move || send(request, &recipe.config, &watched))
            .unwrap_or_else(|| Err(RequestFault::stopped()))
    }
}

pub fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}

fn send(
    request: RequestBuilder,
    config: &FetchConfig,
    stop: &Stop,
) -> Result<HttpAnswer, RequestFault> {
    let response = request.send().map_err(|error| {
        let error = error.without_url();
        match (error.is_connect(), error.is_timeout()) {
            (true, true) => RequestFault::TimeOut("timed out while connecting".to_owned()),
            (false, true) => stalled(config.first_byte_wait()),
            (true, false) => RequestFault::Passing(format!("cannot connect: {}", cause(&error))),
            (false, false) => RequestFault::Passing(format!("no proper answer: {}", cause(&error))),
        }
    })?;
    let (status, headers) = (response.status(), response.headers().clone());
    let body = match status.as_u16() {
        200..=299 => read_body(response, config, stop)?,
        400.. => read_body(response, &config.for_error_pages(), stop).unwrap_or_default(),
        _ => Vec::new(),
    };
    Ok(HttpAnswer { status, headers, body })
}

/// Reads on a thread of its own, since the client has one time-out for every read and the first
/// may need a longer one. An empty chunk is the end.
fn chunks(mut response: Response) -> io::Result<mpsc::Receiver<io::Result<Vec<u8>>>> {
    let (sender, chunks) = mpsc::sync_channel(1);
    std::thread::Builder::new().spawn(move || {
        let mut buffer = vec![0; 64 * 1024];
        loop {
            let chunk = response.read(&mut buffer).map(|length| buffer[..length].to_vec());
            let is_last = chunk.as_ref().map_or(true, Vec::is_empty);
            if sender.send(chunk).is_err() || is_last {
                break;
            }
        }
    })?;
    Ok(chunks)
}

pub(super) fn read_body(
    response: Response,
    config: &FetchConfig,
    stop: &Stop,
) -> Result<Vec<u8>, RequestFault> {
    let (announced, started) = (response.content_length(), Instant::now());
    let chunks = chunks(response)
        .map_err(|error| RequestFault::Passing(format!("cannot start the download: {error}")))?;
    let mut body = Vec::new();
    loop {
        if announced.unwrap_or(0).max(body.len() as u64) > config.max_download_bytes() {
            return Err(RequestFault::Lasting(format!(
                "the file is larger than the limit of {} MB (max_download_mb in [fetch])",
                config.max_download_mb
            )));
        }
        if started.elapsed() > config.total_seconds.0 {
            return Err(RequestFault::Lasting(format!(
                "timed out: the download took more than {:?} (total_seconds in [fetch])",
                config.total_seconds.0
            )));
        }
        if stop.is_requested() {
            return Err(RequestFault::stopped());
        }
        let wait = if body.is_empty() { config.first_byte_wait() } else { config.stall_seconds.0 };
        match chunks.recv_timeout(wait).map_err(|_| stalled(wait))? {
            Ok(chunk) if chunk.is_empty() => return Ok(body),
            Ok(chunk) => body.extend(chunk),
            Err(error) if is_time_out(&error) => return Err(stalled(wait)),
            Err(error) => {
                let whole = announced.map(|bytes| format!(" of {bytes}")).unwrap_or_default();
                return Err(RequestFault::Passing(format!(
                    "the download was cut off after {}{whole} bytes: {}",
                    body.len(),
                    cause(&error)
                )));
            }
        }
    }
}

fn is_time_out(error: &io::Error) -> bool {
    let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<reqwest::Error>());
    error.kind() == io::ErrorKind::TimedOut || inner.is_some_and(reqwest::Error::is_timeout)
}

fn stalled(wait: Duration) -> RequestFault {
    RequestFault::TimeOut(format!("timed out: the server sent nothing for {wait:?}"))
}

/// The innermost error: the outer ones say little, and may quote the address.
pub(super) fn cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), cause)
}
