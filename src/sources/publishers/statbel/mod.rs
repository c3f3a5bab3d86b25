//! Statbel: Belgium's deaths by day, down to its arrondissements.

mod districts;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, bail};
use chrono::NaiveDate;
use scraper::{ElementRef, Html};
use url::Url;

use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum};
use crate::formats::{self, Cell, DateOrder, Names, NumberStyle, Table};
use crate::sources::poll::{ask_address, unless_gone};
use crate::sources::support::observations::{
    ObservationSet, OtherColumns, ensure_daily, remembering,
};
use crate::sources::support::words;
use crate::sources::{Absence, Download, Poll, Precedence, Publisher, Reading};

const DATE: Names = &["dt date", "date death", "dt dth", "date"];
const DEATHS: Names = &["ms num death", "ms num deaths", "cnt", "deaths"];
const DISTRICT: Names = &["cd arr", "cd dstr refnis", "cd district"];
const PROVINCE: Names = &["cd prov", "cd prov refnis"];
const REGION: Names = &["cd regio", "cd region", "cd rgn refnis"];
const SEX: Names = &["cd sex", "sex"];
const AGE: Names = &["cd agegroup", "cd age group", "age group"];
/// By their NIS codes.
const REGIONS: [(u32, &str); 3] = [(2000, "BE-VLG"), (3000, "BE-WAL"), (4000, "BE-BRU")];

/// The reader of Belgium's daily deaths.
pub struct Statbel;

impl Publisher for Statbel {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        let [weekly, yearly] = ["weekly", "yearly"].map(|slot| download(poll, slot));
        weekly.and(unless_gone(poll, "yearly", yearly))
    }

    fn check_answer(&self, bytes: &[u8]) -> Result<()> {
        let is_page = formats::not_a_data_file(bytes).is_some();
        // The mark of F5's defence against robots.
        if is_page && String::from_utf8_lossy(bytes).contains("TSPD") {
            bail!(
                "Statbel answered with a JavaScript challenge, which only a browser can pass. \
                 Download that address in a browser, and run `graunt import statbel FILE`"
            );
        }
        Ok(())
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let table = Table::require(&sheets, &[DATE, DEATHS])?;
        let is_broken_down = [DISTRICT, PROVINCE, REGION, SEX, AGE]
            .iter()
            .any(|it| table.header().find(it).is_some());
        let reading = if is_broken_down { by_district(table)? } else { national(table)? };
        ensure_daily(&reading.observations)?;
        Ok(reading)
    }

    fn version(&self) -> u32 {
        2
    }
}

/// From the file's usual address or, if it has moved, from where its landing page points.
fn download(poll: &mut dyn Poll, slot: &str) -> Result<()> {
    let mut tried = Vec::new();
    let usual = poll.at_address(slot, &mut |poll, url| {
        tried.push(url.clone());
        poll.download(Download::web(slot, url.clone()))
    });
    let Err(failure) = usual else { return Ok(()) };
    match ask_address(poll, &format!("{slot}_page"), linked_zip) {
        Ok(moved) if !tried.contains(&moved) => poll.download(Download::web(slot, moved)),
        Ok(_) => Err(failure),
        Err(error) => {
            tracing::debug!("statbel: the landing page is no help: {error:#}");
            Err(failure)
        }
    }
}

fn linked_zip(poll: &mut dyn Poll, landing_page: &Url) -> Result<Url> {
    let page = poll.get(landing_page)?;
    let html = Html::parse_document(&String::from_utf8_lossy(&page.body));
    let elements = html.root_element().descendants().filter_map(ElementRef::wrap);
    let mut links = elements.filter_map(|element| page.url.join(element.attr("href")?).ok());
    links
        .find(|link| link.path().to_lowercase().ends_with(".zip"))
        .context("it links to no zip file")
}

