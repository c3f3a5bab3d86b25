//! Works through the mail queue. A message leaves it only once a server has taken it or it is a
//! file in outbox/.

use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};

use super::queue;
use crate::config::EmailAddress;
use crate::cycle::{Context, Cycle};
use crate::mail::{Kind, Sealed, Smtp, SmtpFault};
use crate::store::{Departure, QueuedMessage, Store, Unsent, write_atomically};

const FIRST_RETRY: TimeDelta = TimeDelta::seconds(5);
const SLOWEST_RETRY: TimeDelta = TimeDelta::minutes(30);
/// A refusal "for good" is often a setting that the operator can mend, so it too is tried again.
const REFUSALS_BORNE_FOR: TimeDelta = TimeDelta::days(7);
/// So that a clock that leaps ahead does not use up that week.
const FEWEST_ATTEMPTS: u32 = 5;

/// A message that left the queue in this cycle.
#[derive(Debug, Clone)]
pub struct Delivered {
    pub kind: Kind,
    pub subject: String,
    pub recipient: EmailAddress,
    /// `None` if a server took it.
    pub file: Option<PathBuf>,
}

/// How long the daemon leaves a message before it tries again.
pub fn wait_before_retry(unsent: &Unsent, now: DateTime<Utc>) -> TimeDelta {
    unsent.attempted_at.map(|then| rest_of_backoff(unsent.attempts, now - then)).unwrap_or_default()
}

fn rest_of_backoff(attempts: u32, waited: TimeDelta) -> TimeDelta {
    let backoff = (FIRST_RETRY * (1 << attempts.saturating_sub(1).min(16))).min(SLOWEST_RETRY);
    // An attempt in the future means that the clock has gone back.
    if (TimeDelta::zero()..backoff).contains(&waited) {
        backoff - waited
    } else {
        TimeDelta::zero()
    }
}

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let context = cycle.context;
    let mut queue = cycle.store.unsent()?;
    if cycle.idle {
        queue.retain(|unsent| wait_before_retry(unsent, context.clock.now()).is_zero());
    }
    let has_server = context.config.mail.smtp_host.is_some();
    let (for_server, for_files): (Vec<_>, Vec<_>) = queue
        .into_iter()
        .partition(|it| has_server && it.message.recipient != EmailAddress::placeholder());
    for unsent in for_files {
        if let Err(error) = save(cycle, &unsent, Departure::Written, None) {
            postpone(cycle, &[unsent], &format!("{error:#}"), false)?;
        }
    }
    if for_server.is_empty() {
        return Ok(());
    }
    match Smtp::configured(&context.config) {
        Ok(smtp) => smtp.map_or(Ok(()), |smtp| send_all(cycle, &smtp, &for_server)),
        Err(error) => postpone(cycle, &for_server, &error.to_string(), false),
    }
}

fn send_all(cycle: &mut Cycle<'_>, smtp: &Smtp, queue: &[Unsent]) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    for (position, unsent) in queue.iter().enumerate().take_while(|_| !context.stop.is_requested())
    {
        let (message, server) = (sealed(store, unsent)?, smtp.clone());
        // A store that cannot record the delivery would have it repeated at every cycle.
        store.record_attempt(unsent.row, context.clock.now())?;
        // Only connecting is given up on request: a message under way is seen through.
        let Some(connection) = context.stop.unless_requested(move || server.connect()) else {
            break;
        };
        let sent = connection
            .and_then(|mut open| open.send(&unsent.message.recipient, &message).map(|()| open));
        let one = std::slice::from_ref(unsent);
        match sent {
            Ok(_still_open) => {
                store.record_departure(unsent.row, Departure::Sent, None)?;
                note(cycle, unsent, message.kind, None);
            }
            Err(SmtpFault::Server(problem)) => {
                return postpone(cycle, &queue[position..], &problem, false);
            }
            Err(SmtpFault::Deferred(problem)) => postpone(cycle, one, &problem, false)?,
            Err(SmtpFault::Refused(problem)) if is_hopeless(unsent, context.clock.now()) => {
                give_up(cycle, unsent, &problem)?;
            }
            Err(SmtpFault::Refused(problem)) => postpone(cycle, one, &problem, true)?,
        }
    }
    Ok(())
}

