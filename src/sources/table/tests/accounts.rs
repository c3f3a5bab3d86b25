//! Nothing is passed over in silence, and no advice is given untried.

use super::forms::offers;
use super::*;

fn inspected(bytes: impl AsRef<[u8]>, layout: &str) -> Inspection {
    inspect(bytes.as_ref(), &toml::from_str(layout).unwrap()).unwrap()
}

fn said(bytes: impl AsRef<[u8]>, layout: &str) -> String {
    match inspect(bytes.as_ref(), &toml::from_str(layout).unwrap()) {
        Ok(inspection) => inspection.reading.warnings.join("\n"),
        Err(error) => format!("{error:#}"),
    }
}

fn offered(message: &str) -> Vec<String> {
    offers(message).iter().map(|(keys, _)| keys.to_string().trim().replace('\n', " ")).collect()
}

/// Ten weeks of 2020. `row` is given each week's label and number.
fn weeks(header: &str, row: impl Fn(&str, u32) -> String) -> String {
    (1..=10).fold(format!("{header}\n"), |all, it| all + &row(&format!("2020-W{it:02}"), it) + "\n")
}

#[test]
fn every_sheet_row_and_column_is_read_or_has_its_reason() {
    let table = "Deaths in town\n\nweek|cause|deaths|kind|spare|births|old\n2020-W01|All causes|9|count||3|1\n\
                 2020-W01|Heart|4|count||3|1\nweek|cause|deaths\n2020-W02|All causes|8|count||4|1\n\
                 2020-W99|All causes|0|count||4|1\nTotal||17\nSource: the registrar";
    let book = workbook(&[("About", "Counts are provisional"), ("Weekly", table)]);
    let Inspection { account, reading } = inspected(book, "ignore = 'old'\nskip.cause = 'Heart'");
    assert_eq!(account.rows_read(), ["sheet \"Weekly\", 2 under the header in row 3"]);
    assert_eq!(
        account.left_out(),
        [
            "no table of deaths: sheet \"About\"",
            "always \"count\": column \"kind\"",
            "empty: column \"spare\"",
            "figures that are given no meaning: column \"births\"",
            "named by `ignore`: column \"old\"",
            "above the table: row 1",
            "the header again: row 6",
            "a remark, or without figures: row 10",
            "a closing total: row 9",
            "named by `skip`: row 5",
            "of unknown day, week or month: row 8",
        ]
    );
    assert_eq!(reading.warnings, [""; 0]);
}

#[test]
fn another_sheet_is_warned_of_in_any_shape_unless_it_is_about_something_else() {
    let plain = weeks("week|deaths", |week, _| format!("{week}|5"));
    let odd = |title: &str| weeks(&format!("{title}\nwhen|a|b"), |week, n| format!("{week}|{n}|7"));
    let beside =
        |name, other: &str, layout| said(workbook(&[("One", &plain), (name, other)]), layout);
    for (name, title) in
        [("Two", "Deaths by ward"), ("Two", "Table 2"), ("Mortality", "Population")]
    {
        assert!(beside(name, &odd(title), "").contains("may hold deaths too"), "{title}");
        assert_eq!(beside(name, &odd(title), "sheet = 'One'"), "");
    }
    assert_eq!(beside("Two", &odd("Births"), ""), "");
    assert_eq!(beside("Notes", "1|Deaths are by date of death\n2|Weeks end on Sunday", ""), "");
}

#[test]
fn an_upper_row_of_the_header_is_warned_of_if_it_says_more_than_was_read() {
    let under = |above: &str, layout| {
        said(weeks(&format!("{above}\nweek,deaths"), |it, _| format!("{it},5")), layout)
    };
    for caption in ["Stroke", "Women", "Care homes"] {
        assert!(under(&format!(",{caption}"), "").contains(&format!("{caption:?} stands above")));
        assert_eq!(under(&format!(",{caption}"), "deaths = 'deaths'"), "");
    }
    for harmless in
        [",All causes", ",Number", ",Total", "Weekly deaths, England", "Date:,2021-02-01"]
    {
        assert_eq!(under(harmless, ""), "", "{harmless}");
    }
    let by_sex = weeks(",Stroke,\nweek,Men,Women", |week, _| format!("{week},5,6"));
    assert_eq!(offered(&said(by_sex, "")), ["across = \"sexes\""]);
    let twice = weeks(",North,South\nweek,deaths,deaths", |week, _| format!("{week},5,6"));
    assert_eq!(
        offered(&said(twice, "")),
        ["across = \"areas\"", "deaths = \"column B\"", "deaths = \"column C\""]
    );
}

#[test]
fn a_column_that_says_the_unit_of_time_must_agree_with_the_reading() {
    let with = |unit: fn(u32) -> &'static str| {
        said(weeks("week,resolution,deaths", |week, n| format!("{week},{},5", unit(n))), "")
    };
    assert_eq!(with(|_| "weekly"), "");
    let mixed = with(|week| if week == 10 { "By month" } else { "By week" });
    assert!(mixed.contains("says \"By month\", but the rows are read as weeks"), "{mixed}");
    assert!(mixed.contains("'filter.resolution=By week'`, which gives 45 deaths"), "{mixed}");
}