/// TF_DEATHS, or DEMO_DEATH_OPEN already summed by day, which keeps that file's heading.
fn national(table: Table) -> Result<Reading> {
    let (date, deaths) = (table.column(DATE)?, table.column(DEATHS)?);
    let order = DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?;
    let style = NumberStyle::infer(table.cells(deaths))?;
    let others = OtherColumns::of(table, [date, deaths]);
    let belgium = Stratum::total(Area::from_static("BE"));
    let mut figures = ObservationSet::default();
    for row in table.records(date) {
        let row = row?;
        let (day, cell) = (Period::Day(row.cell(date).date(order)?), row.cell(deaths));
        let value = cell.number(style)?;
        if others.is_total(row) {
            let figure = Observation::new(Measure::Deaths, belgium.clone(), day, value);
            figures.add(cell, figure).map_err(|repeat| others.blame(repeat))?;
        }
    }
    Ok(if table.header().cell(deaths).is("ms num death") {
        Reading::new("DEMO_DEATH_OPEN_by_day", figures.into_vec())
    } else {
        Reading { precedence: Precedence::Filler, ..Reading::new("TF_DEATHS", figures.into_vec()) }
    })
}

/// One row of DEMO_DEATH_OPEN, small enough to hold a million of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct DistrictRow {
    region: u8,
    sex: Sex,
    age: AgeBand,
    day: NaiveDate,
    district: u32,
}

/// DEMO_DEATH_OPEN, with districts added into regions. Each district's own total is kept too.
fn by_district(table: Table) -> Result<Reading> {
    let [date, deaths, region, sex, age] =
        [DATE, DEATHS, REGION, SEX, AGE].map(|it| table.column(it));
    let [date, deaths, region, sex, age] = [date?, deaths?, region?, sex?, age?];
    let (district, province) = (table.column(DISTRICT)?, table.optional_column(PROVINCE)?);
    let calendar =
        table.header().filled().filter(|it| it.is_any(&["nr year", "nr week"])).map(Cell::column);
    let others = OtherColumns::of(
        table,
        [date, deaths, region, sex, age, district].into_iter().chain(province).chain(calendar),
    );
    let order = DateOrder::infer(table.cells(date), Some(DateOrder::DayFirst))?;
    let style = NumberStyle::infer(table.cells(deaths))?;

    let mut day_of = remembering(|cell| cell.date(order));
    let mut age_of = remembering(|cell| {
        words::age_band(cell.text()).ok_or_else(|| cell.expected("an age group"))
    });
    let mut rows: Vec<(DistrictRow, u32, f64)> = Vec::new();
    for row in table.records(date) {
        let row = row?;
        let (age, sex) = (age_of(row.cell(age))?, sex_of(row.cell(sex))?);
        let (Some(region), Some(district)) =
            (region_of(row.cell(region))?, code_of(row.cell(district))?)
        else {
            continue;
        };
        if sex == Sex::All || age == AgeBand::ALL || !others.is_total(row) {
            continue;
        }
        // An absent row is a zero here, so a missing figure could not be told from one.
        let cell = row.cell(deaths);
        let value = cell
            .as_number(style)
            .filter(|it| *it >= 0.0)
            .ok_or_else(|| cell.expected("a number of deaths"))?;
        rows.push((
            DistrictRow { region, sex, age, day: day_of(row.cell(date))?, district },
            row.number() as u32,
            value,
        ));
    }
    rows.sort_unstable_by_key(|(key, number, _)| (*key, *number));
    if let Some(two) = rows.windows(2).find(|two| two[0].0 == two[1].0) {
        let repeat = format_args!(
            "rows {} and {} are for one district, sex, age group and day",
            two[0].1, two[1].1
        );
        return Err(others.blame(table.header().sheet().error(repeat)));
    }
    check_bands_are_apart(rows.iter().map(|row| row.0.age).collect())?;

    let regions = REGIONS.map(|(_, code)| Area::from_static(code));
    let in_one_region = rows.chunk_by(|a, b| DistrictRow { district: b.0.district, ..a.0 } == b.0);
    let sum = |districts: &[(DistrictRow, u32, f64)]| {
        let DistrictRow { region, sex, age, day, .. } = districts[0].0;
        let stratum = Stratum { area: regions[usize::from(region)].clone(), sex, age };
        Observation::new(
            Measure::Deaths,
            stratum,
            Period::Day(day),
            districts.iter().map(|it| it.2).sum::<f64>(),
        )
    };
    let mut reading = Reading::new("DEMO_DEATH_OPEN", in_one_region.map(sum).collect());
    reading.conventions.absence = Absence::NothingHappened;
    reading.conventions.area_sums = vec![(Area::from_static("BE"), regions.into())];
    let mut totals = BTreeMap::<u32, BTreeMap<NaiveDate, f64>>::new();
    for (DistrictRow { district, day, .. }, _, deaths) in rows {
        *totals.entry(district).or_default().entry(day).or_default() += deaths;
    }
    districts::add_to(&mut reading, totals);
    Ok(reading)
}

