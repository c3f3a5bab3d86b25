mod accounts;
mod conditions;
mod forms;
mod misreads;
mod monthly;
mod parents;
mod shapes;
mod side_by_side;
mod yearly_sheets;

use std::collections::{BTreeMap, BTreeSet};

use rand::SeedableRng;
use rand::seq::SliceRandom;

use super::*;
use crate::domain::{CalendarPeriod, Timeline, Week};
use crate::sources::Publisher;
use crate::sources::support::fixtures::{assert_refused, blanks, listing, normalised, workbook};
use crate::testing_readers::{InputSeries, fitted_series};

/// Rows are parted by ` / ` in these tests.
fn input(rows: &str, layout: &str) -> Result<Vec<InputSeries>> {
    let text = rows.replace(" / ", "\n") + "\n";
    let series = fitted_series(text.as_bytes(), layout)?;
    Ok(series.into_iter().filter(|it| !it.is_regrouped).collect())
}

fn shown<P: CalendarPeriod>(periods: &Timeline<P>) -> String {
    periods.iter().map(|(period, value)| format!("{period} {value}")).collect::<Vec<_>>().join(", ")
}

#[track_caller]
fn deaths(rows: &str, layout: &str) -> String {
    let series = input(rows, layout).unwrap_or_else(|error| panic!("{rows}: {error:#}"));
    series
        .iter()
        .map(|it| format!("{}: {}", it.stratum, shown(&it.deaths)))
        .collect::<Vec<_>>()
        .join("; ")
}

#[track_caller]
fn refused(rows: &str, layout: &str, cause: &str) {
    let error = format!("{:#}", input(rows, layout).unwrap_err());
    assert!(error.contains(cause), "{error}");
}

/// All that a source would warn of.
#[track_caller]
fn warnings(rows: &str, layout: &str) -> String {
    let text = rows.replace(" / ", "\n") + "\n";
    own(layout).read(text.as_bytes()).unwrap().warnings.join("\n")
}

/// `date,deaths` from a first day.
fn daily(first: &str, counts: impl IntoIterator<Item = impl std::fmt::Display>) -> String {
    let days = first.parse::<chrono::NaiveDate>().unwrap().iter_days();
    days.zip(counts)
        .fold("date,deaths".into(), |rows, (day, count)| format!("{rows} / {day},{count}"))
}

const TWO_WEEKS: &str = "all: 2020-W53 1200, 2021-W01 990";

#[test]
fn weeks_may_be_spelt_in_many_ways() {
    for rows in [
        "week,deaths / 2020-W53,1200 / 2021-W01,990",
        "Deaths ,WEEK / 990,2021U01 / 1200,2020w53",
        "year_week;Sterbefälle / 2020-53;1.200 / 2021-1;990",
        "year,week,deaths / 2020,53,1200 / 2020,99,40 / 2021,W1,990.0 / 2021,53,",
        "date,deaths / 2021-01-03,1200 / 2021-01-10,990",
        "date,deaths / 28/12/2020,1200 / 4/1/2021,990",
        "week,deaths / 44199,1200 / 44206,990",
        "time,value / 2020W53,1200 / 2021W01,990",
        "year,week,date,deaths / 2021,53,2021-01-03,1200 / 2021,1,2021-01-10,990",
        "week,date,deaths / 2020-W53,2020-12-31,1200 / 2021-W01,2021-01-07,990",
        "week,week_ending,deaths / 2020-W53,2021-01-01,1200 / 2021-W01,2021-01-08,990",
        "week,date,deaths / 2020-W53,2021-02-01,1200 / 2021-W01,2021-02-01,990",
    ] {
        assert_eq!(deaths(rows, ""), TWO_WEEKS, "{rows}");
    }
}

#[test]
fn titles_units_notes_and_totals_around_the_table_are_passed_over() {
    let rows = "Deaths, 2020 to 2021 / Date:,2021-02-01 /  / week,deaths / ,persons / 2020-W53,1200 / , / \
                week,deaths / 2021-W01,990 / Total,2190 / Source: the registry, 2021 / 1,A footnote";
    assert_eq!(deaths(rows, ""), TWO_WEEKS);
}

