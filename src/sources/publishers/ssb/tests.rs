use serde_json::{Value, json};

use super::Ssb;
use crate::sources::support::fixtures::{
    ByPeriod, FakePoll, assert_refused, blanks, listing, normalised, read_real, workbook,
    zipped_twice,
};
use crate::sources::{Precedence, Publisher};

fn cube(dimensions: &[(&str, &str)], values: Value) -> String {
    let codes = |list: &str| list.split(' ').map(str::to_owned).collect::<Vec<_>>();
    let described =
        |(id, list): &(&str, &str)| (id.to_string(), json!({"category": {"index": codes(list)}}));
    json!({
        "version": "2.0", "class": "dataset", "updated": "2026-01-13T07:00:00Z", "value": values,
        "id": dimensions.iter().map(|it| it.0).collect::<Vec<_>>(),
        "size": dimensions.iter().map(|it| codes(it.1).len()).collect::<Vec<_>>(),
        "dimension": dimensions.iter().map(described).collect::<Value>()})
    .to_string()
}

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listing(&Ssb.read(bytes.as_ref()).unwrap())
}

/// Weeks 1, 52 and 53, each for 2025 and 2026.
fn totals(values: [i32; 6]) -> String {
    let dimensions =
        [("Kjonn", "0"), ("Uke", "U01 U52 U53"), ("ContentsCode", "Dode1"), ("Tid", "2025 2026")];
    cube(&dimensions, json!(values))
}

#[test]
fn weeks_that_have_not_happened_or_do_not_exist_are_not_data() {
    let file = totals([900, 700, 800, 0, 0, 0]);
    assert_eq!(read(&file), ["NO 2025-W01 900", "NO 2025-W52 800", "NO 2026-W01 700"]);
    assert_eq!(read(zipped_twice(file.as_bytes())), read(&file));
    assert_refused(&Ssb, totals([900, 700, 800, 0, 300, 0]), "week 53 of 2025");
}

#[test]
fn newest_weeks_that_read_zero_or_nothing_are_withdrawn() {
    let weeks = [("Kjonn", "0"), ("Tid", "2026U01 2026U02 2026U03")];
    assert_eq!(blanks(&Ssb, cube(&weeks, json!([800, 0, null]))), ["NO 2026-W02", "NO 2026-W03"]);
}

#[test]
fn an_answer_blanked_before_a_release_is_refused() {
    assert_refused(&Ssb, totals([0; 6]), "every figure is 0");
    assert_refused(&Ssb, totals([900, 700, 0, 0, 0, 0]), "every figure of 2025-W52 is 0");
    let dotted = totals([900, 700, 1, 0, 0, 0]).replace("700,1,", "700,null,");
    assert_refused(&Ssb, dotted, "every figure of 2025-W52 is 0 or missing");
    let stale = totals([900, 0, 0, 0, 0, 0]).replace("2026-01-13", "2026-06-02");
    assert_refused(&Ssb, stale, "every figure of 2025-W52 is 0");
}

#[test]
fn single_years_are_stored_as_bands_and_the_total_stands_apart() {
    let ages = "999A 000 001 002 003 004 005 100 101 102+";
    let dimensions = [("Tid", "2026"), ("Uke", "U01"), ("Kjonn", "2"), ("Alder", ages)];
    let file = cube(&dimensions, json!([400, 1, 0, 2, 0, 0, 9, 3, 0, 4]));
    let figures = listing(&normalised(Ssb.read(file.as_bytes()).unwrap()));
    let expected = ["2026-W01 400", "aged 0-4 2026-W01 3", "aged 100+ 2026-W01 7"];
    assert_eq!(figures, expected.map(|it| format!("NO female {it}")));
}

#[test]
fn table_12954_keeps_true_zeros_and_yields_to_07995() {
    let dimensions = [("Kjonn", "2 1"), ("Alder", "F05-09 F100G5+"), ("Tid", "2026U01 2026U99")];
    let reading =
        Ssb.read(cube(&dimensions, json!([0, 1, 8, 1, null, 1, 2, 1])).as_bytes()).unwrap();
    let expected = [
        "NO female aged 100+ 2026-W01 8",
        "NO female aged 5-9 2026-W01 0",
        "NO male aged 100+ 2026-W01 2",
    ];
    assert_eq!(listing(&reading), expected);
    assert!(reading.precedence < Precedence::Main);
}

