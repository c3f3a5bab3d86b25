//! Where a user's areas lie: by a column of parents, a column of countries, or `country`.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::{Result, bail};

use super::areas::{AreaReader, namesakes};
use super::columns::{Columns, TableRecord};
use super::contents;
use super::headings::TableField;
use super::labels::{declared, is_total};
use super::notes::{Notes, some_of};
use crate::config::TableLayout;
use crate::domain::{Area, AreaTree, Gazetteer};
use crate::formats::{Cell, Doubt, setting};
use crate::sources::Reading;
use crate::sources::support::words;

/// A row that names itself as its parent is that parent's total if it is this close to the sum of
/// the other parts. Otherwise it is a part of the same name, as Antwerp is of its province.
const TOTAL_WITHIN: f64 = 0.02;

/// What some of a table's rows say of their area.
#[derive(Debug, Clone)]
struct Whereabouts {
    area: Area,
    parent: Option<Area>,
    country: Option<Area>,
    deaths: f64,
}

/// Says where each record's area lies. Areas that share a name are told apart in `areas`, as in
/// `Washington (Ohio)`.
pub fn place<'a>(
    mut areas: Vec<&mut Area>,
    records: &[TableRecord<'a>],
    (columns, layout): (&Columns<'a>, &TableLayout),
    reader: &AreaReader<'_>,
    notes: &mut Notes,
) -> Result<Gazetteer> {
    if !says_where(columns, layout) {
        return Ok(Gazetteer::default());
    }
    let (mut all, mut numbers) = (Vec::<Whereabouts>::new(), HashMap::new());
    let labels = |record: &TableRecord<'a>| {
        [TableField::Area, TableField::Parent, TableField::Country].map(|it| record.cell(it).text())
    };
    for (area, record) in areas.iter().zip(records) {
        let number = *numbers.entry(labels(record)).or_insert(all.len());
        if number == all.len() {
            all.push(whereabouts(area, *record, layout, reader)?);
        }
        let deaths = record.get(TableField::Deaths).map_or(Some(1.0), contents::number);
        all[number].deaths += deaths.unwrap_or(0.0);
    }
    let own_names = namesakes(columns, layout).renamed;
    rename(&mut all, |area, _| own_names.get(area).cloned());
    recognise_countries(&mut all)?;
    let mut told_apart = tell_apart_by_country(&mut all)?;
    told_apart.extend(tell_apart_by_parent(&mut all)?);
    if !told_apart.is_empty() {
        notes.warn(format_args!(
            "a name that stands for several areas is stored with the place in which each lies: {}",
            some_of(&told_apart, 3)
        ));
    }
    for (area, record) in areas.iter_mut().zip(records) {
        **area = all[numbers[&labels(record)]].area.clone();
    }
    gazetteer(&all, notes)
}

fn says_where(columns: &Columns<'_>, layout: &TableLayout) -> bool {
    columns.has(TableField::Parent) || columns.has(TableField::Country) || layout.country.is_some()
}

/// In a table laid out for reading, a parent or a country may be given only in its first row. This
/// has it for the rows below, by row number and column, except for rows of the parents themselves.
pub fn merged_cells<'a>(columns: &Columns<'a>) -> Vec<((usize, usize), Cell<'a>)> {
    let (mut carried, area_column) = (Vec::new(), columns.at.get(&TableField::Area));
    for field in [TableField::Parent, TableField::Country] {
        let Some((&column, &area_column)) = columns.at.get(&field).zip(area_column) else {
            continue;
        };
        let wholes: BTreeSet<&str> = columns.labels(field).into_iter().map(Cell::text).collect();
        let mut above = None;
        for row in columns.table().rows() {
            let area = row.cell(area_column).text();
            if !row.cell(column).is_empty() {
                above = Some(row.cell(column));
            } else if !wholes.contains(area) && !words::is_total(area) {
                carried.extend(above.map(|label| ((row.number(), column), label)));
            }
        }
    }
    carried
}

fn whereabouts(
    area: &Area,
    record: TableRecord,
    layout: &TableLayout,
    reader: &AreaReader<'_>,
) -> Result<Whereabouts> {
    let names_one = |cell: &Cell| !cell.is_missing() && !is_total(*cell, layout);
    let parent = record.get(TableField::Parent).filter(names_one);
    let parent = parent.map(|cell| reader.read(cell)).transpose()?;
    // `NA` is Namibia here, and no mark for what is missing.
    let country = record.get(TableField::Country).filter(|it| names_one(it) || it.text() == "NA");
    let country = country.map(|cell| {
        let name = reader.spelling(cell);
        let known = declared(&layout.areas, cell).or_else(|| known_by(name.trim_end_matches('.')));
        known.or_else(|| name.parse().ok()).ok_or_else(|| cell.expected("a country"))
    });
    let country = country.transpose()?.or(layout.country.clone());
    let is_a_total = record.get(TableField::Area).is_some_and(|cell| is_total(cell, layout));
    Ok(match parent.clone().or(country.clone()).filter(|_| is_a_total) {
        Some(whole) => Whereabouts { area: whole, parent: None, country, deaths: 0.0 },
        None => Whereabouts { area: area.clone(), parent, country, deaths: 0.0 },
    })
}

