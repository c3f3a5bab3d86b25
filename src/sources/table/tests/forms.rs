//! A clean table, put through the forms in which people save one. It gives the same figures, or a
//! message that names the cause, and all the advice in those messages works.

use chrono::{Datelike, NaiveDate, TimeDelta, Utc};
use chrono_tz::Tz;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const WEEKS: usize = 24;

/// A table on its way to a file, with a word for each thing done to it that may mislead.
#[derive(Debug, Clone)]
struct Draft {
    above: Vec<Vec<String>>,
    header: Vec<String>,
    /// Each opens with its date, deaths, population and temperature.
    rows: Vec<Vec<String>>,
    causes: Vec<&'static str>,
}

fn cells(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|it| it.to_string()).collect()
}

impl Draft {
    /// Weeks by their Mondays or, in a daily table, every day.
    fn clean(first: Week, is_daily: bool, deaths: &[u32]) -> Self {
        let days = first.monday().iter_days().step_by(if is_daily { 1 } else { 7 });
        let rows = days.zip(deaths).take(if is_daily { WEEKS * 7 } else { WEEKS });
        let row = |(day, deaths): (NaiveDate, &u32)| {
            let season = (f64::from(day.ordinal()) / 365.0 * std::f64::consts::TAU).cos();
            let degrees = (11.0 - 8.0 * season).round() + f64::from(deaths % 3);
            let people = if is_daily { "3500000" } else { "500000" };
            cells(&[&day.to_string(), &deaths.to_string(), people, &degrees.to_string()])
        };
        let header = cells(&["date", "deaths", "population", "temperature"]);
        Self { above: Vec::new(), header, rows: rows.map(row).collect(), causes: Vec::new() }
    }

    fn add_column(&mut self, heading: &str, cell: impl Fn(&[String]) -> String) {
        self.header.push(heading.into());
        self.rows.iter_mut().for_each(|row| row.push(cell(row)));
    }

    fn change_figures(&mut self, form: usize) {
        let deaths = |row: &[String]| row[1].parse::<u32>().unwrap();
        match form {
            0 => {
                let mut so_far = 0;
                for row in &mut self.rows {
                    so_far += deaths(row);
                    row[1] = so_far.to_string();
                }
                self.causes.push("running totals");
            }
            1 | 2 => {
                let code = ["-99", "<5"][form - 1];
                self.rows[9][1] = code.into();
                self.causes.push(code);
            }
            3 => {
                self.add_column("measure", |_| "rate per 100000".into());
                self.rows.iter_mut().for_each(|row| row[1] = format!("{}.5", deaths(row) / 9));
                self.causes.push("rates");
            }
            4 => {
                self.add_column("deaths in all places", |row| row[1].clone());
                self.rows.iter_mut().for_each(|row| row[1] = (deaths(row) / 2).to_string());
                self.causes.push("deaths in all places");
            }
            5 => {
                self.add_column("number", |row| row[1].clone());
                self.rows.iter_mut().for_each(|row| row[1] = (deaths(row) / 20).to_string());
                self.above.push(cells(&["", "Pneumonia", "People", "Weather", "All causes"]));
                self.causes.push("Pneumonia");
            }
            6 => {
                self.add_column("group", |_| "Women".into());
                self.rows.iter_mut().for_each(|row| row[1] = (deaths(row) / 2).to_string());
                self.causes.push("Women");
            }
            7 => {
                self.add_column("ward", |_| "East".into());
                let west = |row: &Vec<String>| cells(&[&row[0], "3", "0", &row[3], "West"]);
                let others: Vec<_> = self.rows.iter().map(west).collect();
                self.rows.iter_mut().for_each(|row| row[1] = (deaths(row) - 3).to_string());
                self.rows.extend(others);
                self.causes.push("given twice");
            }
            8..=11 => {
                let (column, times, plus, cause) = [
                    (2, 0.001, 0.0, "thousands"),
                    (3, 1.8, 32.0, "Fahrenheit"),
                    (3, 1.0, 273.15, "Kelvin"),
                    (3, 10.0, 0.0, "tenths"),
                ][form - 8];
                for row in &mut self.rows {
                    row[column] =
                        format!("{:.2}", row[column].parse::<f64>().unwrap() * times + plus);
                }
                self.causes.push(cause);
            }
            12 => {
                self.rows.last_mut().unwrap()[1] = "9999".into();
                self.causes.push("9999");
            }
            _ => {}
        }
    }

    fn change_dates(&mut self, form: usize) {
        const ZONES: [&str; 5] = [
            "Europe/Madrid",
            "Europe/Dublin",
            "Asia/Seoul",
            "Australia/Adelaide",
            "America/Toronto",
        ];
        let zone: Tz = ZONES[form % ZONES.len()].parse().unwrap();
        for row in &mut self.rows {
            let day: NaiveDate = row[0].parse().unwrap();
            let midnight = day.and_time(Default::default()).and_local_timezone(zone).unwrap();
            let (utc, last) = (midnight.with_timezone(&Utc), TimeDelta::seconds(86_399));
            row[0] = match form {
                0..5 => utc.format("%FT%TZ").to_string(),
                5 => utc.format("%Y/%m/%d %T+00").to_string(),
                6 => utc.format("%F %R").to_string(),
                7 => midnight.to_rfc3339(),
                8 => (midnight.naive_local() + last).to_string(),
                9 => day.format("%d.%m.%Y").to_string(),
                10 => day.format("%b %-d %Y").to_string(),
                _ => day.to_string(),
            };
        }
        self.causes.extend((form < 7).then_some("time zone"));
    }

