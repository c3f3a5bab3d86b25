//! Areas that can raise no alert, although their source may be well.

use std::collections::HashMap;

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use super::regions::Regions;
use super::sources::was_asked_since;
use super::unseen::{SUSPECT_WEEKS, UnseenWeeks};
use super::{Survey, due_if, key_of_series, months, start_of};
use crate::config::Pipeline;
use crate::cycle::SourceHealth;
use crate::cycle::docket::Docket;
use crate::domain::{Area, Grain, Measure, Rhythm, SeriesKey, WeekSpan};
use crate::series::KnownSeries;
use crate::store::{Models, OpenAlert, StoredSeries, Trouble, TroubleKey, TroubleKind};

/// An area that had been overdue for this long when Graunt first saw it is history.
const HISTORY: TimeDelta = TimeDelta::weeks(26);
/// An area may report in batches of up to a quarter, whatever its source's rhythm.
const LONGEST_BATCH_WEEKS: u16 = 13;

/// A series that some rule chooses, and the models of those rules.
struct WatchedSeries<'a> {
    series: StoredSeries,
    /// Its days, if its source is reckoned by them.
    daily: Option<&'a StoredSeries>,
    /// The open episodes that its area leads.
    episodes: &'a [OpenAlert],
    models: Vec<&'a str>,
    /// Set for a region that shares its entries with the others of this whole.
    whole: Option<SeriesKey>,
    pipeline: &'a Pipeline,
    health: &'a SourceHealth,
}

pub(super) fn survey(
    survey: &mut Survey<'_>,
    docket: &Docket<'_>,
    sources: &[SourceHealth],
) -> Result<()> {
    let (config, store) = (&survey.context.config, survey.store);
    let (judge, mut episodes) = (docket.judge(), HashMap::<Area, Vec<_>>::new());
    let (rules, silences) = (judge.rules, judge.silences);
    for episode in store.operations().open_alerts()? {
        episodes.entry(episode.area.clone()).or_default().push(episode);
    }
    let unseen = UnseenWeeks::since(store, judge.oldest_news())?;
    for health in sources {
        let pipeline = config.pipeline(&health.source)?;
        if pipeline.has_ended() || !pipeline.enabled {
            continue;
        }
        months::survey(survey, &judge, pipeline, health)?;
        let suspect = store.figures().areas_ending_suspect(&health.source, SUSPECT_WEEKS)?;
        let mut all = store.figures().series(Some(&health.source), Measure::Deaths, Grain::Week)?;
        let mut regions = Regions::among(&all, pipeline, &judge);
        let ends: HashMap<_, _> = all.iter().map(|it| (it.key.clone(), it.last)).collect();
        all.sort_by_cached_key(|it| {
            (!it.key.stratum.is_total(), regions.whole_of(&it.key).is_some())
        });
        let daily = match health.days_end_on {
            Some(_) => store.figures().series(Some(&health.source), Measure::Deaths, Grain::Day)?,
            None => Vec::new(),
        };
        let daily: HashMap<_, _> = daily.iter().map(|it| (&it.key, it)).collect();
        for series in all {
            let (key, area) = (&series.key, &series.key.stratum.area);
            let is_headline = docket.headlines.include(key);
            let choosing =
                rules.iter().filter(|it| it.chooses(key, is_headline, pipeline.watches(key)));
            let models: Vec<&str> = choosing.map(|rule| config.alerts.model_of(rule)).collect();
            if models.is_empty() || silences.iter().any(|it| it.mutes(key, survey.now.date_naive()))
            {
                continue;
            }
            let is_suspect = key.stratum.is_total() && suspect.contains(area);
            let (daily, episodes) = (daily.get(key).copied(), episodes.get(area));
            let episodes = episodes.map_or(&[][..], Vec::as_slice);
            let (whole, area) = (regions.whole_of(key).cloned(), area.clone());
            if let Some(whole) = &whole {
                // Most regions are plainly as well as their whole, and need no closer look.
                let week = series.last.week();
                let is_in_step = series.last >= ends[whole] && !is_suspect && !unseen.has(key);
                let shares = store.figures().shares(series.id, WeekSpan::ending(week, 1))?;
                if regions.is_retired(&area) || (is_in_step && shares.in_week(week).is_some()) {
                    survey
                        .watched
                        .extend(survey.watched.contains(&whole.stratum.area).then_some(area));
                    continue;
                }
            }
            let watched =
                WatchedSeries { series, daily, episodes, models, whole, pipeline, health };
            for trouble in watched.examine(survey, is_suspect, &unseen)? {
                match watched.whole {
                    Some(_) => regions.note(&area, trouble),
                    None => survey.add(trouble),
                }
            }
        }
        regions.add_to(survey);
    }
    Ok(())
}

