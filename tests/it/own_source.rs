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
