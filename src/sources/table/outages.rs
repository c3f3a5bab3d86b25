//! Figures that collapse because the publisher's system was down.

use std::collections::BTreeSet;

use super::entry::TableEntry;
use super::notes::{Notes, some_of};

/// Each figure is compared with this many before it.
const RECENT: usize = 14;

/// Blanks deaths below `percent` of the median of their series' last sound figures.
pub fn blank(entries: &mut [TableEntry], percent: u8, notes: &mut Notes) {
    let mut periods = BTreeSet::new();
    for series in entries.chunk_by_mut(|a, b| a.group == b.group) {
        let mut sound = Vec::new();
        for entry in series {
            let Some(deaths) = entry.figures.deaths else { continue };
            let median = sound.last_chunk::<RECENT>().copied().map(|mut recent: [f64; RECENT]| {
                *recent.select_nth_unstable_by(RECENT / 2, f64::total_cmp).1
            });
            if median.is_some_and(|median| 100.0 * deaths < f64::from(percent) * median) {
                entry.figures.deaths = None;
                periods.insert(entry.when.period);
            } else {
                sound.push(deaths);
            }
        }
    }
    if !periods.is_empty() {
        notes.warn(format_args!(
            "figures below {percent}% of those before them are taken for an outage, and left out: {}",
            some_of(periods, 4)
        ));
    }
}
