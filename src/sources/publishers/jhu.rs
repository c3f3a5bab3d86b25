//! Johns Hopkins University's closed archive of cumulative COVID-19 deaths.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use crate::domain::{Area, Period, Week};
use crate::formats::{self, DateOrder, Names, NumberStyle, Row, Table, fold, tidy};
use crate::sources::poll::download_named;
use crate::sources::support::covid_reports::covid_deaths;
use crate::sources::support::spacing::turns_weekly;
use crate::sources::{Poll, Publisher, Reading};

const PROVINCE: Names = &["province/state", "province state", "province"];
const COUNTRY: Names = &["country/region", "country region", "country"];
/// The archive opens here, with the deaths of the few days before.
const FIRST_DAY: Option<NaiveDate> = NaiveDate::from_ymd_opt(2020, 1, 22);

/// Folded names that differ from ours.
const NAMES: [(&str, &str); 22] = [
    ("bonaire, sint eustatius and saba", "BQ"),
    ("burma", "MM"),
    ("channel islands", "Channel Islands"),
    ("congo (brazzaville)", "CG"),
    ("congo (kinshasa)", "CD"),
    ("cote d'ivoire", "CI"),
    ("curacao", "CW"),
    ("falkland islands (malvinas)", "FK"),
    ("holy see", "VA"),
    ("korea, north", "KP"),
    ("korea, south", "KR"),
    ("macau", "MO"),
    ("mainland china", "CN"),
    ("pitcairn islands", "PN"),
    ("reunion", "RE"),
    ("saint barthelemy", "BL"),
    ("saint helena, ascension and tristan da cunha", "SH"),
    ("st martin", "MF"),
    ("turkey", "TR"),
    ("uk", "GB"),
    ("us", "US"),
    ("west bank and gaza", "PS"),
];
const NOT_PLACES: [&str; 5] = [
    "diamond princess",
    "ms zaandam",
    "cruise ship",
    "summer olympics 2020",
    "winter olympics 2022",
];

/// The reader of Johns Hopkins University's archive of COVID-19 deaths.
pub struct Jhu;

impl Publisher for Jhu {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        download_named(poll, "deaths")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[PROVINCE, COUNTRY])?;
        let days = days(table)?;
        let places = places(table, days[0].1)?;
        let cells =
            places.values().flatten().flat_map(|row| days.iter().map(|day| row.cell(day.1)));
        let style = NumberStyle::infer(cells)?;
        let mut observations = Vec::new();
        for (area, rows) in places {
            let mut add =
                |day, total| observations.push(covid_deaths(area.clone(), Period::Day(day), total));
            if let Some(first) = FIRST_DAY.filter(|first| *first == days[0].0) {
                // Counting from zero on the Sunday before makes the first week a whole one.
                let before = (Week::containing(first) - 1).sunday().iter_days();
                before.take_while(|day| *day < first).for_each(|day| add(day, Some(0.0)));
            }
            for &(day, column) in &days {
                let parts = rows.iter().map(|row| row.cell(column).number(style));
                add(day, parts.sum::<Result<Option<f64>>>()?);
            }
        }
        let mut reading = Reading::new("deaths_global", observations);
        reading.conventions.cumulative = true;
        Ok(reading)
    }
}

/// Each day with its column, in order of time. Never none.
fn days(table: Table) -> Result<Vec<(NaiveDate, usize)>> {
    let header = table.header();
    let dated = header.filled().filter(|cell| cell.text().contains(|it: char| it.is_ascii_digit()));
    let dated = dated.filter(|cell| !cell.is_any(&["iso2", "iso3", "code3"]));
    let order = DateOrder::infer(dated.clone(), Some(DateOrder::MonthFirst))?;
    let mut days =
        dated.map(|cell| Ok((cell.date(order)?, cell.column()))).collect::<Result<Vec<_>>>()?;
    ensure!(!days.is_empty(), header.error("expected a column for each day"));
    days.sort_unstable();
    let dates: Vec<NaiveDate> = days.iter().map(|day| day.0).collect();
    // A spreadsheet that swaps day and month wherever it can leaves dates that are all valid.
    if let Some(two) = days.windows(2).find(|two| two[0].0.succ_opt() != Some(two[1].0)) {
        let why = if turns_weekly(&dates).is_some() {
            "The columns are a week apart"
        } else {
            "Has a spreadsheet altered the dates?"
        };
        let (before, cell) = (two[0].0, header.cell(two[1].1));
        return Err(
            cell.error(format_args!("expected the day after {before}, found {cell}. {why}"))
        );
    }
    Ok(days)
}

