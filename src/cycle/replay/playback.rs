//! One series, played up to some day, with the fits that the cycle would have made by then.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::NaiveDate;

use super::ReleaseHistory;
use crate::alerts::Evidence;
use crate::config::Config;
use crate::cycle::Input;
use crate::cycle::estimate::nowcast;
use crate::cycle::estimate::plan::{self, Configured, PlannedFit};
use crate::cycle::judging::SeriesLoader;
use crate::domain::{Exclusions, Period, SeriesKey, SourceId, Timeline, Week, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::nowcast::{Nowcast, Reporting, Versions};
use crate::models::regions::Shares;
use crate::models::screening::Counts;
use crate::models::{self, Series, Task};
use crate::series::screening::{Screened, screen};
use crate::series::{Count, Estimate, Expectation, Wholes};
use crate::store::{Basis, FitPlace};

/// One series as the cycle would have had it on some day.
pub(super) struct Playback<'a> {
    pub history: ReleaseHistory<'a>,
    /// Those of its pipeline that a rule uses.
    models: &'a [Configured<'a>],
    config: &'a Config,
    today: NaiveDate,
    /// How many of the history's changes to weeks have been played, and how many to days.
    played: usize,
    played_days: usize,
    deaths: BTreeMap<Week, f64>,
    daily_deaths: BTreeMap<NaiveDate, f64>,
    /// What the cycle's stages would have made of `deaths`.
    nowcasts: BTreeMap<Week, Nowcast>,
    provisional_from: Option<Week>,
    suspect: BTreeSet<Week>,
    suspect_days: BTreeSet<NaiveDate>,
    /// What has been played, dated as it was played.
    known: Versions,
    /// Spliced in from another source, for models to learn from.
    filler: Timeline<Week>,
    fits: BTreeMap<FitPlace, PlayedFit>,
    /// The earliest week whose count, or suspicion, has changed today.
    changed_from: Option<Week>,
    region: Option<PlayedShares>,
}

struct PlayedShares {
    whole: SeriesKey,
    /// The first week of the newest year that they were learned for.
    year: Week,
    shares: Shares,
}

struct PlayedFit {
    /// A change to this week, or an earlier one, makes it stale.
    saw_up_to: Week,
    estimates: BTreeMap<Week, Expectation>,
}

impl<'a> Playback<'a> {
    pub fn newest_week(&self) -> Option<Week> {
        self.deaths.keys().next_back().copied()
    }

