//! Whether the totals over sexes and ages that a user's table gives, or lacks, can be trusted.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;

use super::entry::TableEntry;
use super::groups::PeopleGroup;
use super::headings::TableField;
use super::labels::{self, declared, is_declared_total};
use super::notes::{Notes, some_of};
use crate::config::TableLayout;
use crate::domain::{AgeBand, Area, Sex};
use crate::formats::{Doubt, Gravity, Remedy, setting, setting_for};

/// Offices round each figure, or add a little noise to it, so a small total may lie below a part.
const ROUNDING: f64 = 10.0;

pub fn check(entries: &[TableEntry], layout: &TableLayout, notes: &mut Notes) -> Result<()> {
    let is_labelled = |field| entries.iter().any(|entry| entry.record.get(field).is_some());
    let labelled = [(TableField::Sex, "sexes"), (TableField::Age, "ages")];
    for (field, key) in labelled.into_iter().filter(|(field, _)| is_labelled(*field)) {
        check_blank_labels(entries, field, key, layout)?;
        check_totals_hold_parts(entries, field, key, layout)?;
    }
    warn_of_missing_totals(entries, layout, notes);
    warn_of_missing_remainders(entries, notes);
    Ok(())
}

fn is_declared(entry: &TableEntry, field: TableField, layout: &TableLayout) -> bool {
    let label = entry.record.cell(field);
    match field {
        TableField::Sex => declared(&layout.sexes, label).is_some(),
        _ => declared(&layout.ages, label).is_some(),
    }
}

/// Some programs leave the label of a total empty. Read as unknown, it would double the deaths.
fn check_blank_labels(
    entries: &[TableEntry],
    field: TableField,
    key: &str,
    layout: &TableLayout,
) -> Result<()> {
    let is_blank = |entry: &&TableEntry| {
        entry.record.get(field).is_some_and(|it| it.is_missing())
            && !is_declared(entry, field, layout)
    };
    let (blank, labelled): (Vec<&TableEntry>, Vec<&TableEntry>) =
        entries.iter().partition(is_blank);
    let sum =
        |entries: &[&TableEntry]| entries.iter().filter_map(|it| it.figures.count()).sum::<f64>();
    let mut by_period = HashMap::new();
    for entry in &labelled {
        *by_period.entry(entry.when.period).or_insert(0.0) += entry.figures.count().unwrap_or(0.0);
    }
    let periods: BTreeSet<_> = blank.iter().map(|entry| entry.when.period).collect();
    let beside: f64 = periods.iter().filter_map(|period| by_period.get(period)).sum();
    match blank.first().map(|entry| entry.record.cell(field)) {
        Some(label) if sum(&blank) > ROUNDING && sum(&blank) * 4.0 > beside => {
            let name = field.name();
            let seen = format!("rows with no {name} hold so many deaths that they may be totals");
            Err(labels::unclear(label.error(seen), key, label, &["all", "unknown"]))
        }
        _ => Ok(()),
    }
}

/// A label that is taken for a total replaces the sum of the parts, so it must not be one of them.
fn check_totals_hold_parts(
    entries: &[TableEntry],
    field: TableField,
    key: &str,
    layout: &TableLayout,
) -> Result<()> {
    let whole = |group: &PeopleGroup| match field {
        TableField::Sex => PeopleGroup { sex: Some(Sex::All), ..group.clone() },
        _ => PeopleGroup { age: Some(AgeBand::ALL), ..group.clone() },
    };
    let mut totals = BTreeMap::new();
    for entry in
        entries.iter().filter(|it| it.record.get(field).is_some() && whole(&it.group) == it.group)
    {
        let slot = (entry.group.clone(), entry.when.period);
        if let Some(deaths) = entry.figures.deaths {
            totals.entry(slot).or_insert((0.0, entry)).0 += deaths;
        }
    }
    for part in
        entries.iter().filter(|entry| !totals.is_empty() && whole(&entry.group) != entry.group)
    {
        let total = totals.get(&(whole(&part.group), part.when.period));
        let Some((deaths, (total, entry))) =
            part.figures.deaths.zip(total).filter(|(it, total)| *it > total.0)
        else {
            continue;
        };
        let label = entry.record.cell(field);
        let is_users = is_declared(entry, field, layout) || is_declared_total(label, layout);
        // A zero may mean that the total is still to come.
        if is_users || (*total > 0.0 && deaths > 2.0 * total + ROUNDING) {
            let seen = label.error(format_args!(
                "{label} is taken for a total, but its {total} deaths are fewer than the {deaths} of \
                 {} in row {}",
                part.record.cell(field),
                part.record.row.number(),
            ));
            return Err(labels::unclear(seen, key, label, &["unknown"]));
        }
    }
    Ok(())
}

