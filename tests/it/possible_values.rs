//! Figures that cannot be what they claim, counts by date of report, and causes of death.

use std::io::Read;

use chrono::{Datelike, NaiveDate, TimeDelta};

use crate::own_tables::{daily, table};
use crate::support::{Ran, Sandbox, shared_file, weekly_csv};

/// Only the baselines that alerts need.
const LIGHT: &str = "fit = [{ models = ['adaptive', 'quiet'], years = 1, seasons = 0 }]\n";

fn case(name: &str) -> Option<String> {
    Some(std::fs::read_to_string(shared_file(&format!("cases/{name}.csv"))?).unwrap())
}

/// Runs the table as the source `t`.
fn run(table: &str, settings: &str, now: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    sandbox.own_source("t", &format!("{LIGHT}{settings}"));
    let ran = sandbox.run(&["run", "--only", "t", "--now", now]).exits(0);
    (sandbox, ran)
}

/// The text of the only alert, on one line.
#[track_caller]
fn only_alert(sandbox: &Sandbox) -> String {
    let [alert] = &sandbox.outbox("alert")[..] else { panic!("not one alert") };
    alert.text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn a_code_raises_no_alert_and_the_operator_hears_how_to_name_it() {
    let Some(table) = case("deaths-9999") else { return };
    let (sandbox, ran) = run(&table, "", "2020-01-08");
    ran.says(&["missing = [\"9999\"]"]);
    assert_eq!(sandbox.rows("SELECT week FROM suspect_counts"), ["2019-W51", "2019-W52"]);
    assert!(sandbox.outbox("alert").is_empty());
    assert!(sandbox.told().contains(&"t has a high week that looks like a code".to_owned()));
}

#[test]
fn a_code_on_one_day_of_one_sex_makes_every_sum_of_it_suspect() {
    let table = daily("date,sex,deaths", |day| {
        let men = if day.to_string() == "2019-12-24" { 9999 } else { 20 + day.day() % 3 };
        format!("{day},male,{men}\n{day},female,{}\n", 20 + day.day() % 4)
    });
    let (sandbox, _) = run(&table, "", "2020-01-08");
    let total = "SELECT week FROM suspect_counts WHERE sex = 'all' ORDER BY week";
    assert_eq!(sandbox.rows(total), ["2019-12-24", "2019-W52"]);
    assert!(sandbox.outbox("alert").is_empty());
}

#[test]
fn a_count_that_may_be_a_code_or_a_disaster_is_mailed_as_odd() {
    let table = table("week,deaths", |week, _, deaths| {
        format!("{week},{}", if week == "2019-W52" { 999 } else { deaths / 5 })
    });
    let alert = only_alert(&run(&table, "", "2020-01-08").0);
    assert!(alert.contains("The figure 999 may be a code"), "{alert}");
}

#[test]
fn unknown_dates_heaped_on_one_day_raise_no_alert() {
    for (name, now, day) in [
        ("unknown-dates-on-31-december", "2020-01-08", "31 December of every year"),
        ("unknown-days-at-month-end", "2019-12-11", "the last day of each month"),
    ] {
        let Some(table) = case(name) else { return };
        let (sandbox, ran) = run(&table, "", now);
        ran.says(&[day]);
        assert!(inspect(&table, "").stdout.contains(day));
        assert!(sandbox.outbox("alert").is_empty(), "{name}");
    }
}

#[test]
fn a_disaster_in_the_week_of_a_heap_is_mailed_and_names_the_heap() {
    let Some(table) = case("unknown-dates-on-31-december") else { return };
    let table = table.replace("2020-01-03,42", "2020-01-03,242");
    let alert = only_alert(&run(&table, "", "2020-01-08").0);
    assert!(alert.contains("One day, 31 December 2019, has 339 deaths"), "{alert}");
}

#[test]
fn liechtensteins_sums_are_suspect_and_no_other_high_week_at_eurostat() {
    let Some(file) = shared_file("data/eurostat/demo_r_mwk_ts_2026-08-17.json") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/eurostat.toml", "fit = []");
    sandbox.run(&["import", "eurostat", file.to_str().unwrap(), "--now", "2026-08-24"]).exits(0);
    let sql = "SELECT area, min(week), max(week), count(*) FROM suspect_counts
               WHERE sex = 'all' AND reason NOT LIKE '%too low%' AND reason NOT LIKE '%shifted%' GROUP BY area";
    assert_eq!(sandbox.rows(sql), ["LI|2026-W01|2026-W17|17"]);
}

/// `week,deaths` of one of Italy's provinces.
fn province(code: &str) -> Option<String> {
    let file = shared_file("data/regions/demo_r_mwk3_t_AT-IT-PL.derived.tsv.gz")?;
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(file).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    let row = text.lines().find(|it| it.contains(&format!(",{code}\t"))).unwrap();
    let cells = text.lines().next().unwrap().split('\t').zip(row.split('\t')).skip(1);
    let rows =
        cells.filter(|it| !it.1.contains(':')).map(|(week, deaths)| format!("{week},{deaths}\n"));
    let rows: String = rows.collect();
    // The record begins in 2015, and a baseline needs two years, so that year stands for 2014 too.
    let first_year = rows.split_inclusive('\n').take(52).map(|it| it.replacen("2015-", "2014-", 1));
    Some(format!("week,deaths\n{}{rows}", first_year.collect::<String>()))
}

#[test]
fn real_disasters_stay_alerts_and_are_not_called_odd() {
    for (code, after, now) in
        [("ITC46", "2020-W13", "2020-03-25"), ("ITI42", "2016-W35", "2016-08-31")]
    {
        let Some(table) = province(code) else { return };
        let then: String =
            table.split_inclusive('\n').filter(|it| *it < after || it.starts_with('w')).collect();
        let alert = only_alert(&run(&then, "", now).0);
        assert!(!alert.contains("sum") && !alert.contains("code"), "{alert}");
        let suspects =
            format!("SELECT week FROM suspect_counts WHERE week LIKE '{}%'", &after[..4]);
        assert_eq!(run(&table, "", "2030-01-01").0.rows(&suspects), [""; 0]);
    }
}

#[test]
fn frances_days_of_august_2003_stay_an_alert() {
    let Some(file) = shared_file("data/insee/T79JDEC_1968-2019.csv") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/insee.toml", "fit = []");
    sandbox.run(&["import", "insee", file.to_str().unwrap()]).exits(0);
    assert_eq!(sandbox.rows("SELECT week FROM suspect_counts"), [""; 0]);
    let days =
        "SELECT date || ',' || deaths FROM daily_deaths WHERE date BETWEEN '1998' AND '2003-08-17'";
    let table = format!("date,deaths\n{}\n", sandbox.rows(days).join("\n"));
    let alert = only_alert(&run(&table, "", "2003-08-20").0);
    assert!(!alert.contains("unknown date"), "{alert}");
}

#[test]
fn a_forecast_in_another_unit_is_named_and_gives_no_outlook() {
    for (name, unit) in [("forecast-in-fahrenheit", "Fahrenheit"), ("forecast-in-tenths", "tenths")]
    {
        let Some(table) = case(name) else { return };
        let (sandbox, ran) = run(&table, "", "2019-12-11");
        ran.says(&[
            "temperatures from 2019-12-11 to 2019-12-22",
            "not credible",
            &format!("may be {unit}"),
        ]);
        assert!(sandbox.outbox("outlook").is_empty());
        assert_eq!(sandbox.rows("SELECT max(period) FROM temperatures"), ["2019-12-10"]);
    }
}

#[test]
fn a_forecast_in_a_file_of_its_own_is_held_against_the_stored_past() {
    let Some(table) = case("forecast-in-fahrenheit") else { return };
    let (past, forecast) = table.split_at(table.find("2019-12-11").unwrap());
    let (sandbox, _) = run(past, "", "2019-12-11");
    sandbox.write("forecast.csv", format!("date,temperature\n{}", forecast.replace(",,", ",")));
    sandbox
        .run_line("import t forecast.csv --now 2019-12-11")
        .exits(0)
        .says(&["may be Fahrenheit"]);
    assert!(sandbox.outbox("outlook").is_empty());
}

/// Runs a command on copies of some cases.
fn on_cases(names: &[&str], command: &str) -> Option<Ran> {
    let sandbox = Sandbox::new();
    for name in names {
        sandbox.write(&format!("{name}.csv"), case(name)?);
    }
    Some(sandbox.run_line(&format!("{command} --input {}.csv", names[0])))
}

#[track_caller]
fn has_the_heat_deaths_of_the_cases(ran: Ran) {
    let ran = ran.exits(0);
    assert_eq!(ran.numbers("heat_deaths")[0].round(), 6645.0);
    assert_eq!(ran.numbers("minimum_mortality_temperature")[0].round(), 17.0);
    assert!(!ran.stderr.contains("WARN"), "{}", ran.stderr);
}

#[test]
fn another_unit_of_temperature_is_named_and_its_setting_gives_the_same_heat_deaths() {
    for (name, named) in [
        ("temperature-fahrenheit", "Fahrenheit"),
        ("temperature-kelvin", "Kelvin"),
        ("temperature-tenths", "tenths of a degree"),
    ] {
        let flag = format!("--table {}", name.replace('-', "_unit="));
        let Some(ran) = on_cases(&[name], "fit dlnm --totals") else { return };
        let said = ran.exits(1).says(&[&format!("may be {named}."), &flag]).stderr;
        assert!(!said.contains("missing") && said.matches("--table").count() == 1, "{said}");
        has_the_heat_deaths_of_the_cases(
            on_cases(&[name], &format!("fit dlnm --totals {flag}")).unwrap(),
        );
    }
}

#[test]
fn a_minimum_and_a_maximum_give_the_mean() {
    let names = ["temperature-min-and-max", "temperature-min-and-max-apart"];
    for more in ["", "--temperature temperature-min-and-max-apart.csv"] {
        let Some(ran) = on_cases(&names, &format!("fit dlnm --totals {more}")) else { return };
        has_the_heat_deaths_of_the_cases(ran);
    }
}

#[test]
fn no_real_temperature_of_any_country_is_doubted() {
    let Some(file) = shared_file("data/weather/daily_mean_temperature.derived.csv.gz") else {
        return;
    };
    let sandbox = Sandbox::new();
    let settings =
        "--table area=geo --table filter.source=['ecad','hadcet'] --table areas_are=countries";
    let ran = sandbox
        .run_line(&format!("inspect {} {settings} --table deaths=", file.display()))
        .exits(0);
    assert!(
        ran.stdout.contains("2026-06-29") && !ran.stdout.contains("credible"),
        "{}",
        ran.stdout
    );
}

#[test]
fn dlnm_says_how_many_days_its_totals_lack() {
    let Some(ran) = on_cases(&["temperature-gaps"], "fit dlnm --totals") else { return };
    ran.exits(0).says(&[
        "264 of 1435 days are left out of the totals, for want of temperatures (2016-06-15",
    ]);
}

#[test]
fn a_population_in_thousands_gives_no_rate_until_its_unit_is_set() {
    let fit = "fit adaptive --from 2019-W50 --to 2019-W50";
    let Some(ran) = on_cases(&["population-in-thousands"], fit) else { return };
    let flag = "--table population_unit=thousands";
    assert_eq!(
        ran.exits(0)
            .says(&["cannot fit", "may be in thousands", flag])
            .column("excess_per_million"),
        [""]
    );
    let ran = on_cases(&["population-in-thousands"], &format!("{fit} {flag}")).unwrap();
    assert_eq!((ran.numbers("excess_per_million")[0] * 10.0).round(), 805.0);
}

fn inspect(table: &str, more: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", table);
    sandbox.run_line(&format!("inspect t.csv {more}"))
}

#[test]
fn a_population_is_judged_over_its_ages_by_year_and_by_its_neighbours() {
    let said = |people: &dyn Fn(&str) -> [f64; 2]| {
        let rows = table("week,age,deaths,population", |week, _, deaths| {
            let [young, old] = people(week);
            format!("{week},0-64,{},{young}\n{week},65+,{deaths},{old}", deaths / 100)
        });
        inspect(&rows, "").exits(0).stdout
    };
    assert!(said(&|_| [4e6, 1e6]).contains("Warnings\n  none"));
    assert!(said(&|_| [4000.0, 1000.0]).contains("population_unit=thousands"));
    assert!(said(&|_| [4.25, 1.5]).contains("population_unit=millions"));
    let changed = said(&|week| if week < "2019" { [4e6, 1e6] } else { [4000.0, 1000.0] });
    assert!(
        changed.contains("in 2019, and may be in thousands")
            && !changed.contains("population_unit")
    );
    assert!(
        said(&|week| [4e6, if week == "2018-W10" { 1e7 } else { 1e6 }]).contains("does not fit")
    );
    let nursing_home =
        table("week,deaths,population", |week, index, _| format!("{week},{},160", 1 + index % 2));
    assert!(inspect(&nursing_home, "").stdout.contains("Warnings\n  none"));
}

#[test]
fn a_triangle_gives_each_weeks_newest_count_and_no_ages() {
    let Some(long) = on_cases(&["reporting-triangle"], "fit mean --from 2019-W50 --to 2019-W52")
    else {
        return;
    };
    assert_eq!(
        long.exits(0).says(&["counts by date of report"]).numbers("observed"),
        [100.0, 90.0, 60.0]
    );
    let wide = on_cases(&["reporting-triangle-wide"], "fit mean --from 2019-W49 --to 2019-W52")
        .unwrap()
        .exits(0);
    assert_eq!(wide.numbers("observed"), [100.0, 95.0, 85.0, 60.0]);
    assert_eq!(wide.column("age"), ["all"; 4]);
}

/// The share of a week's deaths that is in by its first Wednesday, its second, and so on.
const REPORTED: [f64; 4] = [0.5, 0.8, 0.95, 1.0];

/// For each Sunday from 2016 on: each Wednesday's count up to `today`. Deaths are up by half in 2019-W50.
fn reports_by(today: &str) -> Vec<(NaiveDate, Vec<(NaiveDate, f64)>)> {
    let today: NaiveDate = today.parse().unwrap();
    let weeks = weekly_csv(
        "2016-01-04",
        212,
        |week, deaths| if week == "2019-W50" { 1500.0 } else { deaths },
    );
    let sundays = "2016-01-10".parse::<NaiveDate>().unwrap().iter_weeks();
    let of_week = |(sunday, line): (NaiveDate, &str)| {
        let deaths: f64 = line[9..].parse().unwrap();
        let counts = (sunday + TimeDelta::days(3))
            .iter_weeks()
            .zip(REPORTED.map(|it| (it * deaths).round()));
        (sunday, counts.filter(|it| it.0 <= today).collect::<Vec<_>>())
    };
    sundays.zip(weeks.lines().skip(1)).map(of_week).filter(|it| !it.1.is_empty()).collect()
}

/// Totals so far, with both sexes alike.
fn long_triangle(today: &str) -> String {
    let mut table = "week ending,sex,report date,deaths\n".to_owned();
    for (sunday, counts) in reports_by(today) {
        for (day, count) in counts {
            let women = (count / 2.0).floor();
            table +=
                &format!("{sunday},female,{day},{women}\n{sunday},male,{day},{}\n", count - women);
        }
    }
    table
}

/// Additions, by delay.
fn wide_triangle(today: &str) -> String {
    let row = |(sunday, counts): (NaiveDate, Vec<(NaiveDate, f64)>)| {
        let before = |at: usize| at.checked_sub(1).map_or(0.0, |at| counts[at].1);
        let added = [0, 1, 2, 3].map(|at| counts.get(at).map(|it| (it.1 - before(at)).to_string()));
        format!("{sunday},{}\n", added.map(Option::unwrap_or_default).join(","))
    };
    "week ending,0,1,2,3\n".to_owned() + &reports_by(today).into_iter().map(row).collect::<String>()
}

const CORRECTED: &str =
    "SELECT round(corrected / 10) * 10 FROM late_report JOIN series s ON s.id = series_id
                         WHERE sex = 'all' AND period = '2019-W50'";

#[test]
fn a_triangle_corrects_late_reports_and_alerts_on_its_first_day() {
    for table in [long_triangle("2019-12-18"), wide_triangle("2019-12-18")] {
        let (sandbox, _) = run(&table, "", "2019-12-18");
        let newest = "SELECT deaths FROM weekly_deaths WHERE sex = 'all' AND week = '2019-W50'";
        assert_eq!(sandbox.rows(newest), ["750"]);
        assert_eq!(sandbox.rows(CORRECTED), ["1500.0"]);
        assert!(only_alert(&sandbox).contains("15 December 2019"));
    }
}

#[test]
fn a_triangle_is_replayed_as_it_was_reported_also_after_a_later_file_and_a_rebuild() {
    let (sandbox, _) = run(&long_triangle("2019-12-11"), "", "2019-12-11");
    let rows = "SELECT count(*) FROM reported_count";
    let at_first: i64 = sandbox.value(rows);
    sandbox.write("t.csv", long_triangle("2019-12-25"));
    sandbox.run_line("run --only t --now 2019-12-25").exits(0);
    // Two more Wednesdays, each for four weeks, two sexes and their total.
    assert_eq!(sandbox.value::<i64>(rows), at_first + 2 * 4 * 3);
    let first_told = |input: &str| {
        let ran = sandbox
            .run_line(&format!("replay {input} --from 2019-W45 --to 2019-W51 --now 2019-12-25"));
        ran.exits(0).column("date").remove(0)
    };
    // No file came on 18 December, when only half of the week's deaths were in.
    assert_eq!([first_told("--source t"), first_told("--input t.csv")], ["2019-12-18"; 2]);
    assert_eq!(sandbox.rows(CORRECTED), ["1500.0"]);

    for file in ["graunt.db", "graunt.db-wal", "graunt.db-shm"] {
        let _ = std::fs::remove_file(sandbox.path(&format!("graunt-data/{file}")));
    }
    sandbox.run_line("rebuild --now 2019-12-25").exits(0);
    assert_eq!(sandbox.value::<i64>(rows), at_first + 2 * 4 * 3);
    sandbox.run_line("reject t --release 1 --now 2019-12-25").exits(0);
    assert_eq!(sandbox.value::<i64>(rows), at_first + 2 * 4 * 3);
    assert_eq!(
        (first_told("--source t"), sandbox.rows(CORRECTED)),
        ("2019-12-18".into(), vec!["1500.0".into()])
    );
}

#[test]
fn a_daily_triangle_of_additions_gives_versions_of_its_weeks() {
    let today = "2019-12-30".parse().unwrap();
    let table = daily("date,delay,deaths", |day| {
        let reports = [(1, 10), (3, 22), (8, 8)]
            .into_iter()
            .filter(|it| day + TimeDelta::days(it.0) <= today);
        reports.map(|(delay, deaths)| format!("{day},{delay},{deaths}\n")).collect()
    });
    let (sandbox, _) = run(&table, "", "2019-12-30");
    assert_eq!(sandbox.rows("SELECT deaths FROM weekly_deaths WHERE week = '2019-W52'"), ["180"]);
    assert_eq!(
        sandbox.rows("SELECT round(corrected) FROM late_report WHERE period = '2019-W52'"),
        ["280.0"]
    );
}

/// Belgium's deaths from two causes. Those from overdose are four times as many in 2019-W52.
fn by_cause() -> String {
    table("week,country,cause,deaths", |week, _, deaths| {
        let overdoses = if week == "2019-W52" { 130 } else { 20 + deaths % 13 };
        format!("{week},BE,Overdose,{overdoses}\n{week},BE,Suicide,{}", 30 + deaths % 11)
    })
}

#[test]
fn a_cause_is_asked_about_in_a_column_alone_beside_a_total_or_side_by_side() {
    let both = "--table filter.cause=Overdose --table 'outcome=deaths from overdose'";
    let asked = inspect(&by_cause(), "").exits(1).says(&["does not say which is meant", both]);
    assert!(!asked.stderr.contains("area="), "{}", asked.stderr);
    let alone = table("week,cause,deaths", |week, _, deaths| format!("{week},Overdose,{deaths}"));
    inspect(&alone, "").exits(1).says(&["outcome=deaths from overdose"]);
    let with_total = by_cause().replace("Suicide", "All causes");
    assert!(inspect(&with_total, "").exits(0).stdout.contains(both));
    let chosen = inspect(&with_total, "--table filter.cause=Overdose").exits(0).stdout;
    assert!(chosen.contains("would be read as from all causes"), "{chosen}");
    let wide = table("week,Suicide,Overdose,Total", |week, _, deaths| {
        format!("{week},{deaths},7,{}", deaths + 7)
    });
    inspect(&wide, "").exits(1).says(&[
        "look like causes",
        "--table deaths=Suicide --table 'outcome=deaths from suicide'",
    ]);
}

#[test]
fn one_cause_alerts_under_its_own_name_and_never_speaks_for_its_area() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "[[recipient]]\naddress = 'be@example.org'\nareas = ['BE']\n");
    // It is behind the overdoses, and has a lower priority.
    let all = table("week,country,deaths", |week, _, deaths| format!("{week},BE,{deaths}"));
    sandbox.write("all.csv", &all[..all.find("2019-W52").unwrap()]);
    sandbox.own_source("all", LIGHT);
    sandbox.write("drugs.csv", by_cause());
    let drugs = |outcome: &str| {
        sandbox.own_source(
            "drugs",
            &format!("{LIGHT}priority = 99\n{outcome}\n[table]\nfilter.cause = 'Overdose'"),
        );
        sandbox.run_line("run --only all --only drugs --now 2020-01-08")
    };
    drugs("outcome = 'deaths from overdose'").exits(0);

    let [alert] = &sandbox.outbox("alert")[..] else { panic!("not one alert") };
    assert!(alert.subject.contains("Belgium (deaths from overdose)"), "{}", alert.subject);
    assert!(only_alert(&sandbox).contains("count only deaths from overdose"));
    assert_eq!(sandbox.rows("SELECT DISTINCT source, area FROM headline_deaths"), ["all|BE"]);
    let areas = "SELECT area, headline_source, outcome FROM areas ORDER BY area";
    assert_eq!(
        sandbox.rows(areas),
        ["BE|all|", "BE :: deaths from overdose||deaths from overdose"]
    );
    let excess = sandbox
        .run_line("excess --area BE --from 2019-W52 --to 2019-W52 --format csv --now 2020-01-08");
    assert!(!excess.stdout.contains("drugs"), "{}", excess.stdout);
    sandbox
        .run(&[
            "excess",
            "--area=BE",
            "--area=BE :: deaths from overdose",
            "--from=2019",
            "--to=2019",
        ])
        .exits(2)
        .says(&["are not added up"]);
    let pages = std::fs::read_dir(sandbox.path("graunt-data/site/areas"))
        .unwrap()
        .map(|it| it.unwrap().path());
    let pages = pages
        .filter(|it| it.extension().unwrap() == "html")
        .map(|it| std::fs::read_to_string(it).unwrap());
    let says_so = pages.filter(|page| page.contains("count only deaths from overdose"));
    assert_eq!(
        says_so.map(|page| page.contains("<h1>Belgium (deaths from overdose)")).collect::<Vec<_>>(),
        [true]
    );

    let fill = "fill = [{ area = 'BE', from = 'all', min_overlap_weeks = 1, max_difference_percent = 1e9 }]";
    drugs(&format!("outcome = 'deaths from overdose'\n{fill}"))
        .exits(2)
        .says(&["cannot be filled from all"]);
}