impl WatchedSeries<'_> {
    fn examine(
        &self,
        survey: &mut Survey<'_>,
        is_suspect: bool,
        unseen: &UnseenWeeks,
    ) -> Result<Vec<Trouble>> {
        let mut troubles = Vec::new();
        let (today, week) = (survey.now.date_naive(), self.series.last.week());
        let (source, area) = (&self.health.source, &self.series.key.stratum.area);
        let source_is_late = self.health.late_from.is_some_and(|day| today >= day);
        let mut overdue_from = self.overdue_from(survey)?.filter(|day| today >= *day);
        let mut cause = format!("its figures end in {week}, on {}", self.newest_day());
        if let Some((last, day)) = self.days_overdue_from(survey)?.filter(|(_, day)| today >= *day)
        {
            (overdue_from, cause) = (Some(day), format!("its days end on {last}"));
        }
        if let Some(day) = overdue_from {
            if let Some(episode) = self.episodes.iter().find(|it| self.holds_open(it)) {
                let id = episode.episode_id.0;
                cause += &format!(
                    "; episode {id} stays open until they go on, or `graunt close {id} --reason TEXT`"
                );
            } else if self.health.newest_day > Some(self.newest_day())
                && self.is_history(survey, day)?
            {
                return Ok(troubles);
            }
        }
        survey.relied_on.insert(source.clone());
        survey.watched.insert(area.clone());
        if let Some(day) = overdue_from
            && let Some(trouble) =
                self.trouble(survey, TroubleKind::Stopped, cause, !source_is_late)
        {
            let telling = due_if(was_asked_since(survey, self.health, day));
            troubles.push(Trouble { since: start_of(day), telling, ..trouble });
        }
        if is_suspect {
            let cause = "its newest weeks are far too low to be judged".to_owned();
            troubles.extend(self.trouble(survey, TroubleKind::Suspect, cause, true));
        }
        for found in unseen.findings(survey, &self.series, self.pipeline)? {
            let trouble = self.trouble(survey, found.kind, found.cause, true);
            let telling = due_if(found.is_worth_a_message);
            troubles.extend(trouble.map(|it| Trouble { telling, ..it }));
        }
        if let Some(cause) = self.why_unjudged(survey)? {
            // A week that has not ended is judged once it has.
            let may_begin = overdue_from.is_none() && self.newest_day() <= today;
            troubles.extend(self.trouble(survey, TroubleKind::Unjudged, cause, may_begin));
        }
        Ok(troubles)
    }

    /// Whether an episode waits for this series' next weeks.
    fn holds_open(&self, episode: &OpenAlert) -> bool {
        let stratum = &self.series.key.stratum;
        let leads = episode.sex == stratum.sex && episode.age == stratum.age;
        stratum.is_total() || leads
    }

    /// `None` if it is new and a wider trouble accounts for it, as an area's does for its age bands.
    fn trouble(
        &self,
        survey: &Survey<'_>,
        kind: TroubleKind,
        cause: String,
        may_begin: bool,
    ) -> Option<Trouble> {
        let shared = self.whole.as_ref().map(|whole| Regions::key(kind, whole));
        let key = shared.unwrap_or_else(|| key_of_series(kind, &self.series.key));
        let whole = TroubleKey { part: String::new(), ..key.clone() };
        let is_new_and_own = may_begin && !survey.listed.contains(&whole);
        (is_new_and_own || survey.was_known(&key)).then(|| survey.trouble(key, cause))
    }

    fn newest_day(&self) -> NaiveDate {
        self.series.week_end.last_day(self.series.last.week())
    }

    /// When it counts as stopped. One that trails its source is judged by its own releases: their
    /// size says how long the next may take.
    fn overdue_from(&self, survey: &Survey<'_>) -> Result<Option<NaiveDate>> {
        let Pipeline { delay_days, release_every_days, .. } = *self.pipeline;
        let late_from = |every_days, day| Rhythm::Regular { delay_days, every_days }.late_from(day);
        // Days that come daily still make a week only once in seven.
        let least_days = if self.health.days_end_on.is_some() { 7 } else { 0 };
        let earliest = late_from(release_every_days.max(least_days), self.newest_day());
        if earliest > Some(survey.now.date_naive()) {
            return Ok(earliest);
        }
        Ok(match self.last_batch(&self.arrivals(survey)?) {
            Some((weeks, as_if_on_time)) => {
                let weeks = weeks.min(LONGEST_BATCH_WEEKS);
                late_from(release_every_days.max(7 * weeks), as_if_on_time.max(self.newest_day()))
            }
            None => {
                let current_days = survey.context.config.alerts.current_days(self.pipeline);
                let trails = self.health.newest_day > Some(self.newest_day());
                let is_old_from = self.newest_day() + TimeDelta::days(current_days + 1);
                earliest.max(trails.then_some(is_old_from))
            }
        })
    }

    /// Its last day, and when it counts as stopped, if it has been seen to come every few days.
    fn days_overdue_from(&self, survey: &Survey<'_>) -> Result<Option<(NaiveDate, NaiveDate)>> {
        let Pipeline { delay_days, release_every_days, .. } = *self.pipeline;
        let Some(daily) = self.daily else { return Ok(None) };
        let last = daily.last.first_day();
        let arrivals =
            survey.store.operations().arrival_days(daily.id, last - TimeDelta::weeks(3), last)?;
        let batch = self.last_batch(&arrivals).filter(|(days, _)| *days < 7);
        Ok(batch.filter(|_| last >= self.newest_day()).and_then(|(days, as_if_on_time)| {
            let rhythm = Rhythm::Daily { delay_days, every_days: release_every_days.max(days) };
            Some((last, rhythm.late_from(as_if_on_time.max(last))?))
        }))
    }

    /// How many periods come at a time, and where the last batch would have ended had it been on time.
    fn last_batch(&self, arrivals: &[NaiveDate]) -> Option<(u16, NaiveDate)> {
        let mut batches = arrivals.chunk_by(|a, b| a == b);
        let (last, before) = batches.next().zip(batches.next())?;
        // The shorter of two, since one may be Graunt's catching up after downtime.
        let size = last.len().min(before.len()) as u16;
        Some((size, last[0] - TimeDelta::days(self.pipeline.delay_days.into())))
    }

    fn arrivals(&self, survey: &Survey<'_>) -> Result<Vec<NaiveDate>> {
        let last = self.series.last.week();
        survey.store.operations().arrival_days(
            self.series.id,
            last - 2 * i32::from(LONGEST_BATCH_WEEKS),
            last,
        )
    }

    fn is_history(&self, survey: &Survey<'_>, overdue_from: NaiveDate) -> Result<bool> {
        let installed = survey.store.operations().watched_since(&self.health.source)?;
        let first_seen = installed.max(self.arrivals(survey)?.first().copied());
        Ok(first_seen.is_some_and(|day| day - overdue_from > HISTORY))
    }

    /// A pipeline with `fit = []` is there to collect figures, and asks for no judgement.
    fn why_unjudged(&self, survey: &Survey<'_>) -> Result<Option<String>> {
        let (store, id) = (survey.store, self.series.id);
        let newest =
            store.operations().newest_sound_week(id)?.filter(|_| !self.pipeline.fit.is_empty());
        let Some(week) = newest else { return Ok(None) };
        let StoredSeries { key, week_end, .. } = &self.series;
        let settings = &survey.context.config.alerts;
        let mut known = KnownSeries::new(key.clone(), *week_end, Some(self.pipeline), settings);
        store.figures().fill_series(
            &mut known,
            id,
            WeekSpan { first: week, last: week },
            Models::All,
        )?;
        if self.models.iter().any(|model| known.expectation(model, week).is_some()) {
            return Ok(None);
        }
        let refusals = store.reports().model_refusals(&self.series.key, week)?;
        Ok(Some(match refusals.iter().find(|(model, _)| self.models.contains(&model.as_str())) {
            Some((model, reason)) => format!("{model} gives no result for {week}: {reason}"),
            None => format!("{} has not been fitted for {week}", self.models[0]),
        }))
    }
}
