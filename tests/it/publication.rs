//! Figures that are fit to quote: suspect counts, calendar years, standardised rates and Europe.

use std::fmt::Write as _;

use crate::support::register::reads;
use crate::support::{Sandbox, shared_file, weekly_csv};

fn with_weeks(odd: &[(&str, f64)], weeks: u32, today: &str) -> Sandbox {
    let sandbox = Sandbox::town("", "");
    let deaths = |week: &str, usual| odd.iter().find(|it| it.0 == week).map_or(usual, |it| it.1);
    sandbox.write("town.csv", weekly_csv("2010-01-04", weeks, deaths));
    sandbox.run_on(today).exits(0);
    sandbox
}

#[test]
fn a_suspect_count_stays_in_the_raw_views_and_out_of_training_and_sums() {
    let [low, lower] =
        [300.0, 3.0].map(|count| with_weeks(&[("2016-W10", count)], 400, "2017-09-20"));
    assert_eq!(
        low.rows("SELECT week, deaths FROM weekly_deaths WHERE suspect LIKE 'far too low%'"),
        ["2016-W10|300"]
    );
    assert_eq!(low.rows("SELECT week FROM suspect_counts"), ["2016-W10"]);
    for view in ["model, week, expected, z_score FROM excess", "* FROM yearly_excess"] {
        let all = format!("SELECT {view} ORDER BY 1, 2");
        assert_eq!(low.rows(&all), lower.rows(&all));
    }
    let weekly: f64 =
        low.value("SELECT sum(excess) FROM excess WHERE model = 'adaptive' AND week LIKE '2016%'");
    let running: f64 = low.value(
        "SELECT excess FROM cumulative_excess WHERE model = 'adaptive' AND period = 'year' AND week = '2016-W52'",
    );
    assert!((weekly - running).abs() < 1e-6, "{weekly} against {running}");
    assert_eq!(
        low.rows(
            "SELECT days, complete FROM yearly_excess WHERE model = 'adaptive' AND year = 2016"
        ),
        ["359|0"]
    );
}

#[test]
fn a_backlog_after_an_empty_week_is_no_surge_and_a_disaster_after_one_is() {
    for (count, suspects, alerts) in [(1900.0, 2, 0), (3500.0, 1, 1)] {
        let sandbox = with_weeks(&[("2017-W34", 0.0), ("2017-W35", count)], 400, "2017-09-20");
        assert_eq!(sandbox.rows("SELECT week FROM suspect_counts").len(), suspects);
        assert_eq!(sandbox.outbox("alert").len(), alerts);
        let replayed = sandbox
            .run_line("replay --source town --from 2017-W30 --to 2017-W35 --now 2017-09-20")
            .exits(0);
        assert_eq!(replayed.stdout.contains("2017-W35"), alerts > 0, "{replayed:?}");
        let files = sandbox.path("graunt-data/site/areas").read_dir().unwrap();
        let page: String =
            files.map(|it| std::fs::read_to_string(it.unwrap().path()).unwrap()).collect();
        assert_eq!(page.contains("2 newer weeks set aside as suspect"), alerts == 0);
    }
}

#[test]
fn no_excess_is_given_net_of_covid_once_its_reporting_has_stopped() {
    let sandbox = Sandbox::town("fit = [{ models = ['mean'] }]", "");
    let covid = |week: &str| match week {
        "week,dea" => "covid",
        _ if week.starts_with("2015") => "80",
        _ if week.starts_with("2017-W0") => "2",
        _ => "",
    };
    let csv = weekly_csv("2010-01-04", 400, |_, deaths| deaths);
    sandbox.write(
        "town.csv",
        csv.lines().map(|row| format!("{row},{}\n", covid(&row[..8]))).collect::<String>(),
    );
    sandbox.run_on("2017-09-20").exits(0);
    assert_eq!(
        sandbox.rows("SELECT min(week), max(week) FROM excess_net_of_covid"),
        ["2015-W01|2015-W53"]
    );
    assert_eq!(sandbox.rows("SELECT max(week) FROM covid_deaths"), ["2017-W09"]);
}

