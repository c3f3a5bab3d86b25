//! Releases in, figures and estimates out.

use crate::support::{Publisher, Reply, Sandbox, weekly_csv};

const RESULTS: &str = "SELECT model, area, week, observed, expected, lower95, upper95, z_score
                       FROM excess ORDER BY 1, 2, 3";
const HISTORY: &str = "SELECT period, value, known_from, known_until FROM versions ORDER BY 1, 3";

/// From 2010-W01: 400 weeks end in 2017-W35.
fn ordinary(weeks: u32) -> String {
    weekly_csv("2010-01-04", weeks, |_, deaths| deaths)
}

fn town() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.own_source("town", "");
    sandbox
}

fn publish(sandbox: &Sandbox, csv: &str) -> crate::support::Ran {
    sandbox.write("town.csv", csv);
    sandbox.run(&["run", "--only", "town", "--now", "2017-09-20"])
}

fn fits_of_last_run(sandbox: &Sandbox) -> i64 {
    sandbox.value("SELECT fits FROM runs ORDER BY run_id DESC")
}

#[test]
fn a_new_week_is_scored_without_fitting_and_gives_the_results_of_a_fresh_start() {
    let (grown, fresh) = (town(), town());
    publish(&grown, &ordinary(400)).exits(0);
    assert!(fits_of_last_run(&grown) > 0);

    publish(&grown, &ordinary(401)).exits(0);
    publish(&fresh, &ordinary(401)).exits(0);

    let baselines_refitted = "SELECT count(*) FROM fits WHERE basis <> 'newest' AND fit_id >
                              (SELECT fits FROM runs WHERE run_id = 1)";
    assert_eq!(grown.value::<i64>(baselines_refitted), 0);
    assert_eq!(
        grown.value::<String>("SELECT max(week) FROM excess WHERE model = 'mean'"),
        "2017-W36"
    );
    assert_eq!(grown.rows(RESULTS), fresh.rows(RESULTS));
    let totals = "SELECT * FROM cumulative_excess ORDER BY model, period, week";
    assert_eq!(grown.rows(totals), fresh.rows(totals));

    publish(&grown, &ordinary(401)).exits(0);
    assert_eq!(fits_of_last_run(&grown), 0);
    assert_eq!(grown.value::<i64>("SELECT count(*) FROM releases"), 2);
}

#[test]
fn a_revision_adds_a_version_and_refits_only_the_years_that_learn_from_it() {
    let (revised, fresh) = (town(), town());
    let revision = weekly_csv(
        "2010-01-04",
        400,
        |week, deaths| if week == "2016-W10" { 1500.0 } else { deaths },
    );
    publish(&revised, &ordinary(400)).exits(0);
    let fit_of = |year: &str| -> i64 {
        revised.value(&format!(
            "SELECT fit_id FROM excess WHERE model = 'mean' AND week = '{year}-W10'"
        ))
    };
    let before = (fit_of("2015"), fit_of("2017"));

    publish(&revised, &revision).exits(0);
    publish(&fresh, &revision).exits(0);

    assert_eq!(revised.rows("SELECT period, new_value FROM revisions"), ["2016-W10|1500"]);
    assert_eq!(fit_of("2015"), before.0);
    assert_ne!(fit_of("2017"), before.1);
    assert_eq!(revised.rows(RESULTS), fresh.rows(RESULTS));
}

#[test]
fn a_past_week_is_judged_by_a_baseline_that_had_not_seen_it() {
    let (calm, hit) = (town(), town());
    publish(&calm, &ordinary(400)).exits(0);
    let from_2016 = |week: &str, deaths| if week >= "2016" { 2.0 * deaths } else { deaths };
    publish(&hit, &weekly_csv("2010-01-04", 400, from_2016)).exits(0);
    let expected = "SELECT model, week, expected FROM excess
                    WHERE week LIKE '2016%' AND model IN ('mean', 'serfling')
                       OR week BETWEEN '2015' AND '2016-W26' AND model IN ('adaptive', 'quiet') ORDER BY 1, 2";
    assert!(calm.rows(expected).len() >= 104);
    assert_eq!(calm.rows(expected), hit.rows(expected));
}

