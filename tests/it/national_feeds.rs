//! The sources that are a pipeline file alone, and what they add to the reader of users' own tables.

use crate::real_sources::{assert_sums, without_models};
use crate::support::{Publisher, Reply, Sandbox, StandIn, shared_file};

/// MMWR's 2019 ends on 28 December, in ISO 2019-W52.
const CDC: &str = "
    weekly_deaths cdc US all all 2020..2099 16835262
    weekly_deaths cdc US all all 2021-W01   87074
    weekly_deaths cdc US all all 2025-W09   23179
    weekly_deaths cdc US all all 2014..2019-W52 16588251
    weekly_deaths cdc US all all 2019-*     2845957
    weekly_deaths cdc US-FL all all 2014-W43 3381";
const FSO: &str = "
    weekly_deaths fso CH all all 2020-*   76391
    weekly_deaths fso CH all all 2020-W47 2131";
const FSO_2025: &str = "
    weekly_deaths fso CH all all 2024-*   70469
    weekly_deaths fso CH all all 2025-W23..2099 1123";
/// 2024's 172,165 deaths, less the 1,018 of its last two days, which are in 2025-W01.
const CBS: &str = "
    weekly_deaths cbs NL all  all 2024-*   171147
    weekly_deaths cbs NL *ale all 2024-*   171147
    weekly_deaths cbs NL all  [06][-5]*[4+] 2024-* 171147
    weekly_deaths cbs NL all  all 2025-W01 3597
    weekly_deaths cbs NL all  all 2020-W53 4110
    weekly_deaths cbs NL all  all 198*     none";
const STATAT: &str = "
    weekly_deaths statat AT   all all *        1858580
    weekly_deaths statat AT-? all all *        1858580
    weekly_deaths statat AT   all all 2019-*   81557
    weekly_deaths statat AT   all all 2020-W49 2544
    weekly_deaths statat AT   all all 2023-W24 1532";
const DGS: &str = "
    daily_deaths dgs PT all all 2020-*     123743
    daily_deaths dgs PT all all 2021-*     125230
    daily_deaths dgs PT all all 2021-01-20 748";

const INE: &str = "
    weekly_deaths ine ES all all 2026-W22 8491
    weekly_deaths ine ES all all 2026-W26 8338
    weekly_deaths ine ES all all 2026-W44..2099 8069";
/// The workbook's 2019 is wrong, and is stored as it is published.
const ICBS: &str = "
    daily_deaths  icbs IL all    all    2021-01-01 160
    daily_deaths  icbs IL male   all    2021-01-01 84
    daily_deaths  icbs IL female all    2021-01-01 76
    daily_deaths  icbs IL all    0-19   2021-01-01 3
    daily_deaths  icbs IL all    85+    2021-01-01 55
    daily_deaths  icbs IL *ale   [0-9]* *          none
    daily_deaths  icbs IL all    all    2019-*     291
    daily_deaths  icbs IL all    all    2020-*     48797
    daily_deaths  icbs IL all    all    2021-*     50751
    weekly_deaths icbs IL all    all    2020-W41   1114";
/// The weeks end on the Saturdays 2010-01-09, 2020-04-25 and 2021-10-30.
const STATCAN: &str = "
    weekly_deaths statcan CA    all  all 2010-W01 4955
    weekly_deaths statcan CA    male all 2010-W01 2535
    weekly_deaths statcan CA    all  all 2020-W17 6940
    weekly_deaths statcan CA    all  all 2021-W43..2099 5985
    weekly_deaths statcan CA-BC all  all 2021-W26 1485
    weekly_deaths statcan CA-YT *    *   2017-W02..2099 none";

fn fetched(source: &str, as_of: &str) -> Option<(Sandbox, StandIn)> {
    let stand_in = StandIn::start(&["--as-of", as_of])?;
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    sandbox.run(&["run", "--only", source, "--now", as_of]).exits(0);
    Some((sandbox, stand_in))
}

fn imported(source: &str, files: &[&str], more: &[&str]) -> Option<Sandbox> {
    let sandbox = without_models(Sandbox::new());
    for file in files {
        let path = shared_file(&format!("data/{source}/{file}"))?;
        sandbox.run(&[&["import", source, path.to_str().unwrap()], more].concat()).exits(0);
    }
    Some(sandbox)
}

