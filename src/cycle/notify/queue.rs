//! Puts mail in the queue, within the transaction that decides on it.

use anyhow::Result;
use chrono::{DateTime, Utc};

use crate::config::Destination;
use crate::cycle::Context;
use crate::mail::{Email, Sealed};
use crate::store::{QueuedMessage, Store, Timestamp};

const FOOTER: &str = "This message is about the running of Graunt. It says nothing about how many \
                      people are dying.\n`graunt status` shows how things stand now.\n";

/// Queues an email, and says whether it is new: one `key` reaches one recipient only once.
pub fn enqueue(
    context: &Context,
    store: &Store,
    key: &str,
    recipient: &Destination,
    email: &Email,
) -> Result<bool> {
    if store.outbox().was_queued(key, recipient)? {
        return Ok(false);
    }
    let queued_at = context.clock.now();
    let Sealed { kind, subject, message_id, head, body } =
        seal(context, key, recipient, email, queued_at)?;
    let (kind, recipient) = (kind.to_string(), recipient.clone());
    let message = QueuedMessage { recipient, kind, subject, message_id, queued_at };
    store.outbox().queue_message(key, &message, &head, &body)?;
    Ok(true)
}

/// Fixes a message in the form that its recipient takes.
fn seal(
    context: &Context,
    key: &str,
    recipient: &Destination,
    email: &Email,
    date: DateTime<Utc>,
) -> Result<Sealed> {
    match recipient {
        Destination::Mailbox(to) => email.seal(key, &context.config.mail.from, to, date),
        Destination::Webhook(_) => crate::webhook::seal(email, date),
    }
}

/// Queues a message about the running of Graunt for each operator.
pub fn tell_operator(context: &Context, store: &Store, headline: &str, text: &str) -> Result<()> {
    let email =
        Email::for_operator(format!("Graunt operations: {headline}"), format!("{text}\n{FOOTER}"));
    // The key must be new even if the same trouble returns at the same reading of the clock, so it
    // holds the number of messages ever queued.
    let key = format!(
        "operations/{}/{}",
        store.outbox().messages_queued()?,
        Timestamp(context.clock.now())
    );
    let operators = context.config.operators();
    operators.iter().try_for_each(|to| enqueue(context, store, &key, to, &email).map(drop))
}
