//! Totals over areas, ages and sexes. A total exists only where every part does, and it never
//! replaces a published figure. It speaks for every period that one of its parts does.

use std::collections::{BTreeMap, BTreeSet};

use super::Point;
use super::catalogue::{SeriesCatalogue, WorkingKey, hull};
use super::frame::BySeries;
use crate::domain::{AgeBand, Area, Sex, Unknown};

/// One way to form a series by adding others. Where several give the same figure, the first stands.
struct SumRecipe {
    whole: WorkingKey,
    parts: Vec<WorkingKey>,
    /// Added where they have a figure: deaths of unknown sex or age are listed only if there are any.
    remainders: Vec<WorkingKey>,
}

pub fn over_areas(
    series: &mut BySeries,
    catalogue: &mut SeriesCatalogue,
    area_sums: &[(Area, Vec<Area>)],
) {
    // One at a time, since a whole may be a part of a later one.
    for (whole, parts) in area_sums {
        let recipe = |key: &WorkingKey| {
            let moved = |area: &Area| key.with(|key| key.stratum.area = area.clone());
            let parts = parts.iter().map(moved).collect();
            SumRecipe { whole: moved(whole), parts, remainders: Vec::new() }
        };
        let in_first_part = |key: &&WorkingKey| parts.first() == Some(&key.stratum.area);
        let keys = catalogue.iter().map(|(_, key)| key).filter(in_first_part);
        let recipes: Vec<SumRecipe> = keys.map(recipe).collect();
        add(series, catalogue, &recipes);
    }
}

pub fn over_sexes(series: &mut BySeries, catalogue: &mut SeriesCatalogue) {
    let recipe = |female: &WorkingKey| {
        let whole = female.with(|key| key.stratum.sex = Sex::All);
        SumRecipe {
            parts: vec![female.clone(), female.with(|key| key.stratum.sex = Sex::Male)],
            remainders: vec![whole.with(|key| key.unknown.sex = true)],
            whole,
        }
    };
    let is_female = |key: &&WorkingKey| key.stratum.sex == Sex::Female && !key.unknown.age;
    let recipes: Vec<SumRecipe> =
        catalogue.iter().map(|(_, key)| key).filter(is_female).map(recipe).collect();
    add(series, catalogue, &recipes);
}

/// Forms the standard bands, all ages, and the `further` bands.
pub fn over_ages(series: &mut BySeries, catalogue: &mut SeriesCatalogue, further: &[AgeBand]) {
    let wholes: BTreeSet<AgeBand> =
        [&AgeBand::STANDARD[..], &[AgeBand::ALL], further].concat().into_iter().collect();
    let mut recipes = Vec::new();
    for (family, band_sets) in band_sets(series, catalogue) {
        let aged = |age: AgeBand| family.with(|key| key.stratum.age = age);
        for &whole in &wholes {
            let ageless = family.with(|key| key.unknown.age = true);
            let ageless = Vec::from_iter((whole == AgeBand::ALL).then_some(ageless));
            if family.unknown.sex {
                let listed = widest_within(whole, &band_sets).into_iter().map(aged);
                let remainders = listed.chain(ageless).collect();
                recipes.push(SumRecipe { whole: aged(whole), parts: Vec::new(), remainders });
                continue;
            }
            let mut tilings: Vec<_> =
                band_sets.iter().filter_map(|set| whole.tiled_by(set)).collect();
            tilings.sort_unstable_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
            tilings.dedup();
            recipes.extend(tilings.into_iter().filter(|parts| parts.len() > 1).map(|parts| {
                SumRecipe {
                    whole: aged(whole),
                    parts: parts.into_iter().map(aged).collect(),
                    remainders: ageless.clone(),
                }
            }));
        }
    }
    add(series, catalogue, &recipes);
}

type BandSets = BTreeSet<Vec<AgeBand>>;

