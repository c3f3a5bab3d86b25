//! Every count that a series has had, with the day on which it became known.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use chrono::{NaiveDate, TimeDelta};

use crate::domain::{ReleaseDates, Week};

/// By week, or by day.
#[derive(Debug, Clone, PartialEq)]
pub struct Versions<P = Week> {
    counts: BTreeMap<P, Vec<(NaiveDate, Option<f64>)>>,
    /// Of the releases that gave the counts, by the day on which they arrived.
    dates: BTreeMap<NaiveDate, ReleaseDates>,
    /// For releases that were at first refused or held: when they were stored, by the day on which
    /// they arrived.
    stored_late: BTreeMap<NaiveDate, NaiveDate>,
}

impl<P> Default for Versions<P> {
    fn default() -> Self {
        Self { counts: BTreeMap::new(), dates: BTreeMap::new(), stored_late: BTreeMap::new() }
    }
}

impl<P: Copy + Ord> Versions<P> {
    /// Versions of one period are added oldest first. No count means that it was withdrawn.
    pub fn add(&mut self, period: P, known_from: NaiveDate, count: Option<f64>) {
        self.counts.entry(period).or_default().push((known_from, count));
    }

    /// Records what is known of the age of the release that arrived on a day.
    pub fn date(&mut self, arrived: NaiveDate, dates: ReleaseDates) {
        self.dates.insert(arrived, dates);
    }

    /// The same, with the dates of report that a table gave in place of the days on which its files
    /// arrived. What arrived after a period's last report still stands.
    pub fn with_reports(
        mut self,
        reports: impl Iterator<Item = (P, BTreeMap<NaiveDate, f64>)>,
    ) -> Self {
        for (period, counts) in reports {
            let Some((&last, _)) = counts.last_key_value() else { continue };
            self.dates.retain(|arrived, _| !counts.contains_key(arrived));
            let later = self.counts.remove(&period).into_iter().flatten().filter(|it| it.0 >= last);
            let mut versions: Vec<_> =
                counts.into_iter().map(|it| (it.0, Some(it.1))).chain(later).collect();
            versions.dedup_by_key(|it| it.1);
            self.counts.insert(period, versions);
        }
        self
    }

    /// Records that the release which `arrived` on one day was not `stored` until another.
    pub fn hold_up(&mut self, arrived: NaiveDate, stored: NaiveDate) {
        self.stored_late.insert(arrived, stored);
    }

    /// The same counts, each dated by when Graunt could first use it. News goes by these dates, and
    /// corrections for late reports by the days of arrival.
    pub fn by_day_stored(self) -> Self {
        if self.stored_late.is_empty() {
            return self;
        }
        let redated = |versions: &[(NaiveDate, Option<f64>)]| {
            let mut kept: Vec<(NaiveDate, Option<f64>)> = Vec::new();
            for &(arrived, count) in versions {
                let stored = self.stored_on(arrived);
                // A version that a later one overtook never counted.
                kept.retain(|(day, _)| *day <= stored);
                kept.push((stored, count));
            }
            kept
        };
        let counts = self.counts.iter().map(|(period, versions)| (*period, redated(versions)));
        Self { counts: counts.collect(), ..Self::default() }
    }

    /// Without the releases that were still refused or held on a day.
    pub fn stored_by(&self, day: NaiveDate) -> Cow<'_, Self> {
        let is_waiting = |arrived: NaiveDate| arrived <= day && day < self.stored_on(arrived);
        if !self.stored_late.keys().copied().any(is_waiting) {
            return Cow::Borrowed(self);
        }
        let mut stored = self.clone();
        stored.counts.values_mut().for_each(|it| it.retain(|(arrived, _)| !is_waiting(*arrived)));
        Cow::Owned(stored)
    }

    fn stored_on(&self, arrived: NaiveDate) -> NaiveDate {
        self.stored_late.get(&arrived).map_or(arrived, |stored| arrived.max(*stored))
    }

    /// The date stated by the release that arrived on a day.
    pub fn stated_on(&self, arrived: NaiveDate) -> Option<NaiveDate> {
        self.dates.get(&arrived)?.stated
    }

    /// The day up to which the release that arrived on a day holds reports, if that can be told.
    pub(super) fn reported_by(
        &self,
        arrived: NaiveDate,
        usual_delay: TimeDelta,
    ) -> Option<NaiveDate> {
        let previous = self.dates.range(..arrived).next_back().map(|(_, dates)| *dates);
        self.dates.get(&arrived)?.reported_by(previous, arrived, usual_delay)
    }

    pub fn count_on(&self, period: P, day: NaiveDate) -> Option<f64> {
        self.counts.get(&period)?.iter().rev().find(|(known_from, _)| *known_from <= day)?.1
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (P, &[(NaiveDate, Option<f64>)])> {
        self.counts.iter().map(|(period, versions)| (*period, &versions[..]))
    }

    pub fn first_day(&self) -> Option<NaiveDate> {
        self.counts.values().filter_map(|versions| versions.first()).map(|(day, _)| *day).min()
    }

    /// The days on which anything changed.
    pub fn days(&self) -> BTreeSet<NaiveDate> {
        self.counts.values().flatten().map(|(day, _)| *day).collect()
    }

    /// The days on which any of some periods changed.
    pub(super) fn days_of(&self, periods: RangeInclusive<P>) -> BTreeSet<NaiveDate> {
        self.counts.range(periods).flat_map(|(_, versions)| versions).map(|(day, _)| *day).collect()
    }

    /// The newest period up to `last` that had a count on `day`.
    pub(super) fn newest_on(&self, day: NaiveDate, last: P) -> Option<P> {
        let mut begun = self.counts.range(..=last).rev().map(|(period, _)| *period);
        begun.find(|period| self.count_on(*period, day).is_some())
    }
}