/// A sum goes without the deaths of unknown sex or age where their figure is missing.
fn warn_of_missing_remainders(entries: &[TableEntry], notes: &mut Notes) {
    let is_remainder = |entry: &&TableEntry| entry.group.sex.is_none() || entry.group.age.is_none();
    let blank = entries.iter().filter(is_remainder).filter(|it| it.figures.count().is_none());
    let blank: BTreeSet<_> = blank.map(|it| (&it.group.area, it.when.period)).collect();
    let (mut summed, mut published) = (BTreeSet::new(), BTreeSet::new());
    for TableEntry { group, when, .. } in entries.iter().filter(|it| it.figures.count().is_some()) {
        let is_total = group.sex == Some(Sex::All) && group.age == Some(AgeBand::ALL);
        let slots = if is_total { &mut published } else { &mut summed };
        slots.extend(blank.get(&(&group.area, when.period)).copied());
    }
    let short = &summed - &published;
    if !short.is_empty() {
        notes.warn(format_args!(
            "the figure for deaths of unknown sex or age is missing, so these totals go without \
             them and may be too low: {}",
            some_of(short.iter().rev().map(|(area, period)| format!("{area} {period}")), 3)
        ));
    }
}

/// Alerts watch totals above all, so an area without one may go unwatched.
fn warn_of_missing_totals(entries: &[TableEntry], layout: &TableLayout, notes: &mut Notes) {
    let mut areas = BTreeMap::<&Area, BTreeMap<Sex, Vec<AgeBand>>>::new();
    for same in entries.chunk_by(|a, b| a.group == b.group) {
        let PeopleGroup { area, sex, age } = &same[0].group;
        let sexes = areas.entry(area).or_default();
        if let Some((sex, age)) = sex.zip(*age) {
            sexes.entry(sex).or_default().push(age);
        }
    }
    areas.retain(|_, sexes| {
        let is_whole =
            |sex| sexes.get(&sex).is_some_and(|ages| AgeBand::ALL.tiled_by(ages).is_some());
        !(is_whole(Sex::All) || (is_whole(Sex::Female) && is_whole(Sex::Male)))
    });
    let Some(sexes) = areas.values().next() else { return };
    let ages: BTreeSet<AgeBand> = sexes.values().flatten().copied().collect();
    let why = match AgeBand::ALL.tiled_by(&Vec::from_iter(ages.iter().copied())) {
        Some(_) => "it does not give both sexes at every age".to_owned(),
        None => format!("its age bands ({}) overlap or leave gaps", some_of(&ages, 6)),
    };
    let limits =
        Remedy::new("ages are the lower limits of bands", setting("ages_are", "lower-limits"));
    let oldest = entries.iter().max_by_key(|it| it.group.age.map(AgeBand::youngest));
    let oldest = oldest.and_then(|it| it.record.get(TableField::Age).zip(it.group.age));
    let open_ended = oldest.map(|(label, band)| {
        let open = AgeBand::and_over(band.youngest()).to_string();
        Remedy::new(format!("{label} means {open}"), setting_for("ages", label.text(), open))
    });
    let are_bare = ages.iter().all(|age| age.oldest().is_none_or(|it| it == age.youngest()));
    let seen = format!("{} has no total, and none is watched: {why}", some_of(areas.keys(), 3));
    let remedies = (are_bare && layout.ages_are.is_none()).then_some(limits).or(open_ended);
    let delays = Remedy::new("the headings are delays of report", setting("across", "reports"));
    let may_be_delays = are_bare && entries.iter().any(|it| !it.record.columns.spreads.is_empty());
    let remedies =
        remedies.into_iter().chain(may_be_delays.then_some(delays)).filter(|_| ages.len() > 1);
    notes.doubt(Doubt::new(seen).of(Gravity::Incomplete).propose_all(remedies));
}
