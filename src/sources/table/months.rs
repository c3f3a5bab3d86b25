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
use crate::config::{Across, TableLayout};
use crate::domain::{Area, CalendarPeriod, Month, Period};
use crate::formats::{Cell, DateOrder, Doubt, is_quarter, setting};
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
        check_days_across(columns, layout)?;
        if !columns.is_list {
            let all = records.iter().zip(groups).zip(&are_months);
            check_calendar_years(all.filter(|it| *it.1).map(|it| it.0))?;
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

/// Refuses years that run on from December to January, as fiscal years do. Nothing says whether
/// such a year is named for its start or for its end.
fn check_calendar_years<'a>(
    records: impl Iterator<Item = (&'a TableRecord<'a>, &'a PeopleGroup)>,
) -> Result<()> {
    let mut years = BTreeMap::<_, (TableRecord, Vec<u32>)>::new();
    for (record, group) in records {
        let label = monthly::label(period_cell(*record));
        let Some(label) = label.filter(|it| it.year.or(it.short_year).is_none()) else { continue };
        let year = (record.columns.sheet_year, record.get(TableField::Year).map(Cell::text));
        let (_, numbers) = years.entry((group, year)).or_insert((*record, Vec::new()));
        if !numbers.contains(&label.number) {
            numbers.push(label.number);
        }
    }
    years.retain(|_, (_, numbers)| numbers.len() > 2);
    let runs_round = |numbers: &[u32]| {
        let follow = |step| numbers.windows(2).all(|two| (two[0] + step) % 12 == two[1] % 12);
        (follow(1) && !numbers.is_sorted()) || (follow(11) && !numbers.iter().rev().is_sorted())
    };
    // A few years could look so because a month was added late.
    let fiscal: Vec<_> = years.values().filter(|(_, numbers)| runs_round(numbers)).collect();
    match fiscal.first().filter(|_| fiscal.len() * 2 > years.len()) {
        Some((record, _)) => Err(period_cell(*record).error(
            "a year's months run on from December to January, as in a fiscal year. Give each month \
             its calendar year, as in 2019-03. If these are calendar years, put January first",
        )),
        None => Ok(()),
    }
}

/// Refuses the days of each month side by side, whose headings would pass for ages.
fn check_days_across(columns: &Columns, layout: &TableLayout) -> Result<()> {
    let ages: Vec<Cell> =
        columns.spreads.iter().filter_map(|it| it.label(TableField::Age)).collect();
    let numbers: BTreeSet<u32> = ages.iter().filter_map(|it| it.as_integer()).collect();
    let are_days = (28..=31).any(|last| numbers.iter().copied().eq(1..=last));
    match ages.first().filter(|_| are_days && layout.across != Some(Across::Ages)) {
        Some(first) => Err(Doubt::new(first.error(
            "these columns seem to be the days of each month, which cannot be read side by side. \
             Give each day a row",
        ))
        .propose("they are ages", setting("across", "ages"))
        .into()),
        None => Ok(()),
    }
}
