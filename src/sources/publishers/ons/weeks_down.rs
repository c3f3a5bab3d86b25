//! The workbooks of 2022 and 2023: a row for each week, in titled tables stacked on numbered sheets.

use anyhow::Result;

use super::labels::{self, ENGLAND_AND_WALES, WEEK_ENDING, WEEK_NUMBER};
use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::formats::{Cell, DateOrder, NumberStyle, Row, Sheet, Table};
use crate::sources::support::observations::{ObservationSet, year_in};

pub fn read(sheets: &[Sheet]) -> Result<ObservationSet> {
    let mut figures = ObservationSet::default();
    for sheet in sheets {
        let headers: Vec<Row> =
            sheet.rows().filter(|row| row.find(WEEK_ENDING).is_some()).collect();
        for (place, header) in headers.iter().enumerate() {
            let end = headers.get(place + 1).map_or(usize::MAX, |next| next.number());
            let rows: Vec<Row> = header.below().take_while(|row| row.number() < end).collect();
            figures.fill_from(table_figures(Table::under(*header), &rows)?.into_vec());
        }
    }
    Ok(figures)
}

struct StoredColumn {
    index: usize,
    measure: Measure,
    stratum: Stratum,
    /// Totals are headed with their year, and stand beside those of the year before.
    year: Option<i32>,
}

fn table_figures(table: Table, rows: &[Row]) -> Result<ObservationSet> {
    let mut figures = ObservationSet::default();
    let columns = columns(table, rows)?;
    if columns.is_empty() {
        return Ok(figures);
    }
    let (number, ending) = (table.optional_column(WEEK_NUMBER)?, table.column(WEEK_ENDING)?);
    let order = DateOrder::infer(rows.iter().map(|it| it.cell(ending)), Some(DateOrder::DayFirst))?;
    let cells = rows.iter().flat_map(|row| columns.iter().map(|column| row.cell(column.index)));
    let style = NumberStyle::infer(cells)?;
    for row in rows {
        let is_blank = columns.iter().all(|column| row.cell(column.index).is_missing())
            || row.filled().count() < 2;
        let week = match labels::week(number.map(|it| row.cell(it)), row.cell(ending), order) {
            Err(_) if is_blank => continue,
            week => week?,
        };
        let Some(period @ Period::Week(week)) = week else { continue };
        for column in columns.iter().filter(|it| it.year.is_none_or(|year| year == week.year())) {
            let cell = row.cell(column.index);
            let value = cell.number(style)?;
            figures.add(
                cell,
                Observation::new(column.measure, column.stratum.clone(), period, value),
            )?;
        }
    }
    Ok(figures)
}

/// The columns to store, which for most tables are none.
fn columns(table: Table, rows: &[Row]) -> Result<Vec<StoredColumn>> {
    let title = labels::title(table.header());
    if labels::is_other_count(&title) || title.contains("place of") {
        return Ok(Vec::new());
    }
    let everyone = Stratum::total(Area::from_static(ENGLAND_AND_WALES));
    let headings = table.header().filled();
    let headings = headings.filter(|it| !it.is_any(WEEK_NUMBER) && !it.is_any(WEEK_ENDING));

    let measure = if title.contains("covid") { Measure::CovidDeaths } else { Measure::Deaths };
    let sex = labels::sex_in_title(&title);
    let part = |heading: Cell| {
        let stratum = match labels::age(heading) {
            Some(age) => Stratum { sex, age, ..everyone.clone() },
            None => Stratum { sex, ..Stratum::total(labels::area(&heading.folded())?) },
        };
        Some(StoredColumn { index: heading.column(), measure, stratum, year: None })
    };
    let parts: Vec<StoredColumn> = headings.clone().filter_map(part).collect();
    if parts.is_empty() {
        return Ok(headings.filter_map(|heading| total(heading, &everyone)).collect());
    }
    // Ages alone do not say whose deaths they are, or from what.
    if title.is_empty() {
        return Err(table.header().error("expected the table's title above this header"));
    }
    let has_figures =
        |heading: &Cell| rows.iter().any(|row| row.cell(heading.column()).as_integer().is_some());
    let is_comparison = |heading: &Cell| heading.is("year") || heading.folded().contains("average");
    let mut unknown = headings.filter(|it| part(*it).is_none() && !is_comparison(it));
    match unknown.find(has_figures) {
        Some(heading) => Err(heading.expected("an age band or a region")),
        None => Ok(parts),
    }
}

/// `Total deaths England (2022)` or `Deaths involving COVID-19 (U07.1, ...)`.
fn total(heading: Cell, everyone: &Stratum) -> Option<StoredColumn> {
    let (index, text) = (heading.column(), heading.folded());
    if labels::is_covid_mentions(&text) {
        let stratum = everyone.clone();
        return Some(StoredColumn { index, measure: Measure::CovidDeaths, stratum, year: None });
    }
    let area = text.strip_prefix("total deaths")?.split('(').next()?;
    let stratum = Stratum::total(labels::area(area.trim_start_matches([',', ' ']))?);
    Some(StoredColumn { index, measure: Measure::Deaths, stratum, year: year_in(&text) })
}
