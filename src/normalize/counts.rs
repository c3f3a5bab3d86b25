//! From figures as published to one plain count for each series and period.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use polars::prelude::*;

use super::frame::{self, PERIOD, PROVISIONAL, SERIES, VALUE, key, totals};
use super::unreported::NEVER_ZERO;
use super::{Catalogue, Point, Subject};
use crate::domain::{AgeBand, Area, Measure, Sex, Stratum};

/// Several times the largest real release.
const MAX_FILLED_CELLS: usize = 20_000_000;

pub fn merge_repeats(
    figures: DataFrame,
    are_parts: bool,
    catalogue: &Catalogue,
) -> Result<DataFrame> {
    let groups = figures.lazy().group_by(key());
    if are_parts {
        return Ok(groups.agg(totals()).collect()?);
    }
    let merged = groups
        .agg([col(VALUE).min(), col(VALUE).max().alias("other"), col(PROVISIONAL).max()])
        .collect()?;
    let clashes = merged.clone().lazy().filter(col(VALUE).neq(col("other"))).collect()?;
    if let Some((series, period, ..)) = frame::rows(&clashes)?.min_by_key(|row| (row.0, row.1)) {
        let Subject { measure, grain, stratum } = catalogue.subject(series);
        bail!(
            "{stratum}, {}: the file gives different figures for {measure}",
            grain.period(period)
        );
    }
    Ok(merged.drop("other")?)
}

/// Running totals become each period's rise, which is negative after a correction.
pub fn differences(figures: DataFrame, catalogue: &Catalogue) -> Result<DataFrame> {
    let (numbers, is_level): (Vec<i32>, Vec<bool>) =
        catalogue.iter().map(|(number, it)| (number, it.measure == Measure::Population)).collect();
    let kinds = df!(SERIES => numbers, "is_level" => is_level)?.lazy();
    let before = figures.clone().lazy().select([
        col(SERIES),
        (col(PERIOD) + lit(1)).alias(PERIOD),
        col(VALUE).alias("before"),
    ]);
    let rise = when(col("is_level")).then(col(VALUE)).otherwise(col(VALUE) - col("before"));
    Ok(figures
        .lazy()
        .join(before, key(), key(), JoinArgs::new(JoinType::Left))
        .inner_join(kinds, col(SERIES), col(SERIES))
        .with_column(rise.alias(VALUE))
        .filter(col(VALUE).is_not_null())
        .select(frame::columns())
        .collect()?)
}

/// Writes out the zeros of a file that lists only what happened.
pub fn fill_zeros(figures: DataFrame, catalogue: &mut Catalogue) -> Result<DataFrame> {
    let mut totals_by_period: BTreeMap<_, BTreeMap<i32, f64>> = BTreeMap::new();
    for (series, period, value, _) in frame::rows(&figures)? {
        let Subject { measure, grain, .. } = catalogue.subject(series);
        *totals_by_period.entry((*measure, *grain)).or_default().entry(period).or_default() +=
            value;
    }
    let periods_to_fill = |totals: &BTreeMap<i32, f64>| -> Vec<i32> {
        let ends = totals.keys().next().zip(totals.keys().next_back());
        let span = ends.into_iter().flat_map(|(first, last)| *first..=*last);
        // Where someone dies in every period, one with no row at all is a hole in the file.
        let busy = totals.values().sum::<f64>() >= NEVER_ZERO * totals.len() as f64;
        span.filter(|period| !busy || totals.contains_key(period)).collect()
    };
    let mut zeros = Vec::new();
    for ((measure, grain), totals) in &totals_by_period {
        if *measure == Measure::Population {
            continue;
        }
        let of_this_kind = |it: &&Subject| (it.measure, it.grain) == (*measure, *grain);
        let listed = catalogue.iter().map(|(_, it)| it).filter(of_this_kind);
        let periods = periods_to_fill(totals);
        for stratum in implied_strata(listed.map(|it| &it.stratum)) {
            ensure!(
                zeros.len() + periods.len() <= MAX_FILLED_CELLS,
                "writing out the zeros would give more than {MAX_FILLED_CELLS} figures"
            );
            let series = catalogue.number(&Subject { measure: *measure, grain: *grain, stratum });
            zeros.extend(periods.iter().map(|index| {
                (series, Point { period: grain.period(*index), value: 0.0, provisional: false })
            }));
        }
    }
    Ok(frame::add_missing(figures, frame::from_rows(zeros.into_iter())?.lazy())?)
}

/// Every combination of the areas, sexes and ages listed, but only among rows broken down alike:
/// a file with totals by sex and totals by age says nothing about women of one age.
fn implied_strata<'a>(listed: impl Iterator<Item = &'a Stratum>) -> Vec<Stratum> {
    type Levels = (BTreeSet<Area>, BTreeSet<Sex>, BTreeSet<AgeBand>);
    let mut breakdowns: BTreeMap<(bool, bool), Levels> = BTreeMap::new();
    for Stratum { area, sex, age } in listed {
        let levels = breakdowns.entry((*sex == Sex::All, *age == AgeBand::ALL)).or_default();
        levels.0.insert(area.clone());
        levels.1.insert(*sex);
        levels.2.insert(*age);
    }
    let mut strata = Vec::new();
    for (areas, sexes, ages) in breakdowns.values() {
        for area in areas {
            for sex in sexes {
                strata.extend(ages.iter().map(|age| Stratum {
                    area: area.clone(),
                    sex: *sex,
                    age: *age,
                }));
            }
        }
    }
    strata
}
