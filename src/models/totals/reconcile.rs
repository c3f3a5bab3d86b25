//! Each age band and sex has a baseline of its own, so their excess does not add up unaided.

use std::collections::BTreeMap;

use super::YearTotal;
use crate::domain::{AgeBand, Sex};

/// One area's totals for one model and year.
pub type Groups = BTreeMap<(Sex, AgeBand), YearTotal>;

/// Makes the excess of the sexes add up to that of everyone, and the excess of each sex's ages to
/// that sex's. The difference is shared out in proportion to expected deaths. A group whose sum
/// covers other days than everyone's could never add up, and is removed.
pub fn reconcile(groups: &mut Groups) {
    let Some(everyone) = groups.get(&(Sex::All, AgeBand::ALL)).copied() else { return };
    groups.retain(|_, total| total.days == everyone.days);
    share_out(
        groups,
        (Sex::All, AgeBand::ALL),
        &[(Sex::Female, AgeBand::ALL), (Sex::Male, AgeBand::ALL)],
    );
    for sex in [Sex::All, Sex::Female, Sex::Male] {
        let bands: Vec<AgeBand> = groups.keys().filter(|it| it.0 == sex).map(|it| it.1).collect();
        let of_sex = |bands: &[AgeBand]| bands.iter().map(|band| (sex, *band)).collect::<Vec<_>>();
        let finest = finest_bands(AgeBand::ALL, &bands);
        if finest.len() > 1 && share_out(groups, (sex, AgeBand::ALL), &of_sex(&finest)) {
            for band in bands.into_iter().filter(|it| *it != AgeBand::ALL && !finest.contains(it)) {
                let Some(parts) = band.tiled_by(&finest) else { continue };
                let sum = of_sex(&parts).iter().map(|part| excess(&groups[part])).sum::<f64>();
                groups.entry((sex, band)).and_modify(|total| adjust(total, excess(total) - sum));
            }
        }
    }
}

/// The most of `bands` that cover `whole` with no gap and no overlap, or else `whole` itself.
pub fn finest_bands(whole: AgeBand, bands: &[AgeBand]) -> Vec<AgeBand> {
    let smaller: Vec<AgeBand> = bands.iter().copied().filter(|it| *it != whole).collect();
    match whole.tiled_by(&smaller) {
        Some(parts) => parts.into_iter().flat_map(|part| finest_bands(part, &smaller)).collect(),
        None => vec![whole],
    }
}

/// Does nothing, and says so, unless the whole and all its parts are there.
fn share_out(groups: &mut Groups, whole: (Sex, AgeBand), parts: &[(Sex, AgeBand)]) -> bool {
    let totals: Option<Vec<&YearTotal>> = parts.iter().map(|part| groups.get(part)).collect();
    let Some((whole, totals)) = groups.get(&whole).zip(totals) else { return false };
    let surplus = totals.iter().map(|it| excess(it)).sum::<f64>() - excess(whole);
    let expected: f64 = totals.iter().map(|it| it.expected.expected).sum();
    for part in parts.iter().filter(|_| expected > 0.0) {
        groups.entry(*part).and_modify(|it| adjust(it, surplus * it.expected.expected / expected));
    }
    expected > 0.0
}

fn excess(total: &YearTotal) -> f64 {
    total.observed - total.expected.expected
}

fn adjust(total: &mut YearTotal, by: f64) {
    (total.expected, total.adjustment) = (total.expected.shifted(by), Some(by));
}
