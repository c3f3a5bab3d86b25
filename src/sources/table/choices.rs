//! What to say of a file in which no table is found: the settings that could make one of it.

use std::collections::HashSet;

use super::columns::{Columns, Header};
use super::contents::{
    self, has_body, is_number, is_spelt_date, is_spelt_period, is_spelt_week, mostly,
};
use super::headings::{self, TableField};
use super::{captions, quarters, side_headings, wide};
use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, MonthLabel, Remedy, Row, Sheet, Table, setting, year_and_week};

const MOST_CHOICES: usize = 6;
const ROWS_COMPARED: usize = 5_000;

pub fn for_unknown_table(sheets: &[&Sheet], layout: &TableLayout) -> anyhow::Error {
    let (periods, counts) = (headings::periods(layout), headings::counts(layout));
    let periods = match TableField::Month.named(layout) {
        Some(name) => vec![name],
        None => [&periods[..], headings::MONTH].concat(),
    };
    let required: &[&[&str]] = match layout.rows_are_deaths {
        Some(true) => &[&periods],
        _ => &[&periods, &counts],
    };
    let lacking = match Table::require(sheets.iter().copied(), required) {
        Err(lacking) => lacking,
        Ok(table) => table.header().error("the columns under this header are not understood"),
    };
    // A row of figures may hold a label, such as "All causes", that could head a column.
    let is_header = |table: &Table| {
        has_body(*table) && !table.header().filled().next().is_some_and(is_spelt_period)
    };
    let headed = |names: &[&str]| {
        sheets.iter().filter_map(|sheet| Table::find(sheet, &[names])).find(is_header)
    };
    let any = || sheets.iter().flat_map(|sheet| Table::candidates(sheet)).find(|it| has_body(*it));
    let Some(table) = headed(&counts).or_else(|| headed(&periods)).or_else(any) else {
        return lacking;
    };
    if let Err(quarterly) = quarters::check_header(table) {
        return quarterly;
    }
    let Ok(columns) = Columns::labelled(Header(vec![table.header()]), layout) else {
        return lacking;
    };
    let mut choices = Vec::new();
    // Deaths are asked about once the periods are known, which keeps the trials few.
    if columns.key().is_none() {
        for_periods(&columns, &mut choices);
    } else if layout.rows_are_deaths != Some(true) {
        for_deaths(&columns, layout, &mut choices);
    }
    let has_two_rows = columns.header.upper_row().is_some()
        || table.rows().next().is_some_and(wide::continues_header);
    if has_two_rows && layout.across.is_none() {
        let condition = "the upper row names areas";
        choices.insert(0, Remedy::new(condition, setting("across", "areas")));
    }
    let mut doubt = Doubt::new(lacking).propose_all(choices);
    if has_two_rows {
        doubt.seen += ". The header seems to have two rows";
    }
    let last_resort = "Graunt needs deaths by day, week or month. `date`, `week` and `deaths` under \
                       [table] name other headings";
    doubt.or_else(last_resort).into()
}

/// Several columns are headed as deaths. A row above them may say what tells them apart.
pub fn for_repeated_heading(
    error: &anyhow::Error,
    columns: &Columns,
    layout: &TableLayout,
) -> anyhow::Error {
    let (header, counts) = (&columns.header, headings::counts(layout));
    let upper = header.upper_row();
    let areas = upper.map(|_| Remedy::new("the upper row names areas", setting("across", "areas")));
    let headed = columns.table().header().filled().filter(|cell| cell.is_any(&counts));
    let one = |cell: Cell| {
        let mut remedy = captions::holds_deaths(&cell.column_name());
        if let Some(caption) = upper.map(|row| row.cell(cell.column())).filter(|it| !it.is_empty())
        {
            remedy.condition = format!("the deaths are those under {caption}");
        }
        remedy
    };
    Doubt::behind(error)
        .propose_all(areas.into_iter().chain(headed.take(MOST_CHOICES).map(one)))
        .into()
}

