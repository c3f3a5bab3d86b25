//! Epidemics, in the cycle and through `graunt fit peaks`.

use crate::support::{Sandbox, shared_file, weekly_csv};

const ONLY_PEAKS: &str = "[[fit]]\nmodels = [\"peaks\"]\n";

fn with_outbreak(weeks: u32, extra: f64) -> String {
    let outbreak = |week: &str| ("2019-W30"..="2019-W32").contains(&week);
    weekly_csv("2018-01-01", weeks, |week, usual| usual + extra * f64::from(outbreak(week)))
}

#[test]
fn the_stored_days_show_frances_heat_of_2003_and_belgiums_april_2020() {
    let sandbox = Sandbox::new();
    for (source, file, peak) in [
        ("insee", "T79JDEC_1968-2019.csv", "2003-08-10".."2003-08-14"),
        ("statbel", "TF_DEATHS_1992-2023.txt", "2020-04-05".."2020-04-13"),
    ] {
        let Some(file) = shared_file(&format!("data/{source}/{file}")) else { return };
        sandbox.write(&format!("pipelines/{source}.toml"), ONLY_PEAKS);
        sandbox.run(&["import", source, file.to_str().unwrap()]).exits(0);
        let highest = |columns: &str| {
            format!(
                "SELECT {columns} FROM epidemics e WHERE source = '{source}' ORDER BY height DESC"
            )
        };
        let found: String = sandbox.value(&highest("peak_date"));
        assert!(peak.contains(&found.as_str()), "{source}: {found}");
        let counted = "deaths = (SELECT sum(deaths) FROM daily_deaths d
                                 WHERE d.source = e.source AND date BETWEEN start_date AND end_date)";
        assert!(sandbox.value::<bool>(&highest(&format!("grain = 'day' AND {counted}"))));
    }
    // The official estimate for the heat wave is about 15,000 deaths.
    let heat = "SELECT excess FROM epidemics WHERE peak_date LIKE '2003-08-%' AND area = 'FR'
                AND start_date >= '2003-07-15' AND end_date <= '2003-09-15'";
    assert!((13_000.0..18_000.0).contains(&sandbox.value::<f64>(heat)));
    let printed = sandbox.run_line("fit peaks --source insee --epidemics").exits(0);
    let stored = sandbox.rows("SELECT peak_date FROM epidemics WHERE area = 'FR' ORDER BY 1");
    assert_eq!(printed.column("peak_date"), stored);
}

#[test]
fn the_cycle_analyses_a_series_again_only_when_its_input_changes() {
    let sandbox = Sandbox::new();
    let settings = |more: &str| format!("provisional_weeks = 2\n{ONLY_PEAKS}{more}");
    let fitted_on = |day: u32| {
        sandbox.run_line(&format!("run --only town --now 2021-01-{day}")).exits(0);
        sandbox.rows("SELECT substr(fitted_at, 9, 2), refusal FROM peak_analyses")
    };
    let highest = "SELECT peak_date, round(height / 100) FROM epidemics ORDER BY height DESC";
    sandbox.own_source("town", &settings(""));
    sandbox.write("town.csv", with_outbreak(10, 0.0));
    assert_eq!(fitted_on(10), ["10|too-short"]);

    sandbox.write("town.csv", with_outbreak(156, 400.0));
    assert_eq!(fitted_on(11), ["11|"]);
    assert_eq!(sandbox.rows(highest)[0], "2019-08-04|13.0");
    assert_eq!(sandbox.rows("SELECT count(*), max(date) FROM peak_fits"), ["154|2020-12-13"]);
    assert_eq!(fitted_on(12), ["11|"]);

    // A provisional week is no part of the input.
    let revised = with_outbreak(155, 400.0) + "2020-W52,700\n";
    sandbox.write("town.csv", revised);
    assert_eq!(fitted_on(13), ["11|"]);

    sandbox.own_source("town", &settings("settings = { smooth = 1 }\n"));
    assert_eq!(fitted_on(14), ["14|"]);
    assert_eq!(sandbox.rows("SELECT value FROM peak_diagnostics WHERE name = 'values'"), ["154.0"]);

    let stored = || {
        ["epidemic", "peak_fit"]
            .map(|table| sandbox.value::<i64>(&format!("SELECT count(*) FROM {table}")))
    };
    assert!(stored().iter().all(|rows| *rows > 0));
    sandbox.own_source("town", "fit = []\n");
    assert_eq!(fitted_on(15), [""; 0]);
    assert_eq!(stored(), [0, 0]);

    sandbox.own_source("town", &settings("settings = { smooth = 3 }\n"));
    sandbox.run_line("run --only town").exits(2).says(&["[[fit]] peaks", "smooth"]);
}

#[test]
fn fit_prints_the_string_of_a_file_and_refuses_what_it_cannot_do() {
    let sandbox = Sandbox::new();
    sandbox.write("town.csv", with_outbreak(156, 400.0));
    let fit = |more: &str| sandbox.run_line(&format!("fit peaks --input town.csv {more}"));
    let whole = fit("").exits(0);
    assert!(whole.stdout.starts_with("area,date,observed,fit\nall,2018-01-07,"), "{whole:?}");
    assert_eq!(whole.numbers("fit").len(), 156);
    assert_eq!(fit("--from 2020-W01 --set smooth=2").exits(0).numbers("fit").len(), 52);
    assert!(fit("--epidemics").column("peak_date").contains(&"2019-08-04".to_owned()));
    assert!(fit("--diagnostics").column("name").contains(&"overdispersion_percent".to_owned()));
    fit("--to 2018-W05").exits(1).says(&["too little history"]);
    fit("--totals").exits(2).says(&["--epidemics"]);
    fit("--set smoth=1").exits(2).says(&["smoth", "smooth"]);
    sandbox.run_line("fit mean --input town.csv --epidemics").exits(2).says(&["only for peaks"]);
}
