//! What a model is given.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Profile, Task};
use crate::domain::{Counting, Stratum, Timeline, Week, WeekEnd, WeekSpan};

/// Weekly deaths of one stratum, with what else is known of it. Any timeline may be empty.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub stratum: Stratum,
    pub counting: Counting,
    pub week_end: WeekEnd,
    pub deaths: Timeline<Week>,
    /// The first of the newest weeks that are still short of reports.
    pub incomplete_from: Option<Week>,
    /// Weeks whose counts were taken out of `deaths`. Sums go on without them.
    pub suspect: BTreeSet<Week>,
    /// Reported COVID-19 deaths.
    pub covid: Timeline<Week>,
    /// A baseline that the user supplied.
    pub expected: Timeline<Week>,
    pub population: Timeline<Week>,
}

impl Series {
    pub fn new(stratum: Stratum, deaths: Timeline<Week>) -> Self {
        Self {
            stratum,
            counting: Counting::default(),
            week_end: WeekEnd::default(),
            deaths,
            incomplete_from: None,
            suspect: BTreeSet::new(),
            covid: Timeline::default(),
            expected: Timeline::default(),
            population: Timeline::default(),
        }
    }

    pub fn without_suspect(self, suspect: BTreeSet<Week>) -> Self {
        Self { deaths: self.deaths.only(|week| !suspect.contains(&week)), suspect, ..self }
    }

    /// The deaths that a baseline may learn from: before the span, and not excluded.
    pub fn training(&self, task: &Task) -> Timeline<Week> {
        self.deaths.only(|week| week < task.span.first && !task.exclusions.contains(week))
    }

    /// Only what a model with this profile may use to estimate `span`. A negative count is a
    /// correction of earlier weeks, and says nothing of its own.
    pub fn seen_by(&self, profile: Profile, span: WeekSpan) -> Self {
        let newest = self.deaths.last().unwrap_or(span.first);
        self.seen_up_to(profile.last_week_seen(span, newest), profile, span)
    }

    pub(super) fn seen_up_to(&self, last_seen: Week, profile: Profile, span: WeekSpan) -> Self {
        let incomplete_from = self.incomplete_from.filter(|_| profile.needs_complete_weeks);
        let last_seen = incomplete_from.map_or(last_seen, |first| last_seen.min(first - 1));
        let counts =
            |all: &Timeline<Week>| all.only(|week| week <= last_seen && all.get(week) >= Some(0.0));
        Self {
            stratum: self.stratum.clone(),
            counting: self.counting,
            week_end: self.week_end,
            deaths: counts(&self.deaths),
            incomplete_from,
            covid: if profile.uses_covid { counts(&self.covid) } else { Timeline::default() },
            suspect: BTreeSet::new(),
            expected: self.expected.only(|week| week <= span.last),
            population: self.population.only(|week| profile.uses_population && week <= span.last),
        }
    }
}
