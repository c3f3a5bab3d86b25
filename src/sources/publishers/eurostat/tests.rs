use std::collections::HashSet;

use serde_json::json;

use super::Eurostat;
use crate::domain::{Area, Gazetteer, Measure};
use crate::sources::support::fixtures::{
    ByPeriod, FakePoll, assert_refused, blanks, listing, read_real, workbook, zipped_twice,
};
use crate::sources::{Precedence, Publisher, Reading};

fn read(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listing(&Eurostat.read(bytes.as_ref()).unwrap())
}

#[test]
fn the_large_tables_are_asked_for_less_often_and_a_failure_stops_no_other() {
    let mut first = FakePoll::to("eurostat");
    first.broken = vec!["by_sex"];
    Eurostat.collect(&mut first).unwrap();
    assert_eq!(
        first.slots(),
        ["by_sex", "totals", "by_age", "population", "region_names", "by_region"]
    );
    let mut later = FakePoll::to("eurostat");
    later.checked =
        vec![("by_sex", 0), ("totals", 0), ("by_age", 7), ("population", 7), ("region_names", 1)];
    Eurostat.collect(&mut later).unwrap();
    assert_eq!(later.slots(), ["by_sex", "totals", "by_age", "by_region"]);
}

const TSV: &str = "freq,sex,unit,geo\\TIME_PERIOD\t2020-W53 \t2020-W99 \t2021-W01 \r
W,T,NR,EL\t2800 \t40 p\t2700 ep\r
W,F,NR,UK\t0 \t: \t: c\r
W,T,NR,NA\t7 \t: \t: \r
W,T,NR,EU27_2020\t99000 \t: \t98000 p\r
";
const FIGURES: [&str; 4] =
    ["GB female 2020-W53 0", "GR 2020-W53 2800", "GR 2021-W01 2700 p", "NA 2020-W53 7"];

#[test]
fn countries_get_their_iso_codes_and_week_99_and_aggregates_are_left_out() {
    assert_eq!(read(TSV), FIGURES);
    assert_eq!(read(zipped_twice(TSV.as_bytes())), FIGURES);
    assert_eq!(read(workbook(&[("Sheet1", &TSV.replace(['\t', ','], "|"))])), FIGURES);
    let reversed = |line: &str| line.rsplit('\t').collect::<Vec<_>>().join("\t") + "\n";
    assert_eq!(read(TSV.lines().map(reversed).collect::<String>()), FIGURES);
    let bulk = TSV.replace("freq,", "").replace("\nW,", "\n").replace("-W", "W");
    assert_eq!(read(bulk.replace("TIME_PERIOD", "time")), FIGURES);
}

#[test]
fn blanks_are_withdrawn_in_every_layout() {
    let tsv = "sex,geo\\time\t2021W01\t2021W02\nT,BE\t5\t: c\n";
    let rows = "sex,geo,TIME_PERIOD,OBS_VALUE\nT,BE,2021-W01,5\nT,BE,2021-W02,\n";
    let index = |codes: &[&str]| json!({"category": {"index": codes}});
    let cube = json!({
        "class": "dataset", "id": ["time", "geo", "sex"], "size": [2, 1, 1], "value": {"0": 5},
        "dimension": {"time": index(&["2021-W01", "2021-W02"]), "geo": index(&["BE"]), "sex": index(&["T"])}});
    for file in [tsv, rows, &cube.to_string()] {
        assert_eq!(blanks(&Eurostat, file), ["BE 2021-W02"], "{file}");
    }
}

#[test]
fn json_stat_and_sdmx_csv_give_the_same_figures() {
    let index = |codes: &[&str]| json!({"category": {"index": codes}});
    let cube = json!({
        "class": "dataset", "id": ["time", "geo", "sex"], "size": [2, 3, 2],
        "dimension": {"time": index(&["2020-W53", "2021-W01"]), "geo": index(&["EL", "UK", "NA"]), "sex": index(&["T", "F"])},
        "value": {"0": 2800, "3": 0, "4": 7, "6": 2700}, "status": {"6": "p", "7": ":"}});
    assert_eq!(read(cube.to_string()), FIGURES);
    let rows = "DATAFLOW,Sex,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
E,Total,T,EL,2020-W53,2800,
E,Total,T,EL:Greece,2021-W01,2700,p:provisional
E,Females,F,UK,2020-W53,0,
E,Females,F,UK,2021-W01,,c
E,Total,T,NA,2020-W53,7,b:break in compilation
";
    assert_eq!(read(rows), FIGURES);
}

