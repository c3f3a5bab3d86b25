//! The Human Mortality Database's Short-term Mortality Fluctuations: weekly deaths and exposures.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, bail, ensure};
use chrono::NaiveDate;
use scraper::{ElementRef, Html};

use crate::domain::{AgeBand, Area, Measure, Observation, Period, Sex, Stratum, Week};
use crate::fetch::printable;
use crate::formats::{self, Cell, Names, NumberStyle, Row, Table};
use crate::sources::poll::download_named;
use crate::sources::support::observations::{self, UNKNOWN_WEEK, remembering};
use crate::sources::support::words;
use crate::sources::table::some_of;
use crate::sources::{Poll, Publisher, Reading, Skipped, WebPage};

const COUNTRY: Names = &["country code", "country"];
const YEAR: Names = &["year"];
const WEEK: Names = &["week"];
const SEX: Names = &["sex"];
const TOKEN: &str = "__RequestVerificationToken";
/// Rates are yearly, and the divisor stays the same in years of 53 weeks.
const WEEKS_IN_A_RATE: f64 = 52.0;
/// Enough rows to show the decimal mark: every one has rates.
const SAMPLE_ROWS: usize = 200;
/// So many unreadable rows, one week of one country, are always forgiven. More are forgiven up to a
/// tenth of the file, beyond which it is in another layout.
const FEW_STRAYS: usize = 3;
const CANADA: &str = "CA";

/// The reader of the Human Mortality Database's weekly deaths.
pub struct Hmd;

impl Publisher for Hmd {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        match (poll.secret("HMD_EMAIL")?, poll.secret("HMD_PASSWORD")?) {
            (Some(email), Some(password)) => poll.at_address("login", &mut |poll, login| log_in(poll, login, &email, &password))?,
            (None, None) => bail!(Skipped(
                "needs a free account from https://www.mortality.org; then set GRAUNT_HMD_EMAIL and GRAUNT_HMD_PASSWORD".into()
            )),
            _ => bail!("only one of GRAUNT_HMD_EMAIL and GRAUNT_HMD_PASSWORD is set"),
        }
        download_named(poll, "pooled")
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        let sheets = formats::sheets(bytes)?;
        let required = [COUNTRY, YEAR, WEEK, SEX];
        Table::require(&sheets, &required)?;
        let mut reading = Reading::new("stmf", Vec::new());
        for table in sheets.iter().filter_map(|sheet| Table::find(sheet, &required)) {
            read_table(table, &mut reading)?;
        }
        Ok(reading)
    }

    fn version(&self) -> u32 {
        2
    }
}

fn log_in(poll: &mut dyn Poll, login: &url::Url, email: &str, password: &str) -> Result<()> {
    let token = form_field(&poll.get(login)?, TOKEN)
        .with_context(|| format!("{} does not show the login form", printable(login)))?;
    let answer =
        poll.post_form(login, &[("Email", email), ("Password", password), (TOKEN, &token)])?;
    ensure!(
        form_field(&answer, "Password").is_none(),
        "the login was refused: check GRAUNT_HMD_EMAIL and GRAUNT_HMD_PASSWORD"
    );
    Ok(())
}

/// The value of the input of that name, if the page has one.
fn form_field(page: &WebPage, name: &str) -> Option<String> {
    let html = Html::parse_document(&String::from_utf8_lossy(&page.body));
    let mut elements = html.root_element().descendants().filter_map(ElementRef::wrap);
    let input =
        elements.find(|it| it.value().name() == "input" && it.attr("name") == Some(name))?;
    Some(input.attr("value").unwrap_or_default().to_owned())
}

struct BandColumns {
    age: AgeBand,
    deaths: usize,
    rate: Option<usize>,
}

/// The week with most deaths, which gives a year's exposure to most digits.
struct Exposure {
    deaths: f64,
    people: f64,
    is_projected: bool,
}

/// One country, sex and week.
struct CountryWeek<'a> {
    row: Row<'a>,
    area: Area,
    sex: Sex,
    year: i32,
    number: u32,
    /// Deaths and rate, for each band.
    figures: Vec<(Option<f64>, Option<f64>)>,
}

