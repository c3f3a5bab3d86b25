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

#[test]
fn the_operator_hears_only_of_followed_countries_and_of_one_with_no_deaths() {
    // The deaths of week 29 are counted in week 30, in both countries.
    let cells =
        |of: fn(u32) -> String| (1..=36).map(|week| format!("\t{}", of(week))).collect::<String>();
    let weeks = cells(|week| format!("2019-W{week:02}"));
    let deaths = cells(|week| {
        match week {
            29 => 200,
            30 => 3800,
            _ => 2000 + week,
        }
        .to_string()
    });
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", "areas = ['BE', 'BR']\n");
    sandbox.write(
        "weeks.tsv",
        format!("freq,sex,unit,geo\\TIME_PERIOD{weeks}\nW,T,NR,BE{deaths}\nW,T,NR,NL{deaths}\n"),
    );
    let ran = sandbox.run_line("import eurostat weeks.tsv --now 2019-09-12").exits(0);
    let ran = ran.says(&["`areas` names Brazil", "BE in 2019-W30 is left out"]);
    assert!(!ran.stderr.contains("names Belgium"), "{ran:?}");
    let mail: String = sandbox.outbox("operations").into_iter().map(|mail| mail.text).collect();
    assert!(mail.contains("BE: 2019-W30 has 3,800") && !mail.contains("NL: 2019-W30"), "{mail}");
}

#[test]
fn other_countries_deaths_by_sex_wait_in_the_archive_until_they_are_followed() {
    let sandbox = Sandbox::new();
    let import = |areas: &str, women: u32, day: &str| {
        let row = |sex, country, deaths| format!("W,{sex},NR,{country}\t{deaths}\n");
        let rows = ["BE", "NL"].map(|it| row("F", it, women) + &row("M", it, 1000)).concat();
        sandbox.write("weeks.tsv", format!("freq,sex,unit,geo\\TIME_PERIOD\t2019-W30\n{rows}"));
        sandbox.write("graunt.toml", format!("areas = [{areas}]\n"));
        sandbox.run_line(&format!("import eurostat weeks.tsv --now {day}")).exits(0);
    };
    let dutch = || {
        sandbox.rows(
            "SELECT sex || ' ' || value FROM versions
             WHERE area = 'NL' AND sex <> 'male' ORDER BY sex, known_from",
        )
    };
    import("'BE'", 900, "2019-09-12");
    assert_eq!(dutch(), ["all 1900"]);
    for command in
        ["export weekly_deaths", "fit mean --source eurostat --from 2019-W30 --to 2019-W30"]
    {
        let ran = sandbox.run_line(&format!("{command} --area NL --sex female"));
        ran.says(&["`areas` leaves out Netherlands"]);
    }
    import("'BE', 'NL'", 910, "2019-09-13");
    assert_eq!(dutch(), ["all 1900", "all 1910", "female 900", "female 910"]);
    import("'BE'", 920, "2019-09-14");
    assert_eq!(dutch()[3..], ["female 900", "female 910", "female 920"]);
}
