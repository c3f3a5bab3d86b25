//! Works through the queue. A message leaves it only once a server or a webhook has taken it, or it
//! is a file in outbox/.

mod blame;
mod retry;
mod webhooks;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use anyhow::{Context as _, Result, bail};
use chrono::{DateTime, Utc};

pub use retry::{REFUSALS_BORNE_FOR, wait_before_retry};
pub use webhooks::webhook_pause;

use crate::config::{Destination, EmailAddress, WebhookFormat, WebhookName};
use crate::cycle::{Context, Cycle, Delivered};
use crate::domain::{DeliveryFault, DeliveryFaultKind};
use crate::mail::{Carrier, Kind, LoginPause, Sealed};
use crate::store::{Departure, MessageRow, QueuedMessage, Store, Unsent, write_atomically};
use crate::webhook::Post;
use blame::RefusedAddresses;
use webhooks::WebhookRound;

/// One cycle's deliveries. No message is tried twice in it, nor a server or an address that has
/// already refused.
#[derive(Default)]
pub struct Round {
    has_begun: bool,
    last_seen: Option<MessageRow>,
    mail: MailRound,
    webhooks: BTreeMap<WebhookName, WebhookRound>,
}

/// The part of a round that goes through the mail server.
#[derive(Default)]
struct MailRound {
    carrier: Option<Carrier>,
    /// Why nothing can be sent.
    halt: Option<DeliveryFault>,
    /// The addresses that the server has refused, each with its reason.
    refusals: BTreeMap<EmailAddress, DeliveryFault>,
    /// Everyone whom the configuration names.
    addressed: BTreeSet<Destination>,
}

impl Round {
    /// Tries the messages that it has not yet seen.
    pub fn work(&mut self, cycle: &mut Cycle<'_>) -> Result<()> {
        let Cycle { context, store, progress, idle, .. } = *cycle;
        let (mut queue, now) = (store.outbox().unsent()?, context.clock.now());
        if !std::mem::replace(&mut self.has_begun, true) {
            self.mail.addressed = context.config.addresses();
            webhooks::check_secrets(cycle, &queue);
            for (_, problem) in store.outbox().unreadable_messages()? {
                cycle.outcome.fail(format!("mail: {problem}"));
            }
        }
        queue.retain(|unsent| Some(unsent.row) > self.last_seen);
        self.last_seen = queue.last().map(|it| it.row).or(self.last_seen);
        let (posts, mail): (Vec<_>, Vec<_>) =
            queue.into_iter().partition(|it| it.message.recipient.webhook().is_some());
        for name in posts.iter().filter_map(|it| it.message.recipient.webhook()) {
            self.webhooks.entry(name.clone()).or_default();
        }
        std::thread::scope(|scope| {
            let mut threads = Vec::new();
            for (name, round) in &mut self.webhooks {
                let due = webhooks::due(name, &posts, idle, now);
                if !due.is_empty() {
                    threads
                        .push(scope.spawn(move || round.work_apart(context, progress, name, &due)));
                }
            }
            let mut results = vec![self.mail.work(cycle, mail, now)];
            for thread in threads {
                let outcome =
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                results.push(outcome.map(|it| cycle.outcome.absorb(it)));
            }
            results.into_iter().collect()
        })
    }
}

impl MailRound {
    fn work(
        &mut self,
        cycle: &mut Cycle<'_>,
        mut queue: Vec<Unsent>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let Cycle { context, store, progress, .. } = *cycle;
        let wait = if cycle.idle { wait_before_retry } else { retry::wait_before_copy };
        queue.retain(|unsent| wait(unsent, now).is_zero());
        let (mut held_up, mut ambiguous) = (Vec::new(), Vec::new());
        for unsent in queue.iter().take_while(|_| !context.stop.is_requested()) {
            progress.stage(cycle.stage);
            match self.try_one(cycle, unsent)? {
                Ok(()) => {}
                Err(fault) if fault.kind.is_ambiguous() => ambiguous.push((unsent, fault)),
                Err(fault) if fault.kind.is_recipients() => blame_recipient(cycle, unsent, &fault)?,
                Err(fault) => held_up.push((unsent, fault)),
            }
        }
        if !ambiguous.is_empty() {
            let messages: Vec<&Unsent> = ambiguous.iter().map(|(unsent, _)| *unsent).collect();
            let refused = RefusedAddresses::find(store, &context.config, &messages)?;
            for (unsent, fault) in ambiguous {
                if refused.point_to_sender(&unsent.message.recipient, &fault) {
                    let problem =
                        format!("{fault} (and nobody else's mail has gone through since)");
                    held_up.push((unsent, DeliveryFaultKind::Sender.because(problem)));
                } else {
                    blame_recipient(cycle, unsent, &fault)?;
                }
            }
        }
        hold(cycle, &held_up, now)
    }

