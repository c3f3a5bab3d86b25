//! The mail queue.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::columns::row_id;
use super::{Store, Timestamp};
use crate::config::Destination;
use crate::domain::{DeliveryFault, DeliveryFaultKind, Fingerprint, named_variants};

row_id!(MessageRow);

/// Several times what it takes to record the outcome of one attempt.
const BYTES_FOR_A_RECORD: u32 = 128 * 1024;

/// A message to one recipient, as the queue keeps it.
#[derive(Debug, Clone)]
pub struct QueuedMessage {
    pub recipient: Destination,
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
    /// When the refusals that count against the recipient began, and how many there have been.
    pub refused_at: Option<DateTime<Utc>>,
    pub refusals: u32,
    /// How many copies went out whole and had no reply.
    pub unconfirmed: u32,
    /// Why the last attempt failed.
    pub fault: Option<DeliveryFaultKind>,
    pub problem: Option<String>,
}

/// The newest message that has reached an address.
#[derive(Debug, Clone, Copy)]
pub struct LastDelivery {
    pub row: MessageRow,
    /// When a server took it, or `None` if it was written to a file.
    pub sent_at: Option<DateTime<Utc>>,
}

/// How a message left the queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Departure {
    Sent,
    Written,
    Undeliverable,
}

named_variants!(Departure: Sent = "sent", Written = "written", Undeliverable = "undeliverable");

/// The mail queue, and the record of what was sent.
#[derive(Clone, Copy)]
pub struct Outbox<'a> {
    store: &'a Store,
}

impl Store {
    pub fn outbox(&self) -> Outbox<'_> {
        Outbox { store: self }
    }
}

