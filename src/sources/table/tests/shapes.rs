//! One set of deaths, written in every shape and saved in every way, reads the same.

use std::io::Write;

use chrono::{Datelike, NaiveDate};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const AREAS: [&str; 2] = ["Åby", "Ölme"];
const SEXES: [&str; 2] = ["female", "male"];
/// Each band's label, its lower limit, its label with a shared limit, and an age in it.
const AGES: [[&str; 4]; 2] = [["0-64", "0", "0-65", "37"], ["65+", "65", "65+", "90"]];
const WEEKS: usize = 6;

#[derive(Clone, Copy)]
struct TrueCount {
    week: Week,
    area: &'static str,
    sex: &'static str,
    age: [&'static str; 4],
    deaths: u32,
}

/// The weeks around a New Year. Each has a death, so that a list knows where it starts and ends.
fn counts(year: i32, deaths: &[u32]) -> Vec<TrueCount> {
    let first = Week::new(year, 1).unwrap() - WEEKS as i32 / 2;
    let count = |(index, deaths): (usize, &u32)| TrueCount {
        week: first + (index / 8) as i32,
        area: AREAS[index % 2],
        sex: SEXES[index / 2 % 2],
        age: AGES[index / 4 % 2],
        deaths: deaths + if index % 8 == 0 { 7 } else { 0 },
    };
    deaths.iter().enumerate().map(count).collect()
}

fn long(header: &str, counts: &[TrueCount], rows: impl Fn(TrueCount) -> String) -> String {
    counts.iter().fold(format!("{header}\n"), |all, count| all + &rows(*count))
}

/// `place` gives the labels of a count's row, and the heading of its column.
fn wide(
    header: &str,
    counts: &[TrueCount],
    place: impl Fn(TrueCount) -> (String, String),
) -> String {
    let cells: BTreeMap<(String, String), u32> =
        counts.iter().map(|it| (place(*it), it.deaths)).collect();
    let (rows, columns): (BTreeSet<&String>, BTreeSet<&String>) =
        cells.keys().map(|(row, column)| (row, column)).unzip();
    let line = |first: &str, cell: &dyn Fn(&String) -> String| {
        columns.iter().fold(first.to_owned(), |line, column| line + "," + &cell(column)) + "\n"
    };
    let figures = |row: &&String| {
        line(row, &|column| {
            cells.get(&((*row).clone(), column.clone())).map(u32::to_string).unwrap_or_default()
        })
    };
    line(header, &String::clone) + &rows.iter().map(figures).collect::<String>()
}

/// The days on which a count's deaths happen, one after another round the week.
fn days(count: TrueCount) -> impl Iterator<Item = NaiveDate> + Clone {
    (0..count.deaths)
        .map(move |death| count.week.monday() + chrono::TimeDelta::days((death % 7).into()))
}

fn who(count: TrueCount) -> String {
    format!("{},{},{}", count.area, count.sex, count.age[0])
}

fn years_across(counts: &[TrueCount]) -> String {
    wide("area,sex,age,week", counts, |it| {
        (format!("{},{}", who(it), it.week.number()), it.week.year().to_string())
    })
}

fn list(counts: &[TrueCount]) -> String {
    long("date of death,area,sex,age", counts, |it| {
        days(it).map(|day| format!("{day},{},{},{}\n", it.area, it.sex, it.age[3])).collect()
    })
}

fn shapes(counts: &[TrueCount]) -> Vec<(String, &'static str)> {
    let dated = |heading: &str, when: fn(Week) -> String| {
        long(&format!("area,sex,age,{heading},deaths"), counts, |it| {
            format!("{},{},{}\n", who(it), when(it.week), it.deaths)
        })
    };
    let aged = |label: usize| {
        long("week,area,sex,age,deaths", counts, |it| {
            format!("{},{},{},{},{}\n", it.week, it.area, it.sex, it.age[label], it.deaths)
        })
    };
    let daily = |heading: &str, keeps_zeros: bool, when: fn(NaiveDate) -> String| {
        long(&format!("area,sex,age,{heading},deaths"), counts, |it| {
            let each = it
                .week
                .monday()
                .iter_days()
                .take(7)
                .map(|day| (day, days(it).filter(|it| *it == day).count()));
            let kept = each.filter(|(day, deaths)| {
                keeps_zeros
                    || *deaths > 0
                    || (it.week == counts[0].week && *day == it.week.monday())
            });
            kept.map(|(day, deaths)| format!("{},{},{deaths}\n", who(it), when(day))).collect()
        })
    };
    let cut = long("area,sex,age,year,week,deaths", counts, |it| {
        let years = BTreeSet::from([it.week.monday().year(), it.week.sunday().year()]);
        let part = |year: i32| {
            let number = [0, it.week.number(), 53][(it.week.year() - year + 1) as usize];
            format!(
                "{},{year},{number},{}\n",
                who(it),
                days(it).filter(|day| day.year() == year).count()
            )
        };
        years.into_iter().map(part).collect()
    });
    let running = long("area,sex,age,week,deaths", counts, |it| {
        let so_far = counts.iter().filter(|other| who(**other) == who(it) && other.week <= it.week);
        let eve = (it.week == counts[0].week).then(|| format!("{},{},0\n", who(it), it.week - 1));
        format!(
            "{}{},{},{}\n",
            eve.unwrap_or_default(),
            who(it),
            it.week,
            so_far.map(|it| it.deaths).sum::<u32>()
        )
    });
    vec![
        (dated("week", |week| format!("KALW-{}{:02}", week.year(), week.number())), ""),
        (dated("start date,end date", |week| format!("{},{}", week.monday(), week.sunday())), ""),
        (
            dated("season,week", |week| {
                format!("{0}/{1},{2}", (week - 26).year(), (week - 26).year() + 1, week.number())
            }),
            "",
        ),
        (aged(0).replace("7\n", "7 p\n").replace("2\n", "2*\n"), ""),
        (aged(0).replace("female", "M").replace("male", "H"), ""),
        (aged(1), ""),
        (aged(2), ""),
        (daily("date", false, |day| day.to_string()), "absent_is_zero = true"),
        (daily("start date,end date", true, |day| format!("{day},{day}")), ""),
        (cut, "cut_at_new_year = true"),
        (running, "cumulative = true"),
        (list(counts), ""),
        (years_across(counts), ""),
        (wide("area,sex,age", counts, |it| (who(it), it.week.to_string())), ""),
        (wide("area,sex,age", counts, |it| (who(it), it.week.sunday().to_string())), ""),
        (
            wide("year,area,sex,age", counts, |it| {
                (format!("{},{}", it.week.year(), who(it)), format!("Week {}", it.week.number()))
            }),
            "",
        ),
        (
            wide("week,sex,age", counts, |it| {
                (format!("{},{},{}", it.week, it.sex, it.age[0]), it.area.into())
            }),
            "across = 'areas'",
        ),
        (
            wide("week,area,sex", counts, |it| {
                (format!("{},{},{}", it.week, it.area, it.sex), it.age[0].into())
            }),
            "",
        ),
        (
            wide("week,area,age", counts, |it| {
                (format!("{},{},{}", it.week, it.area, it.age[0]), it.sex.into())
            }),
            "",
        ),
        (
            wide("week,area", counts, |it| {
                (format!("{},{}", it.week, it.area), format!("{} {}", it.sex, it.age[0]))
            }),
            "",
        ),
    ]
}

/// Each series that the counts give, and each area's total.
type Figures = BTreeMap<(String, Week), f64>;

fn expected(counts: &[TrueCount]) -> Figures {
    let mut figures = Figures::new();
    for it in counts {
        for series in [format!("{} {} aged {}", it.area, it.sex, it.age[0]), it.area.to_owned()] {
            *figures.entry((series, it.week)).or_default() += f64::from(it.deaths);
        }
    }
    figures
}

fn found(bytes: &[u8], layout: &str, wanted: &Figures) -> Result<Figures> {
    let series = fitted_series(bytes, layout)?;
    let names: BTreeSet<&String> = wanted.keys().map(|(series, _)| series).collect();
    let weeks = |it: &InputSeries| {
        it.deaths
            .iter()
            .map(|(week, deaths)| ((it.stratum.to_string(), week), deaths))
            .collect::<Vec<_>>()
    };
    Ok(series.iter().flat_map(weeks).filter(|((series, _), _)| names.contains(series)).collect())
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(15), max_shrink_iters: 0, failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_shape_gives_the_same_figures(year in 1990..2030, deaths in prop::collection::vec(1..9_u32, WEEKS * 8)) {
        let counts = counts(year, &deaths);
        let expected = expected(&counts);
        for (table, layout) in shapes(&counts) {
            let found = found(table.as_bytes(), layout, &expected).map_err(|error| format!("{error:#}"));
            prop_assert_eq!(found.as_ref(), Ok(&expected), "{}", table);
        }
    }
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet><table:table table:name=\"T\">\
         {rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    for (name, text) in
        [("mimetype", kind), ("META-INF/manifest.xml", "<manifest/>"), ("content.xml", &content)]
    {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn ods_rows(table: &str) -> String {
    let cell = |text: &str| match (text.parse::<u32>(), text.parse::<NaiveDate>()) {
        _ if text.is_empty() => "<table:table-cell/>".to_owned(),
        (Ok(_), _) => {
            format!("<table:table-cell office:value-type=\"float\" office:value=\"{text}\"/>")
        }
        (_, Ok(_)) => {
            format!("<table:table-cell office:value-type=\"date\" office:date-value=\"{text}\"/>")
        }
        _ => format!(
            "<table:table-cell office:value-type=\"string\"><text:p>{text}</text:p></table:table-cell>"
        ),
    };
    let row = |line: &str| {
        format!(
            "<table:table-row>{}</table:table-row>",
            line.split(',').map(cell).collect::<String>()
        )
    };
    table.lines().map(row).collect()
}

fn savings(table: &str) -> Vec<Vec<u8>> {
    let quoted: String =
        table.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let (header, body) = table.split_once('\n').unwrap();
    let texts = [
        format!("\u{FEFF}{}", table.replace('\n', "\r\n")),
        table.replace('\n', "\r"),
        table.replace(',', ";"),
        table.replace(',', " , "),
        table.replace('\n', ",,\n"),
        table.replace('\n', "\n\n"),
        table.trim_end().to_owned(),
        format!("Deaths in two towns\n\n{table}\nSource: the registrar\n"),
        format!("Deaths in two towns, 2020\n{}\n{body}{header}\n", header.to_uppercase()),
        quoted,
    ];
    let utf16 = format!("\u{FEFF}{}", table.replace(',', "\t"));
    let others = [
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252.encode(table).0.into(),
        workbook(&[("T", &table.replace(',', "|"))]),
        ods(&ods_rows(table)),
    ];
    texts.into_iter().map(String::into_bytes).chain(others).collect()
}

#[test]
fn a_wide_table_and_a_list_read_the_same_however_they_are_saved() {
    let counts = counts(2021, &(0..WEEKS as u32 * 8).map(|it| it % 5 + 1).collect::<Vec<_>>());
    let expected = expected(&counts);
    for table in [years_across(&counts), list(&counts)] {
        for (index, bytes) in savings(&table).iter().enumerate() {
            let found = found(bytes, "", &expected).map_err(|error| format!("{error:#}"));
            assert_eq!(found.as_ref(), Ok(&expected), "saving {index} of {}", &table[..30]);
        }
    }
}

#[test]
fn an_ods_file_may_not_swell_by_repeating_its_cells() {
    let row = |cell| {
        format!(
            "<table:table-row table:number-rows-repeated=\"1000000\"><table:table-cell table:number-columns-repeated=\"90\"{cell}/></table:table-row>"
        )
    };
    let table = ods_rows("week,deaths\n2020-W01,5");
    assert_eq!(
        listing(&own("").read(&ods(&(table.clone() + &row("")))).unwrap()),
        ["all 2020-W01 5"]
    );
    assert_refused(
        &own(""),
        ods(&(table + &row(" office:value-type=\"float\" office:value=\"1\""))),
        "past the limit",
    );
}