#[test]
fn numbered_weeks_need_only_their_unit() {
    let rows = weeks("iso3c,country_name,year,time,time_unit,deaths", |_, week| {
        format!("AUT,Austria,2020,{week},weekly,7")
    });
    assert!(deaths(&rows, "").ends_with("2020-W09 7, 2020-W10 7"));
    assert_eq!(offered(&said(rows.replace("time_unit", "step"), "")), ["week = \"time\""]);
}

#[test]
fn a_heading_of_one_year_does_not_go_with_dates_of_another() {
    let rows = weeks("week,2018,2020", |week, _| format!("{week},5,6"));
    assert!(said(&rows, "deaths = 2018").contains("under \"2018\" are dated in 2020"));
    assert_eq!(said(&rows, "deaths = 2020"), "");
}

#[test]
fn moments_are_dated_in_the_zone_that_is_named() {
    let paris = "time_zone = 'Europe/Paris'";
    for (first, second) in [
        ("2020-12-27T23:00:00Z", "2021-01-03T23:00:00.000Z"),
        ("2020-12-27 23:00", "2021-01-03 23:00"),
        ("27/12/2020 11:00:00 PM", "03/01/2021 11:00:00 PM"),
        ("2020-12-27T18:00:00-05:00", "2021-01-03T18:00:00-0500"),
    ] {
        let rows = format!("date,deaths / {first},1200 / {second},990");
        assert_eq!(deaths(&rows, paris), TWO_WEEKS);
        assert!(warnings(&rows, "").contains("time zone"), "{first}");
    }
    // Times of death with no offset are local already.
    let list = "date of death / 2021-01-04 00:10 / 2021-01-10 23:30 / 2021-01-17 23:00";
    assert_eq!(deaths(list, paris), "all: 2021-W01 2, 2021-W02 1");
    assert_eq!(deaths(&list.replace(":30", ":30Z"), paris), "all: 2021-W01 1, 2021-W02 2");
    for time in ["12:00", "00:00", "05:00Z", "23:59:59", "00:00+01:00"] {
        let rows = format!("date,deaths / 2021-01-04T{time},1 / 2021-01-11T{time},1");
        assert_eq!(warnings(&rows, ""), "", "{time}");
    }
    let hour = |week| if week == 10 { 22 } else { 23 };
    let slipped = weeks("date,deaths", |_, n| format!("2020-01-{:02}T{}:00Z,5", n + 10, hour(n)));
    assert!(said(slipped, "").contains("time zone"));
    assert!(toml::from_str::<WrittenLayout>("time_zone = 'Paris'").is_err());
}

#[test]
fn settings_that_work_only_together_are_offered_together() {
    let rows = weeks("Zeit,Geschl,Tote", |week, _| format!("{week},1,40\n{week},2,60\n{week},9,1"));
    let message = said(rows, "sex = 'Geschl'");
    let offered = offered(&message);
    assert_eq!(offered.len(), 2, "{message}");
    assert!(offered.iter().all(|it| it.contains("9 = \"unknown\"") && it.contains("week = ")));
    for female in [400, 600] {
        assert!(message.contains(&format!("1010 deaths in 10 weeks of 2020 ({female} female)")));
    }
}

#[test]
fn where_nothing_works_the_next_fault_is_named_and_no_setting_is_spelt() {
    let rows =
        weeks("week,Tote", |week, n| format!("{},5", if n == 7 { "2O20-W07" } else { week }));
    let message = said(rows, "");
    assert!(message.contains("Even if \"Tote\" holds the deaths: row 8, column A"), "{message}");
    assert!(!message.contains("--table"), "{message}");
    let slip = said(weeks("week,deaths", |week, n| format!("{week},{n}")) + "2020-W04,9\n", "");
    assert!(slip.contains("given twice") && !slip.contains("--table"), "{slip}");
}

#[test]
fn a_large_table_is_tried_on_its_first_rows() {
    let filler = ",x".repeat(500);
    let days = "2017-01-02".parse::<chrono::NaiveDate>().unwrap().iter_days().take(1_100);
    let rows: String = days.map(|day| format!("{day},5{filler}\n")).collect();
    let header: String = (0..500).map(|column| format!(",c{column}x")).collect();
    let message = said(format!("date,Tote{header}\n{rows}"), "");
    assert!(message.ends_with("deaths=Tote`, which reads the first 200 rows"), "{message}");
}

fn always(heading: &str, label: &str) -> String {
    said(weeks(&format!("week,{heading},deaths"), |week, _| format!("{week},{label},5")), "")
}

