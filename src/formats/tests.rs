use std::io::{Cursor, Write};

use chrono::{Datelike, NaiveDate};

use super::*;

fn grid(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let sheets = sheets(bytes.as_ref()).unwrap();
    let line = |row: Row| {
        format!("{} {}", row.number(), row.cells().map(Cell::text).collect::<Vec<_>>().join("/"))
    };
    sheets.iter().flat_map(Sheet::rows).map(line).collect()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    let error = format!("{:#}", sheets(bytes.as_ref()).unwrap_err());
    assert!(error.contains(cause), "{error}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// A workbook whose one sheet has this XML for its rows.
fn xlsx(rows: &str) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    book.add_worksheet();
    let mut parts = zip::ZipArchive::new(Cursor::new(book.save_to_buffer().unwrap())).unwrap();
    let names: Vec<String> = parts.file_names().map(|name| name.unwrap().into()).collect();
    let mut text = |name: &str| {
        let xml = std::io::read_to_string(parts.by_name(name).unwrap()).unwrap();
        xml.replace("<sheetData/>", &format!("<sheetData>{rows}</sheetData>"))
    };
    let texts: Vec<String> = names.iter().map(|name| text(name)).collect();
    zip(&names
        .iter()
        .zip(&texts)
        .map(|(name, text)| (&**name, text.as_bytes()))
        .collect::<Vec<_>>())
}

const TEXT: &str = "area,deaths\nLiège,12\n\nNamur,7\n";
const GRID: [&str; 3] = ["1 area/deaths", "2 Liège/12", "4 Namur/7"];

#[test]
fn every_encoding_line_end_and_separator_gives_the_same_cells() {
    for separator in [",", ";", "\t", "|", " , "] {
        for line_end in ["\n", "\r\n", "\r"] {
            let text = TEXT.replace(',', separator).replace('\n', line_end);
            assert_eq!(grid(encoding_rs::WINDOWS_1252.encode(&text).0), GRID);
            for text in [format!("\u{FEFF}{text}"), text] {
                let utf16 = |bytes: fn(u16) -> [u8; 2]| {
                    text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
                };
                for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), text.clone().into()]
                {
                    assert_eq!(grid(bytes), GRID, "{text:?}");
                }
            }
        }
    }
}

#[test]
fn commas_in_numbers_names_and_titles_are_not_the_separator() {
    assert_eq!(grid("Deaths, weekly\nweek;n\n1;2,5\n2;3,5\nBy us, 2020\n")[2], "3 1/2,5");
    assert_eq!(grid("sex,geo\t2020\nT,BE\t5 p\n")[1], "2 T,BE/5 p");
    assert_eq!(grid("a,b,note\n1,2,x;y\n3,4,x;y\n")[1], "2 1/2/x;y");
    assert_eq!(grid("sep=;\na,b;c\n"), ["2 a,b/c"]);
    assert_eq!(grid("a, b\n\"x\ny\", \"1,234\"\nz, 5\n"), ["1 a/b", "2 x\ny/1,234", "4 z/5"]);
}

#[test]
fn a_stray_byte_is_mended_and_a_foreign_code_page_is_refused() {
    assert_eq!(grid(b"Li\xC3\xA8ge,Nim\xE8gue\n"), ["1 Liège/Nimègue"]);
    assert_refused(encoding_rs::WINDOWS_1251.encode("a,b\nМосква,1\n").0, "Save it as UTF-8");
}

#[test]
fn archives_are_opened_by_content_and_documentation_is_passed_over() {
    let inner = zip(&[
        ("__MACOSX/._a", b"\0\x05"),
        ("README.txt", b"x,y"),
        ("a.xlsx", &gzip(TEXT.as_bytes())),
    ]);
    let twice = zip(&[("inner", &inner)]);
    assert_eq!(grid(&twice), GRID);
    assert_eq!(unpack(&twice).unwrap(), TEXT.as_bytes());
    assert!(unpack(&zip(&[("a", b"1"), ("b", b"2")])).unwrap_err().to_string().contains("a, b"));
}

