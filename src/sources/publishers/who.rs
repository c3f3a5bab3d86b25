//! The World Health Organization's reported COVID-19 deaths.

use anyhow::Result;
use chrono::Weekday;

use crate::formats::{self, DateOrder, Names, NumberStyle, Table};
use crate::sources::poll::download_named;
use crate::sources::support::covid_reports::{Countries, Habits, Reports};
use crate::sources::support::observations::remembering;
use crate::sources::{Poll, Publisher, Reading};

const DATE: Names = &["date reported", "date"];
const CODE: Names = &["country code", "iso2", "iso3"];
const DEATHS: Names = &["new deaths", "weekly deaths"];

/// The reader of WHO's reported COVID-19 deaths.
pub struct Who;

impl Publisher for Who {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        download_named(poll, "weekly")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[DATE, CODE, DEATHS])?;
        let (date, deaths) = (table.column(DATE)?, table.column(DEATHS)?);
        let mut countries = Countries::of(table, CODE)?;
        let order = DateOrder::infer(table.cells(date), None)?;
        let style = NumberStyle::infer(table.cells(deaths))?;
        let mut date_of = remembering(|cell| cell.date(order));
        let mut reports = Reports::default();
        for row in table.records(date) {
            let row = row?;
            let cell = row.cell(deaths);
            if let Some(area) = countries.of_row(row)? {
                reports.add(cell, area, date_of(row.cell(date))?, cell.number(style)?)?;
            }
        }
        let habits = Habits { weekly_on: &[Weekday::Sun], skips_days: true };
        Ok(Reading::new("global_data", reports.into_observations(&habits)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Measure;
    use crate::sources::support::fixtures::{ByPeriod, assert_refused, blanks, listing, read_real};

    const HEADER: &str = "Date_reported,Country_code,Country,New_deaths,Cumulative_deaths\n";

    fn read(rows: &str) -> Vec<String> {
        listing(&Who.read(format!("{HEADER}{rows}").as_bytes()).unwrap())
    }

    #[test]
    fn weeks_keep_namibia_and_falls_but_not_empty_cells() {
        let rows = "2021-01-10,NA,Namibia,-2,5\n2021-01-03,NA,Namibia,7,7\n2021-01-17,,Namibia,,5\n\
                    2021-01-03,,World,70,70\n";
        assert_eq!(read(rows), ["NA 2020-W53 7 covid_deaths", "NA 2021-W01 -2 covid_deaths"]);
    }

    #[test]
    fn a_blank_week_is_withdrawn() {
        let text = format!("{HEADER}2021-01-10,NA,Namibia,2,5\n2021-01-17,NA,Namibia,,5\n");
        assert_eq!(blanks(&Who, text), ["NA 2021-W02"]);
    }

    #[test]
    fn a_daily_file_that_turns_weekly_is_noticed() {
        let days = (4..=10).map(|day| {
            format!("2021-01-{day:02},DE,Germany,{},0\n", if day == 9 { "" } else { "1" })
        });
        let weeks =
            ["01-17", "01-24", "01-31", "02-07"].map(|day| format!("2021-{day},DE,Germany,70,0\n"));
        let figures = read(&days.chain(weeks).collect::<String>());
        assert_eq!(
            figures[5..8],
            [
                "DE 2021-01-09 0 covid_deaths",
                "DE 2021-01-10 1 covid_deaths",
                "DE 2021-W02 70 covid_deaths"
            ]
        );
        assert_eq!(figures.len(), 11);
    }

    #[test]
    fn other_calendars_and_columns_are_refused() {
        let fridays = format!("{HEADER}2021-01-08,DE,Germany,1,1\n2021-01-15,DE,Germany,1,2\n");
        assert_refused(&Who, fridays, "not for ISO weeks");
        assert_refused(&Who, HEADER.replace("New_deaths", "Morts"), "a column \"new deaths\"");
        assert_refused(&Who, "<!DOCTYPE html><html>moved</html>", "web page");
    }

    #[test]
    fn the_real_file_gives_its_check_values() {
        let Some(reading) = read_real(&Who, "who/WHO-COVID-19-global-data_2025-10-20.csv.gz")
        else {
            return;
        };
        let values = reading.observations.iter().map(|it| it.value.unwrap());
        assert_eq!(values.len(), 72_000 - 36_276);
        assert_eq!(values.clone().filter(|it| *it < 0.0).count(), 13);
        assert_eq!(values.sum::<f64>(), 7_102_636.0);
        let germany = ByPeriod::of(&reading, Measure::CovidDeaths, "DE");
        assert_eq!(germany.sum("2020-W52"), 5728);
        assert_eq!(germany.sum("2020") - germany.sum("2020-W53"), 47_009);
    }
}
