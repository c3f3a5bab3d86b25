//! Tells a refused sender from a refused recipient, where the server's reply leaves that open.
//!
//! `550 relay not permitted` and `550 no such user` look alike, and `5.7.1` may bar one address or
//! all. The difference is whether anyone else gets mail.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{DateTime, Utc};

use crate::config::{Config, Destination};
use crate::domain::{DeliveryFault, DeliveryFaultKind};
use crate::store::{Store, Unsent};

/// Who is being refused at present, and whether the server has taken anyone else's mail since.
pub(super) struct RefusedAddresses {
    /// For each address, when the oldest message that it has not got was queued.
    since: BTreeMap<Destination, DateTime<Utc>>,
    others_get_mail: bool,
    operators: Vec<Destination>,
}

impl RefusedAddresses {
    /// `just_refused` are the messages whose refusal is not yet in the store.
    pub fn find(store: &Store, config: &Config, just_refused: &[&Unsent]) -> Result<Self> {
        let (mut queue, mut delivered) =
            (store.outbox().unsent()?, store.outbox().last_deliveries()?);
        // How webhooks fare says nothing of the mail server.
        let is_mailbox = |to: &Destination| to.webhook().is_none();
        delivered.retain(|to, _| is_mailbox(to));
        queue.retain(|it| {
            is_mailbox(&it.message.recipient)
                && it
                    .fault
                    .is_some_and(|kind| kind.is_ambiguous() || kind == DeliveryFaultKind::Sender)
        });
        let waiting = || queue.iter().chain(just_refused.iter().copied());
        let addresses: BTreeSet<_> = waiting().map(|it| &it.message.recipient).collect();
        let mut since = BTreeMap::new();
        for Unsent { row, message, .. } in waiting().chain(&store.outbox().set_aside()?) {
            let to = &message.recipient;
            // If a later message has reached the address, the fault was this message's alone.
            if addresses.contains(to) && delivered.get(to).is_none_or(|last| last.row < *row) {
                let oldest = since.entry(to.clone()).or_insert(message.queued_at);
                *oldest = message.queued_at.min(*oldest);
            }
        }
        let newest_start = since.values().max().copied();
        let others_get_mail = delivered
            .iter()
            .any(|(address, last)| !since.contains_key(address) && last.sent_at >= newest_start);
        let operators = config.operators().into_iter().filter(is_mailbox).collect();
        Ok(Self { since, others_get_mail, operators })
    }

    /// Whether an ambiguous refusal of mail to `to` is taken to be the sender's fault.
    ///
    /// One refused address alone proves little, so it is blamed at first. The message that tells
    /// the operator of it then shows whether the server takes anything.
    pub fn point_to_sender(&self, to: &Destination, fault: &DeliveryFault) -> bool {
        let is_refused = |address: &Destination| self.since.contains_key(address);
        let all_fail = self.since.len() > 1 || self.operators.iter().all(is_refused);
        let is_barred = fault.by_policy && fault.kind.is_final();
        is_refused(to) && !self.others_get_mail && (all_fail || is_barred)
    }
}