    fn change_layout(&mut self, form: usize) {
        match form {
            0 | 1 => {
                self.header[form] = ["Kuupäev", "Surnud"][form].into();
                self.causes.push(["Kuupäev", "Surnud"][form]);
            }
            2 => self
                .above
                .splice(..0, [cells(&["Deaths in Exampleton"]), Vec::new()])
                .for_each(drop),
            3 => self.rows[4].extend(cells(&["", "5200"])),
            4 => {
                let theirs = self.rows[5].clone();
                let conflict = [cells(&["======="]), theirs, cells(&[">>>>>>> theirs"])];
                self.rows.splice(6..6, conflict);
                self.rows.insert(5, cells(&["<<<<<<< HEAD"]));
                self.causes.extend(["conflict markers", "given twice"]);
            }
            5 => {
                self.rows[7][0] = "Note: the week after".into();
                self.causes.push("no period");
            }
            6 => self.rows.extend([self.header.clone(), cells(&["Source: the registrar"])]),
            _ => {}
        }
    }

    fn saved(&mut self, form: usize) -> Vec<u8> {
        let text = |separator: &str| -> String {
            let rows = self.above.iter().chain([&self.header]).chain(&self.rows);
            rows.map(|row| row.join(separator) + "\n").collect()
        };
        let own = text("|");
        match form {
            0 => text(",").into(),
            1 => format!("\u{FEFF}{}", text(";").replace('\n', "\r\n")).into(),
            2 => workbook(&[("Notes", "Counts are provisional"), ("All", &own)]),
            _ => {
                self.causes.push("\"All\"");
                workbook(&[("Homes", "week|deaths\n2019-W01|4\n2019-W02|5"), ("All", &own)])
            }
        }
    }
}

/// A clean table, and the same as a file in some form with the causes that a message may name.
fn tables() -> impl Strategy<Value = (Vec<u8>, Vec<u8>, Draft)> {
    let deaths = prop::collection::vec(80..120_u32, WEEKS * 7);
    let forms = (0..18_usize, 0..18_usize, 0..12_usize, 0..4_usize);
    (0..400, any::<bool>(), deaths, forms).prop_map(|(start, is_daily, deaths, forms)| {
        let mut draft = Draft::clean(Week::new(2012, 1).unwrap() + start, is_daily, &deaths);
        let clean = draft.clone().saved(0);
        draft.change_figures(forms.0);
        draft.change_dates(forms.1);
        draft.change_layout(forms.2);
        (clean, draft.saved(forms.3), draft)
    })
}

/// The series if the table is read, and its refusal or its warnings.
fn outcome(bytes: &[u8], keys: &toml::Table) -> (Option<Vec<InputSeries>>, String) {
    let keys = keys.to_string();
    match read(bytes, &toml::from_str(&keys).unwrap()) {
        Ok(reading) => (Some(fitted_series(bytes, &keys).unwrap()), reading.warnings.join("\n")),
        Err(error) => (None, format!("{error:#}")),
    }
}

/// The settings of each piece of advice, and what it says that they give.
pub fn offers(message: &str) -> Vec<(toml::Table, &str)> {
    fn offer(text: &str) -> Option<(toml::Table, &str)> {
        let (lines, rest) = text.split_once(" under [table], or `")?;
        let keys = lines.trim_matches('`').replace("` and `", "\n").parse().unwrap();
        Some((keys, rest.split_once("`, which ").unwrap().1))
    }
    message.split(", set ").filter_map(offer).collect()
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(31), max_shrink_iters: 0, failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_form_gives_the_same_figures_or_names_the_cause((clean, saved, draft) in tables()) {
        let figures = |bytes: &[u8], series: Option<Vec<InputSeries>>| {
            let deaths = shown(&series?.first()?.deaths);
            Some((deaths, preview::facts(&read(bytes, &WrittenLayout::default()).ok()?)))
        };
        let (expected, said_of_clean) = outcome(&clean, &toml::Table::new());
        prop_assert_eq!(said_of_clean, "");
        let (found, said) = outcome(&saved, &toml::Table::new());
        let is_named = draft.causes.iter().any(|cause| said.contains(cause));
        prop_assert!(is_named || figures(&saved, found) == figures(&clean, expected), "{:?}: {}", draft.causes, said);
    }

    #[test]
    fn advice_that_is_followed_reads_the_table_and_gives_what_it_said((_, saved, _) in tables()) {
        let (_, said) = outcome(&saved, &toml::Table::new());
        prop_assert_eq!(offers(&said).len(), said.matches("under [table], or").count());
        for (keys, promise) in offers(&said) {
            let (series, next) = outcome(&saved, &keys);
            prop_assert!(series.is_some(), "{}\n{}\n{}", said, keys, next);
            prop_assert!(offers(&next).iter().all(|(again, _)| *again != keys), "{}", next);
            let words: Vec<&str> = promise.split([' ', ',', '.', '\n']).collect();
            let year: i32 = words[3..].iter().find_map(|it| it.parse().ok().filter(|it| *it > 2000)).unwrap();
            let is_promised = |series: &InputSeries| {
                let of_year = series.deaths.iter().filter(|(week, _)| week.year() == year);
                format!("{:.0}", of_year.map(|(_, deaths)| deaths).sum::<f64>()) == words[1]
            };
            prop_assert!(series.unwrap().iter().any(is_promised), "{}{}", keys, promise);
        }
    }
}
