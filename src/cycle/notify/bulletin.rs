//! Queues the weekly bulletin when it is due.

use anyhow::{Result, ensure};
use chrono::TimeDelta;

use super::{PUBLISHED, queue};
use crate::cycle::Cycle;
use crate::cycle::stage::{Outside, Stage};
use crate::report::Reporters;

pub const STAGE: Stage = Stage::for_the_whole(update).reads(PUBLISHED).follows(&[Outside::World]);

/// Holds the key of the bulletin that was already past when the database was new.
const STAMP: &str = "bulletin before the first cycle";

/// The keys of the latest bulletin and of the next, unless the `stamp` holds one of them. A new
/// database gets the latest as its stamp, and so waits for the bulletin's day.
pub(super) fn due_keys(cycle: &Cycle<'_>, stamp: &str) -> Result<Option<[String; 2]>> {
    let (settings, now) = (&cycle.context.config.bulletin, cycle.context.clock.now());
    // Only the latest counts, so downtime leaves one to send. The next week's may have gone
    // already, if the day has just been moved to a later one.
    let [key, next] = [0, 1].map(|ahead| format!("bulletin {}", settings.last_week(now) + ahead));
    let stamps = cycle.store.operations();
    if !cycle.store.reports().has_run(stamp)? {
        let is_the_day = settings.last_due(now).date_naive() == now.date_naive();
        stamps.save_fingerprint(stamp, if is_the_day { "" } else { &key })?;
    }
    let is_done = stamps.has_fingerprint(stamp, &key)? || stamps.has_fingerprint(stamp, &next)?;
    Ok((!is_done).then_some([key, next]))
}

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (context, store, now) = (cycle.context, cycle.store, cycle.context.clock.now());
    let Some([key, next]) = due_keys(cycle, STAMP)?.filter(|_| context.config.bulletin.enabled)
    else {
        return Ok(());
    };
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