/// Every row but those of the unknown week, or why it cannot be read.
fn records<'a>(
    table: Table<'a>,
    bands: &[BandColumns],
    style: NumberStyle,
) -> Result<Vec<Result<CountryWeek<'a>>>> {
    let [country, year, week, sex] = [COUNTRY, YEAR, WEEK, SEX].map(|names| table.column(names));
    let [country, year, week, sex] = [country?, year?, week?, sex?];
    let mut area_of = remembering(area);
    let mut sex_of =
        remembering(|cell| words::sex(cell.text()).ok_or_else(|| cell.expected("m, f or b")));
    let figure = |cell: Cell| match cell.number(style)? {
        Some(value) if value < 0.0 => Err(cell.expected("zero or more")),
        value => Ok(value),
    };
    let mut record = |row: Row<'a>| {
        let of_band = |band: &BandColumns| {
            let rate = band.rate.map(|column| figure(row.cell(column))).transpose()?;
            Ok((figure(row.cell(band.deaths))?, rate.flatten()))
        };
        Ok(CountryWeek {
            row,
            area: area_of(row.cell(country))?,
            sex: sex_of(row.cell(sex))?,
            year: observations::year(row.cell(year))?,
            number: row.cell(week).as_integer().ok_or_else(|| row.cell(week).expected("a week"))?,
            figures: bands.iter().map(of_band).collect::<Result<_>>()?,
        })
    };
    let is_undated = |row: &Row| {
        let week = row.cell(week);
        week.as_integer() == Some(UNKNOWN_WEEK) || week.text().eq_ignore_ascii_case("unk")
    };
    let dated = table.records(year).filter(|row| !row.as_ref().is_ok_and(is_undated));
    Ok(dated.map(|row| record(row?)).collect())
}

/// Whether Canada's weeks have become ISO weeks. HMD passes on its MMWR weeks as they are, and a
/// change would show in which years have a week 53.
fn canada_has_iso_weeks(records: &[Result<CountryWeek>]) -> bool {
    let canadian = records.iter().flatten().filter(|record| record.area.code() == CANADA);
    let fits = |calendar: fn(i32, u32) -> Option<Week>| {
        canadian.clone().filter(|record| calendar(record.year, record.number).is_some()).count()
    };
    fits(Week::new) > fits(Week::from_mmwr)
}

fn read_table(table: Table, reading: &mut Reading) -> Result<()> {
    let Reading { observations, warnings, .. } = reading;
    let forecast = table.optional_column(&["forecast"])?;
    let (bands, style) = bands(table)?;
    let records = records(table, &bands, style)?;
    let (rows, is_all_iso) = (records.len(), canada_has_iso_weeks(&records));
    let mut seen = HashMap::new();
    let mut with_week = |record: &CountryWeek| {
        let CountryWeek { row, area, sex, year, number, .. } = record;
        let is_mmwr = area.code() == CANADA && !is_all_iso;
        let week = if is_mmwr { Week::from_mmwr } else { Week::new }(*year, *number)
            .ok_or_else(|| row.error(format_args!("{area} has no week {number} in {year}")))?;
        match *seen.entry((area.clone(), *sex, week)).or_insert(row.number()) {
            first if first == row.number() => Ok(week),
            first => {
                Err(row
                    .error(format_args!("it is for the same country, sex and week as row {first}")))
            }
        }
    };
    let mut strays = Vec::new();
    let mut exposures: BTreeMap<(Stratum, i32), Exposure> = BTreeMap::new();
    for record in records {
        let (week, CountryWeek { row, area, sex, year, figures, .. }) =
            match record.and_then(|record| Ok((with_week(&record)?, record))) {
                Ok(dated) => dated,
                Err(stray) => {
                    strays.push(format!("{stray:#}"));
                    continue;
                }
            };
        let is_projected = forecast.is_some_and(|column| row.cell(column).as_integer() == Some(1));
        for (band, (deaths, rate)) in bands.iter().zip(figures) {
            let stratum = Stratum { area: area.clone(), sex, age: band.age };
            let period = Period::Week(week);
            observations.push(Observation::new(Measure::Deaths, stratum.clone(), period, deaths));
            if let Some((deaths, rate)) = deaths.zip(rate).filter(|it| it.0 > 0.0 && it.1 > 0.0) {
                let new = || Exposure {
                    deaths,
                    people: (deaths * WEEKS_IN_A_RATE / rate).round(),
                    is_projected,
                };
                let best = exposures.entry((stratum, year)).or_insert_with(new);
                if (deaths, new().people) > (best.deaths, best.people) {
                    *best = new();
                }
            }
        }
    }
    if !strays.is_empty() {
        let (count, examples) = (strays.len(), some_of(&strays, FEW_STRAYS));
        let are_few = count < rows && count <= FEW_STRAYS.max(rows / 10);
        ensure!(are_few, "{count} of {rows} rows cannot be read: {examples}");
        warnings.push(format!("left out {count} of {rows} rows: {examples}"));
    }
    for ((stratum, year), exposure) in exposures {
        let midyear =
            NaiveDate::from_ymd_opt(year, 7, 1).map(Period::Day).context("no such year")?;
        let population = Observation::new(Measure::Population, stratum, midyear, exposure.people);
        observations.push(Observation { provisional: exposure.is_projected, ..population });
    }
    Ok(())
}