/// The known area that has this code or English name.
fn known_by(text: &str) -> Option<Area> {
    let code = text.to_uppercase();
    let by_code = Area::from_nuts(&code).or_else(|| code.parse().ok()).filter(Area::is_known);
    Area::from_alpha3(&code).or(by_code).or_else(|| Area::from_name(text))
}

/// Gives areas and parents the name that `renamed` has for them in their country, if any.
fn rename(all: &mut [Whereabouts], mut renamed: impl FnMut(&Area, Option<&Area>) -> Option<Area>) {
    for Whereabouts { area, parent, country, .. } in all {
        for label in parent.iter_mut().chain([area]) {
            if let Some(name) = renamed(label, country.as_ref()) {
                *label = name;
            }
        }
    }
}

fn qualified(area: &Area, by: impl std::fmt::Display) -> Result<Area> {
    Ok(format!("{area} ({by})").parse()?)
}

/// The areas at the top are countries if all of them are named like one. So Georgia is none beside
/// Texas, nor is `CA` beside `TX`.
fn recognise_countries(all: &mut [Whereabouts]) -> Result<()> {
    let has_parent = |it: &&Whereabouts| it.parent.as_ref().is_some_and(|above| *above != it.area);
    let placed: BTreeSet<Area> = all.iter().filter(has_parent).map(|it| it.area.clone()).collect();
    let parents = all.iter().filter(|it| it.country.is_none()).filter_map(|it| it.parent.as_ref());
    let tops: BTreeSet<&Area> = parents.filter(|it| !placed.contains(it)).collect();
    let as_country = |area: &Area| known_by(area.code()).filter(Area::is_country);
    let are_countries = tops.iter().all(|it| as_country(it).is_some() || it.is_official());
    let mut names = BTreeMap::new();
    for top in tops {
        match as_country(top) {
            Some(country) if are_countries => names.insert(top.clone(), country),
            Some(_) if top.is_known() => names.insert(top.clone(), qualified(top, "area")?),
            _ => None,
        };
    }
    // A row for a country keeps its own spelling unless the table has parts of that country too.
    let is_whole = |area: &Area, country: &Area| known_by(area.code()).as_ref() == Some(country);
    let of_parts =
        all.iter().filter_map(|it| it.country.clone().filter(|c| !is_whole(&it.area, c)));
    let divided: BTreeSet<Area> = of_parts.collect();
    for it in all.iter_mut() {
        it.country.take_if(|country| !divided.contains(country));
    }
    rename(all, |area, country| match country {
        Some(country) => {
            (is_whole(area, country) && !placed.contains(area)).then(|| country.clone())
        }
        None => names.get(area).cloned(),
    });
    Ok(())
}

/// For names that stand in several countries, and codes that are officially another country's.
fn tell_apart_by_country(all: &mut [Whereabouts]) -> Result<BTreeSet<Area>> {
    let mut countries = BTreeMap::<&Area, BTreeSet<&Area>>::new();
    for Whereabouts { area, parent, country, .. } in &*all {
        for label in parent.iter().chain([area]) {
            countries.entry(label).or_default().extend(country);
        }
    }
    let mut names = BTreeMap::new();
    for (area, of_area) in &countries {
        for country in of_area {
            let is_another = match area.is_official() {
                true => {
                    country.is_known() && !country.country().holds(area) && !area.holds(country)
                }
                false => of_area.len() > 1,
            };
            if is_another {
                names.insert(((*area).clone(), (*country).clone()), qualified(area, country)?);
            }
        }
    }
    rename(all, |area, country| names.get(&(area.clone(), country?.clone())).cloned());
    Ok(names.into_values().collect())
}

/// For names that stand under several parents, or under themselves.
fn tell_apart_by_parent(all: &mut [Whereabouts]) -> Result<BTreeSet<Area>> {
    let mut parents = BTreeMap::<Area, BTreeSet<Area>>::new();
    let mut of_parts = BTreeMap::<Area, f64>::new();
    let mut of_itself = BTreeMap::<Area, f64>::new();
    for Whereabouts { area, parent, deaths, .. } in &*all {
        let Some(parent) = parent else { continue };
        let sums = if area == parent { &mut of_itself } else { &mut of_parts };
        *sums.entry(parent.clone()).or_default() += deaths;
        parents.entry(area.clone()).or_default().extend((area != parent).then(|| parent.clone()));
    }
    let mut names = BTreeSet::new();
    for it in all.iter_mut().filter(|it| !it.area.is_official()) {
        let Some(parent) = &it.parent else { continue };
        let (area, above) = (&it.area, &parents[&it.area]);
        let is_another = match of_parts.get(area) {
            Some(parts) if area == parent => (of_itself[area] - parts).abs() > TOTAL_WITHIN * parts,
            None if area == parent => !above.is_empty(),
            Some(_) if above.len() > 1 => bail!(
                "{area} is given as a part of {}, so it is not known in which of them its own parts \
                 lie. Give each a name of its own",
                some_of(above, 3)
            ),
            _ => above.len() > 1,
        };
        if is_another {
            it.area = qualified(area, parent)?;
            names.insert(it.area.clone());
        }
    }
    Ok(names)
}

