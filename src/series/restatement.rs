//! Why a figure that was given once is different now.
//!
//! Editions store [`Stated`] as JSON, so the names of its fields are fixed.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::figures::{PeriodFigures, p_score};
use crate::domain::{CalendarPeriod, SourceId, named_variants};

/// A revision is notable if it moves a count by both of these.
const NOTABLE_DEATHS: f64 = 20.0;
const NOTABLE_SHARE: f64 = 0.03;

/// The figures of a period, or of some of its days, as readers were given them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Stated {
    pub ending: NaiveDate,
    pub source: SourceId,
    /// As published.
    pub deaths: f64,
    /// What was added for the reports still to come.
    pub late_reports: f64,
    /// It was known to lack reports, so a rise is no correction.
    pub awaits_reports: bool,
    /// Absent if it was not set against a baseline.
    pub expected: Option<f64>,
}

/// What can move an excess.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reason {
    NewWeeks,
    /// Those that came, less those that had been allowed for.
    LateReports,
    RevisedCounts,
    Baseline,
    OtherBaseline,
    OtherSource,
    DroppedWeeks,
}

named_variants!(
    Reason: NewWeeks = "new-weeks", LateReports = "late-reports", RevisedCounts = "revised-counts",
    Baseline = "baseline", OtherBaseline = "other-baseline",
    OtherSource = "other-source", DroppedWeeks = "dropped-weeks"
);

/// The change of an excess, in deaths, divided among its reasons.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Restatement(pub BTreeMap<Reason, f64>);

impl Stated {
    pub fn of<P: CalendarPeriod>(source: &SourceId, figures: &PeriodFigures<P>) -> Self {
        Self {
            ending: figures.ending(),
            source: source.clone(),
            deaths: figures.deaths,
            late_reports: figures.best_count() - figures.deaths,
            awaits_reports: figures.incomplete || figures.corrected.is_some(),
            expected: figures.expected.filter(|_| figures.is_informative()).map(|it| it.value),
        }
    }

    pub fn best_count(&self) -> f64 {
        self.deaths + self.late_reports
    }

    pub fn p_score(&self) -> Option<f64> {
        p_score(self.best_count(), self.expected?)
    }

    fn excess(&self) -> f64 {
        self.expected.map_or(0.0, |expected| self.best_count() - expected)
    }

    /// By how many points the percentage that a reader sees has moved. None, if either has none.
    pub fn points_moved(&self, now: &Self) -> f64 {
        self.p_score()
            .zip(now.p_score())
            .map_or(0.0, |(then, now)| (now.round() - then.round()).abs())
    }

    /// Whether a reader would see another count or percentage.
    pub fn reads_otherwise(&self, now: &Self) -> bool {
        let shown = |it: &Self| (it.best_count().round(), it.p_score().map(f64::round));
        shown(self) != shown(now)
    }

    /// Whether its count has been withdrawn, or has moved notably for another reason than the
    /// reports that it was known to lack.
    pub fn is_corrected_by(&self, now: Option<&Self>) -> bool {
        let is_routine = now.is_some_and(|now| self.awaits_reports && now.deaths > self.deaths);
        !is_routine && is_notable_revision(self.deaths, now.map(|it| it.deaths))
    }
}

/// The change of a count as a share of what it was. A withdrawal takes all of it.
pub fn revised_share(before: f64, after: Option<f64>) -> f64 {
    after.map_or(-1.0, |after| (after - before) / before.max(1.0))
}

pub fn is_notable_revision(before: f64, after: Option<f64>) -> bool {
    after.is_none_or(|after| (after - before).abs() >= NOTABLE_DEATHS)
        && revised_share(before, after).abs() >= NOTABLE_SHARE
}

impl Restatement {
    pub const USUAL_REASONS: [Reason; 4] =
        [Reason::NewWeeks, Reason::LateReports, Reason::RevisedCounts, Reason::Baseline];

    /// Of the excess of one period. The parts add up to the change of its rounded figures.
    pub fn of_period(then: &Stated, now: &Stated) -> Self {
        let rounded =
            |it: &Stated| it.expected.map_or(0.0, |e| it.best_count().round() - e.round());
        let mut parts = Self::default();
        parts.add(Some(then), Some(now));
        parts.rounded_to(rounded(now) - rounded(then))
    }

    /// Of a sum whose rounded excess has moved by `change`. The parts add up to that.
    pub fn of_sum<K: Ord>(
        then: &BTreeMap<K, Stated>,
        now: &BTreeMap<K, Stated>,
        change: f64,
    ) -> Self {
        let mut parts = Self::default();
        for key in then.keys().chain(now.keys().filter(|key| !then.contains_key(key))) {
            parts.add(then.get(key), now.get(key));
        }
        parts.rounded_to(change)
    }

    /// The difference between two models, such as a quiet year and the usual, is no refit.
    pub fn between_models(mut self, then: &str, now: &str) -> Self {
        if then != now {
            let moved = self.0.remove(&Reason::Baseline);
            self.0.extend(moved.map(|deaths| (Reason::OtherBaseline, deaths)));
        }
        self
    }

