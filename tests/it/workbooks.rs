//! Workbooks, what a file's extension means, and spans in views that mix days, weeks and months.

use std::io::Read;

use calamine::{Data, DataType, Range, Reader, Xlsx};

use crate::support::Sandbox;

fn import(sandbox: &Sandbox, source: &str, csv: &str, released: &str) {
    sandbox.own_source(source, "credit = 'Town hall'\nlicence = 'CC0'\nfit = []");
    sandbox.write(&format!("{source}.csv"), csv);
    sandbox.run_line(&format!("import {source} {source}.csv --released {released}")).exits(0);
}

fn town() -> Sandbox {
    let sandbox = Sandbox::new();
    import(
        &sandbox,
        "town",
        "area,week,deaths\n=1+1,2017-W01,5\n=1+1,2017-W02,6.25\n",
        "2017-02-01",
    );
    sandbox
}

/// The rows, and the sources and columns.
fn sheets(sandbox: &Sandbox, view: &str) -> [Range<Data>; 2] {
    sandbox.run_line(&format!("export {view} -o out.xlsx")).exits(0);
    let mut book: Xlsx<_> = calamine::open_workbook(sandbox.path("out.xlsx")).unwrap();
    assert!(book.worksheet_formula(view).unwrap().is_empty());
    [view, "Sources and columns"].map(|name| book.worksheet_range(name).unwrap())
}

#[test]
fn a_workbook_has_typed_cells_a_frozen_header_and_its_sources() {
    let sandbox = town();
    let [rows, notes] = sheets(&sandbox, "weekly_deaths");
    let cell = |rows: &Range<Data>, name: &str| {
        let column = rows.headers().unwrap().iter().position(|it| it == name).unwrap();
        rows[(rows.height() - 1, column)].clone()
    };
    let days = |cell: Data| cell.get_datetime().unwrap().as_f64();
    assert_eq!(rows.height(), 3);
    assert_eq!(cell(&rows, "area"), Data::String("=1+1".into()));
    assert_eq!(cell(&rows, "deaths"), Data::Float(6.25));
    assert_eq!(cell(&rows, "suspect"), Data::Empty);
    // Excel counts 1 January 2017 as day 42,736.
    assert_eq!(days(cell(&rows, "week_ending")), 42_750.0);
    let notes = Vec::from_iter(notes.rows().map(|it| format!("{}|{}|{}", it[0], it[1], it[2])));
    assert_eq!(notes[1], "town|Town hall|CC0");
    assert!(notes.iter().any(|it| it.starts_with("week_ending|The last day of")), "{notes:?}");

    let file = std::fs::File::open(sandbox.path("out.xlsx")).unwrap();
    let (mut parts, mut sheet) = (zip::ZipArchive::new(file).unwrap(), String::new());
    parts.by_name("xl/worksheets/sheet1.xml").unwrap().read_to_string(&mut sheet).unwrap();
    assert!(sheet.contains(r#"ySplit="1""#) && sheet.contains(r#"state="frozen""#));

    assert_eq!(days(cell(&sheets(&sandbox, "versions")[0], "known_from")).floor(), 42_767.0);
}

#[test]
fn every_column_of_every_view_is_explained_in_its_workbook() {
    let sandbox = town();
    for view in sandbox.run(&["export"]).exits(0).stdout.lines() {
        let [rows, notes] = sheets(&sandbox, view);
        let explained = notes.rows().skip_while(|it| it[0] != "column").skip(1);
        let names = Vec::from_iter(explained.map(|it| it[0].to_string())).join(", ");
        for column in rows.headers().unwrap() {
            assert!(names.split(", ").any(|it| it == column), "{column} of {view}");
        }
    }
}

#[test]
fn an_unknown_extension_is_refused_unless_the_format_is_given() {
    let sandbox = town();
    let read = |name| std::fs::read_to_string(sandbox.path(name)).unwrap();
    sandbox.write("kept.xls", "earlier");
    for command in ["export weekly_deaths", "excess --area =1+1 --from 2017 --to 2017"] {
        let refused = sandbox.run_line(&format!("{command} -o kept.xls"));
        refused.exits(2).says(&[".xls names no format", "xlsx", "--format"]);
    }
    sandbox.run_line("report --area =1+1 -o report.pdf").exits(2).says(&[".pdf names no format"]);
    assert_eq!(read("kept.xls"), "earlier");
    let csv = sandbox.run_line("export weekly_deaths -o /dev/stdout").exits(0).stdout;
    assert!(csv.starts_with("source,area"));
    for (name, more) in [("plain", ""), ("upper.CSV", ""), ("out.txt", "--format csv")] {
        sandbox.run_line(&format!("export weekly_deaths -o {name} {more}")).exits(0);
        assert_eq!(read(name), csv);
    }
    sandbox.run_line("export weekly_deaths -o absent/out.csv").exits(1).says(&["absent/out.csv"]);
}

#[test]
fn more_rows_than_a_sheet_holds_are_refused_and_the_old_file_stays() {
    let sandbox = town();
    sandbox.execute(
        "CREATE VIEW long AS WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)
         SELECT i FROM n LIMIT 1048576",
    );
    sandbox.write("out.xlsx", "earlier");
    sandbox.run_line("export long -o out.xlsx").exits(2).says(&["1048575 rows", "Parquet"]);
    assert_eq!(std::fs::read_to_string(sandbox.path("out.xlsx")).unwrap(), "earlier");
}

#[test]
fn a_span_chooses_the_days_weeks_and_months_that_it_touches() {
    let sandbox = Sandbox::new();
    for (source, column, periods) in [
        ("days", "date", ["2017-01-31", "2017-02-01", "2017-02-28", "2017-03-01"]),
        ("weeks", "week", ["2017-W04", "2017-W05", "2017-W09", "2017-W10"]),
        ("months", "month", ["2016-12", "2017-01", "2017-02", "2017-03"]),
    ] {
        for (deaths, released) in [(100, "2017-05-01"), (101, "2017-05-08")] {
            let rows = periods.map(|period| format!("{period},{deaths}\n")).concat();
            import(&sandbox, source, &format!("{column},deaths\n{rows}"), released);
        }
    }
    let chosen = |arguments: &str, column| {
        let mut periods = sandbox.run_line(&format!("export {arguments}")).exits(0).column(column);
        periods.sort();
        periods.dedup();
        periods.join(" ")
    };
    for view in ["versions", "revisions"] {
        assert_eq!(
            chosen(&format!("{view} --from 2017-02 --to 2017-02"), "period"),
            "2017-02 2017-02-01 2017-02-28 2017-W05 2017-W09"
        );
        assert_eq!(
            chosen(&format!("{view} --from 2017-W05 --to 2017-W05"), "period"),
            "2017-01 2017-01-31 2017-02 2017-02-01 2017-W05"
        );
    }
    assert_eq!(chosen("weekly_deaths --from 2017-02 --to 2017-02", "week"), "2017-W05 2017-W09");
    assert_eq!(chosen("monthly_deaths --from 2017-02-28", "month"), "2017-02 2017-03");
}
