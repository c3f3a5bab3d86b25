//! Lays the stored estimates before the rules, records the decisions, and queues the messages.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use super::queue;
use crate::alerts::notice::Notice;
use crate::alerts::{CountryEvidence, Episode, Judge, Notification};
use crate::config::Recipient;
use crate::cycle::docket::Docket;
use crate::cycle::judging::Judging;
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Context, Cycle, Outcome, StageId, monthly};
use crate::domain::{Area, CalendarPeriod, Grain, Month, Week};
use crate::mail::Email;
use crate::report::{Reporter, Reporters};
use crate::store::Dataset::*;
use crate::store::{EpisodeId, Store};

/// Until it has succeeded, the bulletin and the site call no area calm.
pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits, Silences, Closures])
    .consults(&[Conditions, Causes, Peaks, Years, Operations])
    .follows(&[Outside::Date])
    .writes(&[Episodes]);

/// One country, judged.
struct JudgedCountry<P: CalendarPeriod = Week> {
    evidence: CountryEvidence<P>,
    /// Of the episodes that were stored before; new ones follow them.
    ids: Vec<EpisodeId>,
    episodes: Vec<Episode<P>>,
    notifications: Vec<Notification<P>>,
}

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    store.alerting().rehome_episodes(context.clock.now())?;
    let docket = Docket::draw_up(context, store)?;
    let judge = docket.judge();
    let mut countries: BTreeSet<Area> = docket.countries.keys().cloned().collect();
    warn_of_unknown_areas(&judge, &countries);
    countries.extend(store.alerting().countries_with_episodes(Grain::Week)?);
    let watches = store.alerting().watch_sources(judge.today)?;
    let judging = Judging { judge: &judge, headlines: &docket.headlines, watches: &watches };
    let (mut judged, mut problems) = (Vec::new(), Vec::new());
    for country in &countries {
        match judge_country(store, &docket, &judging, country) {
            Ok(judged_country) => judged.extend(judged_country),
            Err(error) => problems.push(format!("{}: {error:#}", country.name())),
        }
    }
    let mut monthly = judge_months(context, store, &judge).unwrap_or_else(|error| {
        problems.push(format!("the monthly series: {error:#}"));
        Vec::new()
    });
    // Decisions and their messages are kept together or not at all, so none is lost or repeated.
    let outcome = &mut cycle.outcome;
    problems.extend(store.transaction(|| {
        let mut unwritten = record(context, store, &judge, &mut judged, outcome, |it, notice| {
            it.alert_email(notice)
        })?;
        unwritten.extend(record(context, store, &judge, &mut monthly, outcome, |it, notice| {
            it.monthly_alert_email(notice)
        })?);
        store.alerting().add_up_episodes(&context.config, judge.today)?;
        // Otherwise a week would be on record as told before its message exists.
        if unwritten.is_empty() {
            judged.iter().try_for_each(|it| record_outcomes(context, store, &judge, it))?;
        }
        Ok(unwritten)
    })?);
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

/// The configuration cannot know what a user's own source calls its areas, but the store does.
fn warn_of_unknown_areas(judge: &Judge<'_>, stored: &BTreeSet<Area>) {
    let of_rules = judge.rules.iter().flat_map(|it| &it.series).flat_map(|it| &it.areas);
    let named = of_rules.chain(judge.recipients.iter().flat_map(|it| &it.areas));
    let named: BTreeSet<Area> = named.flat_map(Area::meanings).collect();
    for area in
        named.into_iter().filter(|it| !it.country().is_known() && !stored.contains(&it.country()))
    {
        tracing::warn!(
            "an alert rule or a recipient names the area \"{area}\", which no source has"
        );
    }
}

