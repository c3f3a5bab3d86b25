//! Which of the regions that stand out are named.

use super::notice::ComparisonRecord;
use crate::domain::{Area, CalendarPeriod};

pub(super) fn overlap(a: &Area, b: &Area) -> bool {
    a.holds(b) || b.holds(a)
}

/// Of regions that stand out in one week, those that share no ground with one that stands out more,
/// in that order. Where a region has just one part, the part is taken, as the more exact name.
pub(super) fn strongest<T, P: CalendarPeriod>(
    mut all: Vec<T>,
    reading: impl Fn(&T) -> &ComparisonRecord<P>,
) -> Vec<T> {
    let area = |it: &T| reading(it).series.stratum.area.clone();
    let score = |it: &T| reading(it).contrast.map_or(0.0, |it| it.z_score);
    let counts: Vec<(Area, f64)> = all.iter().map(|it| (area(it), reading(it).observed)).collect();
    all.retain(|it| {
        let is_alike = |(part, deaths): &(Area, f64)| {
            *deaths == reading(it).observed && *part != area(it) && area(it).holds(part)
        };
        !counts.iter().any(is_alike)
    });
    all.sort_by(|a, b| score(b).total_cmp(&score(a)));
    let mut kept: Vec<T> = Vec::new();
    for candidate in all {
        if !kept.iter().any(|it| overlap(&area(it), &area(&candidate))) {
            kept.push(candidate);
        }
    }
    kept
}
