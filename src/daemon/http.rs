//! Serves site/, the API, /healthz and /metrics.

use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};
use std::sync::Arc;

use anyhow::{Context as _, Result};
use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, LAST_MODIFIED};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tower_http::services::ServeDir;

use super::api::Api;
use super::health::{Health, Snapshot};
use super::{connections, metrics};
use crate::config::Listen;
use crate::store::{DataDir, Trouble, TroubleKind};

const DEFAULT_ADDRESS: SocketAddr = SocketAddr::V4(SocketAddrV4::new(Ipv4Addr::LOCALHOST, 1662));

pub async fn start(
    listen: Option<Listen>,
    dir: &DataDir,
    health: Arc<Health>,
    api: Arc<Api>,
) -> Result<()> {
    let bind = async |address| {
        TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))
    };
    let listener = match listen {
        Some(Listen::Off) => return Ok(()),
        Some(Listen::At(address)) => bind(address).await?,
        None => match bind(DEFAULT_ADDRESS).await {
            Ok(listener) => listener,
            // Nobody asked for this port, so it is no reason to stop watching.
            Err(error) => {
                tracing::warn!(
                    "{error:#}; going on without HTTP (choose an address with --listen)"
                );
                return Ok(());
            }
        },
    };
    tracing::info!("listening on http://{}", listener.local_addr()?);
    let api = any(answer).with_state(api);
    let routes = Router::new()
        .route("/healthz", get(healthz))
        .route("/metrics", get(prometheus))
        .route("/api/v1", api.clone())
        .route("/api/v1/", api.clone())
        .route("/api/v1/{*route}", api)
        .fallback_service(ServeDir::new(dir.site()))
        .layer(axum::middleware::map_response(with_cache_control))
        .with_state(health);
    tokio::spawn(connections::serve(listener, routes));
    Ok(())
}

/// A cache may keep a file of the site for five minutes, and then ask again by its date. It may
/// not keep /healthz, /metrics or a 404 at all. The API has its own rule.
async fn with_cache_control(mut response: Response) -> Response {
    let is_file = response.headers().contains_key(LAST_MODIFIED)
        || response.status() == StatusCode::NOT_MODIFIED;
    let rule = if is_file { "max-age=300, must-revalidate" } else { "no-store" };
    response.headers_mut().entry(CACHE_CONTROL).or_insert(HeaderValue::from_static(rule));
    response
}

async fn answer(State(api): State<Arc<Api>>, request: Request) -> Response {
    api.respond(request.into_parts().0).await
}

async fn prometheus(State(health): State<Arc<Health>>) -> impl IntoResponse {
    ([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics::render(&health.read()))
}

async fn healthz(State(health): State<Arc<Health>>) -> impl IntoResponse {
    let (code, verdict) = verdict(&health.read());
    (code, [(CONTENT_TYPE, "application/json")], format!("{verdict}\n"))
}

/// Answers 503 only if a restart might help: a publisher's outage is no reason to kill the
/// daemon. The reasons quote no error, since the page may be public.
fn verdict(snapshot: &Snapshot) -> (StatusCode, Value) {
    let mut reasons: Vec<String> = snapshot.status.troubles.iter().map(reason).collect();
    let own = [
        (snapshot.is_stuck(), "the cycle makes no progress"),
        (snapshot.unreadable, "the database cannot be read"),
        (snapshot.failed_stages > 0, "part of the cycle fails"),
        (snapshot.last_cycle.is_some_and(|it| !it.succeeded), "the last cycle had a failure"),
        (!snapshot.status.unsent.is_empty(), "mail is waiting"),
    ];
    reasons.extend(own.iter().filter(|(holds, _)| *holds).map(|(_, reason)| (*reason).to_owned()));
    reasons.sort();
    reasons.dedup();
    let (code, status) = match reasons.as_slice() {
        _ if snapshot.is_stuck() || snapshot.unreadable => {
            (StatusCode::SERVICE_UNAVAILABLE, "down")
        }
        [] => (StatusCode::OK, "ok"),
        _ => (StatusCode::OK, "degraded"),
    };
    let blind_spots = snapshot.status.blind_spots().map(|Trouble { key, since, .. }| {
        json!({ "kind": key.kind.as_str(), "source": key.source, "area": key.area, "since": since })
    });
    (
        code,
        json!({ "status": status, "reasons": reasons, "blind_spots": Value::from_iter(blind_spots) }),
    )
}

fn reason(Trouble { key, .. }: &Trouble) -> String {
    let source = key.source.as_ref().map_or("", |it| it.as_str());
    match key.kind {
        TroubleKind::Crash => "a cycle has crashed".to_owned(),
        TroubleKind::Stage => "part of the cycle fails".to_owned(),
        TroubleKind::Failing | TroubleKind::Gone | TroubleKind::Refused | TroubleKind::Held => {
            format!("{source} is failing")
        }
        TroubleKind::Skipped | TroubleKind::Late | TroubleKind::Empty | TroubleKind::Unpolled => {
            format!("{source} is {}", key.kind)
        }
        TroubleKind::Stopped
        | TroubleKind::Suspect
        | TroubleKind::Unjudged
        | TroubleKind::Gap
        | TroubleKind::Short
        | TroubleKind::Namesake => {
            format!("{source} has areas that can raise no alert")
        }
        TroubleKind::Reserve | TroubleKind::Ending | TroubleKind::Moved => {
            format!("{source} needs a new address")
        }
        TroubleKind::Uncovered => "a followed country has no source".to_owned(),
        TroubleKind::Unmatched => "an alert rule chooses no series".to_owned(),
        TroubleKind::Lost => format!("{source} has lost archived files"),
        TroubleKind::Untold => format!("{source} has a surge that nobody was told of"),
        TroubleKind::Mail => "mail is waiting".to_owned(),
        TroubleKind::Mailbox => "a mailbox takes no mail".to_owned(),
        TroubleKind::Webhook => "a webhook takes no messages".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_a_restart_might_mend_is_down() {
        let status = |snapshot| {
            let (code, body) = verdict(&snapshot);
            format!("{} {}", code.as_u16(), body["status"].as_str().unwrap())
        };
        assert_eq!(status(Snapshot::default()), "200 ok");
        assert_eq!(status(Snapshot { failed_stages: 1, ..Snapshot::default() }), "200 degraded");
        assert_eq!(status(Snapshot { unreadable: true, ..Snapshot::default() }), "503 down");
        let long_ago = std::time::Instant::now() - std::time::Duration::from_secs(7200);
        assert_eq!(status(Snapshot { working: Some(long_ago), ..Snapshot::default() }), "503 down");
    }
}