#[test]
fn all_causes_in_any_wording_is_read_without_a_word() {
    let labels = "All deaths/allcause/Any/Total deaths/Todas las causas/Tutte le cause/Alle Ursachen/\
                  Alle doodsoorzaken/Toutes les causes/Alla dödsorsaker/A-R_V-Y/A00-U85/\
                  Insgesamt (A00-Y98)/All causes including COVID-19";
    for label in labels.split('/') {
        assert!(!always("cause", label).contains("outcome"), "{label}");
    }
    let beside =
        weeks("week,causa,deaths", |it, _| format!("{it},Todas las causas,9\n{it},Tumores,4"));
    assert!(deaths(&beside, "").ends_with("2020-W10 9"));
    let unknown = said(beside.replace("Todas las causas", "Kõik"), "");
    assert_eq!(offered(&unknown)[0], "totals = [\"Kõik\"]");
}

#[test]
fn one_cause_is_asked_about_and_what_only_looks_like_one_is_not() {
    for (heading, label) in [
        ("Cause of death", "All external causes"),
        ("icd10", "A00-B99"),
        ("Dødsårsak", "Selvmord"),
        ("indicator", "Drug overdose"),
    ] {
        assert!(always(heading, label).contains("would be read as from all causes"), "{label}");
    }
    for (heading, label) in [
        ("cause_pending", "no"),
        ("all_cause", "yes"),
        ("ICD version", "ICD-10"),
        ("source", "Centers for Disease Control"),
        ("area", "Royal Cancer Hospital"),
    ] {
        assert_eq!(always(heading, label), "", "{heading}");
    }
    let remark =
        |week: &str, n| format!("{week},5,{}", if n < 3 { "influenza epidemic" } else { "" });
    assert_eq!(said(weeks("week,deaths,note", remark), ""), "");
    let in_turn = |week: &str, n| format!("{week},5,{}", ["Suicide", "Overdose"][n as usize % 2]);
    assert!(said(weeks("week,deaths,cause", in_turn), "").contains("each row is read as"));
    let titled = weeks("Suicides in town\n\nweek,deaths", |week, _| format!("{week},5"));
    assert!(said(&titled, "").contains("speaks of one cause"));
    assert_eq!(said(&titled, "outcome = 'suicides'"), "");
}

#[test]
fn a_unit_in_a_heading_is_believed_and_a_sex_is_no_unit() {
    let with = |heading: &str| {
        weeks(&format!("week,deaths,{heading}"), |it, n| format!("{it},1,{}", 30 + n))
    };
    let has = |heading: &str, measure| {
        let figures = inspected(with(heading), "").reading.observations;
        figures.iter().any(|it| it.measure == measure && it.value.is_some())
    };
    assert!(!has("pop_f", crate::domain::Measure::Population));
    assert_eq!(said(with("pop_f"), ""), "");
    assert!(!has("pop (thousands)", crate::domain::Measure::Population));
    assert_eq!(offered(&said(with("pop (thousands)"), ""))[0], "population_unit = \"thousands\"");
    let winter = weeks("week,deaths,temp_f", |week, n| format!("{week},1,{}", 30 + n));
    assert_eq!(offered(&said(&winter, ""))[0], "temperature_unit = \"fahrenheit\"");
    assert_eq!(said(&winter, "temperature_unit = 'fahrenheit'"), "");
}

#[test]
fn dates_that_are_no_versions_of_a_count_are_not_read_as_such() {
    let wards = weeks("week,ward,deaths,updated", |week, _| {
        format!("{week},1,9,2020-04-01\n{week},2,30,2020-04-02")
    });
    assert!(said(&wards, "").contains("given twice"));
    assert!(deaths(&wards, "filter.ward = '1'").ends_with("2020-W10 9"));
    let early =
        weeks("week,reported,deaths", |it, _| format!("{it},2019-06-01,4\n{it},2019-06-08,5"));
    assert!(said(early, "").contains("reported before they happened"));
    let list = "date of death,registered\n2020-01-01,2020-01-04\n2020-01-01,2020-01-05\n2020-01-02,2020-01-05";
    assert_eq!(offered(&said(list, "")), ["ignore = [\"registered\"]"]);
}

#[test]
fn one_deadly_year_does_not_condemn_a_population() {
    let home = |usual: u32| {
        let years = [(2018, usual), (2019, usual), (2020, 9)];
        let rows = years.into_iter().flat_map(|(year, deaths)| {
            (1..=20).map(move |week| format!("{year}-W{week:02},{deaths},300\n"))
        });
        said(
            format!("week,deaths,population\n{}", String::from_iter(rows)),
            "absent_is_zero = false",
        )
    };
    assert!(!home(2).contains("population"), "{}", home(2));
    assert!(home(9).contains("may be in thousands"), "{}", home(9));
}

#[test]
fn a_total_among_the_days_can_be_skipped() {
    let days = (1..=31).map(|day| format!("2020,1,{day},2\n"));
    let table =
        format!("year,month,day,deaths\n{}2020,1,MM,62\n2020,2,1,2\n", String::from_iter(days));
    assert!(said(table, "").contains("--table skip.day=MM"));
}

#[test]
fn a_caption_in_the_sheet_of_every_year_is_warned_of_once() {
    let year = "|Stroke\nweek|deaths\n1|5\n2|6\n20|5";
    let warned = said(workbook(&[("2019", year), ("2020", year)]), "");
    assert_eq!(warned.matches("stands above").count(), 1, "{warned}");
}
