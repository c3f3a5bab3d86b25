//! How long to wait: rate limits, backoff and `Retry-After`.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use chrono::Utc;

use super::announcement::header_time;
use crate::config::RateLimit;

/// Each limit, with the times of as many of its latest requests as it allows.
pub(super) struct Pace(Vec<(RateLimit, VecDeque<Instant>)>);

impl Pace {
    pub fn new(limits: &[RateLimit]) -> Self {
        Self(limits.iter().map(|limit| (limit.clone(), VecDeque::new())).collect())
    }

    pub fn wait_for(&self, path: &str, now: Instant) -> Duration {
        let full = self.0.iter().filter(|(limit, latest)| {
            path.starts_with(&limit.path) && latest.len() >= limit.requests.get() as usize
        });
        let waits = full.filter_map(|(limit, latest)| {
            Duration::from_secs(limit.seconds.into()).checked_sub(now - *latest.front()?)
        });
        waits.max().unwrap_or_default()
    }

    pub fn record(&mut self, path: &str, now: Instant) {
        for (limit, latest) in self.0.iter_mut().filter(|(limit, _)| path.starts_with(&limit.path))
        {
            latest.push_back(now);
            if latest.len() > limit.requests.get() as usize {
                latest.pop_front();
            }
        }
    }
}

/// Doubles with each failure. Its second half is random, so that clients do not return together.
pub(super) fn backoff(first: Duration, failures: u8) -> Duration {
    let doubled = first * (1 << failures.saturating_sub(1).min(16));
    doubled.mul_f64(rand::random_range(0.5..=1.0))
}

/// The wait that a `Retry-After` header asks for, in seconds or up to a date.
pub(super) fn retry_after(value: &str) -> Option<Duration> {
    let until_date = || (header_time(value)? - Utc::now()).to_std().ok();
    value.parse().map(Duration::from_secs).ok().or_else(until_date)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_window_holds_more_requests_than_its_limit() {
        let limit = |requests: u32, seconds, path: &str| RateLimit {
            requests: requests.try_into().unwrap(),
            seconds,
            path: path.to_owned(),
        };
        let mut pace = Pace::new(&[limit(4, 60, ""), limit(2, 10, "/file")]);
        let start = Instant::now();
        let mut now = start;
        let sent = ["/file", "/file", "/page", "/file", "/page", "/file"].map(|path| {
            now += pace.wait_for(path, now);
            pace.record(path, now);
            (now - start).as_secs()
        });
        assert_eq!(sent, [0, 0, 0, 10, 60, 60]);
    }

    #[test]
    fn backoff_doubles_and_is_spread() {
        let waits: Vec<f64> =
            (0..50).map(|_| backoff(Duration::from_secs(1), 3).as_secs_f64()).collect();
        assert!(waits.iter().all(|wait| (2.0..=4.0).contains(wait)));
        assert!(waits.iter().any(|wait| *wait != waits[0]));
    }

    #[test]
    fn retry_after_takes_seconds_or_a_date() {
        assert_eq!(retry_after("7"), Some(Duration::from_secs(7)));
        let tomorrow = (Utc::now() + chrono::Days::new(1)).format("%a, %d %b %Y %T GMT");
        assert!(retry_after(&tomorrow.to_string()).unwrap() > Duration::from_secs(80_000));
        assert_eq!(retry_after("Sun, 06 Nov 1994 08:49:37 GMT"), None);
        assert_eq!(retry_after("soon"), None);
    }
}
