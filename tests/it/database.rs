//! The views, their manual, and `graunt export`.

use std::collections::{BTreeMap, BTreeSet};

use polars_io::prelude::{ParquetReader, SerReader};

use crate::support::{Sandbox, shared_file, weekly_csv};

const MANUAL: &str = include_str!("../../docs/reference/database.md");

fn backticked(text: &str) -> impl Iterator<Item = String> {
    text.split('`').skip(1).step_by(2).map(str::to_owned)
}

/// The names that a section's lines give between `lead`, with which they start, and `end`.
fn named(section: &str, lead: &str, end: char) -> BTreeSet<String> {
    let names = section.lines().filter_map(|line| line.strip_prefix(lead)?.split(end).next());
    names.flat_map(backticked).collect()
}

fn blocks(language: &str) -> Vec<&'static str> {
    let fenced = MANUAL.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

fn empty_database() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&["init"]).exits(0);
    sandbox
}

#[test]
fn the_manual_describes_every_view_and_column_and_no_others() {
    let common = MANUAL.split("## Common columns").nth(1).unwrap().split("\n## ").next().unwrap();
    let common = named(common, "| ", '|');
    let mut described: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for section in MANUAL.split("\n### ").skip(1) {
        let (view, section) = section.split("\n## ").next().unwrap().split_once('\n').unwrap();
        let section = section.replace("Columns: series", "Columns: `source`, `area`, `sex`, `age`");
        let mut columns = named(&section, "Columns: ", '.');
        assert!(columns.is_subset(&common), "{view}: {:?}", columns.difference(&common));
        for other in named(&section, "Columns as in ", '.') {
            columns.extend(described[&other].clone());
        }
        columns.extend(named(&section, "- ", ':'));
        described.insert(view.to_owned(), columns);
    }

    let sandbox = empty_database();
    let views = sandbox.rows("SELECT name FROM sqlite_schema WHERE type = 'view' ORDER BY name");
    assert_eq!(described.keys().cloned().collect::<Vec<_>>(), views);
    for view in views {
        let columns = sandbox.rows(&format!("SELECT name FROM pragma_table_info('{view}')"));
        assert_eq!(described[&view], columns.into_iter().collect(), "{view}");
    }
}

#[test]
fn no_view_reads_other_areas_figures_to_give_those_of_one() {
    let sandbox = empty_database();
    let views = sandbox.rows(
        "SELECT v.name FROM sqlite_schema v JOIN pragma_table_info(v.name) c
         WHERE v.type = 'view' AND c.name = 'area'",
    );
    assert!(views.len() > 30);
    // Episodes, alerts, troubles and outlooks (`w`) grow with events, and not with figures.
    let small = ["episode", "alert", "trouble", "w", "CONSTANT"];
    for view in views {
        let plan =
            sandbox.rows(&format!("EXPLAIN QUERY PLAN SELECT * FROM {view} WHERE area = 'BE'"));
        let made: Vec<&str> = named_after("CO-ROUTINE ", &plan).collect();
        let of_tables: Vec<String> =
            plan.iter().filter(|step| !step.contains("VIRTUAL TABLE")).cloned().collect();
        for scanned in named_after("SCAN ", &of_tables) {
            assert!(small.contains(&scanned) || made.contains(&scanned), "{view}: {plan:#?}");
        }
        assert!(plan.iter().all(|step| !step.contains("AUTOMATIC")), "{view}: {plan:#?}");
    }
}

/// What the steps of a query plan name after a word.
fn named_after<'a>(word: &'a str, plan: &'a [String]) -> impl Iterator<Item = &'a str> {
    plan.iter().filter_map(move |step| step.split_once(word)?.1.split(' ').next())
}

#[test]
fn the_manuals_queries_do_not_scan_the_large_tables() {
    let sandbox = empty_database();
    let large = ["o", "e", "f", "old", "new", "observation", "estimate", "fit"];
    for query in blocks("sql") {
        let plan = sandbox.rows(&format!("EXPLAIN QUERY PLAN {query}"));
        assert!(
            named_after("SCAN ", &plan).all(|table| !large.contains(&table)),
            "{query}: {plan:#?}"
        );
    }
}

