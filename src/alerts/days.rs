//! Judges a few days running, without waiting for the end of their week.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::evidence::Sample;
use super::thresholds::Thresholds;
use super::{Count, Estimate, Evidence};
use crate::domain::{Timeline, Week};
use crate::models::days::{Course, DaySpan, Weekdays};
use crate::models::nowcast::Nowcast;
use crate::models::{Interval, Predictive};

/// A week that is not yet whole has no estimate, and takes one that is up to so many weeks older.
const CARRIED_WEEKS: i32 = 2;

/// The days of one series. Most have none.
#[derive(Debug, Clone, Default)]
pub struct Days {
    counts: BTreeMap<NaiveDate, Count>,
    weekdays: Option<Weekdays>,
}

impl Days {
    pub fn new(counts: BTreeMap<NaiveDate, Count>) -> Self {
        Self { weekdays: Weekdays::of(&likely(&counts)), counts }
    }

    pub(super) fn newest_first(&self) -> impl Iterator<Item = NaiveDate> {
        self.counts.keys().rev().copied()
    }

    /// The share of a week's deaths that usually falls on such days.
    pub(super) fn part_of_week(&self, span: DaySpan) -> Option<f64> {
        self.weekdays.map(|weekdays| span.days().map(|day| weekdays.share(day)).sum())
    }

    /// `None` if a day is missing. One release's days err together, so their limits are added up.
    pub(super) fn sum(&self, span: DaySpan) -> Option<Count> {
        let days: Vec<&Count> =
            span.days().map(|day| self.counts.get(&day)).collect::<Option<_>>()?;
        let corrected = |of: fn(Nowcast) -> f64| {
            days.iter().map(|day| day.nowcast.map_or(day.observed, of)).sum()
        };
        let precedents = days.iter().filter_map(|day| Some(day.nowcast?.precedents)).min();
        let releases = days.iter().filter_map(|day| day.release.as_ref());
        Some(Count {
            observed: days.iter().map(|day| day.observed).sum(),
            nowcast: precedents.map(|precedents| Nowcast {
                deaths: corrected(|it| it.deaths),
                interval: Interval {
                    lower: corrected(|it| it.interval.lower),
                    upper: corrected(|it| it.interval.upper),
                },
                precedents,
            }),
            provisional: false,
            release: releases.max_by_key(|it| (it.released_at, it.id)).cloned(),
        })
    }
}

fn likely(counts: &BTreeMap<NaiveDate, Count>) -> Timeline<NaiveDate> {
    counts.iter().map(|(day, count)| (*day, count.likely())).collect()
}

impl Evidence {
    /// It goes under the week of the last day.
    pub(super) fn sample_of_days(&self, model: &str, span: DaySpan) -> Option<Sample<'_>> {
        let weekly = |day| self.estimate_around(model, day).map(|it| (it.expected, it.interval));
        let (expected, predictive) = self.days.weekdays?.forecast(span, weekly)?;
        let interval = predictive.as_ref().map(Predictive::interval);
        let estimate = Estimate { expected, interval, z_score: None, predictive, p_above_1: None };
        Some(Sample {
            series: self,
            week: self.week_end.week_of(span.last),
            days: Some(span),
            count: Cow::Owned(self.days.sum(span)?),
            estimate: Cow::Owned(estimate),
        })
    }

    /// That of the day's week. A whole week with none is suspect, and so are its days.
    fn estimate_around(&self, model: &str, day: NaiveDate) -> Option<&Estimate> {
        let week = self.week_end.week_of(day);
        let oldest = if self.counts.contains_key(&week) { week } else { week - CARRIED_WEEKS };
        Some(self.estimates.get(model)?.range(oldest..=week).next_back()?.1)
    }

    fn course(&self, model: &str) -> Course {
        let expected = |day| {
            Some((day, self.days.weekdays?.share(day) * self.estimate_around(model, day)?.expected))
        };
        Course {
            deaths: likely(&self.days.counts),
            expected: self.days.newest_first().filter_map(expected).collect(),
        }
    }

    /// Whether those of some days that lie in their last week are at least half as far above
    /// expected as all of them. Else a high week would raise the calm one after it.
    fn is_still_high(&self, model: &str, all: &Sample<'_>) -> Option<bool> {
        let first = self.week_end.last_day(all.week - 1).succ_opt()?;
        let newest = self.sample_of_days(model, DaySpan { first, last: all.days?.last })?;
        let height = |sample: &Sample<'_>| sample.count.likely() / sample.estimate.expected - 1.0;
        Some(height(&newest) >= height(all) / 2.0)
    }

    /// For each week that is news, the highest `length` days that end in it and clear the bar.
    pub(super) fn high_days(&self, model: &str, length: u8, bar: Thresholds) -> Vec<Sample<'_>> {
        let length = i64::from(length);
        let course = LazyCell::new(|| self.course(model));
        let usual_rise = LazyCell::new(|| course.usual_rise(length));
        let high = |span: DaySpan| {
            let sample = self.sample_of_days(model, span)?;
            let deaths = sample.count.cautious();
            let is_high = bar.reached_by(&sample, deaths)?
                && (length < 7 || self.is_still_high(model, &sample)?)
                && !course.may_be_backlog(span)
                && bar.is_sharp_enough(|| Some(course.rise(span, deaths)? / (*usual_rise)?));
            is_high.then(|| (deaths / sample.estimate.expected, sample))
        };
        let highest = |week: &Week| {
            let ends = DaySpan::ending(self.week_end.last_day(*week), 7).days();
            let spans = ends.map(|last| DaySpan::ending(last, length));
            Some(spans.filter_map(high).max_by(|a, b| a.0.total_cmp(&b.0))?.1)
        };
        // Seven days only stand in for a week that is not yet whole.
        let weeks = self.news.keys().filter(|week| length < 7 || !self.counts.contains_key(week));
        weeks.filter_map(highest).collect()
    }
}
