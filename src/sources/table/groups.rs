//! Whom a user's record is about.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::areas::{AreaReader, keep_plain_names, namesakes};
use super::columns::{Columns, TableRecord};
use super::contents::{self, distinct};
use super::headings::TableField;
use super::labels::{choices, declared, is_remainder, is_total};
use super::notes::Notes;
use super::{ages, parents};
use crate::config::{OrUnknown, TableLayout};
use crate::domain::{AgeBand, Area, Sex};
use crate::formats::Cell;
use crate::sources::support::observations::remembering;
use crate::sources::support::words;

/// A stratum whose sex or age may be unknown. Such deaths count only towards totals.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct PeopleGroup {
    pub area: Area,
    pub sex: Option<Sex>,
    pub age: Option<AgeBand>,
}

/// The group of each record.
pub fn read<'a>(
    records: &[TableRecord<'a>],
    columns: &Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Vec<PeopleGroup>> {
    let labels = |field| distinct(records.iter().filter_map(|record| record.get(field)));
    let names = [TableField::Area, TableField::Parent, TableField::Country].map(labels).concat();
    let area_reader = AreaReader::new(&names, layout);
    let is_spanish = is_spanish(columns, layout, notes);
    let mut areas = remembering(|cell| area_reader.read(cell));
    let mut sexes = remembering(|cell| sex(cell, is_spanish, layout));
    let mut ages = remembering(|cell| age(cell, columns.is_list, layout));
    let group = |record: &TableRecord<'a>| {
        Ok(PeopleGroup {
            area: record.get(TableField::Area).map_or(Ok(area_reader.whole.clone()), &mut areas)?,
            sex: record.get(TableField::Sex).map_or(Ok(Some(Sex::All)), &mut sexes)?,
            age: record.get(TableField::Age).map_or(Ok(Some(AgeBand::ALL)), &mut ages)?,
        })
    };
    let mut groups = records.iter().map(group).collect::<Result<Vec<_>>>()?;
    let areas = groups.iter_mut().map(|group| &mut group.area).collect();
    notes.gazetteer = parents::place(areas, records, (columns, layout), &area_reader, notes)?;
    let cells = records.iter().map(|record| record.get(TableField::Area));
    let named = cells.zip(&groups).filter_map(|(cell, group)| Some((cell?, &group.area)));
    keep_plain_names(named, &area_reader, &namesakes(columns, layout), &mut notes.gazetteer)?;
    if columns.has(TableField::Age) {
        settle_ages(&mut groups, records, columns, layout, notes);
    }
    Ok(groups)
}

/// Beside H for hombre, or V for varón under a Spanish heading, M is for mujer.
fn is_spanish(columns: &Columns, layout: &TableLayout, notes: &mut Notes) -> bool {
    let labels = columns.labels(TableField::Sex);
    let has = |letter: &str| labels.iter().any(|cell| cell.text().eq_ignore_ascii_case(letter));
    let has_men = has("h") || (has("v") && columns.is_headed(TableField::Sex, &["sexo"]));
    let is_spanish = has("m") && has_men && !has("f") && !has("w");
    if is_spanish && !layout.sexes.keys().any(|label| label.eq_ignore_ascii_case("m")) {
        notes.warn("the sex M is taken for female, as in Spanish and Portuguese");
    }
    is_spanish
}

fn sex(cell: Cell, is_spanish: bool, layout: &TableLayout) -> Result<Option<Sex>> {
    if let Some(OrUnknown(sex)) = declared(&layout.sexes, cell) {
        return Ok(sex);
    }
    match cell.folded().as_str() {
        _ if is_total(cell, layout) => Ok(Some(Sex::All)),
        "m" if is_spanish => Ok(Some(Sex::Female)),
        "v" if is_spanish => Ok(Some(Sex::Male)),
        _ if is_remainder(cell) => Ok(None),
        label => words::sex(label).map(Some).ok_or_else(|| {
            let choices = choices("sexes", cell, &["female", "male", "all", "unknown"]);
            cell.error(format_args!("expected a sex, found {cell}. Say what it means:{choices}"))
        }),
    }
}

