//! Whether a release changes the settled past more than a real revision does. Pure.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use chrono::Datelike;

use super::changes::{PeriodChange, ReleaseOrder};
use crate::domain::Period;

/// Late reports may still multiply counts this close to the end of a series.
pub const SETTLING_WEEKS: i32 = 13;
/// Real revisions of settled years are a few percent.
const PLAUSIBLE_RATIO: RangeInclusive<f64> = 0.75..=1.0 / 0.75;
/// A smaller change is not worth stopping a release for.
const LEAST_DEATHS: f64 = 50.0;
/// A release brings earlier figures back if it misses them by no more than this share of its change.
/// If a year went from 1,000 deaths to 500, a release with 1,040 does: it is 40 off, in a change of 540.
const RESTORES_WITHIN: f64 = 0.1;

/// The same for a return to the level of an earlier year. It is wider, since no two years are alike.
const RETURNS_WITHIN: f64 = 0.25;
/// So many years before a release's span must be loaded, to compare it with them.
pub const YEARS_COMPARED: i32 = 3;

/// A year whose settled deaths a release would change implausibly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rewrite {
    pub year: i32,
    pub before: f64,
    pub after: f64,
    /// It goes back to what an earlier release said, or to an earlier year's level, so it is a correction.
    pub restores: bool,
}

/// The years that a release would rewrite. `steps` run to the end of a series of weeks or months, and the
/// release speaks for `span`.
pub fn rewrites(
    steps: &[PeriodChange<'_>],
    span: &RangeInclusive<Period>,
    order: &ReleaseOrder,
) -> Vec<Rewrite> {
    let Some(newest) = steps.iter().rfind(|it| it.before().is_some()) else { return Vec::new() };
    let mut years: BTreeMap<i32, Vec<&PeriodChange<'_>>> = BTreeMap::new();
    for step in steps.iter().filter(|it| span.contains(&it.period) && it.before().is_some()) {
        if newest.period.week() - step.period.week() >= SETTLING_WEEKS {
            years.entry(step.period.middle_day().year()).or_default().push(step);
        }
    }
    let rewrite = |(year, weeks): (i32, Vec<&PeriodChange<'_>>)| {
        let before: f64 = weeks.iter().map(|step| deaths_before(step)).sum();
        let after: f64 = weeks.iter().map(|step| deaths_after(step)).sum();
        let change = (after - before).abs();
        if change < LEAST_DEATHS || PLAUSIBLE_RATIO.contains(&(after / before)) {
            return None;
        }
        let versions = weeks.iter().flat_map(|step| step.earlier);
        let ranks: BTreeSet<usize> = versions.map(|it| order.rank(it.release)).collect();
        let restores = ranks.into_iter().any(|rank| {
            let then: f64 = weeks.iter().map(|step| deaths_as_of(step, rank, order)).sum();
            (after - then).abs() <= RESTORES_WITHIN * change
        });
        let returns = (1..=YEARS_COMPARED).any(|years| {
            let then = weeks.iter().map(|step| deaths_in(steps, step.period.years_earlier(years)));
            then.sum::<Option<f64>>()
                .is_some_and(|then| (after - then).abs() <= RETURNS_WITHIN * change)
        });
        Some(Rewrite { year, before, after, restores: restores || returns })
    };
    years.into_iter().filter_map(rewrite).collect()
}

fn deaths_in(steps: &[PeriodChange<'_>], period: Period) -> Option<f64> {
    let index = steps.binary_search_by_key(&period, |step| step.period).ok()?;
    steps[index].before()?.version.value
}

fn deaths_before(step: &PeriodChange<'_>) -> f64 {
    step.before().and_then(|it| it.version.value).unwrap_or(0.0)
}

fn deaths_after(step: &PeriodChange<'_>) -> f64 {
    // A better product may well differ from the stopgap that it replaces.
    let is_better = |precedence| step.before().is_some_and(|it| precedence > it.version.precedence);
    let revised = step.new.filter(|new| !is_better(new.precedence));
    revised.map_or(deaths_before(step), |new| new.value.unwrap_or(0.0))
}

/// A week's deaths as they stood after the release of this rank. A week that was not yet known then
/// takes its present figure, so that it cannot make a change look like a return.
fn deaths_as_of(step: &PeriodChange<'_>, rank: usize, order: &ReleaseOrder) -> f64 {
    let then = step.earlier.iter().rfind(|it| order.rank(it.release) <= rank);
    then.and_then(|it| it.version.value).unwrap_or(deaths_before(step))
}

#[cfg(test)]
mod tests {
    use super::super::changes::steps;
    use super::super::changes::tests::{offer, order, stored, version};
    use super::*;
    use crate::sources::Precedence::Main;
    use crate::store::{ReleaseId, Version};

    fn weeks(factor: fn(i32) -> f64) -> Vec<Version> {
        (0..60).map(|week| version(week, 100.0 * factor(week), Main)).collect()
    }

    fn halved(week: i32) -> f64 {
        if week < 52 { 0.5 } else { 1.0 }
    }

    fn judge(earlier: &[Vec<Version>], offered: &[Version]) -> Vec<Rewrite> {
        let mut stored: Vec<_> = (1..).zip(earlier).flat_map(|(id, it)| stored(id, it)).collect();
        let (offer, order) = (offer(offered), order(&["a"; 3]));
        rewrites(&steps(&mut stored, &offer, ReleaseId(3), &order), &offer.span.unwrap(), &order)
    }

    #[test]
    fn a_halved_year_is_a_rewrite_and_late_reports_are_not() {
        let before = [weeks(|_| 1.0)];
        let rewrite = Rewrite { year: 2021, before: 4700.0, after: 2350.0, restores: false };
        assert_eq!(judge(&before, &weeks(halved)), [rewrite]);
        assert_eq!(judge(&before, &weeks(|week| if week >= 52 { 3.0 } else { 1.05 })), []);
    }

    #[test]
    fn going_back_to_earlier_figures_is_told_from_going_elsewhere() {
        let before = [weeks(|_| 1.0), weeks(halved)];
        assert!(judge(&before, &weeks(|_| 1.01))[0].restores);
        assert!(!judge(&before, &weeks(|_| 2.0))[0].restores);
    }

    #[test]
    fn weeks_that_were_first_given_doubled_may_come_back_to_the_level_of_earlier_years() {
        let history = |factor: f64| -> Vec<Version> {
            let deaths = |week| if week < 104 { 100.0 } else { 100.0 * factor };
            (0..140).map(|week| version(week, deaths(week), Main)).collect()
        };
        let restores =
            |before, after| judge(&[history(before)], &history(after)[104..])[0].restores;
        assert!(restores(2.0, 1.05));
        assert!(!restores(1.0, 2.0) && !restores(1.0, 0.5) && !restores(2.0, 0.5));
    }
}