#[test]
fn days_that_leave_the_window_stay_and_complete_a_week_with_the_next_release() {
    let sandbox = town();
    let days = |from: u32, to: u32| {
        "date,deaths\n".to_owned()
            + &(from..=to).map(|day| format!("2017-05-{day:02},3\n")).collect::<String>()
    };
    publish(&sandbox, &days(1, 10)).exits(0);
    assert_eq!(
        sandbox.rows("SELECT week, week_ending, deaths FROM weekly_deaths"),
        ["2017-W18|2017-05-07|21"]
    );
    publish(&sandbox, &days(11, 20)).exits(0);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM daily_deaths"), 20);
    assert_eq!(
        sandbox.rows("SELECT week, deaths FROM weekly_deaths"),
        ["2017-W18|21", "2017-W19|21"]
    );
}

#[test]
fn a_withdrawn_figure_is_not_carried_forward() {
    let sandbox = town();
    publish(&sandbox, "week,deaths\n2017-W01,5\n2017-W02,6\n2017-W03,7\n").exits(0);
    publish(&sandbox, "week,deaths\n2017-W01,5\n2017-W02,\n2017-W03,7\n").exits(0);
    assert_eq!(sandbox.rows("SELECT week FROM weekly_deaths"), ["2017-W01", "2017-W03"]);
    assert_eq!(sandbox.rows("SELECT period, old_value, new_value FROM revisions"), ["2017-W02|6|"]);
}

#[test]
fn imports_give_the_same_history_in_any_order_and_repeating_one_changes_nothing() {
    let releases = [("2017-02-01", 5), ("2017-02-08", 6), ("2017-02-15", 5)];
    let history = |order: &[usize]| {
        let sandbox = town();
        for (day, deaths) in order.iter().map(|index| releases[*index]) {
            sandbox.write("file.csv", format!("week,deaths\n2017-W01,4\n2017-W02,{deaths}\n"));
            sandbox.run(&["import", "town", "file.csv", "--released", day]).exits(0);
        }
        assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM releases"), 3);
        assert_eq!(
            sandbox.value::<i64>("SELECT deaths FROM weekly_deaths WHERE week = '2017-W02'"),
            5
        );
        sandbox.rows(HISTORY)
    };
    let in_order = history(&[0, 1, 2]);
    assert_eq!(in_order.len(), 4);
    for order in [&[0, 2, 1][..], &[2, 1, 0], &[1, 2, 0, 1, 2, 0]] {
        assert_eq!(history(order), in_order, "{order:?}");
    }
}

#[test]
fn a_halved_year_is_held_until_it_is_accepted_and_a_rebuild_remembers_that() {
    let sandbox = town();
    let halved =
        |week: &str, deaths: f64| if week.starts_with("2015") { deaths / 2.0 } else { deaths };
    publish(&sandbox, &ordinary(400)).exits(0);
    let before = sandbox.rows(HISTORY);

    for _ in 0..2 {
        publish(&sandbox, &weekly_csv("2010-01-04", 401, halved)).exits(1).says(&[
            "town",
            "held aside",
            "in 2015",
            "graunt accept town",
        ]);
        assert_eq!(sandbox.rows(HISTORY), before);
    }
    sandbox.run(&["accept", "town"]).exits(0);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM revisions"), 53);
    sandbox.run(&["accept", "town"]).exits(1).says(&["no held release"]);

    let (history, results) = (sandbox.rows(HISTORY), sandbox.rows(RESULTS));
    for file in ["graunt.db", "graunt.db-wal", "graunt.db-shm"] {
        std::fs::remove_file(sandbox.path("graunt-data").join(file)).unwrap();
    }
    sandbox.run(&["rebuild"]).exits(0);
    assert_eq!((sandbox.rows(HISTORY), sandbox.rows(RESULTS)), (history, results));
}

