//! `areas` in graunt.toml.

use crate::support::{Sandbox, StandIn};

#[test]
fn one_country_is_fetched_fitted_and_shown_alone() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.write("pipelines/defaults.toml", "[[fit]]\nmodels = ['adaptive']\nyears = 1\n");
    let follow = |areas: &str| {
        sandbox.write(
            "graunt.toml",
            format!("areas = [{areas}]\nsources = ['fso', 'cbs', 'eurostat']\n"),
        );
        sandbox.run_line("run").exits(0);
        let distinct =
            |what: &str| sandbox.rows(&format!("SELECT DISTINCT {what} ORDER BY 1")).join(" ");
        ["source FROM releases", "area FROM excess", "area FROM headline_deaths"].map(distinct)
    };
    assert_eq!(follow("'Switzerland'"), ["eurostat fso", "CH", "CH"]);
    let overview = std::fs::read_to_string(sandbox.path("graunt-data/site/index.html")).unwrap();
    assert!(overview.contains("Switzerland") && !overview.contains("Netherlands"));
    assert_eq!(follow("'CH', 'NL'"), ["cbs eurostat fso", "CH NL", "CH NL"]);
}

#[test]
fn a_misspelt_country_is_refused_and_an_own_source_is_not_confined() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "areas = ['Belgum']\n");
    sandbox.run_line("check").exits(2).says(&["areas", "Belgum"]);

    sandbox.write("graunt.toml", "areas = ['BE']\n");
    sandbox.own_source("town", "[[fit]]\nmodels = ['mean']\nyears = 1\n");
    sandbox.write("town.csv", crate::support::weekly_csv("2012-01-02", 300, |_, deaths| deaths));
    sandbox.run_line("run --only town --now 2017-10-10").exits(0);
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM headline_excess"), ["town"]);
}

#[test]
fn puerto_rico_alone_keeps_its_publisher() {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "areas = ['Puerto Rico']\nsources = ['cdc', 'fso']\n");
    let listed = sandbox.run_line("check").exits(0).stdout;
    assert!(listed.contains("Sources: cdc\n"), "{listed}");
}
