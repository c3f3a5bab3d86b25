//! When a user's row is: a day, an ISO week, or a week of a calendar that must be declared.

use std::collections::BTreeSet;

use anyhow::{Result, ensure};
use chrono::{NaiveDate, Weekday};

use super::columns::{AMERICAN_WEEKS, Columns, Time};
use crate::config::{self, TableLayout};
use crate::domain::{Period, Week, WeekEnd};
use crate::formats::{Cell, DateOrder, Row, month_number, setting, year_and_week};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

pub struct PeriodReader {
    time: Time,
    /// Where dates are read, if they are.
    dates: Option<(usize, DateOrder)>,
    week_end: Option<WeekEnd>,
}

impl PeriodReader {
    pub fn new(rows: &[Row], columns: &Columns, layout: &TableLayout) -> Result<Self> {
        let time = columns.time;
        let cells = |column: usize| rows.iter().map(move |row| row.cell(column));
        let distinct = |column| cells(column).map(Cell::text).collect::<BTreeSet<_>>().len();
        let is_date = |cell: Cell| {
            year_and_week(cell.text()).is_none()
                && [DateOrder::DayFirst, DateOrder::MonthFirst]
                    .iter()
                    .any(|it| cell.as_date(*it).is_some())
        };
        // A date that stays the same from week to week is the day of the export.
        let varies =
            |date: &usize| time.week.is_none_or(|week| distinct(*date) * 2 > distinct(week));
        let dated = time
            .date
            .filter(varies)
            .into_iter()
            .chain(time.week)
            .find(|it| cells(*it).any(is_date));
        let order = |column| match layout.date_order {
            Some(config::DateOrder::Dmy) => Ok(DateOrder::DayFirst),
            Some(config::DateOrder::Mdy) => Ok(DateOrder::MonthFirst),
            Some(config::DateOrder::Ymd) => Ok(DateOrder::YearMonthDay),
            None => DateOrder::infer(cells(column), None),
        };
        let dates = dated.map(|column| order(column).map(|order| (column, order))).transpose()?;
        ensure!(
            dates.is_some()
                || layout.week_ends.is_some()
                || !columns.is_headed(time.week, AMERICAN_WEEKS),
            "MMWR weeks are not ISO weeks. Declare them: {}",
            setting("week_ends", "saturday")
        );
        Ok(Self { time, dates, week_end: layout.week_ends })
    }

    /// `None` for an unknown week, and for the 31 February or week 53 that only fills a grid.
    pub fn read(&self, row: Row, has_deaths: bool) -> Result<Option<Period>> {
        let key = row.cell(self.time.key);
        let number = self.time.week.and_then(|_| week_number(key));
        let unknown = number == Some(UNKNOWN_WEEK)
            || (number.is_none()
                && key.text().starts_with(char::is_alphabetic)
                && words::is_unknown(key.text()));
        if unknown {
            return Ok(None);
        }
        if let Some((column, order)) = self.dates {
            return Ok(Some(Period::Day(row.cell(column).date(order)?)));
        }
        if let Some((month, day)) = self.time.month_and_day {
            let (month, day) = (row.cell(month), row.cell(day));
            let month = month
                .as_integer()
                .or(month_number(month.text()))
                .ok_or_else(|| month.expected("a month"))?;
            let day = day.as_integer().ok_or_else(|| day.expected("a day of the month"))?;
            return match NaiveDate::from_ymd_opt(self.year(row)?, month, day) {
                None if has_deaths => {
                    Err(row.error(format_args!("month {month} has no day {day}")))
                }
                date => Ok(date.map(Period::Day)),
            };
        }
        let has_letter = key.text().contains(char::is_alphabetic);
        let (year, number) = match (year_and_week(key.text()), number) {
            (Some(both), _) if has_letter || self.time.week.is_some() => both,
            (None, Some(number)) => (self.year(row)?, number),
            _ => return Err(key.expected("a week such as 2020-W15, or a date")),
        };
        let is_american = self.week_end == Some(WeekEnd(Weekday::Sat)) && !has_letter;
        match if is_american { american_week(year, number) } else { Week::new(year, number) } {
            Some(week) => Ok(Some(Period::Week(week))),
            None if number == UNKNOWN_WEEK || (number == 53 && !has_deaths) => Ok(None),
            None => Err(key.error(format_args!(
                "{year} has no week {number}. If these are not ISO weeks, give each week's last \
                 date and declare the calendar: {}",
                setting("week_ends", "saturday")
            ))),
        }
    }

    fn year(&self, row: Row) -> Result<i32> {
        let Some(cell) = self.time.year.map(|column| row.cell(column)) else {
            let hint = setting("year", "HEADING");
            let key = row.cell(self.time.key);
            return Err(
                key.error(format_args!("the week {key} has no year. Name its column: {hint}"))
            );
        };
        let year = cell.as_integer().map(|it| it as i32).filter(|it| Week::YEARS.contains(it));
        year.ok_or_else(|| cell.expected("a year"))
    }
}

/// From `2020-W15`, `15`, `W15` or `week 15`.
pub fn week_number(cell: Cell) -> Option<u32> {
    let alone = || year_and_week(&format!("{} {}", Week::YEARS.start(), cell.text()));
    let spelt = || year_and_week(cell.text()).or_else(alone).map(|(_, number)| number);
    cell.as_integer().filter(|it| *it <= UNKNOWN_WEEK).or_else(spelt)
}

/// MMWR weeks run from Sunday to Saturday, and the first holds 4 January.
fn american_week(year: i32, number: u32) -> Option<Week> {
    let first =
        |year| NaiveDate::from_ymd_opt(year, 1, 4).map(|day| WeekEnd(Weekday::Sat).week_of(day));
    let week = first(year)? + number.checked_sub(1)? as i32;
    (week < first(year + 1)?).then_some(week)
}
