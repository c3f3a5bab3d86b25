//! A series' days, which let a few of them be judged before their week has ended.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::count::Count;
use crate::domain::{DaySpan, Timeline};
use crate::models::Interval;
use crate::models::days::Weekdays;
use crate::models::nowcast::Nowcast;

/// The counts of one series' days. Most series have none.
#[derive(Debug, Clone, Default)]
pub struct DailyCounts {
    counts: BTreeMap<NaiveDate, Count>,
    weekdays: Option<Weekdays>,
}

impl DailyCounts {
    /// A suspect day is as good as missing.
    pub fn new(mut counts: BTreeMap<NaiveDate, Count>) -> Self {
        counts.retain(|_, count| !count.suspect);
        let days = Self { counts, weekdays: None };
        Self { weekdays: Weekdays::of(&days.likely()), ..days }
    }

    pub fn newest_first(&self) -> impl Iterator<Item = NaiveDate> {
        self.counts.keys().rev().copied()
    }

    /// How a week's deaths usually fall on its days. `None` if there are too few days to tell.
    pub fn weekdays(&self) -> Option<Weekdays> {
        self.weekdays
    }

    /// The best guess at each day's final count. Corrections of under one death count here, since
    /// those of several days add up.
    pub fn likely(&self) -> Timeline<NaiveDate> {
        let likely = |count: &Count| count.nowcast.map_or(count.observed, |it| it.deaths);
        self.counts.iter().map(|(day, count)| (*day, likely(count))).collect()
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
            nowcast: precedents.map(|precedents| Nowcast {
                deaths: corrected(|it| it.deaths),
                interval: Interval {
                    lower: corrected(|it| it.interval.lower),
                    upper: corrected(|it| it.interval.upper),
                },
                precedents,
            }),
            release: releases.max_by_key(|it| (it.released_at, it.id)).cloned(),
            ..Count::of(days.iter().map(|day| day.observed).sum())
        })
    }
}
