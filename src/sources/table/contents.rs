//! What a cell or a column seems to hold, whatever its heading says.

use std::collections::HashSet;

use chrono::NaiveDate;

use super::seasons;
use crate::domain::Week;
use crate::formats::{
    Cell, DateOrder, MonthLabel, Names, NumberStyle, Row, Sheet, Table, year_and_week,
};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

/// Enough distinct cells to judge a column by.
const SAMPLE: usize = 400;
const SAMPLE_ROWS: usize = 5_000;
/// Completes `29 February` to a date.
const ANY_LEAP_YEAR: i32 = 2000;

/// The first cell of each different text.
pub fn distinct<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> Vec<Cell<'a>> {
    let mut seen = HashSet::new();
    cells.into_iter().filter(|cell| seen.insert(cell.text())).collect()
}

/// Some different cells of a column. Missing figures are left out, and so are rows of one cell,
/// which are remarks.
pub fn sample(table: Table<'_>, column: usize) -> Vec<Cell<'_>> {
    let is_alone = table.header().filled().count() == 1;
    let rows =
        table.rows().take(SAMPLE_ROWS).filter(|row| is_alone || row.filled().nth(1).is_some());
    let mut seen = HashSet::new();
    let cells = rows.map(|row| row.cell(column)).filter(|cell| !cell.is_missing());
    cells.filter(|cell| seen.insert(cell.text())).take(SAMPLE).collect()
}

/// Whether the header is followed by rows of about its width that hold a figure or a date.
pub fn has_body(table: Table) -> bool {
    let (header, mut below) = (table.header(), table.rows().take(3));
    let is_body = |next: Row| {
        next.filled().count() <= header.filled().count() + 1
            && next.filled().any(|cell| is_number(cell) || is_period(cell))
    };
    below.clone().any(is_body) && below.all(|row| row.width() <= header.width() + 1)
}

/// Like [`Table::find`], but a column that is named by its place needs no heading.
pub fn find_table<'a>(sheet: &'a Sheet, required: &[Names]) -> Option<Table<'a>> {
    let is_place = |name: &str| {
        let letters = name.strip_prefix("column ").filter(|letters| letters.len() <= 3);
        letters.is_some_and(|letters| letters.bytes().all(|it| it.is_ascii_uppercase()))
    };
    let headed: Vec<Names> =
        required.iter().copied().filter(|names| !names.iter().all(|name| is_place(name))).collect();
    match headed.is_empty() {
        true => Table::candidates(sheet).find(|table| has_body(*table)),
        false => Table::find(sheet, &headed),
    }
}

pub fn mostly<'a>(cells: &[Cell<'a>], is: impl Fn(Cell<'a>) -> bool) -> bool {
    cells.iter().filter(|cell| is(**cell)).count() * 2 > cells.len()
}

pub fn number(cell: Cell) -> Option<f64> {
    let (figure, _) = cell.without_mark();
    [NumberStyle::Point, NumberStyle::Comma].iter().find_map(|style| figure.as_number(*style))
}

pub fn is_number(cell: Cell) -> bool {
    number(cell).is_some()
}

pub fn is_date(cell: Cell) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    year_and_week(cell.text()).is_none() && orders.iter().any(|it| cell.as_date(*it).is_some())
}

/// Whether it is a date that could not be a count: `2020-04-12` is, and a spreadsheet's serial
/// 43933 is not.
pub fn is_spelt_date(cell: Cell) -> bool {
    is_date(cell) && (!is_number(cell) || cell.text().len() == 8)
}

pub fn without_days(cell: Cell<'_>) -> (Cell<'_>, Option<u32>) {
    let stated = || {
        let (week, length) =
            cell.text().trim_end_matches('*').strip_suffix(')')?.rsplit_once('(')?;
        let (days, unit) = length.split_once(' ')?;
        let days = days.parse().ok().filter(|_| unit.starts_with("da"))?;
        Some((cell.showing(week.trim()), Some(days)))
    };
    stated().unwrap_or((cell.without_mark().0, None))
}

/// From `2020-W15`, `15`, `W15` or `week 15`.
pub fn week_number(cell: Cell) -> Option<u32> {
    let (cell, _) = without_days(cell);
    let alone = || year_and_week(&format!("{} {}", Week::YEARS.start(), cell.text()));
    let spelt = || year_and_week(cell.text()).or_else(alone).map(|(_, number)| number);
    cell.as_integer().filter(|it| *it <= UNKNOWN_WEEK).or_else(spelt)
}

/// `31 December` or `31.12.`, in a leap year.
pub fn day_of_year(cell: Cell, order: DateOrder) -> Option<NaiveDate> {
    order.parse(&format!("{} {ANY_LEAP_YEAR}", cell.text())).filter(|_| !is_number(cell))
}

/// `2020-W15` or `Week 15`, but not a bare number.
pub fn is_spelt_week(cell: Cell) -> bool {
    cell.text().contains(char::is_alphabetic) && week_number(cell).is_some()
}

pub fn is_spelt_period(cell: Cell) -> bool {
    is_spelt_date(cell) || is_spelt_week(cell)
}

/// `1 January` or `31.12.`
pub fn is_day_of_year(cell: Cell) -> bool {
    let orders = [DateOrder::DayFirst, DateOrder::MonthFirst];
    !is_number(cell) && orders.iter().any(|order| day_of_year(cell, *order).is_some())
}

pub fn is_period(cell: Cell) -> bool {
    is_date(cell) || week_number(cell).is_some() || is_day_of_year(cell) || is_spelt_month(cell)
}

/// `April`, `Apr-20` or `2020M04`.
pub fn is_spelt_month(cell: Cell) -> bool {
    MonthLabel::parse(cell.text()).is_some_and(|label| label.is_spelt)
}

pub fn is_year(cell: Cell) -> bool {
    seasons::years(cell).is_some()
}

pub fn are_sexes(cells: &[Cell]) -> bool {
    let is_one = |cell: &Cell| words::sex(cell.text()).is_some() && !words::is_total(cell.text());
    cells.iter().any(is_one) && mostly(cells, |cell| words::sex(cell.text()).is_some())
}

/// Whether most cells are age bands. Bare numbers do not count, since they could be anything.
pub fn are_ages(cells: &[Cell]) -> bool {
    let is_band = |cell: Cell| words::age_band(cell.text()).is_some() && !is_number(cell);
    cells.iter().any(|cell| is_band(*cell) && !words::is_total(cell.text()))
        && mostly(cells, is_band)
}