#[test]
fn years_add_up_over_ages_and_countries_and_europe_repeats_no_alert() {
    let sandbox = Sandbox::town("fit = [{ models = ['adaptive'], years = 3, seasons = 0 }]", "");
    let mut csv = "area,age,week,deaths,population\n".to_owned();
    let bands = [("0-64", 0.15, 8e6), ("65-74", 0.2, 1e6), ("75-84", 0.3, 6e5), ("85+", 0.35, 2e5)];
    let countries = [
        ("BE", 402, 1),
        ("NL", 402, 2),
        ("AT", 402, 1),
        ("FR", 402, 6),
        ("SE", 390, 1),
        ("US", 402, 9),
    ];
    for (area, weeks, size) in countries {
        for (age, share, people) in bands {
            let drift = |week: &str| if age == "85+" && week > "2016" { 1.06 } else { 1.0 };
            let surge = |week: &str| if week > "2017-W35" { 1.7 } else { 1.0 };
            let deaths = |week: &str, usual: f64| {
                usual * f64::from(size) * share * drift(week) * surge(week)
            };
            for row in weekly_csv("2010-01-04", weeks, deaths).lines().skip(1) {
                writeln!(csv, "{area},{age},{row},{}", people * f64::from(size)).unwrap();
            }
        }
    }
    sandbox.write("town.csv", csv);
    sandbox.run_on("2017-10-04").exits(0);
    let near = |a: &str, b: &str| {
        let [a, b] = [a, b].map(|query| sandbox.value::<f64>(&format!("SELECT {query}")));
        assert!(a.abs() > 1.0 && (a - b).abs() < 1e-6 * a.abs(), "{a} against {b}");
    };

    let of_2016 = |more: &str| {
        format!("sum(excess) FROM yearly_excess WHERE year = 2016 AND complete AND {more}")
    };
    near(
        &of_2016("area = 'BE' AND age = 'all'"),
        &of_2016("area = 'BE' AND age IN ('0-64', '65-74', '75-84', '85+')"),
    );
    near(
        &of_2016("area = 'EUROPE'"),
        &of_2016("age = 'all' AND area IN (SELECT area FROM europe_members)"),
    );
    assert_eq!(
        sandbox.rows("SELECT area FROM europe_members ORDER BY 1"),
        ["AT", "BE", "FR", "NL", "SE"]
    );
    let standardised =
        "sum(observed / population * CASE age WHEN '0-64' THEN 80500 WHEN '65-74' THEN 10500
                            WHEN '75-84' THEN 6500 WHEN '85+' THEN 2500 END)
                        FROM yearly_excess WHERE area = 'BE' AND year = 2016";
    near(
        "deaths_per_100k FROM standardised_excess WHERE area = 'BE' AND year = 2016",
        standardised,
    );

    // Sweden ends with 2017-W25.
    let step: f64 = sandbox.value(
        "SELECT max(expected) / min(expected) FROM excess WHERE area = 'EUROPE' AND week IN ('2017-W25', '2017-W26')",
    );
    assert!(step < 1.01, "{step}");
    let partly = "SELECT year FROM yearly_excess WHERE area = 'EUROPE' AND share_reported < 0.99";
    assert_eq!(sandbox.rows(partly), ["2017"]);
    assert!(
        sandbox
            .value::<f64>("SELECT p_score FROM excess WHERE area = 'EUROPE' AND week = '2017-W37'")
            > 60.0
    );
    assert_eq!(
        sandbox.rows("SELECT country FROM episodes ORDER BY 1"),
        ["AT", "BE", "FR", "NL", "US"]
    );

    assert_eq!(
        sandbox.run_line("export yearly_excess --area EUROPE").exits(0).column("year"),
        ["2015", "2016", "2017"]
    );
    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/years.html")).unwrap();
    reads(
        &page,
        &[
            "5 countries: France, Netherlands",
            "Sweden (2017-W25)",
            "Excess by year",
            "Europe",
            "Standardised for age",
            "Belgium",
        ],
    );
}

#[test]
fn eurostats_known_faults_are_suspect_and_its_waves_and_heatwaves_are_not() {
    let Some(folder) = shared_file("data/eurostat") else { return };
    let sandbox = Sandbox::new();
    sandbox.write("pipelines/eurostat.toml", "fit = []");
    let mut import = sandbox.command(&["import", "eurostat", "--now", "2026-08-24"]);
    let files = ["demo_r_mwk_ts_2025-06.tsv", "demo_r_mwk_ts_2026-08-17.json"];
    crate::support::finish(import.args(files.map(|name| folder.join(name)))).exits(0);

    let suspect = sandbox.rows("SELECT area || ' ' || week FROM suspect_counts WHERE sex = 'all'");
    for fault in
        ["RO 2026-W01", "SI 2026-W01", "NL 2025-W01", "RS 2025-W09", "RS 2025-W22", "FI 2022-W52"]
    {
        assert!(suspect.contains(&fault.to_owned()), "{fault} is not in {suspect:?}");
    }
    // Whatever its cause, a week of a surge has more deaths than most weeks of its year.
    let high = sandbox.rows(
        "SELECT area, week, deaths FROM suspect_counts x WHERE sex = 'all' AND reason NOT LIKE '%shifted%'
         AND area <> 'LI'
         AND deaths > (SELECT avg(deaths) FROM weekly_deaths
                       WHERE area = x.area AND sex = 'all' AND substr(week, 1, 4) = substr(x.week, 1, 4))",
    );
    assert_eq!(high, [""; 0]);
    let shifted = sandbox.rows(
        "SELECT area, week FROM suspect_counts WHERE sex = 'all' AND reason LIKE '%shifted%'
         AND (week BETWEEN '2020-W10' AND '2022-W20' OR substr(week, 7) BETWEEN '22' AND '36')",
    );
    assert_eq!(shifted, [""; 0]);
}
