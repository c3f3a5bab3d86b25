//! Which records of a user's table are months. Its areas may differ in that.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::{Datelike, NaiveDate};

use super::columns::{Columns, TableRecord};
use super::contents::{distinct, is_date, mostly, week_number};
use super::headings::{self, TableField};
use super::numbering::{YearReader, stop_at, weeks_in_doubt};
use super::quarters;
use crate::config::TableLayout;
use crate::domain::{CalendarPeriod, Grain, Month};
use crate::formats::{Cell, DateOrder, MonthLabel, is_quarter, year_and_week};

/// In a table of days or weeks, a small area's few dates could lie a month apart by chance. So many
/// do not.
pub const DATES_BEYOND_CHANCE: usize = 12;

/// What a cell of a column such as `time_unit` says.
pub fn unit(cell: Cell) -> Option<Result<Grain>> {
    Some(match cell.folded().as_str() {
        "daily" | "day" | "d" => Ok(Grain::Day),
        "weekly" | "week" | "w" => Ok(Grain::Week),
        "monthly" | "month" | "m" => Ok(Grain::Month),
        "quarterly" | "quarter" | "q" => Err(cell.error(quarters::refusal(format_args!("{cell}")))),
        _ => return None,
    })
}

/// The cell that says when: that of the month in a row that leaves its week empty.
pub fn period_cell(record: TableRecord<'_>) -> Cell<'_> {
    let key = record.cell(record.columns.key().unwrap_or(TableField::Month));
    record.get(TableField::Month).filter(|_| key.is_empty()).unwrap_or(key)
}

/// Whether a record says itself that it is a month. `None` if only its area's other records can tell.
pub fn is_stated(record: TableRecord) -> Result<Option<bool>> {
    if let Some(cell) = record.get(TableField::Unit) {
        let grain = unit(cell).ok_or_else(|| cell.expected("daily, weekly or monthly"))??;
        return Ok(Some(grain == Grain::Month));
    }
    Ok(match record.columns.key() {
        Some(TableField::Month) => Some(true),
        Some(TableField::Day) => Some(false),
        Some(key) if record.get(TableField::Month).is_some() => Some(record.cell(key).is_empty()),
        _ => None,
    })
}

/// Tells monthly areas from the others by their periods.
pub struct MonthlySigns<'a> {
    columns: &'a Columns<'a>,
    layout: &'a TableLayout,
    /// `None` if the table leaves it in doubt.
    pub order: Option<DateOrder>,
    says_weeks: bool,
    /// Some label is numbered past 12, so that the table has weeks.
    has_weeks: bool,
    /// The whole table's dates lie a month apart.
    is_dated_monthly: bool,
}

impl<'a> MonthlySigns<'a> {
    pub fn new(records: &[TableRecord], columns: &'a Columns<'a>, layout: &'a TableLayout) -> Self {
        let cells = distinct(records.iter().map(|record| period_cell(*record)));
        let ends = distinct(records.iter().filter_map(|record| record.get(TableField::End)));
        // `01/02/2015` and its like are months if the other order gives twelve days of each January.
        let of_months = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter();
        let mut of_months = of_months.filter(|order| {
            let dates = dates(&cells, *order);
            dates.len() > 12 && are_dated(&dates)
        });
        let shown = || DateOrder::infer(cells.iter().chain(&ends).copied(), None).ok();
        let order = layout.date_order.map(Into::into).or_else(shown).or_else(|| of_months.next());
        Self {
            columns,
            layout,
            order,
            says_weeks: says_weeks(columns),
            has_weeks: cells.iter().any(|cell| week_number(*cell).is_some_and(|it| it > 12)),
            is_dated_monthly: order.is_some_and(|order| are_dated(&dates(&cells, order))),
        }
    }

    /// Whether the records of one area are months.
    pub fn are_months(&self, records: &[TableRecord]) -> Result<bool> {
        let cells = distinct(records.iter().map(|record| period_cell(*record)));
        match self.columns.key() {
            Some(TableField::Start) => Ok(self.run_for_months(records)),
            Some(TableField::Week) if self.columns.has(TableField::Date) => Ok(false),
            _ if cells.iter().take(3).any(|cell| is_date(*cell)) => Ok(self.are_dated(&cells)),
            _ => self.are_labelled(records, cells),
        }
    }

    fn run_for_months(&self, records: &[TableRecord]) -> bool {
        let is_month =
            |it: &&TableRecord| self.order.and_then(|order| spanned(**it, order)).is_some();
        let sample = &records[..records.len().min(2_000)];
        sample.iter().filter(is_month).count() * 2 > sample.len()
    }

