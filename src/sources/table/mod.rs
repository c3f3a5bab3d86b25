//! Users' own tables, for `graunt fit --input` and for a source described in one pipeline file.

mod calendar;
mod columns;
mod entries;
mod figures;
mod grain;
mod groups;
mod input;
mod sums;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use chrono::TimeDelta;

pub use input::{InputSeries, read_input};

use super::{Download, Location, Poll, Publisher, Reading};
use crate::config::{TableFormat, TableLayout};
use crate::domain::{Measure, Observation, Period, Stratum, WeekEnd};
use crate::formats::{self, Sheet};
use columns::Columns;
use figures::RowValues;

/// One figure of each kind for each series and period, totals included.
struct Contents {
    series: BTreeMap<Stratum, BTreeMap<Period, RowValues>>,
    week_end: WeekEnd,
}

fn read(bytes: &[u8], layout: &TableLayout) -> Result<Contents> {
    let sheets = sheets(bytes, layout)?;
    let columns = Columns::find(&sheets, layout)?;
    let mut entries = entries::read(&columns, layout)?;
    let week_end = grain::settle(&mut entries, &columns, layout)?;
    let series = sums::with_totals(entries::merge(entries, &columns, layout)?, layout)?;
    Ok(Contents { series, week_end })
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
        let Contents { series, week_end } = read(bytes, &self.layout)?;
        let mut observations = Vec::new();
        for (stratum, periods) in &series {
            for (&period, figures) in periods {
                let day = match period {
                    Period::Day(day) => day,
                    Period::Week(week) => week.monday() + TimeDelta::days(3),
                };
                let measured = [
                    (Measure::Deaths, period, figures.deaths),
                    (Measure::CovidDeaths, period, figures.covid),
                    (Measure::Population, Period::Day(day), figures.population),
                ];
                observations.extend(measured.into_iter().filter_map(|(measure, period, value)| {
                    Some(Observation::new(measure, stratum.clone(), period, value?))
                }));
            }
        }
        let mut reading = Reading::new("table", observations);
        reading.conventions.cumulative = self.layout.cumulative;
        reading.conventions.week_end = week_end;
        Ok(reading)
    }
}
