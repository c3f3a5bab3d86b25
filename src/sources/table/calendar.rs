//! When a user's record is: a day, an ISO week, or a week of a calendar that must be declared.

use anyhow::{Result, bail, ensure};
use chrono::{Datelike, NaiveDate};

use super::columns::{Columns, Record};
use super::contents::{distinct, is_date, is_day_of_year, is_number, mostly};
use super::headings::{self, Field};
use super::months;
use super::numbering::{Numbering, Years};
use super::spans::Spans;
use crate::config::{self, TableLayout};
use crate::domain::{Period, Week, WeekEnd};
use crate::formats::{Cell, DateOrder, month_number, setting, year_and_week};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

/// Completes `29 February` to a date.
const ANY_LEAP_YEAR: i32 = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct When {
    pub period: Period,
    /// How many days a week's row covers, where that is known.
    pub days: Option<u32>,
    /// Tells apart the rows of a week that was cut in two. The earlier has the lower number.
    pub part: u8,
}

impl From<Period> for When {
    fn from(period: Period) -> Self {
        Self { period, days: None, part: 0 }
    }
}

/// Why a record has no period.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Undated {
    Unknown,
    WholeYear,
    /// The 31 February or week 53 that only fills a grid.
    NoSuchPeriod,
}

enum Dating {
    Spans(Spans),
    Dates(Field, DateOrder),
    /// Days whose year stands elsewhere.
    DaysOfYear(Field, DateOrder, Years),
    MonthsAndDays(Years),
    Numbers(Numbering),
}

pub struct PeriodReader {
    key: Field,
    dating: Dating,
}

impl PeriodReader {
    pub fn new(records: &[Record], columns: &Columns, layout: &TableLayout) -> Result<Self> {
        let Some(key) = columns.key() else { bail!("the table has no dates or weeks") };
        let cells = |field| distinct(records.iter().filter_map(|record| record.get(field)));
        let order = |cells: &[Cell]| match layout.date_order {
            Some(config::DateOrder::Dmy) => Ok(DateOrder::DayFirst),
            Some(config::DateOrder::Mdy) => Ok(DateOrder::MonthFirst),
            Some(config::DateOrder::Ymd) => Ok(DateOrder::YearMonthDay),
            None => DateOrder::infer(cells.iter().copied(), None)
                .or_else(|unclear| months::check_either_order(cells).and(Err(unclear))),
        };
        let (dates, weeks) = (cells(Field::Date), cells(Field::Week));
        // A date that stays the same from week to week is the day of the export, and one beside
        // several years is right for only one of them.
        let dates_count =
            weeks.is_empty() || (dates.len() * 2 > weeks.len() && !columns.is_across(Field::Year));
        let mut dated = [(Field::Date, &dates), (Field::Week, &weeks)]
            .into_iter()
            .skip(usize::from(!dates_count));
        let years = || Years::new(records, columns, layout);
        let has_years =
            columns.has(Field::Year) || columns.sheet_year.is_some() || layout.fixed_year.is_some();

        let dating = if columns.has(Field::Start) {
            let order = order(&[cells(Field::Start), cells(Field::End)].concat())?;
            Dating::Spans(Spans::new(records, columns, order, layout)?)
        } else if let Some((field, cells)) =
            dated.find(|(_, cells)| cells.iter().any(|it| is_date(*it)))
        {
            match columns.is_across(Field::Year) && !columns.is_across(field) {
                true => Dating::DaysOfYear(field, order(cells)?, years()?),
                false => Dating::Dates(field, order(cells)?),
            }
        } else if key == Field::Day {
            Dating::MonthsAndDays(years()?)
        } else if key == Field::Date && has_years && mostly(&dates, is_day_of_year) {
            let misses = |order: &DateOrder| {
                dates.iter().filter(|it| day_of_year(**it, *order).is_none()).count()
            };
            let orders = [order(&[])?, DateOrder::MonthFirst];
            let likeliest = orders.into_iter().min_by_key(misses).unwrap_or(orders[0]);
            Dating::DaysOfYear(key, likeliest, years()?)
        } else {
            let says_weeks = columns.is_across(Field::Week)
                || columns.is_headed(key, &[headings::WEEK, headings::AMERICAN_WEEKS].concat());
            months::check_labels(if key == Field::Date { &dates } else { &weeks }, says_weeks)?;
            ensure!(
                layout.week_ends.is_some() || !columns.is_headed(key, headings::AMERICAN_WEEKS),
                "MMWR weeks are not ISO weeks. Declare them: {}",
                setting("week_ends", "saturday")
            );
            Dating::Numbers(Numbering::new(records, key, says_weeks, years()?, layout)?)
        };
        Ok(Self { key, dating })
    }

    /// The calendar, where the records leave no doubt whether they are days or weeks.
    pub fn settled(&self) -> Option<WeekEnd> {
        match &self.dating {
            Dating::Spans(spans) => Some(spans.week_end),
            Dating::Numbers(numbering) => Some(numbering.week_end),
            _ => None,
        }
    }

    pub fn read(&self, record: Record, has_deaths: bool) -> Result<Result<When, Undated>> {
        let key = record.cell(self.key);
        let number = (self.key == Field::Week).then(|| week_number(key)).flatten();
        let says_unknown = || {
            key.text().starts_with(char::is_alphabetic)
                && (words::is_unknown(key.text())
                    || key.text().split(' ').take(1).any(words::is_unknown))
        };
        if number == Some(UNKNOWN_WEEK) || (number.is_none() && says_unknown()) {
            return Ok(Err(Undated::Unknown));
        }
        let on = |year, month, day| match NaiveDate::from_ymd_opt(year, month, day) {
            Some(date) => Ok(Ok(When::from(Period::Day(date)))),
            None if has_deaths => {
                Err(record.row.error(format_args!("month {month} of {year} has no day {day}")))
            }
            None => Ok(Err(Undated::NoSuchPeriod)),
        };
        let when = match &self.dating {
            Dating::Spans(spans) => Ok(spans.read(record)?),
            Dating::Dates(field, order) => {
                Ok(Period::Day(record.cell(*field).without_mark().0.date(*order)?).into())
            }
            Dating::DaysOfYear(field, order, years) => {
                let cell = record.cell(*field);
                let day = cell.as_date(*order).or_else(|| day_of_year(cell, *order));
                let day = day.ok_or_else(|| cell.expected("a day such as 31 December"))?;
                on(years.of(record, None)?, day.month(), day.day())?
            }
            Dating::MonthsAndDays(years) => {
                let month = record.cell(Field::Month);
                let month = month
                    .as_integer()
                    .or(month_number(month.text()))
                    .ok_or_else(|| month.expected("a month"))?;
                let day = key.as_integer().ok_or_else(|| key.expected("a day of the month"))?;
                on(years.of(record, None)?, month, day)?
            }
            Dating::Numbers(numbering) => numbering.read(record, has_deaths)?,
        };
        Ok(when.map(|when| When { days: stated_days(record, self.key).or(when.days), ..when }))
    }
}

/// From a column of their own, or from a label such as `1971 week 0 (3 days)`.
pub fn stated_days(record: Record, key: Field) -> Option<u32> {
    record.get(Field::Days).and_then(Cell::as_integer).or_else(|| without_days(record.cell(key)).1)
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
