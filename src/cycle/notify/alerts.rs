//! Lays the stored estimates before the rules, records the decisions, and queues the messages.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use super::queue;
use crate::alerts::{CountryEvidence, Episode, Evidence, Judge, Notification};
use crate::config::Recipient;
use crate::cycle::judging::{Judging, SeriesLoader};
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Context, Cycle, Outcome, StageId};
use crate::domain::{Area, Grain, Measure, SeriesKey, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::nowcast::{HISTORY_WEEKS, Versions};
use crate::report::Reporter;
use crate::series::Count;
use crate::store::Dataset::*;
use crate::store::{EpisodeId, Models, Store, StoredSeries};

/// Until it has succeeded, the bulletin and the site call no area calm.
pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(&[Deaths, Releases, Headlines, Links, LateReports, Suspects, Fits, Silences, Closures])
    .consults(&[Conditions, Causes, Peaks, Operations])
    .follows(&[Outside::Date])
    .writes(&[Episodes]);

/// One country, judged.
struct JudgedCountry {
    evidence: CountryEvidence,
    /// Of the episodes that were stored before; new ones follow them.
    ids: Vec<EpisodeId>,
    episodes: Vec<Episode>,
    notifications: Vec<Notification>,
}

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (config, today) = (&context.config, context.clock.today());
    let (rules, recipients) = (config.alerts.rules(), config.recipients());
    let silences = store.alerting().silences(today)?;
    let judge = Judge {
        settings: &config.alerts,
        pipelines: &config.pipelines,
        rules: &rules,
        recipients: &recipients,
        silences: &silences,
        today,
        not_before: None,
    };
    let mut countries = BTreeMap::<Area, Vec<StoredSeries>>::new();
    for series in store.figures().series(None, Measure::Deaths, Grain::Week)? {
        countries.entry(series.key.stratum.area.country()).or_default().push(series);
    }
    warn_of_unknown_areas(&judge, &countries);
    for country in store.alerting().countries_with_episodes()? {
        countries.entry(country).or_default();
    }
    let headlines =
        store.figures().headlines()?.into_iter().map(|it| (it.area, it.source)).collect();
    let watches = store.alerting().watch_sources(today)?;
    let judging = Judging { judge: &judge, headlines: &headlines, watches: &watches };
    let (mut judged, mut problems) = (Vec::new(), Vec::new());
    for (country, series) in &countries {
        match judge_country(store, &judging, country, series) {
            Ok(judged_country) => judged.extend(judged_country),
            Err(error) => problems.push(format!("{}: {error:#}", country.name())),
        }
    }
    // Decisions and their messages are kept together or not at all, so none is lost or repeated.
    let outcome = &mut cycle.outcome;
    problems.extend(store.transaction(|| record(context, store, &judge, &mut judged, outcome))?);
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

/// The configuration cannot know what a user's own source calls its areas, but the store does.
fn warn_of_unknown_areas(judge: &Judge<'_>, stored: &BTreeMap<Area, Vec<StoredSeries>>) {
    let of_rules = judge.rules.iter().flat_map(|it| &it.series).flat_map(|it| &it.areas);
    let named: BTreeSet<&Area> =
        of_rules.chain(judge.recipients.iter().flat_map(|it| &it.areas)).collect();
    for area in named.into_iter().filter(|it| !it.country().is_known() && !stored.contains_key(it))
    {
        tracing::warn!(
            "an alert rule or a recipient names the area \"{area}\", which no source has"
        );
    }
}

/// `None` if the country has neither weeks that could be news nor an episode to follow.
fn judge_country(
    store: &Store,
    judging: &Judging<'_>,
    country: &Area,
    stored: &[StoredSeries],
) -> Result<Option<JudgedCountry>> {
    let (judge, memory) = (judging.judge, judging.judge.memory());
    let (ids, mut episodes): (Vec<_>, Vec<_>) =
        store.alerting().episodes_during(country, memory)?.into_iter().unzip();
    if episodes.is_empty() && stored.iter().all(|it| it.last.week() < memory.first) {
        return Ok(None);
    }
    let in_store = |series| InStore { store, series, versions: Versions::default() };
    let mut series: Vec<_> = stored.iter().map(in_store).collect();
    let (evidence, notifications) = judging.country(country, &mut series, &mut episodes)?;
    if let Some((series, model)) = judge.blind_spot(&evidence) {
        tracing::warn!(
            "{series} can raise no alert, because {model} gives no result for its newest week: \
             the view `fits` or `suspect_counts` says why, or its pipeline does not fit that model"
        );
    }
    Ok(Some(JudgedCountry { evidence, ids, episodes, notifications }))
}

struct InStore<'a> {
    store: &'a Store,
    series: &'a StoredSeries,
    versions: Versions,
}

impl SeriesLoader for InStore<'_> {
    fn key(&self) -> &SeriesKey {
        &self.series.key
    }

    fn week_end(&self) -> WeekEnd {
        self.series.week_end
    }

    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions> {
        let (store, id) = (self.store, self.series.id);
        store.figures().fill_series(&mut evidence.known, id, span, Models::All)?;
        store.figures().add_distributions(&mut evidence.known, id)?;
        self.versions = store.figures().versions(id, Some(span.first - HISTORY_WEEKS))?;
        Ok(&self.versions)
    }

    fn day_counts(&self, span: DaySpan) -> Result<BTreeMap<NaiveDate, Count>> {
        match self.store.figures().find_series(self.key(), Measure::Deaths, Grain::Day)? {
            Some(id) => self.store.figures().counts(id, span.first, span.last),
            None => Ok(BTreeMap::new()),
        }
    }
}

/// Returns why any recipient could not be written to. They are then not on record as told.
fn record(
    context: &Context,
    store: &Store,
    judge: &Judge<'_>,
    judged: &mut [JudgedCountry],
    outcome: &mut Outcome,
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
    let reporter = Reporter::new(store, &context.config, now)?;
    for Recipient { address, .. } in judge.recipients {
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
            let email = reporter.alert_email(notice)?;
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
    if let Err(error) = reporter.check_whole() {
        outcome.fail_stage(StageId::WordingAlerts, None, &error);
    }
    Ok(problems)
}
