//! Which of a series' newest weeks still lack reports. Alerts and reports both ask here.

use crate::domain::Week;
use crate::models::Interval;

/// A week is incomplete if late reports should add this share to it, and one death.
const LACKING_SHARE: f64 = 0.02;
/// A count this many times as far below expected as its 95% limit (a Z-score of about −3) more
/// likely lacks reports than deaths, if it is among the newest few and no sound count follows it.
const DOUBTFUL_DEPTH: f64 = 1.5;
const DOUBTFUL_WEEKS: usize = 4;

/// What says whether one week is whole.
#[derive(Debug, Clone, Copy)]
pub struct Reported {
    pub week: Week,
    pub deaths: f64,
    /// With the reports that are yet to come.
    pub corrected: Option<f64>,
    /// It was released young, by a publisher that does not make up for that itself.
    pub provisional: bool,
    /// Expected deaths, and the usual range.
    pub usual: Option<(f64, Interval)>,
}

impl Reported {
    fn lacks_reports(&self) -> bool {
        let lacks = |whole: f64| whole - self.deaths >= (LACKING_SHARE * whole).max(1.0);
        self.provisional || self.corrected.is_some_and(lacks)
    }

    fn is_too_low(&self) -> bool {
        let deaths = self.corrected.unwrap_or(self.deaths);
        self.usual.is_some_and(|(expected, range)| {
            deaths < expected - DOUBTFUL_DEPTH * (expected - range.lower)
        })
    }
}

/// Of weeks in order, the first that is incomplete. All later ones are so too.
pub fn first_incomplete(weeks: &[Reported]) -> Option<Week> {
    let lacking = weeks.iter().position(Reported::lacks_reports).unwrap_or(weeks.len());
    let newest = &weeks[weeks.len().saturating_sub(DOUBTFUL_WEEKS).min(lacking)..lacking];
    let too_low = newest.iter().rev().take_while(|it| it.is_too_low()).count();
    weeks.get(lacking - too_low).map(|it| it.week)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many weeks are incomplete, of counts with their corrections where 1,000 are expected.
    fn incomplete(counts: &[(f64, Option<f64>)]) -> i32 {
        let reported = |(index, &(deaths, corrected))| Reported {
            week: Week::from_index(index),
            deaths,
            corrected,
            provisional: false,
            usual: Some((1000.0, Interval { lower: 940.0, upper: 1060.0 })),
        };
        let weeks: Vec<_> = (0..).zip(counts).map(reported).collect();
        first_incomplete(&weeks).map_or(0, |first| weeks.len() as i32 - first.index())
    }

    #[test]
    fn weeks_are_incomplete_from_the_first_that_lacks_much() {
        assert_eq!(incomplete(&[(990.0, Some(1000.0)), (970.0, Some(1000.0)), (999.0, None)]), 2);
    }

    #[test]
    fn a_very_low_count_is_doubted_only_at_the_end_and_not_for_ever() {
        assert_eq!(incomplete(&[(1000.0, None), (920.0, None)]), 0);
        assert_eq!(incomplete(&[(1000.0, None), (800.0, None)]), 1);
        assert_eq!(incomplete(&[(800.0, None), (1000.0, None)]), 0);
        assert_eq!(incomplete(&[(800.0, None); 9]), 4);
    }
}
