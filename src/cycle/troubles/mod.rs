//! The one list of what is wrong, and above all of what should be watched and cannot raise an
//! alert. The status, the endpoints, the bulletin, the views and the operator's mail come from it.

mod ages;
mod areas;
mod countries;
mod mail;
mod months;
mod namesakes;
mod regions;
mod rules;
mod sources;
mod stages;
mod unseen;
mod untold;

use std::collections::BTreeSet;

use anyhow::{Result, anyhow};
use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};

use super::docket::Docket;
use super::{Context, Cycle, SourceHealth};
use crate::config::Pipeline;
use crate::domain::{Area, Freshness, SeriesKey, SourceId, Week};
use crate::store::{Store, StoredSeries, Telling, Trouble, TroubleKey, TroubleKind};

/// The list as it is drawn up.
pub struct Survey<'a> {
    context: &'a Context,
    store: &'a Store,
    now: DateTime<Utc>,
    pub sources: Vec<SourceHealth>,
    /// As the last cycle left them, in the order of their keys.
    pub known: Vec<Trouble>,
    pub found: Vec<Trouble>,
    /// The keys of `found`.
    listed: BTreeSet<TroubleKey>,
    /// Those of `known` that stand for any area or part, as formats before 12 recorded them.
    vague: Vec<Trouble>,
    /// The sources on which alerts depend, and the areas that are meant to be watched.
    relied_on: BTreeSet<SourceId>,
    watched: BTreeSet<Area>,
}

/// Between cycles. The stages are taken to be as the last cycle left them.
pub fn at_present(context: &Context, store: &Store) -> Result<Vec<Trouble>> {
    Ok(Survey::take(context, store, None)?.found)
}

impl Cycle<'_> {
    pub(super) fn survey(&self) -> Result<Survey<'_>> {
        Survey::take(self.context, self.store, Some(self))
    }
}

impl<'a> Survey<'a> {
    fn take(context: &'a Context, store: &'a Store, cycle: Option<&Cycle<'_>>) -> Result<Self> {
        let mut known = store.operations().troubles()?;
        known.sort_by(|a, b| a.key.cmp(&b.key));
        let mut survey = Self {
            context,
            store,
            now: context.clock.now(),
            sources: SourceHealth::of_all(context, store)?,
            vague: known.iter().filter(|it| it.key.part == TroubleKey::ANY_PART).cloned().collect(),
            known,
            found: Vec::new(),
            listed: BTreeSet::new(),
            relied_on: BTreeSet::new(),
            watched: BTreeSet::new(),
        };
        let sources = survey.sources.clone();
        // What spoils a stage may spoil this too, and must still be told.
        let docket = Docket::draw_up(context, store);
        let of_areas = docket.as_ref().map_err(|error| anyhow!("{error:#}")).and_then(|docket| {
            areas::survey(&mut survey, docket, &sources)?;
            namesakes::survey(&mut survey, docket)?;
            rules::survey(&mut survey, docket)?;
            countries::survey(&mut survey)?;
            ages::survey(&mut survey, docket)
        });
        if let Err(error) = of_areas {
            survey.fail("looking for blind spots", &error);
            let unexamined = survey.known.clone().into_iter().filter(|it| it.key.area.is_some());
            unexamined.for_each(|known| survey.add(known));
        }
        stages::survey(&mut survey, cycle);
        sources.iter().try_for_each(|health| sources::survey(&mut survey, health))?;
        mail::survey(&mut survey)?;
        // It comes last, since it tells only of what no other trouble accounts for.
        if let Ok(docket) = &docket
            && let Err(error) = untold::survey(&mut survey, docket)
        {
            survey.fail("looking for untold surges", &error);
        }
        survey.found.sort_by(|a, b| a.key.cmp(&b.key));
        // A source whose trouble has only changed its shape must not be said to have recovered.
        let changed: BTreeSet<SourceId> =
            survey.mended().filter_map(|it| it.key.source.clone()).collect();
        for trouble in survey.found.iter_mut().filter(|it| it.telling == Telling::NotYet) {
            trouble.telling =
                due_if(trouble.key.source.as_ref().is_some_and(|it| changed.contains(it)));
        }
        Ok(survey)
    }

