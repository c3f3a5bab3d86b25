//! The period of one record, as each way of dating a table gives it.

use chrono::Weekday;

use super::columns::TableRecord;
use super::contents::without_days;
use super::headings::TableField;
use crate::domain::Period;
use crate::formats::Cell;

/// The period of a record, and how much of a week it covers.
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
    /// A month's total over the years.
    AllYears,
    /// The total of a quarter, among its months.
    Quarter,
    /// The 31 February or week 53 that only fills a grid.
    NoSuchPeriod,
}

/// How many days the table says that a week has: in a column, or in a label such as `1971 week 0 (3
/// days)`.
pub fn stated_days(record: TableRecord, key: TableField) -> Option<u32> {
    record
        .get(TableField::Days)
        .and_then(Cell::as_integer)
        .or_else(|| without_days(record.cell(key)).1)
}

pub fn day_name(day: Weekday) -> &'static str {
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
        [day.num_days_from_monday() as usize]
}
