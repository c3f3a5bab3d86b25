//! An alert: one week, or a few days, in which one series met one rule.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::evidence::Sample;
use super::notice::{Agreement, Reading};
use super::novelty::Novelty;
use super::thresholds::Thresholds;
use super::{Country, Evidence, Judge};
use crate::config::Rule;
use crate::domain::{Counting, Level, SeriesKey, Week, WeekSpan};
use crate::models::days::DaySpan;

/// A baseline that has moved by less than this share was merely fitted again, as after an upgrade,
/// and that withdraws nothing. One that has moved further had learned from wrong counts.
const REFIT_DRIFT: f64 = 0.1;

/// Stored as JSON, from which the view `alerts` picks its columns by these names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Alert {
    pub rule: String,
    pub level: Level,
    pub model: String,
    pub condition: String,
    /// As they were applied, so that a later change of the rules is not taken for a revision.
    thresholds: Thresholds,
    weeks: u8,
    /// The figures of the day on which it was raised.
    pub reading: Reading,
    agreement: Agreement,
    /// Of the counts in its run of weeks, newest week first.
    releases: Vec<i64>,
    #[serde(skip)]
    pub withdrawn: bool,
}

pub(super) fn chooses(rule: &Rule, series: &Evidence) -> bool {
    // A day's registrations show when offices were open, and not when people died.
    rule.chooses(&series.key, series.headline, series.watched)
        && (rule.days.is_none() || series.counting == Counting::Occurrence)
}

pub(super) fn is_whole_country(key: &SeriesKey) -> bool {
    key.stratum.is_total() && key.stratum.area.is_country()
}

/// Every alert that the weeks which are news give grounds for, oldest week first.
pub(super) fn raise(judge: &Judge<'_>, country: &Country) -> Vec<Alert> {
    let mut alerts = Vec::new();
    for rule in judge.rules {
        let model = judge.settings.model_of(rule);
        let judged = |series: &&Evidence| {
            let has_counts = rule.days.is_none() || series.days.newest_first().next().is_some();
            has_counts && chooses(rule, series) && series.estimates.contains_key(model)
        };
        let chosen: Vec<&Evidence> = country.series.iter().filter(judged).collect();
        let parts = chosen.iter().filter(|it| !is_whole_country(&it.key)).count();
        for series in chosen {
            let among = if is_whole_country(&series.key) { 1 } else { parts };
            let thresholds = Thresholds::of(rule, among);
            let runs: Vec<Vec<Sample<'_>>> = match rule.days {
                Some(length) => {
                    let high = series.high_days(model, length, thresholds);
                    high.into_iter().map(|sample| vec![sample]).collect()
                }
                None => {
                    let run = |week: &Week| high_weeks(series, model, rule, thresholds, *week);
                    series.news.keys().filter_map(run).collect()
                }
            };
            alerts.extend(runs.iter().filter_map(|run| Alert::new(rule, model, thresholds, run)));
        }
    }
    alerts.sort_by_key(Alert::week);
    alerts
}

/// The rule's run of weeks back from `last`, if each of them clears the bar.
fn high_weeks<'a>(
    series: &'a Evidence,
    model: &str,
    rule: &Rule,
    bar: Thresholds,
    last: Week,
) -> Option<Vec<Sample<'a>>> {
    let high = |it: &Sample<'_>| bar.reached_by(it, it.count.cautious()) == Some(true);
    (0..rule.weeks).map(|back| series.sample(model, last - i32::from(back)).filter(high)).collect()
}