/// Finds the sets of age bands that can be added, for each family of series that differ only in
/// age. These are the bands that have figures at any one time, and all the bands listed. They
/// differ where a publisher splits a band, such as 85+ into 85-89 and 90+.
fn band_sets(series: &BySeries, catalogue: &SeriesCatalogue) -> BTreeMap<WorkingKey, BandSets> {
    let mut families: BTreeMap<WorkingKey, Vec<(AgeBand, &[Point])>> = BTreeMap::new();
    for ((_, key), points) in catalogue.iter().zip(series) {
        let family = key.with(|family| {
            (family.stratum.age, family.unknown) =
                (AgeBand::ALL, Unknown { age: false, ..key.unknown });
        });
        let bands = families.entry(family).or_default();
        if !key.unknown.age {
            bands.push((key.stratum.age, points));
        }
    }
    let sets_of = |bands: Vec<(AgeBand, &[Point])>| {
        // The bands are a set even while all of them are blank, so that their total is withdrawn
        // too.
        let parts = bands.iter().map(|(band, _)| *band).filter(|band| *band != AgeBand::ALL);
        let mut sets = BandSets::from([parts.collect()]);
        // The periods in which bands come into use or go out of it.
        let mut turns: BTreeMap<i32, Vec<AgeBand>> = BTreeMap::new();
        for (band, points) in bands {
            for run in points.chunk_by(|a, b| a.period.index() + 1 == b.period.index()) {
                let first = run[0].period.index();
                for turn in [first, first + run.len() as i32] {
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
    families.into_iter().map(|(family, bands)| (family, sets_of(bands))).collect()
}

/// The listed bands that lie in `whole` and in no other of them.
fn widest_within(whole: AgeBand, sets: &BandSets) -> Vec<AgeBand> {
    let is_part = |band: &AgeBand| whole.contains(*band) && *band != whole;
    let parts: BTreeSet<AgeBand> = sets.iter().flatten().copied().filter(is_part).collect();
    let is_nested = |part: &AgeBand| parts.iter().any(|it| it != part && it.contains(*part));
    parts.iter().copied().filter(|part| !is_nested(part)).collect()
}

/// Adds the sums to `series`. No recipe sees the result of another in the same call.
fn add(series: &mut BySeries, catalogue: &mut SeriesCatalogue, recipes: &[SumRecipe]) {
    let mut sums = Vec::new();
    for SumRecipe { whole, parts, remainders } in recipes {
        let parts = parts.iter().map(|key| catalogue.find(key)).collect::<Option<Vec<_>>>();
        let Some(parts) = parts.filter(|_| whole.measure.adds_over_people()) else { continue };
        let remainders: Vec<i32> = remainders.iter().filter_map(|it| catalogue.find(it)).collect();
        let spans = parts.iter().chain(&remainders).map(|number| catalogue.span(*number));
        let Some(span) = spans.reduce(|a, b| hull(&a, &b)) else { continue };
        let whole = catalogue.cover(whole, span);
        series.resize(catalogue.len(), Vec::new());
        let points =
            |numbers: &[i32]| Vec::from_iter(numbers.iter().map(|it| &series[*it as usize][..]));
        sums.push((whole, sum(&points(&parts), &points(&remainders))));
    }
    for (whole, sums) in sums {
        let points = &mut series[whole as usize];
        points.extend(sums);
        // The sort is stable, so the figure that was there first is the one kept.
        points.sort_by_key(|point| point.period);
        points.dedup_by_key(|point| point.period);
    }
}

/// Sums the periods that every part has. A remainder is added where it has a figure.
pub fn sum(parts: &[&[Point]], remainders: &[&[Point]]) -> Vec<Point> {
    let mut terms: Vec<(Point, bool)> = Vec::new();
    for (series, is_part) in [(parts, true), (remainders, false)] {
        terms.extend(series.iter().copied().flatten().map(|point| (*point, is_part)));
    }
    terms.sort_by_key(|(point, _)| point.period);
    let has_every_part = |terms: &&[(Point, bool)]| {
        terms.iter().filter(|(_, is_part)| *is_part).count() == parts.len()
    };
    let total = |terms: &[(Point, bool)]| Point {
        period: terms[0].0.period,
        value: terms.iter().map(|(point, _)| point.value).sum(),
        provisional: terms.iter().any(|(point, _)| point.provisional),
    };
    terms.chunk_by(|a, b| a.0.period == b.0.period).filter(has_every_part).map(total).collect()
}
