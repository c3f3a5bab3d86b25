//! The publishers' real files, fetched from the stand-in, give the figures known to be in them.

use crate::support::{Sandbox, StandIn, finish};

/// Storing is what is tested here, so nothing is fitted.
pub fn without_models(sandbox: Sandbox) -> Sandbox {
    sandbox.write("pipelines/defaults.toml", "fit = []\n");
    sandbox.write("graunt.toml", "[alerts]\ndefault_rules = false\n");
    sandbox
}

/// Each line gives a view, source, area, sex, age and period, and then the sum of the figures.
/// The last four are patterns, and a period may be a span `FIRST..LAST`.
#[track_caller]
pub fn assert_sums(sandbox: &Sandbox, expected: &str) {
    let wrong = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let [view, source, area, sex, age, period, sum] = words[..] else { panic!("{line}") };
        let (time, figure) = match view {
            "population" => ("date", "population"),
            "daily_deaths" | "daily_covid_deaths" => ("date", "deaths"),
            _ => ("week", "deaths"),
        };
        let periods = match period.split_once("..") {
            Some((first, last)) => format!("{time} BETWEEN '{first}' AND '{last}'"),
            None => format!("{time} GLOB '{period}'"),
        };
        let found: String = sandbox.value(&format!(
            "SELECT ifnull(CAST(CAST(round(sum({figure})) AS INTEGER) AS TEXT), 'none') FROM {view}
             WHERE source = '{source}' AND area GLOB '{area}' AND sex GLOB '{sex}'
               AND age GLOB '{age}' AND {periods}"
        ));
        (found != sum).then(|| format!("{}, but found {found}", words.join(" ")))
    };
    let wrong: Vec<String> = expected.trim().lines().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "expected:\n{}", wrong.join("\n"));
}

const ONS: &str = "
    weekly_deaths ons GB-EAW    all    all 2010-*   493166
    weekly_deaths ons GB-EAW    all    all 2011-*   484391
    weekly_deaths ons GB-EAW    all    all 2012-*   496616
    weekly_deaths ons GB-EAW    all    all 2013-*   503665
    weekly_deaths ons GB-EAW    all    all 2014-*   497700
    weekly_deaths ons GB-EAW    all    all 2015-*   539007
    weekly_deaths ons GB-EAW    all    all 2016-*   524474
    weekly_deaths ons GB-EAW    all    all 2017-*   533125
    weekly_deaths ons GB-EAW    all    all 2018-*   539340
    weekly_deaths ons GB-EAW    all    all 2019-*   527234
    weekly_deaths ons GB-EAW    all    all 2020-*   614114
    weekly_deaths ons GB-EAW    all    all 2021-*   585899
    weekly_deaths ons GB-EAW    all    all 2023-*   48168
    weekly_deaths ons GB-EAW    all    all 2020-W16 22351
    weekly_deaths ons E12000007 all    all 2020-W16 3275
    weekly_deaths ons GB-WLS    all    all 2020-W16 1169
    weekly_deaths ons GB-ENG    all    all 2020-W16 21157
    weekly_deaths ons GB-EAW    female 85+ 2019-W52 1931
    weekly_deaths ons GB-EAW    female 90+ 2020-W16 3278
    weekly_deaths ons GB-EAW    female 85+ 2020-W16 5611
    weekly_deaths ons GB-EAW    female 90+ 2023-W03 2428
    covid_deaths  ons GB-EAW    all    all 2020-*   80830
    covid_deaths  ons GB-EAW    all    all 2021-*   76094
    covid_deaths  ons GB-EAW    all    all 2023-*   2442";

/// The same in both of its layouts.
const ONS_2022: &str = "
    weekly_deaths ons GB-EAW    all    all 2022-*   576896
    weekly_deaths ons GB-EAW    all    all 2022-W01 12262
    weekly_deaths ons GB-ENG    all    all 2022-W52 8861
    weekly_deaths ons E12000007 all    all 2022-W52 875
    weekly_deaths ons GB-EAW    male   all 2022-W52 4518
    weekly_deaths ons GB-EAW    female 90+ 2022-W52 1493
    covid_deaths  ons GB-EAW    all    all 2022-*   33140";

const STATBEL: &str = "
    daily_deaths  statbel BE   all all 2009-01-01..2021-02-07 1324711
    daily_deaths  statbel BE-* all all *                      1324711
    daily_deaths  statbel BE   all all 2019-*                 108745
    weekly_deaths statbel BE   all all 2020-W15               4308
    daily_deaths  statbel BE   all all 1992-01-01..2008-12-31 1771221
    daily_deaths  statbel BE   all all 2021-02-08..2023-12-31 327027";