    /// Weeks after `last` never appear.
    pub fn new(
        mut history: ReleaseHistory<'a>,
        models: &'a [Configured<'a>],
        config: &'a Config,
        last: Option<Week>,
    ) -> Self {
        let own: BTreeSet<Week> = history.weeks.changes.iter().map(|it| it.period).collect();
        let filler = history.series.deaths.only(|week| !own.contains(&week));
        let is_seen = |week| last.is_none_or(|last| week <= last);
        history.weeks.changes.retain(|it| is_seen(it.period));
        history.days.changes.retain(|it| is_seen(history.series.week_end.week_of(it.period)));
        Self {
            history,
            models,
            config,
            today: NaiveDate::MIN,
            played: 0,
            played_days: 0,
            deaths: BTreeMap::new(),
            daily_deaths: BTreeMap::new(),
            nowcasts: BTreeMap::new(),
            provisional_from: None,
            suspect: BTreeSet::new(),
            suspect_days: BTreeSet::new(),
            known: Versions::default(),
            filler,
            fits: BTreeMap::new(),
            changed_from: None,
            region: None,
        }
    }

    /// When each week, and each of its days, first appears.
    pub fn arrivals(&self) -> impl Iterator<Item = (Week, NaiveDate)> {
        let ReleaseHistory { weeks, days, series, .. } = &self.history;
        let weeks = weeks.changes.iter().filter(|it| it.first).map(|it| (it.period, it.day));
        let days = days.changes.iter().filter(|it| it.first);
        weeks.chain(days.map(|it| (series.week_end.week_of(it.period), it.day)))
    }

    pub fn days(&self) -> impl Iterator<Item = NaiveDate> {
        let ReleaseHistory { weeks, days, .. } = &self.history;
        weeks.changes.iter().map(|it| it.day).chain(days.changes.iter().map(|it| it.day))
    }

    /// Says whether any week or day has changed.
    fn advance_to(&mut self, day: NaiveDate) -> bool {
        (self.today, self.changed_from) = (day, None);
        let (played_before, days_before) = (self.played, self.played_days);
        let ReleaseHistory { weeks, days, .. } = &self.history;
        while let Some(change) = weeks.changes.get(self.played).filter(|it| it.day <= day) {
            let before = change.apply(&mut self.deaths);
            self.known.add(change.period, change.day, change.count);
            self.fits.retain(|_, fit| before == change.count || fit.saw_up_to < change.period);
            self.changed_from = self.changed_from.into_iter().chain([change.period]).min();
            self.played += 1;
        }
        while let Some(change) = days.changes.get(self.played_days).filter(|it| it.day <= day) {
            change.apply(&mut self.daily_deaths);
            self.played_days += 1;
        }
        if self.played > played_before {
            self.correct();
        }
        self.played > played_before || self.played_days > days_before
    }

    /// Corrects the weeks for late reports, as the cycle does.
    fn correct(&mut self) {
        let ReleaseHistory { pipeline, series, weeks, .. } = &self.history;
        if nowcast::applies(pipeline) {
            self.nowcasts =
                self.reporting().correct_weeks(&weeks.versions.stored_by(self.today), self.today);
        }
        self.provisional_from = self.newest_week().and_then(|newest| {
            let first = newest - i32::from(pipeline.provisional_weeks);
            let released = weeks.changes[..self.played].iter().rfind(|it| it.period >= first)?.day;
            pipeline.provisional_from(
                newest,
                series.week_end,
                released,
                weeks.versions.stated_on(released),
            )
        });
    }

    fn screened(&self) -> Screened {
        let counts = Counts {
            weeks: self.deaths.iter().map(|(week, count)| (*week, *count)).collect(),
            days: self.daily_deaths.iter().map(|(day, count)| (*day, *count)).collect(),
            week_end: self.week_end(),
        };
        let filling_from = self.nowcasts.keys().copied().chain(self.provisional_from).min();
        Screened { stratum: self.key().stratum.clone(), counts, filling_from }
    }

    fn set_aside(&mut self, periods: &[Period]) {
        self.suspect_days = periods.iter().filter_map(|it| it.as_kind()).collect();
        let suspect = periods.iter().filter_map(|it| it.as_kind()).collect();
        // A count that is set aside, or taken back in, changes what later fits learn from.
        if let Some(first) = self.suspect.symmetric_difference(&suspect).next() {
            self.fits.retain(|_, fit| fit.saw_up_to < *first);
            self.changed_from = self.changed_from.into_iter().chain([*first]).min();
        }
        self.suspect = suspect;
    }

    fn reporting(&self) -> Reporting<'_> {
        let ReleaseHistory { pipeline, key, series, .. } = &self.history;
        Reporting { pipeline, area: &key.stratum.area, week_end: series.week_end }
    }

    fn sound_deaths(&self) -> Timeline<Week> {
        let sound = self.deaths.iter().filter(|(week, _)| !self.suspect.contains(week));
        sound.map(|(week, count)| (*week, *count)).collect()
    }

    /// Its shares of a whole, unless those that it has are still right.
    fn new_shares(&self, whole: &Self) -> Option<PlayedShares> {
        let year = self.newest_week()?.whole_year().first;
        let is_unchanged = |it: &Self| it.changed_from.is_none_or(|week| week >= year);
        let is_current = |it: &PlayedShares| it.year == year && it.whole == *whole.key();
        if self.region.as_ref().is_some_and(is_current) && is_unchanged(self) && is_unchanged(whole)
        {
            return None;
        }
        let exclusions = &self.config.models.exclude;
        let shares = Shares::learn(&self.sound_deaths(), &whole.sound_deaths(), exclusions);
        Some(PlayedShares { whole: whole.key().clone(), year, shares })
    }

    pub fn count(&self, week: Week) -> Option<f64> {
        self.deaths.get(&week).copied()
    }

    pub fn counts(&self, span: WeekSpan) -> BTreeMap<Week, Count> {
        let count = |(&week, &observed): (&Week, &f64)| {
            let count = Count {
                nowcast: self.nowcasts.get(&week).copied(),
                young: self.provisional_from.is_some_and(|first| week >= first),
                suspect: self.suspect.contains(&week),
                ..Count::of(observed)
            };
            (week, count)
        };
        self.deaths.range(span.first..).take_while(|it| *it.0 <= span.last).map(count).collect()
    }

    /// What the cycle would give its models today.
    fn input(&self) -> Input {
        let ReleaseHistory { key, series, .. } = &self.history;
        let known = |week: Week| Some(week) <= self.newest_week();
        let own = self.deaths.iter().map(|(week, count)| (*week, *count));
        let series = Series {
            deaths: self.filler.iter().filter(|it| known(it.0)).chain(own).collect(),
            covid: series.covid.only(known),
            ..series.clone()
        };
        Input::unstored(key.clone(), series.without_suspect(self.suspect.clone()))
    }

    fn fit(job: &PlannedFit<'_>, exclusions: &Exclusions) -> PlayedFit {
        let (model, span) = (job.configured.model.as_ref(), job.place.span);
        let histories: Vec<Series> = job.members.iter().copied().map(Input::history).collect();
        let fits = models::run(model, &histories, &Task { span, exclusions: exclusions.clone() });
        let weeks = fits.into_iter().filter_map(|it| it.outcome.ok()).flat_map(|it| it.periods);
        PlayedFit {
            saw_up_to: model.profile().last_seen(span, job.newest),
            estimates: weeks.map(|it| (it.period, Expectation::from(&it))).collect(),
        }
    }
}

