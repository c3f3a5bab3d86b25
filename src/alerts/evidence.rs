//! What is known of a country's newest weeks.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::Days;
use super::completeness::{Reported, first_incomplete};
use super::notice::{Agreement, Opinion, Reading, Release};
use super::novelty::Novelty;
use crate::config::{AlertsConfig, Pipeline};
use crate::domain::{Area, Counting, SeriesKey, Stratum, Week, WeekEnd};
use crate::models::days::DaySpan;
use crate::models::nowcast::Nowcast;
use crate::models::{self, Interval, Predictive, Role, WeekForecast};

#[derive(Debug, Clone)]
pub struct Country {
    pub area: Area,
    pub series: Vec<Evidence>,
}

/// One series. It holds no count of a week that has yet to end, but may hold its days.
#[derive(Debug, Clone)]
pub struct Evidence {
    pub key: SeriesKey,
    pub week_end: WeekEnd,
    /// Its source is the headline of its area.
    pub headline: bool,
    /// Its pipeline watches it.
    pub watched: bool,
    pub corrects_itself: bool,
    pub counting: Counting,
    /// Up to this age, in days, its weeks speak for the present.
    pub current_days: i64,
    pub counts: BTreeMap<Week, Count>,
    pub days: Days,
    /// The weeks that can raise an alert.
    pub news: BTreeMap<Week, Novelty>,
    pub incomplete_from: Option<Week>,
    /// By model.
    pub estimates: BTreeMap<String, BTreeMap<Week, Estimate>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Count {
    pub observed: f64,
    pub nowcast: Option<Nowcast>,
    /// It was released so young that, by the pipeline's word, it is usually incomplete.
    pub provisional: bool,
    pub release: Option<Arc<Release>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Estimate {
    pub expected: f64,
    pub interval: Option<Interval>,
    /// Of the observed count. It is used where there is no `predictive`.
    pub z_score: Option<f64>,
    pub predictive: Option<Predictive>,
    pub p_above_1: Option<f64>,
}

/// One week of one series, or a few days that end in it, against one model.
#[derive(Debug, Clone)]
pub(super) struct Sample<'a> {
    pub series: &'a Evidence,
    pub week: Week,
    pub days: Option<DaySpan>,
    pub count: Cow<'a, Count>,
    pub estimate: Cow<'a, Estimate>,
}

impl Count {
    /// What says whether it is whole. `usual` is the expected count and its range.
    pub fn reported(
        &self,
        week: Week,
        corrects_itself: bool,
        usual: Option<(f64, Interval)>,
    ) -> Reported {
        Reported {
            week,
            deaths: self.observed,
            corrected: self.nowcast.map(|it| it.deaths),
            provisional: self.provisional && !corrects_itself,
            usual,
        }
    }

    /// The best guess at the final count.
    pub fn likely(&self) -> f64 {
        self.nowcast.map_or(self.observed, |it| it.deaths)
    }

    /// What an alert may be raised on: of a correction upwards, only the part that is nearly sure.
    pub fn cautious(&self) -> f64 {
        let sure = |it: Nowcast| it.interval.lower.max(self.observed.min(it.deaths));
        self.nowcast.map_or(self.observed, sure)
    }
}

impl From<&WeekForecast> for Estimate {
    fn from(forecast: &WeekForecast) -> Self {
        Self {
            expected: forecast.expected,
            interval: forecast.interval,
            z_score: None,
            predictive: forecast.predictive.clone(),
            p_above_1: forecast.columns.iter().find(|it| it.name == "p_above_1").map(|it| it.value),
        }
    }
}

impl Country {
    pub(super) fn find(&self, key: &SeriesKey) -> Option<&Evidence> {
        self.series.iter().find(|it| it.key == *key)
    }

    /// A week of the people that `key` counts: from the headline source, else from `key`'s own.
    pub(super) fn sample(&self, key: &SeriesKey, model: &str, week: Week) -> Option<Sample<'_>> {
        let headline = self.headline(&key.stratum).and_then(|it| it.sample(model, week));
        headline.or_else(|| self.find(key)?.sample(model, week))
    }

    pub(super) fn headline(&self, stratum: &Stratum) -> Option<&Evidence> {
        self.series.iter().find(|it| it.headline && it.key.stratum == *stratum)
    }

    pub(super) fn newest_week(&self) -> Option<Week> {
        self.series.iter().filter_map(Evidence::newest_week).max()
    }
}

