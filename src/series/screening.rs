//! Which counts of a series are set aside. The cycle and a replay both screen through here.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::domain::{Counting, Timeline, Week};
use crate::models::screening::{Suspicion, suspect_counts};

/// Why a count is kept out of fits, sums and alerts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SetAside {
    Own(Suspicion),
    /// A small age band cannot show by itself a fault that it shares with its total.
    WithTotal,
}

impl fmt::Display for SetAside {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Own(suspicion) => suspicion.fmt(f),
            Self::WithTotal => f.write_str("the count of all deaths is suspect"),
        }
    }
}

/// `deaths` are the source's own, with no hole filled. From `filling_from` on they are provisional
/// or corrected for late reports. `of_total` holds the suspect weeks of the same source and area's
/// total, and is empty for that total itself.
pub fn screen(
    deaths: &Timeline<Week>,
    counting: Counting,
    filling_from: Option<Week>,
    of_total: &BTreeSet<Week>,
) -> BTreeMap<Week, SetAside> {
    let is_filling = |week| filling_from.is_some_and(|first| week >= first);
    let own = suspect_counts(deaths, counting, is_filling).into_iter();
    let shared = of_total.iter().filter(|week| deaths.get(**week).is_some());
    let shared = shared.map(|week| (*week, SetAside::WithTotal));
    shared.chain(own.map(|(week, why)| (week, SetAside::Own(why)))).collect()
}