#[test]
fn a_changed_table_is_read_if_its_meaning_is_plain_and_else_refused_by_name() {
    let added = TSV.replace("freq,", "freq,c_birth,").replace("\nW,", "\nW,TOTAL,");
    assert_eq!(read(added.clone() + "W,FOR,T,NR,EL\t300 \t: \t200 \r\n"), FIGURES);
    assert_refused(&Eurostat, added.replace("TOTAL", "FOR"), "dimension \"c_birth\"");
    assert_refused(&Eurostat, TSV.replace("sex", "gender"), "expected a dimension \"sex\"");
    assert_refused(&Eurostat, TSV.replace("2021-W01", "2021-01"), "column D: expected a week");
    assert_refused(&Eurostat, TSV.replace("2020-W53", "2021-W53"), "week 53 of 2021");
    assert_refused(&Eurostat, TSV.replace(",EL", ",EL."), "row 2: expected a code");
    assert_refused(&Eurostat, TSV.replace(",NR,", ",PC,"), "unit NR");
}

#[test]
fn ages_keep_their_bands_for_both_sexes_together() {
    let mut file = "freq,age,sex,unit,geo\\TIME_PERIOD\t2020-W15\n".to_owned();
    for (age, deaths) in
        [("TOTAL", 100), ("UNK", 9), ("Y85-89", 20), ("Y_GE90", 30), ("Y_GE80", 70)]
    {
        file += &format!("W,{age},T,NR,NO\t{deaths}\nW,{age},F,NR,NO\t{}\n", deaths / 2);
    }
    let reading = Eurostat.read(file.as_bytes()).unwrap();
    assert_eq!(
        listing(&reading),
        [
            "NO 2020-W15 100",
            "NO aged 80+ 2020-W15 70",
            "NO aged 85-89 2020-W15 20",
            "NO aged 90+ 2020-W15 30",
            "NO female 2020-W15 50",
        ]
    );
    assert!(reading.precedence < Precedence::Main);
    assert_refused(&Eurostat, file.replace("Y_GE90", "OLD"), "found \"OLD\"");
    assert_refused(&Eurostat, file.replace("age,", "agegrp,"), "ages to be headed \"age\"");
}

#[test]
fn population_is_dated_the_first_of_january() {
    let file = "freq,unit,sex,age,geo\\TIME_PERIOD\t2020 \nA,NR,M,Y_LT5,DE\t2000000 b\nA,NR,M,Y_LT5,DE_TOT\t5 \nA,NR,T,TOTAL,FX\t6 \n";
    assert_eq!(read(file), ["DE male aged 0-4 2020-01-01 2000000 population"]);
}