impl Outbox<'_> {
    /// Whether the news that `key` names was ever queued for this address.
    pub fn was_queued(&self, key: &str, recipient: &Destination) -> Result<bool> {
        let sql = "SELECT 1 FROM outbox WHERE key = ?1 AND recipient = ?2";
        for spelling in self.spellings("outbox", recipient)? {
            if self.store.db.prepare_cached(sql)?.exists(params![key, spelling])? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The forms under which to look for an address in a table's column `recipient`. SQLite
    /// ignores the case of ASCII letters only, so `élise@` would not find `Élise@` by itself.
    pub(super) fn spellings(&self, table: &str, address: &Destination) -> Result<Vec<String>> {
        if address.as_str().is_ascii() {
            return Ok(vec![address.to_string()]);
        }
        let sql = format!("SELECT DISTINCT recipient FROM {table}");
        let mut stored: Vec<String> = self.store.rows(&sql, [], |row| row.get(0))?;
        stored.retain(|it| it.to_lowercase() == address.lower_case());
        Ok(stored)
    }

    /// How many messages were ever queued.
    pub fn messages_queued(&self) -> Result<i64> {
        Ok(self
            .store
            .db
            .query_row("SELECT ifnull(max(id), 0) FROM outbox", [], |row| row.get(0))?)
    }

    /// Queues a message. Its body is stored once, however many recipients wait for it.
    pub fn queue_message(
        &self,
        key: &str,
        message: &QueuedMessage,
        head: &[u8],
        body: &[u8],
    ) -> Result<()> {
        let QueuedMessage { recipient, kind, subject, message_id, queued_at } = message;
        let (digest, queued_at) = (Fingerprint::of(body), Timestamp(*queued_at));
        self.store.transaction(|| {
            let sql = "INSERT INTO message_body (digest, body) VALUES (?1, ?2)
                       ON CONFLICT DO NOTHING";
            self.store.execute(sql, params![digest, body])?;
            self.store.execute(
                "INSERT INTO outbox (key, recipient, kind, subject, message_id, queued_at, content,
                                     body_id)
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7,
                         (SELECT id FROM message_body WHERE digest = ?8))",
                params![key, recipient, kind, subject, message_id, queued_at, head, digest],
            )
            .map(drop)
        })
    }

    /// The queue, oldest first, without the rows that `unreadable_messages` lists.
    pub fn unsent(&self) -> Result<Vec<Unsent>> {
        self.readable_messages_where("state = 'queued'")
    }

    /// The queued messages whose rows are damaged, each with a sentence for the operator.
    pub fn unreadable_messages(&self) -> Result<Vec<(MessageRow, String)>> {
        let account = |(row, read): (MessageRow, Result<Unsent>)| {
            let (number, error) = (row.0, read.err()?);
            let advice = format!("mend its row in `outbox`, or run `graunt mail drop {number}`");
            Some((row, format!("queued message {number} cannot be read ({error}): {advice}")))
        };
        Ok(self.messages_where("state = 'queued'")?.into_iter().filter_map(account).collect())
    }

    /// The messages that were given up, and can be queued again.
    pub fn set_aside(&self) -> Result<Vec<Unsent>> {
        self.readable_messages_where("state = 'undeliverable' AND content IS NOT NULL")
    }

    /// The messages that their recipient has not taken. One that has left the queue counts until
    /// a later one reaches the same address.
    pub fn refused_messages(&self) -> Result<Vec<Unsent>> {
        let in_state = |state: &str| {
            self.readable_messages_where(&format!(
                "refused_at IS NOT NULL AND state <> 'sent' AND state = '{state}'"
            ))
        };
        let mut refused = in_state("undeliverable")?;
        if !refused.is_empty() {
            let delivered = self.last_deliveries()?;
            refused.retain(|it| {
                delivered.get(&it.message.recipient).is_none_or(|last| last.row < it.row)
            });
        }
        refused.extend(in_state("queued")?);
        refused.sort_by_key(|it| it.row);
        Ok(refused)
    }

    /// For each address that has ever had a message, the newest.
    pub fn last_deliveries(&self) -> Result<BTreeMap<Destination, LastDelivery>> {
        // Beside max(), SQLite takes the other columns from the row that has the maximum.
        let sql = "SELECT max(id), recipient, iif(state = 'sent', attempted_at, NULL) FROM outbox
                   WHERE state IN ('sent', 'written') GROUP BY recipient ORDER BY 1";
        let rows = self.store.queue_rows::<MessageRow, _>(sql, [], |row| {
            let sent_at = row.get::<_, Option<Timestamp>>(2)?.map(|it| it.0);
            Ok((row.get(1)?, LastDelivery { row: row.get(0)?, sent_at }))
        })?;
        // A damaged record of an old delivery is no reason to hold up new mail.
        Ok(rows.into_iter().filter_map(|(_, read)| read.ok()).collect())
    }

    fn readable_messages_where(&self, condition: &str) -> Result<Vec<Unsent>> {
        Ok(self.messages_where(condition)?.into_iter().filter_map(|(_, it)| it.ok()).collect())
    }

    fn messages_where(&self, condition: &str) -> Result<Vec<(MessageRow, Result<Unsent>)>> {
        let sql = format!(
            "SELECT id, recipient, kind, subject, message_id, queued_at, attempts, attempted_at,
                    refused_at, refusals, unconfirmed, fault, problem
             FROM outbox WHERE {condition} ORDER BY id"
        );
        self.store.queue_rows(&sql, [], |row| {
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

    /// Returns a message's head and body. One that format 13 or earlier queued is all in the head.
    pub fn message_content(&self, row: MessageRow) -> Result<(Vec<u8>, Vec<u8>)> {
        let sql = "SELECT content, iif(body_id IS NULL, x'', body)
                   FROM outbox LEFT JOIN message_body b ON b.id = body_id WHERE outbox.id = ?1";
        Ok(self.store.db.query_row(sql, [row], |it| Ok((it.get(0)?, it.get(1)?)))?)
    }

    /// Fails unless the disk has room to record a delivery of this message. A delivery that is
    /// not recorded would be repeated.
    ///
    /// It writes filler to SQLite's log and rolls it back. The log's file keeps its new length, so
    /// the room stays ours even if another program fills the disk while the message is sent.
    pub fn reserve_room_for_record(&self, row: MessageRow) -> Result<()> {
        let reserve = || -> Result<()> {
            let rehearsal = self.store.db.unchecked_transaction()?;
            let sql = "UPDATE outbox SET problem = zeroblob(?2) WHERE id = ?1";
            self.store.execute(sql, params![row, BYTES_FOR_A_RECORD])?;
            self.store.db.cache_flush()?;
            Ok(rehearsal.rollback()?)
        };
        // After a checkpoint the log is written from its start again, in room that it already has.
        let reuse_log = |_| -> Result<()> {
            self.store.db.execute_batch("PRAGMA wal_checkpoint(PASSIVE)")?;
            reserve()
        };
        reserve().or_else(reuse_log).context(
            "nothing is sent, since its delivery could not be recorded (is the disk full?)",
        )
    }

    pub fn record_attempt(&self, row: MessageRow, now: DateTime<Utc>) -> Result<()> {
        let sql = "UPDATE outbox SET attempts = attempts + 1, attempted_at = ?2 WHERE id = ?1";
        self.store.execute(sql, params![row, Timestamp(now)]).map(drop)
    }

    /// Counts one attempt more than `unsent` had, whether or not `record_attempt` was called. A
    /// fault of the sender or the server starts the count of refusals afresh, so that time in
    /// which nobody could get mail is not held against the recipient. Refusals by policy count
    /// as one, however many there are.
    pub fn record_failed_delivery(
        &self,
        unsent: &Unsent,
        now: DateTime<Utc>,
        DeliveryFault { kind, problem, by_policy, .. }: &DeliveryFault,
    ) -> Result<()> {
        self.store
            .execute(
                "UPDATE outbox SET attempts = ?2 + 1, attempted_at = ?3, problem = ?4, fault = ?5,
                 refused_at = iif(?6, iif(refusals = 0, ?3, min(ifnull(refused_at, ?3), ?3)),
                                  refused_at),
                 refusals = iif(?6, iif(?7, 1, refusals + 1), 0),
                 unconfirmed = unconfirmed + (?5 = 'unconfirmed')
             WHERE id = ?1",
                params![
                    unsent.row,
                    unsent.attempts,
                    Timestamp(now),
                    problem,
                    kind,
                    kind.is_recipients(),
                    by_policy
                ],
            )
            .map(drop)
    }

    /// Takes a message off the queue. Only an undeliverable one keeps its content.
    pub fn record_departure(&self, row: MessageRow, how: Departure) -> Result<()> {
        let sql = match how {
            Departure::Undeliverable => "UPDATE outbox SET state = ?2 WHERE id = ?1",
            _ => {
                "UPDATE outbox SET state = ?2, problem = NULL, fault = NULL, content = NULL,
                     body_id = NULL WHERE id = ?1"
            }
        };
        self.store.execute(sql, params![row, how.as_str()]).map(drop)
    }

    /// Gives a queued or undeliverable message a fresh start.
    pub fn queue_again(&self, row: MessageRow) -> Result<()> {
        let sql =
            "UPDATE outbox SET state = 'queued', attempted_at = NULL, refusals = 0, unconfirmed = 0
                   WHERE id = ?1 AND content IS NOT NULL";
        self.store.execute(sql, [row]).map(drop)
    }

    /// Gives a message up. Its row stays, so that the same news is not queued again.
    pub fn drop_message(&self, row: MessageRow, now: DateTime<Utc>) -> Result<()> {
        let sql = "UPDATE outbox SET state = 'undeliverable', dropped_at = ?2, content = NULL,
                       body_id = NULL
                   WHERE id = ?1 AND (state = 'queued' OR content IS NOT NULL)";
        self.store.execute(sql, params![row, Timestamp(now)]).map(drop)
    }
}
