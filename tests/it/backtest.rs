//! `graunt backtest`, beside the scripts that define its figures and on a planted surge.

use std::process::Command;

use crate::support::{Sandbox, finish, shared_file, weekly_csv};

/// 2010 to 2019, half as high again in 2017-W30.
fn with_a_surge() -> String {
    weekly_csv("2010-01-04", 521, |week, deaths| {
        deaths * if week == "2017-W30" { 1.5 } else { 1.0 }
    })
}

#[test]
fn it_agrees_with_the_scripts_that_define_the_scores() {
    let Some(panel) = shared_file("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    let sandbox = Sandbox::new();
    let panel = std::fs::read_to_string(panel).unwrap();
    let chosen = panel
        .lines()
        .filter(|line| ["area,", "BE,", "FI,", "LV,"].iter().any(|it| line.starts_with(it)));
    let file =
        sandbox.write("panel.csv", chosen.map(|line| format!("{line}\n")).collect::<String>());
    for (table, script, models) in
        [("scoreboard", "scoreboard.py", &["adaptive", "mean"][..]), ("surges", "events.py", &[])]
    {
        let Some(script) = shared_file(&format!("tools/{script}")) else { return };
        let mut python = Command::new("python3");
        python
            .arg("-B")
            .arg(script)
            .arg(env!("CARGO_BIN_EXE_graunt"))
            .args(models)
            .arg("--panel")
            .arg(&file);
        let wanted =
            finish(python.current_dir(sandbox.path("")).env("GRAUNT_MIRROR", "http://127.0.0.1:0"))
                .exits(0);
        let found = sandbox
            .run_line(&format!("backtest --input panel.csv --model adaptive,mean --only {table}"))
            .exits(0);
        assert_eq!(found.column("years"), wanted.column("years"));
        let columns = wanted.stdout.lines().next().unwrap().split(',');
        for column in columns.filter(|name| !["years", "model"].contains(name)) {
            // The scripts read forecasts that are rounded for printing.
            for (found, wanted) in found.numbers(column).into_iter().zip(wanted.numbers(column)) {
                assert!((found - wanted).abs() < 0.021, "{column}: {found} against {wanted}");
            }
        }
    }
}

#[test]
fn stored_series_score_as_their_file_does_and_a_muted_rule_shows() {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "fit = []\n");
    sandbox.write("town.csv", with_a_surge());
    sandbox.run_line("run --only town --now 2020-01-15").exits(0);
    let stored = sandbox.run_line("backtest --years 2015-2019").exits(0);
    assert_eq!(
        stored.stdout,
        sandbox.run_line("backtest --years 2015-2019 --input town.csv").stdout
    );
    assert!(stored.stdout.contains("\n2015-2019,5,1,100.0,0.00,"), "{stored:?}");

    let scores = sandbox.run_line("backtest --years 2015-2019 --only scoreboard").exits(0);
    assert_eq!(scores.column("area_years"), ["5"; 4]);
    // The mean absolute deviation of Poisson counts of 1,000 is 2.5%.
    assert!((2.3..3.0).contains(&scores.numbers("week_error")[0]), "{scores:?}");

    // No model foresees the surge, so each expects too few deaths in its year.
    let surge = sandbox.run_line("backtest --years 2017 --only scoreboard").exits(0);
    let errors = surge.numbers("year_error");
    assert_eq!(surge.numbers("year_bias"), errors.iter().map(|it| -it).collect::<Vec<_>>());

    sandbox.write(
        "graunt.toml",
        "[alerts]\ndefault_rules = false\n[[alerts.rule]]\nname = 'doubled'\np_score = 100\n",
    );
    let deaf = sandbox.run_line("backtest --years 2015-2019 --only surges").exits(0);
    assert_eq!(deaf.says(&["not told: town in 2017-W30"]).numbers("told_percent"), [0.0]);
}

#[test]
fn it_names_what_it_cannot_score() {
    let sandbox = Sandbox::new();
    sandbox.write("town.csv", with_a_surge());
    let backtest = |more: &str| sandbox.run_line(&format!("backtest --input town.csv {more}"));
    backtest("--years 2019-2015").exits(2).says(&["2010-2019"]);
    backtest("--model quantile").exits(2).says(&["no forecast with an interval"]);
    backtest("--years 1990-1999").exits(1).says(&["--years"]);
    backtest("--area BE").exits(1).says(&["no weekly deaths"]);
    sandbox.write("town.csv", format!("area,{}", with_a_surge().trim_end().replace('\n', "\nBE,")));
    backtest("--area BE,NL").exits(1).says(&["no weekly deaths of NL"]);
}

#[test]
fn regions_of_one_country_are_scored_each_by_itself() {
    let sandbox = Sandbox::new();
    let rows = |area: &str| {
        with_a_surge().lines().skip(1).map(|row| format!("{area},{row}\n")).collect::<String>()
    };
    sandbox.write("states.csv", format!("area,week,deaths\n{}{}", rows("US-CA"), rows("US-TX")));
    let found =
        sandbox.run_line("backtest --input states.csv --years 2015-2019 --only surges").exits(0);
    assert_eq!([found.numbers("surges"), found.numbers("told_percent")], [[2.0], [100.0]]);
}
