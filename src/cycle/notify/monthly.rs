//! Judges the monthly series, and queues a message for each recipient who has news of them.

use anyhow::{Context as _, Result};

use super::queue;
use crate::alerts::{Judge, MonthlyEvidence, MonthlyNews};
use crate::config::{EmailAddress, Recipient};
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Cycle, monthly};
use crate::domain::{Level, Month};
use crate::report::Reporter;
use crate::series::KnownSeries;
use crate::store::Dataset::*;
use crate::store::Store;

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits, Silences])
    .consults(&[Episodes, Operations])
    .follows(&[Outside::Date])
    .writes(&[MonthlyEpisodes]);

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (config, today) = (&context.config, context.clock.today());
    let (rules, recipients) = (config.alerts.rules(), config.recipients());
    let judge = Judge {
        settings: &config.alerts,
        pipelines: &config.pipelines,
        rules: &rules,
        recipients: &recipients,
        silences: &store.alerting().silences(today)?,
        today,
        not_before: None,
    };
    let mut all = Vec::new();
    for pipeline in &config.pipelines {
        all.extend(monthly::stored(store, config, &judge, pipeline)?);
    }
    if all.is_empty() {
        return Ok(());
    }
    // The series' own episodes, for the bulletin, the site and the status: a silence mutes only mail.
    let everything =
        Recipient { lowest_level: Level::Watch, ..Recipient::new(EmailAddress::placeholder()) };
    store.transaction(|| {
        follow(store, &Judge { silences: &[], ..judge }, (None, &everything), &all)
    })?;
    let reporter = Reporter::new(store, config, context.clock.now())?;
    let told = recipients.iter().map(|recipient| {
        // What was told and its message are kept together or not at all.
        let queued = store.transaction(|| tell(cycle, &judge, &reporter, recipient, &all));
        queued.with_context(|| format!("the monthly alerts of {}", recipient.address))
    });
    told.collect::<Vec<_>>().into_iter().chain([reporter.check_whole()]).collect()
}

/// Brings the episodes that are kept under an address up to date.
fn follow<'a>(
    store: &Store,
    judge: &Judge<'_>,
    (address, recipient): (Option<&EmailAddress>, &Recipient),
    all: &'a [MonthlyEvidence],
) -> Result<Vec<(&'a KnownSeries<Month>, MonthlyNews)>> {
    let mut news = Vec::new();
    for series in all {
        let before = store.alerting().monthly_episodes(address, &series.known.key)?;
        let mut episodes = before.clone();
        let own = judge.monthly_news(series, recipient, &mut episodes);
        news.extend(own.into_iter().map(|it| (&series.known, it)));
        if episodes != before {
            store.alerting().save_monthly_episodes(address, &series.known.key, &episodes)?;
        }
    }
    Ok(news)
}

fn tell(
    &Cycle { context, store, .. }: &Cycle<'_>,
    judge: &Judge<'_>,
    reporter: &Reporter<'_>,
    recipient: &Recipient,
    all: &[MonthlyEvidence],
) -> Result<()> {
    let address = &recipient.address;
    let news = follow(store, judge, (Some(address), recipient), all)?;
    if news.is_empty() {
        return Ok(());
    }
    // The same news can come again after a withdrawal, so the key counts the messages ever queued.
    let key = format!("monthly/{}/{}", store.outbox().messages_queued()?, judge.today);
    queue::enqueue(context, store, &key, address, &reporter.monthly_email(news)?).map(drop)
}