impl Alert {
    /// `run` has met the rule, and its newest sample comes first.
    fn new(rule: &Rule, model: &str, thresholds: Thresholds, run: &[Sample<'_>]) -> Option<Self> {
        let mut releases: Vec<i64> =
            run.iter().filter_map(|it| Some(it.count.release.as_ref()?.id)).collect();
        releases.dedup();
        let newest = run.first()?;
        Some(Self {
            rule: rule.name.clone(),
            level: rule.level,
            model: model.to_owned(),
            condition: thresholds.in_words(rule),
            thresholds,
            weeks: rule.weeks,
            reading: newest.reading(),
            agreement: Agreement::among(&newest.opinions(model)),
            releases,
            withdrawn: false,
        })
    }

    pub fn key(&self) -> &SeriesKey {
        &self.reading.series
    }

    pub(super) fn week(&self) -> Week {
        self.reading.week
    }

    pub(super) fn days(&self) -> Option<DaySpan> {
        self.reading.days
    }

    pub(super) fn last_day(&self) -> NaiveDate {
        self.days().map_or(self.reading.week_ending, |days| days.last)
    }

    /// Its week or its days in its own series, with today's figures.
    pub(super) fn today<'a>(&self, country: &'a Country) -> Option<Sample<'a>> {
        let series = country.find(self.key())?;
        match self.days() {
            Some(days) => series.sample_of_days(&self.model, days),
            None => series.sample(&self.model, self.week()),
        }
    }

    /// The same against any model. A week is taken from the headline source, if that has it.
    pub(super) fn against<'a>(&self, country: &'a Country, model: &str) -> Option<Sample<'a>> {
        match self.days() {
            Some(days) => country.find(self.key())?.sample_of_days(model, days),
            None => country.sample(self.key(), model, self.week()),
        }
    }

    /// Its figures as they stand today, if they do.
    pub fn latest_reading(&self, country: &Country) -> Reading {
        self.today(country).map_or_else(|| self.reading.clone(), |sample| sample.reading())
    }

    /// Its deaths as they stand today, if they do.
    pub(super) fn deaths(&self, country: &Country) -> f64 {
        self.today(country).map_or(self.reading.observed, |sample| sample.count.likely())
    }

    /// The deaths of a whole week that was as high, by which days and weeks are compared.
    pub(super) fn weekly_deaths(&self, country: &Country) -> f64 {
        let part = self.days().and_then(|days| country.find(self.key())?.days.part_of_week(days));
        self.deaths(country) / part.unwrap_or(1.0)
    }

    /// `None` once its week is no longer news.
    pub(super) fn novelty(&self, country: &Country) -> Option<Novelty> {
        country.find(self.key())?.news.get(&self.week()).copied()
    }

    /// The weeks running that met the rule, or those in which its days lie.
    pub(super) fn run(&self) -> WeekSpan {
        let earlier = match self.days() {
            Some(days) => (self.reading.week_ending - days.first).num_days() as i32 / 7,
            None => i32::from(self.weeks) - 1,
        };
        WeekSpan { first: self.week() - earlier, last: self.week() }
    }

    /// Whether a `later` alert adds nothing. Later days of one week do if they are higher.
    pub(super) fn repeats(&self, later: &Self) -> bool {
        let is_higher =
            later.last_day() > self.last_day() && later.reading.excess > self.reading.excess;
        self.is_alike(later) && self.rule == later.rule && !(self.days().is_some() && is_higher)
    }

    /// Whether it is of a whole week, and says at least as much as one of days in that week.
    pub(super) fn supersedes(&self, other: &Self) -> bool {
        (self.days().is_none() && other.days().is_some())
            && (self.week(), self.key()) == (other.week(), other.key())
            && self.level >= other.level
    }

    /// Of the same series, week and level.
    pub(super) fn is_alike(&self, other: &Self) -> bool {
        (self.week(), self.level, self.key()) == (other.week(), other.level, other.key())
    }

    /// Whether a week is still high enough to keep this alert's episode alive.
    pub(super) fn is_held_by(&self, sample: &Sample<'_>) -> Option<bool> {
        self.is_held_at(sample, 1.0)
    }

    fn is_held_at(&self, sample: &Sample<'_>, scale: f64) -> Option<bool> {
        let deaths = scale * sample.count.likely().max(sample.count.observed);
        self.thresholds.holding().reached_by(sample, deaths)
    }

    /// The newest week of its run that a revision has withdrawn or brought well below the rule.
    /// Not knowing is no revision: the source, or the model, may merely have been switched off.
    pub(super) fn lost_week(&self, judge: &Judge<'_>, country: &Country) -> Option<Week> {
        let series = country.find(self.key()).filter(|_| self.last_day() <= judge.today)?;
        let drift = self.today(country).map(|it| it.estimate.expected / self.reading.expected);
        let scale = drift.filter(|drift| (drift - 1.0).abs() < REFIT_DRIFT).unwrap_or(1.0).max(1.0);
        let has_fallen = |sample: Option<Sample<'_>>| {
            sample.and_then(|sample| self.is_held_at(&sample, scale)) == Some(false)
        };
        match self.days() {
            Some(days) => (series.days.sum(days).is_none() || has_fallen(self.today(country)))
                .then_some(self.week()),
            None => self.run().weeks().rev().find(|week| {
                !series.counts.contains_key(week) || has_fallen(series.sample(&self.model, *week))
            }),
        }
    }
}