fn sealed(store: &Store, unsent: &Unsent) -> Result<Sealed> {
    let QueuedMessage { kind, subject, message_id, .. } = unsent.message.clone();
    Ok(Sealed {
        kind: kind.parse()?,
        subject,
        message_id,
        content: store.message_content(unsent.row)?,
    })
}

/// Writes a message to outbox/, and takes it off the queue.
fn save(
    cycle: &mut Cycle<'_>,
    unsent: &Unsent,
    how: Departure,
    problem: Option<&str>,
) -> Result<PathBuf> {
    let message = sealed(cycle.store, unsent)?;
    let path = write_file(cycle.context, &message, unsent.message.queued_at)?;
    cycle.store.record_departure(unsent.row, how, problem)?;
    note(cycle, unsent, message.kind, Some(path.clone()));
    Ok(path)
}

pub fn write_file(
    context: &Context,
    message: &Sealed,
    queued_at: DateTime<Utc>,
) -> Result<PathBuf> {
    let path = context.data_dir.outbox().join(message.file_name(queued_at));
    write_atomically(&path, &message.signed_by(&context.config.mail.from))?;
    Ok(path)
}

fn note(cycle: &mut Cycle<'_>, unsent: &Unsent, kind: Kind, file: Option<PathBuf>) {
    let QueuedMessage { recipient, subject, .. } = unsent.message.clone();
    match &file {
        Some(path) => tracing::info!("wrote {kind} mail to {}: {subject}", path.display()),
        None => tracing::info!("sent {kind} mail to {recipient}: {subject}"),
    }
    cycle.outcome.delivered.push(Delivered { kind, subject, recipient, file });
}

fn postpone(
    cycle: &mut Cycle<'_>,
    messages: &[Unsent],
    problem: &str,
    refused: bool,
) -> Result<()> {
    let what = match messages {
        [one] => format!("the message to {} stays", one.message.recipient),
        several => format!("{} messages stay", several.len()),
    };
    cycle.outcome.fail(format!("mail: {problem}; {what} in the queue"));
    let Cycle { context, store, .. } = *cycle;
    let record =
        |it: &Unsent| store.record_failed_delivery(it, context.clock.now(), problem, refused);
    store.transaction(|| messages.iter().try_for_each(record))
}

fn is_hopeless(unsent: &Unsent, now: DateTime<Utc>) -> bool {
    unsent.attempts >= FEWEST_ATTEMPTS
        && unsent.refused_at.is_some_and(|since| now - since >= REFUSALS_BORNE_FOR)
}

fn give_up(cycle: &mut Cycle<'_>, unsent: &Unsent, problem: &str) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let QueuedMessage { recipient, kind, .. } = &unsent.message;
    store.transaction(|| {
        let path = save(cycle, unsent, Departure::Undeliverable, Some(problem))?;
        let account = format!(
            "a message to {recipient} has been refused for {} days, and is now kept as {}: {problem}",
            REFUSALS_BORNE_FOR.num_days(),
            path.display()
        );
        cycle.outcome.fail(format!("mail: {account}"));
        // A message about a refused message might be refused in turn, without end.
        if kind.parse() == Ok(Kind::Operations) {
            return Ok(());
        }
        let headline = format!("mail to {recipient} is refused");
        queue::tell_operator(context, store, &headline, &format!("Mail: {account}\n"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_slow_down_to_a_limit_and_survive_a_clock_that_goes_back() {
        let wait = |attempts, seconds| {
            rest_of_backoff(attempts, TimeDelta::seconds(seconds)).num_seconds()
        };
        assert_eq!([wait(1, 0), wait(3, 5), wait(3, 99), wait(900, 0)], [5, 15, 0, 1800]);
        assert_eq!(wait(3, -60), 0);
    }
}