    fn add(&mut self, then: Option<&Stated>, now: Option<&Stated>) {
        let mut put = |reason, deaths: f64| *self.0.entry(reason).or_default() += deaths;
        let [then, now] = [then, now].map(|it| it.and_then(|it| Some((it, it.expected?))));
        match (then, now) {
            (None, None) => {}
            (None, Some((now, _))) => put(Reason::NewWeeks, now.excess()),
            (Some((then, _)), None) => put(Reason::DroppedWeeks, -then.excess()),
            (Some((then, _)), Some((now, _))) if then.source != now.source => {
                put(Reason::OtherSource, now.excess() - then.excess());
            }
            (Some((then, expected_then)), Some((now, expected_now))) => {
                let more = now.deaths - then.deaths;
                let came_late = then.awaits_reports && more > 0.0;
                put(if came_late { Reason::LateReports } else { Reason::RevisedCounts }, more);
                put(Reason::LateReports, now.late_reports - then.late_reports);
                put(Reason::Baseline, expected_then - expected_now);
            }
        }
    }

    /// Whole deaths that add up to `total`. What rounding leaves over goes to the part that is furthest
    /// from a whole number, so that a change of published counts stays exact.
    fn rounded_to(self, total: f64) -> Self {
        let off = |deaths: f64| (deaths - deaths.round()).abs();
        let roughest = self.0.iter().max_by(|a, b| off(*a.1).total_cmp(&off(*b.1))).map(|it| *it.0);
        let mut parts: BTreeMap<_, _> = self.0.into_iter().map(|it| (it.0, it.1.round())).collect();
        let rest = total - parts.values().sum::<f64>();
        // More than rounding can explain comes from days that are counted only by the month.
        let taker = roughest.filter(|_| rest.abs() <= parts.len() as f64 + 2.0);
        *parts.entry(taker.unwrap_or(Reason::OtherSource)).or_default() += rest;
        parts.retain(|_, deaths| *deaths != 0.0);
        Self(parts)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Reason::*;
    use super::*;

    fn week(deaths: f64, late_reports: f64, expected: f64) -> Stated {
        Stated {
            ending: NaiveDate::default(),
            source: "office".parse().unwrap(),
            deaths,
            late_reports,
            awaits_reports: late_reports > 0.0,
            expected: Some(expected),
        }
    }

    fn parts(then: &Stated, now: &Stated) -> Vec<(Reason, f64)> {
        Restatement::of_period(then, now).0.into_iter().collect()
    }

    #[test]
    fn late_reports_count_only_as_far_as_they_were_not_allowed_for() {
        let (then, now) = (week(900.0, 300.0, 1000.0), week(1230.0, 0.0, 990.0));
        assert_eq!(parts(&then, &now), [(LateReports, 30.0), (Baseline, 10.0)]);
        assert!(!then.is_corrected_by(Some(&now)));
    }

    #[test]
    fn a_fall_or_a_change_of_a_complete_week_is_a_revision() {
        let now = week(1100.0, 0.0, 1000.0);
        for (then, wanted) in [
            (week(1000.0, 0.0, 1000.0), vec![(RevisedCounts, 100.0)]),
            (week(1200.0, 50.0, 1000.0), vec![(LateReports, -50.0), (RevisedCounts, -100.0)]),
        ] {
            assert_eq!(parts(&then, &now), wanted);
            assert!(then.is_corrected_by(Some(&now)) && then.is_corrected_by(None));
        }
        assert!(!week(1090.0, 0.0, 1000.0).is_corrected_by(Some(&now)));
    }

    #[test]
    fn weeks_that_come_go_or_change_their_source_have_reasons_of_their_own() {
        let plain = |deaths| week(deaths, 0.0, 1000.0);
        let others = Stated { source: "other".parse().unwrap(), ..plain(1007.0) };
        let then = [(1, plain(1050.0)), (2, plain(1000.0))].into();
        let now = [(2, others), (3, plain(1200.0))].into();
        let wanted = [(NewWeeks, 200.0), (OtherSource, 7.0), (DroppedWeeks, -50.0)];
        assert_eq!(Restatement::of_sum(&then, &now, 157.0).0, wanted.into());
    }

    #[test]
    fn a_change_of_model_is_not_called_a_refit() {
        let parts = Restatement::of_period(&week(1200.0, 0.0, 900.0), &week(1200.0, 0.0, 1000.0));
        let between = |now| parts.clone().between_models("quiet", now).0;
        assert_eq!(between("quiet"), [(Baseline, -100.0)].into());
        assert_eq!(between("adaptive"), [(OtherBaseline, -100.0)].into());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1662), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn rounding_is_never_taken_for_another_source(
            weeks in prop::collection::vec((0..2usize, 0..40u8, 0..900u16, 0.0..99.0, 0.1..900.0), 0..60),
        ) {
            let mut sides = [BTreeMap::new(), BTreeMap::new()];
            for (side, key, deaths, late, expected) in weeks {
                sides[side].insert(key, week(deaths.into(), late, expected));
            }
            let [before, after] = [0, 1].map(|side| {
                let sum = |of: fn(&Stated) -> f64| sides[side].values().map(of).sum::<f64>().round();
                sum(Stated::best_count) - sum(|it| it.expected.unwrap())
            });
            let parts = Restatement::of_sum(&sides[0], &sides[1], after - before).0;
            prop_assert_eq!(parts.values().sum::<f64>(), after - before);
            prop_assert!(!parts.contains_key(&OtherSource));
        }
    }
}
