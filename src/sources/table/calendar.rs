//! When a user's record is: a day, an ISO week, or a week of a calendar that must be declared.

use anyhow::{Result, bail, ensure};
use chrono::{Datelike, NaiveDate};

use super::columns::{Columns, TableRecord};
use super::contents::{day_of_year, distinct, is_date, is_day_of_year, mostly, week_number};
use super::headings::{self, TableField};
use super::monthly;
use super::numbering::{Numbering, YearReader};
use super::spans::Spans;
use super::when::{Undated, When, stated_days};
use crate::config::{DateOrderSetting, TableLayout};
use crate::domain::{Period, WeekEnd};
use crate::formats::{Cell, DateOrder, Doubt, month_number, setting, setting_for};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

enum Dating {
    Spans(Spans),
    Dates(TableField, DateOrder),
    /// Days whose year stands elsewhere.
    DaysOfYear(TableField, DateOrder, YearReader),
    /// The dates of one year's weeks, which stand for the weeks of the same numbers in other years.
    WeeksOfYear(TableField, DateOrder, YearReader),
    MonthsAndDays(YearReader),
    Numbers(Numbering),
}

/// Reads each record's period, in the one way of dating that the whole table shows.
pub struct PeriodReader {
    key: TableField,
    dating: Dating,
}

impl From<DateOrderSetting> for DateOrder {
    fn from(setting: DateOrderSetting) -> Self {
        match setting {
            DateOrderSetting::Dmy => Self::DayFirst,
            DateOrderSetting::Mdy => Self::MonthFirst,
            DateOrderSetting::Ymd => Self::YearMonthDay,
        }
    }
}

fn are_weeks_of_one_year(cells: &[Cell], order: DateOrder) -> bool {
    let dates = cells.iter().filter_map(|cell| cell.as_date(order));
    let kinds: Vec<_> = dates.map(|date| (date.iso_week().year(), date.weekday())).collect();
    kinds.len() > 1 && kinds.iter().all(|kind| *kind == kinds[0])
}

impl PeriodReader {
    pub fn new(records: &[TableRecord], columns: &Columns, layout: &TableLayout) -> Result<Self> {
        let Some(key) = columns.key() else { bail!("the table has no dates or weeks") };
        let cells = |field| distinct(records.iter().filter_map(|record| record.get(field)));
        let order = |cells: &[Cell]| match layout.date_order {
            Some(order) => Ok(order.into()),
            None => DateOrder::infer(cells.iter().copied(), None),
        };
        let (dates, weeks) = (cells(TableField::Date), cells(TableField::Week));
        // Beside weeks, a date is not read if it stays the same from week to week, since it is then
        // the day of the export. Nor is it read where years stand side by side, since it is right
        // for only one of them.
        let dates_count = weeks.is_empty()
            || (dates.len() * 2 > weeks.len() && !columns.is_across(TableField::Year));
        let mut dated = [(TableField::Date, &dates), (TableField::Week, &weeks)]
            .into_iter()
            .skip(usize::from(!dates_count));
        let years = || YearReader::new(records, columns, layout);
        let has_years = columns.has(TableField::Year)
            || columns.sheet_year.is_some()
            || layout.fixed_year.is_some();

        let dating = if columns.has(TableField::Start) {
            let order = order(&[cells(TableField::Start), cells(TableField::End)].concat())?;
            Dating::Spans(Spans::new(records, columns, order, layout)?)
        } else if let Some((field, cells)) =
            dated.find(|(_, cells)| cells.iter().any(|it| is_date(*it)))
        {
            match columns.is_across(TableField::Year) && !columns.is_across(field) {
                true if are_weeks_of_one_year(cells, order(cells)?) => {
                    Dating::WeeksOfYear(field, order(cells)?, years()?)
                }
                true => Dating::DaysOfYear(field, order(cells)?, years()?),
                false => Dating::Dates(field, order(cells)?),
            }
        } else if key == TableField::Day {
            Dating::MonthsAndDays(years()?)
        } else if key == TableField::Date && has_years && mostly(&dates, is_day_of_year) {
            let misses = |order: &DateOrder| {
                dates.iter().filter(|it| day_of_year(**it, *order).is_none()).count()
            };
            let orders = [order(&[])?, DateOrder::MonthFirst];
            let likeliest = orders.into_iter().min_by_key(misses).unwrap_or(orders[0]);
            Dating::DaysOfYear(key, likeliest, years()?)
        } else {
            let says_weeks = monthly::says_weeks(columns);
            ensure!(
                layout.week_ends.is_some() || !columns.is_headed(key, headings::AMERICAN_WEEKS),
                Doubt::new("MMWR weeks are not ISO weeks")
                    .propose("they run from Sunday to Saturday", setting("week_ends", "saturday"))
            );
            Dating::Numbers(Numbering::new(records, key, says_weeks, years()?, layout)?)
        };
        Ok(Self { key, dating })
    }

    /// Whether weeks are read by their numbers alone, whatever dates stand beside them.
    pub fn passes_over_dates(&self) -> bool {
        self.key == TableField::Week && matches!(self.dating, Dating::Numbers(_))
    }

    /// The day on which weeks end, unless the records are dated by single dates, which may yet turn
    /// out to be days or weeks.
    pub fn settled(&self) -> Option<WeekEnd> {
        match &self.dating {
            Dating::Spans(spans) => Some(spans.week_end),
            Dating::Numbers(numbering) => Some(numbering.week_end),
            _ => None,
        }
    }

    pub fn read(&self, record: TableRecord, has_deaths: bool) -> Result<Result<When, Undated>> {
        let key = record.cell(self.key);
        let number = (self.key == TableField::Week).then(|| week_number(key)).flatten();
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
            Dating::WeeksOfYear(field, order, years) => {
                let (date, year) = (record.cell(*field).date(*order)?, years.of(record, None)?);
                let number = date.iso_week().week();
                match NaiveDate::from_isoywd_opt(year, number, date.weekday()) {
                    Some(date) => Ok(Period::Day(date).into()),
                    None if has_deaths => {
                        return Err(record.row.error(format_args!("{year} has no week {number}")));
                    }
                    None => Err(Undated::NoSuchPeriod),
                }
            }
            Dating::MonthsAndDays(years) => {
                let month = record.cell(TableField::Month);
                let month = month
                    .as_integer()
                    .or(month_number(month.text()))
                    .ok_or_else(|| month.expected("a month"))?;
                let day = key.as_integer().ok_or_else(|| {
                    let skip = setting_for("skip", &record.heading(self.key), key.text());
                    Doubt::new(key.expected("a day of the month"))
                        .propose(format_args!("the rows with {key} are totals"), skip)
                })?;
                on(years.of(record, None)?, month, day)?
            }
            Dating::Numbers(numbering) => numbering.read(record, has_deaths)?,
        };
        Ok(when.map(|when| When { days: stated_days(record, self.key).or(when.days), ..when }))
    }
}