/// The rows that make up each area. A country's own row stands, and a territory with an ISO code
/// is an area of its own. Provinces are added up only where the country has no row.
fn places(table: Table<'_>, first_day: usize) -> Result<BTreeMap<Area, Vec<Row<'_>>>> {
    let (province, country) = (table.column(PROVINCE)?, table.column(COUNTRY)?);
    let mut own_rows = BTreeMap::new();
    let mut provinces: BTreeMap<Area, Vec<Row>> = BTreeMap::new();
    let mut seen = BTreeSet::new();
    for row in table.rows() {
        let (province, country) = (row.cell(province), row.cell(country));
        let has_figures = row.filled().filter(|it| it.as_integer().is_some()).nth(1).is_some()
            || row.cell(first_day).as_integer().is_some();
        let is_total = [province, country].iter().any(|it| it.is_any(&["total", "world"]));
        if !has_figures
            || country.is_any(COUNTRY)
            || NOT_PLACES.contains(&country.folded().as_str())
        {
            continue;
        }
        if is_total && known(country.text()).is_none() {
            continue;
        }
        ensure!(
            row.width() <= table.header().width(),
            row.error("there are more cells than the header has")
        );
        ensure!(
            seen.insert((country.folded(), province.folded())),
            country.error(format_args!("a second row for {country}"))
        );
        let whole = known(country.text()).or(tidy(country.text()).parse().ok());
        let whole = whole.ok_or_else(|| country.expected("a country"))?;
        // The state of Georgia is not the country.
        let territory = known(province.text()).filter(|it| whole.code() != "US" && *it != whole);
        if territory.is_some() || province.is_empty() || is_total {
            own_rows.insert(territory.unwrap_or(whole), vec![row]);
        } else {
            provinces.entry(whole).or_default().push(row);
        }
    }
    provinces.extend(own_rows);
    Ok(provinces)
}

fn known(name: &str) -> Option<Area> {
    let folded = fold(name);
    let listed = NAMES.iter().find(|(name, _)| *name == folded).map(|it| Area::from_static(it.1));
    listed.or_else(|| Area::from_name(&folded)).filter(Area::is_country)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Measure;
    use crate::sources::support::fixtures::{ByPeriod, assert_refused, blanks, listing, read_real};

    const FILE: &str = "Province/State,Country/Region,Lat,Long,5/24/20,5/25/20\n\
                        ,Spain,40.0,-4.0,30,25\n,France,46.2,2.2,10,11\nReunion,France,-21.1,55.2,1,2\n\
                        Quebec,Canada,52.9,-73.5,5,6\nOntario,Canada,51.2,-85.3,7,\n\
                        ,\"Korea, South\",36.0,128.0,3,3\n,MS Zaandam,0,0,2,2\n";

    #[test]
    fn provinces_are_added_and_territories_kept_apart() {
        let reading = Jhu.read(FILE.as_bytes()).unwrap();
        let figures =
            listing(&reading).join("; ").replace(" covid_deaths", "").replace("2020-05-", "");
        assert_eq!(
            figures,
            "CA 24 12; ES 24 30; ES 25 25; FR 24 10; FR 25 11; KR 24 3; KR 25 3; RE 24 1; RE 25 2"
        );
        assert!(reading.conventions.cumulative);
    }

    #[test]
    fn a_countrys_own_row_is_not_added_to_its_provinces() {
        let reading = Jhu.read(format!("{FILE},Canada,0,0,13,14\n").as_bytes()).unwrap();
        assert_eq!(ByPeriod::of(&reading, Measure::CovidDeaths, "CA").sum("2020-05-24"), 13);
    }

    #[test]
    fn a_blank_province_withdraws_its_countrys_day() {
        assert_eq!(blanks(&Jhu, FILE), ["CA 2020-05-25"]);
    }

    #[test]
    fn altered_dates_and_repeated_rows_are_refused() {
        assert_refused(&Jhu, FILE.replace("5/25/20", "25/5/20"), "different orders");
        assert_refused(&Jhu, FILE.replace("5/25/20", "2020-12-05"), "altered the dates");
        assert_refused(&Jhu, FILE.replace("5/25/20", "5/31/20"), "a week apart");
        assert_refused(
            &Jhu,
            format!("{FILE}Quebec,Canada,0,0,5,6\n"),
            "row 9, column B: a second row",
        );
    }

    #[test]
    fn the_real_files_give_their_check_values() {
        // The publisher's sums less the 15 deaths on two cruise ships.
        for (last, world, france) in
            [("2020-06-13", 429_736 - 15, 29_339), ("2023-03-09", 6_881_802 - 15, 161_512)]
        {
            let Some(reading) =
                read_real(&Jhu, &format!("jhu/time_series_covid19_deaths_global_{last}.csv"))
            else {
                return;
            };
            let on_last_day =
                reading.observations.iter().filter(|it| Ok(it.period) == last.parse());
            let uncoded =
                on_last_day.clone().map(|it| &it.stratum.area).filter(|it| !it.is_known());
            assert_eq!(uncoded.map(Area::code).collect::<Vec<_>>(), ["Channel Islands"]);
            assert_eq!(on_last_day.filter_map(|it| it.value).sum::<f64>(), f64::from(world));
            let total = |area, day| ByPeriod::of(&reading, Measure::CovidDeaths, area).sum(day);
            assert_eq!([total("FR", last), total("ES", "2020-05-25")], [france, 26_834]);
        }
    }
}
