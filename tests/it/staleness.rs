//! However an installation came to its figures and settings, its results are a fresh start's.

use std::process::Stdio;

use crate::support::{Daemon, Sandbox, weekly_csv};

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
    let stamp = "SELECT input_digest FROM derivation WHERE dataset = 'late_reports'";
    let before: String = sandbox.value(stamp);
    sandbox.write("town.csv", ordinary("BE", 400) + "\n");
    sandbox.run(&["run", "--now", "2017-09-27"]).exits(0);
    assert_eq!(sandbox.rows("SELECT changes FROM releases ORDER BY release_id"), ["400", "0"]);
    assert_ne!(sandbox.value::<String>(stamp), before);
}

/// The rows of every view of results, without the columns that say when or in what order.
fn all_results(sandbox: &Sandbox) -> Vec<String> {
    let views = "areas splices weekly_deaths suspect_counts corrected_deaths fits excess \
                 excess_net_of_covid epidemics causes heat_deaths yearly_excess europe_members";
    let mut rows = Vec::new();
    for view in views.split(' ') {
        let columns: String = sandbox.value(&format!(
            "SELECT group_concat(name) FROM pragma_table_info('{view}')
             WHERE name NOT GLOB '*_id' AND name NOT GLOB '*_at'"
        ));
        rows.extend(sandbox.rows(&format!("SELECT '{view}', {columns} FROM {view}")));
    }
    rows.sort();
    rows
}

/// After each kind of change, a database that is rebuilt from the archive must have the same results.
#[test]
fn a_cycle_after_any_change_gives_what_a_fresh_derivation_gives() {
    let sandbox = Sandbox::new();
    let settings = "sources = ['town', 'older', 'counts']\n[alerts]\nmodel = 'mean'\n\
                    default_rules = false\n[[alerts.rule]]\nname = 'high'\np_score = 50\n";
    let links = "[covid]\nsource = 'counts'\n[[fill]]\narea = 'BE'\nfrom = 'older'\n\
                 min_overlap_weeks = 10\nmax_difference_percent = 5\n";
    let late = "[completeness]\nof = 'weeks'\nafter = [{ days = 1, percent = 80, spread = 1 }, \
                { days = 40, percent = 99, spread = 1 }]\n";
    let pipeline =
        |top: &str, tables: &str| format!("priority = 5\n{top}\n{links}{tables}{MODELS}");
    // Each row of `ordinary` gains a last cell, which `cell` makes from the row's number.
    let with_column = |csv: &str, name: &str, cell: &dyn Fn(usize) -> f64| -> String {
        let row = |(number, row)| match number {
            0 => format!("{row},{name}\n"),
            _ => format!("{row},{:.0}\n", cell(number)),
        };
        csv.lines().enumerate().map(row).collect()
    };
    let town = |weeks, warming: f64| {
        let both = ordinary("BE", weeks) + ordinary("NL", weeks).split_once('\n').unwrap().1;
        let csv = with_column(&both, "temperature", &|row| warming + (row * row % 17) as f64);
        let hole = |row: &&str| row.starts_with("BE,2015-W1");
        csv.lines().filter(|row| !hole(row)).map(|row| format!("{row}\n")).collect::<String>()
    };
    let counts = |population: f64, covid: f64| {
        let csv = with_column(&ordinary("BE", 400), "population", &|_| population);
        with_column(&csv, "covid", &|_| covid)
    };
    let revised = |csv: String, week: &str, by: &str| {
        let (before, after) = csv.split_once(&format!("BE,{week},")).unwrap();
        format!("{before}BE,{week},{by}{}", after.trim_start_matches(char::is_numeric))
    };
    sandbox.write("graunt.toml", settings);
    sandbox.own_source("town", &pipeline("", ""));
    sandbox.write("town.csv", town(399, 0.0));
    for (source, table) in [("older", ordinary("BE", 400)), ("counts", counts(5e6, 1.0))] {
        sandbox.own_source(source, "fit = []");
        sandbox.write(&format!("{source}.csv"), table);
    }
    sandbox.run(&RUN).exits(0);

    let own = |top, tables| format!("path = '../town.csv'\n{}", pipeline(top, tables));
    let changes = [
        ("town.csv", town(400, 0.0)),
        ("town.csv", revised(town(400, 0.0), "2016-W10", "3")),
        ("town.csv", revised(town(400, 1.0), "2016-W10", "3")),
        ("older.csv", revised(ordinary("BE", 400), "2015-W12", "1200")),
        ("counts.csv", counts(5.1e6, 1.0)),
        ("counts.csv", counts(5.1e6, 2.0)),
        ("pipelines/town.toml", own("provisional_weeks = 3", "")),
        ("pipelines/town.toml", own("", late)),
        ("graunt.toml", format!("{settings}[models]\nexclude = ['2014-W01..2014-W52']")),
        ("pipelines/older.toml", "path = '../older.csv'\npriority = 9\nfit = []".to_owned()),
    ];
    let mut before = all_results(&sandbox);
    for (number, (file, text)) in changes.into_iter().enumerate() {
        sandbox.write(file, text);
        sandbox.run(&RUN).exits(0);
        let (updated, fresh) = (all_results(&sandbox), sandbox.without_database());
        fresh.run(&["rebuild", "--now", RUN[2]]).exits(0);
        assert!(updated != before, "change {number} changes no result");
        assert!(updated == all_results(&fresh), "change {number} leaves a stale result");
        before = updated;
    }

    let attempts = "SELECT sum(revision) FROM derivation WHERE dataset <> 'site'";
    let so_far: u32 = sandbox.value(attempts);
    sandbox.run(&RUN).exits(0);
    assert_eq!(sandbox.value::<u32>(attempts), so_far, "nothing is new, and no stage works");
}

#[test]
fn between_polls_the_site_follows_a_close_a_silence_and_a_reload() {
    let yearly = "schedule = '0 0 1 1 *'\n[[fit]]\nmodels = ['adaptive']\nyears = 1";
    let often = "[server]\nidle_seconds = 0.2";
    let sandbox = Sandbox::town(yearly, often);
    sandbox.publish(402);
    sandbox.run_on("2017-09-27").exits(0);
    let daemon = Daemon::start(&sandbox, &["--now", "2017-09-27T13:00:00Z"]);
    let command = |line: &str| sandbox.run_line(&format!("{line} --now 2017-09-27")).exits(0);
    let shows = |page: &str, text: &str| {
        let page = sandbox.path("graunt-data/site").join(page);
        std::fs::read_to_string(page).unwrap().contains(text)
    };

    // No page names a silence, so all that can be seen is that the site is gone through again.
    let made = || sandbox.value::<u32>("SELECT revision FROM derivation WHERE dataset = 'site'");
    let before = made();
    command("silence add --all --until 2017-12-31 --reason known");
    daemon.until(|| made() > before);

    assert!(!shows("feed.xml", "no end was seen"));
    command("close 1 --reason stopped");
    assert!(shows("feed.xml", "no end was seen"));

    sandbox.own_source("town", &format!("title = 'The parish clerks'\n{yearly}"));
    daemon.signal("HUP");
    daemon.until(|| shows("index.html", "The parish clerks"));

    sandbox.write("templates/style.css", "body { color: teal }");
    daemon.signal("HUP");
    daemon.until(|| shows("style.css", "teal"));
    daemon.stop();
    assert_eq!(sandbox.value::<u32>("SELECT count(*) FROM runs"), 1);
}
