//! Figures that cannot be what they claim, counts by date of report, and causes of death.

use std::io::Read;

use chrono::Datelike;

use crate::own_tables::{daily, table};
use crate::support::{Ran, Sandbox, shared_file};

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
    assert_eq!(ran.stderr, "");
}

#[test]
fn another_unit_of_temperature_is_named_and_its_setting_gives_the_same_heat_deaths() {
    for (unit, named) in
        [("fahrenheit", "Fahrenheit"), ("kelvin", "Kelvin"), ("tenths", "tenths of a degree")]
    {
        let (name, flag) =
            (format!("temperature-{unit}"), format!("--table temperature_unit={unit}"));
        let Some(ran) = on_cases(&[&name], "fit dlnm --totals") else { return };
        let said = ran.exits(1).says(&[&format!("may be {named}."), &flag]).stderr;
        assert!(!said.contains("missing") && said.matches("--table").count() == 1, "{said}");
        has_the_heat_deaths_of_the_cases(
            on_cases(&[&name], &format!("fit dlnm --totals {flag}")).unwrap(),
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
