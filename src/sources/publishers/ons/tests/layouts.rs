use crate::sources::Publisher;
use crate::sources::publishers::ons::Ons;
use crate::sources::support::fixtures::{
    assert_refused, blanks, listing, normalised, workbook, zipped_twice,
};

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listing(&Ons.read(bytes.as_ref()).unwrap())
}

const ACROSS: &str = "Weekly provisional figures on deaths registered in England and Wales
    Week number||53|1|53 7
    Week ended||1-Jan-27|46395|2025
    Total deaths, all ages (2025)||1|2|3
    Total deaths, all ages||900|:|:
    Total deaths: average of corresponding||800.4|800
    |Deaths where COVID-19 was mentioned on the death certificate|7
    |Females 4
    |Deaths by age group
    |85+|300
    |Deaths by region of usual residence 5
    E12000006|East|90
    Source: Office for National Statistics||Released:|40603";

#[test]
fn weeks_across_give_this_years_rows_and_nothing_for_weeks_to_come() {
    let covid = "Deaths registered where COVID-19 was mentioned
        Week ended|1-Jan-27
        Deaths involving COVID-19, all ages1|6";
    let occurred = covid.replace("Deaths registered", "Death occurrences").replace('6', "5");
    let file = workbook(&[
        ("Weekly Figures 2026", ACROSS),
        ("Covid-19 - Weekly occurrences", &occurred),
        ("Covid-19 - Weekly registrations", covid),
    ]);
    let mut expected = [
        "E12000006 2026-W53 90",
        "GB-EAW 2026-W53 6 covid_deaths",
        "GB-EAW 2026-W53 900",
        "GB-EAW female aged 85+ 2026-W53 300",
    ];
    assert_eq!(read(&file), expected);
    assert_eq!(read(zipped_twice(&file)), expected);
    // The main sheet alone, saved as text.
    expected[1] = "GB-EAW 2026-W53 7 covid_deaths";
    assert_eq!(read(ACROSS), expected);
}

#[test]
fn weeks_across_refuse_what_they_cannot_place() {
    for (from, to, cause) in [
        ("85+", "Very old", "row 10, column B: expected an age band, found \"Very old\""),
        ("|East|", "|Mercia|", "found \"Mercia\""),
        ("|Females 4", "|Ladies", "expected Persons, Males or Females"),
        ("Total deaths, all ages|", "Everyone|", "expected a row \"Total deaths, all ages\""),
        ("1-Jan-27", "2-Jan-27", "expected the Friday"),
        ("||53|", "||1|", "expected week 53"),
        ("|300", "|3oo", "expected a number"),
    ] {
        assert_refused(
            &Ons,
            workbook(&[("Weekly figures 2026", &ACROSS.replace(from, to))]),
            cause,
        );
    }
}

const TOTALS: &str = "Sheet 1: Weekly provisional figures on death registrations
    Week number|Week ended|Total deaths England and Wales (2022)|Total deaths England and Wales (2023)|Five-year average, Wales|Total deaths Wales (2023)
    1|2023-01-06|700|900|50|60";
const AGES: &str = "Sheet 2: Weekly provisional figures on death registrations by sex and age group
    Table 2b: Death registrations, males
    Week number|Week ending|<1|90+|Notes
    1|2023-01-06|3|[x]|revised

    Table 2c: Death registrations, females
    Week ending|Week number|90-94|95+
    2023-01-06|1|20|10";

#[test]
fn weeks_down_leave_out_last_year_and_occurrences_and_follow_moved_or_split_columns() {
    let occurred = AGES.replace("registrations", "occurrences involving COVID-19");
    assert_eq!(
        read(workbook(&[("1", TOTALS), ("2", AGES), ("5", &occurred)])),
        [
            "GB-EAW 2023-W01 900",
            "GB-EAW female aged 90-94 2023-W01 20",
            "GB-EAW female aged 95+ 2023-W01 10",
            "GB-EAW male aged 0-0 2023-W01 3",
            "GB-WLS 2023-W01 60",
        ]
    );
    let summed = normalised(Ons.read(&workbook(&[("1", TOTALS), ("2", AGES)])).unwrap());
    assert!(listing(&summed).contains(&"GB-EAW female aged 90+ 2023-W01 30".into()));
    let renamed = workbook(&[("1", TOTALS), ("2", &AGES.replace("<1", "Infants"))]);
    assert_refused(&Ons, renamed, "expected an age band or a region, found \"Infants\"");
    assert_refused(&Ons, workbook(&[("2", AGES)]), "expected the total");
}

const LONG: &str = "Table 1: Weekly provisional death registrations by sex and place of occurrence
    Week number|Week ending|Area of usual residence|Sex|Age group (years)|WeatherPlace of occurrence|Number of deaths
    1|2 January 2026|England, Wales and non-residents|All people|All ages|Home|400
    1|2 January 2026|England, Wales and non-residents|All people|All ages|All places|900
    1|2 January 2026|YORKSHIRE AND THE HUMBER|Female|100 and over|All places|0
    99||England, Wales and non-residents|All people|All ages|All places|12";
const LONG_FIGURES: [&str; 2] = ["E12000003 female aged 100+ 2026-W01 0", "GB-EAW 2026-W01 900"];