#[test]
fn a_damaged_row_is_refused_and_not_skipped() {
    refused("week,deaths / 2020-W01,5 / 2O20-W02,6", "", "row 3, column A");
    refused("week,deaths / 2020-W01,5 / ,6", "", "row 3, column A");
    refused("week,deaths / 2020-W01,about 5", "", "row 2, column B");
    refused("week,deaths / 2020-W01,-1", "", "row 2, column B");
    refused("week,deaths / 2020-W01,1,234", "", "separator inside a value");
    refused("area,week,deaths / BE,2020-W01,5 / ,2020-W02,6", "", "row 3, column A");
    refused("week,deaths / 15,5", "", "fixed_year=");
    refused("week,deaths,Deaths / 2020-W01,5,6", "", "a second column");
    refused("week,morts / 2020-W01,5", "", "deaths=morts");
}

#[test]
fn a_missing_count_is_not_zero_but_its_row_may_carry_an_expectation() {
    let rows = "week,deaths,expected,population / 2020-W01,5,4.5,100 / 2020-W02,,4.25,101 / 2020-W03,<5,4,102";
    let series = &input(rows, "missing = '<5'").unwrap()[0];
    assert_eq!(shown(&series.deaths), "2020-W01 5");
    assert_eq!(shown(&series.expected), "2020-W01 4.5, 2020-W02 4.25, 2020-W03 4");
    assert_eq!(series.population.iter().count(), 3);
}

#[test]
fn a_lone_mark_is_settled_by_the_other_columns_or_refused() {
    let both = |rows| {
        input(rows, "").map(|it| shown(&it[0].deaths) + " " + &shown(&it[0].expected)).unwrap()
    };
    assert_eq!(both("week,deaths,expected / 2020-W01,12,11.125"), "2020-W01 12 2020-W01 11.125");
    assert_eq!(
        both("week;deaths;expected / 2020-W01;10.955;10.491"),
        "2020-W01 10955 2020-W01 10491"
    );
    assert_eq!(
        both("week,deaths,expected / 2020-W01,10.955,10.5"),
        "2020-W01 10.955 2020-W01 10.5"
    );
    refused("week,deaths / 2020-W01,812.345", "", "decimal=point");
    assert_eq!(
        deaths("week,deaths / 2020-W01,812.345", "decimal = 'point'"),
        "all: 2020-W01 812.345"
    );
}

#[test]
fn only_whole_weeks_are_made_of_days() {
    let rows = daily("2020-12-26", (1..=25).map(|day| if day == 12 { "" } else { "2" }));
    assert_eq!(deaths(&rows, ""), "all: 2020-W53 14, 2021-W02 14");
    assert_eq!(input(&rows, "").unwrap()[0].daily.iter().count(), 24);
    let sparse = "year,month,day,deaths / 2021,Jan,4,1 / 2021,1,6,2 / 2021,1,10,1 / 2021,2,30,";
    refused(sparse, "", "neither a day nor a week");
    assert_eq!(deaths(sparse, "absent_is_zero = true"), "all: 2021-W01 4");
}

#[test]
fn weekly_figures_among_days_are_noticed() {
    let lumps =
        |others: &'static str| (0..35).map(move |day| if day % 7 == 6 { "70" } else { others });
    for others in ["0", ""] {
        let series = &input(&daily("2021-01-04", lumps(others)), "").unwrap()[0];
        assert!(series.daily.is_empty() && series.deaths.iter().map(|it| it.1).eq([70.0; 5]));
        refused(
            &daily("2020-12-28", ["10"; 7].into_iter().chain(lumps(others))),
            "",
            "a week apart",
        );
    }
}

