//! Users' own tables, for `graunt fit --input` and for a source described in one pipeline file.
//!
//! `sheet_choice` and `shape` find the table and its `columns`. `entries` reads each record's period (`calendar`,
//! `months`), people (`groups`) and `figures`. The remaining steps look for what would make those figures wrong.
//! `stocktaking` then draws up the `account` of the whole file, and `omissions` warns of what it leaves out.
//! What they doubt goes to `advice`, which reads the table again with each setting that they propose.

mod account;
mod advice;
mod ages;
mod areas;
mod as_of;
mod calendar;
mod captions;
mod causes;
mod choices;
mod columns;
mod conditions;
mod contents;
mod entries;
mod entry;
mod figures;
mod gaps;
mod grain;
mod groups;
mod headings;
mod labels;
mod list;
mod look_up;
mod monthly;
mod months;
mod notes;
mod numbering;
mod omissions;
mod opened;
mod outages;
mod parents;
mod part_weeks;
mod preview;
mod quarters;
mod repeats;
mod replace;
mod reported;
mod running;
mod seasons;
mod shape;
mod sheet_choice;
mod side_headings;
mod source;
mod spans;
mod stocktaking;
#[cfg(test)]
mod tests;
mod time_zone;
mod totals;
mod triangle;
mod values;
mod when;
mod wide;
mod year_heading;
mod year_in_name;

use anyhow::{Result, ensure};

pub use gaps::is_hole;
pub use notes::some_of;
pub use source::TableSource;
pub use when::day_name;

use super::{Absence, Conventions, Reading, ReportedCounts};
use crate::config::{TableLayout, WrittenLayout};
use crate::domain::{AgeBand, Measure, Observation, Period, Sex, Stratum, Unknown};
use crate::formats::Doubt;
use account::Account;
use advice::Adviser;
use columns::Columns;
use entries::TableEntries;
use entry::TableEntry;
use groups::PeopleGroup;
use notes::Notes;
use opened::OpenedTable;

/// How a table is read as a source.
pub struct Inspection {
    pub reading: Reading,
    pub account: Account,
}

impl Inspection {
    /// For those who do not show the account themselves.
    fn logged(self, table: &str) -> Reading {
        let left_out = self.account.left_out();
        if !left_out.is_empty() {
            tracing::info!("left out of {table}: {}", left_out.join("; "));
        }
        self.reading
    }
}

/// Reads a table for `fit`: expected deaths are kept, and areas keep the names that the table gives
/// them.
pub fn read(bytes: &[u8], layout: &WrittenLayout) -> Result<Reading> {
    Ok(advised(bytes, layout, |_, _, _, _| {})?.logged("the table"))
}

/// Reads a table as a source stores it, and says how it was read.
pub fn inspect(bytes: &[u8], layout: &WrittenLayout) -> Result<Inspection> {
    advised(bytes, layout, as_source)
}

/// What is done to a reading for the use that it is put to.
type Finish = fn(&mut Reading, &Columns, &TableLayout, &mut Notes);

/// Reads a table, and words its refusal or its warnings with the advice that works.
fn advised(bytes: &[u8], layout: &WrittenLayout, finish: Finish) -> Result<Inspection> {
    let table = OpenedTable::new(bytes, layout)?;
    let again = |table: &OpenedTable, layout: &WrittenLayout| {
        attempt(table, layout, finish).map(|(inspection, doubts)| (inspection.reading, doubts))
    };
    let adviser = Adviser::new(&table, layout, &again);
    match attempt(&table, layout, finish) {
        Ok((mut inspection, doubts)) => {
            inspection.reading.warnings = adviser.warnings(&inspection.reading, &doubts);
            Ok(inspection)
        }
        Err(error) => Err(adviser.refusal(&error)),
    }
}

/// One reading, with every check. A check that is to judge advice must run within this.
fn attempt(
    table: &OpenedTable,
    layout: &TableLayout,
    finish: Finish,
) -> Result<(Inspection, Vec<Doubt>)> {
    let mut notes = table.notes();
    let columns = sheet_choice::find(&table.sheets, layout, &mut notes)?;
    time_zone::check(&columns, layout, &mut notes)?;
    let mut reading = figures(&columns, layout, &mut notes)?;
    values::check(&mut reading, (&columns, layout), &mut notes)?;
    finish(&mut reading, &columns, layout, &mut notes);
    parents::settle_sums(&mut reading, (&columns, layout), &mut notes);
    let account = stocktaking::account(&table.sheets, &columns, layout, &notes);
    omissions::check(&account, &reading, (&columns, layout), &mut notes);
    Ok((Inspection { reading, account }, notes.warnings))
}

