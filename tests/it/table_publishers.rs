//! Statbel, HMD and the COVID-19 sources, from their real addresses to the database.

use crate::support::{Sandbox, StandIn, finish};

/// Models are tested elsewhere, and would take most of the time.
fn without_models(stand_in: &StandIn, source: &str) -> Sandbox {
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.write(&format!("pipelines/{source}.toml"), "fit = []\n");
    sandbox
}

fn total(sandbox: &Sandbox, view: &str, condition: &str) -> f64 {
    let everyone = format!("SELECT total(deaths) FROM {view} WHERE sex = 'all' AND age = 'all'");
    sandbox.value(&format!("{everyone} AND {condition}"))
}

#[test]
fn statbels_yearly_file_fills_only_the_days_that_the_weekly_one_lacks() {
    let Some(stand_in) = StandIn::start(&["--current-layouts"]) else { return };
    let sandbox = without_models(&stand_in, "statbel");
    sandbox.run(&["run", "--only", "statbel"]).exits(0);
    let days = |condition| total(&sandbox, "daily_deaths", condition);
    assert_eq!(days("area = 'BE' AND date BETWEEN '2009-01-01' AND '2021-02-07'"), 1_324_711.0);
    assert_eq!(days("area LIKE 'BE-%'"), 1_324_711.0);
    assert_eq!(days("area GLOB 'BE[1-3]?'"), 1_324_711.0);
    assert_eq!(days("area GLOB 'BE[1-3]??'"), 1_324_711.0);
    assert_eq!(total(&sandbox, "weekly_deaths", "area = 'BE323' AND week = '2020-W12'"), 108.0);
    assert_eq!(days("area = 'BE' AND date LIKE '2023%'"), 111_329.0);
    assert_eq!(total(&sandbox, "weekly_deaths", "area = 'BE' AND week = '2020-W15'"), 4308.0);
}

#[test]
fn hmd_is_skipped_without_an_account_and_read_with_the_right_password() {
    let Some(stand_in) = StandIn::start(&["--as-of", "2020-10-01"]) else { return };
    let sandbox = without_models(&stand_in, "hmd");
    let args = ["run", "--only", "hmd"];
    let skipped = sandbox.run(&args).exits(0);
    assert!((skipped.stdout + &skipped.stderr).contains("GRAUNT_HMD_EMAIL"));
    assert_eq!(stand_in.requests(), []);

    let with = |password| {
        let account =
            [("GRAUNT_HMD_EMAIL", "analyst@example.org"), ("GRAUNT_HMD_PASSWORD", password)];
        finish(sandbox.command(&args).envs(account))
    };
    assert!(!with("mistyped").exits(1).says(&["login was refused"]).stderr.contains("mistyped"));
    with("stand-in").exits(0);
    assert_eq!(
        total(&sandbox, "weekly_deaths", "area = 'BE' AND week = '2020-W15'").round(),
        4281.0
    );
}

#[test]
fn covid_deaths_become_whole_weeks_with_their_falls() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let sandbox = Sandbox::with_mirror(&stand_in.url);
    sandbox.run(&["run", "--only", "jhu", "--only", "ecdc", "--only", "who"]).exits(0);
    for (condition, deaths) in [
        ("source = 'who'", 7_102_636.0),
        ("source = 'who' AND area = 'DE' AND week = '2020-W52'", 5728.0),
        ("source = 'jhu' AND area = 'ES' AND week <= '2020-W21'", 28_752.0),
        // The daily file's weeks stand, and the weekly file adds the later ones.
        ("source = 'ecdc' AND area = 'US' AND week = '2020-W15'", 12_107.0),
        ("source = 'ecdc' AND area = 'US' AND week = '2021-W15'", 4683.0),
    ] {
        assert_eq!(total(&sandbox, "covid_deaths", condition), deaths, "{condition}");
    }
    assert!(
        total(&sandbox, "covid_deaths", "source = 'jhu' AND area = 'ES' AND week = '2020-W22'")
            < 0.0
    );
}

#[test]
fn austria_has_no_total_in_a_week_for_which_a_state_is_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/statat.toml", "fit = []");
    let mut file = "C-KALWOCHE-0;C-B00-0;C-ALTERGR65-0;C-C11-0;F-ANZ-1\n".to_owned();
    for (week, state) in (1..=6).flat_map(|week| (1..=9).map(move |state| (week, state))) {
        for (age, sex) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
            let is_zero = (week, state, age, sex) == (2, 1, 1, 2);
            if !is_zero && ![(3, 9), (6, 1)].contains(&(week, state)) {
                let deaths = if age == 1 { 2 } else { 25 };
                file +=
                    &format!("KALW-20230{week};B00-{state};ALTERSGR65-{age};C11-{sex};{deaths}\n");
            }
        }
    }
    sandbox.write("weeks.csv", file);
    sandbox.run_line("import statat weeks.csv --released 2023-03-02").exits(0);

    let weeks = |area: &str, people: &str| {
        let sql =
            format!("SELECT week, deaths FROM weekly_deaths WHERE area = '{area}' AND {people}");
        sandbox.rows(&sql).join(" ").replace("2023-", "")
    };
    let everyone = "sex = 'all' AND age = 'all'";
    assert_eq!(weeks("AT", everyone), "W01|486 W02|484 W04|486 W05|486");
    assert_eq!(weeks("AT", "week = '2023-W03'") + &weeks("AT-9", "week = '2023-W03'"), "");
    assert_eq!(weeks("AT-2", everyone).split(' ').count(), 6);
}