    /// Whether a series' newest week is as recent as its source's can be expected to be.
    fn is_current(&self, series: &StoredSeries, pipeline: &Pipeline) -> bool {
        let age = self.now.date_naive() - series.week_end.last_day(series.last.week());
        age.num_days() <= self.context.config.alerts.current_days(pipeline)
    }

    fn fail(&mut self, step: &str, error: &anyhow::Error) {
        self.add(self.trouble(key(TroubleKind::Stage, None, step), format!("{step}: {error:#}")));
    }

    /// A trouble that was known keeps its start, and stays told.
    fn add(&mut self, mut trouble: Trouble) {
        if let Some(known) = self.known_as(&trouble.key) {
            trouble.since = known.since.min(trouble.since);
            if known.telling == Telling::Told {
                trouble.telling = Telling::Told;
            }
        }
        if self.listed.insert(trouble.key.clone()) {
            self.found.push(trouble);
        }
    }

    fn was_known(&self, key: &TroubleKey) -> bool {
        self.known_as(key).is_some()
    }

    /// The known trouble that has this key, or stands for it.
    fn known_as(&self, key: &TroubleKey) -> Option<&Trouble> {
        let same = self.known.binary_search_by(|it| it.key.cmp(key)).ok();
        same.map(|index| &self.known[index]).or(self.vague.iter().find(|it| it.key.covers(key)))
    }

    /// For a finished list, which is in the order of its keys.
    fn persists(&self, known: &TroubleKey) -> bool {
        match known.part == TroubleKey::ANY_PART {
            true => self.found.iter().any(|it| known.covers(&it.key)),
            false => self.found.binary_search_by(|it| it.key.cmp(known)).is_ok(),
        }
    }

    /// One that begins now, and is told at once.
    fn trouble(&self, key: TroubleKey, cause: String) -> Trouble {
        let blinds = key.source.as_ref().is_none_or(|source| self.relied_on.contains(source));
        Trouble { key, cause, blinds, since: self.now, telling: Telling::Due }
    }

    /// Those of which the operator has been told, and which are mended. What was switched off,
    /// silenced or declared frozen has left the list too, but has not recovered. Nor has a gap
    /// or an untold surge, which leaves it by growing old.
    pub fn mended(&self) -> impl Iterator<Item = &Trouble> {
        self.known.iter().filter(|known| {
            let TroubleKey { source, kind, area, part } = &known.key;
            let is_in_use = |source| match self.health_of(source).map(|it| it.freshness) {
                None | Some(Freshness::Skipped) => false,
                Some(freshness) => (freshness, *kind) != (Freshness::Frozen, TroubleKind::Late),
            };
            known.telling == Telling::Told
                && ![TroubleKind::Gap, TroubleKind::Untold].contains(kind)
                && (*kind != TroubleKind::Unmatched || rules::exists(self.context, part))
                && !self.persists(&known.key)
                && source.as_ref().is_none_or(is_in_use)
                && area.as_ref().is_none_or(|area| self.watched.contains(area))
                && (![TroubleKind::Mailbox, TroubleKind::Webhook].contains(kind)
                    || mail::is_addressed(self.context, part))
        })
    }

    /// Earlier weeks were already history when a source was first judged.
    fn first_watched_week(&self, pipeline: &Pipeline) -> Result<Week> {
        let since = self.store.operations().watched_since(&pipeline.name)?;
        let current = TimeDelta::days(self.context.config.alerts.current_days(pipeline));
        Ok(Week::containing(since.unwrap_or(self.now.date_naive()) - current) + 1)
    }

    pub fn health_of(&self, source: &SourceId) -> Option<&SourceHealth> {
        self.sources.iter().find(|it| it.source == *source)
    }
}

fn key(kind: TroubleKind, source: Option<&SourceId>, part: &str) -> TroubleKey {
    TroubleKey { source: source.cloned(), kind, area: None, part: part.to_owned() }
}

/// The key of a trouble of one series.
fn key_of_series(kind: TroubleKind, SeriesKey { source, stratum }: &SeriesKey) -> TroubleKey {
    let people = stratum.to_string().split_off(stratum.area.code().len());
    TroubleKey { area: Some(stratum.area.clone()), ..key(kind, Some(source), people.trim()) }
}

fn due_if(is_due: bool) -> Telling {
    if is_due { Telling::Due } else { Telling::NotYet }
}

fn start_of(day: NaiveDate) -> DateTime<Utc> {
    day.and_time(NaiveTime::MIN).and_utc()
}
