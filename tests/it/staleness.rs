//! However an installation came to its figures and settings, its results are a fresh start's.

use std::process::Stdio;

use crate::support::{Sandbox, weekly_csv};

const RUN: [&str; 3] = ["run", "--now", "2017-09-20"];
const MODELS: &str = "[[fit]]\nmodels = ['mean', 'peaks']\nyears = 2";

fn results(sandbox: &Sandbox) -> Vec<Vec<String>> {
    let queries = [
        "SELECT area, headline_source, headline_reason FROM areas WHERE headline_source NOT NULL",
        "SELECT model, source, area, basis, first_week, last_week, settings, refusal FROM fits",
        "SELECT model, source, area, week, observed, expected, excess_per_million FROM excess",
        "SELECT source, area, settings, refusal FROM peak_analyses",
        "SELECT * FROM epidemics",
        "SELECT * FROM late_report",
    ];
    let sorted = |sql| {
        let mut rows = sandbox.rows(sql);
        rows.sort();
        rows
    };
    queries.into_iter().map(sorted).collect()
}

fn ordinary(area: &str, weeks: u32) -> String {
    let csv = weekly_csv("2010-01-04", weeks, |_, deaths| deaths);
    format!("area,{}\n", csv.trim_end().replace('\n', &format!("\n{area},")))
}

fn town(pipeline: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "sources = ['town']");
    sandbox.own_source("town", pipeline);
    sandbox.write("town.csv", ordinary("BE", 400));
    sandbox.run(&RUN).exits(0);
    sandbox
}

#[test]
fn another_end_of_the_week_dates_the_peaks_anew() {
    let on_friday = format!("[table]\nweek_ends = 'friday'\n{MODELS}");
    let changed = town(MODELS);
    let before = results(&changed);
    changed.own_source("town", &on_friday);
    changed.run(&RUN).exits(0);
    assert_ne!(results(&changed), before);
    assert_eq!(results(&changed), results(&town(&on_friday)));
}

#[test]
fn fits_come_back_when_a_change_of_models_is_killed_and_undone() {
    let sandbox = town(MODELS);
    let before = results(&sandbox);
    let slow = "[[fit]]\nmodels = ['relative-risk']\nsettings = { draws = 100000 }";
    sandbox.own_source("town", slow);
    let mut run = sandbox.command(&RUN).stdout(Stdio::null()).spawn().unwrap();
    while sandbox.value::<bool>("SELECT count(*) > 0 FROM fits WHERE model = 'mean'") {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    run.kill().unwrap();
    assert_eq!(run.wait().unwrap().code(), None, "it was not killed in time");

    sandbox.own_source("town", MODELS);
    sandbox.run(&RUN).exits(0);
    assert_eq!(results(&sandbox), before);
}

#[test]
fn a_deleted_pipeline_leaves_no_headline_result_or_population_until_it_is_back() {
    let sandbox = town(MODELS);
    let alone = results(&sandbox);
    let office = format!("priority = 9\n{MODELS}");
    sandbox.own_source("office", &office);
    let counted = ordinary("BE", 400).replace('\n', ",5000000\n");
    sandbox.write("office.csv", counted.replacen("5000000", "population", 1));
    sandbox.run(&["import", "office", "office.csv", "--now", RUN[2]]).exits(0);
    let together = results(&sandbox);
    let rates = "SELECT count(excess_per_million) > 0 FROM excess WHERE source = 'town'";
    assert!(sandbox.value::<bool>(rates));

    std::fs::remove_file(sandbox.path("pipelines/office.toml")).unwrap();
    sandbox.run(&RUN).exits(0);
    assert_eq!(results(&sandbox), alone);

    sandbox.own_source("office", &office);
    sandbox.run(&RUN).exits(0);
    assert_eq!(results(&sandbox), together);
}

/// As a reader does when a release blanks them.
fn withdraw(sandbox: &Sandbox, after: &str) {
    let db = rusqlite::Connection::open(sandbox.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch(&format!(
        "UPDATE observation SET value = NULL WHERE period > '{after}';
         UPDATE series SET revision = revision + 1,
             last_period = (SELECT max(period) FROM observation WHERE value NOT NULL)"
    ))
    .unwrap();
}

#[test]
fn a_series_whose_counts_were_all_withdrawn_keeps_no_results() {
    let sandbox = town(&format!("provisional_weeks = 2\n{MODELS}"));
    assert!(!results(&sandbox).concat().is_empty());
    withdraw(&sandbox, "");
    sandbox.run(&RUN).exits(0);
    assert_eq!(results(&sandbox).concat(), [""; 0]);
    assert_eq!(sandbox.value::<i64>("SELECT count(provisional_from) FROM series"), 0);
}

#[test]
fn last_years_forecast_is_kept_again_when_this_years_weeks_are_taken_back() {
    let sandbox = town(MODELS);
    let kept = "SELECT forecast NOT NULL FROM fit WHERE first_week = '2016-W01'";
    assert!(!sandbox.value::<bool>(kept));
    withdraw(&sandbox, "2017-W02");
    sandbox.run(&RUN).exits(0);
    assert!(sandbox.value::<bool>(kept));
}

#[test]
fn a_release_that_changes_no_figure_still_counts_for_late_reports() {
    let sandbox = town("fit = []");
    let stamp = "SELECT digest FROM stage_stamp WHERE stage = 'late reports of town'";
    let before: String = sandbox.value(stamp);
    sandbox.write("town.csv", ordinary("BE", 400) + "\n");
    sandbox.run(&["run", "--now", "2017-09-27"]).exits(0);
    assert_eq!(sandbox.rows("SELECT changes FROM releases ORDER BY release_id"), ["400", "0"]);
    assert_ne!(sandbox.value::<String>(stamp), before);
}
