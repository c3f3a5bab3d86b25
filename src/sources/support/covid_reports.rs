//! COVID-19 deaths by date of report, from files that have been daily at times and weekly at others.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};
use chrono::{Datelike, NaiveDate, Weekday};

use super::spacing::turns_weekly;
use super::words::is_total;
use crate::domain::{Area, Measure, Observation, Period, Stratum, Week};
use crate::formats::{Cell, Names, Row, Table, fold};

/// How one publisher dates its reports.
pub struct Habits {
    /// The days on which a weekly report, for the ISO week just ended, may be dated.
    pub weekly_on: &'static [Weekday],
    /// In a week that has a report, an empty day is one without a report and not a missing figure.
    pub skips_days: bool,
}

/// The COVID-19 deaths that each area reported on each date.
#[derive(Default)]
pub struct Reports(BTreeMap<Area, BTreeMap<NaiveDate, Option<f64>>>);

impl Reports {
    /// Takes the figure read from `cell`, or notes that it is empty.
    pub fn add(
        &mut self,
        cell: Cell,
        area: Area,
        date: NaiveDate,
        deaths: Option<f64>,
    ) -> Result<()> {
        match self.0.entry(area.clone()).or_default().insert(date, deaths) {
            Some(first) if first != deaths => {
                Err(cell.error(format_args!("a second figure for {area} on {date}")))
            }
            _ => Ok(()),
        }
    }

    /// Days, and weeks where the dates lie a week apart.
    pub fn into_observations(self, habits: &Habits) -> Result<Vec<Observation>> {
        let mut observations = Vec::new();
        for (area, reports) in &self.0 {
            let dates: Vec<NaiveDate> = reports.keys().copied().collect();
            let has_weeks = turns_weekly(&dates).is_some();
            for (index, (&date, &deaths)) in reports.iter().enumerate() {
                let mut around = dates[index.saturating_sub(1)..].iter().take(index.min(1) + 2);
                let week = Week::containing(date);
                let (period, deaths) = if has_weeks
                    && around.all(|it| it.weekday() == date.weekday())
                {
                    if !habits.weekly_on.contains(&date.weekday()) {
                        bail!(
                            "{area}: the figures around {date} are a week apart, but not for ISO weeks"
                        );
                    }
                    (Period::Week(if date == week.sunday() { week } else { week - 1 }), deaths)
                } else {
                    let has_report =
                        || reports.range(week.monday()..=week.sunday()).any(|it| it.1.is_some());
                    (
                        Period::Day(date),
                        deaths.or_else(|| (habits.skips_days && has_report()).then_some(0.0)),
                    )
                };
                observations.push(covid_deaths(area.clone(), period, deaths));
            }
        }
        Ok(observations)
    }
}

pub fn covid_deaths(area: Area, period: Period, deaths: Option<f64>) -> Observation {
    Observation::new(Measure::CovidDeaths, Stratum::total(area), period, deaths)
}

/// A table's columns for a country's code and name.
pub struct Countries<'a> {
    code: usize,
    name: Option<usize>,
    known: HashMap<(&'a str, &'a str), Option<Area>>,
}

impl<'a> Countries<'a> {
    pub fn of(table: Table<'a>, code: Names) -> Result<Self> {
        let name =
            table.optional_column(&["country", "countries and territories", "location name"])?;
        Ok(Self { code: table.column(code)?, name, known: HashMap::new() })
    }

    /// `None` for a sum over countries.
    pub fn of_row(&mut self, row: Row<'a>) -> Result<Option<Area>> {
        let (code, name) = (row.cell(self.code), self.name.map_or("", |at| row.cell(at).text()));
        Ok(match self.known.entry((code.text(), name)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => new.insert(country(code, name)?).clone(),
        })
    }
}

/// `NA` is Namibia unless the name is that of a sum: some programs write it for "no code", and
/// others lose it. A code that is no country's, such as a ship's, is kept as it is.
fn country(code: Cell, name: &str) -> Result<Option<Area>> {
    let is_sum = |label: &str| {
        let label = fold(label);
        is_total(&label)
            || label.ends_with("(total)")
            || ["world", "global", "eu/eea", "eu"].contains(&label.as_str())
    };
    if is_sum(name) || is_sum(code.text()) {
        return Ok(None);
    }
    let by_name = Area::from_name(&fold(name));
    let by_code = match code.text().to_uppercase().as_str() {
        "NA" if by_name.is_some() => by_name.clone(),
        "EL" => Some(Area::from_static("GR")),
        "UK" => Some(Area::from_static("GB")),
        other => Area::from_alpha3(other).or(other.parse().ok()),
    };
    let area = by_code.clone().filter(Area::is_known).or(by_name).or(by_code);
    area.map(Some).ok_or_else(|| code.expected("a country's code"))
}
