//! Works through the mail queue. A message leaves it only once a server has taken it or it is a
//! file in outbox/.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, TimeDelta, Utc};

use crate::config::EmailAddress;
use crate::cycle::{Context, Cycle};
use crate::mail::{Carrier, Fault, FaultKind, Kind, LoginPause, Sealed};
use crate::store::{Departure, MessageRow, QueuedMessage, Store, Unsent, write_atomically};

pub const STAGE: &str = "delivering mail";
const FIRST_RETRY: TimeDelta = TimeDelta::seconds(5);
const SLOWEST_RETRY: TimeDelta = TimeDelta::minutes(30);
/// A refusal "for good" is often a setting that the operator can mend, so it too is tried again.
pub const REFUSALS_BORNE_FOR: TimeDelta = TimeDelta::days(7);
/// So that a clock that leaps ahead does not use up that week.
const REFUSALS_BORNE: u32 = 5;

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
    rest_of(backoff(unsent.attempts), unsent.attempted_at, now).max(wait_before_copy(unsent, now))
}

/// Each unconfirmed attempt may put another copy in the mailbox. From the second on, even a run
/// waits: an hour, and then twice as long each time.
fn wait_before_copy(unsent: &Unsent, now: DateTime<Utc>) -> TimeDelta {
    let is_unconfirmed = unsent.fault == Some(FaultKind::Unconfirmed);
    let doublings = unsent.unconfirmed.checked_sub(2).filter(|_| is_unconfirmed);
    let wait = doublings.map(|it| TimeDelta::hours(1 << it.min(6)));
    rest_of(wait.unwrap_or_default(), unsent.attempted_at, now)
}

fn backoff(attempts: u32) -> TimeDelta {
    (FIRST_RETRY * (1 << attempts.saturating_sub(1).min(16))).min(SLOWEST_RETRY)
}

fn rest_of(wait: TimeDelta, since: Option<DateTime<Utc>>, now: DateTime<Utc>) -> TimeDelta {
    // An attempt in the future means that the clock has gone back.
    let waited = since.map(|then| now - then).filter(|it| (TimeDelta::zero()..wait).contains(it));
    waited.map(|waited| wait - waited).unwrap_or_default()
}

/// One cycle's deliveries, in which no message, and no door found shut, is tried twice.
#[derive(Default)]
pub struct Round {
    last_seen: Option<MessageRow>,
    carrier: Option<Carrier>,
    /// Why nothing can be sent.
    halt: Option<Fault>,
    /// By address.
    refusals: HashMap<EmailAddress, Fault>,
}

impl Round {
    /// Tries the messages that it has not yet seen.
    pub fn work(&mut self, cycle: &mut Cycle<'_>) -> Result<()> {
        let Cycle { context, store, progress, .. } = *cycle;
        let (mut queue, now) = (store.unsent()?, context.clock.now());
        queue.retain(|unsent| Some(unsent.row) > self.last_seen);
        self.last_seen = queue.last().map(|it| it.row).or(self.last_seen);
        let wait = if cycle.idle { wait_before_retry } else { wait_before_copy };
        queue.retain(|unsent| wait(unsent, now).is_zero());
        let mut held_up = Vec::new();
        for unsent in queue.iter().take_while(|_| !context.stop.is_requested()) {
            progress.stage(STAGE);
            match self.try_one(cycle, unsent)? {
                Ok(()) => {}
                Err(fault) if fault.kind.is_recipients() => bear_refusal(cycle, unsent, &fault)?,
                Err(fault) => held_up.push((unsent, fault)),
            }
        }
        for alike in held_up.chunk_by(|(_, a), (_, b)| a.problem == b.problem) {
            let what = match alike {
                [(one, _)] => format!("the message to {} stays", one.message.recipient),
                several => format!("{} messages stay", several.len()),
            };
            cycle.outcome.fail(format!("mail: {}; {what} in the queue", alike[0].1));
        }
        let record =
            |(unsent, fault): &(&Unsent, Fault)| store.record_failed_delivery(unsent, now, fault);
        if held_up.is_empty() {
            Ok(())
        } else {
            store.transaction(|| held_up.iter().try_for_each(record))
        }
    }

