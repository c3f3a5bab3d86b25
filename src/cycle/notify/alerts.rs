//! Lays the stored estimates before the rules, records the decisions, and queues the messages.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result, ensure};

use super::queue;
use crate::alerts::{Country, Episode, Evidence, Judge, Notification};
use crate::config::{Config, Recipient};
use crate::cycle::estimate::{nowcast, refit};
use crate::cycle::{Context, Cycle};
use crate::domain::{Area, Fingerprint, Grain, Measure, SourceId, WeekSpan};
use crate::report::Reporter;
use crate::store::{EpisodeId, SeriesId, Store, StoredSeries};

/// Raised when a change to the code changes decisions.
const VERSION: u32 = 1;
const STAGE: &str = "alerts";

/// One country, judged.
struct JudgedCountry {
    evidence: Country,
    /// Of the episodes that were stored before; new ones follow them.
    ids: Vec<EpisodeId>,
    episodes: Vec<Episode>,
    notifications: Vec<Notification>,
}

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let Cycle { context, store, .. } = *cycle;
    let (config, today) = (&context.config, context.clock.today());
    let (rules, recipients) = (config.alerts.rules(), config.recipients());
    let silences = store.silences(today)?;
    let judge = Judge {
        settings: &config.alerts,
        rules: &rules,
        recipients: &recipients,
        silences: &silences,
        today,
        not_before: None,
    };
    let fingerprint = fingerprint(store, config, &judge)?;
    if store.has_fingerprint(STAGE, &fingerprint)? {
        return Ok(());
    }
    let mut countries = BTreeMap::<Area, Vec<StoredSeries>>::new();
    for series in store.series(None, Measure::Deaths, Grain::Week)? {
        countries.entry(series.key.stratum.area.country()).or_default().push(series);
    }
    warn_of_unknown_areas(&judge, &countries);
    let headlines = store.headlines()?.into_iter().map(|it| (it.area, it.source)).collect();
    let loader = EvidenceLoader { store, config, judge: &judge, headlines };
    let (mut judged, mut problems) = (Vec::new(), Vec::new());
    for (country, series) in &countries {
        match loader.judge_country(country, series) {
            Ok(judged_country) => judged.extend(judged_country),
            Err(error) => problems.push(format!("{}: {error:#}", country.name())),
        }
    }
    // Decisions and their messages are kept together or not at all, so none is lost or repeated.
    store.transaction(|| {
        problems.extend(record(context, store, &judge, &mut judged)?);
        if problems.is_empty() { store.save_fingerprint(STAGE, &fingerprint) } else { Ok(()) }
    })?;
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

/// Of everything that a decision depends on.
fn fingerprint(store: &Store, config: &Config, judge: &Judge<'_>) -> Result<String> {
    let mut fingerprint = Fingerprint::default().with(&(VERSION, judge));
    for pipeline in &config.pipelines {
        fingerprint =
            fingerprint.with(&(&pipeline.watch, pipeline.priority, pipeline.provisional_weeks));
        for stage in [refit::stage_name(&pipeline.name), nowcast::stage_name(&pipeline.name)] {
            fingerprint = fingerprint.with(&store.fingerprint_of(&stage)?);
        }
    }
    Ok(fingerprint.finish())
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

struct EvidenceLoader<'a> {
    store: &'a Store,
    config: &'a Config,
    judge: &'a Judge<'a>,
    headlines: BTreeMap<Area, SourceId>,
}

impl EvidenceLoader<'_> {
    /// `None` if the country has neither recent weeks nor an episode to follow.
    fn judge_country(
        &self,
        country: &Area,
        stored: &[StoredSeries],
    ) -> Result<Option<JudgedCountry>> {
        let Self { store, config, judge, .. } = *self;
        let (ids, mut episodes): (Vec<_>, Vec<_>) =
            store.episodes_during(country, judge.memory())?.into_iter().unzip();
        let fresh = |it: &StoredSeries| {
            judge.is_recent(it.week_end.last_day(it.last.week()).min(judge.today))
        };
        if episodes.is_empty() && !stored.iter().any(fresh) {
            return Ok(None);
        }
        let mut evidence = Country { area: country.clone(), series: Vec::new() };
        for StoredSeries { id, key, week_end, .. } in stored {
            let headline = self.headlines.get(&key.stratum.area) == Some(&key.source);
            let watched = config.pipeline(&key.source).is_ok_and(|it| it.watches(key));
            let mut series = Evidence::new(key.clone(), *week_end, headline, watched);
            if judge.needs(&series, &episodes) {
                let span = judge.weeks_needed(&series, &episodes);
                self.load(*id, span, &mut series).with_context(|| key.to_string())?;
                evidence.series.push(series);
            }
        }
        if let Some((series, model)) = judge.blind_spot(&evidence) {
            tracing::warn!(
                "{series} can raise no alert, because {model} gives no result for its newest week: \
                 the view `fits` says why, or its pipeline does not fit that model"
            );
        }
        let notifications = judge.decide(&evidence, &mut episodes);
        Ok(Some(JudgedCountry { evidence, ids, episodes, notifications }))
    }

    fn load(&self, id: SeriesId, span: WeekSpan, series: &mut Evidence) -> Result<()> {
        series.counts = self.store.counts_to_judge(id, span)?;
        series.estimates = self.store.estimates_to_judge(id, span)?;
        // Stored Z-scores are those of the raw counts. A corrected one needs the distribution.
        let corrected = series.counts.iter().filter(|(_, it)| it.nowcast.is_some());
        let corrected: Vec<_> = corrected.map(|(week, _)| *week).collect();
        let ends = [corrected.first(), corrected.last()];
        let mut one_of_each_year: Vec<_> = ends.into_iter().flatten().collect();
        one_of_each_year.dedup_by_key(|week| week.year());
        for (model, estimates) in &mut series.estimates {
            for week in &one_of_each_year {
                let forecast = self.store.forecast_for(id, model, **week)?.unwrap_or_default();
                for forecast in forecast.weeks {
                    estimates
                        .entry(forecast.week)
                        .and_modify(|it| it.predictive = forecast.predictive);
                }
            }
        }
        Ok(())
    }
}

/// Returns why any recipient could not be written to. They are then not on record as told.
fn record(
    context: &Context,
    store: &Store,
    judge: &Judge<'_>,
    judged: &mut [JudgedCountry],
) -> Result<Vec<String>> {
    let now = context.clock.now();
    for JudgedCountry { evidence, ids, episodes, .. } in judged.iter_mut() {
        let known = ids.iter().copied().map(Some).chain(std::iter::repeat(None));
        let saved = known.zip(&*episodes).map(|(id, it)| store.save_episode(id, it, evidence, now));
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
                    let last = episodes[*episode].last_notified.get(recipient);
                    number =
                        store.record_notification(ids[*episode], recipient, news, last, now)?;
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
    Ok(problems)
}
