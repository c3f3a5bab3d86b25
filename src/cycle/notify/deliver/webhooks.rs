//! One webhook's share of the queue. It has a thread and a connection to the database of its own,
//! so that neither a slow webhook nor a slow mail server keeps the other waiting.

use std::time::Duration;

use anyhow::Result;
use chrono::{DateTime, Utc};

use super::{blame_recipient, hold, note, retry, save, sealed};
use crate::config::WebhookName;
use crate::cycle::{Context, Cycle, Outcome, Progress, StageId};
use crate::domain::{DeliveryFault, DeliveryFaultKind};
use crate::store::{Departure, Store, Unsent};
use crate::webhook::{Endpoint, Refusal, WebhookPause};

/// One cycle's deliveries to one webhook.
#[derive(Default)]
pub(super) struct WebhookRound {
    /// Why nothing more is posted to it in this cycle.
    halt: Option<DeliveryFault>,
    has_posted: bool,
    /// The pauses that have been sat out. The next cycle, and so all new mail, waits for them.
    waited: Duration,
}

/// Which of a webhook's messages to try. When one is due, the older ones go before it, since a
/// channel is read in the order of arrival.
pub(super) fn due(
    name: &WebhookName,
    all: &[Unsent],
    is_idle: bool,
    now: DateTime<Utc>,
) -> Vec<Unsent> {
    let mut queue = Vec::from_iter(
        all.iter().filter(|it| it.message.recipient.webhook() == Some(name)).cloned(),
    );
    queue.retain(|it| retry::wait_before_copy(it, now).is_zero());
    let is_due = !is_idle || queue.iter().any(|it| retry::wait_before_retry(it, now).is_zero());
    if is_due { queue } else { Vec::new() }
}

pub fn webhook_pause(context: &Context, name: &WebhookName) -> WebhookPause {
    WebhookPause(context.data_dir.paused_webhook(name.bare()))
}

/// A run that polls says at once if a secret is missing, and not on the day of the first alert.
pub(super) fn check_secrets(cycle: &mut Cycle<'_>, queue: &[Unsent]) {
    let context = cycle.context;
    for webhook in context.config.webhooks.iter().filter(|_| !cycle.polled.is_empty()) {
        let will_be_tried =
            queue.iter().any(|it| it.message.recipient.webhook() == Some(&webhook.name));
        if let Err(error) = Endpoint::configured(webhook, context.mirror.is_some())
            && !will_be_tried
        {
            cycle.outcome.fail(error.0);
        }
    }
}

impl WebhookRound {
    /// The whole life of its thread.
    pub fn work_apart(
        &mut self,
        context: &Context,
        progress: &dyn Progress,
        name: &WebhookName,
        queue: &[Unsent],
    ) -> Result<Outcome> {
        let store = Store::open_beside(&context.data_dir)?;
        let mut cycle = Cycle::new(context, &store, progress);
        cycle.attempt(StageId::Delivering, |cycle| self.work(cycle, name, queue));
        Ok(cycle.outcome)
    }

    fn work(&mut self, cycle: &mut Cycle<'_>, name: &WebhookName, queue: &[Unsent]) -> Result<()> {
        let context = cycle.context;
        let Some(webhook) = context.config.webhook(name) else {
            return queue.iter().try_for_each(|unsent| set_aside(cycle, unsent));
        };
        let endpoint = Endpoint::configured(webhook, context.mirror.is_some())
            .map_err(|error| DeliveryFaultKind::Unreachable.because(error.0));
        let (pause, mut held_up) = (webhook_pause(context, name), Vec::new());
        for unsent in queue.iter().take_while(|_| !context.stop.is_requested()) {
            cycle.progress.stage(cycle.stage);
            let result = match (&self.halt, &endpoint) {
                (Some(fault), _) | (None, Err(fault)) => Err(fault.clone()),
                (None, Ok(endpoint)) => self.try_one(cycle, endpoint, &pause, unsent)?,
            };
            let Err(fault) = result else { continue };
            if fault.kind == DeliveryFaultKind::Unconfirmed {
                // The others have not gone out, and so cannot arrive twice.
                self.halt = Some(DeliveryFaultKind::Unreachable.because(fault.problem.clone()));
            } else if fault.of_address || !fault.kind.is_recipients() {
                self.halt = Some(fault.clone());
            }
            match fault.kind.is_recipients() {
                true => blame_recipient(cycle, unsent, &fault)?,
                false => held_up.push((unsent, fault)),
            }
        }
        hold(cycle, &held_up, context.clock.now())
    }

    /// The inner error is why the message was not taken, and the outer one is the store's. A short
    /// pause is sat out, since under cron the next run may be a day away.
    fn try_one(
        &mut self,
        cycle: &mut Cycle<'_>,
        endpoint: &Endpoint,
        pause: &WebhookPause,
        unsent: &Unsent,
    ) -> Result<Result<(), DeliveryFault>> {
        let Cycle { context, store, .. } = *cycle;
        let (clock, limits) = (context.clock, &context.config.fetch);
        if let Some(pause) = pause.in_force(&endpoint.digest(), clock.now()) {
            return Ok(Err(pause.fault()));
        }
        let ready = store.outbox().reserve_room_for_record(unsent.row);
        let message = match ready.and_then(|()| sealed(store, unsent)) {
            Ok(message) => message,
            Err(error) => return Ok(Err(DeliveryFaultKind::Sender.because(format!("{error:#}")))),
        };
        let mut rest = Some(endpoint.pace()).filter(|_| self.has_posted).unwrap_or_default();
        let mut attempts_left = limits.attempts.get();
        loop {
            context.stop.sleep(rest);
            if context.stop.is_requested() {
                return Ok(Ok(()));
            }
            store.outbox().record_attempt(unsent.row, clock.now())?;
            (self.has_posted, attempts_left) = (true, attempts_left - 1);
            let Err(Refusal { fault, pause: asked }) =
                endpoint.post(&message, limits, || clock.now())
            else {
                store.outbox().record_departure(unsent.row, Departure::Sent)?;
                pause.end();
                note(cycle, unsent, message.kind, None);
                return Ok(Ok(()));
            };
            let Some(asked) = asked else { return Ok(Err(fault)) };
            if let Err(error) = pause.begin(&asked) {
                tracing::warn!("the next run will not know of a webhook's pause: {error:#}");
            }
            match asked.until.map(|until| (until - clock.now()).to_std().unwrap_or_default()) {
                Some(wait)
                    if attempts_left > 0 && self.waited + wait <= limits.max_wait_seconds.0 =>
                {
                    (rest, self.waited) = (wait, self.waited + wait);
                }
                _ => return Ok(Err(fault)),
            }
        }
    }
}

/// For a webhook that has left the configuration, and taken its address with it.
fn set_aside(cycle: &mut Cycle<'_>, unsent: &Unsent) -> Result<()> {
    let problem = format!("{} is no longer in the configuration", unsent.message.recipient);
    tracing::warn!("{problem}, so its message is set aside");
    let fault = DeliveryFaultKind::NoMailbox.because(problem);
    cycle.store.outbox().record_failed_delivery(unsent, cycle.context.clock.now(), &fault)?;
    save(cycle, unsent, Departure::Undeliverable)
}