    /// Makes one attempt. The inner error is why it failed, and the outer one is the store's.
    fn try_one(
        &mut self,
        cycle: &mut Cycle<'_>,
        unsent: &Unsent,
    ) -> Result<Result<(), DeliveryFault>> {
        let Cycle { context, store, .. } = *cycle;
        // The operator may since have corrected the letter case, for a server that minds it.
        let to = &unsent.message.recipient;
        let recipient = self.addressed.get(to).unwrap_or(to).clone();
        let Destination::Mailbox(to) = &recipient else { bail!("{recipient} takes no mail") };
        let carrier =
            if recipient == Destination::placeholder() { Ok(None) } else { self.carrier(context) };
        let carrier = match carrier {
            Ok(carrier) => carrier,
            Err(fault) => return Ok(Err(fault)),
        };
        if let Some(fault) = self.refusals.get(to) {
            return Ok(Err(fault.clone()));
        }
        let own_fault =
            |error: anyhow::Error| DeliveryFaultKind::Sender.because(format!("{error:#}"));
        if let Err(error) = store.outbox().reserve_room_for_record(unsent.row) {
            return Ok(Err(self.halt.insert(own_fault(error)).clone()));
        }
        let Some(carrier) = carrier else {
            return Ok(save(cycle, unsent, Departure::Written).map_err(own_fault));
        };
        let message = match sealed(store, unsent) {
            Ok(message) => message,
            Err(error) => return Ok(Err(own_fault(error))),
        };
        store.outbox().record_attempt(unsent.row, context.clock.now())?;
        // A request to stop interrupts connecting, but never a message that is under way.
        let dialled = carrier.clone();
        let Some(connection) = context.stop.unless_requested(move || dialled.connect()) else {
            return Ok(Ok(()));
        };
        match connection.and_then(|mut open| open.send(to, &message).map(|()| open)) {
            Ok(_still_open) => {
                store.outbox().record_departure(unsent.row, Departure::Sent)?;
                login_pause(context).end();
                note(cycle, unsent, message.kind, None);
                Ok(Ok(()))
            }
            Err(mut fault) => {
                if fault.kind == DeliveryFaultKind::Login {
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

    /// Returns the carrier, or `None` if messages are to be written as files.
    fn carrier(&mut self, context: &Context) -> Result<Option<Carrier>, DeliveryFault> {
        if self.carrier.is_none() {
            let configured = Carrier::configured(&context.config);
            self.carrier =
                configured.map_err(|error| DeliveryFaultKind::Unreachable.because(error.0))?;
            let paused = |carrier| login_pause(context).in_force(carrier, context.clock.now());
            self.halt = self.carrier.as_ref().and_then(paused);
        }
        self.halt.clone().map_or_else(|| Ok(self.carrier.clone()), Err)
    }
}

/// Records a refusal against one recipient, and sets the message aside if it has had its week.
/// That fails the cycle only if no operator could hear of it.
fn blame_recipient(cycle: &mut Cycle<'_>, unsent: &Unsent, fault: &DeliveryFault) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (now, to) = (context.clock.now(), &unsent.message.recipient);
    // A server may relay to some addresses only. That is no fault of the other mailboxes, so
    // their mail waits for as long as the configuration names them.
    let by_policy = fault.by_policy && context.config.addresses().contains(to);
    store.outbox().record_failed_delivery(
        unsent,
        now,
        &DeliveryFault { by_policy, ..fault.clone() },
    )?;
    let has_expired = retry::has_expired(unsent, now) && !by_policy;
    let fate = match has_expired.then(|| save(cycle, unsent, Departure::Undeliverable)) {
        Some(Ok(())) => {
            format!("has been refused for {} days, and is set aside", REFUSALS_BORNE_FOR.num_days())
        }
        Some(Err(error)) => {
            format!("stays in the queue, for it cannot be set aside: {error:#}")
        }
        None => "stays in the queue".to_owned(),
    };
    let account = format!("{}; the message to {to} {fate}", reported(to, fault));
    let refused = store.outbox().refused_messages()?;
    let can_be_told = |operator: &Destination| {
        *operator != Destination::placeholder()
            && !refused.iter().any(|it| it.message.recipient == *operator)
    };
    if context.config.operators().iter().any(can_be_told) {
        tracing::warn!("{account}");
        cycle.outcome.warnings.push(account);
    } else {
        cycle.outcome.fail(format!("{account}, and no operator can be reached"));
    }
    Ok(())
}

/// Reports and records the messages that wait through no fault of their recipients.
fn hold(
    cycle: &mut Cycle<'_>,
    held_up: &[(&Unsent, DeliveryFault)],
    now: DateTime<Utc>,
) -> Result<()> {
    if held_up.is_empty() {
        return Ok(());
    }
    for alike in held_up.chunk_by(|(_, a), (_, b)| a.problem == b.problem) {
        let what = match alike {
            [(one, _)] => format!("the message to {} stays", one.message.recipient),
            several => format!("{} messages stay", several.len()),
        };
        let problem = reported(&alike[0].0.message.recipient, &alike[0].1);
        cycle.outcome.fail(format!("{problem}; {what} in the queue"));
    }
    let store = cycle.store;
    store.transaction(|| {
        held_up
            .iter()
            .try_for_each(|(it, fault)| store.outbox().record_failed_delivery(it, now, fault))
    })
}

/// A webhook's fault names the webhook already.
fn reported(to: &Destination, fault: &DeliveryFault) -> String {
    if to.webhook().is_some() { fault.to_string() } else { format!("mail: {fault}") }
}

pub fn login_pause(context: &Context) -> LoginPause {
    LoginPause(context.data_dir.refused_login())
}

fn sealed(store: &Store, unsent: &Unsent) -> Result<Sealed> {
    let QueuedMessage { kind, subject, message_id, .. } = unsent.message.clone();
    let content = store.outbox().message_content(unsent.row);
    let (head, body) =
        content.with_context(|| format!("queued message {} cannot be read", unsent.row.0))?;
    Ok(Sealed { kind: kind.parse()?, subject, message_id, head, body })
}

/// Writes a message to outbox/, and takes it off the queue.
fn save(cycle: &mut Cycle<'_>, unsent: &Unsent, how: Departure) -> Result<()> {
    let message = sealed(cycle.store, unsent)?;
    let QueuedMessage { recipient, queued_at, .. } = &unsent.message;
    let path = write_file(cycle.context, recipient, &message, *queued_at)?;
    cycle.store.outbox().record_departure(unsent.row, how)?;
    note(cycle, unsent, message.kind, Some(path));
    Ok(())
}

pub fn write_file(
    context: &Context,
    to: &Destination,
    message: &Sealed,
    queued_at: DateTime<Utc>,
) -> Result<PathBuf> {
    /// A directory takes one atomic write at a time.
    static WRITING: Mutex<()> = Mutex::new(());
    let mut path = context.data_dir.outbox().join(message.file_name(queued_at));
    let bytes = match to {
        Destination::Mailbox(_) => message.signed_by(&context.config.mail.from),
        Destination::Webhook(_) => {
            path.set_extension("json");
            Post::body(message, WebhookFormat::Json)?
        }
    };
    let _alone = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
    write_atomically(&path, &bytes)?;
    Ok(path)
}

fn note(cycle: &mut Cycle<'_>, unsent: &Unsent, kind: Kind, file: Option<PathBuf>) {
    let QueuedMessage { recipient, subject, .. } = unsent.message.clone();
    match &file {
        Some(path) => tracing::info!("wrote {kind} mail to {}: {subject}", path.display()),
        None if recipient.webhook().is_some() => {
            tracing::info!("posted {kind} message to {recipient}: {subject}")
        }
        None => tracing::info!("sent {kind} mail to {recipient}: {subject}"),
    }
    cycle.outcome.delivered.push(Delivered { kind, subject, recipient, file });
}
