//! Weeks that hold the deaths of several.

use std::collections::{BTreeMap, BTreeSet};

use super::suspect::lost_to_rounding;
use crate::domain::{Timeline, Week, WeekSpan};
use crate::stats::probability::order::median;
use crate::stats::probability::poisson::deviations;
use crate::stats::probability::sample::mean;

/// The mean of so many earlier weeks is the level that a sum should match,
const LEVEL_WEEKS: usize = 8;
/// to within this share or so many deviations.
const TOLERANCE: f64 = 0.15;
const BY_CHANCE: f64 = 2.5;
/// Chance leaves weeks empty in which so many deaths were due once in 8,000 times.
const LEAST_LACKING: f64 = 9.0;
const MOST_EMPTY_WEEKS: i32 = 26;
/// A week leaps if it has from two to six times the median of the years before it. More than that
/// is no sum of a few weeks.
const LEAP: std::ops::RangeInclusive<f64> = 2.0..=6.0;
const LEAP_DEVIATIONS: f64 = 4.0;
/// A week beside it is under this many times that median, and so many deviations below the leap.
const CALM: f64 = 1.25;
const DROP_DEVIATIONS: f64 = 5.0;
const PAST_WEEKS: i32 = 156;
const LEAST_PAST_WEEKS: usize = 52;
/// So many leaps within so many weeks are a publisher's doing.
const ERRATIC_LEAPS: usize = 3;
const ERRATIC_WEEKS: i32 = 26;
/// So many high weeks running are a wave. A leap must be as old before it is set aside, so that it
/// has been told in case it is one.
const WAVE_WEEKS: i32 = 4;

/// A week whose count is about what it and the empty weeks before it should have had together.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Sum {
    pub weeks: WeekSpan,
    pub mean: f64,
    /// Noughts show a fault by themselves. Missing weeks do not, so it takes two of them, and an
    /// ordinary week afterwards.
    pub is_certain: bool,
}

pub(super) fn sums(deaths: &Timeline<Week>) -> Vec<Sum> {
    let (mut found, mut in_sums) = (Vec::new(), BTreeSet::new());
    let rounding = lost_to_rounding(deaths);
    let mut counted = deaths.iter().filter(|(_, count)| *count > 0.0);
    let Some((mut previous, _)) = counted.next() else { return found };
    for (last, count) in counted {
        let before = std::mem::replace(&mut previous, last);
        if !(1..=MOST_EMPTY_WEEKS).contains(&(last - before - 1)) {
            continue;
        }
        let earlier = (0..PAST_WEEKS).map(|back| before - back).filter(|it| !in_sums.contains(it));
        let earlier: Vec<f64> = earlier.filter_map(|it| deaths.get(it)).take(LEVEL_WEEKS).collect();
        let weeks = WeekSpan { first: before + 1, last };
        let (level, length) = (mean(&earlier), weeks.len() as f64);
        let is_near = |count: f64, due: f64| {
            (count - due).abs() <= TOLERANCE * due || deviations(count, due).abs() <= BY_CHANCE
        };
        let lacks_many = |empty: f64| empty * (level - rounding) >= LEAST_LACKING;
        let next = deaths.get(last + 1);
        if earlier.len() == LEVEL_WEEKS
            && lacks_many(length - 1.0)
            && count >= LEAST_LACKING
            && is_near(count, length * level)
            && !is_near(count, level)
            // The first week of a wave is as high as the next.
            && next.is_none_or(|next| count >= CALM * next)
        {
            let noughts = weeks.weeks().filter(|it| deaths.get(*it) == Some(0.0)).count();
            let is_over = deaths.last() > Some(last)
                && next.is_none_or(|it| it < CALM * level || is_near(it, level));
            let is_certain = lacks_many(noughts as f64) || (length > 2.0 && is_over);
            in_sums.extend(weeks.weeks());
            found.push(Sum { weeks, mean: count / length, is_certain });
        }
    }
    found
}

/// The weeks that are far above the usual level and beside an ordinary week, each with that level.
fn leaps(deaths: &Timeline<Week>) -> BTreeMap<Week, f64> {
    let level_below = |(week, count): (Week, f64)| {
        let beside = [-1, 1].into_iter().filter_map(|step| deaths.get(week + step));
        let beside = beside.reduce(f64::min).filter(|it| {
            count >= LEAP.start() / CALM * it && deviations(count, *it) >= DROP_DEVIATIONS
        })?;
        let mut past: Vec<f64> =
            (1..=PAST_WEEKS).filter_map(|back| deaths.get(week - back)).collect();
        let level = median(&mut past);
        (past.len() >= LEAST_PAST_WEEKS
            && LEAP.contains(&(count / level))
            && deviations(count, level) >= LEAP_DEVIATIONS
            && beside < CALM * level)
            .then_some((week, level))
    };
    deaths.iter().filter_map(level_below).collect()
}

/// If a week is a leap: how often the count has leapt, and fallen back, in the half year before it.
pub(super) fn earlier_leaps(deaths: &Timeline<Week>, week: Week) -> usize {
    let leaps = leaps(deaths);
    let weeks: Vec<Week> = leaps.range(week - ERRATIC_WEEKS..=week).map(|it| *it.0).collect();
    if weeks.last() == Some(&week) { bursts(deaths, &weeks, leaps[&week]) - 1 } else { 0 }
}

/// Leaps are of one burst unless the count is back at its level between them.
fn bursts(deaths: &Timeline<Week>, leaps: &[Week], level: f64) -> usize {
    let stays_high =
        |a: &Week, b: &Week| deaths.within(*a, *b).iter().all(|it| it.1 >= CALM * level);
    leaps.chunk_by(stays_high).count()
}

/// The spans in which a count keeps leaping and falling straight back, each with its usual level.
/// Weeks that add up others in no order give this, and no epidemic or summer does.
pub(super) fn erratic_spans(deaths: &Timeline<Week>) -> Vec<(WeekSpan, f64)> {
    let mut leaps = leaps(deaths);
    leaps.retain(|week, _| Some(*week + WAVE_WEEKS) <= deaths.last());
    let span_from = |(&first, &level): (&Week, &f64)| {
        let weeks: Vec<Week> = leaps.range(first..=first + ERRATIC_WEEKS).map(|it| *it.0).collect();
        let span = WeekSpan { first, last: *weeks.last()? };
        let height = |week| deaths.get(week).map_or(0.0, |count| count / level);
        let is_real = |week: Week| {
            height(week) > *LEAP.end()
                || (0..WAVE_WEEKS).all(|step| height(week + step) >= *LEAP.start())
        };
        (bursts(deaths, &weeks, level) >= ERRATIC_LEAPS && !span.weeks().any(is_real))
            .then_some((span, level))
    };
    leaps.iter().filter_map(span_from).collect()
}
