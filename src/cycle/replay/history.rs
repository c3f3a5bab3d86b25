//! One series as it became known, day by day.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use crate::alerts::{Count, Estimate};
use crate::config::Pipeline;
use crate::cycle::estimate::nowcast;
use crate::cycle::{Input, load_inputs};
use crate::domain::{Exclusions, SeriesKey, Timeline, Week, WeekSpan};
use crate::models::nowcast::{Versions, correct};
use crate::models::{self, Access, Cadence, Model, Series, Task};
use crate::store::Store;

/// A first version that came this long after it was due is history being loaded, not a late release.
const LONGEST_HOLD_UP: TimeDelta = TimeDelta::weeks(26);

pub struct History<'a> {
    pub(super) pipeline: &'a Pipeline,
    pub(super) key: SeriesKey,
    /// With today's deaths, and another source's in the holes if they were spliced.
    pub(super) series: Series,
    /// As stored. A file has none.
    versions: Versions,
    /// In order of the days on which they are taken to have become known.
    changes: Vec<Change>,
}

#[derive(Debug, Clone, Copy)]
struct Change {
    day: NaiveDate,
    week: Week,
    count: Option<f64>,
    /// The week's first version.
    first: bool,
}

fn due(pipeline: &Pipeline, series: &Series, week: Week) -> NaiveDate {
    series.week_end.last_day(week) + TimeDelta::days(pipeline.delay_days.into())
}

impl<'a> History<'a> {
    /// Of a series with no versions: each week appears, final, after the pipeline's usual delay.
    pub fn unversioned(pipeline: &'a Pipeline, series: Series) -> Self {
        let change = |(week, count)| Change {
            day: due(pipeline, &series, week),
            week,
            count: Some(count),
            first: true,
        };
        Self {
            pipeline,
            key: SeriesKey { source: pipeline.name.clone(), stratum: series.stratum.clone() },
            changes: series.deaths.iter().map(change).collect(),
            versions: Versions::default(),
            series,
        }
    }

    /// Of the stored series of a source that `wanted` accepts.
    pub fn stored(
        store: &Store,
        pipeline: &'a Pipeline,
        wanted: &dyn Fn(&SeriesKey) -> bool,
    ) -> Result<Vec<Self>> {
        let load = |input: Input| {
            let versions = store.versions(input.id, None)?;
            Ok(Self::versioned(pipeline, input.history(), versions))
        };
        load_inputs(store, pipeline, wanted)?.into_iter().map(load).collect()
    }

    pub(super) fn versioned(pipeline: &'a Pipeline, series: Series, versions: Versions) -> Self {
        let days: BTreeSet<NaiveDate> = versions.days();
        let mut changes = Vec::new();
        for (week, of_week) in versions.iter() {
            let due = due(pipeline, &series, week);
            for (number, &(stored, count)) in of_week.iter().enumerate() {
                // A week was stored when it came out if that was about when it was due, or if an
                // earlier release shows that it was overdue. Otherwise nobody was looking.
                let on_time = (stored - due).num_days() < pipeline.release_every_days.into();
                let held_up = || {
                    stored - due <= LONGEST_HOLD_UP
                        && days.range(..stored).next_back() >= Some(&due)
                };
                let day = if number > 0 || on_time || held_up() { stored } else { due };
                changes.push(Change { day, week, count, first: number == 0 });
            }
        }
        changes.sort_by_key(|it| it.day);
        let key = SeriesKey { source: pipeline.name.clone(), stratum: series.stratum.clone() };
        Self { pipeline, key, series, versions, changes }
    }
}

/// A history, played up to some day.
pub(super) struct Playback<'a> {
    pub history: History<'a>,
    played: usize,
    deaths: BTreeMap<Week, f64>,
    /// Spliced in from another source, for models to learn from.
    filler: Timeline<Week>,
    fits: Vec<Fitted>,
}

struct Fitted {
    model: String,
    span: WeekSpan,
    /// A change to this week, or an earlier one, makes it stale.
    saw_up_to: Week,
    estimates: BTreeMap<Week, Estimate>,
}

