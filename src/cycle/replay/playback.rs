//! One series, played up to some day, with the fits that the cycle would have made by then.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::NaiveDate;

use super::History;
use crate::alerts::{Count, Estimate, Evidence};
use crate::cycle::Input;
use crate::cycle::estimate::nowcast;
use crate::cycle::estimate::plan::{self, Configured, Job};
use crate::cycle::judging::KnownSeries;
use crate::domain::{Exclusions, SeriesKey, Timeline, Week, WeekEnd, WeekSpan};
use crate::models::nowcast::{Versions, correct};
use crate::models::screening::suspect_counts;
use crate::models::{self, Series, Task};
use crate::store::{Basis, FitPlace};

pub(super) struct Playback<'a> {
    pub history: History<'a>,
    /// Those of its pipeline that a rule uses.
    models: &'a [Configured<'a>],
    exclusions: &'a Exclusions,
    today: NaiveDate,
    /// How many of the history's changes have been played.
    played: usize,
    deaths: BTreeMap<Week, f64>,
    /// What has been played, dated as it was played.
    known: Versions,
    /// Spliced in from another source, for models to learn from.
    filler: Timeline<Week>,
    fits: BTreeMap<FitPlace, Fitted>,
}

struct Fitted {
    /// A change to this week, or an earlier one, makes it stale.
    saw_up_to: Week,
    estimates: BTreeMap<Week, Estimate>,
}

impl<'a> Playback<'a> {
    /// Weeks after `last` never appear.
    pub fn new(
        mut history: History<'a>,
        models: &'a [Configured<'a>],
        exclusions: &'a Exclusions,
        last: Option<Week>,
    ) -> Self {
        let own: BTreeSet<Week> = history.changes.iter().map(|it| it.week).collect();
        let filler = history.series.deaths.only(|week| !own.contains(&week));
        history.changes.retain(|it| last.is_none_or(|last| it.week <= last));
        Self {
            history,
            models,
            exclusions,
            today: NaiveDate::MIN,
            played: 0,
            deaths: BTreeMap::new(),
            known: Versions::default(),
            filler,
            fits: BTreeMap::new(),
        }
    }

    /// When each week first appears.
    pub fn arrivals(&self) -> impl Iterator<Item = (Week, NaiveDate)> {
        self.history.changes.iter().filter(|it| it.first).map(|it| (it.week, it.day))
    }

    pub fn days(&self) -> impl Iterator<Item = NaiveDate> {
        self.history.changes.iter().map(|it| it.day)
    }

    pub fn advance_to(&mut self, day: NaiveDate) {
        self.today = day;
        while let Some(change) = self.history.changes.get(self.played).filter(|it| it.day <= day) {
            let before = match change.count {
                Some(count) => self.deaths.insert(change.week, count),
                None => self.deaths.remove(&change.week),
            };
            self.known.add(change.week, change.day, change.count);
            self.fits.retain(|_, fit| before == change.count || fit.saw_up_to < change.week);
            self.played += 1;
        }
    }

    pub fn newest_week(&self) -> Option<Week> {
        self.deaths.keys().next_back().copied()
    }

    pub fn counts(&self, span: WeekSpan) -> BTreeMap<Week, Count> {
        let History { pipeline, series, versions, changes, .. } = &self.history;
        let nowcasts =
            nowcast::applies(pipeline).then(|| correct(versions, series.week_end, self.today));
        let provisional_from = self.newest_week().and_then(|newest| {
            let first = newest - i32::from(pipeline.provisional_weeks);
            let released = changes[..self.played].iter().rfind(|it| it.week >= first)?.day;
            pipeline.provisional_from(newest, series.week_end, released)
        });
        let count = |(&week, &observed): (&Week, &f64)| {
            let nowcast = nowcasts.as_ref().and_then(|it| it.get(&week)).copied();
            let provisional = provisional_from.is_some_and(|first| week >= first);
            (week, Count { observed, nowcast, provisional, release: None })
        };
        self.deaths.range(span.first..).take_while(|it| *it.0 <= span.last).map(count).collect()
    }

    /// What the cycle would give its models today, when `counts` are the newest.
    fn input(&self, counts: &BTreeMap<Week, Count>) -> Input {
        let History { key, series, .. } = &self.history;
        let known = |week: Week| Some(week) <= self.newest_week();
        let own = self.deaths.iter().map(|(week, count)| (*week, *count));
        let series = Series {
            deaths: self.filler.iter().filter(|it| known(it.0)).chain(own).collect(),
            covid: series.covid.only(known),
            ..series.clone()
        };
        let is_filling =
            |week| counts.get(&week).is_some_and(|it| it.provisional || it.nowcast.is_some());
        let suspect = suspect_counts(&series.deaths, series.counting, is_filling);
        Input::unstored(key.clone(), series.without_suspect(suspect.into_keys().collect()))
    }

    fn fit(job: &Job<'_>, exclusions: &Exclusions) -> Fitted {
        let (model, span) = (job.configured.model.as_ref(), job.place.span);
        let histories: Vec<Series> = job.members.iter().copied().map(Input::history).collect();
        let fits = models::run(model, &histories, &Task { span, exclusions: exclusions.clone() });
        let weeks = fits.into_iter().filter_map(|it| it.outcome.ok()).flat_map(|it| it.weeks);
        Fitted {
            saw_up_to: model.profile().last_week_seen(span, job.newest),
            estimates: weeks.map(|it| (it.week, Estimate::from(&it))).collect(),
        }
    }
}

impl KnownSeries for Playback<'_> {
    fn key(&self) -> &SeriesKey {
        &self.history.key
    }

    fn week_end(&self) -> WeekEnd {
        self.history.series.week_end
    }

    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions> {
        evidence.counts = self.counts(span);
        let headlined = Vec::from_iter(evidence.headline.then(|| self.key().stratum.area.clone()));
        let inputs = [self.input(&evidence.counts)];
        let mut jobs = plan::jobs(self.models, &inputs, &headlined);
        jobs.retain(|job| job.place.basis != Basis::Season && job.place.span.last >= span.first);
        self.fits.retain(|place, fit| {
            let sees = |job: &Job<'_>| {
                job.configured.model.profile().last_week_seen(place.span, job.newest)
            };
            jobs.iter().any(|job| job.place == *place && sees(job) == fit.saw_up_to)
        });
        for job in &jobs {
            let fitted = self
                .fits
                .entry(job.place.clone())
                .or_insert_with(|| Self::fit(job, self.exclusions));
            let judged = fitted.estimates.range(span.first..=job.newest.max(span.first));
            for (week, estimate) in
                judged.filter(|(week, _)| !inputs[0].series.suspect.contains(week))
            {
                let estimates = evidence.estimates.entry(job.place.model.clone()).or_default();
                estimates.insert(*week, estimate.clone());
            }
        }
        Ok(&self.known)
    }
}
