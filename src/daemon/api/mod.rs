//! The read-only API under /api. The daemon only queues requests and passes answers on: each is
//! made by a short-lived process, whose memory, gazetteer and faults end with it.

mod answer;
mod cors;
mod openapi;
mod page;
mod parameters;
mod refusal;
mod reply;
mod routes;
mod workers;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use axum::http::header::{ALLOW, CACHE_CONTROL, CONTENT_LENGTH, CONTENT_TYPE, ETAG, IF_NONE_MATCH};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

pub use answer::answer_for_daemon;
pub use workers::ANSWER_VARIABLE;

use crate::cycle::Context;
use refusal::Refusal;
use routes::Route;
use workers::Workers;

/// The daemon's side of the API, under the configuration in force.
pub struct Api(Mutex<Arc<Workers>>);

impl Api {
    pub fn new(context: &Context) -> Self {
        Self(Mutex::new(Arc::new(Workers::new(context))))
    }

    /// Requests that have already come are answered as before.
    pub fn reconfigure(&self, context: &Context) {
        *self.workers() = Arc::new(Workers::new(context));
    }

    fn workers(&self) -> MutexGuard<'_, Arc<Workers>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn respond(&self, request: Parts) -> Response {
        let workers = self.workers().clone();
        if !workers.settings.enabled {
            return Refusal::NotFound("the API is switched off".into()).into_response();
        }
        let mut response = answer(&workers, &request).await.into_response();
        cors::allow(&workers.settings.origins, &request, response.headers_mut());
        response
    }
}

async fn answer(workers: &Workers, request: &Parts) -> Result<Response, Refusal> {
    let route = Route::at(request.uri.path())?;
    let methods = [(ALLOW, "GET, HEAD, OPTIONS")];
    match request.method {
        Method::GET | Method::HEAD => {}
        Method::OPTIONS => return Ok((StatusCode::NO_CONTENT, methods).into_response()),
        _ => return Ok((methods, Refusal::ReadOnly).into_response()),
    }
    let mut response = workers.answer(route, request.uri.query().unwrap_or_default()).await?;
    // A cache may keep it, but must ask by its ETag before each use.
    response.headers_mut().insert(CACHE_CONTROL, HeaderValue::from_static("no-cache"));
    if !is_held(&request.headers, response.headers().get(ETAG)) {
        return Ok(response);
    }
    let mut headers = response.into_parts().0.headers;
    headers.remove(CONTENT_LENGTH);
    headers.remove(CONTENT_TYPE);
    Ok((StatusCode::NOT_MODIFIED, headers).into_response())
}

/// Whether the client says that it has this answer. A proxy that compresses it weakens its tag.
fn is_held(request: &HeaderMap, tag: Option<&HeaderValue>) -> bool {
    let lists = request.get_all(IF_NONE_MATCH).into_iter().filter_map(|it| it.to_str().ok());
    let mut held = lists.flat_map(|it| it.split(',')).map(|it| it.trim().trim_start_matches("W/"));
    held.any(|it| it == "*" || tag.is_some_and(|tag| tag == it))
}
