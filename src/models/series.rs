//! What a model is given.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Profile, Task};
use crate::domain::{CalendarPeriod, Counting, Span, Stratum, Timeline, Week, WeekEnd};

/// The deaths of one stratum in each period, with what else is known of it. Any timeline may be
/// empty.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Series<P: CalendarPeriod = Week> {
    pub stratum: Stratum,
    pub counting: Counting,
    /// It matters only if the periods are weeks.
    pub week_end: WeekEnd,
    pub deaths: Timeline<P>,
    /// The first of the newest periods that are still short of reports.
    pub incomplete_from: Option<P>,
    /// Periods whose counts were taken out of `deaths`. Sums go on without them.
    pub suspect: BTreeSet<P>,
    /// Reported COVID-19 deaths.
    pub covid: Timeline<P>,
    /// A baseline that the user supplied.
    pub expected: Timeline<P>,
    pub population: Timeline<P>,
}

impl<P: CalendarPeriod> Series<P> {
    pub fn new(stratum: Stratum, deaths: Timeline<P>) -> Self {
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

    pub fn without_suspect(self, suspect: BTreeSet<P>) -> Self {
        Self { deaths: self.deaths.only(|period| !suspect.contains(&period)), suspect, ..self }
    }

    /// The deaths that a baseline may learn from: before the span, and not excluded.
    pub fn training(&self, task: &Task<P>) -> Timeline<P> {
        self.deaths.only(|period| period < task.span.first && !task.exclusions.contains(period))
    }

    /// Only what a model with this profile may use to estimate `span`. A negative count is left out,
    /// because it corrects earlier periods and says nothing of its own.
    pub fn seen_by(&self, profile: Profile, span: Span<P>) -> Self {
        let newest = self.deaths.last().unwrap_or(span.first);
        self.seen_up_to(profile.last_seen(span, newest), profile, span)
    }

    pub(super) fn seen_up_to(&self, last_seen: P, profile: Profile, span: Span<P>) -> Self {
        let incomplete_from = self.incomplete_from.filter(|_| profile.needs_complete_weeks);
        let last_seen = incomplete_from.map_or(last_seen, |first| last_seen.min(first.plus(-1)));
        let counts = |all: &Timeline<P>| all.only(|it| it <= last_seen && all.get(it) >= Some(0.0));
        Self {
            stratum: self.stratum.clone(),
            counting: self.counting,
            week_end: self.week_end,
            deaths: counts(&self.deaths),
            incomplete_from,
            covid: if profile.uses_covid { counts(&self.covid) } else { Timeline::default() },
            suspect: BTreeSet::new(),
            expected: self.expected.only(|period| period <= span.last),
            population: self.population.only(|it| profile.uses_population && it <= span.last),
        }
    }
}
