//! Totals over areas, ages and sexes. A total exists only where every part does, and it never
//! replaces a published figure. It speaks for every period that one of its parts does.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use polars::prelude::*;

use super::catalogue::{Catalogue, Key};
use super::frame::{self, PERIOD, PROVISIONAL, SERIES, VALUE};
use crate::domain::{AgeBand, Area, Sex, Unknown};

/// One way to form a series from others. Of several for one whole, the first that works stands.
struct Recipe {
    whole: Key,
    parts: Vec<Key>,
    /// Added where they have a figure: deaths of unknown sex or age are listed only if there are any.
    remainders: Vec<Key>,
}

pub fn over_areas(
    mut figures: DataFrame,
    catalogue: &mut Catalogue,
    area_sums: &[(Area, Vec<Area>)],
) -> Result<DataFrame> {
    // One at a time, since a whole may be a part of a later one.
    for (whole, parts) in area_sums {
        let recipe = |key: &Key| {
            let moved = |area: &Area| key.with(|key| key.stratum.area = area.clone());
            let parts = parts.iter().map(moved).collect();
            Recipe { whole: moved(whole), parts, remainders: Vec::new() }
        };
        let in_first_part = |key: &&Key| parts.first() == Some(&key.stratum.area);
        let keys = catalogue.iter().map(|(_, key)| key).filter(in_first_part);
        let recipes: Vec<Recipe> = keys.map(recipe).collect();
        figures = add(figures, catalogue, &recipes)?;
    }
    Ok(figures)
}

pub fn over_sexes(figures: DataFrame, catalogue: &mut Catalogue) -> Result<DataFrame> {
    let recipe = |female: &Key| {
        let whole = female.with(|key| key.stratum.sex = Sex::All);
        Recipe {
            parts: vec![female.clone(), female.with(|key| key.stratum.sex = Sex::Male)],
            remainders: vec![whole.with(|key| key.unknown.sex = true)],
            whole,
        }
    };
    let is_female = |key: &&Key| key.stratum.sex == Sex::Female && !key.unknown.age;
    let recipes: Vec<Recipe> =
        catalogue.iter().map(|(_, key)| key).filter(is_female).map(recipe).collect();
    add(figures, catalogue, &recipes)
}

/// Forms the standard bands, all ages, and the `further` bands.
pub fn over_ages(
    figures: DataFrame,
    catalogue: &mut Catalogue,
    further: &[AgeBand],
) -> Result<DataFrame> {
    let wholes: BTreeSet<AgeBand> =
        [&AgeBand::STANDARD[..], &[AgeBand::ALL], further].concat().into_iter().collect();
    let mut recipes = Vec::new();
    for (family, band_sets) in band_sets(&figures, catalogue)? {
        let aged = |age: AgeBand| family.with(|key| key.stratum.age = age);
        for &whole in &wholes {
            let ageless = family.with(|key| key.unknown.age = true);
            let ageless = Vec::from_iter((whole == AgeBand::ALL).then_some(ageless));
            if family.unknown.sex {
                let listed = widest_within(whole, &band_sets).into_iter().map(aged);
                let remainders = listed.chain(ageless).collect();
                recipes.push(Recipe { whole: aged(whole), parts: Vec::new(), remainders });
                continue;
            }
            let mut tilings: Vec<_> =
                band_sets.iter().filter_map(|set| whole.tiled_by(set)).collect();
            tilings.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
            tilings.dedup();
            recipes.extend(tilings.into_iter().filter(|parts| parts.len() > 1).map(|parts| {
                Recipe {
                    whole: aged(whole),
                    parts: parts.into_iter().map(aged).collect(),
                    remainders: ageless.clone(),
                }
            }));
        }
    }
    add(figures, catalogue, &recipes)
}

type BandSets = BTreeSet<Vec<AgeBand>>;

