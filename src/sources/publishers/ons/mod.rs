//! The Office for National Statistics: deaths registered each week in England and Wales.

mod daily;
mod editions;
mod labels;
mod long;
mod population;
#[cfg(test)]
mod tests;
mod weeks_across;
mod weeks_down;

use anyhow::{Result, ensure};
use chrono::Weekday;

use crate::domain::{AgeBand, Area, Measure, Observation, Stratum, WeekEnd};
use crate::formats::{self, Sheet, Table};
use crate::sources::{Conventions, Poll, Publisher, Reading};
use labels::{ENGLAND, ENGLAND_AND_WALES, REGIONS, WEEK_ENDING};

/// The reader of the deaths and populations of England and Wales.
pub struct Ons;

impl Publisher for Ons {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        poll.at_address("dataset", &mut editions::collect)
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        if sheets.iter().any(|sheet| Table::find(sheet, &[WEEK_ENDING]).is_some()) {
            return weekly(&sheets);
        }
        if let Some(reading) = population::read(&sheets)? {
            return Ok(reading);
        }
        // For a file in none of the three layouts, this gives the error.
        let expected = [&[WEEK_ENDING][..], daily::BY_DATE, daily::BY_PARTS];
        Table::require_one_of(&sheets, &expected)?;
        daily::read(&sheets)
    }
}

fn weekly(sheets: &[Sheet]) -> Result<Reading> {
    let figures = match weeks_across::read(sheets)? {
        Some(figures) => figures,
        None => long::read(sheets)?.map_or_else(|| weeks_down::read(sheets), Ok)?,
    };
    let everyone = Stratum::total(Area::from_static(ENGLAND_AND_WALES));
    let is_total = |it: &Observation| {
        it.measure == Measure::Deaths && it.stratum == everyone && it.value.is_some()
    };
    ensure!(
        figures.as_slice().iter().any(is_total),
        "expected the total of deaths registered in England and Wales, and found no table with it"
    );
    // ONS split 1-14 in 2020 and 90+ in 2025. Their series go on as sums.
    let age_sums = AgeBand::between(1, 14).into_iter().chain([AgeBand::and_over(90)]).collect();
    let conventions = Conventions { age_sums, week_end: WeekEnd(Weekday::Fri), ..with_england() };
    Ok(Reading { conventions, ..Reading::new("weekly", figures.into_vec()) })
}

/// England and Wales is never formed from its parts: its total includes non-residents.
fn with_england() -> Conventions {
    let england = (Area::from_static(ENGLAND), REGIONS.map(Area::from_static).to_vec());
    Conventions { area_sums: vec![england], ..Conventions::default() }
}
