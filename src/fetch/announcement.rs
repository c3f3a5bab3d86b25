//! What a server says about the future of an address, apart from its answer. Pure.

use std::time::Duration;

use chrono::{DateTime, NaiveDate, Utc};
use reqwest::header::{self, HeaderName};
use url::Url;

use super::exchange::HttpAnswer;

/// Something that a server has said, and that outlasts the request.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Announcement {
    /// A `Sunset` (RFC 8594) or `Deprecation` (RFC 9745) header. Either may lack a readable date.
    Ending { url: Url, sunset: Option<NaiveDate>, deprecated: Option<NaiveDate> },
    /// A redirect with status 301 or 308.
    Moved { url: Url, to: Url },
    /// Status 410, with the server's reason if it gave one.
    Gone { url: Url, reason: Option<String> },
    /// The server wants no requests for a time, which is too long to wait for now.
    Busy { wait: Duration, problem: String },
}

/// The end that an answer from `url` announces, if any.
pub(super) fn ending(url: &Url, answer: &HttpAnswer) -> Option<Announcement> {
    let sunset = answer.header(HeaderName::from_static("sunset"));
    let deprecation = answer.header(HeaderName::from_static("deprecation"));
    let deprecation = deprecation.filter(|it| !it.eq_ignore_ascii_case("false"));
    let day = |value: &Option<String>| Some(header_time(value.as_ref()?)?.date_naive());
    (sunset.is_some() || deprecation.is_some()).then(|| Announcement::Ending {
        url: url.clone(),
        sunset: day(&sunset),
        deprecated: day(&deprecation),
    })
}

/// The day of `Last-Modified`. A server that makes its answer afresh gives the time of the request
/// there, which says nothing about the figures and so does not count.
pub(super) fn modified_on(answer: &HttpAnswer) -> Option<NaiveDate> {
    let time = |name| header_time(&answer.header(name)?);
    let (modified, sent) = (time(header::LAST_MODIFIED)?, time(header::DATE));
    let age = sent.unwrap_or_else(Utc::now) - modified;
    (age.num_minutes() >= 1).then(|| modified.date_naive())
}

/// Reads an HTTP date, `@SECONDS` as in RFC 9745, or the ISO forms that some servers send instead.
pub(super) fn header_time(value: &str) -> Option<DateTime<Utc>> {
    let value = value.trim_matches('"');
    if let Some(seconds) = value.strip_prefix('@') {
        return DateTime::from_timestamp(seconds.parse().ok()?, 0);
    }
    // Dates in these headers are often typed by hand, so a wrong weekday is forgiven.
    let without_weekday = value.split_once(", ").map_or(value, |(_, date)| date);
    let iso_day = || value.get(..10)?.parse::<NaiveDate>().ok()?.and_hms_opt(0, 0, 0);
    DateTime::parse_from_rfc2822(&without_weekday.replace("UTC", "GMT"))
        .or_else(|_| DateTime::parse_from_rfc3339(value))
        .map(|time| time.to_utc())
        .ok()
        .or_else(|| iso_day().map(|time| time.and_utc()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_in_each_form_that_servers_use() {
        for value in [
            "Wed, 16 Dec 2026 00:00:00 GMT",
            "Sat, 16 Dec 2026 23:59:59 UTC",
            "@1797379200",
            "2026-12-16T10:00:00Z",
            "\"2026-12-16\"",
        ] {
            assert_eq!(header_time(value).unwrap().date_naive().to_string(), "2026-12-16");
        }
        assert_eq!(["true", "@soon", "@99999999999999999", ""].map(header_time), [None; 4]);
    }
}
