//! Completes a user's series: the zeros that were left out, and totals over ages and sexes.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use chrono::Datelike;

use super::entries::Grouped;
use super::figures::RowValues;
use super::groups::Group;
use crate::config::TableLayout;
use crate::domain::{AgeBand, Period, Sex, Stratum};

/// Series times periods, from the table's first to its last, gaps included.
const MAX_FIGURES: usize = 5_000_000;

pub fn with_totals(
    mut grouped: Grouped,
    layout: &TableLayout,
) -> Result<BTreeMap<Stratum, BTreeMap<Period, RowValues>>> {
    let span = span(&grouped);
    ensure!(
        grouped.len().saturating_mul(span.len()) <= MAX_FIGURES,
        "{} series over {} periods are past the limit of {MAX_FIGURES} figures. Is a date mistyped?",
        grouped.len(),
        span.len()
    );
    if layout.absent_is_zero {
        ensure!(!layout.cumulative, "`absent_is_zero` does not go with `cumulative`");
        grouped.values_mut().for_each(|series| fill_zeros(series, &span));
    }
    if layout.cumulative {
        grouped.iter().try_for_each(|(group, series)| check_never_restarts(group, series))?;
    }
    add_totals(&mut grouped, |it| &mut it.age, AgeBand::ALL, |bands| AgeBand::ALL.tiled_by(bands));
    let both = [Sex::Female, Sex::Male];
    add_totals(
        &mut grouped,
        |it| &mut it.sex,
        Sex::All,
        |sexes| (sexes == both).then(|| both.into()),
    );
    let known =
        |(Group { area, sex, age }, series)| Some((Stratum { area, sex: sex?, age: age? }, series));
    Ok(grouped.into_iter().filter_map(known).collect())
}

fn span(grouped: &Grouped) -> Vec<Period> {
    let periods = grouped.values().flat_map(|series| series.keys());
    let ends = periods.clone().min().zip(periods.max());
    let between = |(first, last): (&Period, &Period)| {
        (first.index()..=last.index()).map(|it| first.grain().period(it)).collect()
    };
    ends.map(between).unwrap_or_default()
}

fn fill_zeros(series: &mut BTreeMap<Period, RowValues>, span: &[Period]) {
    let zero_if = |has: fn(&RowValues) -> bool| series.values().any(has).then_some(0.0);
    let deaths = zero_if(|it| it.deaths.is_some());
    let zero =
        RowValues { deaths, covid: zero_if(|it| it.covid.is_some()), ..RowValues::default() };
    for period in span {
        series.entry(*period).or_insert(zero);
    }
}

/// A total that starts again each January would pass for a vast correction.
fn check_never_restarts(group: &Group, series: &BTreeMap<Period, RowValues>) -> Result<()> {
    let counts: Vec<(Period, f64)> =
        series.iter().filter_map(|(period, it)| Some((*period, it.count()?))).collect();
    for pair in counts.windows(2) {
        let ((_, before), (period, after)) = (pair[0], pair[1]);
        let at_new_year = period.week().number() == 1 || period.first_day().ordinal() <= 7;
        if at_new_year && after < before / 4.0 {
            bail!(
                "{}, {period}: the running total starts again, from {before} to {after}. \
                 `cumulative` needs one that runs on from year to year",
                group.area
            );
        }
    }
    Ok(())
}

/// Gives `whole` the figures that it lacks, in each period for which `cover` finds enough parts
/// among those with a row. Deaths of unknown sex or age are added in.
fn add_totals<T: Copy + Ord>(
    grouped: &mut Grouped,
    field: fn(&mut Group) -> &mut Option<T>,
    whole: T,
    cover: impl Fn(&[T]) -> Option<Vec<T>>,
) {
    let mut families: BTreeMap<Group, BTreeMap<Option<T>, &BTreeMap<Period, RowValues>>> =
        BTreeMap::new();
    for (group, series) in grouped.iter() {
        let mut family = group.clone();
        let part = field(&mut family).replace(whole);
        if part != Some(whole) {
            families.entry(family).or_default().insert(part, series);
        }
    }
    let mut covers = BTreeMap::new();
    let mut sums = Vec::new();
    for (family, parts) in &families {
        let is_unknown = family.sex.is_none() || family.age.is_none();
        for period in parts.values().flat_map(|it| it.keys()).collect::<BTreeSet<_>>() {
            let figures = |part: Option<T>| parts.get(&part)?.get(period).copied();
            let present: Vec<T> =
                parts.keys().flatten().copied().filter(|it| figures(Some(*it)).is_some()).collect();
            let covering = covers.entry(present.clone()).or_insert_with(|| cover(&present)).clone();
            // Rows of unknown sex are listed only for the ages at which there are any.
            let Some(covering) = covering.or(is_unknown.then_some(present)) else { continue };
            let known = RowValues::sum(covering.into_iter().filter_map(|it| figures(Some(it))));
            let unknown = figures(None).unwrap_or_default();
            sums.push((
                family.clone(),
                *period,
                known.combine(unknown, |a, b| Some(a? + b.unwrap_or(0.0))),
            ));
        }
    }
    for (family, period, sum) in sums {
        let published = grouped.entry(family).or_default().entry(period).or_default();
        *published = published.combine(sum, Option::or);
    }
}
