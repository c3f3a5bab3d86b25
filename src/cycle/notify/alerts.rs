//! Lays the stored estimates before the rules, records the decisions, and queues the messages.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result, ensure};

use super::queue;
use crate::alerts::{Country, Episode, Evidence, Judge, Told};
use crate::config::{Config, Recipient};
use crate::cycle::estimate::{nowcast, refit};
use crate::cycle::{Context, Cycle};
use crate::domain::{Area, Digest, Grain, Measure, SourceId, WeekSpan};
use crate::report::Reporter;
use crate::store::{EpisodeId, SeriesId, Store, StoredSeries};

/// Raised when a change to the code changes decisions.
const VERSION: u32 = 1;
const STAGE: &str = "alerts";

/// One country, judged.
struct Case {
    evidence: Country,
    /// Of the episodes that were stored before; new ones follow them.
    ids: Vec<EpisodeId>,
    episodes: Vec<Episode>,
    told: Vec<Told>,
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
    let digest = digest(store, config, &judge)?;
    if store.is_stamped(STAGE, &digest)? {
        return Ok(());
    }
    let mut countries = BTreeMap::<Area, Vec<StoredSeries>>::new();
    for series in store.series(None, Measure::Deaths, Grain::Week)? {
        countries.entry(series.key.stratum.area.country()).or_default().push(series);
    }
    warn_of_unknown_areas(&judge, &countries);
    let headlines = store.headlines()?.into_iter().map(|it| (it.area, it.source)).collect();
    let docket = Docket { store, config, judge: &judge, headlines };
    let (mut cases, mut problems) = (Vec::new(), Vec::new());
    for (country, series) in &countries {
        match docket.hear(country, series) {
            Ok(case) => cases.extend(case),
            Err(error) => problems.push(format!("{}: {error:#}", country.name())),
        }
    }
    // Decisions and their messages are kept together or not at all, so none is lost or repeated.
    store.transaction(|| {
        problems.extend(record(context, store, &judge, &mut cases)?);
        if problems.is_empty() { store.stamp(STAGE, &digest) } else { Ok(()) }
    })?;
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

/// Of everything that a decision depends on.
fn digest(store: &Store, config: &Config, judge: &Judge<'_>) -> Result<String> {
    let mut digest = Digest::default().with(&(VERSION, judge));
    for pipeline in &config.pipelines {
        digest = digest.with(&(&pipeline.watch, pipeline.priority, pipeline.provisional_weeks));
        for stage in [refit::stage_name(pipeline), nowcast::stage_name(pipeline)] {
            digest = digest.with(&store.stamp_of(&stage)?);
        }
    }
    Ok(digest.finish())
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

struct Docket<'a> {
    store: &'a Store,
    config: &'a Config,
    judge: &'a Judge<'a>,
    headlines: BTreeMap<Area, SourceId>,
}

impl Docket<'_> {
    /// `None` if the country has neither recent weeks nor an episode to follow.
    fn hear(&self, country: &Area, stored: &[StoredSeries]) -> Result<Option<Case>> {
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
        let told = judge.decide(&evidence, &mut episodes);
        Ok(Some(Case { evidence, ids, episodes, told }))
    }

    fn load(&self, id: SeriesId, span: WeekSpan, series: &mut Evidence) -> Result<()> {
        series.counts = self.store.counts_to_judge(id, span)?;
        series.estimates = self.store.estimates_to_judge(id, span)?;
        // Stored Z-scores are those of the raw counts. A corrected one needs the distribution.
        let corrected = series.counts.iter().filter(|(_, it)| it.correction.is_some());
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
    cases: &mut [Case],
) -> Result<Vec<String>> {
    let now = context.clock.now();
    for Case { evidence, ids, episodes, .. } in cases.iter_mut() {
        let known = ids.iter().copied().map(Some).chain(std::iter::repeat(None));
        let saved = known.zip(&*episodes).map(|(id, it)| store.save_episode(id, it, evidence, now));
        *ids = saved.collect::<Result<_>>()?;
    }
    let notices = judge.notices(cases.iter().flat_map(|it| &it.told));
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
            for Case { ids, episodes, told, .. } in cases.iter() {
                for Told { episode, news, .. } in told.iter().filter(|it| it.recipient == recipient)
                {
                    let belief = episodes[*episode].beliefs.get(recipient);
                    number = store.record_telling(ids[*episode], recipient, news, belief, now)?;
                }
            }
            let letter = reporter.alert_letter(notice)?;
            queue::enqueue(
                context,
                store,
                &format!("alert-{}-{number}", judge.today),
                address,
                &letter,
            )
        };
        let failure = store.transaction(queue).err();
        problems.extend(failure.map(|error| format!("the alert for {recipient}: {error:#}")));
    }
    Ok(problems)
}
