//! From figures as published to one plain count for each series and period.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use polars::prelude::*;

use super::Point;
use super::catalogue::{SeriesCatalogue, WorkingKey, hull};
use super::frame::{self, BySeries, CELL, PROVISIONAL, VALUE, totals};
use super::left_out::AreaGaps;
use super::unreported::NEVER_ZERO;
use crate::domain::{AgeBand, Area, Grain, Measure, Sex, Stratum, Unknown};
use crate::sources::Absence;

/// The most cells that may be filled with zeros, which is several times what any real release
/// needs.
const MAX_FILLED_CELLS: usize = 20_000_000;

/// A blank part makes its sum blank.
pub fn add_parts(figures: DataFrame, blanks: &DataFrame) -> Result<DataFrame> {
    if blanks.height() == 0 && !frame::has_repeats(&figures)? {
        return Ok(figures);
    }
    Ok(frame::without(figures.lazy().group_by([col(CELL)]).agg(totals()), blanks).collect()?)
}

/// Repeats must agree.
pub fn merge_repeats(figures: DataFrame, catalogue: &SeriesCatalogue) -> Result<DataFrame> {
    if !frame::has_repeats(&figures)? {
        return Ok(figures);
    }
    let merged = figures
        .lazy()
        .group_by([col(CELL)])
        .agg([col(VALUE).min(), col(VALUE).max().alias("other"), col(PROVISIONAL).max()])
        .collect()?;
    let clashes = merged.clone().lazy().filter(col(VALUE).neq(col("other"))).collect()?;
    if let Some((series, period, ..)) = frame::rows(&clashes)?.min_by_key(|row| (row.0, row.1)) {
        let WorkingKey { measure, grain, stratum, .. } = catalogue.key(series);
        bail!(
            "{stratum}, {}: the file gives different figures for {measure}",
            grain.period(period)
        );
    }
    Ok(merged.drop("other")?)
}

/// Running totals become each period's rise, which is negative after a correction. The file says
/// nothing of the rise in its first period.
pub fn differences(series: &mut BySeries, catalogue: &mut SeriesCatalogue) {
    let rise = |[before, point]: &[Point; 2]| {
        let is_next = before.period.index() + 1 == point.period.index();
        is_next.then_some(Point { value: point.value - before.value, ..*point })
    };
    for (number, points) in (0..).zip(series) {
        if catalogue.key(number).measure.is_tally() {
            catalogue.start_later(number);
            *points = points.array_windows().filter_map(rise).collect();
        }
    }
}

/// What a file has of one measure and grain.
#[derive(Default)]
struct Listed {
    /// The series that have a figure. One that is wholly blank gets no zeros.
    series: BTreeSet<i32>,
    totals_by_period: BTreeMap<i32, f64>,
}

/// Writes out the zeros of a file that leaves them out.
pub fn fill_zeros(
    figures: DataFrame,
    blanks: &DataFrame,
    absence: Absence,
    left_out: &AreaGaps,
    catalogue: &mut SeriesCatalogue,
) -> Result<DataFrame> {
    let mut kinds: BTreeMap<(Measure, Grain), Listed> = BTreeMap::new();
    for (series, period, value, _) in frame::rows(&figures)? {
        let WorkingKey { measure, grain, .. } = catalogue.key(series);
        if measure.is_tally() {
            let listed = kinds.entry((*measure, *grain)).or_default();
            listed.series.insert(series);
            *listed.totals_by_period.entry(period).or_default() += value;
        }
    }
    let mut zeros = Vec::new();
    for ((measure, grain), Listed { series, totals_by_period: totals }) in kinds {
        let spans = series.iter().map(|number| catalogue.span(*number));
        let Some(span) = spans.reduce(|a, b| hull(&a, &b)) else { continue };
        let mut keys: Vec<WorkingKey> =
            series.iter().map(|it| catalogue.key(*it).clone()).collect();
        let mut periods: Vec<i32> = span.clone().collect();
        if absence == Absence::NothingHappened {
            let known = keys.iter().filter(|key| key.unknown == Unknown::default());
            let key = |stratum| WorkingKey { measure, grain, stratum, unknown: Unknown::default() };
            keys = implied_strata(known.map(|key| &key.stratum)).into_iter().map(key).collect();
            if totals.values().sum::<f64>() >= NEVER_ZERO * totals.len() as f64 {
                periods.retain(|period| totals.contains_key(period));
            }
        }
        ensure!(
            zeros.len() + keys.len() * periods.len() <= MAX_FILLED_CELLS,
            "writing out the zeros would give more than {MAX_FILLED_CELLS} figures"
        );
        for key in keys {
            let series = catalogue.cover(&key, span.clone());
            let holes = left_out.of(&key);
            let is_reported = |index: &&i32| !holes.iter().any(|hole| hole.contains(index));
            zeros.extend(periods.iter().filter(is_reported).map(|index| {
                (series, Point { period: grain.period(*index), value: 0.0, provisional: false })
            }));
        }
    }
    let zeros = frame::without(frame::from_rows(zeros.into_iter())?.lazy(), blanks);
    Ok(figures.vstack(&frame::without(zeros, &figures).collect()?)?)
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
