//! Each age band and sex has a baseline of its own, so their excess does not add up unaided.

use std::collections::BTreeMap;

use super::Toll;
use crate::domain::{AgeBand, Sex};

/// One area's tolls for one model and span.
pub type Groups = BTreeMap<(Sex, AgeBand), Toll>;

/// Makes the excess of the sexes add up to that of everyone, and the excess of each sex's ages to
/// that sex's. The difference is shared out in proportion to expected deaths. A group whose sum
/// covers other days than everyone's could never add up, and is removed.
pub fn reconcile(groups: &mut Groups) {
    let Some(everyone) = groups.get(&(Sex::All, AgeBand::ALL)).cloned() else { return };
    groups.retain(|_, toll| has_same_days(toll, &everyone));
    share_among(
        groups,
        (Sex::All, AgeBand::ALL),
        &[(Sex::Female, AgeBand::ALL), (Sex::Male, AgeBand::ALL)],
    );
    for sex in [Sex::All, Sex::Female, Sex::Male] {
        let bands: Vec<AgeBand> = groups.keys().filter(|it| it.0 == sex).map(|it| it.1).collect();
        let of_sex = |bands: &[AgeBand]| bands.iter().map(|band| (sex, *band)).collect::<Vec<_>>();
        let finest = finest_bands(AgeBand::ALL, &bands);
        if finest.len() > 1 && share_among(groups, (sex, AgeBand::ALL), &of_sex(&finest)) {
            for band in bands.into_iter().filter(|it| *it != AgeBand::ALL && !finest.contains(it)) {
                let Some(parts) = band.tiled_by(&finest) else { continue };
                let sum = |of: fn(&Toll) -> f64| -> f64 {
                    of_sex(&parts).iter().map(|part| of(&groups[part])).sum()
                };
                let (late_reports, excess) = (sum(|it| it.late_reports), sum(Toll::excess));
                groups.entry((sex, band)).and_modify(|toll| adjust(toll, late_reports, excess));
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

/// Makes the excess and the late reports of some `parts` add up to those of their `whole`. It does
/// nothing, and says so, unless all cover the same days.
fn share_out(whole: &Toll, parts: &mut [Toll]) -> bool {
    let sum = |of: fn(&Toll) -> f64| parts.iter().map(of).sum::<f64>();
    let (expected, late_reports) = (sum(|it| it.expected.expected), sum(|it| it.late_reports));
    let can_add_up = expected > 0.0 && parts.iter().all(|part| has_same_days(part, whole));
    let more_reports = whole.late_reports - late_reports;
    let more_excess = whole.excess() - sum(Toll::excess);
    for part in parts.iter_mut().filter(|_| can_add_up) {
        let share = part.expected.expected / expected;
        adjust(part, part.late_reports + share * more_reports, part.excess() + share * more_excess);
    }
    can_add_up
}

fn has_same_days(one: &Toll, other: &Toll) -> bool {
    (one.days, one.counted()) == (other.days, other.counted())
}

/// Does nothing, and says so, unless the whole and all its parts are there.
fn share_among(groups: &mut Groups, whole: (Sex, AgeBand), parts: &[(Sex, AgeBand)]) -> bool {
    let tolls: Option<Vec<Toll>> = parts.iter().map(|part| groups.get(part).cloned()).collect();
    let Some((whole, mut tolls)) = groups.get(&whole).zip(tolls) else { return false };
    let adds_up = share_out(whole, &mut tolls);
    groups.extend(parts.iter().copied().zip(tolls));
    adds_up
}

/// Gives a toll these late reports, and the expected deaths that then leave this excess.
fn adjust(toll: &mut Toll, late_reports: f64, excess: f64) {
    toll.deaths += late_reports - toll.late_reports;
    let by = toll.excess() - excess;
    (toll.late_reports, toll.expected, toll.adjustment) =
        (late_reports, toll.expected.shifted(by), Some(by));
}
