//! Reads the month of each record that is one.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::columns::{Columns, TableRecord};
use super::contents::is_year;
use super::groups::PeopleGroup;
use super::headings::TableField;
use super::monthly::{self, MonthlySigns, period_cell};
use super::numbering::YearReader;
use super::when::{Undated, When};
use crate::config::TableLayout;
use crate::domain::{Area, CalendarPeriod, Month, Period};
use crate::formats::{DateOrder, is_quarter};
use crate::sources::support::observations::UNKNOWN_WEEK;
use crate::sources::support::words;

/// Knows which records are months, and reads those.
pub struct MonthReader {
    /// For each record of the table.
    pub are_months: Vec<bool>,
    years: YearReader,
    order: Option<DateOrder>,
}

impl MonthReader {
    /// `None` for a table without months. `groups` are those of the `records`.
    pub fn new(
        records: &[TableRecord],
        groups: &[PeopleGroup],
        columns: &Columns,
        layout: &TableLayout,
    ) -> Result<Option<Self>> {
        let stated =
            records.iter().map(|it| monthly::is_stated(*it)).collect::<Result<Vec<_>>>()?;
        let mut areas = BTreeMap::<&Area, Vec<TableRecord>>::new();
        for ((record, group), _) in
            records.iter().zip(groups).zip(&stated).filter(|it| it.1.is_none())
        {
            areas.entry(&group.area).or_default().push(*record);
        }
        let signs = MonthlySigns::new(records, columns, layout);
        let mut monthly_areas = BTreeSet::new();
        for (area, own) in areas {
            monthly_areas.extend(signs.are_months(&own)?.then_some(area));
        }
        let is_month = |(stated, group): (Option<bool>, &PeopleGroup)| {
            stated.unwrap_or_else(|| monthly_areas.contains(&group.area))
        };
        let are_months: Vec<bool> = stated.into_iter().zip(groups).map(is_month).collect();
        if !are_months.contains(&true) {
            return Ok(None);
        }
        let years = YearReader::new(records, columns, layout)?;
        Ok(Some(Self { are_months, years, order: signs.order }))
    }

    pub fn read(&self, record: TableRecord) -> Result<Result<When, Undated>> {
        let cell = period_cell(record);
        let month = if record.columns.has(TableField::Start) {
            let month = self.order.and_then(|order| monthly::spanned(record, order));
            month.ok_or_else(|| {
                record.row.error("it is not a month, as its area's other rows are")
            })?
        } else if record.get(TableField::Year).is_some_and(|year| words::is_total(year.text())) {
            return Ok(Err(Undated::AllYears));
        } else if let Some(label) = monthly::label(cell) {
            let year = match label.year {
                Some(year) => year,
                None => self.years.of(record, None).or_else(|lack| label.short_year.ok_or(lack))?,
            };
            Month::in_year(year, label.number).ok_or_else(|| cell.expected(Month::EXAMPLE))?
        } else if is_quarter(cell.text()) {
            return Ok(Err(Undated::Quarter));
        } else if is_year(cell) || words::is_total(cell.text()) {
            return Ok(Err(Undated::WholeYear));
        } else if words::is_unknown(cell.text()) || cell.as_integer() == Some(UNKNOWN_WEEK) {
            return Ok(Err(Undated::Unknown));
        } else {
            let order = self.order.map_or_else(|| DateOrder::infer([cell], None), Ok)?;
            let date = cell.without_mark().0.as_date(order);
            Month::containing(date.ok_or_else(|| cell.expected(Month::EXAMPLE))?)
        };
        Ok(Ok(Period::Month(month).into()))
    }
}
