//! A webhook's message as it waits in the queue, and its body in each format.

use anyhow::Result;
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{slack, teams};
use crate::config::WebhookFormat;
use crate::mail::{Brief, Email, Kind, Sealed, one_line};

/// That of docs/reference/webhook.schema.json. Adding a field does not raise it.
const SCHEMA_VERSION: u32 = 1;

/// It takes on a format only as it is sent, so that a wrong `format` can be corrected.
#[derive(Serialize, Deserialize)]
pub struct Post {
    timestamp: DateTime<Utc>,
    language: String,
    brief: Brief,
}

/// Fixes a message, so that every attempt sends the same under the same id.
pub fn seal(email: &Email, timestamp: DateTime<Utc>) -> Result<Sealed> {
    let post = Post { timestamp, language: email.language.to_string(), brief: email.brief.clone() };
    Ok(Sealed {
        kind: email.kind,
        subject: one_line(&email.subject),
        message_id: format!("msg_{:032x}", rand::random::<u128>()),
        head: Vec::new(),
        body: serde_json::to_vec(&post)?,
    })
}

impl Post {
    /// The body of the request for a message that [`seal`] has made.
    pub fn body(message: &Sealed, format: WebhookFormat) -> Result<Vec<u8>> {
        let post: Self = serde_json::from_slice(&message.body)?;
        let body = match format {
            WebhookFormat::Json => post.event(message.kind, &message.subject),
            WebhookFormat::Slack => slack::message(&message.subject, &post.brief),
            WebhookFormat::Teams => teams::message(&message.subject, &post.brief, &post.language),
        };
        Ok(body.to_string().into_bytes())
    }

    fn event(&self, kind: Kind, subject: &str) -> Value {
        let Brief { link, synthetic, credits, data, .. } = &self.brief;
        json!({
            "type": format!("graunt.{kind}"),
            "version": SCHEMA_VERSION,
            "timestamp": self.timestamp,
            "language": self.language,
            "subject": subject,
            "link": link.as_ref().map(|it| &it.url),
            "synthetic": synthetic,
            "credits": credits,
            "data": data,
        })
    }
}