/// The pooled file heads deaths `D0_14` and rates `R0_14`. A country's file heads both `0-14`.
fn bands(table: Table) -> Result<(Vec<BandColumns>, NumberStyle)> {
    let mut columns: BTreeMap<AgeBand, Vec<Cell>> = BTreeMap::new();
    for heading in table.header().filled() {
        let label = heading.folded();
        if let Some(age) = words::age_band(label.strip_prefix(['d', 'r']).unwrap_or(&label)) {
            columns.entry(age).or_default().push(heading);
        }
    }
    let sample = |heading: Cell| table.cells(heading.column()).take(SAMPLE_ROWS);
    let style = NumberStyle::infer(columns.values().flatten().copied().flat_map(sample))?;
    let size = |heading: Cell| {
        table
            .cells(heading.column())
            .filter_map(|it| it.as_number(style))
            .take(SAMPLE_ROWS)
            .sum::<f64>()
    };
    let mut bands = Vec::new();
    for (age, headings) in columns {
        let is_rate = |heading: Cell| heading.text().starts_with(['R', 'r']);
        let is_deaths = |heading: Cell| heading.text().starts_with(['D', 'd']);
        let (deaths, rate) = match headings[..] {
            [only] if is_deaths(only) => (only, None),
            [one, other] if is_deaths(one) && is_rate(other) => (one, Some(other)),
            [one, other] if is_rate(one) && is_deaths(other) => (other, Some(one)),
            // Two columns of one name are deaths and rates, which are told apart by their size.
            [one, other] if one.is(other.text()) && !is_deaths(one) && !is_rate(one) => {
                if size(one) >= size(other) { (one, Some(other)) } else { (other, Some(one)) }
            }
            _ => {
                return Err(headings[0].error(format_args!(
                    "expected one column of deaths and one of rates to go with {}",
                    headings[0]
                )));
            }
        };
        bands.push(BandColumns { age, deaths: deaths.column(), rate: rate.map(Cell::column) });
    }
    let ages: Vec<AgeBand> =
        bands.iter().map(|band| band.age).filter(|age| *age != AgeBand::ALL).collect();
    if AgeBand::ALL.tiled_by(&ages).is_none() || ages.len() == bands.len() {
        let found = table.headings();
        return Err(table.header().error(format_args!(
            "expected deaths for every age, from D0_14 to D85p, and DTotal, found {found}"
        )));
    }
    Ok((bands, style))
}

