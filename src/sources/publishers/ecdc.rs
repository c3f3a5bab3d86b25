//! The European Centre for Disease Prevention and Control's closed archives of COVID-19 deaths.

use anyhow::Result;
use chrono::{NaiveDate, Weekday};

use crate::domain::{Observation, Period, Week};
use crate::formats::{self, Cell, DateOrder, Names, NumberStyle, Row, Table, year_and_week};
use crate::sources::poll::download_side_file;
use crate::sources::support::covid_reports::{Countries, Habits, Reports, covid_deaths};
use crate::sources::support::observations::{ObservationSet, UNKNOWN_WEEK, remembering};
use crate::sources::{Poll, Precedence, Publisher, Reading};

const DATE: Names = &["daterep", "date"];
const WEEK: Names = &["year week"];
const DAILY_DEATHS: Names = &["deaths", "deaths weekly"];
const GEO_ID: Names = &["geoid", "geo id"];
const INDICATOR: Names = &["indicator"];

/// The reader of ECDC's archive of COVID-19 deaths.
pub struct Ecdc;

impl Publisher for Ecdc {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        ["daily", "weekly"].into_iter().try_for_each(|name| download_side_file(poll, name))
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let layouts: [&[Names]; 4] = [
            &[WEEK, GEO_ID, &["deaths weekly"]],
            &[DATE, GEO_ID, DAILY_DEATHS],
            &[WEEK, &["country code"], &["weekly count"], INDICATOR],
            &[WEEK, &["location"], &["value"], INDICATOR],
        ];
        let (found, table) = Table::require_one_of(&sheets, &layouts)?;
        let weeks = || weekly(table, layouts[found][1], layouts[found][2]);
        let (product, precedence, observations) = match found {
            0 => ("casedistribution_weekly", Precedence::Filler, weeks()?),
            1 => ("casedistribution", Precedence::Main, daily(table)?),
            2 => ("nationalcasedeath", Precedence::Filler, weeks()?),
            _ => ("eu_eea_weekly", Precedence::LastResort, weeks()?),
        };
        Ok(Reading { precedence, ..Reading::new(product, observations) })
    }
}

fn daily(table: Table) -> Result<Vec<Observation>> {
    let (date, deaths) = (table.column(DATE)?, table.column(DAILY_DEATHS)?);
    // A spreadsheet may have swapped day and month in dateRep, but not in their own columns.
    let [year, month, day] = ["year", "month", "day"].map(|name| table.optional_column(&[name]));
    let parts = year?.zip(month?).zip(day?);
    let order = match parts {
        Some(_) => DateOrder::DayFirst,
        None => DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?,
    };
    let date_of = |row: Row| {
        let Some(((year, month), day)) = parts else { return row.cell(date).date(order) };
        let number = |column| row.cell(column).as_integer();
        let built = || NaiveDate::from_ymd_opt(number(year)? as i32, number(month)?, number(day)?);
        let is_possible = |date: &NaiveDate| Week::YEARS.contains(&chrono::Datelike::year(date));
        built().filter(is_possible).ok_or_else(|| row.error("day, month and year make no date"))
    };
    let style = NumberStyle::infer(table.cells(deaths))?;
    let mut countries = Countries::of(table, GEO_ID)?;
    let mut reports = Reports::default();
    for row in table.records(date) {
        let row = row?;
        let cell = row.cell(deaths);
        if let Some(area) = countries.of_row(row)? {
            reports.add(cell, area, date_of(row)?, cell.number(style)?)?;
        }
    }
    reports
        .into_observations(&Habits { weekly_on: &[Weekday::Sun, Weekday::Mon], skips_days: false })
}

