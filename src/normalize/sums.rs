//! Totals over areas, ages and sexes. A total exists only where every part does, and it never
//! replaces a published figure.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use polars::prelude::*;

use super::frame::{self, PERIOD, PROVISIONAL, SERIES, VALUE};
use super::{Catalogue, Subject};
use crate::domain::{AgeBand, Area, Sex, Stratum};

/// One way to form a series from others. Of several for one whole, the first that works stands.
struct Recipe {
    whole: Subject,
    parts: Vec<Subject>,
}

fn changed(subject: &Subject, change: impl FnOnce(&mut Stratum)) -> Subject {
    let mut subject = subject.clone();
    change(&mut subject.stratum);
    subject
}

pub fn over_areas(
    mut figures: DataFrame,
    catalogue: &mut Catalogue,
    area_sums: &[(Area, Vec<Area>)],
) -> Result<DataFrame> {
    // One at a time, since a whole may be a part of a later one.
    for (whole, parts) in area_sums {
        let recipe = |subject: &Subject| {
            let moved = |area: &Area| changed(subject, |it| it.area = area.clone());
            Recipe { whole: moved(whole), parts: parts.iter().map(moved).collect() }
        };
        let in_first_part = |it: &&Subject| parts.first() == Some(&it.stratum.area);
        let subjects = catalogue.iter().map(|(_, it)| it).filter(in_first_part);
        let recipes: Vec<Recipe> = subjects.map(recipe).collect();
        figures = add(figures, catalogue, &recipes)?;
    }
    Ok(figures)
}

pub fn over_sexes(figures: DataFrame, catalogue: &mut Catalogue) -> Result<DataFrame> {
    let recipe = |female: &Subject| Recipe {
        whole: changed(female, |it| it.sex = Sex::All),
        parts: vec![female.clone(), changed(female, |it| it.sex = Sex::Male)],
    };
    let females = catalogue.iter().map(|(_, it)| it).filter(|it| it.stratum.sex == Sex::Female);
    let recipes: Vec<Recipe> = females.map(recipe).collect();
    add(figures, catalogue, &recipes)
}

pub fn over_ages(figures: DataFrame, catalogue: &mut Catalogue) -> Result<DataFrame> {
    let extents = frame::extents(&figures)?;
    let mut families: BTreeMap<Subject, Vec<_>> = BTreeMap::new();
    for (number, subject) in catalogue.iter() {
        let family = families.entry(changed(subject, |it| it.age = AgeBand::ALL)).or_default();
        family.extend(extents.get(&number).map(|extent| (subject.stratum.age, extent)));
    }
    let mut recipes = Vec::new();
    for (family, bands) in &families {
        // A publisher may split a band midway, so each set of bands in use gets its own recipes.
        let in_use = |period: i32| -> Vec<AgeBand> {
            bands.iter().filter(|(_, extent)| extent.contains(&period)).map(|it| it.0).collect()
        };
        let turns = bands.iter().flat_map(|(_, extent)| [*extent.start(), extent.end() + 1]);
        let band_sets: BTreeSet<Vec<AgeBand>> = turns.map(in_use).collect();
        let aged = |age: AgeBand| changed(family, |it| it.age = age);
        for whole in AgeBand::STANDARD.into_iter().chain([AgeBand::ALL]) {
            let tilings: BTreeSet<_> =
                band_sets.iter().filter_map(|set| whole.tiled_by(set)).collect();
            recipes.extend(tilings.into_iter().filter(|parts| parts.len() > 1).map(|parts| {
                Recipe { whole: aged(whole), parts: parts.into_iter().map(aged).collect() }
            }));
        }
    }
    add(figures, catalogue, &recipes)
}

fn add(figures: DataFrame, catalogue: &mut Catalogue, recipes: &[Recipe]) -> Result<DataFrame> {
    let mut rows: (Vec<i32>, Vec<i32>, Vec<i32>, Vec<i32>) = Default::default();
    for (order, Recipe { whole, parts }) in (0..).zip(recipes) {
        let Some(parts) = parts.iter().map(|it| catalogue.find(it)).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let whole = catalogue.number(whole);
        rows.extend(parts.iter().map(|part| (*part, order, whole, parts.len() as i32)));
    }
    let (parts, orders, wholes, needed) = rows;
    if parts.is_empty() {
        return Ok(figures);
    }
    let recipes = df!(SERIES => parts, "recipe" => orders, "whole" => wholes, "needed" => needed)?;
    let [value, provisional] = frame::totals();
    let sums = figures
        .clone()
        .lazy()
        .inner_join(recipes.lazy(), col(SERIES), col(SERIES))
        .group_by([col("recipe"), col(PERIOD)])
        .agg([
            value,
            provisional,
            col("whole").first(),
            col("needed").first(),
            len().alias("found"),
        ])
        .filter(col("found").cast(DataType::Int32).eq(col("needed")))
        .sort(["recipe"], SortMultipleOptions::default())
        .group_by([col("whole").alias(SERIES), col(PERIOD)])
        .agg([col(VALUE).first(), col(PROVISIONAL).first()]);
    Ok(frame::add_missing(figures, sums)?)
}