/// `None` if the country has neither weeks that could be news nor an episode to follow.
fn judge_country(
    store: &Store,
    docket: &Docket<'_>,
    judging: &Judging<'_>,
    country: &Area,
) -> Result<Option<JudgedCountry>> {
    let (judge, memory) = (judging.judge, judging.judge.memory());
    let (ids, mut episodes): (Vec<_>, Vec<_>) =
        store.alerting().episodes_during(country, memory)?.into_iter().unzip();
    if episodes.is_empty()
        && docket.series_of(country).iter().all(|it| it.last.week() < memory.first)
    {
        return Ok(None);
    }
    let mut series = docket.loaders(store, country);
    let (evidence, notifications) = judging.country(country, &mut series, &mut episodes)?;
    if let Some((series, model)) = judge.blind_spot(&evidence) {
        tracing::warn!(
            "{series} can raise no alert, because {model} gives no result for its newest week: \
             the view `fits` or `suspect_counts` says why, or its pipeline does not fit that model"
        );
    }
    Ok(Some(JudgedCountry { evidence, ids, episodes, notifications }))
}

fn judge_months(
    context: &Context,
    store: &Store,
    judge: &Judge<'_>,
) -> Result<Vec<JudgedCountry<Month>>> {
    let mut series = Vec::new();
    for pipeline in &context.config.pipelines {
        series.extend(monthly::stored(store, &context.config, judge, pipeline)?);
    }
    let decide = |evidence: CountryEvidence<Month>| {
        let stored = store.alerting().episodes_during(&evidence.area, judge.memory().covering())?;
        let (ids, mut episodes): (Vec<_>, Vec<_>) = stored.into_iter().unzip();
        let notifications = judge.decide(&evidence, &mut episodes);
        Ok(JudgedCountry { evidence, ids, episodes, notifications })
    };
    monthly::by_country(series).into_iter().map(decide).collect()
}

fn record_outcomes(
    context: &Context,
    store: &Store,
    judge: &Judge<'_>,
    JudgedCountry { evidence, episodes, .. }: &JudgedCountry,
) -> Result<()> {
    let first = judge.oldest_news();
    let earlier = store.alerting().judgements_since(&evidence.area, first)?;
    let kept = judge.judgements_to_keep(evidence, episodes, &earlier);
    store.alerting().replace_judgements(&evidence.area, first, &earlier, &kept, context.clock.now())
}

/// Returns why any recipient could not be written to. They are then not on record as told.
fn record<P: CalendarPeriod>(
    context: &Context,
    store: &Store,
    judge: &Judge<'_>,
    judged: &mut [JudgedCountry<P>],
    outcome: &mut Outcome,
    write: impl Fn(&Reporter<'_>, &Notice<P>) -> Result<Email>,
) -> Result<Vec<String>> {
    let now = context.clock.now();
    for JudgedCountry { evidence, ids, episodes, .. } in judged.iter_mut() {
        let known = ids.iter().copied().map(Some).chain(std::iter::repeat(None));
        let saved = known
            .zip(&*episodes)
            .map(|(id, it)| store.alerting().save_episode(id, it, evidence, now));
        *ids = saved.collect::<Result<_>>()?;
    }
    let notices = judge.notices(judged.iter().flat_map(|it| &it.notifications));
    let mut problems = Vec::new();
    if notices.is_empty() {
        return Ok(problems);
    }
    let reporters = Reporters::new(store, &context.config, now);
    for Recipient { address, language, .. } in judge.recipients {
        let recipient = address.as_str();
        let Some(notice) = notices.iter().find(|it| it.recipient == recipient) else { continue };
        let queue = || {
            let mut number = 0;
            for JudgedCountry { ids, episodes, notifications, .. } in judged.iter() {
                for Notification { episode, news, .. } in
                    notifications.iter().filter(|it| it.recipient == recipient)
                {
                    let last = episodes[*episode].last_notified.get(address.lower_case());
                    number = store.alerting().record_notification(
                        ids[*episode],
                        recipient,
                        news,
                        last,
                        now,
                    )?;
                }
            }
            let email = write(&*reporters.of(language.as_ref())?, notice)?;
            queue::enqueue(
                context,
                store,
                &format!("alert-{}-{number}", judge.today),
                address,
                &email,
            )
        };
        let failure = store.transaction(queue).err();
        problems.extend(failure.map(|error| format!("the alert for {recipient}: {error:#}")));
    }
    // The alerts are queued, so this is no failure of judging, and leaves nobody blind.
    if let Err(error) = reporters.check_whole() {
        outcome.fail_stage(StageId::WordingAlerts, None, &error);
    }
    Ok(problems)
}