/// Days or weeks under an unusual heading must be asked about, since weeks do not add up to months.
pub fn check_months_are_finest(columns: &Columns) -> anyhow::Result<()> {
    let mut choices = Vec::new();
    let months = columns.sample(TableField::Month).len();
    let is_finer = |column: &usize| contents::sample(columns.table(), *column).len() > months;
    if for_periods(columns, &mut choices).iter().any(is_finer) {
        let name = columns.header.name(columns.at[&TableField::Month]);
        let seen = "the table has months, and a column that may be finer";
        return Err(Doubt::new(columns.table().header().error(seen))
            .propose_all(choices)
            .propose("each row is one month", setting("month", name))
            .into());
    }
    Ok(())
}

/// Returns the columns that it proposes.
fn for_periods(columns: &Columns, choices: &mut Vec<Remedy>) -> Vec<usize> {
    let mut offered = Vec::new();
    for column in columns.others() {
        let cells = contents::sample(columns.table(), column);
        let is_week = |cell: Cell| {
            is_spelt_week(cell) || year_and_week(cell.text()).is_some_and(|it| it.1 <= 53)
        };
        let numbers = cells.iter().map(|cell| cell.as_integer()).collect::<Option<Vec<u32>>>();
        let are_numbered = numbers
            .is_some_and(|all| all.contains(&1) && matches!(all.iter().max(), Some(52 | 53)));
        let is_headed_so = columns.header.heading(column).folded().contains("week");
        let are_numbered = are_numbered
            || (is_headed_so && mostly(&cells, |it| contents::week_number(it).is_some()));
        let is_month = |cell: &Cell| MonthLabel::parse(cell.text()).is_some();
        let are_months = mostly(&cells, contents::is_spelt_month)
            || (cells.len() >= 12 && cells.iter().all(is_month));
        let (field, what) = match () {
            () if mostly(&cells, is_spelt_date) => (TableField::Date, "dates"),
            () if are_months => (TableField::Month, "months"),
            () if are_numbered || mostly(&cells, is_week) => (TableField::Week, "weeks"),
            () => continue,
        };
        let name = columns.header.name(column);
        let condition = format!("{name:?} holds the {what}");
        choices.push(Remedy::new(condition, setting(&field.name(), name)));
        offered.push(column);
    }
    choices.truncate(MOST_CHOICES);
    offered
}

/// Proposes each way in which the columns of figures could be deaths, those named like deaths first.
fn for_deaths(columns: &Columns, layout: &TableLayout, choices: &mut Vec<Remedy>) {
    let table = columns.table();
    let holds_counts = |column: &usize| mostly(&contents::sample(table, *column), is_number);
    let counts = columns.others().into_iter().filter(holds_counts);
    let (likely, others): (Vec<String>, Vec<String>) = counts
        .map(|column| columns.header.name(column))
        .partition(|name| headings::speaks_of_deaths(name));
    let is_open = layout.across.is_none() && layout.deaths.is_none();
    // A list has several rows for one period and group, or no figures at all.
    let labels = |row: Row<'_>| {
        columns.at.values().map(|at| row.cell(*at).text().to_owned()).collect::<Vec<_>>()
    };
    let mut seen = HashSet::new();
    let repeats = table.rows().take(ROWS_COMPARED).any(|row| !seen.insert(labels(row)));
    let may_be_list = columns.is_headed(TableField::Date, headings::DATE_OF_DEATH)
        || (likely.is_empty() && (others.is_empty() || repeats));
    if may_be_list && layout.rows_are_deaths.is_none() {
        choices.push(Remedy::new("each row is one death", setting("rows_are_deaths", true)));
    }
    if is_open && likely.len() != 1 && likely.len() + others.len() > 1 {
        let headings = columns.others().into_iter().map(|at| columns.header.heading(at)).collect();
        let are_groups = side_headings::without_common_opening(headings)
            .into_iter()
            .all(|it| side_headings::read(it, layout).is_some());
        let of_groups =
            Remedy::new("the columns hold deaths by sex or age", setting("across", "ages"));
        let of_areas = "each column of figures holds one area's deaths";
        choices.push(if are_groups {
            of_groups
        } else {
            Remedy::new(of_areas, setting("across", "areas"))
        });
    }
    let named = if likely.is_empty() { others } else { likely };
    let named = named.iter().filter(|_| is_open).take(MOST_CHOICES);
    choices.extend(named.map(|name| captions::holds_deaths(name)));
}