#[test]
fn cdc_joins_its_two_tables_and_asks_for_the_closed_one_once() {
    let Some((sandbox, stand_in)) = fetched("cdc", "2025-03-07") else { return };
    assert_sums(&sandbox, CDC);
    let of = |area| format!("SELECT total(deaths) FROM weekly_deaths WHERE area GLOB '{area}'");
    assert_eq!(sandbox.rows(&of("US-NY")), sandbox.rows(&of("US-NY?")));
    let ending = "SELECT week_ending FROM weekly_deaths WHERE area = 'US' AND week = '2021-W01'";
    assert_eq!(sandbox.rows(ending), ["2021-01-09"]);
    let withheld = "SELECT count(*) FROM covid_deaths WHERE area = 'US-VT'";
    assert!((1..200).contains(&sandbox.value::<u32>(withheld)));
    sandbox.run_line("run --only cdc --now 2025-03-08").exits(0);
    let statuses: Vec<u64> = stand_in.requests().into_iter().map(|(_, status)| status).collect();
    assert_eq!(statuses, [200, 200, 304]);

    let files = ["r8kw-7aab_2025-03-06.csv.gz", "3yf8-kanr_2014-2019.csv.gz"];
    assert_sums(&imported("cdc", &files, &[]).unwrap(), CDC);
}

#[test]
fn fso_is_found_by_its_look_up_and_read_in_both_editions() {
    let Some((sandbox, _)) = fetched("fso", "2025-06-18") else { return };
    let english = imported("fso", &["ts-e-14.03.04.03-wr_2025-06.csv"], &[]).unwrap();
    for sandbox in [&sandbox, &english] {
        assert_sums(sandbox, &[FSO, FSO_2025].concat());
    }
    let german = imported("fso", &["ts-d-14.03.04.03-wr_2022-07.csv"], &[]).unwrap();
    assert_sums(&german, FSO);
    let newest = "SELECT count(*), max(week), deaths FROM weekly_deaths WHERE age = 'all'";
    assert_eq!(german.rows(newest), ["651|2022-W25|1348.5"]);
}

#[test]
fn cbs_joins_the_weeks_that_it_cuts_at_new_year() {
    let Some((sandbox, _)) = fetched("cbs", "2025-06-23") else { return };
    assert_sums(&sandbox, CBS);
    let files = ["70895ENG_2025-06-23.csv.gz", "70895ned_2020-05-29.csv.gz"];
    assert_sums(&imported("cbs", &files[..1], &[]).unwrap(), CBS);
    // The second starts with the last day of 1994-W52, which leaves that week as it was.
    assert_sums(
        &imported("cbs", &files, &[]).unwrap(),
        "weekly_deaths cbs NL all all 1994-W52 2714
         weekly_deaths cbs NL all all 2020-W14 5080
         weekly_deaths cbs NL all all 2020-W01 3102",
    );
}