fn as_source(reading: &mut Reading, columns: &Columns, layout: &TableLayout, notes: &mut Notes) {
    reading.observations.retain(|it| it.measure != Measure::ExpectedDeaths);
    let namesakes = areas::namesakes(columns, layout);
    for Observation { stratum, .. } in reading.figures_mut() {
        if let Some(own) = namesakes.renamed.get(&stratum.area) {
            stratum.area = own.clone();
        }
    }
    let Reading { gazetteer, conventions, .. } = reading;
    namesakes.like_regions().for_each(|(name, own)| gazetteer.alias(name.clone(), own.clone()));
    for part in conventions.area_sums.iter_mut().flat_map(|(_, parts)| parts) {
        *part = gazetteer.sole_meaning(part).unwrap_or(part).clone();
    }
    notes.warnings.extend(namesakes.warnings);
    if columns.is_list {
        notes.warn(
            "each row is one death. The database keeps only counts, but the archived file in \
             releases/, and every backup of it, holds these personal records",
        );
    }
}

fn figures<'a>(
    columns: &'a Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Reading> {
    ensure!(
        !layout.cumulative || (layout.absent_is_zero != Some(true) && !columns.is_list),
        "`cumulative` goes neither with `absent_is_zero` nor with a row for each death"
    );
    triangle::check_settings(columns, layout)?;
    let TableEntries { by_grain, measures, week_end } = entries::read(columns, layout, notes)?;
    // What absent rows mean holds for the whole table, so it is not told from a part of one.
    let undivided = TableLayout { absent_is_zero: Some(false), ..layout.clone() };
    let is_open = by_grain.len() > 1 && layout.absent_is_zero.is_none() && !columns.is_list;
    let (mut observations, mut absent_is_zero) = (Vec::new(), false);
    for mut entries in by_grain {
        causes::check(&entries, (columns, layout), notes)?;
        if triangle::is_triangle(columns) {
            entries = reported::newest(entries, week_end, (columns, layout), notes)?;
        }
        let found;
        (found, absent_is_zero) =
            checked(entries, &measures, columns, if is_open { &undivided } else { layout }, notes)?;
        observations.extend(found);
    }
    let conventions = Conventions {
        // Any repeat that is not a part has been refused.
        repeats_are_parts: true,
        cumulative: layout.cumulative,
        absence: match (absent_is_zero, layout.area_sums.is_empty()) {
            (false, _) => Absence::Missing,
            (true, true) => Absence::Zero,
            // A sum of areas needs each part to have every sex and age, even those with no row at
            // all.
            (true, false) => Absence::NothingHappened,
        },
        area_sums: layout.area_sums.clone().into_iter().collect(),
        sums_parents: layout.sum_parents.unwrap_or(true),
        today_is_partial: layout.today_is_partial,
        week_end,
        ..Conventions::default()
    };
    let reports = std::mem::take(&mut notes.reports);
    let last_report = reports.iter().filter_map(ReportedCounts::last_change).max();
    let as_of = as_of::stated(columns, layout).or(last_report).or(notes.updated);
    let gazetteer = notes.gazetteer.clone();
    Ok(Reading { conventions, as_of, gazetteer, reports, ..Reading::new("table", observations) })
}

/// The figures of entries of one grain, and whether absent rows are zeros.
fn checked<'a>(
    entries: Vec<TableEntry<'a>>,
    measures: &[Measure],
    columns: &'a Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<(Vec<Observation>, bool)> {
    if columns.is_list {
        entries.iter().for_each(|entry| notes.read(entry.record.row));
        return Ok((list::counts(&entries, layout.absent_is_zero, notes)?, true));
    }
    let mut entries = repeats::counted_once(entries, columns, layout, notes)?;
    if columns.counts_deaths() {
        part_weeks::settle(&mut entries, layout, notes);
    }
    entries.iter().for_each(|entry| notes.read(entry.record.row));
    if !columns.counts_deaths() {
        return Ok((conditions::observations(&entries, measures), false));
    }
    year_heading::check(&entries, columns, notes);
    match layout.cumulative {
        true => running::settle(&mut entries, notes)?,
        false => running::warn_if_undeclared(&entries, notes),
    }
    if let Some(percent) = layout.outage_below_percent {
        outages::blank(&mut entries, percent, notes);
    }
    totals::check(&entries, layout, notes)?;
    let absent_is_zero = gaps::are_zeros(&entries, layout, notes);
    let conditions = conditions::observations(&entries, measures);
    let counts = entries.into_iter().flat_map(|entry| observations(entry, measures));
    Ok((counts.chain(conditions).collect(), absent_is_zero))
}

fn observations(entry: TableEntry, measures: &[Measure]) -> impl Iterator<Item = Observation> {
    let TableEntry { group: PeopleGroup { area, sex, age }, when, figures, .. } = entry;
    let unknown = Unknown { sex: sex.is_none(), age: age.is_none() };
    let stratum = Stratum { area, sex: sex.unwrap_or(Sex::All), age: age.unwrap_or(AgeBand::ALL) };
    let midst = when.period.middle_day();
    let measured = [
        (Measure::Deaths, when.period, figures.deaths),
        (Measure::CovidDeaths, when.period, figures.covid),
        (Measure::ExpectedDeaths, when.period, figures.expected),
        (Measure::Population, Period::Day(midst), figures.population),
    ];
    measured.into_iter().filter(|(measure, ..)| measures.contains(measure)).map(
        move |(measure, period, value)| Observation {
            unknown,
            provisional: figures.provisional && measure == Measure::Deaths,
            ..Observation::new(measure, stratum.clone(), period, value)
        },
    )
}