/// The archives of JHU and ECDC end in mid-week, so their sums stop at the Sunday before.
/// JHU's world total is its own 6,881,802 less the 15 deaths on ships, which have no area code.
const OTHERS: &str = "
    daily_deaths  insee    FR all all 2019-*     613243
    daily_deaths  insee    FR all all 2003-08-12 3585
    daily_deaths  insee    FR all all 2024-*     643168
    daily_deaths  insee    FR all all 2025-*     534724
    daily_deaths  insee    FR all all 2024-12-31 2317
    weekly_deaths insee    FR all all 2020-W01   none
    weekly_deaths ssb      NO all all *          846301
    weekly_deaths ssb      NO *ale all *         846301
    weekly_deaths ssb      NO all all 2024-*     43927
    weekly_deaths ssb      NO all all 2020-W15   841
    weekly_deaths ssb      NO all 85+ 2020-W15   370
    weekly_deaths ssb      NO all all 2025-W28   768
    weekly_deaths ssb      NO *   *   2025-W29..2099 none
    weekly_deaths hmd      BE all all 2020-W15   4283
    weekly_deaths hmd      ES all all 2020-W01..2020-W30 294110
    weekly_deaths hmd      NL all all 2019-*     151543
    weekly_deaths eurostat BE all all 2020-W15   4292
    weekly_deaths eurostat DE all all 2020-W52   25554
    weekly_deaths eurostat NO all 85+ 2020-W15   370
    weekly_deaths eurostat EL *   *   *          none
    weekly_deaths eurostat EU* *  *   *          none
    population    eurostat DE all all 2020-01-01 83166711
    population    eurostat SE all all 2020-01-01 10327589
    population    eurostat SE all 85+ 2020-01-01 263256
    weekly_deaths destatis DE all all 2022-*     1064232
    weekly_deaths destatis DE all all 2021-W01   24919
    weekly_deaths destatis DE all all 2026-W12..2099 19539
    weekly_deaths destatis DE all all 2020-W52   25554
    covid_deaths  who      DE all all 2020-W52   5728
    covid_deaths  who      DE all all 2020..2020-W52 47009
    covid_deaths  who      *  all all *          7102636
    covid_deaths  ecdc     US all all 2021-W15   4683
    covid_deaths  ecdc     ES all all 2020..2020-W50 47624
    covid_deaths  ecdc     DE all all 2020..2020-W50 21787
    covid_deaths  jhu      FR all all *          161407
    daily_covid_deaths jhu  FR all all * 161512
    daily_covid_deaths jhu  *  all all * 6881787
    daily_covid_deaths ecdc DE all all * 21975
    daily_covid_deaths ecdc *  all all * 1612833";

#[test]
fn all_sources_store_their_known_figures_and_a_second_run_stores_nothing() {
    let Some(stand_in) = StandIn::start(&[]) else { return };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    let run = || {
        let mut command = sandbox.command(&["run", "--now", "2026-12-20"]);
        command.env("GRAUNT_HMD_EMAIL", "analyst@example.org");
        finish(command.env("GRAUNT_HMD_PASSWORD", "stand-in")).exits(0)
    };
    run();
    for expected in [ONS, ONS_2022, STATBEL, OTHERS] {
        assert_sums(&sandbox, expected);
    }
    let polled = "SELECT DISTINCT source FROM releases WHERE source IN ('cbs', 'dgs')";
    assert_eq!(sandbox.rows(polled), ["cbs"], "dgs is off until it is enabled");
    let ending =
        "SELECT DISTINCT week_ending FROM weekly_deaths WHERE source = 'ons' AND week = '2020-W53'";
    assert_eq!(sandbox.rows(ending), ["2021-01-01"]);
    let newest = "SELECT max(week), provisional FROM weekly_deaths
                  WHERE source = 'eurostat' AND area = 'FR' AND sex = 'all'";
    assert_eq!(sandbox.rows(newest), ["2026-W28|1"]);

    // The history of temperatures is loaded over several runs.
    let stored = || sandbox.rows("SELECT * FROM releases WHERE source <> 'weather'");
    let (releases, asked) = (stored(), stand_in.requests().len());
    run();
    assert_eq!(stored(), releases);
    for (path, status) in &stand_in.requests()[asked..] {
        let is_settled = ["2021", "T79JDEC", "T1_DECES", "/data?lang", "5126108"]
            .iter()
            .any(|it| path.contains(it));
        assert!(!is_settled && (*status == 304 || !path.contains(".xls")), "{status} {path}");
    }
}

#[test]
fn todays_layouts_store_the_same_figures() {
    let Some(stand_in) = StandIn::start(&["--current-layouts"]) else { return };
    let sandbox = without_models(Sandbox::with_mirror(&stand_in.url));
    sandbox.run(&["run", "--only", "ons", "--only", "statbel", "--now", "2026-12-20"]).exits(0);
    assert!(stand_in.requests().iter().any(|(path, _)| path.contains("long_layout")));
    for expected in [ONS, ONS_2022, STATBEL] {
        assert_sums(&sandbox, expected);
    }
}

#[test]
fn days_that_leave_insees_window_stay_and_those_revised_gain_a_version() {
    let sandbox = without_models(Sandbox::new());
    for day in ["2025-02-19", "2026-01-06"] {
        let Some(stand_in) = StandIn::start(&["--as-of", day]) else { return };
        sandbox.run(&["run", "--only", "insee", "--now", day, "--mirror", &stand_in.url]).exits(0);
    }
    assert_sums(
        &sandbox,
        "daily_deaths insee FR all all 2023-* 639269
         daily_deaths insee FR all all 2024-* 643168",
    );
    let revised = "SELECT old_value, new_value FROM revisions WHERE period = '2024-12-31'";
    assert_eq!(sandbox.rows(revised), ["2262|2317"]);
}