#[test]
fn an_added_dimension_needs_a_total_and_a_renamed_one_is_named() {
    let with =
        |id, codes| cube(&[("Kjonn", "0"), (id, codes), ("Tid", "2026U01")], json!([100, 800]));
    assert_eq!(read(with("Region", "03 Total")), ["NO 2026-W01 800"]);
    assert_refused(&Ssb, with("Region", "03 11"), "dimension \"Region\"");
    assert_refused(&Ssb, with("Alder", "young old"), "expected an age, found \"young\"");
    assert_refused(&Ssb, totals([1; 6]).replace("Kjonn", "Sex"), "expected a dimension \"Kjonn\"");
    assert_refused(&Ssb, r#"{"title": "Non-existent value", "status": 400}"#, "Non-existent value");
}

#[test]
fn the_exported_table_reads_the_same_as_text_and_as_a_workbook() {
    let text =
        "sex|week|Deaths 2019|Deaths 2020\nBoth sexes|Week 1|1 001|860\nBoth sexes|Week 53|0|0\n";
    let expected = ["NO 2019-W01 1001", "NO 2020-W01 860"];
    assert_eq!(read(text), expected);
    assert_eq!(read(workbook(&[("Ark1", text)])), expected);
    assert_eq!(read("uke;Døde 2020;kjønn;Døde 2019\nUke 1;860;Begge kjønn;1001\n"), expected);
    assert_refused(&Ssb, text.replace("Deaths 2020", "Births 2020"), "found \"Births 2020\"");
}

#[test]
fn requests_stay_inside_the_cell_limit_however_many_years_there_are() {
    let list =
        |codes: std::ops::Range<i32>| codes.map(|it| it.to_string()).collect::<Vec<_>>().join(" ");
    let (ages, weeks, years) = (list(0..106) + " 999A", list(1..54), list(2000..2060));
    let dimensions = [("Kjonn", "0 2 1"), ("Alder", &ages), ("Uke", &weeks), ("Tid", &years)];
    let mut poll = FakePoll::to("ssb")
        .serving("07995", json!({"updated": "2059-03-04T07:00:00Z"}))
        .serving("07995/metadata", cube(&dimensions, json!([])));
    let error = Ssb.collect(&mut poll).unwrap_err();
    assert_eq!(error.to_string(), "table 12954");

    assert_eq!(poll.slots(), ["07995", "07995-ages"]);
    assert_eq!(poll.downloads[0].stamp.as_deref(), Some("2059-03-04T07:00:00Z"));
    let codes = |slot| {
        let pairs =
            poll.url_of(slot).query_pairs().filter(|(key, _)| key.starts_with("valueCodes"));
        pairs.map(|(_, codes)| codes.into_owned()).collect::<Vec<_>>()
    };
    assert_eq!(codes("07995"), ["*", "999A", "*", "*"]);
    // 41 years of 3 x 107 x 53 cells are 697,533.
    assert_eq!(codes("07995-ages"), ["*", "*", "*", "top(41)"]);
}

#[test]
fn the_real_table_12954_gives_its_known_figures() {
    let Some(reading) = read_real(&Ssb, "ssb/12954_dataset932937_2025-07-22.jsonstat1.json") else {
        return;
    };
    assert_eq!(reading.observations.len(), 66654);
    let sum = |sex: &str, weeks: &str| -> f64 {
        let of_sex = reading.observations.iter().filter(|it| it.stratum.sex.as_str() == sex);
        of_sex.filter(|it| it.period.to_string().starts_with(weeks)).filter_map(|it| it.value).sum()
    };
    assert_eq!(
        ["", "2024", "2020-W15", "2025-W28"].map(|it| sum("all", it)),
        [846301.0, 43927.0, 841.0, 768.0]
    );
    assert_eq!(sum("female", "") + sum("male", ""), 846301.0);
}

#[test]
fn the_real_exports_of_07995_give_their_known_figures() {
    for (file, newest, expected) in [
        ("2020-06-18", "2020-W23", [851281, 40467, 18066, 528]),
        ("to-2020-W21", "2020-W21", [849874, 40465, 16661, 550]),
    ] {
        let Some(reading) = read_real(&Ssb, &format!("ssb/07995_v1_{file}.transcribed.csv")) else {
            return;
        };
        let weeks = ByPeriod::deaths(&reading, "NO");
        assert_eq!(weeks.last_period(), newest);
        assert_eq!(["", "2019", "2020", newest].map(|it| weeks.sum(it)), expected);
    }
}
