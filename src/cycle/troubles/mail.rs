//! Messages that do not get through: by mail at all, to one mailbox, or to one webhook.

use anyhow::Result;
use chrono::TimeDelta;

use super::{Survey, due_if, key};
use crate::cycle::Context;
use crate::store::{Trouble, TroubleKind, Unsent};

/// Greylisting and restarts are over long before this.
const DELAY_BORNE: TimeDelta = TimeDelta::hours(4);

pub(super) fn survey(survey: &mut Survey<'_>) -> Result<()> {
    let is_held_up = |it: &Unsent| it.fault.is_some_and(|kind| !kind.is_recipients());
    let held_up = survey.store.outbox().unsent()?.into_iter().filter(is_held_up);
    let (posts, mail): (Vec<_>, Vec<_>) =
        held_up.partition(|it| it.message.recipient.webhook().is_some());
    if let Some(oldest) = mail.into_iter().next() {
        let key = key(TroubleKind::Mail, None, "");
        let known_since = survey.known.iter().find(|it| it.key == key).map(|it| it.since);
        let since = known_since.or(oldest.attempted_at).unwrap_or(survey.now);
        let trouble = survey.trouble(key, oldest.problem.unwrap_or_default());
        survey.add(Trouble {
            since,
            telling: due_if(survey.now - since >= DELAY_BORNE),
            ..trouble
        });
    }
    for (row, problem) in survey.store.outbox().unreadable_messages()? {
        survey.add(
            survey.trouble(key(TroubleKind::Mail, None, &format!("message {}", row.0)), problem),
        );
    }
    let (mut refused, addressed) =
        (survey.store.outbox().refused_messages()?, survey.context.config.addresses());
    // A webhook is its own server, so it has one trouble, whether it is down or refuses.
    refused.extend(posts);
    refused.retain(|it| addressed.contains(&it.message.recipient));
    let address = |it: &Unsent| it.message.recipient.lower_case().to_owned();
    refused.sort_by_key(address);
    for alike in refused.chunk_by(|a, b| address(a) == address(b)) {
        let webhook = alike[0].message.recipient.webhook();
        let kind = if webhook.is_some() { TroubleKind::Webhook } else { TroubleKind::Mailbox };
        let key = key(kind, None, &address(&alike[0]));
        let known_since = survey.known_as(&key).filter(|_| webhook.is_some()).map(|it| it.since);
        let starts = alike.iter().filter_map(|it| it.refused_at.or(it.attempted_at));
        let since = starts.chain(known_since).min().unwrap_or(survey.now);
        let is_for_good = alike.iter().any(|it| it.fault.is_some_and(|kind| kind.is_final()));
        let cause = alike.iter().rev().find_map(|it| it.problem.clone()).unwrap_or_default();
        let trouble = survey.trouble(key, cause);
        let telling = due_if(is_for_good || survey.now - since >= DELAY_BORNE);
        let configured = webhook.and_then(|name| survey.context.config.webhook(name));
        let blinds = configured.is_some_and(|it| it.reader.is_some());
        survey.add(Trouble { since, telling, blinds, ..trouble });
    }
    Ok(())
}

/// Whether the configuration still names the address that a trouble is about.
pub(super) fn is_addressed(context: &Context, address: &str) -> bool {
    address.parse().is_ok_and(|address| context.config.addresses().contains(&address))
}
