use super::*;

#[track_caller]
fn conditions(rows: &str, layout: &str) -> String {
    let text = rows.replace(" / ", "\n") + "\n";
    let mut reading = own(layout).read(text.as_bytes()).unwrap_or_else(|error| panic!("{error:#}"));
    reading.observations.retain(|it| it.measure.is_condition());
    listing(&reading).join("; ")
}

#[test]
fn a_table_may_hold_only_temperature_or_influenza() {
    for rows in [
        "area,date,temperature / BE,2021-01-04,-2.5 / BE,2021-01-05,0 / BE,2021-01-06,",
        "area;date;tmean / BE;2021-01-04;-2,500 / BE;2021-01-05;0",
        "area,date,temperature / BE,2021-01-04,-2.500 / BE,2021-01-05,0",
    ] {
        assert_eq!(
            conditions(rows, ""),
            "BE 2021-01-04 -2.5 temperature; BE 2021-01-05 0 temperature"
        );
        assert_eq!(warnings(rows, "areas_are = 'countries'"), "");
    }
    for rows in [
        "area,week,influenza / BE,2021-W01,12.5 / BE,2021-W02,0",
        "area,date,influenza / BE,2021-01-10,12.5 / BE,2021-01-17,0",
    ] {
        assert_eq!(conditions(rows, ""), "BE 2021-W01 12.5 influenza; BE 2021-W02 0 influenza");
    }
}

#[test]
fn temperature_is_not_added_over_sexes_or_parts() {
    let rows = "week,sex,deaths,temperature / 2021-W01,F,5,20 / 2021-W01,M,6,20";
    assert_eq!(conditions(rows, ""), "all 2021-W01 20 temperature");
    let rows = "week,ward,deaths,temperature / 2021-W01,a,5,20 / 2021-W01,b,6,22";
    assert_eq!(conditions(rows, "repeats_are_parts = true"), "all 2021-W01 21 temperature");
}

#[test]
fn deaths_under_an_unknown_heading_are_not_passed_over_for_the_temperature() {
    let rows = "week,Tote,temperature / 2021-W01,50,20 / 2021-W02,60,21";
    refused(rows, "", "if \"Tote\" holds the deaths");
    assert_eq!(conditions(rows, "deaths = ''").matches("temperature").count(), 2);
}

#[test]
fn a_variant_without_deaths_reads_only_files_that_can_hold_none() {
    let layout = "deaths = 'Tote'\narea = 'Ort'\nvariants = [{ deaths = '', area = 'area' }]";
    let rows = "area,week,temperature / Nord,2021-W01,2";
    assert_eq!(conditions(rows, layout), "Nord 2021-W01 2 temperature");
    let with_deaths = own(layout).read(b"Ort,week,Tote,temperature\nNord,2021-W01,50,2\n").unwrap();
    assert!(listing(&with_deaths).contains(&"Nord 2021-W01 50".to_owned()));
    assert_refused(&own(layout), "area,week,Gest,temperature\nNord,2021-W01,50,2\n", "\"Ort\"");
}

#[test]
fn degrees_fahrenheit_are_not_read() {
    let beside_deaths = "week,deaths,temperature / 2021-W30,5,78";
    assert_eq!(conditions(beside_deaths, ""), "");
    assert!(warnings(beside_deaths, "").contains("°C"));
    refused("week,temperature / 2021-W30,78", "", "°C");
}

#[test]
fn one_unreadable_temperature_is_missing_and_is_named() {
    let table = |cell: &str| {
        let rows = ["2.5", cell, "4.5", "5.5"].into_iter().zip(1..);
        let rows = rows.map(|(cell, week)| format!(" / 2021-W0{week};50;{cell}"));
        "week;deaths;temperature".to_owned() + &rows.collect::<String>()
    };
    assert_eq!(conditions(&table("-999"), ""), conditions(&table(""), ""));
    assert!(warnings(&table("-999"), "").contains("missing = [\"-999\"]"));
    for stray in ["sensor down", "3,5"] {
        let rows = table(stray);
        assert_eq!(conditions(&rows, ""), conditions(&table(""), ""), "{stray}");
        assert!(warnings(&rows, "").contains("in 1 of 4 cells: row 3, column C"), "{stray}");
        refused(&rows, "temperature = 'temperature'", "row 3, column C");
    }
}

#[test]
fn fahrenheit_is_not_read_for_being_mostly_possible_as_celsius() {
    let rows = [30, 41, 35, 44, 48, 52, 55].into_iter().zip(1..);
    let rows: String =
        rows.map(|(degrees, week)| format!(" / 2021-W0{week},50,{degrees}")).collect();
    assert_eq!(conditions(&format!("week,deaths,temperature{rows}"), ""), "");
}

#[test]
fn one_days_temperature_is_not_taken_for_its_weeks() {
    let rows = "date,deaths,temperature / 2021-01-09,,1 / 2021-01-10,50,2 / 2021-01-17,60,3";
    assert_eq!(conditions(rows, ""), "");
    assert!(warnings(rows, "").contains("table of their own"));
}

#[test]
fn a_weeks_temperature_needs_all_its_days() {
    let rows = daily("2021-01-04", (1..=9).map(|day| format!("10,{day}")));
    let series = input(&rows.replace("deaths", "deaths,temperature"), "").unwrap();
    assert_eq!(shown(&series[0].temperature), "2021-W01 4");
    assert_eq!(series[0].daily_temperature.iter().count(), 9);
}
