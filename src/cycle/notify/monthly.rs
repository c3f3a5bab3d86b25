//! Judges the monthly series, and queues a message for each recipient who has news of them.

use anyhow::{Context as _, Result};

use super::queue;
use crate::alerts::{Judge, MonthlyEvidence};
use crate::config::Recipient;
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Cycle, monthly};
use crate::report::Reporter;
use crate::store::Dataset::*;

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
    let reporter = Reporter::new(store, config, context.clock.now())?;
    let told = recipients.iter().map(|recipient| {
        // What was told and its message are kept together or not at all.
        let queued = store.transaction(|| tell(cycle, &judge, &reporter, recipient, &all));
        queued.with_context(|| format!("the monthly alerts of {}", recipient.address))
    });
    told.collect::<Vec<_>>().into_iter().chain([reporter.check_whole()]).collect()
}

fn tell(
    &Cycle { context, store, .. }: &Cycle<'_>,
    judge: &Judge<'_>,
    reporter: &Reporter<'_>,
    recipient: &Recipient,
    all: &[MonthlyEvidence],
) -> Result<()> {
    let (address, mut news) = (&recipient.address, Vec::new());
    for series in all {
        let before = store.alerting().monthly_episodes(address, &series.known.key)?;
        let mut episodes = before.clone();
        let own = judge.monthly_news(series, recipient, &mut episodes);
        news.extend(own.into_iter().map(|it| (&series.known, it)));
        if episodes != before {
            store.alerting().save_monthly_episodes(address, &series.known.key, &episodes)?;
        }
    }
    if news.is_empty() {
        return Ok(());
    }
    // The same news can come again after a withdrawal, so the key counts the messages ever queued.
    let key = format!("monthly/{}/{}", store.outbox().messages_queued()?, judge.today);
    queue::enqueue(context, store, &key, address, &reporter.monthly_email(news)?).map(drop)
}
