//! Queues an outlook for each recipient who has not yet heard of a spell, or whose outlook no
//! longer holds.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};

use super::queue;
use crate::alerts::outlook::{NEWS_FOR, Outlook, Prospect, Revision};
use crate::config::{Pipeline, Recipient};
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Context, Cycle};
use crate::domain::{SeriesKey, Week};
use crate::models::attribution::SERIOUS_RISE_PERCENT;
use crate::report::{Reporter, Reporters};
use crate::store::Dataset::*;
use crate::store::Store;

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[
        Deaths,
        Releases,
        Conditions,
        Headlines,
        Links,
        LateReports,
        Suspects,
        Fits,
        Causes,
        Silences,
    ])
    .consults(&[Years, Episodes, Operations])
    .follows(&[Outside::Date])
    .writes(&[Outlooks]);

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (config, today) = (&context.config, context.clock.today());
    let silences = store.alerting().silences(today)?;
    let is_watched = |key: &SeriesKey| {
        let watches = |it: &Pipeline| it.name == key.source && !it.frozen && it.watches(key);
        config.pipelines.iter().any(watches) && !silences.iter().any(|it| it.mutes(key, today))
    };
    let oldest = Week::containing(today - NEWS_FOR) - 1;
    let mut rising = store.alerting().totals_with_prospects(SERIOUS_RISE_PERCENT, oldest)?;
    rising.retain(is_watched);
    if rising.is_empty() {
        return Ok(());
    }
    let reporters = Reporters::new(store, config, context.clock.now());
    let reporter = reporters.of(None)?;
    let prospects =
        rising.into_iter().filter_map(|key| prospect(store, &reporter, key).transpose());
    let prospects: Vec<Prospect> = prospects.collect::<Result<_>>()?;
    let warn = |recipient: &Recipient| {
        let reporter = reporters.of(recipient.language.as_ref())?;
        // What was told and its message are kept together or not at all.
        let queued = store.transaction(|| tell(context, store, &reporter, recipient, &prospects));
        queued.with_context(|| format!("the outlook for {}", recipient.address))
    };
    let outcomes: Vec<_> = config.recipients().iter().filter(|it| it.outlooks).map(warn).collect();
    outcomes.into_iter().chain([reporters.check_whole()]).collect()
}

fn prospect(store: &Store, reporter: &Reporter<'_>, key: SeriesKey) -> Result<Option<Prospect>> {
    let Some((counted, week_end)) = reporter.newest_week_told(&key)? else { return Ok(None) };
    let forecast_on = store.figures().forecast_released(&key)?;
    Ok(Some(Prospect {
        weeks: store.results().causes(&key)?,
        series: key,
        week_end,
        counted,
        forecast_on,
    }))
}

fn tell(
    context: &Context,
    store: &Store,
    reporter: &Reporter<'_>,
    recipient: &Recipient,
    prospects: &[Prospect],
) -> Result<()> {
    let (address, now) = (&recipient.address, context.clock.now());
    // New spells share one message, and each revision answers the message that it revises.
    let mut messages: BTreeMap<Option<Revision>, Vec<Outlook<'_>>> = BTreeMap::new();
    for prospect in prospects.iter().filter(|it| recipient.follows(&it.series.stratum.area)) {
        let told = store.alerting().warnings(address, &prospect.series.stratum.area)?;
        for outlook in prospect.outlooks(&told, now.date_naive()) {
            messages.entry(outlook.revision).or_default().push(outlook);
        }
    }
    for (revision, outlooks) in messages {
        // Nobody is told the same twice of an area's week, so any one of them names the message.
        let (area, week) = (&outlooks[0].prospect.series.stratum.area, outlooks[0].weeks[0].week);
        let (mut key, mut email) =
            (format!("outlook {area} {week}"), reporter.outlook_email(&outlooks)?);
        if let Some(Revision { first_told, turn }) = revision {
            key = format!("{key} {turn}");
            email.in_reply_to = store.alerting().outlook_message_id(address, first_told)?;
        }
        for outlook in &outlooks {
            store.alerting().record_outlook(address, outlook, now)?;
        }
        queue::enqueue(context, store, &key, address, &email)?;
    }
    Ok(())
}
