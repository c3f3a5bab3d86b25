//! Zeros that only mean "not yet reported".

use std::collections::{HashMap, HashSet};

use super::{Normalised, Point, Subject};
use crate::domain::{
    Area, CalendarPeriod, Measure, Observation, Period, Stratum, Timeline, Unknown,
};

/// With this many deaths expected, a true zero has a chance of 1 in 22,000.
pub(super) const NEVER_ZERO: f64 = 10.0;
/// The periods before a run of zeros from which its expected level is taken.
const LEVEL_PERIODS: usize = 8;

/// The areas that are formed from others, and the figures of them that the file gives itself.
pub(super) struct AreaSums<'a> {
    sums: &'a [(Area, Vec<Area>)],
    published: HashSet<(Measure, Stratum, Period)>,
}

impl<'a> AreaSums<'a> {
    pub fn new(sums: &'a [(Area, Vec<Area>)], observations: &[Observation]) -> Self {
        let of_whole = |figure: &Observation| {
            let Observation { measure, stratum, unknown, period, value, .. } = figure;
            let is_whole = sums.iter().any(|(whole, _)| *whole == stratum.area);
            (is_whole && value.is_some() && *unknown == Unknown::default())
                .then(|| (*measure, stratum.clone(), *period))
        };
        Self { sums, published: observations.iter().filter_map(of_whole).collect() }
    }

    /// Takes back what was summed from `part` in these periods.
    fn undo(&self, series: &mut Normalised, part: &Subject, periods: &[Period]) {
        for (whole, _) in self.sums.iter().filter(|(_, parts)| parts.contains(&part.stratum.area)) {
            let mut sum = part.clone();
            sum.stratum.area = whole.clone();
            let Some(covered) = series.get_mut(&sum) else { continue };
            let undone = covered.points.extract_if(.., |Point { period, .. }| {
                periods.contains(period)
                    && !self.published.contains(&(sum.measure, sum.stratum.clone(), *period))
            });
            let undone: Vec<Period> = undone.map(|point| point.period).collect();
            if !undone.is_empty() {
                self.undo(series, &sum, &undone);
            }
        }
    }
}

/// Drops the zeros at the end of a series that is never zero. The same periods go from the area's
/// small series too, whose zeros would otherwise be believed, and from the sums that hold the area.
pub(super) fn drop_unreported(series: &mut Normalised, sums: &AreaSums<'_>) {
    let mut unreported_from: HashMap<_, Period> = HashMap::new();
    for (subject, covered) in series.iter().filter(|(it, _)| it.measure == Measure::Deaths) {
        if let Some(first) = first_unreported(&covered.points) {
            let known = unreported_from.entry((subject.stratum.area.clone(), subject.grain));
            known.and_modify(|period| *period = first.min(*period)).or_insert(first);
        }
    }
    let mut dropped = Vec::new();
    for (subject, covered) in series.iter_mut().filter(|(it, _)| it.measure.is_tally()) {
        if let Some(first) = unreported_from.get(&(subject.stratum.area.clone(), subject.grain)) {
            let is_unreported = |point: &mut Point| point.period >= *first && point.value == 0.0;
            let zeros = std::iter::from_fn(|| covered.points.pop_if(is_unreported));
            dropped.push((subject.clone(), zeros.map(|point| point.period).collect::<Vec<_>>()));
        }
    }
    dropped.iter().for_each(|(part, periods)| sums.undo(series, part, periods));
}

/// Drops such zeros from the end of one series.
pub(super) fn without_unreported<P: CalendarPeriod>(deaths: &Timeline<P>) -> Timeline<P> {
    let point = |(period, value)| Point { period: Period::of(period), value, provisional: false };
    let first = first_unreported(&deaths.iter().map(point).collect::<Vec<_>>());
    deaths.only(|period| first.is_none_or(|first| Period::of(period) < first))
}

fn first_unreported(points: &[Point]) -> Option<Period> {
    let (reported, zeros) =
        points.split_at(points.iter().rposition(|point| point.value != 0.0)? + 1);
    let recent = &reported[reported.len().saturating_sub(LEVEL_PERIODS)..];
    let level = recent.iter().map(|point| point.value).sum::<f64>() / recent.len() as f64;
    zeros.first().filter(|_| level >= NEVER_ZERO).map(|point| point.period)
}