#[test]
fn a_refused_file_is_kept_and_read_again_when_its_reader_changes() {
    let sandbox = town();
    sandbox.write("file.csv", "week,burials\n2017-W01,4\n");
    sandbox.run(&["import", "town", "file.csv"]).exits(1).says(&[
        "town",
        "refused file.csv",
        "deaths",
    ]);
    assert_eq!(sandbox.text_of_release(1), "week,burials\n2017-W01,4\n");

    sandbox.own_source("town", "[table]\ndeaths = \"burials\"\n");
    publish(&sandbox, "week,burials\n2017-W02,5\n").exits(0);
    assert_eq!(sandbox.rows("SELECT deaths FROM weekly_deaths ORDER BY week"), ["4", "5"]);
}

#[test]
fn a_bad_answer_fails_its_source_alone_and_changes_nothing() {
    let publisher = Publisher::start();
    let sandbox = Sandbox::with_mirror(&publisher.url);
    sandbox.write("graunt.toml", "sources = [\"city\", \"town\"]\n[fetch]\nattempts = 1\n");
    sandbox.write("pipelines/city.toml", "address = \"https://city.example/deaths.csv\"\n");
    sandbox.own_source("town", "");
    sandbox.write("town.csv", ordinary(1));
    publisher.serve("city.example/deaths.csv", Reply::File(ordinary(20).into()));
    sandbox.run(&["run"]).exits(0);
    let city = "SELECT period, value FROM versions WHERE source = 'city'";
    let before = sandbox.rows(city);

    let faults = [
        (Reply::File(b"<!DOCTYPE html><html><body>Down</body></html>".into()), "page"),
        (Reply::File(Vec::new()), "empty"),
        (Reply::CutOff(ordinary(30).into()), "cut off"),
    ];
    for (weeks, (reply, cause)) in (2..).zip(faults) {
        publisher.serve("city.example/deaths.csv", reply);
        sandbox.write("town.csv", ordinary(weeks));
        sandbox.run(&["run"]).exits(1).says(&["city", cause]);
        assert_eq!(sandbox.rows(city), before);
        assert_eq!(
            sandbox.value::<u32>("SELECT count(*) FROM weekly_deaths WHERE source = 'town'"),
            weeks
        );
    }
}

#[test]
fn the_headline_follows_priority_until_that_source_falls_behind() {
    let sandbox = Sandbox::new();
    let weeks = |last: u32| {
        "area,week,deaths\n".to_owned()
            + &(1..=last).map(|it| format!("BE,2017-W{it:02},9\n")).collect::<String>()
    };
    sandbox.own_source("office", "priority = 30");
    sandbox.own_source("union", "priority = 20");
    sandbox.write("office.csv", weeks(10));
    // By its rhythm, a source is late 30 days after the end of its newest week.
    for (last, headline) in [(14, "office"), (15, "union")] {
        sandbox.write("union.csv", weeks(last));
        sandbox.run(&["run", "--only", "office,union"]).exits(0);
        assert_eq!(sandbox.rows("SELECT DISTINCT source FROM headline_deaths"), [headline]);
    }
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM weekly_deaths"), 25);

    // One that is switched off is not waited for.
    sandbox.write("office.csv", weeks(14));
    for (enabled, only, headline) in [(true, "office", "office"), (false, "union", "union")] {
        sandbox.own_source("office", &format!("priority = 30\nenabled = {enabled}"));
        sandbox.run(&["run", "--only", only]).exits(0);
        assert_eq!(sandbox.rows("SELECT DISTINCT source FROM headline_deaths"), [headline]);
    }
}