#[test]
fn half_of_2026_w53_is_no_week_and_a_page_of_records_no_release() {
    let sandbox = without_models(Sandbox::new());
    let import = |periods: &[(&str, u32)], more: &str, day: &str| {
        let record = |(period, deaths): &(&str, u32)| {
            serde_json::json!({"Geslacht": "T001038", "LeeftijdOp31December": "10000",
                               "Perioden": period, "Overledenen_1": deaths})
        };
        let records: serde_json::Value = periods.iter().map(record).collect();
        sandbox.write("answer.json", format!(r#"{{"value": {records}{more}}}"#));
        sandbox.run(&["import", "cbs", "answer.json", "--released", day, "--now", day])
    };
    let weeks = || sandbox.rows("SELECT week, deaths FROM weekly_deaths ORDER BY week");
    let periods =
        [("2026W152", 3500), ("2026W153", 2000), ("2026JJ00", 170_000), ("2027X000", 1600)];
    import(&periods[..3], "", "2027-01-08").exits(0);
    assert_eq!(weeks(), ["2026-W52|3500"]);
    import(&periods, "", "2027-01-15").exits(0);
    assert_eq!(weeks(), ["2026-W52|3500", "2026-W53|3600"]);
    import(&periods, r#", "odata.nextLink": "more""#, "2027-01-16").exits(1).says(&["one page"]);
}

#[test]
fn statat_is_added_up_from_its_states() {
    let Some((sandbox, _)) = fetched("statat", "2023-07-12") else { return };
    assert_sums(&sandbox, STATAT);
    let file = "OGD_gest_kalwo_GEST_KALWOCHE_100_2023-07.csv.gz";
    assert_sums(&imported("statat", &[file], &[]).unwrap(), STATAT);
    let header = "C-KALWOCHE-0;C-B00-0;C-ALTERGR65-0;C-C11-0;F-ANZ-1";
    sandbox.write("new.csv", format!("{header}\nKALW-202324;B00-10;ALTERSGR65-1;C11-1;8\n"));
    sandbox.run_line("import statat new.csv").exits(1).says(&["B00-10"]);
}

#[test]
fn dgs_is_read_from_its_page_without_today_or_an_outage() {
    let Some((sandbox, _)) = fetched("dgs", "2022-02-07") else { return };
    let newest = "SELECT max(date) FROM daily_deaths";
    assert_eq!(sandbox.rows(newest), ["2022-02-05"]);
    assert_sums(&sandbox, "daily_deaths dgs PT all all 2020-* 123743");

    let export = imported("dgs", &["Dados_SICO_2022-08.csv"], &[]).unwrap();
    assert_sums(&export, &format!("{DGS}\ndaily_deaths dgs PT all all * 1519497"));
    let dated = imported("dgs", &["Dados_SICO_2022-08.csv"], &["--released", "2022-08-18"]);
    assert_eq!(dated.unwrap().rows(newest), ["2022-08-17"]);
    let kept = imported("dgs", &["mortalidade_2024-02-29.derived.csv.gz"], &[]).unwrap();
    assert_sums(&kept, "daily_deaths dgs PT all all 2023-* 118960");
}

#[test]
fn spain_israel_and_canada_store_their_known_figures() {
    let Some(stand_in) = StandIn::start(&["--current-layouts"]) else { return };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    sandbox.run_line("run --only ine --only icbs --only statcan --now 2026-12-25").exits(0);
    assert_sums(&sandbox, &[INE, ICBS, STATCAN].concat());
    let canada = "SELECT count(*), max(week_ending) FROM weekly_deaths
                  WHERE area = 'CA' AND sex = 'all' AND age = 'all'";
    assert_eq!(sandbox.rows(canada), ["617|2021-10-30"], "the last nine of 626 weeks are empty");

    // Only the first week of Israel's 2019 has seven days, and no other count of the three is suspect.
    for which in ["suspect <> ''", "area = 'IL' AND week LIKE '2019%' AND age = 'all'"] {
        let weeks = format!("SELECT DISTINCT area, week FROM weekly_deaths WHERE {which}");
        assert_eq!(sandbox.rows(&weeks), ["IL|2019-W01"]);
    }
}

#[test]
fn spains_empty_zero_and_future_weeks_are_no_figures() {
    let sandbox = without_models(Sandbox::new());
    let weeks = [(2026, 51, "0"), (2026, 52, "9100.4"), (2026, 53, "9200.0"), (2027, 1, "null")];
    let records = weeks.into_iter().chain([(2027, 2, "0.0"), (2027, 30, "8000")]).map(|it| {
        let (year, week, deaths) = it;
        format!(
            r#"{{"Fecha": 0, "Anyo": {year}, "Periodo": {{"Valor": {week}}}, "Valor": {deaths}}}"#
        )
    });
    let data = records.collect::<Vec<_>>().join(",");
    sandbox.write("answer.json", format!(r#"{{"Notas": [{{"texto": "A"}}], "Data": [{data}]}}"#));
    sandbox.run_line("import ine answer.json --released 2027-01-29 --now 2027-01-29").exits(0);
    let stored = "SELECT week FROM weekly_deaths ORDER BY week";
    assert_eq!(sandbox.rows(stored), ["2026-W52", "2026-W53"]);
}

#[test]
fn canadas_short_newest_weeks_are_incomplete_and_no_fall() {
    // What one release had of the final counts of its newest weeks, the newest first.
    let shares = [0.88, 0.92, 0.94, 0.96, 0.96, 0.96, 0.97, 0.97, 0.98];
    let newest: chrono::NaiveDate = "2026-05-02".parse().unwrap();
    let mut file = "REF_DATE,GEO,Age at time of death,Sex,Characteristics,VALUE\n".to_owned();
    for back in 0..520 {
        let deaths = (6000 + back * 37 % 21 * 10) as f64 * shares.get(back).unwrap_or(&1.0);
        file += &format!(
            "{},\"Canada, place of occurrence\",\"Age at time of death, all ages\",Both sexes,\
             Number of deaths,{deaths:.0}\n",
            newest - chrono::TimeDelta::weeks(back as i64)
        );
    }
    for delay in [117, 180] {
        let sandbox = Sandbox::new();
        sandbox.write("pipelines/statcan.toml", "[[fit]]\nmodels = ['adaptive']\nyears = 1");
        sandbox.write("weeks.csv", &file);
        let day = newest + chrono::TimeDelta::days(delay);
        sandbox
            .run_line(&format!("import statcan weeks.csv --released {day} --now {day}"))
            .exits(0);
        let table = std::fs::read(sandbox.path("graunt-data/site/areas/CA.csv")).unwrap();
        let mut table = csv::Reader::from_reader(&table[..]);
        let rows: Vec<std::collections::HashMap<String, String>> =
            table.deserialize().map(Result::unwrap).collect();
        let incomplete = rows.iter().rev().take_while(|row| row["incomplete"] == "1").count();
        assert!((shares.len()..26).contains(&incomplete), "{incomplete} after {delay} days");
    }
}

#[test]
fn a_users_own_cdc_has_nothing_of_the_built_in_one_even_without_its_table() {
    let sandbox = without_models(Sandbox::new());
    sandbox.own_source("cdc", "");
    sandbox.write("cdc.csv", "week,deaths\n2020-W01,10\n2020-W02,12\n");
    sandbox.run_line("run --only cdc --now 2020-01-20").exits(0);
    let figures = "SELECT area, week, provisional FROM weekly_deaths";
    let stored = ["cdc|2020-W01|0", "cdc|2020-W02|0"];
    assert_eq!(sandbox.rows(figures), stored);
    assert_eq!(sandbox.rows("SELECT title FROM sources WHERE source = 'cdc'"), ["cdc"]);

    // As format 5 archived it, and with the name given over to the built-in source.
    for entry in std::fs::read_dir(sandbox.path("graunt-data/releases/cdc")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|it| it == "json") {
            let mut manifest: serde_json::Value =
                serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
            manifest.as_object_mut().unwrap().remove("table").unwrap();
            std::fs::write(path, manifest.to_string()).unwrap();
        }
    }
    for file in ["pipelines/cdc.toml", "graunt-data/graunt.db"] {
        std::fs::remove_file(sandbox.path(file)).unwrap();
    }
    sandbox.run_line("rebuild").exits(0);
    assert_sums(&sandbox, "weekly_deaths cdc cdc all all * 22");
}

#[test]
fn a_users_source_may_have_an_archive_a_look_up_and_json_records() {
    let publisher = Publisher::start();
    let serve = |path: &str, body: &str| {
        publisher.serve(&format!("town.example/{path}"), Reply::File(body.into()));
    };
    serve("old", "week,deaths\n2020-W01,10\n2020-W02,11\n");
    serve("list", r#"[{"n": 1, "url": "v1"}, {"n": 2, "url": "v2"}]"#);
    serve("v2", r#"[{"week": "2020-W02", "deaths": 12}, {"week": "2020-W03", "deaths": 13}]"#);
    let sandbox = without_models(Sandbox::with_mirror(&publisher.url));
    sandbox.write(
        "pipelines/town.toml",
        "archives = ['old']\nlook_up = [{ at = '', where = { n = '2' } }, { at = 'url' }]\n\
         [addresses]\nold = 'https://town.example/old'\nnew = 'https://town.example/list'",
    );
    sandbox.run_line("run --only town --now 2020-01-27").exits(0);
    assert_eq!(sandbox.rows("SELECT deaths FROM weekly_deaths ORDER BY week"), ["10", "12", "13"]);
    serve("list", r#"[{"n": 2, "url": "v1"}, {"n": 2, "url": "v2"}]"#);
    let ran = sandbox.run_line("run --only town --now 2020-01-28").exits(1);
    ran.says(&["expected one entry", "found 2"]);
}

#[test]
fn a_catalogue_that_is_no_json_is_named_without_its_login_or_key() {
    let publisher = Publisher::start();
    let sandbox = without_models(Sandbox::with_mirror(&publisher.url));
    sandbox.write(
        "pipelines/town.toml",
        "address = 'https://ann:hunter2@town.example/list?key=hunter3'\nlook_up = [{ at = 'url' }]",
    );
    for answer in ["<html>Log in</html>", "Log in"] {
        publisher.serve("town.example/list", Reply::File(answer.into()));
        let ran = sandbox.run_line("run --only town").exits(1);
        let ran = ran.says(&["https://town.example/list?key=***", "JSON"]);
        let stored: String = sandbox.value("SELECT problem FROM sources WHERE source = 'town'");
        assert!(!(ran.stderr + &stored).contains("hunter"));
    }
}

#[test]
fn addresses_beside_a_path_are_not_passed_over_in_silence() {
    let sandbox = without_models(Sandbox::new());
    sandbox.own_source("town", "[addresses]\nwarmth = 'https://town.example/warmth'");
    sandbox.write("town.csv", "week,deaths\n2020-W01,10\n");
    let ran = sandbox.run_line("run --only town --now 2020-01-13").exits(0);
    ran.says(&["[addresses] are not fetched"]);
}
