//! Which of a series' periods lack reports: the newest, and any that have stayed short.

use std::collections::BTreeSet;

use super::count::Count;
use super::expectation::Expectation;

/// A period is incomplete if late reports should add this share to it, and one death.
const LACKING_SHARE: f64 = 0.02;
/// A count this many times as far below expected as its 95% limit (a Z-score of about −3) more
/// likely lacks reports than deaths, if it is among the newest few and no sound count follows it.
const DOUBTFUL_DEPTH: f64 = 1.5;
const DOUBTFUL_PERIODS: usize = 4;
/// A count is short if it is below its range, and no more than this share of expected.
const SHORT_SHARE: f64 = 0.85;
/// So many short counts, among so many periods running, are more than chance or a holiday.
const SHORT_PERIODS: usize = 4;
const SHORT_AMONG: usize = 8;

/// The first of `counts`, which are in order, that is incomplete. All later ones are so too.
/// A publisher that `corrects_itself` has already allowed for the youth of its counts.
pub(super) fn first_incomplete<'a, P: Copy>(
    counts: impl Iterator<Item = (P, &'a Count)>,
    corrects_itself: bool,
    usual: impl Fn(P) -> Option<&'a Expectation>,
) -> Option<P> {
    let counts: Vec<(P, &Count)> = counts.collect();
    let lacks_reports = |count: &Count| {
        let (whole, lacking) = (count.likely(), count.likely() - count.observed);
        (count.young && !corrects_itself) || lacking >= (LACKING_SHARE * whole).max(1.0)
    };
    let is_too_low = |period, count: &Count| {
        let (expected, range) = usual(period).and_then(|it| Some((it.expected, it.interval?)))?;
        Some(count.likely() < expected - DOUBTFUL_DEPTH * (expected - range.lower))
    };
    let lacking = counts.iter().position(|(_, it)| lacks_reports(it)).unwrap_or(counts.len());
    let newest = &counts[counts.len().saturating_sub(DOUBTFUL_PERIODS).min(lacking)..lacking];
    let too_low = newest.iter().rev().take_while(|(at, it)| is_too_low(*at, it) == Some(true));
    counts.get(lacking - too_low.count()).map(|(period, _)| *period)
}

/// The periods in which counts stay short, as when a large office has stopped reporting. An ordinary
/// count among them is one of them, since it may be a surge that lacks the same reports.
pub(super) fn short_periods<'a, P: Copy + Ord>(
    counts: impl Iterator<Item = (P, &'a Count)>,
    usual: impl Fn(P) -> Option<&'a Expectation>,
) -> BTreeSet<P> {
    let is_short = |period, count: &Count| {
        let (expected, range) = usual(period).and_then(|it| Some((it.expected, it.interval?)))?;
        Some(count.at_most() < range.lower.min(SHORT_SHARE * expected))
    };
    let (mut found, mut latest) = (BTreeSet::new(), Vec::new());
    for (period, count) in counts {
        // A young count with no correction is short in any case. It shares the state of those before it.
        if !count.young || count.nowcast.is_some() {
            latest.push((period, is_short(period, count) == Some(true)));
        }
        let window = &latest[latest.len().saturating_sub(SHORT_AMONG)..];
        if window.iter().filter(|it| it.1).count() >= SHORT_PERIODS {
            found.extend(window.iter().skip_while(|it| !it.1).map(|it| it.0).chain([period]));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Interval;
    use crate::models::nowcast::Nowcast;

    /// How many weeks are incomplete, of counts with their corrections where 1,000 are expected.
    fn incomplete(counts: &[(f64, Option<f64>)]) -> usize {
        let interval = Interval { lower: 940.0, upper: 1060.0 };
        let usual = Expectation { interval: Some(interval), ..Expectation::new(1000.0, None) };
        let count = |&(observed, corrected): &(f64, Option<f64>)| Count {
            nowcast: corrected.map(|deaths| Nowcast { deaths, interval, precedents: 9 }),
            ..Count::of(observed)
        };
        let counts: Vec<Count> = counts.iter().map(count).collect();
        let first = first_incomplete(counts.iter().enumerate(), false, |_| Some(&usual));
        first.map_or(0, |first| counts.len() - first)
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
