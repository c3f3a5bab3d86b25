//! A source that a user describes in one file.

use crate::support::{Publisher, Reply, Sandbox};

#[test]
fn the_worked_example_is_stored_fitted_and_raises_its_alert() {
    let table = include_str!("../../docs/examples/exampleton.csv");
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/exampleton.toml", include_str!("../../docs/examples/exampleton.toml"));
    sandbox.write("pipelines/exampleton.csv", table);
    sandbox.run(&["run", "--only", "exampleton", "--now", "2026-01-02"]).exits(0);

    let all_causes = table.lines().filter_map(|line| line.split_once("All causes;"));
    let deaths: f64 = all_causes.map(|(_, deaths)| deaths.parse::<f64>().unwrap()).sum();
    let stored = "SELECT area, max(week), max(week_ending), total(deaths) FROM weekly_deaths";
    assert_eq!(sandbox.rows(stored), [format!("Exampleton|2025-W52|2025-12-26|{deaths:?}")]);
    assert!(sandbox.value::<i64>("SELECT count(*) FROM excess WHERE week = '2025-W52'") > 0);
    assert!(sandbox.outbox("alert")[0].text.contains("Exampleton"));
}

#[test]
fn a_table_on_the_web_is_summed_revised_and_kept_when_its_layout_breaks() {
    let publisher = Publisher::start();
    let sandbox = Sandbox::with_mirror(&publisher.url);
    let pipeline = "address = 'https://registry.example/deaths'\n\
                    [table]\ndeaths = 'N'\nfixed_area = 'NA'\ncumulative = true\n\
                    sexes = { 1 = 'male', 2 = 'female' }\n";
    sandbox.write("pipelines/registry.toml", pipeline);
    let run = |table: &str| {
        publisher.serve("registry.example/deaths", Reply::File(table.into()));
        sandbox.run(&["run", "--only", "registry"])
    };
    let totals = || {
        sandbox.rows(
            "SELECT area, week, deaths + 0.0 FROM weekly_deaths WHERE sex = 'all' ORDER BY week",
        )
    };
    let table = "week,sex,N\n2021-W10,1,50\n2021-W10,2,40\n2021-W11,1,60\n2021-W11,2,47\n\
                 2021-W12,1,58\n2021-W12,2,48\n";
    run(table).exits(0);
    assert_eq!(totals(), ["NA|2021-W11|17.0", "NA|2021-W12|-1.0"]);
    run(&table.replace(",58", ",68")).exits(0);
    run(&table.replace(",N", ",Total")).exits(1).says(&["registry", "row 1", "\"N\""]);
    assert_eq!(totals(), ["NA|2021-W11|17.0", "NA|2021-W12|9.0"]);
}

#[test]
fn a_file_has_the_standard_age_bands_of_its_source_when_they_are_asked_for() {
    let row = |line: &str| {
        let (week, deaths) = line.split_once(',').unwrap();
        format!("{week},0-64,7\n{week},65-84,{deaths}\n{week},85+,30\n")
    };
    let weeks = crate::support::weekly_csv("2013-12-30", 270, |_, ordinary| ordinary);
    let sandbox = Sandbox::new();
    sandbox.write(
        "t.csv",
        weeks.lines().skip(1).fold("week,age,deaths\n".into(), |rows: String, it| rows + &row(it)),
    );
    sandbox.own_source("t", "fit = []");
    sandbox.run_line("import t t.csv").exits(0);
    let fit =
        |more| sandbox.run_line(&format!("fit mean --from 2019-W01 --to 2019-W01 {more}")).exits(0);
    assert_eq!(fit("--input t.csv").column("age"), ["0-64", "all", "65-84", "85+"]);
    let (file, source) = (fit("--input t.csv --age 65+"), fit("--source t --age 65+"));
    assert_eq!(file.column("age"), ["65+"]);
    assert_eq!(file.stdout.replace("all,all", "t,all"), source.stdout);
}
