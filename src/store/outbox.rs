//! The mail queue.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::columns::row_id;
use super::{Store, Timestamp};
use crate::config::EmailAddress;
use crate::domain::named_variants;

row_id!(MessageRow);

/// A message to one recipient, as the queue keeps it.
#[derive(Debug, Clone)]
pub struct QueuedMessage {
    pub recipient: EmailAddress,
    pub kind: String,
    pub subject: String,
    pub message_id: String,
    pub queued_at: DateTime<Utc>,
}

/// A message that is still in the queue, and how it has fared.
#[derive(Debug, Clone)]
pub struct Unsent {
    pub row: MessageRow,
    pub message: QueuedMessage,
    pub attempts: u32,
    pub attempted_at: Option<DateTime<Utc>>,
    /// Since when every attempt has been refused for good.
    pub refused_at: Option<DateTime<Utc>>,
    pub problem: Option<String>,
}

/// How a message left the queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Departure {
    Sent,
    Written,
    Undeliverable,
}

named_variants!(Departure: Sent = "sent", Written = "written", Undeliverable = "undeliverable");

impl Store {
    pub fn was_queued(&self, key: &str, recipient: &EmailAddress) -> Result<bool> {
        let sql = "SELECT 1 FROM outbox WHERE key = ?1 AND recipient = ?2";
        Ok(self.db.prepare_cached(sql)?.exists(params![key, recipient])?)
    }

    /// How many messages were ever queued.
    pub fn messages_queued(&self) -> Result<i64> {
        Ok(self.db.query_row("SELECT ifnull(max(id), 0) FROM outbox", [], |row| row.get(0))?)
    }

    pub fn queue_message(&self, key: &str, message: &QueuedMessage, content: &[u8]) -> Result<()> {
        let QueuedMessage { recipient, kind, subject, message_id, queued_at } = message;
        self.execute(
            "INSERT INTO outbox (key, recipient, kind, subject, message_id, queued_at, content)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
            params![key, recipient, kind, subject, message_id, Timestamp(*queued_at), content],
        )
        .map(drop)
    }

    /// Oldest first.
    pub fn unsent(&self) -> Result<Vec<Unsent>> {
        let sql =
            "SELECT id, recipient, kind, subject, message_id, queued_at, attempts, attempted_at,
                          refused_at, problem
                   FROM outbox WHERE state = 'queued' ORDER BY id";
        self.rows(sql, [], |row| {
            let time = |column| row.get::<_, Option<Timestamp>>(column).map(|it| Some(it?.0));
            Ok(Unsent {
                row: row.get("id")?,
                message: QueuedMessage {
                    recipient: row.get("recipient")?,
                    kind: row.get("kind")?,
                    subject: row.get("subject")?,
                    message_id: row.get("message_id")?,
                    queued_at: row.get::<_, Timestamp>("queued_at")?.0,
                },
                attempts: row.get("attempts")?,
                attempted_at: time("attempted_at")?,
                refused_at: time("refused_at")?,
                problem: row.get("problem")?,
            })
        })
    }

    pub fn message_content(&self, row: MessageRow) -> Result<Vec<u8>> {
        Ok(self.db.query_row("SELECT content FROM outbox WHERE id = ?1", [row], |it| it.get(0))?)
    }

    pub fn record_attempt(&self, row: MessageRow, now: DateTime<Utc>) -> Result<()> {
        let sql = "UPDATE outbox SET attempts = attempts + 1, attempted_at = ?2 WHERE id = ?1";
        self.execute(sql, params![row, Timestamp(now)]).map(drop)
    }

    /// Counts one attempt since `unsent` was read, whether or not its start was recorded.
    pub fn record_failed_delivery(
        &self,
        unsent: &Unsent,
        now: DateTime<Utc>,
        problem: &str,
        refused: bool,
    ) -> Result<()> {
        self.execute(
            "UPDATE outbox SET attempts = ?2 + 1, attempted_at = ?3, problem = ?4,
                               refused_at = iif(?5, min(ifnull(refused_at, ?3), ?3), NULL)
             WHERE id = ?1",
            params![unsent.row, unsent.attempts, Timestamp(now), problem, refused],
        )
        .map(drop)
    }

    pub fn record_departure(
        &self,
        row: MessageRow,
        how: Departure,
        problem: Option<&str>,
    ) -> Result<()> {
        let sql = "UPDATE outbox SET state = ?2, problem = ?3, content = NULL WHERE id = ?1";
        self.execute(sql, params![row, how.as_str(), problem]).map(drop)
    }
}
