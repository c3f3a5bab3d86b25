//! Tables with one row for each death. Only counts leave this module.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::columns::Columns;
use super::contents::{self, is_number, is_spelt_date, mostly};
use super::entry::{MAX_FIGURES, TableEntry};
use super::gaps::is_hole;
use super::headings::{DATE_OF_DEATH, TableField};
use super::notes::{Notes, some_of};
use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{Doubt, Row, Table, setting};

/// The indexes of periods that follow each other.
type Run = std::ops::Range<i32>;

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
    columns.is_headed(TableField::Date, DATE_OF_DEATH)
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
/// cover all. Periods without deaths are blank, or left to be filled with zeros.
pub fn counts(
    entries: &[TableEntry],
    absent_is_zero: Option<bool>,
    notes: &mut Notes,
) -> Result<Vec<Observation>> {
    let mut counts = BTreeMap::<(Stratum, Period), f64>::new();
    let mut areas = BTreeMap::<&Area, Vec<Period>>::new();
    let (mut sexes, mut ages) = (BTreeSet::new(), BTreeSet::new());
    for TableEntry { group, when, .. } in entries {
        let mut age = group.age;
        if let Some(year) = age.filter(|age| age.oldest() == Some(age.youngest())) {
            age = AgeBand::STANDARD.into_iter().find(|band| band.contains(year));
            ages.extend(&AgeBand::STANDARD[..BANDS]);
        }
        areas.entry(&group.area).or_default().push(when.period);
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
    areas.values_mut().for_each(|deaths| deaths.sort_unstable());
    let mut periods: Vec<Period> = entries.iter().map(|entry| entry.when.period).collect();
    periods.sort_unstable();
    let grain = periods[0].grain();
    let start = if absent_is_zero == Some(false) { periods[0] } else { start(&periods) };
    let span = start.index()..periods[periods.len() - 1].index() + 1;
    let shown = |run: &Run| format!("{} to {}", grain.period(run.start), grain.period(run.end - 1));
    let shared = holes(&periods, &(periods[0].index()..span.end), &[]);
    let mut named: Vec<String> = shared.iter().map(shown).collect();

    let mut observations = Vec::new();
    for (area, deaths) in areas {
        let own = holes(&deaths, &span, &shared);
        named.extend(own.iter().map(|run| format!("{} in {area}", shown(run))));
        let missing: BTreeSet<i32> = match absent_is_zero {
            None => shared.iter().cloned().chain(own).flatten().collect(),
            Some(false) => gaps(&deaths, &span).into_iter().flatten().collect(),
            Some(true) => BTreeSet::new(),
        };
        ensure!(
            observations.len() + sexes.len() * ages.len() * missing.len() <= MAX_FIGURES,
            "the gaps in the list are past the limit of {MAX_FIGURES} figures. Is a date mistyped?"
        );
        let first = if missing.contains(&span.start) { deaths[0] } else { start };
        for (&sex, &age) in sexes.iter().flat_map(|sex| ages.iter().map(move |age| (sex, age))) {
            let stratum = Stratum { area: area.clone(), sex, age };
            counts.entry((stratum.clone(), first)).or_default();
            observations.extend(missing.iter().map(|index| {
                Observation::new(Measure::Deaths, stratum.clone(), grain.period(*index), None)
            }));
        }
    }
    match (absent_is_zero, some_of(&named, 3)) {
        _ if named.is_empty() => {}
        (None, spans) => notes.doubt(
            Doubt::new(format_args!(
                "the list has no deaths for so long that these are read as missing, and not as \
                 zeros: {spans}"
            ))
            .propose("nobody died then", setting("absent_is_zero", true)),
        ),
        (Some(true), spans) => notes.warn(format_args!(
            "`absent_is_zero` gives the list no deaths for longer than its level makes likely: {spans}"
        )),
        (Some(false), _) => {}
    }
    let counted = |((stratum, period), deaths): (_, f64)| {
        Observation::new(Measure::Deaths, stratum, period, deaths)
    };
    observations.extend(counts.into_iter().map(counted));
    Ok(observations)
}

/// The mean deaths in a period. `deaths` must be in order and not empty. The first and last tenth
/// are left out, so that a mistyped year does not lower the mean.
fn level(deaths: &[Period]) -> f64 {
    let middle = &deaths[deaths.len() / 10..deaths.len() - deaths.len() / 10];
    middle.len() as f64 / f64::from(middle[middle.len() - 1].index() - middle[0].index() + 1)
}

/// The first period that a list covers. That is the Monday before its first death, if fewer than
/// one death was to be expected in between.
fn start(deaths: &[Period]) -> Period {
    let (first_death, level) = (deaths[0], level(deaths));
    let monday = first_death.week().monday();
    match first_death {
        Period::Day(day) if (day - monday).num_days() as f64 * level < 1.0 => Period::Day(monday),
        _ => first_death,
    }
}

/// The runs of `span` in which none of `deaths` lies.
fn gaps(deaths: &[Period], span: &Run) -> Vec<Run> {
    let listed = deaths.iter().map(|period| period.index());
    let bounds: Vec<i32> = [span.start - 1].into_iter().chain(listed).chain([span.end]).collect();
    bounds.windows(2).map(|two| two[0] + 1..two[1]).filter(|run| !run.is_empty()).collect()
}

/// The gaps in which someone would surely have died, not counting the periods of `known` holes.
fn holes(deaths: &[Period], span: &Run, known: &[Run]) -> Vec<Run> {
    let (level, count) = (level(deaths), deaths.len() as f64);
    let is_too_long = |gap: &Run| {
        let within = known.iter().filter(|hole| gap.contains(&hole.start));
        is_hole(gap.len() - within.map(Run::len).sum::<usize>(), level, count)
    };
    gaps(deaths, span).into_iter().filter(is_too_long).collect()
}
