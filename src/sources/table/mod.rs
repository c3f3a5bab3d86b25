//! Users' own tables, for `graunt fit --input` and for a source described in one pipeline file.

mod calendar;
mod checks;
mod columns;
mod entries;
mod figures;
mod grain;
mod groups;
#[cfg(test)]
mod tests;

use anyhow::{Result, ensure};
use chrono::TimeDelta;

use super::{Absence, Conventions, Download, Location, Poll, Publisher, Reading};
use crate::config::{TableFormat, TableLayout};
use crate::domain::{AgeBand, Measure, Observation, Period, Sex, Stratum, Unknown};
use crate::formats::{self, Sheet};
use columns::Columns;
use entries::Entry;
use groups::Group;

/// Every figure of a table, expected deaths included.
pub fn read(bytes: &[u8], layout: &TableLayout) -> Result<Reading> {
    let sheets = sheets(bytes, layout)?;
    let columns = Columns::find(&sheets, layout)?;
    let mut entries = entries::read(&columns, layout)?;
    let week_end = grain::settle(&mut entries, &columns, layout)?;
    let entries = entries::counted_once(entries, &columns, layout)?;
    checks::check_size(&entries)?;
    if layout.cumulative {
        ensure!(!layout.absent_is_zero, "`absent_is_zero` does not go with `cumulative`");
        checks::check_never_restarts(&entries)?;
    }
    let conventions = Conventions {
        repeats_are_parts: layout.repeats_are_parts,
        cumulative: layout.cumulative,
        absence: if layout.absent_is_zero { Absence::Zero } else { Absence::Missing },
        week_end,
        ..Conventions::default()
    };
    let observations = entries.into_iter().flat_map(|entry| observations(entry, &columns));
    Ok(Reading { conventions, ..Reading::new("table", observations.collect()) })
}

fn observations(entry: Entry, columns: &Columns) -> impl Iterator<Item = Observation> + use<> {
    let Entry { group: Group { area, sex, age }, period, figures, .. } = entry;
    let unknown = Unknown { sex: sex.is_none(), age: age.is_none() };
    let stratum = Stratum { area, sex: sex.unwrap_or(Sex::All), age: age.unwrap_or(AgeBand::ALL) };
    let midst = match period {
        Period::Day(day) => day,
        Period::Week(week) => week.monday() + TimeDelta::days(3),
    };
    let measured = [
        (Measure::Deaths, columns.deaths, period, figures.deaths),
        (Measure::CovidDeaths, columns.covid, period, figures.covid),
        (Measure::ExpectedDeaths, columns.expected, period, figures.expected),
        (Measure::Population, columns.population, Period::Day(midst), figures.population),
    ];
    measured.into_iter().filter_map(move |(measure, column, period, value)| {
        column.map(|_| Observation {
            unknown,
            ..Observation::new(measure, stratum.clone(), period, value)
        })
    })
}

fn sheets(bytes: &[u8], layout: &TableLayout) -> Result<Vec<Sheet>> {
    let (sheets, is_json_stat) = formats::sheets_or_cubes(bytes, layout.encoding)?;
    ensure!(
        layout.format.is_none_or(|format| (format == TableFormat::JsonStat) == is_json_stat),
        "the file is {}JSON-stat, which is not what `format` says",
        if is_json_stat { "" } else { "not " }
    );
    Ok(sheets)
}

/// A source whose one file is at an address or a path that the user gave.
pub struct OwnSource {
    location: Location,
    layout: TableLayout,
}

impl OwnSource {
    pub fn new(location: Location, layout: TableLayout) -> Self {
        Self { location, layout }
    }
}

impl Publisher for OwnSource {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        poll.download(Download {
            slot: "table".into(),
            location: self.location.clone(),
            stamp: None,
        })
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let mut reading = read(bytes, &self.layout)?;
        reading.observations.retain(|it| it.measure != Measure::ExpectedDeaths);
        Ok(reading)
    }
}
