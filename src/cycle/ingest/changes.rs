//! What one release changes in one series, wherever it falls among the others. Pure.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::domain::Period;
use crate::store::{Edit, Release, ReleaseId, StoredVersion, Version};

/// The order in which a source's releases apply, and their products.
#[derive(Debug, Default)]
pub struct ReleaseOrder(HashMap<ReleaseId, (usize, Option<Rc<str>>)>);

impl ReleaseOrder {
    pub fn of(releases: &[Release]) -> Self {
        let mut order = Self::default();
        releases.iter().for_each(|it| order.set_product(it.id, it.outcome.product.as_deref()));
        order
    }

    /// Records a release's product. One that is not yet in the order is put last.
    pub fn set_product(&mut self, release: ReleaseId, product: Option<&str>) {
        self.0.insert(release, (self.rank(release), product.map(Rc::from)));
    }

    pub fn rank(&self, release: ReleaseId) -> usize {
        self.0.get(&release).map_or(self.0.len(), |(rank, _)| *rank)
    }

    pub fn product(&self, release: ReleaseId) -> Option<Rc<str>> {
        self.0.get(&release)?.1.clone()
    }
}

/// What a release says of one series.
#[derive(Debug, Clone, Default)]
pub struct Offer {
    /// The periods that the release speaks for. Any of them that is not in `versions` is blank.
    pub span: Option<RangeInclusive<Period>>,
    pub versions: BTreeMap<Period, Version>,
}

/// What one release does to one period of a series.
#[derive(Debug, Clone, Copy)]
pub struct PeriodChange<'a> {
    pub period: Period,
    /// The versions of earlier releases, in order.
    pub earlier: &'a [StoredVersion],
    /// The release's own version as it is stored.
    pub old: Option<StoredVersion>,
    /// The release's own version as it should be stored.
    pub new: Option<Version>,
    /// The release of the first later version.
    next: Option<ReleaseId>,
}

impl PeriodChange<'_> {
    /// The figure that stood before the release, unless there was none or it was withdrawn.
    pub fn before(&self) -> Option<StoredVersion> {
        self.earlier.last().copied().filter(|it| it.version.value.is_some())
    }

    /// The figure that stands once the release is applied.
    pub fn after(&self) -> Option<Version> {
        self.new.or(self.before().map(|it| it.version)).filter(|it| it.value.is_some())
    }

    pub fn is_change(&self) -> bool {
        self.old.map(|it| it.version) != self.new
    }

    /// Whether this reading of the release gives another number than the one that was stored did.
    pub fn contradicts_stored(&self) -> bool {
        let value = |version: Option<Version>| version.and_then(|it| it.value);
        match value(self.old.map(|it| it.version)) {
            Some(stored) => value(self.after()) != Some(stored),
            None => {
                let before = value(self.before().map(|it| it.version));
                before.zip(value(self.new)).is_some_and(|(before, new)| before != new)
            }
        }
    }

    /// The edits that store the release's version, and point the version before it to its successor.
    pub fn edits(&self, release: ReleaseId) -> impl Iterator<Item = Edit> {
        let new =
            self.new.map(|version| StoredVersion { version, release, superseded_by: self.next });
        let own =
            (new != self.old).then(|| new.map_or(Edit::Remove(self.period, release), Edit::Put));
        let superseded_by = new.map(|_| release).or(self.next);
        let relinked = self.earlier.last().filter(|it| it.superseded_by != superseded_by);
        own.into_iter().chain(relinked.map(|it| Edit::Put(StoredVersion { superseded_by, ..*it })))
    }
}