fn gazetteer(all: &[Whereabouts], notes: &mut Notes) -> Result<Gazetteer> {
    let (mut gazetteer, mut overruled) = (Gazetteer::default(), BTreeSet::new());
    for Whereabouts { area, parent, .. } in all {
        let Some(parent) = parent.as_ref().filter(|parent| *parent != area) else { continue };
        if area.is_official() {
            overruled.extend((!parent.holds(area)).then_some(area));
        } else if !gazetteer.place(area.clone(), parent.clone()) {
            bail!("{area} is given as a part of {parent}, which lies in {area} itself");
        }
    }
    for Whereabouts { area, country, .. } in all {
        let top = gazetteer.lineage(area).last().filter(|top| *top != Area::all());
        if let Some((top, country)) = top.zip(country.clone()) {
            gazetteer.place(top, country);
        }
    }
    let parents: BTreeSet<&Area> = all.iter().filter_map(|it| it.parent.as_ref()).collect();
    let is_astray = |area: &&Area| {
        !parents.contains(area)
            && **area != Area::all()
            && !area.is_official()
            && gazetteer.parent_of(area).is_none()
    };
    let astray: BTreeSet<&Area> = all.iter().map(|it| &it.area).filter(is_astray).collect();
    if !astray.is_empty() && !parents.is_empty() {
        notes.warn(format_args!(
            "these have no parent, and count in no sum: {}",
            some_of(astray, 3)
        ));
    }
    let countries = all.iter().filter_map(|it| it.country.as_ref());
    let unknown: BTreeSet<&Area> = countries.filter(|it| !it.is_official()).collect();
    if !unknown.is_empty() {
        notes.warn(format_args!(
            "these are no known countries, and are taken for areas of your own: {}. `areas` under \
             [table] can give each its country's code",
            some_of(&unknown, 3)
        ));
    }
    if !overruled.is_empty() {
        notes.warn(format_args!(
            "an official code says where its area lies, so the parent is not read for {}",
            some_of(overruled, 3)
        ));
    }
    Ok(gazetteer)
}

/// A table may hold only some of a country, which nothing but the user can tell. So codes such as
/// `CH-ZH` are not summed until they say so. A sum that is missing shows no cause, and is warned of.
pub fn settle_sums(
    reading: &mut Reading,
    (columns, layout): (&Columns<'_>, &TableLayout),
    notes: &mut Notes,
) {
    if layout.sum_parents.is_some() {
        return;
    }
    let runs = reading.observations.chunk_by(|a, b| a.stratum.area == b.stratum.area);
    let listed = runs.map(|run| &run[0].stratum.area).chain(layout.area_sums.keys());
    let areas: BTreeSet<Area> = listed.cloned().collect();
    let tree = AreaTree::by(&reading.gazetteer, areas.iter().cloned());
    let mut assumed = tree.divisions();
    assumed.retain(|it| it.is_assumed && it.whole.is_official() && !areas.contains(&it.whole));
    let sums = assumed.iter().map(|it| format!("{} of {}", it.whole, some_of(&it.parts, 3)));
    if !assumed.is_empty() && !says_where(columns, layout) {
        reading.conventions.sums_parents = false;
        let doubt = Doubt::new(format_args!(
            "no area is summed from its parts, since these may be only some of them: {}",
            some_of(sums, 2)
        ));
        return notes.doubt(doubt.propose("they are all there", setting("sum_parents", true)));
    }
    if !assumed.is_empty() {
        let doubt = Doubt::new(format_args!(
            "these are taken to be made up of the table's areas, and are summed from them: {}",
            some_of(sums, 2)
        ));
        let condition = "the areas are only some of the parts, or overlap";
        notes.doubt(doubt.propose(condition, setting("sum_parents", false)));
    }
    let short = tree.short_of_parts();
    if !short.is_empty() {
        let lacks =
            short.iter().map(|(whole, parts)| format!("{whole} lacks {}", some_of(parts, 3)));
        notes.warn(format_args!(
            "no total is formed where a part is not in the table: {}",
            some_of(lacks, 3)
        ));
    }
}