#[test]
fn the_long_layout_counts_each_death_once_and_only_by_registration() {
    let occurred = LONG
        .replace("registrations by", "occurrences, registered 2025 and 2026, by")
        .replace("900", "800");
    let causes = "Table 3: Weekly provisional death registrations for selected causes of death
        Week number|Week ending|Area of usual residence|Cause of death|Number of deaths
        1|2 January 2026|Wales|Deaths due to COVID-19 (U07.1)|4
        1|2 January 2026|Wales|Deaths involving COVID-19 (U07.1)|5";
    let united = "Table 6: Weekly provisional death registrations, United Kingdom
        Week number|Week ending|Country|Sex|Age group (years)|Number of deaths
        1|2 January 2026|Scotland|All people|All ages|99";
    let sheets =
        [("Table_1", &*occurred), ("Table_2", LONG), ("Table_3", causes), ("Table_6", united)];
    let expected = [&LONG_FIGURES[..], &["GB-WLS 2026-W01 5 covid_deaths"]].concat();
    assert_eq!(read(workbook(&sheets)), expected);
}

#[test]
fn the_long_layout_reads_a_plain_change_of_columns_and_names_any_other() {
    assert_eq!(read(LONG.replace("Place of occurrence", "Setting")), LONG_FIGURES);
    assert_eq!(read(LONG.replace("Number of deaths", "DEATHS [note 3]")), LONG_FIGURES);
    let reversed = |line: &str| line.trim().rsplit('|').collect::<Vec<_>>().join(";") + "\r\n";
    assert_eq!(read(LONG.lines().map(reversed).collect::<String>()), LONG_FIGURES);

    assert_refused(&Ons, LONG.replace("|Sex|", "|Kind|"), "a column \"sex\"");
    assert_refused(&Ons, LONG.replace("Number of deaths", "Rate"), "a column \"number of deaths\"");
    assert_refused(
        &Ons,
        LONG.replace("All places", "Hospital"),
        "column \"WeatherPlace of occurrence\"",
    );
}

#[test]
fn days_are_kept_apart_from_the_weeks_of_registrations() {
    let national = "Year|Month|Day|Deaths\n1981|1|2|1800\n1 Figures are based on occurrences";
    let regional = "Year|Month|Day|Region|Deaths\n1981|1|2|W92000004|100";
    let reading = Ons.read(&workbook(&[("National", national), ("Regional", regional)])).unwrap();
    assert_eq!(listing(&reading), ["GB-EAW 1981-01-02 1800", "GB-WLS 1981-01-02 100"]);
    assert!(reading.conventions.days_stay_days);
    assert_refused(&Ons, "Year,Month,Day,Deaths\n1981,2,30,5\n", "make no date");
    let weekly = "Date,Deaths\n2019-01-04,9000\n2019-01-11,9100\n2019-01-18,9200\n";
    assert_refused(&Ons, weekly, "from 2019-01-04 they are a week apart");
}

#[test]
fn an_oldest_age_that_completes_the_total_is_an_open_band() {
    let file = "Table 9: Population estimates for Wales, by sex and single year of age
        Age|Mid-1971|Mid-1970
        ALL FEMALES (units)
        All Ages|100|90
        0|40|40
        1-84|30|30
        85|20|20
        86+|10|:";
    let figures = listing(&normalised(Ons.read(&workbook(&[("Table 9", file)])).unwrap()));
    let oldest: Vec<_> = figures.iter().filter(|line| line.contains("85+")).collect();
    let expected = ["1970-07-01 20", "1971-07-01 30"];
    assert_eq!(
        oldest,
        expected.map(|it| format!("GB-WLS female aged 85+ {it} population")).each_ref()
    );
}

#[test]
fn blanks_are_withdrawn_in_every_layout_but_not_in_a_column_for_last_year() {
    let across = "Week ended||8-Jan-21|15-Jan-21|1-Jan-21
        Total deaths, all ages||900|:|:
        |Deaths by region of usual residence
        E12000006|East";
    let withdrawn = ["E12000006 2021-W01", "E12000006 2021-W02", "GB-EAW 2021-W02"];
    assert_eq!(blanks(&Ons, workbook(&[("Weekly figures 2021", across)])), withdrawn);
    let down = workbook(&[("1", &format!("{TOTALS}\n2|2023-01-13"))]);
    assert_eq!(blanks(&Ons, down), ["GB-EAW 2023-W02", "GB-WLS 2023-W02"]);
    let long = format!("{LONG}\n2|9 January 2026|Wales|All people|All ages|All places|[x]\n");
    assert_eq!(blanks(&Ons, long), ["GB-WLS 2026-W02"]);
    assert_eq!(blanks(&Ons, "Date,Deaths\n2019-01-04,900\n2019-01-05,\n"), ["GB-EAW 2019-01-05"]);
}

#[test]
fn another_file_is_refused_with_what_was_expected() {
    assert_refused(&Ons, "<html><body>Sorry</body></html>", "HTML");
    assert_refused(
        &Ons,
        "Fruit,Price\nApple,3\n",
        "expected a header with a column \"week ending\"",
    );
}

#[test]
fn a_second_row_for_all_ages_holds_deaths_without_an_age() {
    let total =
        "1|2 January 2026|England, Wales and non-residents|All people|All ages|All places|900";
    let beside = |deaths| total.replace("900", deaths);
    for rows in [[total, &beside("1")], [&beside("1"), total]] {
        assert_eq!(read(LONG.replace(total, &rows.join("\n"))), LONG_FIGURES);
    }
    assert_refused(&Ons, LONG.replace(total, &[total, &beside("800")].join("\n")), "second figure");
}