/// For each family of series that differ only in age, the sets of bands that have figures at one
/// time, and the set of all that it lists. A publisher may split a band midway.
fn band_sets(figures: &DataFrame, catalogue: &Catalogue) -> Result<BTreeMap<Key, BandSets>> {
    let mut periods: Vec<Vec<i32>> = catalogue.iter().map(|_| Vec::new()).collect();
    let numbers = frame::integers(figures, SERIES)?;
    for (number, period) in numbers.into_iter().zip(frame::integers(figures, PERIOD)?) {
        periods[number as usize].push(period);
    }
    let mut families: BTreeMap<Key, Vec<(AgeBand, Vec<i32>)>> = BTreeMap::new();
    for ((_, key), periods) in catalogue.iter().zip(periods) {
        let family = key.with(|family| {
            (family.stratum.age, family.unknown) =
                (AgeBand::ALL, Unknown { age: false, ..key.unknown });
        });
        let bands = families.entry(family).or_default();
        if !key.unknown.age {
            bands.push((key.stratum.age, periods));
        }
    }
    let sets_of = |bands: Vec<(AgeBand, Vec<i32>)>| {
        // A blank total must not hide that its parts are listed, blank or not.
        let parts = bands.iter().map(|(band, _)| *band).filter(|band| *band != AgeBand::ALL);
        let mut sets = BandSets::from([parts.collect()]);
        // The periods in which bands come into use or go out of it.
        let mut turns: BTreeMap<i32, Vec<AgeBand>> = BTreeMap::new();
        for (band, mut periods) in bands {
            periods.sort_unstable();
            for run in periods.chunk_by(|a, b| a + 1 == *b) {
                for turn in [run[0], run[0] + run.len() as i32] {
                    turns.entry(turn).or_default().push(band);
                }
            }
        }
        let mut in_use = BTreeSet::new();
        for turning in turns.into_values() {
            in_use = &in_use ^ &BTreeSet::from_iter(turning);
            sets.insert(in_use.iter().copied().collect());
        }
        sets
    };
    Ok(families.into_iter().map(|(family, bands)| (family, sets_of(bands))).collect())
}

/// The listed bands that lie in `whole` and in no other of them.
fn widest_within(whole: AgeBand, sets: &BandSets) -> Vec<AgeBand> {
    let is_part = |band: &AgeBand| whole.contains(*band) && *band != whole;
    let parts: BTreeSet<AgeBand> = sets.iter().flatten().copied().filter(is_part).collect();
    let is_nested = |part: &AgeBand| parts.iter().any(|it| it != part && it.contains(*part));
    parts.iter().copied().filter(|part| !is_nested(part)).collect()
}

fn add(figures: DataFrame, catalogue: &mut Catalogue, recipes: &[Recipe]) -> Result<DataFrame> {
    type Column = Vec<i32>;
    let mut rows: (Column, Column, Column, Column, Column) = Default::default();
    for (order, Recipe { whole, parts, remainders }) in (0..).zip(recipes) {
        let parts = parts.iter().map(|key| catalogue.find(key)).collect::<Option<Vec<_>>>();
        let Some(parts) = parts.filter(|_| whole.measure.adds_over_people()) else { continue };
        let remainders: Vec<i32> = remainders.iter().filter_map(|it| catalogue.find(it)).collect();
        for (series, is_part) in [(&parts, 1), (&remainders, 0)] {
            for &number in series {
                let whole = catalogue.cover(whole, catalogue.span(number));
                rows.extend([(number, is_part, order, whole, parts.len() as i32)]);
            }
        }
    }
    let (series, is_part, orders, wholes, needed) = rows;
    if series.is_empty() {
        return Ok(figures);
    }
    let recipes = df!(
        SERIES => series, "found" => is_part, "recipe" => orders, "whole" => wholes, "needed" => needed
    )?;
    let [value, provisional] = frame::totals();
    let sums = figures
        .clone()
        .lazy()
        .inner_join(recipes.lazy(), col(SERIES), col(SERIES))
        .group_by([col("recipe"), col(PERIOD)])
        .agg([value, provisional, col("whole").first(), col("needed").first(), col("found").sum()])
        .filter(col("found").eq(col("needed")))
        .sort(["recipe"], SortMultipleOptions::default())
        .group_by([col("whole").alias(SERIES), col(PERIOD)])
        .agg([col(VALUE).first(), col(PROVISIONAL).first()]);
    Ok(frame::add_missing(figures, sums)?)
}
