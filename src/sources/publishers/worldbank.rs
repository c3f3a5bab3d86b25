//! The World Bank's population of each country, in the middle of each year.

use anyhow::Result;
use chrono::NaiveDate;

use crate::domain::{Area, Measure, Observation, Period, Stratum};
use crate::formats::{self, Names, NumberStyle, Table};
use crate::sources::poll::download_named;
use crate::sources::{Poll, Publisher, Reading};

const CODE: Names = &["country code"];
const YEAR: Names = &["year"];
const PEOPLE: Names = &["value"];

/// The reader of the World Bank's populations.
pub struct WorldBank;

impl Publisher for WorldBank {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        download_named(poll, "population")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[CODE, YEAR, PEOPLE])?;
        let (code, year, people) =
            (table.column(CODE)?, table.column(YEAR)?, table.column(PEOPLE)?);
        let mut observations = Vec::new();
        for row in table.records(year) {
            let row = row?;
            // Its other codes are groups of countries, such as `WLD`.
            let Some(area) = Area::from_alpha3(row.cell(code).text()) else { continue };
            let midyear =
                row.cell(year).as_integer().and_then(|it| NaiveDate::from_ymd_opt(it as i32, 7, 1));
            let midyear = Period::Day(midyear.ok_or_else(|| row.cell(year).expected("a year"))?);
            let people = row.cell(people).number(NumberStyle::Point)?;
            observations.push(Observation::new(
                Measure::Population,
                Stratum::total(area),
                midyear,
                people,
            ));
        }
        Ok(Reading::new("population", observations))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::support::fixtures::{listing, read_real};

    #[test]
    fn the_real_file_gives_countries_and_no_groups_of_them() {
        let Some(reading) = read_real(&WorldBank, "population/population_2026-03-06.csv.gz") else {
            return;
        };
        let figures = listing(&reading);
        for wanted in ["JP 2020-07-01 126261000 population", "XK 2020-07-01 1790151 population"] {
            assert!(figures.iter().any(|it| it == wanted), "{wanted}");
        }
        let most = reading.observations.iter().filter_map(|it| it.value).fold(0.0, f64::max);
        assert!((1.4e9..1.5e9).contains(&most), "{most}");
    }
}