/// Codes are ISO's three letters, some with a suffix for the population or the version. Any other
/// may be a part of a country, so it is kept as it is.
fn area(cell: Cell) -> Result<Area> {
    let code = cell.text().to_uppercase();
    let whole = code.trim_end_matches(|it: char| it.is_ascii_digit());
    let whole =
        ["TNP", "_NP"].iter().find_map(|suffix| whole.strip_suffix(suffix)).unwrap_or(whole);
    let area = match whole {
        "GBRTENW" => Some(Area::from_static("GB-EAW")),
        "GBR_SCO" => Some(Area::from_static("GB-SCT")),
        "GBR_NIR" => Some(Area::from_static("GB-NIR")),
        _ if code.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_') => {
            Area::from_alpha3(whole).or(code.parse().ok())
        }
        _ => None,
    };
    area.ok_or_else(|| cell.expected("a country's code"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sources::support::fixtures::{
        ByPeriod, FakePoll, assert_refused, blanks, listing, read_real,
    };

    const POOLED: &str = "#A preamble, 2021\n#of two lines\n\
                          CountryCode,Year,Week,Sex,D0_64,D65p,DTotal,R0_64,R65p,RTotal,Split,Forecast\n\
                          GBRTENW,2020,53,b,1.5,20,25,0.0078,0.52,.,0,1\n\
                          GBRTENW,2020,99,b,1,1,2,0.0052,0.026,.,0,1\n";
    const FIGURES: [&str; 5] = [
        "GB-EAW 2020-W53 25",
        "GB-EAW aged 0-64 2020-07-01 10000 population p",
        "GB-EAW aged 0-64 2020-W53 1.5",
        "GB-EAW aged 65+ 2020-07-01 2000 population p",
        "GB-EAW aged 65+ 2020-W53 20",
    ];

    #[test]
    fn both_layouts_give_deaths_the_publishers_total_and_exposures() {
        let per_country =
            POOLED.replace("D0_64,D65p,DTotal,R0_64,R65p,RTotal", "0-64,65+,Total,0-64,65+,Total");
        let reverse = |line: &str| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n";
        for text in [POOLED.into(), per_country.lines().map(reverse).collect(), per_country] {
            assert_eq!(listing(&Hmd.read(text.as_bytes()).unwrap()), FIGURES);
        }
    }

    #[test]
    fn a_blank_band_is_withdrawn() {
        assert_eq!(blanks(&Hmd, POOLED.replace(",1.5,", ",.,")), ["GB-EAW aged 0-64 2020-W53"]);
    }

    #[test]
    fn what_is_not_plain_is_refused() {
        assert_refused(&Hmd, POOLED.replace("D65p", "Dold"), "\"R65p\"");
        assert_refused(&Hmd, POOLED.replace("GBRTENW", "BEL."), "a country's code");
        assert_refused(&Hmd, POOLED.replace("65p", "70p"), "for every age");
        assert_refused(&Hmd, POOLED.replace("2020,53", "2021,53"), "row 4: GB-EAW has no week 53");
    }

    #[test]
    fn a_stray_row_costs_only_itself() {
        for (stray, cause) in [
            ("BEL,2014,53,b,1,1,2,1,1,.,0,1", "BE has no week 53 in 2014"),
            ("GBRTENW,2020,53,b,1,1,2,1,1,.,0,1", "as row 4"),
            ("BEL,2014,1,x,1,1,2,1,1,.,0,1", "m, f or b"),
            ("BEL,2014,1,b,1,many,2,1,1,.,0,1", "\"many\""),
            ("BEL,2014,1,b,1,-1,2,1,1,.,0,1", "zero or more"),
        ] {
            let reading = Hmd.read(format!("{POOLED}{stray}\n").as_bytes()).unwrap();
            assert_eq!(listing(&reading), FIGURES);
            assert!(reading.warnings[0].contains(cause), "{:?}", reading.warnings);
        }
    }

    #[test]
    fn canada_counts_mmwr_weeks_unless_its_file_shows_otherwise() {
        let totals = |weeks: &[&str]| {
            let row = |(place, week)| format!("CAN,{week},b,0,0,{place},.,.,.,0,0\n");
            let rows: String = weeks.iter().enumerate().map(row).collect();
            let reading = Hmd.read(format!("{POOLED}{rows}").as_bytes()).unwrap();
            assert_eq!(reading.warnings, [""; 0]);
            ByPeriod::deaths(&reading, "CA").0.into_keys().collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            totals(&["2014,52", "2014,53", "2015,1", "2015,52", "2016,1", "2025,53"]),
            "2014-W52 2015-W01 2015-W02 2015-W53 2016-W01 2026-W01"
        );
        assert_eq!(totals(&["2015,1", "2015,53"]), "2015-W01 2015-W53");
    }

    #[test]
    fn without_an_account_it_is_skipped_and_nothing_is_asked() {
        let mut poll = FakePoll::to("hmd");
        let Skipped(line) = Hmd.collect(&mut poll).unwrap_err().downcast().unwrap();
        assert!(line.contains("GRAUNT_HMD_EMAIL") && poll.asked.is_empty());
    }

    #[test]
    fn the_real_files_give_their_check_values() {
        for (file, rows, belgium, spain) in [
            ("2020-09-21_six_countries", 15_252, 4281, 293_924.0),
            ("2020-09-30", 88_296, 4281, 293_966.0),
            ("2020-12-14", 99_420, 4283, 294_110.0),
        ] {
            let Some(reading) = read_real(&Hmd, &format!("hmd/stmf_{file}.derived.csv.gz")) else {
                return;
            };
            let deaths = reading.observations.iter().filter(|it| it.measure == Measure::Deaths);
            assert!(deaths.clone().all(|it| it.stratum.area.is_known()));
            assert_eq!(deaths.count(), rows * 6);
            let sum = |area, weeks: std::ops::Range<&str>| {
                let ByPeriod(series) = ByPeriod::deaths(&reading, area);
                series
                    .iter()
                    .filter(|it| weeks.contains(&it.0.as_str()))
                    .map(|it| it.1)
                    .sum::<f64>()
                    .round()
            };
            assert_eq!(sum("BE", "2020-W15".."2020-W16"), f64::from(belgium));
            assert_eq!(
                [sum("ES", "2020-W01".."2020-W31"), sum("NL", "2019".."2020")],
                [spain, 151_543.0]
            );
            let oldest =
                |measure, period| ByPeriod::of(&reading, measure, "BE female aged 85+").0[period];
            let rate = oldest(Measure::Deaths, "2020-W15") * 52.0
                / oldest(Measure::Population, "2020-07-01");
            // Exposures are rounded to whole people, of whom there are over 200,000.
            assert!((rate - 0.313_304_09).abs() < 1e-6, "{rate}");
        }
        let reading = read_real(&Hmd, "hmd/AUSstmfout_2024.csv").unwrap();
        let australia = ByPeriod::deaths(&reading, "AU");
        assert_eq!(
            ["2015-W53", "2020-W53", "2022"].map(|it| australia.sum(it)),
            [2832, 2992, 190_935]
        );
    }
}
