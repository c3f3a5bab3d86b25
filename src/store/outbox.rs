//! The mail queue.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::columns::row_id;
use super::{Store, Timestamp};
use crate::config::EmailAddress;
use crate::domain::named_variants;
use crate::mail::{Fault, FaultKind};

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

/// A message that nobody has taken, and how it has fared.
#[derive(Debug, Clone)]
pub struct Unsent {
    pub row: MessageRow,
    pub message: QueuedMessage,
    pub attempts: u32,
    pub attempted_at: Option<DateTime<Utc>>,
    /// When the recipient first did not take it, and how often.
    pub refused_at: Option<DateTime<Utc>>,
    pub refusals: u32,
    /// How many copies went out whole and had no reply.
    pub unconfirmed: u32,
    /// Of the last attempt.
    pub fault: Option<FaultKind>,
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
        self.messages_where("state = 'queued'")
    }

    /// Those that were given up, and can be queued again.
    pub fn set_aside(&self) -> Result<Vec<Unsent>> {
        self.messages_where("state = 'undeliverable' AND content IS NOT NULL")
    }

    /// Those that their recipient has not taken. One that has left the queue counts until a
    /// later one reaches the same address.
    pub fn refused_messages(&self) -> Result<Vec<Unsent>> {
        self.messages_where(
            "refused_at IS NOT NULL AND state <> 'sent' AND (state = 'queued' OR NOT EXISTS (
                 SELECT 1 FROM outbox later WHERE later.id >= outbox.id
                     AND later.recipient = outbox.recipient AND later.state IN ('sent', 'written')))",
        )
    }

    fn messages_where(&self, condition: &str) -> Result<Vec<Unsent>> {
        let sql = format!(
            "SELECT id, recipient, kind, subject, message_id, queued_at, attempts, attempted_at,
                    refused_at, refusals, unconfirmed, fault, problem
             FROM outbox WHERE {condition} ORDER BY id"
        );
        self.rows(&sql, [], |row| {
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
                refusals: row.get("refusals")?,
                unconfirmed: row.get("unconfirmed")?,
                fault: row.get("fault")?,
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
        Fault { kind, problem, .. }: &Fault,
    ) -> Result<()> {
        self.execute(
            "UPDATE outbox SET attempts = ?2 + 1, attempted_at = ?3, problem = ?4, fault = ?5,
                 refused_at = iif(?6, min(ifnull(refused_at, ?3), ?3), refused_at),
                 refusals = refusals + ?6, unconfirmed = unconfirmed + (?5 = 'unconfirmed')
             WHERE id = ?1",
            params![
                unsent.row,
                unsent.attempts,
                Timestamp(now),
                problem,
                kind,
                kind.is_recipients()
            ],
        )
        .map(drop)
    }

    pub fn record_departure(&self, row: MessageRow, how: Departure) -> Result<()> {
        let sql = match how {
            Departure::Undeliverable => "UPDATE outbox SET state = ?2 WHERE id = ?1",
            _ => {
                "UPDATE outbox SET state = ?2, problem = NULL, fault = NULL, content = NULL WHERE id = ?1"
            }
        };
        self.execute(sql, params![row, how.as_str()]).map(drop)
    }

    /// Gives a queued or undeliverable message a fresh start.
    pub fn queue_again(&self, row: MessageRow) -> Result<()> {
        let sql =
            "UPDATE outbox SET state = 'queued', attempted_at = NULL, refusals = 0, unconfirmed = 0
                   WHERE id = ?1 AND content IS NOT NULL";
        self.execute(sql, [row]).map(drop)
    }

    /// Its row stays, so that the same news is not queued again.
    pub fn drop_message(&self, row: MessageRow, now: DateTime<Utc>) -> Result<()> {
        let sql = "UPDATE outbox SET state = 'undeliverable', dropped_at = ?2, content = NULL
                   WHERE id = ?1 AND content IS NOT NULL";
        self.execute(sql, params![row, Timestamp(now)]).map(drop)
    }
}
