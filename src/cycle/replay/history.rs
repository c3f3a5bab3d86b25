//! When each version of one series is taken to have become known.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use crate::config::Pipeline;
use crate::cycle::{Input, load_inputs};
use crate::domain::{SeriesKey, Week};
use crate::models::Series;
use crate::models::nowcast::Versions;
use crate::store::Store;

/// A first version that came this long after it was due is history being loaded, not a late release.
const LONGEST_HOLD_UP: TimeDelta = TimeDelta::weeks(26);

pub struct History<'a> {
    pub(super) pipeline: &'a Pipeline,
    pub(super) key: SeriesKey,
    /// With today's deaths, and another source's in the holes if they were spliced.
    pub(super) series: Series,
    /// As stored. A file has none.
    pub(super) versions: Versions,
    /// In order of the days on which they are taken to have become known.
    pub(super) changes: Vec<Change>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Change {
    pub day: NaiveDate,
    pub week: Week,
    pub count: Option<f64>,
    /// The week's first version.
    pub first: bool,
}

impl<'a> History<'a> {
    /// Of a series with no versions: each week appears, final, when its release is due.
    pub fn unversioned(pipeline: &'a Pipeline, series: Series) -> Self {
        let change = |(week, count)| Change {
            day: pipeline.due(week, series.week_end),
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
            let due = pipeline.due(week, series.week_end);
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
