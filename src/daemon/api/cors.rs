//! Lets pages of the configured sites read the API in a browser.

use axum::http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_ORIGIN, ACCESS_CONTROL_EXPOSE_HEADERS,
    ORIGIN, VARY,
};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method};

use crate::config::Origin;

const READABLE: &str = "ETag, Link, Retry-After, Graunt-Credits, Graunt-Withheld";

pub fn allow(origins: &[Origin], request: &Parts, response: &mut HeaderMap) {
    if origins.is_empty() {
        return;
    }
    response.insert(VARY, HeaderValue::from_static("Origin"));
    let allowed = origins.iter().find_map(|origin| match origin {
        Origin::Any => Some(HeaderValue::from_static("*")),
        Origin::Only(site) => request.headers.get(ORIGIN).filter(|it| *it == site).cloned(),
    });
    let Some(allowed) = allowed else { return };
    response.insert(ACCESS_CONTROL_ALLOW_ORIGIN, allowed);
    let (header, names) = match request.method {
        Method::OPTIONS => (ACCESS_CONTROL_ALLOW_HEADERS, "If-None-Match"),
        _ => (ACCESS_CONTROL_EXPOSE_HEADERS, READABLE),
    };
    response.insert(header, HeaderValue::from_static(names));
}