fn age(cell: Cell, is_list: bool, layout: &TableLayout) -> Result<Option<AgeBand>> {
    if let Some(OrUnknown(age)) = declared(&layout.ages, cell) {
        return Ok(age);
    }
    let exact = contents::number(cell).filter(|years| is_list && (0.0..=130.0).contains(years));
    let band = exact.and_then(|years| AgeBand::between(years as u8, years as u8));
    match band.or(words::age_band(cell.text())) {
        _ if is_total(cell, layout) => Ok(Some(AgeBand::ALL)),
        None if !is_remainder(cell) => {
            let numbers = cell.text().split(|it: char| !it.is_ascii_digit());
            let numbers: Vec<u8> =
                numbers.filter_map(|it| it.parse().ok()).filter(|it| *it <= 130).collect();
            let likely = match numbers[..] {
                _ if ["day", "week", "month"].iter().any(|unit| cell.folded().contains(unit)) => {
                    vec!["0-0".into()]
                }
                [age] => vec![
                    format!("{age}+"),
                    format!("{}+", age + 1),
                    format!("0-{}", age.saturating_sub(1)),
                    format!("0-{age}"),
                ],
                [from, to] if from <= to => vec![format!("{from}-{to}")],
                _ => vec!["all".into()],
            };
            let meanings: Vec<&str> =
                likely.iter().map(String::as_str).chain(["unknown"]).collect();
            Err(cell.error(format_args!(
                "expected an age band, found {cell}. Say which band it means, as in:{}",
                choices("ages", cell, &meanings)
            )))
        }
        band => Ok(band),
    }
}

/// Settles what each age label means, from the width that its row gives or from its area's other
/// labels. Beside 65 and 85, for instance, 0 means 0-64.
fn settle_ages<'a>(
    groups: &mut [PeopleGroup],
    records: &[TableRecord<'a>],
    columns: &Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) {
    let mut open = remembering(|cell: Cell| {
        let is_declared = declared(&layout.ages, cell).is_some();
        Ok((!is_declared).then(|| cell.as_integer().is_some()))
    });
    let mut unsettled = Vec::new();
    let mut by_area = BTreeMap::<Area, (BTreeSet<AgeBand>, BTreeSet<AgeBand>)>::new();
    for (group, record) in groups.iter_mut().zip(records) {
        let Some((band, cell)) = group.age.zip(record.get(TableField::Age)) else { continue };
        let Ok(Some(is_bare)) = open(cell) else { continue };
        let width = record.get(TableField::AgeWidth).filter(|_| is_bare);
        if let Some(band) = width.and_then(|width| of_width(band.youngest(), width)) {
            group.age = Some(band);
        } else if !(is_bare && columns.is_list && layout.ages_are.is_none()) {
            let (bands, bare) = by_area.entry(group.area.clone()).or_default();
            bands.insert(band);
            bare.extend(is_bare.then_some(band));
            unsettled.push(group);
        }
    }
    // A band does not grow because the next one is filtered out.
    let mut filters = columns.filter.iter().chain(&columns.skip);
    let is_filtered = filters.any(|(column, _)| Some(column) == columns.at.get(&TableField::Age));
    let unread = if is_filtered { columns.labels(TableField::Age) } else { Vec::new() };
    // If one area has single years of age, so do the others, even if theirs happen to be round
    // numbers.
    if layout.ages_are.is_none() && by_area.values().any(|(_, bare)| ages::are_single_years(bare)) {
        by_area.values_mut().for_each(|(_, bare)| bare.clear());
    }
    let mut meanings = BTreeMap::new();
    for (area, (mut bands, mut bare)) in by_area {
        for (band, cell) in
            unread.iter().filter_map(|cell| Some((words::age_band(cell.text())?, cell)))
        {
            bands.insert(band);
            bare.extend(cell.as_integer().map(|_| band));
        }
        meanings.insert(area, ages::meanings(&bands, &bare, layout, notes));
    }
    for group in unsettled {
        let meant = group.age.and_then(|band| meanings.get(&group.area)?.get(&band));
        group.age = meant.copied().or(group.age);
    }
}

fn of_width(youngest: u8, width: Cell) -> Option<AgeBand> {
    if width.text() == "+" {
        return Some(AgeBand::and_over(youngest));
    }
    let more = u8::try_from(width.as_integer()?.checked_sub(1)?).ok()?;
    AgeBand::between(youngest, youngest.checked_add(more)?)
}