#[test]
fn other_calendars_must_be_declared_and_are_never_shifted() {
    let fridays = "week ending,deaths / 2021-01-01,1200 / 2021-01-08,990";
    refused(fridays, "", "week_ends=friday");
    refused(fridays, "week_ends = 'saturday'", "Fridays");
    assert_eq!(deaths(fridays, "week_ends = 'friday'"), TWO_WEEKS);
    assert_eq!(
        input(fridays, "dates_are = 'week-ends'").unwrap()[0].week_end.0,
        chrono::Weekday::Fri
    );

    let sundays = "week starting,deaths / 2020-12-27,1200 / 2021-01-03,990";
    refused(sundays, "", "week_ends=saturday");
    assert_eq!(deaths(sundays, "week_ends = 'saturday'"), TWO_WEEKS);
    refused("week,date,deaths / 53,2020-12-27,1200 / 1,2021-01-03,990", "", "week_ends");
    refused("week ending,deaths / 2021-01-03,1 / 2021-01-09,1", "", "7 days apart");

    let mmwr = "year,week,deaths / 2014,53,1 / 2015,1,2";
    refused(mmwr, "", "2014 has no week 53");
    assert_eq!(deaths(mmwr, "week_ends = 'saturday'"), "all: 2015-W01 1, 2015-W02 2");
    refused("MMWR year,MMWR week,deaths / 2015,1,2", "", "week_ends");
}

#[test]
fn an_ambiguous_date_names_the_setting_that_settles_it() {
    let rows = "date,deaths / 03/01/2021,1200 / 10/01/2021,990";
    refused(rows, "", "`date_order = \"dmy\"` under [table], or `--table date_order=dmy`");
    assert_eq!(deaths(rows, "date_order = 'dmy'"), TWO_WEEKS);
}

#[test]
fn each_death_counts_once_among_totals_and_parts() {
    let causes = "week,cause,deaths / 2020-W01,Heart,4 / 2020-W01,All other causes,5 / 2020-W01,All causes,10";
    for layout in ["", "repeats_are_parts = true"] {
        assert_eq!(deaths(causes, layout), "all: 2020-W01 10");
    }
    refused(&format!("{causes} / 2020-W02,Heart,4"), "", "expected a total");
    let sexes = "week,sex,deaths / 2020-W01,F,4 / 2020-W01,M,5 / 2020-W01,Total,10 / 2020-W02,F,1 / 2020-W02,M,2 / 2020-W02,unknown,4 / 2020-W03,F,1";
    assert!(deaths(sexes, "").starts_with("all: 2020-W01 10, 2020-W02 7; all female"));
    let ages = "week,age,deaths / 2020-W01,0-64,1 / 2020-W01,65+,5 / 2020-W01,85+,2";
    assert!(deaths(ages, "").contains("all: 2020-W01 6;"));
}

#[test]
fn repeats_are_refused_unless_filtered_or_declared_parts() {
    let rows =
        "week,ward,deaths / 2020-W01,East,4 / 2020-W01,West,5 / 2020-W02,East,1 / 2020-W02,West,";
    refused(rows, "", "filter.ward");
    assert_eq!(deaths(rows, "repeats_are_parts = true"), "all: 2020-W01 9");
    assert_eq!(deaths(rows, "filter.ward = 'west'\nfixed_area = 'W'"), "W: 2020-W01 5");
    assert_eq!(deaths(rows, "skip.ward = ['West']"), "all: 2020-W01 4, 2020-W02 1");
    assert_eq!(
        deaths(rows, "area = 'ward'\nareas.East = 'E'"),
        "E: 2020-W01 4, 2020-W02 1; West: 2020-W01 5"
    );
}

#[test]
fn areas_keep_namibia_and_do_not_split_on_case_or_accents_encoding() {
    let rows = "area,week,deaths / NA,2020-W01,1 / Liège,2020-W01,2 / lie\u{300}ge.,2020-W02,3";
    assert_eq!(deaths(rows, ""), "Liège: 2020-W01 2, 2020-W02 3; NA: 2020-W01 1");
}

