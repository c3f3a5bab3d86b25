//! Every way in which a request gets no rows.

use std::collections::BTreeSet;
use std::fmt::Display;

use axum::http::StatusCode;
use axum::http::header::{CONTENT_TYPE, RETRY_AFTER};
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::domain::SourceId;

/// Why a request is not answered. No text quotes an internal error, since the API may be public.
#[derive(Debug, Clone, Serialize, Deserialize, thiserror::Error)]
pub enum Refusal {
    #[error("{parameter}: {problem}")]
    Wrong { parameter: String, problem: String },
    #[error("the figures are withheld under a source's terms; the operator's `pass_on` decides")]
    Withheld(BTreeSet<SourceId>),
    #[error("{0}")]
    NotFound(String),
    #[error("the API is read-only")]
    ReadOnly,
    #[error("the rows of earlier pages have changed: begin again without the cursor")]
    Changed,
    #[error("too many requests are in hand: try again shortly")]
    Crowded,
    #[error("the answer could not be made; the daemon's log says why")]
    Failed,
    #[error("no worker came free in time: try again shortly")]
    Busy,
    #[error("the answer took too long: choose fewer rows, as with area, from and to")]
    TooSlow,
}

impl Refusal {
    pub fn wrong(parameter: &str, problem: impl Display) -> Self {
        Self::Wrong { parameter: parameter.to_owned(), problem: problem.to_string() }
    }

    fn status(&self) -> StatusCode {
        match self {
            Self::Wrong { .. } => StatusCode::BAD_REQUEST,
            Self::Withheld(_) => StatusCode::FORBIDDEN,
            Self::NotFound(_) => StatusCode::NOT_FOUND,
            Self::ReadOnly => StatusCode::METHOD_NOT_ALLOWED,
            Self::Changed => StatusCode::CONFLICT,
            Self::Crowded => StatusCode::TOO_MANY_REQUESTS,
            Self::Failed => StatusCode::INTERNAL_SERVER_ERROR,
            Self::Busy | Self::TooSlow => StatusCode::SERVICE_UNAVAILABLE,
        }
    }
}

/// Keeps a refusal, and logs any other error.
impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Self {
        error.downcast().unwrap_or_else(|error| {
            tracing::error!("cannot answer a request: {error:#}");
            Self::Failed
        })
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let error = self.to_string();
        let body = match &self {
            Self::Wrong { parameter, .. } => json!({ "error": error, "parameter": parameter }),
            Self::Withheld(sources) => json!({ "error": error, "withheld": sources }),
            _ => json!({ "error": error }),
        };
        let retry = matches!(self, Self::Crowded | Self::Busy).then_some([(RETRY_AFTER, "5")]);
        (self.status(), retry, [(CONTENT_TYPE, "application/json")], format!("{body}\n"))
            .into_response()
    }
}
