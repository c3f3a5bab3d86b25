//! The workbooks since 2024: one figure to a row, with totals and parts in the same table.

use std::collections::HashMap;

use anyhow::Result;

use super::labels::{self, WEEK_ENDING, WEEK_NUMBER};
use crate::domain::{AgeBand, Measure, Observation, Sex, Stratum};
use crate::formats::{Cell, DateOrder, Names, NumberStyle, Sheet, Table, fold};
use crate::sources::support::observations::{
    ObservationSet, OtherColumns, remembering, unless_blank,
};
use crate::sources::support::words;

const AREA: Names = &["area of usual residence", "area", "region of usual residence", "region"];
const SEX: Names = &["sex"];
const AGE: Names = &["age group (years)", "age group", "age band", "age"];
const CAUSE: Names = &["cause of death", "cause"];
const DEATHS: Names =
    &["number of deaths", "deaths", "number of deaths registered", "registrations"];

/// `None` for a file in another layout.
pub fn read(sheets: &[Sheet]) -> Result<Option<ObservationSet>> {
    let tables = sheets.iter().filter_map(|sheet| Table::find(sheet, &[WEEK_ENDING]));
    let mut tables = tables.filter(|table| counts_registrations(*table)).peekable();
    let has = |table: &Table, names| table.header().find(names).is_some();
    if !tables.peek().is_some_and(|first| [AREA, SEX, DEATHS].iter().any(|it| has(first, it))) {
        return Ok(None);
    }
    let is_by_cause =
        |it: &Table| has(it, CAUSE) || labels::title(it.header()).contains("causes of");
    let (by_cause, by_person): (Vec<Table>, Vec<Table>) = tables.partition(is_by_cause);
    let mut figures = ObservationSet::default();
    if let Some(table) = by_person.first() {
        let (sex, age) = (table.column(SEX)?, table.column(AGE)?);
        figures = table_figures(*table, Split::Person { sex, age })?;
    }
    if let Some(table) = by_cause.first() {
        figures.fill_from(table_figures(*table, Split::Cause(table.column(CAUSE)?))?.into_vec());
    }
    Ok(Some(figures))
}

/// Without a title, the table of occurrences is known by its column of years.
fn counts_registrations(table: Table) -> bool {
    let title = labels::title(table.header());
    let may_be_occurrences = !title.contains("regist") && table.header().find(&["year"]).is_some();
    let is_about_the_workbook =
        ["contents", "notes"].contains(&fold(table.header().sheet().name()).as_str());
    !labels::is_other_count(&title) && !may_be_occurrences && !is_about_the_workbook
}

/// The columns by which a table divides each area's deaths.
#[derive(Clone, Copy)]
enum Split {
    Person { sex: usize, age: usize },
    Cause(usize),
}

fn table_figures(table: Table, split: Split) -> Result<ObservationSet> {
    let (number, ending) = (table.optional_column(WEEK_NUMBER)?, table.column(WEEK_ENDING)?);
    let (area, deaths) = (table.column(AREA)?, table.column(DEATHS)?);
    let splitting = match split {
        Split::Person { sex, age } => vec![sex, age],
        Split::Cause(cause) => vec![cause],
    };
    // Deprivation and place of death are among these.
    let others =
        OtherColumns::of(table, [ending, area, deaths].into_iter().chain(number).chain(splitting));
    let order = DateOrder::infer(table.cells(ending), Some(DateOrder::DayFirst))?;
    let style = NumberStyle::infer(table.cells(deaths))?;

    let mut area_in = remembering(labels::required_area);
    let mut sex_in = remembering(|it| labels::sex(it).ok_or_else(|| it.expected("a sex")));
    let mut age_in = remembering(age);
    let mut measure_in = remembering(|cause| Ok(measure(cause)));
    let mut found = Vec::new();
    for row in table.records(ending) {
        let row = row?;
        if !others.is_total(row) {
            continue;
        }
        let (measure, sex, age) = match split {
            Split::Person { sex, age } => {
                (Some(Measure::Deaths), sex_in(row.cell(sex))?, age_in(row.cell(age))?)
            }
            Split::Cause(cause) => (measure_in(row.cell(cause))?, Sex::All, Some(AgeBand::ALL)),
        };
        let week = labels::week(number.map(|it| row.cell(it)), row.cell(ending), order)?;
        let value = row.cell(deaths).number(style)?;
        if let (Some(measure), Some(age), Some(week)) = (measure, age, week)
            && let Some(area) = unless_blank(value, area_in(row.cell(area)))?
        {
            let stratum = Stratum { area, sex, age };
            found.push((row.cell(deaths), Observation::new(measure, stratum, week, value)));
        }
    }
    if matches!(split, Split::Person { .. }) {
        drop_deaths_without_age(&mut found);
    }
    let mut figures = ObservationSet::default();
    for (cell, figure) in found {
        figures.add(cell, figure).map_err(|repeat| others.blame(repeat))?;
    }
    Ok(figures)
}

/// Drops the small second row labelled `All ages`, in which ONS gives the deaths of unknown age
/// that the total already holds. Two such rows of like size are still a fault.
fn drop_deaths_without_age(found: &mut Vec<(Cell, Observation)>) {
    let key = |figure: &Observation| (figure.stratum.clone(), figure.period);
    let mut totals = HashMap::new();
    for (_, figure) in found.iter().filter(|(_, figure)| figure.stratum.age == AgeBand::ALL) {
        let total: &mut f64 = totals.entry(key(figure)).or_default();
        *total = total.max(figure.value.unwrap_or(0.0));
    }
    found.retain(|(_, figure)| {
        let beside = figure.value.zip(totals.get(&key(figure)));
        !beside.is_some_and(|(deaths, &total)| deaths < total && deaths <= (total / 10.0).max(5.0))
    });
}

/// `None` for deaths at an unknown age, which the total already holds.
fn age(cell: Cell) -> Result<Option<AgeBand>> {
    if words::is_unknown(cell.text()) {
        return Ok(None);
    }
    labels::age(cell).map(Some).ok_or_else(|| cell.expected("an age band"))
}

fn measure(cause: Cell) -> Option<Measure> {
    let covid = labels::is_covid_mentions(&cause.folded()).then_some(Measure::CovidDeaths);
    covid.or(cause.is("all causes").then_some(Measure::Deaths))
}