#[test]
fn running_totals_keep_their_falls_but_may_not_start_again() {
    let rows = "week,deaths / 2020-W50,100 / 2020-W51,130 / 2020-W52,125 / 2020-W53,140";
    assert_eq!(deaths(rows, "cumulative = true"), "all: 2020-W51 30, 2020-W52 -5, 2020-W53 15");
    refused(&format!("{rows} / 2021-W01,9"), "cumulative = true", "starts again");
}

#[test]
fn row_order_does_not_matter() {
    let row = |it: u32| {
        format!(
            "{},2020-W{:02},{},{}",
            ["BE", "NL"][it as usize % 2],
            it / 6 + 1,
            it / 2 % 3,
            f64::from(it) / 7.0
        )
    };
    let mut rows: Vec<String> = (0..120).map(row).collect();
    let read = |rows: &[String]| {
        input(&format!("area,week,part,deaths / {}", rows.join(" / ")), "repeats_are_parts = true")
            .unwrap()
    };
    let ordered = read(&rows);
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    for _ in 0..10 {
        rows.shuffle(&mut rng);
        assert_eq!(read(&rows), ordered);
    }
}

fn own(layout: &str) -> TableSource<'static> {
    TableSource::new("own", &layout.parse().unwrap(), None).unwrap()
}

#[test]
fn a_workbook_with_several_tables_needs_its_sheet_named() {
    let book = workbook(&[
        ("2020", "week|deaths|pop\n2020-W01|5|90"),
        ("Homes", "week|deaths\n2021-W01|6"),
    ]);
    assert_refused(&own(""), &book, "sheet=Homes");
    assert_refused(&own("sheet = 'x'"), &book, "only \"2020\", \"Homes\"");
    let reading = own("sheet = 2020").read(&book).unwrap();
    assert_eq!(listing(&reading), ["all 2020-01-02 90 population", "all 2020-W01 5"]);
}

#[test]
fn a_blank_day_or_sex_is_withdrawn_with_its_sums() {
    let days = "date,deaths,expected\n2021-01-04,5,\n2021-01-05,,\n";
    assert_eq!(blanks(&own(""), days), ["all 2021-01-05"]);
    let sexes = "week,sex,deaths\n2021-W01,f,4\n2021-W01,m,5\n2021-W02,f,4\n2021-W02,m,\n";
    for layout in ["", "absent_is_zero = true", "repeats_are_parts = true"] {
        assert_eq!(blanks(&own(layout), sexes), ["all 2021-W02", "all male 2021-W02"], "{layout}");
    }
}

#[test]
fn json_records_may_nest_their_fields_and_stand_beside_other_lists() {
    let answer = r#"{"Notes": [{"text": "Estimated"}], "Data": [
        {"year": 2020, "period": {"value": 53, "kind": {"id": 7}}, "value": 1200.0},
        {"year": 2021, "period": {"value": 1}, "value": 990.0},
        {"year": 2021, "period": {"value": 2}, "value": null}]}"#;
    assert_eq!(deaths(answer, "week = 'period.value'"), TWO_WEEKS);
    refused(answer, "sheet = 'Rows'", r#"only "#);
}

#[test]
fn json_stat_is_read_as_a_long_table() {
    let cube = r#"{"version": "2.0", "class": "dataset", "id": ["k", "Tid"], "size": [2, 2],
        "dimension": {"k": {"category": {"index": ["1", "2"], "label": {"1": "Men", "2": "Women"}}},
                      "Tid": {"category": {"index": ["2020U01", "2020U02"]}}},
        "value": [1, null, 3, 4]}"#;
    for layout in ["sex = 'k label'", "sex = 'k'\nsexes = { 1 = 'male', 2 = 'female' }"] {
        let figures = listing(&normalised(own(layout).read(cube.as_bytes()).unwrap()));
        assert_eq!(
            figures,
            [
                "all 2020-W01 4",
                "all female 2020-W01 3",
                "all female 2020-W02 4",
                "all male 2020-W01 1"
            ]
        );
    }
    assert_refused(&own("sex = 'k'"), cube, "sexes.1=male");
    assert_refused(&own("format = 'csv'"), cube, "JSON-stat");
}