/// Plays one country's series up to `day`. Those of one source are screened together.
pub(super) fn advance_together(all: &mut [Playback<'_>], day: NaiveDate) {
    let advance = |it: &mut Playback<'_>| it.advance_to(day).then(|| it.key().source.clone());
    let changed: BTreeSet<SourceId> = all.iter_mut().filter_map(advance).collect();
    for source in changed {
        let own: Vec<_> = all.iter_mut().filter(|it| it.key().source == source).collect();
        let screened: Vec<Screened> = own.iter().map(|it| it.screened()).collect();
        let found = screen(&screened, own[0].history.series.counting);
        for (series, found) in own.into_iter().zip(found) {
            series.set_aside(&Vec::from_iter(found.into_keys()));
        }
    }
    let wholes = Wholes::among(all.iter().filter_map(|it| Some((it.key(), it.weeks()?))));
    for place in 0..all.len() {
        let whole =
            wholes.of(all[place].key()).and_then(|key| all.iter().find(|it| it.key() == key));
        match whole.map(|whole| all[place].new_shares(whole)) {
            Some(None) => {}
            new => all[place].region = new.flatten(),
        }
    }
}

impl SeriesLoader for Playback<'_> {
    fn key(&self) -> &SeriesKey {
        &self.history.key
    }

    fn week_end(&self) -> WeekEnd {
        self.history.series.week_end
    }

    fn weeks(&self) -> Option<WeekSpan> {
        Some(WeekSpan { first: *self.deaths.keys().next()?, last: self.newest_week()? })
    }

    fn shares(&self, _: WeekSpan) -> Result<Shares> {
        Ok(self.region.as_ref().map(|it| it.shares.clone()).unwrap_or_default())
    }

    fn forecasts(&self, model: &str, span: WeekSpan) -> Result<BTreeMap<Week, Estimate>> {
        let fits = self.fits.iter().filter(|(it, _)| it.model == model && it.basis == Basis::Year);
        let weeks = fits.flat_map(|(_, fit)| fit.estimates.range(span.first..));
        Ok(weeks.map(|(week, it)| (*week, it.estimate())).collect())
    }

    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions> {
        evidence.known.counts = self.counts(span);
        if self.region.is_some()
            && !plan::outgrows_share(self.key(), self.history.pipeline, &self.config.alerts)
        {
            return Ok(&self.known);
        }
        let headlined =
            evidence.headline.then(|| self.key().stratum.area.clone()).into_iter().collect();
        let inputs = [self.input()];
        let mut jobs = plan::jobs(self.models, &inputs, &headlined);
        jobs.retain(|job| job.place.span.last >= span.first);
        self.fits.retain(|place, fit| {
            let sees = |job: &PlannedFit<'_>| {
                job.configured.model.profile().last_seen(place.span, job.newest)
            };
            jobs.iter().any(|job| job.place == *place && sees(job) == fit.saw_up_to)
        });
        for job in &jobs {
            let fitted = self
                .fits
                .entry(job.place.clone())
                .or_insert_with(|| Self::fit(job, &self.config.models.exclude));
            let judged = fitted.estimates.range(span.first..=job.newest.max(span.first));
            for (week, estimate) in judged.filter(|(week, _)| !self.suspect.contains(week)) {
                let estimates =
                    evidence.known.baselines.entry(job.place.model.clone()).or_default();
                estimates.insert(*week, estimate.clone());
            }
        }
        Ok(&self.known)
    }

    fn day_counts(&self, span: DaySpan) -> Result<BTreeMap<NaiveDate, Count>> {
        let ReleaseHistory { pipeline, key, days, .. } = &self.history;
        let nowcasts = nowcast::applies_to_days(pipeline, key).then(|| {
            self.reporting().correct_days(&days.versions.stored_by(self.today), self.today)
        });
        let count = |(day, &observed): (&NaiveDate, &f64)| {
            let nowcast = nowcasts.as_ref().and_then(|it| it.get(day)).copied();
            (
                *day,
                Count { nowcast, suspect: self.suspect_days.contains(day), ..Count::of(observed) },
            )
        };
        Ok(self.daily_deaths.range(span.first..=span.last).map(count).collect())
    }
}
