//! What the newest counts will come to once late reports are in: by the pipeline's word at first,
//! and then by earlier revisions.

mod growth;
mod restatement;
#[cfg(test)]
mod tests;
mod versions;

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate, TimeDelta};

pub use growth::LEAST_PRECEDENTS;
pub use restatement::restatement;
pub use versions::Versions;

use super::Interval;
use crate::config::Pipeline;
use crate::domain::{Area, CalendarPeriod, Grain, Month, Week, WeekEnd};
use growth::{Past, ReleaseSeen, StatedShare};

/// How far before a series' newest week its versions are of use.
pub const HISTORY_WEEKS: i32 = 104;
/// How many of the newest weeks are corrected.
const HORIZON_WEEKS: i32 = 12;
/// The days of how many weeks are. Later revisions are lost in the noise of a day.
const HORIZON_WEEKS_OF_DAYS: i32 = 5;
/// The same for months, of which six precedents take half a year.
const HISTORY_MONTHS: i32 = 24;
const HORIZON_MONTHS: i32 = 6;

/// What a count should come to once late reports are in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nowcast {
    pub deaths: f64,
    pub interval: Interval,
    /// How many earlier weeks, or days, it was learned from.
    pub precedents: usize,
}

/// How one series' deaths are reported.
#[derive(Debug, Clone, Copy)]
pub struct Reporting<'a> {
    pub pipeline: &'a Pipeline,
    pub area: &'a Area,
    pub week_end: WeekEnd,
}

impl Reporting<'_> {
    /// Corrections for the newest weeks known on `today`, as far as there are grounds for them.
    pub fn correct_weeks(&self, versions: &Versions, today: NaiveDate) -> BTreeMap<Week, Nowcast> {
        let releases = releases(versions, today, Week::containing, |week| week - HISTORY_WEEKS);
        let releases: Vec<_> =
            releases.map(|(day, newest)| self.seen(versions, day, newest)).collect();
        let Some(latest) = releases.first() else { return BTreeMap::new() };
        let count_on = |week, day| versions.count_on(week, day);
        let stated = self.stated(versions, Grain::Week, latest.newest, latest.day);
        Past::new(Grain::Week, self.week_end, &releases, &count_on, &stated).correct(HORIZON_WEEKS)
    }

    /// The same for days. Reports slow down at weekends, so each day of the week is a weekly series
    /// of its own.
    pub fn correct_days(
        &self,
        versions: &Versions<NaiveDate>,
        today: NaiveDate,
    ) -> BTreeMap<NaiveDate, Nowcast> {
        let history = TimeDelta::weeks(HISTORY_WEEKS.into());
        let all: Vec<_> = releases(versions, today, |day| day, |day| day - history).collect();
        let Some(&(seen, newest)) = all.first() else { return BTreeMap::new() };
        let stated = self.stated(versions, Grain::Day, self.week_end.week_of(newest), seen);
        let of_weekday = |weekday: WeekEnd| {
            let release = |&(day, newest): &(NaiveDate, NaiveDate)| {
                self.seen(versions, day, weekday.week_of(newest + TimeDelta::days(1)) - 1)
            };
            let releases: Vec<_> = all.iter().map(release).collect();
            let count_on = |week, day| versions.count_on(weekday.last_day(week), day);
            let past = Past::new(Grain::Day, weekday, &releases, &count_on, &stated);
            let corrected = past.correct(HORIZON_WEEKS_OF_DAYS).into_iter();
            corrected.map(move |(week, nowcast)| (weekday.last_day(week), nowcast))
        };
        newest.iter_days().take(7).map(|day| WeekEnd(day.weekday())).flat_map(of_weekday).collect()
    }

    /// The same for months, by their revisions alone: a pipeline states no completeness for them.
    pub fn correct_months(
        &self,
        versions: &Versions<Month>,
        today: NaiveDate,
    ) -> BTreeMap<Month, Nowcast> {
        let releases =
            releases(versions, today, Month::containing, |month| month.plus(-HISTORY_MONTHS));
        let releases: Vec<_> =
            releases.map(|(day, newest)| self.seen(versions, day, newest)).collect();
        if releases.is_empty() {
            return BTreeMap::new();
        }
        let count_on = |month, day| versions.count_on(month, day);
        Past::new(Grain::Month, WeekEnd::default(), &releases, &count_on, &|_| None)
            .correct(HORIZON_MONTHS)
    }

    fn seen<P: Copy + Ord, Q>(
        &self,
        versions: &Versions<P>,
        day: NaiveDate,
        newest: Q,
    ) -> ReleaseSeen<Q> {
        let as_of = self.reported_by(versions, day).unwrap_or(day);
        ReleaseSeen { day, as_of, at_latest: self.at_latest(versions, day, as_of), newest }
    }

    /// An undated file that is overdue may be old, or its publisher may have fallen behind or left
    /// out a week. Its counts are corrected as if it was made when `assumed`, but no alert may rest
    /// on that.
    fn at_latest<P: Copy + Ord>(
        &self,
        versions: &Versions<P>,
        seen: NaiveDate,
        assumed: NaiveDate,
    ) -> NaiveDate {
        let is_overdue = (seen - assumed).num_days() >= self.pipeline.release_every_days.into();
        if is_overdue && versions.stated_on(seen).is_none() { seen } else { assumed }
    }

    fn reported_by<P: Copy + Ord>(
        &self,
        versions: &Versions<P>,
        arrived: NaiveDate,
    ) -> Option<NaiveDate> {
        versions.reported_by(arrived, TimeDelta::days(self.pipeline.delay_days.into()))
    }

    /// What the pipeline says of a count, by its last day, in a release that was first `seen` then.
    fn stated<P: Copy + Ord>(
        &self,
        versions: &Versions<P>,
        grain: Grain,
        newest: Week,
        seen: NaiveDate,
    ) -> impl Fn(NaiveDate) -> Option<StatedShare> {
        let Self { pipeline, area, week_end } = *self;
        let released = self.reported_by(versions, seen);
        let released = released.unwrap_or_else(|| pipeline.likely_release(newest, week_end, seen));
        let at_latest = self.at_latest(versions, seen, released);
        move |last_day| {
            let share = |day: NaiveDate| {
                pipeline.completeness.share(area, grain, (day - last_day).num_days())
            };
            let at_most = share(at_latest).map_or(100.0, |it| it.percent);
            Some(StatedShare { likely: share(released)?, at_most })
        }
    }
}

/// The days up to `today` on which recent periods changed, each with its newest period. The newest
/// come first.
fn releases<P: Copy + Ord>(
    versions: &Versions<P>,
    today: NaiveDate,
    period_of: impl Fn(NaiveDate) -> P,
    start_of_history: impl Fn(P) -> P,
) -> impl Iterator<Item = (NaiveDate, P)> {
    let first = versions.newest_on(today, period_of(today)).map(start_of_history);
    let days = first.map(|first| versions.days_of(first..=period_of(today))).unwrap_or_default();
    let release = move |day| Some((day, versions.newest_on(day, period_of(day))?));
    let known = days.into_iter().rev().filter(move |day| *day <= today);
    known.filter_map(release).filter(move |(_, newest)| Some(*newest) > first)
}