impl<'a> Playback<'a> {
    /// Weeks after `last` never appear.
    pub fn new(mut history: History<'a>, last: Option<Week>) -> Self {
        let own: BTreeSet<Week> = history.changes.iter().map(|it| it.week).collect();
        let filler = history.series.deaths.only(|week| !own.contains(&week));
        history.changes.retain(|it| last.is_none_or(|last| it.week <= last));
        Self { history, played: 0, deaths: BTreeMap::new(), filler, fits: Vec::new() }
    }

    /// When each week first appears.
    pub fn arrivals(&self) -> impl Iterator<Item = (Week, NaiveDate)> {
        self.history.changes.iter().filter(|it| it.first).map(|it| (it.week, it.day))
    }

    pub fn days(&self) -> impl Iterator<Item = NaiveDate> {
        self.history.changes.iter().map(|it| it.day)
    }

    pub fn advance_to(&mut self, day: NaiveDate) {
        while let Some(change) = self.history.changes.get(self.played).filter(|it| it.day <= day) {
            let before = match change.count {
                Some(count) => self.deaths.insert(change.week, count),
                None => self.deaths.remove(&change.week),
            };
            self.fits.retain(|fit| before == change.count || fit.saw_up_to < change.week);
            self.played += 1;
        }
    }

    pub fn newest_week(&self) -> Option<Week> {
        self.deaths.keys().next_back().copied()
    }

    pub fn counts(&self, span: WeekSpan, day: NaiveDate) -> BTreeMap<Week, Count> {
        let History { pipeline, series, versions, .. } = &self.history;
        let nowcasts = nowcast::applies(pipeline).then(|| correct(versions, series.week_end, day));
        let settled = self.newest_week().map(|it| it - i32::from(pipeline.provisional_weeks));
        let count = |(&week, &observed): (&Week, &f64)| {
            let nowcast = nowcasts.as_ref().and_then(|it| it.get(&week)).copied();
            (week, Count { observed, nowcast, provisional: Some(week) > settled, release: None })
        };
        self.deaths.range(span.first..).take_while(|it| *it.0 <= span.last).map(count).collect()
    }

    /// For the weeks of `wanted`, from the same fits that the cycle would have made by now.
    pub fn estimates(
        &mut self,
        name: &str,
        model: &dyn Model,
        wanted: WeekSpan,
        exclusions: &Exclusions,
    ) -> BTreeMap<Week, Estimate> {
        let Some(newest) = self.newest_week().filter(|it| *it >= wanted.first) else {
            return BTreeMap::new();
        };
        let spans: Vec<WeekSpan> = match model.profile().cadence {
            Cadence::Newest(weeks) => {
                vec![WeekSpan { first: newest + 1 - i32::from(weeks), last: newest }]
            }
            Cadence::Yearly => {
                let earlier = |span: &WeekSpan| {
                    (span.first > wanted.first).then(|| (span.first - 1).whole_year())
                };
                std::iter::successors(Some(newest.whole_year()), earlier).collect()
            }
        };
        self.fits.retain(|it| it.model != name || spans.contains(&it.span));
        for span in spans {
            if !self.fits.iter().any(|it| it.model == name && it.span == span) {
                let fitted = self.fit(name, model, &Task { span, exclusions: exclusions.clone() });
                self.fits.push(fitted);
            }
        }
        let fits = self.fits.iter().filter(|it| it.model == name);
        let estimates = fits.flat_map(|it| it.estimates.range(wanted.first..=newest));
        estimates.map(|(week, estimate)| (*week, estimate.clone())).collect()
    }

    fn fit(&self, name: &str, model: &dyn Model, task: &Task) -> Fitted {
        let known = |week: Week| Some(week) <= self.newest_week();
        let own = self.deaths.iter().map(|(week, count)| (*week, *count));
        let series = Series {
            deaths: self.filler.iter().filter(|it| known(it.0)).chain(own).collect(),
            covid: self.history.series.covid.only(known),
            ..self.history.series.clone()
        };
        let forecasts =
            models::run(model, &[series], task).into_iter().filter_map(|it| it.outcome.ok());
        Fitted {
            model: name.to_owned(),
            span: task.span,
            saw_up_to: match model.profile().access {
                Access::BeforeSpan => task.span.first - 1,
                Access::ThroughSpan => task.span.last,
            },
            estimates: forecasts
                .flat_map(|it| it.weeks)
                .map(|it| (it.week, Estimate::from(&it)))
                .collect(),
        }
    }
}