impl Evidence {
    /// With no figures yet.
    pub fn new(
        key: SeriesKey,
        week_end: WeekEnd,
        headline: bool,
        pipeline: &Pipeline,
        settings: &AlertsConfig,
    ) -> Self {
        Self {
            watched: pipeline.watches(&key),
            key,
            week_end,
            headline,
            corrects_itself: pipeline.corrects_itself,
            current_days: settings.current_days(pipeline),
            counting: pipeline.counting,
            counts: BTreeMap::new(),
            days: Days::default(),
            news: BTreeMap::new(),
            incomplete_from: None,
            estimates: BTreeMap::new(),
        }
    }

    /// Finds the incomplete weeks, with `model` to say what is usual.
    pub(super) fn mark_incomplete(&mut self, model: &str) {
        let reported = |(&week, count): (&Week, &Count)| {
            let estimate = self.sample(model, week).map(|sample| sample.estimate);
            let usual = estimate.and_then(|it| Some((it.expected, it.interval?)));
            count.reported(week, self.corrects_itself, usual)
        };
        let weeks: Vec<Reported> = self.counts.iter().map(reported).collect();
        self.incomplete_from = first_incomplete(&weeks);
    }

    /// The model by which the heights of its weeks are compared: a quiet year's if it has one,
    /// since a baseline that expects influenza hides how a winter's toll grows.
    pub(super) fn yardstick<'a>(&'a self, otherwise: &'a str) -> &'a str {
        let mut names = self.estimates.keys();
        names.find(|name| models::role(name) == Some(Role::QuietYear)).map_or(otherwise, |it| it)
    }

    pub(super) fn sample(&self, model: &str, week: Week) -> Option<Sample<'_>> {
        let (count, estimate) = (self.counts.get(&week)?, self.estimates.get(model)?.get(&week)?);
        let (count, estimate) = (Cow::Borrowed(count), Cow::Borrowed(estimate));
        Some(Sample { series: self, week, days: None, count, estimate })
    }

    pub fn newest_week(&self) -> Option<Week> {
        self.counts.keys().next_back().copied()
    }
}

impl Agreement {
    pub(super) fn among(opinions: &[Opinion]) -> Self {
        let votes = opinions.iter().filter_map(|it| it.agrees);
        Self { asked: votes.clone().count(), agreeing: votes.filter(|agrees| *agrees).count() }
    }
}

impl Sample<'_> {
    pub fn z_score(&self, deaths: f64) -> Option<f64> {
        let scored = self.estimate.predictive.as_ref().and_then(|it| it.z(deaths));
        scored.or(self.estimate.z_score)
    }

    /// What every model but `except` makes of a week. Only forecasts of their own have a vote.
    pub fn opinions(&self, except: &str) -> Vec<Opinion> {
        let opinion = |model: &String| {
            let Estimate { expected, interval, .. } =
                *self.series.sample(model, self.week)?.estimate;
            let votes = models::role(model) == Some(Role::Forecast);
            let agrees = interval.filter(|_| votes).map(|it| self.count.likely() > it.upper);
            Some(Opinion { model: model.clone(), expected, interval, agrees })
        };
        let others = self.series.estimates.keys().filter(|it| *it != except && self.days.is_none());
        others.filter_map(opinion).collect()
    }

    /// Whether the count could still turn out much higher.
    pub fn is_incomplete(&self) -> bool {
        self.series.incomplete_from.is_some_and(|first| self.week >= first)
            || (self.days.is_some() && self.count.likely() >= self.count.observed + 1.0)
    }

    pub fn reading(&self) -> Reading {
        let Self { series, week, days, ref count, ref estimate } = *self;
        // A correction of less than one death is not worth a reader's attention.
        let nowcast = count.nowcast.filter(|it| (it.deaths - count.observed).abs() >= 1.0);
        let deaths = nowcast.map_or(count.observed, |it| it.deaths);
        let excess = deaths - estimate.expected;
        Reading {
            series: series.key.clone(),
            week,
            week_ending: series.week_end.last_day(week),
            days,
            observed: count.observed,
            corrected: nowcast.map(|it| it.deaths),
            corrected_interval: nowcast.map(|it| it.interval),
            provisional: count.provisional || self.is_incomplete(),
            incomplete: self.is_incomplete(),
            expected: estimate.expected,
            interval: estimate.interval,
            excess,
            p_score: p_score(excess, estimate.expected),
            z_score: self.z_score(deaths),
            p_above_1: estimate.p_above_1,
        }
    }
}

pub(super) fn p_score(excess: f64, expected: f64) -> Option<f64> {
    (expected > 0.0).then(|| 100.0 * excess / expected)
}
