//! When each version of one series is taken to have become known.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use crate::config::Pipeline;
use crate::cycle::{Input, load_inputs};
use crate::domain::{Area, CalendarPeriod, Grain, Measure, Period, SeriesKey, Timeline, Week};
use crate::models::Series;
use crate::models::nowcast::Versions;
use crate::normalize::Reports;
use crate::store::Store;

/// A first version that came this long after it was due is history being loaded, not a late release.
const LONGEST_HOLD_UP: TimeDelta = TimeDelta::weeks(26);
const OLDEST_NEWS: TimeDelta = TimeDelta::weeks(52);

/// One series' counts, with the day on which each version of them became known.
pub struct ReleaseHistory<'a> {
    pub(super) pipeline: &'a Pipeline,
    pub(super) key: SeriesKey,
    /// With today's deaths, and another source's in the holes if they were spliced.
    pub(super) series: Series,
    pub(super) weeks: Publications<Week>,
    pub(super) days: Publications<NaiveDate>,
}

/// The counts of a series' weeks, or of its days.
pub(super) struct Publications<P> {
    /// As stored. A file has none.
    pub versions: Versions<P>,
    /// In order of the days on which they are taken to have become known.
    pub changes: Vec<Publication<P>>,
}

/// One count becoming known, being revised or being withdrawn.
#[derive(Debug, Clone, Copy)]
pub(super) struct Publication<P> {
    pub day: NaiveDate,
    pub period: P,
    pub count: Option<f64>,
    /// The period's first version.
    pub first: bool,
}

impl<P: CalendarPeriod> Publication<P> {
    /// Gives the count that it replaces.
    pub fn apply(&self, counts: &mut BTreeMap<P, f64>) -> Option<f64> {
        match self.count {
            Some(count) => counts.insert(self.period, count),
            None => counts.remove(&self.period),
        }
    }
}

impl<P: CalendarPeriod> Publications<P> {
    /// Each count appears, final, when it is due.
    fn unversioned(counts: &Timeline<P>, due: impl Fn(P) -> NaiveDate) -> Self {
        let change = |(period, count)| Publication {
            day: due(period),
            period,
            count: Some(count),
            first: true,
        };
        Self { versions: Versions::default(), changes: counts.iter().map(change).collect() }
    }

    fn versioned(
        pipeline: &Pipeline,
        versions: Versions<P>,
        watched_since: Option<NaiveDate>,
        due: impl Fn(P) -> NaiveDate,
    ) -> Self {
        let days: BTreeSet<NaiveDate> = versions.days();
        let mut changes = Vec::new();
        for (period, of_period) in versions.clone().by_day_stored().iter() {
            let due = due(period);
            for (number, &(stored, count)) in of_period.iter().enumerate() {
                // A count was stored when it came out if that was about when it was due, or if an
                // earlier release shows that it was overdue. Otherwise nobody was looking.
                let on_time = (stored - due).num_days() < pipeline.release_every_days.into();
                let held_up = || {
                    stored - due <= LONGEST_HOLD_UP
                        && days.range(..stored).next_back() >= Some(&due)
                };
                // While Graunt was watching, even a very late count is played on the day it came.
                let was_seen = watched_since.is_some_and(|since| stored > since)
                    && stored - due <= OLDEST_NEWS;
                let day = if number > 0 || on_time || was_seen || held_up() { stored } else { due };
                changes.push(Publication { day, period, count, first: number == 0 });
            }
        }
        changes.sort_by_key(|it| it.day);
        Self { versions, changes }
    }
}

fn dated<P: CalendarPeriod>(
    counts: &Timeline<P>,
    reports: &Reports,
    due: impl Fn(P) -> NaiveDate,
) -> Versions<P> {
    let of_period = |(period, count)| {
        let reported = reports.get(&Period::of(period)).filter(|it| !it.is_empty()).cloned();
        (period, reported.unwrap_or_else(|| [(due(period), count)].into()))
    };
    Versions::default().with_reports(counts.iter().map(of_period))
}

impl<'a> ReleaseHistory<'a> {
    pub fn area(&self) -> &Area {
        &self.key.stratum.area
    }

    /// Of a series with no versions, and its days if it has any.
    pub fn unversioned(pipeline: &'a Pipeline, series: Series, days: &Timeline<NaiveDate>) -> Self {
        Self {
            pipeline,
            key: SeriesKey { source: pipeline.name.clone(), stratum: series.stratum.clone() },
            weeks: Publications::unversioned(&series.deaths, |week| {
                pipeline.due(week, series.week_end)
            }),
            days: Publications::unversioned(days, |day| pipeline.day_due(day, series.week_end)),
            series,
        }
    }

    /// Of a file's series. A count with no date of report appears when it is due.
    pub fn of_file(
        pipeline: &'a Pipeline,
        series: Series,
        days: &Timeline<NaiveDate>,
        reports: &Reports,
    ) -> Self {
        if reports.is_empty() {
            return Self::unversioned(pipeline, series, days);
        }
        let weeks = dated(&series.deaths, reports, |week| pipeline.due(week, series.week_end));
        let days = dated(days, reports, |day| pipeline.day_due(day, series.week_end));
        Self::versioned(pipeline, series, weeks, days, None)
    }

    /// Of the stored series of a source that `wanted` accepts.
    pub fn stored(
        store: &Store,
        pipeline: &'a Pipeline,
        wanted: &dyn Fn(&SeriesKey) -> bool,
    ) -> Result<Vec<Self>> {
        let watched_since = store.operations().watched_since(&pipeline.name)?;
        let load = |input: Input| {
            let daily = store.figures().find_series(&input.key, Measure::Deaths, Grain::Day)?;
            let days = daily
                .map(|id| store.figures().reported_versions(id, None))
                .transpose()?
                .unwrap_or_default();
            Ok(Self::versioned(
                pipeline,
                input.history(),
                store.figures().reported_versions(input.id, None)?,
                days,
                watched_since,
            ))
        };
        load_inputs(store, pipeline, wanted)?.into_iter().map(load).collect()
    }

    pub(super) fn versioned(
        pipeline: &'a Pipeline,
        series: Series,
        weeks: Versions,
        days: Versions<NaiveDate>,
        watched_since: Option<NaiveDate>,
    ) -> Self {
        Self {
            pipeline,
            key: SeriesKey { source: pipeline.name.clone(), stratum: series.stratum.clone() },
            weeks: Publications::versioned(pipeline, weeks, watched_since, |week| {
                pipeline.due(week, series.week_end)
            }),
            days: Publications::versioned(pipeline, days, watched_since, |day| {
                pipeline.day_due(day, series.week_end)
            }),
            series,
        }
    }
}