    /// The outer error is the store's.
    fn try_one(&mut self, cycle: &mut Cycle<'_>, unsent: &Unsent) -> Result<Result<(), Fault>> {
        let Cycle { context, store, .. } = *cycle;
        let to = &unsent.message.recipient;
        let carrier =
            if *to == EmailAddress::placeholder() { Ok(None) } else { self.carrier(context) };
        let carrier = match carrier {
            Ok(Some(carrier)) => carrier,
            Ok(None) => {
                let saved = save(cycle, unsent, Departure::Written);
                return Ok(saved.map_err(|error| FaultKind::Sender.because(format!("{error:#}"))));
            }
            Err(fault) => return Ok(Err(fault)),
        };
        if let Some(fault) = self.refusals.get(to) {
            return Ok(Err(fault.clone()));
        }
        let (message, dialled) = (sealed(store, unsent)?, carrier.clone());
        // A store that cannot record the delivery would have it repeated at every cycle.
        store.record_attempt(unsent.row, context.clock.now())?;
        // Only connecting is given up on request: a message under way is seen through.
        let Some(connection) = context.stop.unless_requested(move || dialled.connect()) else {
            return Ok(Ok(()));
        };
        match connection.and_then(|mut open| open.send(to, &message).map(|()| open)) {
            Ok(_still_open) => {
                store.record_departure(unsent.row, Departure::Sent)?;
                login_pause(context).end();
                note(cycle, unsent, message.kind, None);
                Ok(Ok(()))
            }
            Err(mut fault) => {
                if fault.kind == FaultKind::Login {
                    fault = login_pause(context).begin(&carrier, fault, context.clock.now());
                }
                if fault.kind.stops_the_queue() {
                    self.halt = Some(fault.clone());
                } else if fault.of_address {
                    self.refusals.insert(to.clone(), fault.clone());
                }
                Ok(Err(fault))
            }
        }
    }

    /// `None` if messages are to be written as files.
    fn carrier(&mut self, context: &Context) -> Result<Option<Carrier>, Fault> {
        if self.carrier.is_none() {
            let configured = Carrier::configured(&context.config);
            self.carrier = configured.map_err(|error| FaultKind::Unreachable.because(error.0))?;
            let paused = |carrier| login_pause(context).in_force(carrier, context.clock.now());
            self.halt = self.carrier.as_ref().and_then(paused);
        }
        self.halt.clone().map_or_else(|| Ok(self.carrier.clone()), Err)
    }
}

pub fn login_pause(context: &Context) -> LoginPause {
    LoginPause(context.data_dir.refused_login())
}

/// One mailbox's trouble fails the cycle only if no operator could hear of it by mail.
fn bear_refusal(cycle: &mut Cycle<'_>, unsent: &Unsent, fault: &Fault) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (now, to) = (context.clock.now(), &unsent.message.recipient);
    store.record_failed_delivery(unsent, now, fault)?;
    let has_expired = unsent.refusals >= REFUSALS_BORNE
        && unsent.refused_at.is_some_and(|since| now - since >= REFUSALS_BORNE_FOR);
    let fate = match has_expired.then(|| save(cycle, unsent, Departure::Undeliverable)) {
        Some(Ok(())) => {
            format!("has been refused for {} days, and is set aside", REFUSALS_BORNE_FOR.num_days())
        }
        Some(Err(error)) => format!("stays in the queue, for it cannot be set aside: {error:#}"),
        None => "stays in the queue".to_owned(),
    };
    let account = format!("mail: {fault}; the message to {to} {fate}");
    let refused = store.refused_messages()?;
    let can_be_told = |operator: &EmailAddress| {
        *operator != EmailAddress::placeholder()
            && !refused.iter().any(|it| it.message.recipient.is(operator))
    };
    if context.config.operators().iter().any(can_be_told) {
        tracing::warn!("{account}");
        cycle.outcome.warnings.push(account);
    } else {
        cycle.outcome.fail(format!("{account}, and no operator can be reached"));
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
fn save(cycle: &mut Cycle<'_>, unsent: &Unsent, how: Departure) -> Result<()> {
    let message = sealed(cycle.store, unsent)?;
    let path = write_file(cycle.context, &message, unsent.message.queued_at)?;
    cycle.store.record_departure(unsent.row, how)?;
    note(cycle, unsent, message.kind, Some(path));
    Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn retries_slow_down_to_a_limit_and_survive_a_clock_that_goes_back() {
        let then = DateTime::UNIX_EPOCH;
        let wait = |attempts, seconds| {
            rest_of(backoff(attempts), Some(then), then + TimeDelta::seconds(seconds)).num_seconds()
        };
        assert_eq!([wait(1, 0), wait(3, 5), wait(3, 99), wait(900, 0)], [5, 15, 0, 1800]);
        assert_eq!(wait(3, -60), 0);
    }
}