/// `None` in a row of totals.
fn code_of(cell: Cell) -> Result<Option<u32>> {
    match cell.as_integer() {
        None if !words::is_total(cell.text()) => Err(cell.expected("a NIS code")),
        code => Ok(code),
    }
}

/// An index into [`REGIONS`], or `None` for the whole country.
fn region_of(cell: Cell) -> Result<Option<u8>> {
    let Some(code) = code_of(cell)?.filter(|code| *code != 1000) else { return Ok(None) };
    let index = (0..).zip(REGIONS).find(|(_, region)| region.0 == code).map(|it| it.0);
    index.map(Some).ok_or_else(|| cell.expected("the region 02000, 03000 or 04000"))
}

fn sex_of(cell: Cell) -> Result<Sex> {
    match cell.as_integer() {
        Some(1) => Ok(Sex::Male),
        Some(2) => Ok(Sex::Female),
        _ => words::sex(cell.text()).ok_or_else(|| cell.expected("1 for male or 2 for female")),
    }
}

/// With absent rows read as zeros, a band that was split midway would seem to have no more deaths.
fn check_bands_are_apart(bands: BTreeSet<AgeBand>) -> Result<()> {
    for (lower, upper) in bands.iter().zip(bands.iter().skip(1)) {
        if lower.oldest().is_none_or(|oldest| oldest >= upper.youngest()) {
            bail!("in the column CD_AGEGROUP, the groups {lower} and {upper} overlap");
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::support::fixtures::{
        ByPeriod, FakePoll, assert_refused, blanks, listing, read_real, zipped_twice,
    };

    const FILE: &str = "CD_ARR;CD_PROV;CD_REGIO;CD_SEX;CD_AGEGROUP;DT_DATE;NR_YEAR;NR_WEEK;MS_NUM_DEATH\n\
                        11000;10000;02000;1;85+;2/1/2021;2021;2020-W53;3\n\
                        21000;04000;04000;2;0-24;1/1/2021;2021;2020-W53;1\n\
                        12000;10000;02000;1;85+;2/1/2021;2021;2020-W53;4\n";
    const FIGURES: [&str; 2] =
        ["BE-BRU female aged 0-24 2021-01-01 1", "BE-VLG male aged 85+ 2021-01-02 7"];

    fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
        let mut reading = Statbel.read(bytes.as_ref()).unwrap();
        reading.observations.retain(|it| it.stratum.area.is_known());
        listing(&reading)
    }

    #[test]
    fn each_district_keeps_its_total_under_its_nuts_code() {
        let more = "12000;10000;02000;2;0-24;2/1/2021;2021;2020-W53;1\n\
                    54000;50000;03000;2;0-24;2/1/2021;2021;2020-W53;1\n";
        let reading = Statbel.read(format!("{FILE}{more}").as_bytes()).unwrap();
        let mut totals = listing(&reading);
        totals.retain(|it| !it.starts_with("BE-"));
        assert_eq!(totals, ["BE100 2021-01-01 1", "BE211 2021-01-02 3", "BE212 2021-01-02 5"]);
        assert!(reading.warnings[0].contains("54000"));
    }

    #[test]
    fn districts_add_into_regions_however_the_file_is_saved() {
        assert_eq!(read(FILE), FIGURES);
        assert_eq!(read(zipped_twice(FILE.replace(';', "|").as_bytes())), FIGURES);
        assert_eq!(read(FILE.replace(";0", ";").replace(";-24", ";0-24").to_lowercase()), FIGURES);
    }

    #[test]
    fn a_blank_day_is_withdrawn() {
        assert_eq!(
            blanks(&Statbel, "DATE_DEATH|CNT\n2021-01-04|300\n2021-01-05|\n"),
            ["BE 2021-01-05"]
        );
    }

    #[test]
    fn totals_among_the_parts_are_not_added() {
        let totals = "Total;Total;02000;1;85+;2/1/2021;2021;2020-W53;7\n11000;10000;02000;T;85+;2/1/2021;2021;2020-W53;3\n";
        assert_eq!(read(format!("{FILE}{totals}")), FIGURES);
    }

    #[test]
    fn a_band_may_be_split_throughout_but_not_midway() {
        assert_eq!(read(FILE.replace("85+", "85-94"))[1], "BE-VLG male aged 85-94 2021-01-02 7");
        assert_refused(&Statbel, FILE.replacen("85+", "85-94", 1), "CD_AGEGROUP");
    }

    #[test]
    fn what_is_not_plain_is_refused_by_name() {
        assert_refused(&Statbel, FILE.replace("CD_REGIO", "CD_X"), "\"cd regio\"");
        assert_refused(&Statbel, FILE.replace("12000", "11000"), "rows 2 and 4");
        assert_refused(
            &Statbel,
            FILE.replace("12000", "11000").replace("CD_PROV", "CD_PLACE"),
            "CD_PLACE",
        );
        assert_refused(&Statbel, FILE.replace(";4\n", ";\n"), "row 4, column I");
        assert_refused(&Statbel, &FILE[..FILE.len() - 12], "cut off");
        assert_refused(
            &Statbel,
            "DATE_DEATH|CNT\n03-01-2021|2300\n10-01-2021|2400\n",
            "a week apart",
        );
    }

    #[test]
    fn a_file_that_has_moved_is_found_on_its_landing_page() {
        let page = r#"<a href="/x.xlsx">XLSX</a> <a href="/files/DEMO_DEATH_NEW.zip">TXT</a>"#;
        let mut poll = FakePoll::to("statbel").serving("number-deaths-day-sex-district-age", page);
        poll.broken = vec!["weekly"];
        assert!(Statbel.collect(&mut poll).is_err());
        assert_eq!(poll.slots(), ["weekly", "weekly", "yearly"]);
        let moved = "https://statbel.fgov.be/files/DEMO_DEATH_NEW.zip".parse().unwrap();
        assert_eq!(poll.downloads[1], Download::web("weekly", moved));
    }

    #[test]
    fn the_real_weekly_file_gives_its_check_values() {
        let Some(reading) = read_real(&Statbel, "statbel/DEMO_DEATH_OPEN_2021-02-19.zip") else {
            return;
        };
        let mut days = std::collections::BTreeMap::new();
        for it in reading.observations.iter().filter(|it| it.stratum.area.is_known()) {
            *days.entry(it.period).or_insert(0.0) += it.value.unwrap();
        }
        let days = ByPeriod(days.iter().map(|(day, deaths)| (day.to_string(), *deaths)).collect());
        assert_eq!((days.0.len(), days.last_period()), (4421, "2021-02-07"));
        assert_eq!([days.sum(""), days.sum("2019")], [1_324_711, 108_745]);
        assert_eq!((6..=12).map(|day| days.sum(&format!("2020-04-{day:02}"))).sum::<i64>(), 4308);
    }

    #[test]
    fn the_real_national_files_give_their_check_values() {
        for (file, days, sum, precedence) in [
            ("TF_DEATHS_1992-2023.txt", 11_688, 3_422_556, Precedence::Filler),
            ("TF_DEATHS_2008-2018.xlsx", 4018, 1_180_327, Precedence::Filler),
            ("derived/belgium_daily_deaths_1992_2025.csv", 12_419, 3_647_434, Precedence::Filler),
            ("derived/sterfte_per_dag_2022-10-06.csv", 5009, 1_505_725, Precedence::Main),
        ] {
            let Some(reading) = read_real(&Statbel, &format!("statbel/{file}")) else { return };
            let series = ByPeriod::deaths(&reading, "BE");
            assert_eq!(
                (series.0.len(), series.sum(""), reading.precedence),
                (days, sum, precedence)
            );
        }
    }
}
