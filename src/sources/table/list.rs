//! Tables with one row for each death. Only counts leave this module.

use std::collections::{BTreeMap, BTreeSet};

use super::columns::Columns;
use super::contents::{self, is_number, is_spelt_date, mostly};
use super::entries::Entry;
use super::gaps::NEVER_NONE;
use super::headings::{DATE_OF_DEATH, Field};
use super::notes::{Notes, some_of};
use crate::domain::{AgeBand, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Row, Table};

/// The standard bands that do not overlap. Single years are counted in these.
const BANDS: usize = 6;

/// Whether it is headed as a list of deaths, and has no column that could be a count.
pub fn is_list(columns: &Columns) -> bool {
    let could_be_count = |column: usize| {
        let heading = columns.header.heading(column).folded();
        let cells = contents::sample(columns.table(), column);
        let is_figure = |cell| is_number(cell) && !is_spelt_date(cell);
        mostly(&cells, is_figure) && !heading.split(' ').any(|word| word == "id")
    };
    columns.is_headed(Field::Date, DATE_OF_DEATH)
        && !columns.others().into_iter().any(could_be_count)
}

/// A death needs no figure in its row, so only what is plainly something else is passed over.
pub fn is_aside(table: Table, row: Row, key: usize) -> bool {
    let date = row.cell(key);
    let is_alone =
        row.filled().count() == 1 && !date.text().starts_with(|it: char| it.is_ascii_digit());
    let is_heading = date.text().eq_ignore_ascii_case(table.header().cell(key).text());
    table.is_aside(row, key) && (is_heading || is_alone || row.is_note())
}

/// Each area's deaths by sex and age, with their totals: the ages at which someone died need not
/// cover all. Periods without deaths are left to be filled with zeros.
pub fn counts(entries: &[Entry], notes: &mut Notes) -> Vec<Observation> {
    let mut counts = BTreeMap::<(Stratum, Period), f64>::new();
    let (mut areas, mut sexes, mut ages) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
    for Entry { group, when, .. } in entries {
        let mut age = group.age;
        if let Some(year) = age.filter(|age| age.oldest() == Some(age.youngest())) {
            age = AgeBand::STANDARD.into_iter().find(|band| band.contains(year));
            ages.extend(&AgeBand::STANDARD[..BANDS]);
        }
        areas.insert(&group.area);
        for sex in BTreeSet::from([Sex::All, group.sex.unwrap_or(Sex::All)]) {
            sexes.insert(sex);
            for age in BTreeSet::from([AgeBand::ALL, age.unwrap_or(AgeBand::ALL)]) {
                ages.insert(age);
                *counts
                    .entry((Stratum { area: group.area.clone(), sex, age }, when.period))
                    .or_default() += 1.0;
            }
        }
    }
    let mut periods: Vec<Period> = entries.iter().map(|entry| entry.when.period).collect();
    periods.sort_unstable();
    let level = level(&periods);
    let (start, holes) = (start(periods[0], level), holes(&periods, level));
    if !holes.is_empty() {
        let spans = some_of(holes.iter().map(|(first, last)| format!("{first} to {last}")), 3);
        notes.warn(format_args!(
            "the list has no deaths for so long that these are read as missing, and not as zeros: {spans}"
        ));
    }

    let mut observations = Vec::new();
    for area in areas {
        for (&sex, &age) in sexes.iter().flat_map(|sex| ages.iter().map(move |age| (sex, age))) {
            let stratum = Stratum { area: area.clone(), sex, age };
            counts.entry((stratum.clone(), start)).or_default();
            for (first, last) in &holes {
                let blank = |index| {
                    Observation::new(
                        Measure::Deaths,
                        stratum.clone(),
                        first.grain().period(index),
                        None,
                    )
                };
                observations.extend((first.index()..=last.index()).map(blank));
            }
        }
    }
    let counted = |((stratum, period), deaths): (_, f64)| {
        Observation::new(Measure::Deaths, stratum, period, deaths)
    };
    observations.extend(counts.into_iter().map(counted));
    observations
}

/// Deaths in a period, from the middle eight tenths of `deaths`, which is in order and not empty.
/// So a mistyped year does not lower it.
fn level(deaths: &[Period]) -> f64 {
    let middle = &deaths[deaths.len() / 10..deaths.len() - deaths.len() / 10];
    middle.len() as f64 / f64::from(middle[middle.len() - 1].index() - middle[0].index() + 1)
}

/// A list starts on the Monday before its first death, if less than one was to be expected between.
fn start(first_death: Period, level: f64) -> Period {
    let monday = first_death.week().monday();
    match first_death {
        Period::Day(day) if (day - monday).num_days() as f64 * level < 1.0 => Period::Day(monday),
        _ => first_death,
    }
}

/// The runs of periods in which someone would surely have died.
fn holes(deaths: &[Period], level: f64) -> Vec<(Period, Period)> {
    let grain = deaths[0].grain();
    let between = |two: &[Period]| (two[0].index() + 1, two[1].index() - 1);
    let runs = deaths
        .windows(2)
        .map(between)
        .filter(|(from, to)| f64::from(to - from + 1) * level >= NEVER_NONE);
    runs.map(|(from, to)| (grain.period(from), grain.period(to))).collect()
}
