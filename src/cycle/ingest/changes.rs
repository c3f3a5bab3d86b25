//! What a release changes in one series, and whether that is plausible. Pure.

use std::collections::BTreeMap;

use crate::domain::{Period, Week};
use crate::store::{ReleaseId, StoredVersion, Version};

/// A version to add, with the release of the version that it follows.
pub type Change = (Version, Option<ReleaseId>);

/// `stored` holds the latest versions over the span of `offered`; both are in order. A figure that
/// the same product gave before, and now leaves out between others, is withdrawn. Figures outside
/// the span stay: they have only left the publisher's window.
pub fn changes(
    stored: &[StoredVersion],
    offered: &[Version],
    same_product: impl Fn(ReleaseId) -> bool,
) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut stored = stored.iter().peekable();
    for new in offered {
        while let Some(old) = stored.next_if(|old| old.version.period < new.period) {
            if old.version.value.is_some() && same_product(old.release) {
                changes.push((Version { value: None, ..old.version }, Some(old.release)));
            }
        }
        match stored.next_if(|old| old.version.period == new.period) {
            None => changes.push((*new, None)),
            Some(old) if old.version == *new => {}
            Some(old) if old.version.value.is_some() && old.version.precedence > new.precedence => {
            }
            Some(old) => changes.push((*new, Some(old.release))),
        }
    }
    changes
}

/// The latest versions once `changes` are made, by period.
pub fn after(stored: &[StoredVersion], changes: &[Change]) -> BTreeMap<Period, Version> {
    let all = stored.iter().map(|cell| cell.version).chain(changes.iter().map(|change| change.0));
    all.map(|version| (version.period, version)).collect()
}

/// Late reports may still multiply counts this close to the end of a series.
const SETTLING_WEEKS: i32 = 13;
/// Real revisions of settled years are a few percent.
const PLAUSIBLE_RATIO: std::ops::RangeInclusive<f64> = 0.75..=1.0 / 0.75;
/// A smaller change is not worth stopping a release for.
const LEAST_DEATHS: f64 = 50.0;

/// A year whose settled deaths a release would change implausibly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rewrite {
    pub year: i32,
    pub before: f64,
    pub after: f64,
}

/// `newest` is the last week that was stored before this release.
pub fn rewrite(stored: &[StoredVersion], changes: &[Change], newest: Week) -> Option<Rewrite> {
    let revised = after(&[], changes);
    let mut years: BTreeMap<i32, (f64, f64)> = BTreeMap::new();
    for Version { period, value, precedence, .. } in stored.iter().map(|cell| cell.version) {
        let Some(before) = value.filter(|_| newest - period.week() >= SETTLING_WEEKS) else {
            continue;
        };
        // A better product may well differ from the stopgap that it replaces.
        let new = revised.get(&period).filter(|new| new.precedence <= precedence);
        let sums = years.entry(period.week().year()).or_default();
        sums.0 += before;
        sums.1 += new.map_or(before, |new| new.value.unwrap_or(0.0));
    }
    let mut years =
        years.into_iter().map(|(year, (before, after))| Rewrite { year, before, after });
    years.find(|it| {
        (it.after - it.before).abs() >= LEAST_DEATHS
            && !PLAUSIBLE_RATIO.contains(&(it.after / it.before))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::Precedence::{self, Filler, Main};

    const OLD: ReleaseId = ReleaseId(1);

    fn version(offset: i32, value: f64, precedence: Precedence) -> Version {
        let period = Period::Week(Week::new(2021, 1).unwrap() + offset);
        Version { period, value: Some(value), provisional: false, precedence }
    }

    fn stored(versions: &[Version]) -> Vec<StoredVersion> {
        versions.iter().map(|version| StoredVersion { version: *version, release: OLD }).collect()
    }

    #[test]
    fn a_filler_adds_only_what_is_lacking() {
        let offered = [version(0, 9.0, Filler), version(1, 9.0, Filler)];
        let made = changes(&stored(&[version(0, 5.0, Main)]), &offered, |_| false);
        assert_eq!(made, [(offered[1], None)]);
    }

    #[test]
    fn a_main_product_takes_over_an_equal_figure_so_that_the_filler_cannot_revise_it() {
        let offered = [version(0, 5.0, Main)];
        let made = changes(&stored(&[version(0, 5.0, Filler)]), &offered, |_| false);
        assert_eq!(made, [(offered[0], Some(OLD))]);
    }

    #[test]
    fn only_the_product_that_gave_a_figure_can_withdraw_it() {
        let before = stored(&[0, 1, 2].map(|week| version(week, 5.0, Main)));
        let offered = [version(0, 5.0, Main), version(2, 5.0, Main)];
        let withdrawn = Version { value: None, ..before[1].version };
        assert_eq!(changes(&before, &offered, |_| true), [(withdrawn, Some(OLD))]);
        assert_eq!(changes(&before, &offered, |_| false), []);
    }

    #[test]
    fn a_halved_year_is_a_rewrite_and_late_reports_are_not() {
        let before: Vec<Version> = (0..60).map(|week| version(week, 100.0, Main)).collect();
        let newest = before[59].period.week();
        let judge = |factor: fn(i32) -> f64| {
            let offered: Vec<_> = (0..60).map(|it| version(it, 100.0 * factor(it), Main)).collect();
            rewrite(&stored(&before), &changes(&stored(&before), &offered, |_| true), newest)
        };
        let halved = judge(|week| if week < 52 { 0.5 } else { 1.0 });
        assert_eq!(halved, Some(Rewrite { year: 2021, before: 4700.0, after: 2350.0 }));
        assert_eq!(judge(|week| if week >= 52 { 3.0 } else { 1.05 }), None);
    }
}
