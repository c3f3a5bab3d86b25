//! Signs that a user's figures are not what the table is taken to hold.

use anyhow::{Result, bail, ensure};
use chrono::Datelike;

use super::entries::Entry;
use crate::domain::Period;

/// Series times periods, from the table's first to its last, gaps included.
const MAX_FIGURES: usize = 5_000_000;

pub fn check_size(entries: &[Entry]) -> Result<()> {
    let indexes = entries.iter().map(|entry| entry.period.index());
    let ends = indexes.clone().min().zip(indexes.max());
    let periods = ends.map_or(0, |(first, last)| (last - first) as usize + 1);
    let series = entries.chunk_by(|a, b| a.group == b.group).count();
    ensure!(
        series.saturating_mul(periods) <= MAX_FIGURES,
        "{series} series over {periods} periods are past the limit of {MAX_FIGURES} figures. Is a \
         date mistyped?"
    );
    Ok(())
}

/// A total that starts again each January would pass for a vast correction.
pub fn check_never_restarts(entries: &[Entry]) -> Result<()> {
    for series in entries.chunk_by(|a, b| a.group == b.group) {
        let count = |parts: &[Entry]| {
            Some((parts[0].period, parts.iter().map(|it| it.figures.count()).sum::<Option<f64>>()?))
        };
        let counts: Vec<(Period, f64)> =
            series.chunk_by(|a, b| a.period == b.period).filter_map(count).collect();
        for pair in counts.windows(2) {
            let ((_, before), (period, after)) = (pair[0], pair[1]);
            let at_new_year = period.week().number() == 1 || period.first_day().ordinal() <= 7;
            if at_new_year && after < before / 4.0 {
                bail!(
                    "{}, {period}: the running total starts again, from {before} to {after}. \
                     `cumulative` needs one that runs on from year to year",
                    series[0].group.area
                );
            }
        }
    }
    Ok(())
}
