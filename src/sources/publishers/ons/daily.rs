//! Deaths by the day on which they occurred, since 1970.

use anyhow::Result;
use chrono::NaiveDate;

use super::labels::{self, ENGLAND_AND_WALES};
use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::formats::{DateOrder, Names, NumberStyle, Row, Sheet, Table, month_number};
use crate::sources::support::observations::{
    ObservationSet, OtherColumns, ensure_daily, remembering, unless_blank,
};
use crate::sources::{Conventions, Reading};

const DEATHS: Names = &["deaths", "number of deaths"];
pub const BY_DATE: &[Names] = &[&["date"], DEATHS];
pub const BY_PARTS: &[Names] = &[&["year"], &["month"], &["day"], DEATHS];

pub fn read(sheets: &[Sheet]) -> Result<Reading> {
    let mut figures = ObservationSet::default();
    for sheet in sheets {
        if let Some(table) = Table::find(sheet, BY_PARTS).or_else(|| Table::find(sheet, BY_DATE)) {
            figures.fill_from(table_figures(table)?.into_vec());
        }
    }
    ensure_daily(figures.as_slice())?;
    // The source's weeks count registrations, which these days would not add up to.
    let conventions = Conventions { days_stay_days: true, ..super::with_england() };
    Ok(Reading { conventions, ..Reading::new("daily", figures.into_vec()) })
}

#[derive(Clone, Copy)]
enum DayColumns {
    Whole(usize, DateOrder),
    Parts([usize; 3]),
}

impl DayColumns {
    fn of(table: Table) -> Result<Self> {
        if let Some(date) = table.optional_column(&["date"])? {
            return Ok(Self::Whole(
                date,
                DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?,
            ));
        }
        Ok(Self::Parts([
            table.column(&["year"])?,
            table.column(&["month"])?,
            table.column(&["day"])?,
        ]))
    }

    fn columns(self) -> Vec<usize> {
        match self {
            Self::Whole(date, _) => vec![date],
            Self::Parts(parts) => parts.to_vec(),
        }
    }

    fn day(self, row: Row) -> Result<NaiveDate> {
        let [year, month, day] = match self {
            Self::Whole(date, order) => return row.cell(date).date(order),
            Self::Parts(parts) => parts.map(|column| row.cell(column)),
        };
        let date = || {
            let month = month.as_integer().or_else(|| month_number(month.text()))?;
            NaiveDate::from_ymd_opt(year.as_integer()?.try_into().ok()?, month, day.as_integer()?)
        };
        date().ok_or_else(|| row.error(format_args!("{year}, {month} and {day} make no date")))
    }
}

fn table_figures(table: Table) -> Result<ObservationSet> {
    let dating = DayColumns::of(table)?;
    let dates = dating.columns();
    let (region, deaths) = (table.optional_column(&["region", "area"])?, table.column(DEATHS)?);
    let others = OtherColumns::of(table, dates.iter().copied().chain(region).chain([deaths]));
    let style = NumberStyle::infer(table.cells(deaths))?;
    let whole = Area::from_static(ENGLAND_AND_WALES);
    let mut area_in = remembering(labels::required_area);
    let mut figures = ObservationSet::default();
    for row in table.records(dates[0]) {
        let row = row?;
        if !others.is_total(row) {
            continue;
        }
        let day = Period::Day(dating.day(row)?);
        let value = row.cell(deaths).number(style)?;
        let area = region.map_or_else(|| Ok(whole.clone()), |region| area_in(row.cell(region)));
        let Some(area) = unless_blank(value, area)? else { continue };
        let figure = Observation::new(Measure::Deaths, Stratum::total(area), day, value);
        figures.add(row.cell(deaths), figure).map_err(|repeat| others.blame(repeat))?;
    }
    Ok(figures)
}
