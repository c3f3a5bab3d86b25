//! Running totals, declared or not.

use anyhow::{Result, bail};
use chrono::Datelike;

use super::entry::{TableEntry, counts};
use super::figures::RowValues;
use super::notes::Notes;
use crate::domain::{Grain, Period};
use crate::formats::{Doubt, Gravity, setting};

/// A running total that has reached this many deaths is never corrected down to nothing.
const SUBSTANTIAL: f64 = 10.0;
/// Deaths do not rise for this many periods with hardly a fall, even in an epidemic.
const LONG_RISE: usize = 20;

/// Blanks the zeros that stand for a total that is not yet known, and refuses one that starts again.
pub fn settle(entries: &mut [TableEntry], notes: &mut Notes) -> Result<()> {
    type GetAndBlank = (fn(RowValues) -> Option<f64>, fn(&mut RowValues));
    let columns: [GetAndBlank; 2] =
        [(|it| it.deaths, |it| it.deaths = None), (|it| it.covid, |it| it.covid = None)];
    let mut first_zero = None;
    for series in entries.chunk_by_mut(|a, b| a.group == b.group) {
        for (get, blank) in columns {
            let mut before = 0.0;
            for parts in series.chunk_by_mut(|a, b| a.when.period == b.when.period) {
                match parts.iter().map(|part| get(part.figures)).sum::<Option<f64>>() {
                    Some(0.0) if before >= SUBSTANTIAL => {
                        first_zero.get_or_insert(parts[0].when.period);
                        parts.iter_mut().for_each(|part| blank(&mut part.figures));
                    }
                    total => before = total.unwrap_or(before),
                }
            }
        }
        if let Some([(_, before), (period, after)]) = restart(series) {
            bail!(
                "{}, {period}: the running total starts again, from {before} to {after}. \
                 `cumulative` needs one that runs on from year to year",
                series[0].group.area
            );
        }
    }
    if let Some(period) = first_zero {
        notes.warn(format_args!(
            "a running total that falls to 0, as in {period}, is read as missing"
        ));
    }
    Ok(())
}

fn totals(series: &[TableEntry]) -> Vec<(Period, f64)> {
    let given = |(period, count): (Period, Option<f64>)| Some((period, count?));
    counts(series, RowValues::count).into_iter().filter_map(given).collect()
}

/// Whether a running total has started again: it falls too far for a correction. Corrections of
/// COVID-19 deaths have been as deep, so for them only a fall at New Year counts.
fn restart(series: &[TableEntry]) -> Option<[(Period, f64); 2]> {
    let is_all_cause = series.iter().any(|entry| entry.figures.deaths.is_some());
    let is_restart = |[(earlier, before), (period, after)]: &[(Period, f64); 2]| {
        let at_new_year =
            period.week().year() > earlier.week().year() || period.first_day().ordinal() <= 7;
        *after < before / 4.0 && (at_new_year || (is_all_cause && *before >= 4.0 * SUBSTANTIAL))
    };
    totals(series).windows(2).map(|two| [two[0], two[1]]).find(is_restart)
}

pub fn warn_if_undeclared(entries: &[TableEntry], notes: &mut Notes) {
    let only_rises = |series: &&[TableEntry]| {
        let mut totals = totals(series);
        while totals.pop_if(|(_, total)| *total == 0.0).is_some() {}
        let rises = totals.windows(2).filter(|two| two[1].1 > two[0].1).count();
        let falls = totals.windows(2).filter(|two| two[1].1 < two[0].1).count();
        // Deaths that climb smoothly through each year and drop back do not grow as a total does.
        let first = totals.first().map_or(0.0, |(_, total)| *total);
        let grows = totals.iter().any(|(_, total)| *total > 4.0 * first) || falls * 100 <= rises;
        // A total for the year so far has only eleven rises to each fall, if it is monthly.
        let is_monthly = series[0].when.period.grain() == Grain::Month;
        let run = if falls == 0 || is_monthly { LONG_RISE / 2 } else { LONG_RISE };
        rises >= run * falls.max(1) && grows
    };
    let Some(series) = entries.chunk_by(|a, b| a.group == b.group).find(only_rises) else { return };
    let doubt = Doubt::new(format_args!(
        "{}: deaths rise from period to period and hardly ever fall, as running totals do",
        series[0].group.area
    ))
    .of(Gravity::Impossible)
    .propose("they are running totals", setting("cumulative", true))
    .or_else("Those that start again cannot be read: give each period's own deaths");
    notes.doubt(doubt);
}