/// A step for each period that is stored or offered, in order.
pub fn steps<'a>(
    stored: &'a mut [StoredVersion],
    offer: &Offer,
    release: ReleaseId,
    order: &ReleaseOrder,
) -> Vec<PeriodChange<'a>> {
    stored.sort_by_cached_key(|it| (it.version.period, order.rank(it.release)));
    let (rank, product) = (order.rank(release), order.product(release));
    let step = |period: Period, versions: &'a [StoredVersion]| {
        let (earlier, rest) =
            versions.split_at(versions.partition_point(|it| order.rank(it.release) < rank));
        let old = rest.first().copied().filter(|it| it.release == release);
        let next = rest.iter().map(|it| it.release).find(|later| *later != release);
        let step = PeriodChange { period, earlier, old, new: None, next };
        let new = match (step.before(), offer.versions.get(&period).copied()) {
            (None, offered) => offered.filter(|it| it.value.is_some()),
            (Some(StoredVersion { version: before, .. }), Some(offered)) => {
                (offered != before && offered.precedence >= before.precedence).then_some(offered)
            }
            // A figure that is missing inside the span is withdrawn. One outside it stays, since the
            // publisher may simply no longer list old periods.
            (Some(before), None) => {
                let is_blank = offer.span.as_ref().is_some_and(|span| span.contains(&period));
                (is_blank && order.product(before.release) == product)
                    .then_some(Version { value: None, ..before.version })
            }
        };
        PeriodChange { new, ..step }
    };
    let mut periods: BTreeMap<Period, &[StoredVersion]> =
        offer.versions.keys().map(|period| (*period, &[][..])).collect();
    let histories = stored.chunk_by(|a, b| a.version.period == b.version.period);
    periods.extend(histories.map(|versions| (versions[0].version.period, versions)));
    periods.into_iter().map(|(period, versions)| step(period, versions)).collect()
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::domain::Week;
    use crate::sources::Precedence::{self, Filler, Main};

    pub fn version(week: i32, value: f64, precedence: Precedence) -> Version {
        let period = Period::Week(Week::new(2021, 1).unwrap() + week);
        Version { period, value: Some(value), provisional: false, precedence }
    }

    pub fn stored(release: i64, versions: &[Version]) -> Vec<StoredVersion> {
        let stored = |version: &Version| StoredVersion {
            version: *version,
            release: ReleaseId(release),
            superseded_by: None,
        };
        versions.iter().map(stored).collect()
    }

    pub fn offer(versions: &[Version]) -> Offer {
        Offer {
            span: Some(versions[0].period..=versions[versions.len() - 1].period),
            versions: versions.iter().map(|it| (it.period, *it)).collect(),
        }
    }

    /// Releases 1, 2 and so on.
    pub fn order(products: &[&str]) -> ReleaseOrder {
        let mut order = ReleaseOrder::default();
        (1..)
            .zip(products)
            .for_each(|(id, product)| order.set_product(ReleaseId(id), Some(product)));
        order
    }

    fn second_release(first: &[Version], second: &[Version], products: &[&str]) -> Vec<Version> {
        let mut stored = stored(1, first);
        let steps = steps(&mut stored, &offer(second), ReleaseId(2), &order(products));
        steps.iter().filter_map(|it| it.new).collect()
    }

    #[test]
    fn a_filler_adds_only_what_is_lacking() {
        let offered = [version(0, 9.0, Filler), version(1, 9.0, Filler)];
        assert_eq!(second_release(&[version(0, 5.0, Main)], &offered, &["a", "b"]), [offered[1]]);
    }

    #[test]
    fn a_main_product_takes_over_an_equal_figure_so_that_the_filler_cannot_revise_it() {
        let offered = [version(0, 5.0, Main)];
        assert_eq!(second_release(&[version(0, 5.0, Filler)], &offered, &["a", "b"]), offered);
    }

    #[test]
    fn only_the_product_that_gave_a_figure_can_withdraw_it() {
        let before = [0, 1, 2, 3].map(|week| version(week, 5.0, Main));
        let offered = [before[0], before[2]];
        let withdrawn = Version { value: None, ..before[1] };
        assert_eq!(second_release(&before, &offered, &["a", "a"]), [withdrawn]);
        assert_eq!(second_release(&before, &offered, &["a", "b"]), []);
    }

    #[test]
    fn a_version_goes_in_between_and_comes_out_again_with_its_links() {
        let [first, second, third] = [5.0, 6.0, 7.0].map(|value| version(0, value, Main));
        let linked = |release, version, next| StoredVersion {
            superseded_by: Some(ReleaseId(next)),
            ..stored(release, &[version])[0]
        };
        let edits = |earlier: &[StoredVersion], offer: &Offer| {
            let mut versions = [&stored(3, &[third]), earlier].concat();
            let steps = steps(&mut versions, offer, ReleaseId(2), &order(&["a"; 3]));
            steps[0].edits(ReleaseId(2)).collect::<Vec<_>>()
        };
        let (without, with) = ([linked(1, first, 3)], [linked(2, second, 3), linked(1, first, 2)]);
        assert_eq!(edits(&without, &offer(&[second])), with.map(Edit::Put));
        assert_eq!(edits(&with, &offer(&[second])), []);
        assert_eq!(
            edits(&with, &Offer::default()),
            [Edit::Remove(second.period, ReleaseId(2)), Edit::Put(without[0])]
        );
    }
}
