//! One table, saved in the ways that people save tables, gives one result.

use std::io::Write;

use chrono::{NaiveDate, Weekday};

use crate::support::{Ran, Sandbox, weekly_csv};

fn fit(sandbox: &Sandbox, bytes: impl AsRef<[u8]>, more: &[&str]) -> Ran {
    sandbox.write("input.csv", bytes);
    let args = ["fit", "mean", "--input", "input.csv", "--from", "2019-W50", "--to", "2020-W02"];
    sandbox.run(&[&args, more].concat())
}

fn plain() -> String {
    weekly_csv("2013-12-30", 320, |_, ordinary| ordinary)
}

/// Each week's day `on`, with its deaths.
fn weeks(on: Weekday) -> Vec<(NaiveDate, u32)> {
    let week = |line: &str| {
        let day = NaiveDate::from_isoywd_opt(line[..4].parse().ok()?, line[6..8].parse().ok()?, on);
        day.zip(line[9..].parse().ok())
    };
    plain().lines().filter_map(week).collect()
}

fn dated(header: &str, on: Weekday, row: impl Fn(NaiveDate, u32) -> String) -> String {
    weeks(on)
        .into_iter()
        .rev()
        .fold(header.to_owned(), |text, (day, deaths)| text + &row(day, deaths))
}

fn grouped(number: u32, mark: char) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{}{mark}{:03}", number / 1000, number % 1000)
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn workbook() -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet().write(0, 0, "A cover sheet").unwrap();
    let sheet = book.add_worksheet().write_row(2, 1, ["Week ending", "Deaths [note 1]"]).unwrap();
    let as_date = rust_xlsxwriter::Format::new().set_num_format("dd/mm/yyyy");
    for (row, (day, deaths)) in (3..).zip(weeks(Weekday::Sun)) {
        let day = rust_xlsxwriter::ExcelDateTime::parse_from_str(&day.to_string()).unwrap();
        sheet.write_with_format(row, 1, &day, &as_date).unwrap().write(row, 2, deaths).unwrap();
    }
    book.save_to_buffer().unwrap()
}

#[test]
fn fit_gives_one_result_however_the_table_was_saved() {
    let sandbox = Sandbox::new();
    let reference = fit(&sandbox, plain(), &[]).exits(0);
    assert_eq!(reference.column("week").len(), 5);

    let unicode_text = format!("\u{FEFF}{}", plain().replace(',', "\t").replace('\n', "\r\n"));
    let french = dated("Décès, par semaine\r\rDÉCÈS ;Date\r", Weekday::Mon, |day, deaths| {
        format!("{},0;{}\r", grouped(deaths, '\u{A0}'), day.format("%d/%m/%Y"))
    });
    let american = dated("date,deaths\n", Weekday::Sun, |day, deaths| {
        format!("{},\"{}\"\n", day.format("%-m/%-d/%y"), grouped(deaths, ','))
    });
    let german = dated("Jahr|KW|Sterbefälle\n", Weekday::Sun, |day, deaths| {
        format!("{}|{}\n", day.format("%G|%V"), grouped(deaths, '.'))
    });
    let daily = dated("date,deaths\n", Weekday::Mon, |monday, deaths| {
        let shares = [100, 100, 100, 100, 100, 100, deaths - 600];
        monday.iter_days().zip(shares).map(|(day, share)| format!("{day},{share}\n")).collect()
    });
    let variants: [Vec<u8>; 7] = [
        unicode_text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(&(french + "\rSource : nous")).0.into(),
        american.into(),
        german.into(),
        daily.into(),
        gzip(&gzip(plain().replace("-W", "U").as_bytes())),
        workbook(),
    ];
    for (index, bytes) in variants.into_iter().enumerate() {
        assert_eq!(fit(&sandbox, bytes, &[]).exits(0).stdout, reference.stdout, "variant {index}");
    }
}

#[test]
fn weeks_that_are_not_iso_weeks_are_read_once_the_named_setting_is_given() {
    let sandbox = Sandbox::new();
    let fridays = dated("date,deaths\n", Weekday::Fri, |day, deaths| format!("{day},{deaths}\n"));
    fit(&sandbox, &fridays, &[]).exits(1).says(&["input.csv", "--table week_ends=friday"]);
    let declared = fit(&sandbox, &fridays, &["--table", "week_ends=friday"]).exits(0);
    assert_eq!(declared.column("observed"), fit(&sandbox, plain(), &[]).column("observed"));
    fit(&sandbox, &fridays, &["--table", "week_end=friday"]).exits(2).says(&["week_ends"]);
}

#[test]
fn import_stores_the_same_from_any_saving_of_a_publishers_file() {
    let days = "2021-01-04".parse::<NaiveDate>().unwrap().iter_days().zip(300..314);
    let rows: String =
        days.map(|(day, deaths)| format!("{}|{deaths}\n", day.format("%d-%m-%Y"))).collect();
    let text = format!("DATE_DEATH|CNT\n{rows}");
    let resaved =
        format!("\u{FEFF}Deaths\r\n{}", text.to_lowercase().replace('|', ";").replace('-', "/"));
    let sandbox = Sandbox::new();
    for bytes in [text.clone().into_bytes(), gzip(resaved.as_bytes())] {
        sandbox.write("release", bytes);
        sandbox.run(&["import", "statbel", "release"]).exits(0);
        let weeks =
            sandbox.rows("SELECT area, week, deaths + 0.0 FROM weekly_deaths ORDER BY week");
        assert_eq!(weeks, ["BE|2021-W01|2121.0", "BE|2021-W02|2170.0"]);
    }
    sandbox.write("release", &text[..text.len() - 2]);
    sandbox.run(&["import", "statbel", "release"]).exits(1).says(&["statbel", "cut off"]);
    assert_eq!(sandbox.value::<f64>("SELECT min(deaths) + 0.0 FROM daily_deaths"), 300.0);
}
