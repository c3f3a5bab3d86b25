//! Regions as parts of a country: their names, parents and sums, from a file to the views.

use crate::support::{Sandbox, StandIn, weekly_csv};

const COLLECTS_ONLY: &str = "fit = []\n";

fn areas(sandbox: &Sandbox) -> Vec<String> {
    sandbox.rows(
        "SELECT concat_ws(' ', area, parent, country, sum(deaths))
         FROM areas JOIN weekly_deaths USING (area) GROUP BY area ORDER BY area",
    )
}

#[test]
fn a_users_parents_outlast_a_restart_and_a_rebuild_and_go_with_their_release() {
    let sandbox = Sandbox::new();
    sandbox.own_source("towns", COLLECTS_ONLY);
    let release = |parent_of_lier: &str, day: &str| {
        let rows = [("Ghent", "North", 1), ("Lier", parent_of_lier, 2), ("Mons", "South", 4)]
            .map(|(town, parent, deaths)| format!("{town},{parent},Belgium,2020-W01,{deaths}\n"));
        sandbox.write("towns.csv", format!("city,parent,country,week,deaths\n{}", rows.concat()));
        sandbox.run_line(&format!("run --only towns --now {day}")).exits(0);
    };
    release("North", "2020-01-10");
    let first = [
        "BE BE 7",
        "Ghent North BE 1",
        "Lier North BE 2",
        "Mons South BE 4",
        "North BE BE 3",
        "South BE BE 4",
    ];
    assert_eq!(areas(&sandbox), first);

    release("South", "2020-01-11");
    assert_eq!(
        areas(&sandbox)[2..],
        ["Lier South BE 2", "Mons South BE 4", "North BE BE 1", "South BE BE 6"]
    );
    sandbox.run_line("reject towns --release 2 --now 2020-01-12").exits(0);
    assert_eq!(areas(&sandbox), first);

    for file in ["graunt.db", "graunt.db-wal", "graunt.db-shm"] {
        std::fs::remove_file(sandbox.path("graunt-data").join(file)).unwrap();
    }
    sandbox.run_line("rebuild --now 2020-01-13").exits(0);
    assert_eq!(areas(&sandbox), first);
}

#[test]
fn eurostats_regions_are_named_summed_and_read_only_where_followed() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.write("pipelines/eurostat.toml", COLLECTS_ONLY);
    let follow = |areas: &str| {
        sandbox.write("graunt.toml", format!("areas = [{areas}]\nsources = ['eurostat']\n"));
        sandbox.run_line("run --now 2026-08-24").exits(0);
        sandbox.rows("SELECT DISTINCT country FROM areas WHERE parent NOT NULL ORDER BY 1")
    };
    assert!(follow("'US'").is_empty());
    assert!(!stand_in.requests().iter().any(|(request, _)| request.contains("mwk3")));

    assert_eq!(follow("'ITC4'"), ["IT"]);
    let of = |area: &str| {
        sandbox.rows(&format!(
            "SELECT concat_ws(' ', name, parent, deaths) FROM areas JOIN weekly_deaths USING (area)
             WHERE area = '{area}' AND week = '2020-W12'"
        ))
    };
    assert_eq!(of("ITC46"), ["Bergamo ITC4 2036"]);
    let provinces: i64 = sandbox.value(
        "SELECT sum(deaths) FROM weekly_deaths WHERE area GLOB 'ITC4?' AND week = '2020-W12'",
    );
    assert_eq!(of("ITC4"), [format!("Lombardia ITC {provinces}")]);

    assert_eq!(follow("'IT', 'AT'"), ["AT", "IT"]);
    let vienna = "export weekly_deaths --area AT13 --from 2018-W32 --to 2018-W32";
    let vienna = sandbox.run_line(vienna).exits(0);
    assert_eq!(
        (vienna.column("area"), vienna.numbers("deaths")),
        (vec!["AT-9".into()], vec![374.0])
    );
}

#[test]
fn statbels_districts_add_up_to_its_provinces() {
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/statbel.toml", COLLECTS_ONLY);
    let mut file = "CD_ARR;CD_REGIO;CD_SEX;CD_AGEGROUP;DT_DATE;MS_NUM_DEATH\n".to_owned();
    for day in 4..=10 {
        file += &format!("23000;02000;1;85+;{day}/1/2021;2\n");
    }
    // Leuven has no row on six days, on which nobody died there.
    sandbox.write("deaths.txt", file + "24000;02000;2;85+;5/1/2021;1\n");
    sandbox.run_line("import statbel deaths.txt --now 2021-01-22").exits(0);
    let districts = sandbox.rows(
        "SELECT name || ' ' || deaths FROM areas JOIN weekly_deaths USING (area)
         WHERE area GLOB 'BE2*' ORDER BY area",
    );
    assert_eq!(districts, ["Flemish Brabant province 15", "Halle-Vilvoorde 14", "Leuven 1"]);
}

#[test]
fn regions_that_stop_share_one_blind_spot_and_a_retired_code_has_none() {
    let sandbox = Sandbox::new();
    sandbox.own_source("north", "[[fit]]\nmodels = ['adaptive']\nyears = 1\n");
    let rows = |area: &str, weeks: u32| {
        let table = weekly_csv("2012-01-02", weeks, |_, deaths| deaths);
        table.lines().skip(1).map(|row| format!("{area},{row}\n")).collect::<String>()
    };
    let header = weekly_csv("2012-01-02", 0, |_, deaths| deaths);
    // NO072 and NO073 have replaced NO074. NO0A1 and NO0A2 have simply stopped.
    let going_on = ["NO", "NO071", "NO072", "NO073", "NO0A3"].map(|area| rows(area, 300));
    let ended = ["NO074", "NO0A1", "NO0A2"].map(|area| rows(area, 285));
    sandbox.write("north.csv", format!("area,{header}{}{}", going_on.concat(), ended.concat()));
    sandbox.write("graunt.toml", "sources = ['north']\n");
    sandbox.run_line("run --now 2017-10-10").exits(0);

    let troubles = sandbox.rows("SELECT concat_ws(' ', kind, area, part, cause) FROM troubles");
    assert_eq!(troubles.len(), 1, "{troubles:?}");
    assert!(
        troubles[0].starts_with("stopped NO regions in NO0A, its figures end in 2017-W24"),
        "{troubles:?}"
    );
    assert!(troubles[0].ends_with("likewise in NO0A1, NO0A2"), "{troubles:?}");
}
