//! What a model is given.

use serde::{Deserialize, Serialize};

use super::{Access, Profile, Task};
use crate::domain::{Counting, Stratum, Timeline, Week, WeekEnd, WeekSpan};

/// Weekly deaths of one stratum, with what else is known of it. Any timeline may be empty.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub stratum: Stratum,
    pub counting: Counting,
    pub week_end: WeekEnd,
    pub deaths: Timeline<Week>,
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
            covid: Timeline::default(),
            expected: Timeline::default(),
            population: Timeline::default(),
        }
    }

    /// The deaths that a baseline may learn from: before the span, and not excluded.
    pub fn training(&self, task: &Task) -> Timeline<Week> {
        self.deaths.only(|week| week < task.span.first && !task.exclusions.contains(week))
    }

    /// Only what a model with this profile may use to estimate `span`. A negative count is a
    /// correction of earlier weeks, and says nothing of its own.
    pub fn seen_by(&self, profile: Profile, span: WeekSpan) -> Self {
        let in_sight = |week| match profile.access {
            Access::BeforeSpan => week < span.first,
            Access::ThroughSpan => week <= span.last,
        };
        let counts = |all: &Timeline<Week>| {
            all.iter().filter(|(week, count)| in_sight(*week) && *count >= 0.0).collect()
        };
        Self {
            stratum: self.stratum.clone(),
            counting: self.counting,
            week_end: self.week_end,
            deaths: counts(&self.deaths),
            covid: if profile.uses_covid { counts(&self.covid) } else { Timeline::default() },
            expected: self.expected.only(|week| week <= span.last),
            population: self.population.only(|week| profile.uses_population && week <= span.last),
        }
    }
}
