//! Mail that does not get through, to anyone or to one address.

use anyhow::Result;
use chrono::TimeDelta;

use super::{Survey, due_if, key};
use crate::cycle::Context;
use crate::store::{Trouble, TroubleKind, Unsent};

/// Greylisting and restarts are over long before this.
const DELAY_BORNE: TimeDelta = TimeDelta::hours(4);

pub(super) fn survey(survey: &mut Survey<'_>) -> Result<()> {
    let is_held_up = |it: &Unsent| it.fault.is_some_and(|kind| !kind.is_recipients());
    if let Some(oldest) = survey.store.outbox().unsent()?.into_iter().find(is_held_up) {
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
    refused.retain(|it| addressed.contains(&it.message.recipient));
    let address = |it: &Unsent| it.message.recipient.lower_case().to_owned();
    refused.sort_by_key(address);
    for alike in refused.chunk_by(|a, b| address(a) == address(b)) {
        let since = alike.iter().filter_map(|it| it.refused_at).min().unwrap_or(survey.now);
        let is_for_good = alike.iter().any(|it| it.fault.is_some_and(|kind| kind.is_final()));
        let cause = alike.iter().rev().find_map(|it| it.problem.clone()).unwrap_or_default();
        let trouble = survey.trouble(key(TroubleKind::Mailbox, None, &address(&alike[0])), cause);
        let telling = due_if(is_for_good || survey.now - since >= DELAY_BORNE);
        survey.add(Trouble { since, telling, blinds: false, ..trouble });
    }
    Ok(())
}

/// Whether the configuration still names the address that a trouble is about.
pub(super) fn is_addressed(context: &Context, address: &str) -> bool {
    address.parse().is_ok_and(|address| context.config.addresses().contains(&address))
}
