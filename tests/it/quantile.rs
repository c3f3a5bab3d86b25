//! The baselines of Davies (2020) against the paper's tables.

use crate::support::{Sandbox, shared_file};

/// Checks the yearly quantiles of 2019 back to 2016, per million, against Table 1.
fn assert_table_1(sandbox: &Sandbox, data: &str, millions: f64, found: [f64; 4], paper: [f64; 4]) {
    let command = format!("fit quantile {data} --from 2020-W01 --to 2020-W01 --set years=4");
    let quantiles = sandbox.run_line(&format!("{command} --diagnostics")).exits(0).numbers("value");
    assert_eq!(quantiles.len(), 4);
    for ((quantile, found), paper) in quantiles.iter().rev().zip(found).zip(paper) {
        let rate = quantile / millions;
        assert!((rate - found).abs() < 0.05 && (rate - paper).abs() < 3.0, "{data}: {rate}");
    }
}

#[test]
fn england_and_wales_match_tables_1_and_2() {
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/ons.toml", "fit = []\n");
    let weeks = ["2015.xls", "522016.xls", "522017.xls", "522018withupdatedrespiratoryrow.xls"];
    for name in weeks.into_iter().chain(["522019.xls", "232020.xlsx"]) {
        let Some(file) = shared_file(&format!("data/ons/weekly/publishedweek{name}")) else {
            return;
        };
        sandbox.run(&["import", "ons", file.to_str().unwrap()]).exits(0);
    }
    let data = "--source ons --area GB-EAW --sex all --age all";
    assert_table_1(&sandbox, data, 59.0, [152.4, 150.5, 149.7, 153.0], [152., 150., 149., 152.]);

    let spring =
        sandbox.run_line(&format!("fit mean {data} --from 2020-W11 --to 2020-W23 --totals"));
    assert_eq!(spring.numbers("observed"), [190_060.0]);
    assert_eq!(spring.numbers("expected")[0].round(), 131_459.0);
    assert_eq!((spring.numbers("excess")[0] / 59.0).round(), 993.0);
}

#[test]
fn germany_and_belgium_match_table_1() {
    let Some(panel) = shared_file("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    let sandbox = Sandbox::new();
    sandbox.write("panel.csv", std::fs::read(panel).unwrap());
    let (germany, belgium) = ("--input panel.csv --area DE", "--input panel.csv --area BE");
    assert_table_1(&sandbox, germany, 83.0, [189.4, 191.3, 193.6, 196.6], [189., 191., 193., 195.]);
    assert_table_1(&sandbox, belgium, 11.5, [160.5, 158.5, 158.6, 159.8], [158., 158., 158., 159.]);
}