#[test]
fn an_outcome_that_is_named_later_takes_the_stored_figures_with_it() {
    let (sandbox, ran) = run(&by_cause(), "[table]\nfilter.cause = 'Overdose'", "2019-12-30");
    ran.says(&["would be read as from all causes"]);
    sandbox.own_source(
        "t",
        &format!("{LIGHT}outcome = 'overdoses'\n[table]\nfilter.cause = 'Overdose'"),
    );
    sandbox.run_line("run --only t --now 2019-12-31").exits(0);
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM weekly_deaths"), ["BE :: overdoses"]);
}

#[test]
fn an_outcome_also_moves_the_figures_of_a_file_that_is_refused_without_one() {
    let alone = table("week,country,cause,deaths", |week, _, deaths| {
        format!("{week},BE,Overdose,{deaths}")
    });
    let (sandbox, ran) = run(&alone, "[table]\nignore = ['cause']", "2019-12-30");
    ran.exits(0);
    // As an earlier version left it: stored, by a table that no longer reads it.
    for file in std::fs::read_dir(sandbox.path("graunt-data/releases/t")).unwrap() {
        let path = file.unwrap().path();
        if path.extension().unwrap() == "json" {
            let text = std::fs::read_to_string(&path).unwrap();
            std::fs::write(path, text.replace("\"cause\"", "")).unwrap();
        }
    }
    sandbox.execute("UPDATE raw_release SET manifest = replace(manifest, '\"cause\"', '')");
    sandbox.own_source("t", &format!("{LIGHT}outcome = 'overdoses'"));
    sandbox.run_line("run --only t --now 2019-12-31").exits(0);
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM weekly_deaths"), ["BE :: overdoses"]);
}

#[test]
fn a_heading_with_its_unit_is_read_and_the_figures_name_the_setting() {
    let table = table("week,deaths,Temperature (°F),pop_thousands", |week, index, deaths| {
        format!("{week},{deaths},{},5000", 30 + (index % 52).abs_diff(26) * 2)
    });
    let said = inspect(&table, "").exits(0).stdout;
    assert!(
        said.contains("temperature_unit=fahrenheit") && said.contains("population_unit=thousands"),
        "{said}"
    );
}

#[test]
fn delays_that_could_be_ages_are_offered_as_delays() {
    let table = table("week,0,1,2", |week, _, _| format!("{week},50,30,9"));
    assert!(
        inspect(&table, "")
            .exits(0)
            .stdout
            .contains("--table across=reports`, which gives 4628 deaths")
    );
}