fn weekly(table: Table, code: Names, count: Names) -> Result<Vec<Observation>> {
    let (week, count) = (table.column(WEEK)?, table.column(count)?);
    let indicator = table.optional_column(INDICATOR)?;
    let style = NumberStyle::infer(table.cells(count))?;
    let mut countries = Countries::of(table, code)?;
    let mut is_deaths = remembering(|cell: Cell| Ok(cell.is("deaths")));
    let mut figures = ObservationSet::default();
    for row in table.records(week) {
        let row = row?;
        if !indicator.map_or(Ok(true), |column| is_deaths(row.cell(column)))? {
            continue;
        }
        let (week, count) = (row.cell(week), row.cell(count));
        let week = match year_and_week(week.text()) {
            Some((_, UNKNOWN_WEEK)) => continue,
            both => both
                .and_then(|(year, number)| Week::new(year, number))
                .ok_or_else(|| week.expected("an ISO week such as 2021-15"))?,
        };
        if let (Some(area), deaths) = (countries.of_row(row)?, count.number(style)?) {
            figures.add(count, covid_deaths(area, Period::Week(week), deaths))?;
        }
    }
    Ok(figures.into_vec())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::domain::Measure;
    use crate::sources::support::fixtures::{ByPeriod, assert_refused, blanks, listing, read_real};

    fn read(text: &str) -> Vec<String> {
        listing(&Ecdc.read(text.as_bytes()).unwrap())
            .iter()
            .map(|it| it.replace(" covid_deaths", ""))
            .collect()
    }

    #[test]
    fn days_come_from_their_own_columns_and_codes_become_iso() {
        let text = "dateRep,day,month,year,deaths,countriesAndTerritories,geoId\n\
                    4/3/2020,3,4,2020,-5,Namibia,NA\n4/3/2020,3,4,2020,2,Greece,EL\n\
                    4/3/2020,3,4,2020,,Spain,ES\n";
        assert_eq!(read(text), ["GR 2020-04-03 2", "NA 2020-04-03 -5"]);
    }

    #[test]
    fn a_blank_week_is_withdrawn() {
        let text = "year_week,deaths_weekly,geoId\n2020-51,70,DE\n2020-52,,DE\n";
        assert_eq!(blanks(&Ecdc, text), ["DE 2020-W52"]);
    }

    #[test]
    fn weekly_figures_in_the_daily_file_are_weeks() {
        let renamed = "dateRep,year_week,deaths_weekly,geoId\n21/12/2020,2020-51,70,DE\n";
        assert_eq!(read(renamed), ["DE 2020-W51 70"]);
        let unannounced = "dateRep,deaths,geoId\n21/12/2020,70,DE\n28/12/2020,80,DE\n";
        assert_eq!(read(unannounced), ["DE 2020-W51 70", "DE 2020-W52 80"]);
    }

    #[test]
    fn the_weekly_file_gives_only_countries_deaths_in_known_weeks() {
        let text = "country,country_code,indicator,weekly_count,year_week\n\
                    Namibia,NAM,deaths,3,2021-04\nNamibia,NAM,cases,30,2021-04\n\
                    Namibia,NAM,deaths,9,2021-99\nAfrica (total),NA,deaths,300,2021-04\n";
        assert_eq!(read(text), ["NA 2021-W04 3"]);
        assert_refused(&Ecdc, text.replace("2021-99", "2021-53"), "row 4, column E");
        assert_refused(&Ecdc, text.replace("weekly_count", "n"), "\"weekly count\"");
    }

    fn totals(reading: &Reading) -> (usize, f64) {
        let areas: BTreeSet<_> = reading.observations.iter().map(|it| &it.stratum.area).collect();
        (areas.len(), reading.observations.iter().filter_map(|it| it.value).sum())
    }

    #[test]
    fn the_real_files_give_their_check_values() {
        let deaths = |reading: &Reading, area, periods| {
            ByPeriod::of(reading, Measure::CovidDeaths, area).sum(periods)
        };
        let Some(daily) = read_real(&Ecdc, "ecdc/casedistribution_2020-12-14.csv.gz") else {
            return;
        };
        assert_eq!((daily.observations.len(), totals(&daily)), (61_900, (214, 1_612_833.0)));
        assert_eq!([deaths(&daily, "DE", ""), deaths(&daily, "ES", "")], [21_975, 47_624]);
        assert_eq!(deaths(&daily, "ES", "2020-05-25"), -1918);

        let weekly = read_real(&Ecdc, "ecdc/nationalcasedeath_2021-W15_excerpt.csv").unwrap();
        assert_eq!((totals(&weekly), deaths(&weekly, "US", "2021-W15")), ((10, 1_129_412.0), 4683));
        assert!(weekly.precedence < daily.precedence);

        let europe =
            read_real(&Ecdc, "ecdc/COVID_19_weekly_cases_and_deaths_2023-11-24.csv").unwrap();
        assert_eq!((totals(&europe).0, deaths(&europe, "AT", "")), (30, 22_601));
    }
}
