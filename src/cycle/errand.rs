//! Carries out what a command asks, and runs the rest of the cycle.

use anyhow::Result;

use super::notify::deliver;
use super::{Context, Cycle, Outcome, Progress, ingest};
use crate::store::{Errand, OperatorOrder, Store};

pub fn run_errand(
    context: &Context,
    store: &Store,
    errand: &Errand,
    progress: &dyn Progress,
) -> Outcome {
    match errand {
        Errand::Releases(request) => ingest::requests::carry_out(context, store, request, progress),
        Errand::Order(order) => Cycle { idle: true, ..Cycle::new(context, store, progress) }
            .around(None, |_| store.transaction(|| obey(context, store, order))),
    }
}

fn obey(context: &Context, store: &Store, order: &OperatorOrder) -> Result<()> {
    let now = context.clock.now();
    match order {
        OperatorOrder::RetryMail(rows) => {
            deliver::login_pause(context).end();
            rows.iter().try_for_each(|row| store.outbox().queue_again(*row))?;
            let chosen = store.outbox().unsent()?.into_iter().filter(|it| rows.contains(&it.row));
            for unsent in chosen {
                if let Some(name) = unsent.message.recipient.webhook() {
                    deliver::webhook_pause(context, name).end();
                }
            }
            Ok(())
        }
        OperatorOrder::DropMail(rows) => {
            rows.iter().try_for_each(|row| store.outbox().drop_message(*row, now))
        }
        OperatorOrder::CloseEpisode(id, reason) => {
            store.operations().close_episode(*id, reason, now)
        }
        // The daemon does this itself. Any other process has only just read the configuration.
        OperatorOrder::Reload => Ok(()),
    }
}
