//! Whom a user's record is about.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::areas::{AreaReader, keep_plain_names, namesakes};
use super::columns::{Columns, TableRecord};
use super::contents::{self, distinct};
use super::headings::TableField;
use super::labels::{declared, is_remainder, is_total, unclear};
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
    let mut sexes = remembering(|cell| {
        sex(cell, is_spanish, layout).ok_or_else(|| {
            let meanings = likely_sexes(cell, records, |other| sex(other, is_spanish, layout));
            unclear(cell.expected("a sex"), "sexes", cell, &meanings)
        })
    });
    let mut ages = remembering(|cell| {
        age(cell, columns.is_list, layout).ok_or_else(|| {
            let others = labels(TableField::Age).into_iter();
            let known = others.filter_map(|other| age(other, columns.is_list, layout)?);
            unclear(cell.expected("an age band"), "ages", cell, &likely_ages(cell, known.collect()))
        })
    });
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

/// `None` if the label is not understood, and `Some(None)` if it says that the sex is unknown.
fn sex(cell: Cell, is_spanish: bool, layout: &TableLayout) -> Option<Option<Sex>> {
    if let Some(OrUnknown(sex)) = declared(&layout.sexes, cell) {
        return Some(sex);
    }
    match cell.folded().as_str() {
        _ if is_total(cell, layout) => Some(Some(Sex::All)),
        "m" if is_spanish => Some(Some(Sex::Female)),
        "v" if is_spanish => Some(Some(Sex::Male)),
        _ if is_remainder(cell) => Some(None),
        label => words::sex(label).map(Some),
    }
}

/// What a label may mean, by a word in it, by its share of the deaths and by the sexes that other labels have taken.
fn likely_sexes<'a>(
    label: Cell,
    records: &[TableRecord<'a>],
    meaning: impl Fn(Cell<'a>) -> Option<Option<Sex>>,
) -> Vec<String> {
    let mut sums = BTreeMap::<&str, (f64, Cell)>::new();
    for record in records {
        let deaths = record.get(TableField::Deaths).map_or(Some(1.0), contents::number);
        let own = record.cell(TableField::Sex);
        sums.entry(own.text()).or_insert((0.0, own)).0 += deaths.unwrap_or(0.0);
    }
    let share =
        sums.get(label.text()).map_or(0.0, |own| own.0) / sums.values().map(|it| it.0).sum::<f64>();
    let is_free = |sex: &Sex| !sums.values().any(|(_, other)| meaning(*other) == Some(Some(*sex)));
    let free: Vec<String> =
        [Sex::Female, Sex::Male].into_iter().filter(is_free).map(|it| it.to_string()).collect();
    let folded = label.folded();
    let mut words = folded.split(|it: char| !it.is_alphabetic()).filter(|word| word.len() > 2);
    if let Some(named) = words.find_map(words::sex) {
        return vec![named.to_string(), "unknown".into()];
    }
    match sums.len() {
        1 => [free, vec!["all".into()]].concat(),
        3.. if (0.49..0.51).contains(&share) && is_free(&Sex::All) => {
            [vec!["all".into()], free].concat()
        }
        3.. if share < 0.1 => vec!["unknown".into()],
        _ if free.is_empty() => vec!["unknown".into()],
        _ => free,
    }
}

/// Like [`sex`].
fn age(cell: Cell, is_list: bool, layout: &TableLayout) -> Option<Option<AgeBand>> {
    if let Some(OrUnknown(age)) = declared(&layout.ages, cell) {
        return Some(age);
    }
    let exact = contents::number(cell).filter(|years| is_list && (0.0..=130.0).contains(years));
    let band = exact.and_then(|years| AgeBand::between(years as u8, years as u8));
    match band.or(words::age_band(cell.text())) {
        _ if is_total(cell, layout) => Some(Some(AgeBand::ALL)),
        None if !is_remainder(cell) => None,
        band => Some(band),
    }
}

/// What a label may mean, by the numbers in it and by the ages that the `known` bands leave out.
/// Nothing that overlaps those is likely, but for their total.
fn likely_ages(label: Cell, mut known: BTreeSet<AgeBand>) -> Vec<String> {
    let total = (!known.remove(&AgeBand::ALL)).then_some(AgeBand::ALL);
    let numbers = label.text().split(|it: char| !it.is_ascii_digit());
    let numbers: Vec<u8> =
        numbers.filter_map(|it| it.parse().ok()).filter(|it| *it <= 130).collect();
    let is_covered = |age: u8| {
        AgeBand::between(age, age).is_some_and(|year| known.iter().any(|band| band.contains(year)))
    };
    let uncovered: Vec<u8> = (0..=130).filter(|age| !is_covered(*age)).collect();
    let gaps =
        uncovered.chunk_by(|a, b| a + 1 == *b).map(|run| match (run[0], run[run.len() - 1]) {
            (first, 130) => Some(AgeBand::and_over(first)),
            (first, last) => AgeBand::between(first, last),
        });
    let mut likely: Vec<Option<AgeBand>> = match numbers[..] {
        _ if ["day", "week", "month"].iter().any(|unit| label.folded().contains(unit)) => {
            return vec!["0-0".into()];
        }
        [from, to] if from <= to => return vec![format!("{from}-{to}")],
        [age] => [age, age + 1]
            .into_iter()
            .flat_map(|at| [Some(AgeBand::and_over(at)), AgeBand::between(0, at.saturating_sub(1))])
            .collect(),
        _ => Vec::new(),
    };
    likely.retain(|band| band.is_some_and(|it| !is_covered(it.youngest())));
    let mut seen = BTreeSet::new();
    let bands = gaps.filter(|_| !known.is_empty()).chain(likely).flatten().chain(total);
    let bands = bands.filter(|band| seen.insert(*band)).map(|band| band.to_string());
    // With no band known, calling every label unknown would work, and help nobody.
    bands.chain((!known.is_empty() || total.is_none()).then(|| "unknown".into())).collect()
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
