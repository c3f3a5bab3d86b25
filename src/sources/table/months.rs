//! Recognises monthly tables, which no setting can turn into weeks.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{Datelike, NaiveDate};

use super::contents::{self, mostly};
use super::headings::{self, MONTH};
use crate::formats::{Cell, DateOrder, Table, month_number, year_and_week};

pub fn refusal(sign: impl std::fmt::Display) -> String {
    format!(
        "the table is monthly: {sign}. Graunt needs deaths by day or by week, and months cannot be \
         divided into those"
    )
}

/// For a table in which no days or weeks were found.
pub fn check_header(table: Table) -> Result<()> {
    let header = table.header();
    let finer = [headings::DATE, headings::WEEK, headings::DAY].concat();
    let numbers: Vec<u32> = header.filled().filter_map(Cell::as_integer).collect();
    let named: Vec<Cell> = header.filled().filter(|cell| is_month(*cell, true)).collect();
    if named.len() > 2 || numbers.iter().copied().eq(1..=12) {
        return Err(header.error(refusal("it has a column for each month")));
    }
    let samples: Vec<Vec<Cell>> =
        (0..header.width()).map(|at| contents::sample(table, at)).collect();
    if header.find(&finer).is_some()
        || samples.iter().any(|cells| mostly(cells, contents::is_spelt_period))
    {
        return Ok(());
    }
    if let Some(month) = header.find(MONTH) {
        return Err(month.error(refusal("it gives months, and no days or weeks")));
    }
    samples.iter().try_for_each(|cells| check_labels(cells, false))
}

/// `2020-04` is a month unless its heading says week, or another such label goes past 12.
pub fn check_labels(cells: &[Cell], says_weeks: bool) -> Result<()> {
    let passes_twelve = |cell: &Cell| year_and_week(cell.text()).is_some_and(|(_, it)| it > 12);
    let with_numbers = !says_weeks && !cells.iter().any(passes_twelve);
    let is_month = |cell: Cell| is_month(cell, with_numbers);
    match cells.iter().find(|cell| is_month(**cell)).filter(|_| mostly(cells, is_month)) {
        Some(cell) => Err(cell.error(refusal(format_args!("{cell} is a month")))),
        None => Ok(()),
    }
}

/// `April`, `Apr-20`, `2020M04` and, `with_numbers`, `2020-04`.
fn is_month(cell: Cell, with_numbers: bool) -> bool {
    let text = cell.text();
    let words: Vec<&str> =
        text.split(|it: char| !it.is_alphabetic()).filter(|it| !it.is_empty()).collect();
    let numbers = text.split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty()).count();
    let is_numbered =
        |text: &str| year_and_week(text).is_some_and(|(_, it)| (1..=12).contains(&it));
    match words[..] {
        [] => with_numbers && is_numbered(text),
        [letter @ ("M" | "m" | "MM")] => is_numbered(&text.replace(letter, "-")),
        [word] => month_number(word).is_some() && numbers < 2,
        _ => false,
    }
}

/// Whether numbers that stand for weeks run up to 12 and stop, in two years or, where the heading
/// does not speak of weeks, in one.
pub fn are_numbered(numbers: impl Iterator<Item = (i32, u32)>, says_weeks: bool) -> bool {
    let mut last_of_year = BTreeMap::<i32, u32>::new();
    for (year, number) in numbers {
        let last = last_of_year.entry(year).or_default();
        *last = number.max(*last);
    }
    let Some((_, newest)) = last_of_year.pop_last() else { return false };
    let earlier_stop = last_of_year.values().all(|last| *last == 12);
    earlier_stop && if last_of_year.is_empty() { newest == 12 && !says_weeks } else { newest <= 12 }
}

/// Whether three dates or more lie a month apart, or whole months.
pub fn are_dated(dates: &BTreeSet<NaiveDate>) -> bool {
    let gaps: Vec<i64> =
        dates.iter().zip(dates.iter().skip(1)).map(|(a, b)| (*b - *a).num_days()).collect();
    let months = gaps.iter().filter(|gap| (29..=31).contains(*gap)).count();
    let opens = dates.iter().all(|date| date.day() == 1);
    let closes = dates.iter().all(|date| date.succ_opt().is_some_and(|next| next.day() == 1));
    gaps.len() > 1
        && gaps.iter().all(|gap| *gap >= 28)
        && (opens || closes || months * 2 > gaps.len())
}

/// `01/02/2015` and its like are months if the other order would give twelve days of each January.
pub fn check_either_order(cells: &[Cell]) -> Result<()> {
    for order in [DateOrder::DayFirst, DateOrder::MonthFirst] {
        let dates: BTreeSet<NaiveDate> = cells.iter().filter_map(|it| it.as_date(order)).collect();
        if let (Some(first), true) = (cells.first(), dates.len() > 12 && are_dated(&dates)) {
            return Err(first.error(refusal("its dates lie a month apart")));
        }
    }
    Ok(())
}
