//! What to say of a file in which no table is found: the settings that could make one of it.

use anyhow::anyhow;

use super::columns::{Columns, Header};
use super::contents::{
    self, has_body, is_number, is_spelt_date, is_spelt_period, is_spelt_week, mostly,
};
use super::headings::{self, TableField};
use super::quarters;
use crate::config::TableLayout;
use crate::formats::{Cell, MonthLabel, Sheet, Table, setting, year_and_week};

const MOST_CHOICES: usize = 6;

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
    let when =
        if columns.key().is_none() { for_periods(&columns, &mut choices) } else { Vec::new() };
    if table.header().find(&counts).is_none() && layout.rows_are_deaths != Some(true) {
        for_deaths(&columns, &when, layout, &mut choices);
    }
    match choices.is_empty() {
        true => anyhow!("{lacking}. Graunt needs deaths by day, week or month"),
        false => anyhow!("{lacking}. Say what the table holds:\n  {}", choices.join("\n  ")),
    }
}

/// Days or weeks under an unusual heading must be asked about, since weeks do not add up to months.
pub fn check_months_are_finest(columns: &Columns) -> anyhow::Result<()> {
    let mut choices = Vec::new();
    let months = columns.sample(TableField::Month).len();
    let is_finer = |column: &usize| contents::sample(columns.table(), *column).len() > months;
    if for_periods(columns, &mut choices).iter().any(is_finer) {
        let name = columns.header.name(columns.at[&TableField::Month]);
        choices.push(format!("if each row is one month, set {}", setting("month", name)));
        let header = columns.table().header();
        return Err(
            header.error(format_args!("say what the table holds:\n  {}", choices.join("\n  ")))
        );
    }
    Ok(())
}

/// Returns the columns that it offers.
fn for_periods(columns: &Columns, choices: &mut Vec<String>) -> Vec<usize> {
    let mut offered = Vec::new();
    for column in columns.others() {
        let cells = contents::sample(columns.table(), column);
        let is_week = |cell: Cell| {
            is_spelt_week(cell) || year_and_week(cell.text()).is_some_and(|it| it.1 <= 53)
        };
        let numbers = cells.iter().map(|cell| cell.as_integer()).collect::<Option<Vec<u32>>>();
        let are_numbered = numbers
            .is_some_and(|all| all.contains(&1) && matches!(all.iter().max(), Some(52 | 53)));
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
        choices.push(format!(
            "if {name:?} holds the {what}, set {}",
            setting(&field.name(), name.as_str())
        ));
        offered.push(column);
    }
    choices.truncate(MOST_CHOICES);
    offered
}

fn for_deaths(columns: &Columns, when: &[usize], layout: &TableLayout, choices: &mut Vec<String>) {
    let holds_counts = |column: &usize| {
        !when.contains(column) && mostly(&contents::sample(columns.table(), *column), is_number)
    };
    let speaks_of_deaths = |name: &String| {
        let folded = crate::formats::fold(name);
        headings::DEATHS.iter().chain(&["all cause"]).any(|word| folded.contains(word))
    };
    let counts = columns.others().into_iter().filter(holds_counts);
    let (likely, others): (Vec<String>, Vec<String>) =
        counts.map(|column| columns.header.name(column)).partition(speaks_of_deaths);
    let one = |name: &String| {
        format!("if {name:?} holds the deaths, set {}", setting("deaths", name.as_str()))
    };
    let as_list = format!("if each row is one death, set {}", setting("rows_are_deaths", true));
    let may_be_list = layout.rows_are_deaths.is_none();
    let is_headed_as_list = columns.is_headed(TableField::Date, headings::DATE_OF_DEATH);
    if may_be_list && is_headed_as_list {
        choices.push(as_list.clone());
    }
    choices.extend(likely.iter().take(MOST_CHOICES).map(one));
    if likely.len() != 1
        && likely.len() + others.len() > 1
        && layout.across.is_none()
        && layout.deaths.is_none()
    {
        let across = setting("across", "areas");
        choices.push(format!("if each column of figures holds one area's deaths, set {across}"));
    }
    if !likely.is_empty() {
        return;
    }
    choices.extend(others.iter().take(MOST_CHOICES).map(one));
    let key = columns.key().and_then(|key| columns.at.get(&key)).or(when.first());
    let repeats = |column: &usize| {
        let cells = columns.table().cells(*column);
        contents::distinct(cells.clone()).len() < cells.count()
    };
    if may_be_list && !is_headed_as_list && key.is_some_and(|key| others.is_empty() || repeats(key))
    {
        choices.push(as_list);
    }
}