#[test]
fn the_manuals_queries_give_the_published_figures() {
    let Some(weekly) = shared_file("data/ons/weekly") else { return };
    let sandbox = Sandbox::new();
    let only_totals = "[[fit]]\nmodels = [\"mean\", \"adaptive\"]\nyears = 1\n\
                       series = [{ areas = [\"GB-EAW\"], sexes = [\"all\"], ages = [\"all\"] }]";
    sandbox.write("pipelines/ons.toml", only_totals);
    let import = |released: &str, files: &[&str]| {
        let mut command = sandbox.command(&["import", "ons", "--released", released]);
        crate::support::finish(command.args(files.iter().map(|it| weekly.join(it)))).exits(0);
    };
    import(
        "2020-04-28",
        &[
            "publishedweek2015.xls",
            "publishedweek522016.xls",
            "publishedweek522017.xls",
            "publishedweek522018withupdatedrespiratoryrow.xls",
            "publishedweek522019.xls",
            "publishedweek1620201.xlsx",
        ],
    );
    import("2020-05-05", &["publishedweek172020.xlsx"]);

    let results: Vec<Vec<String>> = blocks("sql").into_iter().map(|it| sandbox.rows(it)).collect();

    assert_eq!(results[0][1], "2020-W16|22351|10491.0|113.0");
    assert_eq!(results[1], ["England and Wales|113.0"]);
    assert_eq!(results[2], ["2020-W16|22351"]);
    let traced: Vec<&str> = results[3][0].split('|').collect();
    assert_eq!(traced[..2], ["22351", "2020-04-28"]);
    let kept = std::fs::read(sandbox.path("graunt-data").join(traced[3])).unwrap();
    assert_eq!(kept, std::fs::read(weekly.join("publishedweek1620201.xlsx")).unwrap());

    let mut python = std::process::Command::new("python3");
    let python = python.current_dir(sandbox.path("")).args(["-c", blocks("python")[0]]);
    assert!(crate::support::finish(python).exits(0).stdout.contains("('ons', '2020-W17')"));
}

fn imported(csv: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    sandbox.write("town.csv", csv);
    sandbox.run(&["import", "town", "town.csv", "--released", "2017-09-10"]).exits(0);
    sandbox
}

#[test]
fn the_three_formats_hold_the_same_filtered_rows() {
    let sandbox = imported(
        "area,week,deaths\n=1+1,2017-W01,5\n=1+1,2017-W02,6.25\n=1+1,2017-W03,7\nNA,2017-W01,9\n",
    );
    let export = |more: &[&str]| {
        let filtered = ["export", "weekly_deaths", "--area", "=1+1", "--to", "2017-01-10"];
        sandbox.run(&[&filtered, more].concat()).exits(0)
    };

    let csv = export(&["--where", "provisional=0"]);
    assert_eq!(csv.column("deaths"), ["5", "6.25"]);
    assert_eq!(csv.column("area")[0], "'=1+1");

    let json: serde_json::Value =
        serde_json::from_str(&export(&["--format", "json"]).stdout).unwrap();
    assert_eq!(json.as_array().unwrap().len(), 2);
    assert_eq!((&json[1]["area"], &json[1]["deaths"]), (&"=1+1".into(), &6.25.into()));

    export(&["--output", "out.parquet"]);
    let file = std::fs::File::open(sandbox.path("out.parquet")).unwrap();
    let frame = ParquetReader::new(file).finish().unwrap();
    let cell = |column: &str, row| frame.column(column).unwrap().get(row).unwrap().to_string();
    assert_eq!(
        [cell("deaths", 0), cell("deaths", 1), cell("week_ending", 1)],
        ["5.0", "6.25", "2017-01-15"]
    );
    assert_eq!(frame.height(), 2);
}

#[test]
fn every_view_exports_and_wrong_names_are_usage_errors() {
    let sandbox = imported(&weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    for view in sandbox.run(&["export"]).exits(0).stdout.lines() {
        let json = sandbox.run(&["export", view, "--format", "json"]).exits(0).stdout;
        let rows: Vec<serde_json::Value> = serde_json::from_str(&json).unwrap();
        assert_eq!(
            rows.len() as u32,
            sandbox.value::<u32>(&format!("SELECT count(*) FROM {view}"))
        );
    }
    sandbox.run(&["export", "observation"]).exits(2).says(&["unknown view", "weekly_deaths"]);
    sandbox.run(&["export", "runs", "--area", "BE"]).exits(2).says(&["runs has no column area"]);
    sandbox.run(&["export", "alerts", "--as-of", "2017-01-01"]).exits(2).says(&["graunt replay"]);
}

#[test]
fn as_of_gives_what_the_database_held_on_that_day() {
    let sandbox = imported(&weekly_csv("2010-01-04", 400, |_, deaths| deaths));
    let export = |view: &str, more: &[&str], column: &str| {
        let mut values = sandbox.run(&[&["export", view], more].concat()).exits(0).column(column);
        values.sort();
        values
    };
    let both = |more: &[&str]| {
        (export("weekly_deaths", more, "deaths"), export("excess", more, "z_score"))
    };
    let then = both(&[]);

    sandbox.write("town.csv", weekly_csv("2010-01-04", 405, |_, deaths| deaths + 9.0));
    sandbox.run(&["import", "town", "town.csv", "--released", "2017-10-15"]).exits(0);
    let now = both(&[]);

    assert_ne!(now, then);
    assert_eq!(both(&["--as-of", "2017-10-14"]), then);
    assert_eq!(both(&["--as-of", "2017-10-15"]), now);
    assert_eq!(export("weekly_deaths", &["--as-of", "2017-09-09"], "week"), [""; 0]);
    assert_eq!(both(&[]), now);
}