#[test]
fn a_workbooks_dates_and_numbers_keep_their_meaning() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let date = rust_xlsxwriter::Format::new().set_num_format("mm/dd/yy");
    book.add_worksheet().write_with_format(2, 1, 43924, &date).unwrap().write(2, 2, 1.234).unwrap();
    let bytes = gzip(&book.save_to_buffer().unwrap());
    assert_eq!(grid(&bytes), ["3 /2020-04-03/1.234"]);
    let sheets = sheets(&bytes).unwrap();
    let cell = sheets[0].rows().next().unwrap().cell(2);
    assert_eq!(cell.as_number(NumberStyle::Comma), Some(1.234));
    let error = cell.expected("a date").to_string();
    assert_eq!(error, r#"sheet "Sheet1": row 3, column C: expected a date, found "1.234""#);
}

#[test]
fn what_is_no_whole_table_is_refused_with_its_cause() {
    assert_refused(" \r\n", "empty");
    assert_refused("\u{FEFF}\n<!doctype HTML><p>Moved", "web page");
    assert_refused("%PDF-1.7", "neither text");
    assert_refused("a,b,c\n1,2,3\n4,5,6\n7,8", "cut off");
    assert_refused("a,b,c\n1,2,3\n4,5,\"6", "cut off");
    let days = "day|deaths\n".to_owned() + &"1|312\n".repeat(9);
    assert_refused(&days[..days.len() - 2], "cut off inside its last figure");
    for whole in ["2|298", "2|0", "2|", "2|31\n"] {
        assert_eq!(grid(days.clone() + whole).len(), 11);
    }
    assert_eq!(grid("a,b,c\n1,2,3\n4,5,6\nSource: us").len(), 4);
    for whole in [gzip(TEXT.as_bytes()), zip(&[("a", TEXT.as_bytes())]), xlsx("")] {
        for length in [whole.len() / 2, whole.len() - 5] {
            assert_refused(&whole[..length], "cut off");
        }
    }
}

#[test]
fn short_remarks_are_neither_rows_nor_signs_of_a_cut() {
    for note in
        ["Provisional figures", "1) provisional, 2020", "Provisional figures, 2020", "By us, 2020"]
    {
        for (table, period) in [
            ("week,n\n2020-W01,5\n2020-W02,2020\n", 0),
            ("area,week\nNew York,2020-W01\nNew York,2020-W02\n", 1),
        ] {
            let sheets = sheets(format!("{table}{note}").as_bytes()).unwrap();
            let table = Table::require(&sheets, &[&["week"]]).unwrap();
            assert!(table.records(period).map(|row| row.unwrap().number()).eq([2, 3]), "{note}");
        }
    }
    assert_refused("area,n\nNew York,1\nNew York,2\nNew Y", "cut off");
}

#[test]
fn files_past_the_limits_are_refused() {
    let nested = (0..=limits::NESTING).fold(TEXT.as_bytes().to_vec(), |bytes, _| gzip(&bytes));
    assert_refused(nested, "archives inside each other");
    assert_refused(gzip(&[b'1'; 1 << 20]).repeat(257), "bytes when unpacked");
    let names: Vec<String> = (0..=limits::MEMBERS).map(|it| it.to_string()).collect();
    assert_refused(
        zip(&names.iter().map(|name| (&**name, &b"1"[..])).collect::<Vec<_>>()),
        "files in an archive",
    );
    assert_refused(",".repeat(limits::COLUMNS) + "1", "columns");
    assert_refused(",,,,,,,\"\n\",".repeat(1 << 19), "bytes in a row");
    for json in ["0,".repeat(6_000_001), "{},".repeat(200_001)] {
        let error = jsonstat::datasets(&format!("{{\"value\": [{json}0]}}")).unwrap_err();
        assert!(error.to_string().contains("past the limit"));
    }
    assert_refused("1\n".repeat(limits::ROWS + 1), "rows");
}

#[test]
fn a_sparse_sheet_costs_only_the_rows_that_it_uses() {
    let far_right = |row: usize| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#);
    assert_eq!(grid(xlsx(&(far_right(1) + &far_right(1_048_576)))).len(), 2);
    assert_refused(xlsx(&(1..3000).map(far_right).collect::<String>()), "cells");
    assert_refused(xlsx(&(far_right(2) + &far_right(1))), "out of order");
}

fn column<T>(cells: &str, read: impl Fn(Vec<Cell>) -> Result<T>) -> Result<T, String> {
    let sheets = sheets(format!("sep=|\n{}\n", cells.replace("; ", "\n")).as_bytes()).unwrap();
    read(sheets[0].rows().map(|row| row.cell(0)).collect()).map_err(|error| error.to_string())
}