#[test]
fn a_notice_in_place_of_data_is_explained() {
    for (answer, cause) in [
        (
            "<env:Envelope><queued><id>1</id><status>SUBMITTED</status></queued></env:Envelope>",
            "queued the request",
        ),
        (
            r#"{"warning": {"status": 413, "label": "ASYNCHRONOUS_RESPONSE."}}"#,
            "queued the request",
        ),
        (r#"{"error": [{"status": 413, "label": "EXTRACTION_TOO_BIG"}]}"#, "EXTRACTION_TOO_BIG"),
        ("<?xml?><S:Fault><faultstring>ERR_NOT_FOUND_4</faultstring></S:Fault>", "ERR_NOT_FOUND_4"),
        ("<html><body>Sorry</body></html>", "HTML"),
    ] {
        assert_refused(&Eurostat, answer, cause);
    }
}

fn real(file: &str) -> Option<Reading> {
    read_real(&Eurostat, &format!("eurostat/{file}"))
}

/// Series, figures, and provisional figures.
fn census(reading: &Reading) -> [usize; 3] {
    let figures = &reading.observations;
    let series: HashSet<_> = figures.iter().map(|it| &it.stratum).collect();
    [series.len(), figures.len(), figures.iter().filter(|it| it.provisional).count()]
}

#[test]
fn real_weekly_tables_give_their_known_figures() {
    let Some(json) = real("demo_r_mwk_ts_2026-08-17.json") else { return };
    // Each count is the file's own, less the EU as a whole and week 99.
    assert_eq!(census(&json), [38, 23780 - 574, 5249 - 313]);
    assert_eq!(ByPeriod::deaths(&json, "BE").sum("2020-W15"), 4292);
    assert_eq!(ByPeriod::deaths(&json, "DE").sum("2020-W52"), 25554);
    assert_eq!(ByPeriod::deaths(&json, "GB").last_period(), "2020-W51");
    assert_eq!(ByPeriod::deaths(&json, "FR").last_period(), "2026-W28");

    let tsv = real("demo_r_mwk_ts_2025-06.tsv").unwrap();
    assert_eq!(census(&tsv), [114, 120646 - 1461, 15953 - 678]);
    assert_eq!(ByPeriod::deaths(&tsv, "BE").sum("2020-W15"), 4292);

    let bulk = real("demo_r_mwk_ts_2020-12_oldbulk.tsv").unwrap();
    assert_eq!(census(&bulk), [109, 89650 - 108, 22071 - 3]);
    assert!(listing(&bulk).contains(&"BE 2020-W15 4283 p".to_owned()));

    let ages = real("demo_r_mwk_05_norway.reconstructed.tsv.gz").unwrap();
    let oldest = |strata: [&str; 2]| strata.map(|it| ByPeriod::deaths(&ages, it).sum("2020-W15"));
    assert_eq!(oldest(["NO aged 85-89", "NO aged 90+"]).iter().sum::<i64>(), 370);
}

#[test]
fn the_real_population_table_gives_its_known_figures() {
    let Some(reading) = real("demo_pjangroup_2025_sdmx.csv.gz") else { return };
    let people = |stratum| ByPeriod::of(&reading, Measure::Population, stratum).sum("2020-01-01");
    assert_eq!(["DE", "SE", "SE aged 85+"].map(people), [83166711, 10327589, 263256]);
    let areas: HashSet<_> = reading.observations.iter().map(|it| &it.stratum.area).collect();
    assert_eq!(areas.len(), 51 - ["DE_TOT", "FX"].len());
}

const REGIONS: &str = "freq,unit,geo\\TIME_PERIOD\t2020-W53 \t2020-W99 \t2021-W01 \r
W,NR,DE\t900 \t: \t800 p\r
W,NR,DE2\t90 \t1 \t: \r
W,NR,DEX\t2 \t: \t: \r
W,NR,EL303\t9 \t: \t8 p\r
W,NR,EU27_2020\t99000 \t: \t98000 \r
";

fn parts(file: &str, countries: &[&'static str]) -> Vec<Reading> {
    let countries: Vec<Area> = countries.iter().copied().map(Area::from_static).collect();
    let mut parts = Vec::new();
    let mut take = |part| {
        parts.push(part);
        Ok(())
    };
    Eurostat.read_in_parts(file.as_bytes(), &countries, &mut take).unwrap();
    parts
}

#[test]
fn regions_are_read_from_their_own_table_and_only_for_the_countries_followed() {
    let german = ["DE 2020-W53 900", "DE 2021-W01 800 p", "DE-BY 2020-W53 90", "DEX 2020-W53 2"];
    let greek = ["EL303 2020-W53 9", "EL303 2021-W01 8 p"];
    assert_eq!(read(REGIONS), [&german[..], &greek].concat());
    assert_eq!(listing(&parts(REGIONS, &["GR"])[0]), greek);
    assert!(parts(REGIONS, &["BE"])[0].observations.is_empty());
    assert_eq!(read(format!("{TSV}W,T,NR,EL303\t9 \t: \t8 \r\n")), FIGURES);
    assert_refused(&Eurostat, "unit,geo\\time\t2021W01\nNR,BE\t5\n", "\"sex\", or regions");
}

#[test]
fn a_large_table_of_regions_comes_in_parts_that_share_no_area() {
    let weeks = (2000..2020).flat_map(|year| (1..=50).map(move |it| format!("\t{year}-W{it:02}")));
    let mut file = format!("unit,geo\\time{}\n", weeks.collect::<String>());
    (100..150).for_each(|code| file += &format!("NR,PL{code}{}\n", "\t7".repeat(1000)));
    let sizes: Vec<usize> = parts(&file, &[]).iter().map(|it| it.observations.len()).collect();
    assert_eq!(sizes, [20_000, 20_000, 10_000]);
}

#[test]
fn the_code_list_names_regions_with_or_without_a_header() {
    let list = "IT\tItaly\nITC46\tBergamo\nDE2\tBavaria\nDE212\tMünchen, Kreisfreie Stadt\nEU28\tEuropean Union\n";
    let with_more = format!("CODE\tLabel - English\tStandard\n{}", list.replace('\n', "\tY\n"));
    for file in [list, &with_more] {
        let mut expected = Gazetteer::default();
        expected.name(Area::from_static("ITC46"), "Bergamo");
        expected.name(Area::from_static("DE212"), "München, Kreisfreie Stadt");
        assert_eq!(Eurostat.read(file.as_bytes()).unwrap().gazetteer, expected);
    }
}

#[test]
fn the_real_regions_give_their_check_values() {
    let file = "regions/demo_r_mwk3_t_AT-IT-PL.derived.tsv.gz";
    let Some(reading) = read_real(&Eurostat, file) else { return };
    assert_eq!(reading.observations.iter().filter(|it| it.value.is_some()).count(), 188_409);
    assert_eq!(ByPeriod::deaths(&reading, "ITC46").sum("2020-W12"), 2036);
    assert_eq!(ByPeriod::deaths(&reading, "AT130").sum("2018-W32"), 374);
}
