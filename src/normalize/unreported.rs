//! Zeros that only mean "not yet reported".

use std::collections::HashMap;

use super::{Normalised, Point};
use crate::domain::{Measure, Period, Timeline, Week};

/// With this many deaths expected, a true zero has a chance of 1 in 22,000.
pub(super) const NEVER_ZERO: f64 = 10.0;
/// The periods before a run of zeros from which its expected level is taken.
const LEVEL_PERIODS: usize = 8;

/// Drops the zeros at the end of a series that is never zero. The same periods go from the area's
/// small series too, whose zeros would otherwise be believed.
pub(super) fn drop_unreported(series: &mut Normalised) {
    let mut unreported_from: HashMap<_, Period> = HashMap::new();
    for (subject, covered) in series.iter().filter(|(it, _)| it.measure == Measure::Deaths) {
        if let Some(first) = first_unreported(&covered.points) {
            let known = unreported_from.entry((subject.stratum.area.clone(), subject.grain));
            known.and_modify(|period| *period = first.min(*period)).or_insert(first);
        }
    }
    for (subject, covered) in series.iter_mut().filter(|(it, _)| it.measure.is_tally()) {
        if let Some(first) = unreported_from.get(&(subject.stratum.area.clone(), subject.grain)) {
            while covered
                .points
                .pop_if(|point| point.period >= *first && point.value == 0.0)
                .is_some()
            {}
        }
    }
}

/// The same for one series alone.
pub(super) fn without_unreported(deaths: &Timeline<Week>) -> Timeline<Week> {
    let point = |(week, value)| Point { period: Period::Week(week), value, provisional: false };
    let first = first_unreported(&deaths.iter().map(point).collect::<Vec<_>>());
    deaths.only(|week| first.is_none_or(|first| week < first.week()))
}

fn first_unreported(points: &[Point]) -> Option<Period> {
    let (reported, zeros) =
        points.split_at(points.iter().rposition(|point| point.value != 0.0)? + 1);
    let recent = &reported[reported.len().saturating_sub(LEVEL_PERIODS)..];
    let level = recent.iter().map(|point| point.value).sum::<f64>() / recent.len() as f64;
    zeros.first().filter(|_| level >= NEVER_ZERO).map(|point| point.period)
}