fn numbers(cells: &str) -> Result<Vec<f64>, String> {
    column(cells, |cells| {
        let style = NumberStyle::infer(cells.clone())?;
        cells.iter().filter_map(|cell| cell.number(style).transpose()).collect()
    })
}

#[test]
fn a_columns_numbers_are_read_in_one_style() {
    for cells in [
        "987; 1,234",
        "987; 1.234",
        "987; 1 234",
        "987; 1\u{202F}234",
        "987; 1'234",
        "987,0; 1.234",
        "9.87e2; :; 1234.0; NA",
    ] {
        assert_eq!(numbers(cells), Ok(vec![987.0, 1234.0]), "{cells}");
    }
    assert_eq!(numbers(&"3; 60,123; ".repeat(20)).unwrap()[..2], [3.0, 60_123.0]);
    assert_eq!(numbers("0.5; 1.234"), Ok(vec![0.5, 1.234]));
    assert_eq!(numbers("1 234,567; −2,500"), Ok(vec![1234.567, -2.5]));
    for (cells, cause) in [
        ("12.000; 14.000", "thousands or decimals"),
        ("12; 12.345", "thousands or decimals"),
        ("1,5; 2.5", "different decimal marks"),
        ("12 34", "expected a number"),
        ("1,23,4", "expected a number"),
        ("inf", "expected a number"),
        ("1e999", "expected a number"),
        ("#REF!", "expected a number"),
    ] {
        assert!(numbers(cells).unwrap_err().contains(cause), "{cells}");
    }
}

#[test]
fn day_or_month_first_is_shown_by_the_column_or_refused() {
    let order = |cells, usual| column(cells, |cells| DateOrder::infer(cells, usual));
    assert_eq!(order("03/04/2020; 13/04/2020", None), Ok(DateOrder::DayFirst));
    assert_eq!(order("3/4/20; 3/13/20", Some(DateOrder::DayFirst)), Ok(DateOrder::MonthFirst));
    assert!(order("03/04/2020; 04/04/2020", None).unwrap_err().contains("is ambiguous"));
    assert!(order("13/04/2020; 04/14/2020", None).unwrap_err().contains("different orders"));
}

#[test]
fn dates_and_weeks_round_trip_from_1900_to_2100() {
    let day_zero = NaiveDate::from_ymd_opt(1899, 12, 30).unwrap();
    let first = NaiveDate::from_ymd_opt(1900, 1, 1).unwrap();
    for (index, day) in first.iter_days().take_while(|day| day.year() <= 2100).enumerate() {
        let patterns = [
            "%F",
            "%Y%m%d",
            "%FT00:00:00Z",
            "%d.%m.%Y",
            "%-d/%-m/%Y 0:00",
            "%d-%b-%Y",
            "%a, %B %-d, %Y",
        ];
        let text = day.format(patterns[index / 7 % patterns.len()]).to_string();
        assert_eq!(DateOrder::DayFirst.parse(&text), Some(day), "{text}");
        assert_eq!(DateOrder::MonthFirst.parse(&day.format("%m/%d/%Y").to_string()), Some(day));
        let serial = (day - day_zero).num_days();
        assert_eq!(DateOrder::DayFirst.parse(&serial.to_string()), (serial > 2200).then_some(day));
        let week =
            day.format(["%G-W%V", "%GW%V", "%GU%V", "%G-%V", "%G%V", "week %V %G"][index % 6]);
        assert_eq!(
            year_and_week(&week.to_string()),
            Some((day.iso_week().year(), day.iso_week().week()))
        );
    }
}

#[test]
fn months_are_named_in_several_languages_and_half_dates_are_none() {
    for text in [
        "mar. 1er déc. 2020",
        "1. Dezember 2020",
        "01DEC2020",
        "1-Dec-20",
        "1 de diciembre de 2020",
    ] {
        assert_eq!(
            DateOrder::MonthFirst.parse(text),
            NaiveDate::from_ymd_opt(2020, 12, 1),
            "{text}"
        );
    }
    for text in
        ["2020", "99", "2020-04", "Dec 2020", "1-Dec", "2020-W15", "31/02/2020", "1 jui 2020"]
    {
        assert_eq!(DateOrder::DayFirst.parse(text), None, "{text}");
    }
}
