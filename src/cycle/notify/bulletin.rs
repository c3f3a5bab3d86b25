//! Queues the weekly bulletin when it is due.

use anyhow::{Result, ensure};
use chrono::TimeDelta;

use super::{REPORTED, queue};
use crate::cycle::Cycle;
use crate::cycle::stage::{Outside, Stage};
use crate::domain::Week;
use crate::report::Reporters;

pub const STAGE: Stage = Stage::for_the_whole(update).reads(REPORTED).follows(&[Outside::World]);

/// Holds the key of the bulletin that was already past when the database was new.
const STAMP: &str = "bulletin before the first cycle";

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (context, store) = (cycle.context, cycle.store);
    let (settings, now) = (&context.config.bulletin, context.clock.now());
    // Only the latest counts, so downtime leaves one to send.
    let due = settings.last_due(now).date_naive();
    // The next week's may have gone already, if the day has just been moved to a later one.
    let [key, next] = [0, 1].map(|ahead| format!("bulletin {}", Week::containing(due) + ahead));
    if !store.reports().has_run(STAMP)? {
        store
            .operations()
            .save_fingerprint(STAMP, if due == now.date_naive() { "" } else { &key })?;
    }
    if !settings.enabled
        || store.operations().has_fingerprint(STAMP, &key)?
        || store.operations().has_fingerprint(STAMP, &next)?
    {
        return Ok(());
    }
    let mut waiting = Vec::new();
    for recipient in context.config.recipients().into_iter().filter(|it| it.bulletin) {
        let address = &recipient.address;
        if !store.outbox().was_queued(&key, address)?
            && !store.outbox().was_queued(&next, address)?
        {
            waiting.push(recipient);
        }
    }
    if waiting.is_empty() {
        return Ok(());
    }
    let reporters = Reporters::new(store, &context.config, now);
    let sources = cycle.source_states()?;
    let previous = store.reports().bulletin_before(&key)?.unwrap_or(now - TimeDelta::weeks(1));
    let (troubles, mut problems) = (cycle.survey()?.found, Vec::new());
    waiting.sort_by(|a, b| (&a.areas, &a.language).cmp(&(&b.areas, &b.language)));
    for alike in waiting.chunk_by(|a, b| a.areas == b.areas && a.language == b.language) {
        let reporter = reporters.of(alike[0].language.as_ref())?;
        let queued =
            reporter.bulletin_email(&alike[0], &sources, &troubles, previous).and_then(|email| {
                alike.iter().try_for_each(|recipient| {
                    queue::enqueue(context, store, &key, &recipient.address, &email).map(drop)
                })
            });
        problems.extend(queued.err().map(|error| format!("for {}: {error:#}", alike[0].address)));
    }
    problems.extend(reporters.check_whole().err().map(|error| error.to_string()));
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}