    fn are_dated(&self, cells: &[Cell]) -> bool {
        let is_overruled =
            self.says_weeks || self.layout.dates_are.is_some() || self.layout.week_ends.is_some();
        let Some(order) = self.order.filter(|_| !is_overruled) else { return false };
        let dates = dates(cells, order);
        let is_evident =
            self.is_dated_monthly || (dates.len() >= DATES_BEYOND_CHANCE && are_dated(&dates));
        is_evident && keep_to_the_calendar(&dates)
    }

    fn are_labelled(&self, records: &[TableRecord], mut cells: Vec<Cell>) -> Result<bool> {
        quarters::check_labels(&cells)?;
        cells.retain(|cell| !is_quarter(cell.text()));
        let label = |cell: Cell| label(cell).filter(|it| self.may_be_month(*it, records[0]));
        if mostly(&cells, |cell| label(cell).is_some_and(|it| it.is_spelt)) {
            return Ok(true);
        }
        let is_week = |cell: &Cell| week_number(*cell).is_some() && label(*cell).is_none();
        if cells.iter().any(is_week) || !mostly(&cells, |cell| label(cell).is_some()) {
            return Ok(false);
        }
        let years = YearReader::new(records, self.columns, self.layout)?;
        let numbered = |record: &TableRecord| {
            let label = label(period_cell(*record))?;
            Some((label.year.or_else(|| years.of(*record, None).ok())?, label.number))
        };
        let numbers: BTreeSet<(i32, u32)> = records.iter().filter_map(numbered).collect();
        let are_declared_weeks = TableField::Week.named(self.layout).is_some();
        let fill_years = numbers.len() > 12 && stop_at(12, numbers.iter().copied(), true);
        let has_years = cells.iter().any(|cell| year_and_week(cell.text()).is_some());
        match (self.has_weeks, self.says_weeks) {
            (true, true) if fill_years && !are_declared_weeks => {
                Err(weeks_in_doubt(cells[0], records[0], true))
            }
            (_, true) => Ok(false),
            (true, false) => Ok(fill_years),
            (false, false) if are_declared_weeks => Ok(false),
            (false, false) if stop_at(4, numbers.iter().copied(), true) => {
                Err(cells[0].error(quarters::refusal("each year's periods are numbered up to 4")))
            }
            (false, false) => Ok(has_years || stop_at(12, numbers.into_iter(), false)),
        }
    }

    /// `Apr 20` is a day if its year is given elsewhere.
    fn may_be_month(&self, label: MonthLabel, record: TableRecord) -> bool {
        let has_year = record.get(TableField::Year).is_some()
            || record.columns.sheet_year.is_some()
            || self.layout.fixed_year.is_some();
        label.short_year.is_none() || !has_year
    }
}

pub fn says_weeks(columns: &Columns) -> bool {
    let names =
        [headings::WEEK, headings::AMERICAN_WEEKS, headings::WEEK_ENDS, headings::WEEK_STARTS];
    columns.is_across(TableField::Week)
        || columns.has(TableField::Unit)
        || columns.key().is_some_and(|key| columns.is_headed(key, &names.concat()))
}

/// With or without a mark, as in `2020-04*`.
pub fn label(cell: Cell) -> Option<MonthLabel> {
    MonthLabel::parse(cell.text()).or_else(|| MonthLabel::parse(cell.without_mark().0.text()))
}

/// The month of a row that runs from its first day to its last, or to the first of the next.
pub fn spanned(record: TableRecord, order: DateOrder) -> Option<Month> {
    let [start, end] =
        [TableField::Start, TableField::End].map(|it| record.cell(it).as_date(order));
    let month = Month::containing(start?);
    let ends = [month.last_day(), month.plus(1).first_day()];
    (start? == month.first_day() && ends.contains(&end?)).then_some(month)
}

fn dates(cells: &[Cell], order: DateOrder) -> BTreeSet<NaiveDate> {
    cells.iter().filter_map(|cell| cell.without_mark().0.as_date(order)).collect()
}

/// Whether three dates or more lie a month apart, or whole months.
pub fn are_dated(dates: &BTreeSet<NaiveDate>) -> bool {
    let gaps: Vec<i64> =
        dates.iter().zip(dates.iter().skip(1)).map(|(a, b)| (*b - *a).num_days()).collect();
    let months = gaps.iter().filter(|gap| (29..=31).contains(*gap)).count();
    let opens = dates.iter().all(|date| date.day() == 1);
    gaps.len() > 1
        && gaps.iter().all(|gap| *gap >= 28)
        && (opens || dates.iter().all(closes) || months * 2 > gaps.len())
}

fn closes(date: &NaiveDate) -> bool {
    Month::containing(*date).last_day() == *date
}

/// Whether each date has about the same place in its month, unlike those of periods of 30 days.
fn keep_to_the_calendar(dates: &BTreeSet<NaiveDate>) -> bool {
    let days = dates.iter().map(NaiveDate::day);
    dates.iter().all(closes) || days.clone().max().zip(days.min()).is_some_and(|(a, b)| a - b <= 2)
}