#[test]
fn a_hole_is_filled_only_on_the_record_and_only_if_the_sources_agree() {
    for (scale, filled) in [(1.002, 52), (1.05, 0)] {
        let sandbox = town();
        let fill = "[[fill]]\narea = \"X\"\nfrom = \"donor\"\nmin_overlap_weeks = 52\nmax_difference_percent = 1.0";
        sandbox.own_source("town", &format!("priority = 1\n{fill}"));
        sandbox.own_source("donor", "");
        let in_area = |csv: String| format!("area,{}", csv.trim_end().replace('\n', "\nX,"));
        let holed: Vec<_> = in_area(ordinary(400))
            .lines()
            .filter(|it| !it.contains("2016-"))
            .map(str::to_owned)
            .collect();
        sandbox.write("town.csv", holed.join("\n"));
        sandbox
            .write("donor.csv", in_area(weekly_csv("2010-01-04", 400, |_, deaths| deaths * scale)));
        sandbox.run(&["run", "--only", "town,donor"]).exits(0);

        assert_eq!(
            sandbox.rows("SELECT filled_from, weeks, overlap_weeks FROM splices"),
            ["donor|52|348"]
        );
        assert_eq!(
            sandbox.value::<i64>("SELECT count(*) FROM headline_deaths WHERE filled"),
            filled
        );
        assert_eq!(
            sandbox.value::<i64>("SELECT count(*) FROM weekly_deaths WHERE source = 'town'"),
            348
        );
        let learnt_from = if filled > 0 { "2012" } else { "2011" };
        let mean: f64 = sandbox.value(&format!(
            "SELECT avg(deaths) FROM headline_deaths WHERE week LIKE '%-W20' AND week BETWEEN '{learnt_from}' AND '2017'"
        ));
        let expected: f64 = sandbox
            .value("SELECT expected FROM excess WHERE source = 'town' AND model = 'mean' AND week = '2017-W20'");
        assert!((expected - mean).abs() < 1e-6, "{expected} against {mean}");
    }
}

#[test]
fn population_and_covid_deaths_give_rates_and_net_excess_and_are_otherwise_absent() {
    let sandbox = town();
    publish(&sandbox, &ordinary(400)).exits(0);
    assert_eq!(sandbox.value::<i64>("SELECT count(excess_per_million) FROM excess"), 0);
    assert_eq!(sandbox.value::<i64>("SELECT count(*) FROM excess_net_of_covid"), 0);

    let extra = |line: &str| match &line[..8] {
        "week,dea" => ",covid,population",
        "2016-W01" => ",,4000000",
        "2017-W01" => ",10,5000000",
        "2017-W02" => ",30,",
        _ => ",,",
    };
    let csv: String =
        ordinary(400).lines().map(|line| format!("{line}{}\n", extra(line))).collect();
    publish(&sandbox, &csv).exits(0);

    let disagreeing = "SELECT count(*), sum(abs(excess_per_million - 1e6 * excess / population) > 1e-6)
                       FROM excess JOIN death_rates USING (source, area, sex, age, week) WHERE model = 'mean'";
    assert!(sandbox.rows(disagreeing)[0].ends_with("|0"));
    let rate = |week| {
        format!(
            "SELECT round(population / 1e5), population_carried FROM death_rates WHERE week = '{week}'"
        )
    };
    assert_eq!(sandbox.rows(&rate("2016-W27")), ["45.0|0"]);
    assert_eq!(sandbox.rows(&rate("2017-W30")), ["50.0|1"]);
    let net = "SELECT covid_deaths, cumulative_covid_deaths, round(x.excess - net_excess),
                      round(c.excess - cumulative_net_excess)
               FROM excess_net_of_covid JOIN excess x USING (model, week) JOIN cumulative_excess c USING (model, week)
               WHERE model = 'mean' AND week = '2017-W02' AND period = 'year'";
    assert_eq!(sandbox.rows(net), ["30|40|30.0|40.0"]);
}

#[test]
fn covid_deaths_of_a_territory_need_its_main_part_and_add_what_the_others_report() {
    let sandbox = town();
    sandbox.own_source(
        "town",
        "[covid]\nsource = \"agency\"\nterritories = { town = [\"FR\", \"GP\"] }",
    );
    sandbox.own_source("agency", "");
    sandbox.write("town.csv", ordinary(400));
    sandbox.write(
        "agency.csv",
        "area,week,deaths,covid\nFR,2017-W01,50,10\nFR,2017-W02,50,20\nFR,2017-W03,50,\n\
         GP,2017-W01,5,1\nGP,2017-W02,5,\nGP,2017-W03,5,3\n",
    );
    sandbox.run(&["run", "--only", "town,agency"]).exits(0);
    let reported = "SELECT week, covid_deaths FROM excess_net_of_covid
                    WHERE source = 'town' AND model = 'mean' ORDER BY week";
    assert_eq!(sandbox.rows(reported), ["2017-W01|11", "2017-W02|20"]);
}
