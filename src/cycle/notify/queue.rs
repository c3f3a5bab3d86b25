//! Puts mail in the queue, within the transaction that decides on it.

use anyhow::Result;

use crate::config::EmailAddress;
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
    recipient: &EmailAddress,
    email: &Email,
) -> Result<bool> {
    if store.was_queued(key, recipient)? {
        return Ok(false);
    }
    let queued_at = context.clock.now();
    let Sealed { kind, subject, message_id, content } =
        email.seal(key, &context.config.mail.from, recipient, queued_at)?;
    let (kind, recipient) = (kind.to_string(), recipient.clone());
    let message = QueuedMessage { recipient, kind, subject, message_id, queued_at };
    store.queue_message(key, &message, &content)?;
    Ok(true)
}

pub fn tell_operator(context: &Context, store: &Store, headline: &str, text: &str) -> Result<()> {
    let email =
        Email::for_operator(format!("Graunt operations: {headline}"), format!("{text}\n{FOOTER}"));
    // The same trouble may return, and the clock may repeat itself, but the queue only grows.
    let key = format!("operations/{}/{}", store.messages_queued()?, Timestamp(context.clock.now()));
    let operators = context.config.operators();
    operators.iter().try_for_each(|to| enqueue(context, store, &key, to, &email).map(drop))
}
