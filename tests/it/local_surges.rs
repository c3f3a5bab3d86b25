//! The watch on regions: what is mailed, to whom, and what the views and pages show.

use chrono::{Datelike, NaiveDate, TimeDelta};
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};

use crate::support::Sandbox;

/// Three NUTS 2 regions of Czechia, and the usual weekly deaths of each of their parts.
const PARTS: [(&str, f64); 7] = [
    ("CZ031", 130.0),
    ("CZ032", 120.0),
    ("CZ051", 90.0),
    ("CZ052", 110.0),
    ("CZ053", 100.0),
    ("CZ071", 140.0),
    ("CZ072", 130.0),
];
const QUICK: &str = "delay_days = 2\n[[fit]]\nmodels = ['adaptive']\nyears = 2\n";

/// A registry that has published from 2015 on, with a national row or without.
struct Registry {
    sandbox: Sandbox,
    has_total: bool,
}

/// An area's count of a week, as a multiple of the usual. 1 leaves it to chance, and NaN leaves it out.
type Course<'a> = &'a dyn Fn(&str, &str) -> f64;

impl Registry {
    fn new(has_total: bool, settings: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.own_source("registry", QUICK);
        sandbox.write("graunt.toml", format!("sources = ['registry']\n{settings}"));
        Self { sandbox, has_total }
    }

    /// Writes the table up to a week of 2019, and gives the Wednesday after that week.
    fn write(&self, last: u32, course: Course<'_>) -> NaiveDate {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
        let (mut table, mut monday) = ("area,week,deaths\n".to_owned(), monday_of(2015, 1));
        while monday <= monday_of(2019, last) {
            let (week, mut total) = (monday.format("%G-W%V").to_string(), 0.0);
            let season = 1.0 + 0.1 * (f64::from(monday.ordinal()) / 58.1).cos();
            for (area, usual) in PARTS {
                let ordinary: f64 = Poisson::new(usual * season).unwrap().sample(&mut random);
                let factor = course(area, &week);
                let deaths =
                    if factor == 1.0 { ordinary } else { (usual * season * factor).round() };
                total += deaths;
                if !deaths.is_nan() {
                    table += &format!("{area},{week},{deaths}\n");
                }
            }
            if self.has_total && !total.is_nan() {
                table += &format!("CZ,{week},{total}\n");
            }
            monday += TimeDelta::weeks(1);
        }
        self.sandbox.write("registry.csv", table);
        monday + TimeDelta::days(2)
    }

    fn publish(&self, last: u32, course: Course<'_>) {
        let day = self.write(last, course);
        self.sandbox.run_line(&format!("run --now {day}")).exits(0);
    }

    fn news(&self) -> Vec<String> {
        self.sandbox.rows("SELECT change || ' ' || level FROM told ORDER BY id")
    }

    fn alerts(&self) -> Vec<String> {
        self.sandbox.rows("SELECT DISTINCT area FROM alerts WHERE level <> 'watch' ORDER BY 1")
    }

    fn outcome(&self, area: &str, week: &str) -> String {
        let sql = format!(
            "SELECT ifnull(reason, outcome) FROM judgements WHERE area = '{area}' AND week = '{week}'"
        );
        self.sandbox.value(&sql)
    }
}

fn monday_of(year: i32, week: u32) -> NaiveDate {
    NaiveDate::from_isoywd_opt(year, week, chrono::Weekday::Mon).unwrap()
}

/// The areas that begin with `zone` run at `factor` in some weeks of 2019.
fn surge(zone: &'static str, weeks: &'static [u32], factor: f64) -> impl Fn(&str, &str) -> f64 {
    move |area, week| {
        let is_then = weeks.iter().any(|it| week == format!("2019-W{it:02}"));
        if area.starts_with(zone) && is_then { factor } else { 1.0 }
    }
}

#[test]
fn a_local_surge_is_one_message_that_names_the_place() {
    let registry = Registry::new(true, "");
    let (old, new) = (surge("CZ031", &[2], 2.0), surge("CZ051", &[21], 1.8));
    for last in [20, 21, 22, 26] {
        registry.publish(last, &|area, week| old(area, week) * new(area, week));
    }
    let mails = registry.sandbox.outbox("alert");
    assert_eq!(mails.len(), 1, "{:?}", registry.news());
    assert!(mails[0].subject.starts_with("CZ051"), "{}", mails[0].subject);
    assert!(mails[0].text.contains("Elsewhere in Czechia"), "{}", mails[0].text);
    assert_eq!(registry.sandbox.rows("SELECT state FROM episodes"), ["closed"]);
    assert_eq!(registry.outcome("CZ051", "2019-W21"), "told");
    assert_eq!(registry.outcome("CZ05", "2019-W21"), "wider-surge");
    assert_eq!(registry.outcome("CZ071", "2019-W21"), "calm");
    let why = registry.sandbox.run_line("why --area CZ051 --week 2019-W21 --now 2019-07-03");
    assert!(why.exits(0).stdout.contains("against the rest"));

    let replayed = registry.sandbox.run_line("replay --from 2019-W20 --to 2019-W26").exits(0);
    assert_eq!(
        (replayed.column("area"), replayed.column("week")),
        (vec!["CZ051".into()], vec!["2019-W21".into()])
    );
    assert_eq!(registry.sandbox.told(), [""; 0]);
}

#[test]
fn a_surge_that_lasted_is_closed_and_one_that_was_revised_away_is_withdrawn() {
    let registry = Registry::new(true, "");
    for last in [20, 21, 23, 27] {
        registry.publish(last, &surge("CZ051", &[21, 22, 23], 1.7));
    }
    assert_eq!(registry.news(), ["opened high", "closed high"]);

    let registry = Registry::new(true, "");
    registry.publish(21, &surge("CZ051", &[21], 1.8));
    registry.publish(22, &|_, _| 1.0);
    assert_eq!(registry.news(), ["opened high", "withdrawn high"]);
}

#[test]
fn a_surge_that_a_late_revision_brings_is_told_once() {
    let registry = Registry::new(true, "");
    registry.publish(20, &|_, _| 1.0);
    for last in [21, 22] {
        registry.publish(last, &surge("CZ051", &[9], 1.8));
    }
    assert_eq!(registry.news(), ["opened-and-closed high"]);
}

#[test]
fn an_even_rise_is_national_and_its_alert_says_so() {
    let registry = Registry::new(true, "");
    registry.publish(21, &surge("CZ", &[21], 1.3));
    assert_eq!(registry.alerts(), ["CZ"]);
    let text = registry.sandbox.outbox("alert").remove(0).text.replace(['\r', '\n'], " ");
    assert!(text.contains("no region stood out"), "{text}");
    assert_eq!(registry.outcome("CZ05", "2019-W21"), "wider-surge");
}

#[test]
fn an_even_rise_is_told_without_a_total_and_where_the_total_has_a_hole() {
    let registry = Registry::new(false, "");
    registry.publish(21, &surge("CZ", &[21], 1.4));
    assert_eq!(registry.alerts(), ["CZ03", "CZ05", "CZ07"]);
    assert_eq!(registry.sandbox.outbox("alert").len(), 1);

    let registry = Registry::new(true, "");
    let (rise, hole) = (surge("CZ", &[21], 1.4), surge("CZ051", &[21], f64::NAN));
    registry.publish(21, &|area, week| rise(area, week) * hole(area, week));
    assert!(registry.alerts().contains(&"CZ03".to_owned()), "{:?}", registry.alerts());
    assert_eq!(registry.sandbox.outbox("alert").len(), 1);
}

#[test]
fn an_even_rise_is_told_where_the_total_is_short_young_or_unwatched() {
    let alerts = |settings: &str, edit: &dyn Fn(&str) -> Option<String>| {
        let registry = Registry::new(true, "");
        registry.sandbox.own_source("registry", &format!("{settings}\n{QUICK}"));
        let day = registry.write(21, &surge("CZ", &[21], 1.4));
        let table = std::fs::read_to_string(registry.sandbox.path("registry.csv")).unwrap();
        let rows: Vec<String> = table.lines().filter_map(edit).collect();
        registry.sandbox.write("registry.csv", rows.join("\n"));
        registry.sandbox.run_line(&format!("run --now {day}")).exits(0);
        assert_eq!(registry.sandbox.outbox("alert").len(), 1);
        registry.alerts()
    };
    let without_a_region = |row: &str| match row {
        _ if row.starts_with("CZ,2019-W21") => Some("CZ,2019-W21,750".to_owned()),
        _ if row.starts_with("CZ07") && row.contains("2019-W21") => None,
        _ => Some(row.to_owned()),
    };
    assert_eq!(alerts("", &without_a_region), ["CZ03", "CZ05"]);
    let of_this_year =
        |row: &str| (!row.starts_with("CZ,") || row.contains(",2019-")).then(|| row.to_owned());
    assert_eq!(alerts("", &of_this_year), ["CZ03", "CZ05", "CZ07"]);
    let watch = "watch = [{ areas = ['CZ03', 'CZ05'] }]";
    assert_eq!(alerts(watch, &|row| Some(row.to_owned())), ["CZ03", "CZ05"]);
}

#[test]
fn a_regions_bulletin_leaves_out_a_neighbours_surge() {
    let readers = "[[recipient]]\naddress = 'north@example.org'\nareas = ['CZ05']\n";
    for (zone, is_listed) in [("CZ072", false), ("CZ051", true)] {
        let registry = Registry::new(true, readers);
        registry.publish(21, &surge(zone, &[21], 1.8));
        registry.sandbox.run_line("run --now 2019-06-03").exits(0);
        let bulletin = registry.sandbox.outbox("bulletin").remove(0);
        assert_eq!(bulletin.text.contains(zone), is_listed, "{}", bulletin.text);
    }
}

#[test]
fn in_a_national_wave_a_region_that_runs_ahead_is_mailed_to_its_own_readers_only() {
    let readers = "[mail]\nto = ['all@example.org']\n\
                   [[recipient]]\naddress = 'east@example.org'\nareas = ['CZ07']\n";
    let registry = Registry::new(true, readers);
    let course = |area: &str, week: &str| match week {
        "2019-W22" | "2019-W23" if area.starts_with("CZ07") => 1.45,
        "2019-W22" | "2019-W23" => 1.11,
        _ => surge("CZ", &[21], 1.3)(area, week),
    };
    for last in [21, 23] {
        registry.publish(last, &course);
    }
    let sql = "SELECT recipient || ' ' || count(*) FROM told GROUP BY recipient";
    assert_eq!(registry.sandbox.rows(sql), ["all@example.org 1", "east@example.org 2"]);
}

#[test]
fn a_last_week_that_few_have_filled_raises_nothing() {
    let registry = Registry::new(true, "");
    let (short, absent) = (surge("CZ05", &[21], 0.4), surge("CZ07", &[21], f64::NAN));
    registry.publish(21, &|area, week| short(area, week) * absent(area, week));
    assert_eq!(registry.alerts(), [""; 0]);
}

#[test]
fn a_reader_of_a_region_hears_of_it_first_and_of_the_country_but_not_of_its_neighbours() {
    let readers = "[[recipient]]\naddress = 'north@example.org'\nareas = ['CZ05']\n";
    let registry = Registry::new(true, readers);
    let (local, national) = (surge("CZ072", &[20], 1.7), surge("CZ", &[22], 1.3));
    for last in [20, 22] {
        registry.publish(last, &|area, week| local(area, week) * national(area, week));
    }
    assert_eq!(registry.outcome("CZ072", "2019-W20"), "no-recipient");
    let mails = registry.sandbox.outbox("alert");
    assert_eq!(mails.len(), 1);
    assert!(mails[0].subject.starts_with("CZ05: ") && mails[0].subject.contains("Czechia"));
    assert!(mails[0].text.starts_with("[High] CZ05"), "{}", mails[0].text);
}

#[test]
fn a_users_rule_judges_each_region_and_a_silence_mutes_a_cluster() {
    let rule = "[[alerts.rule]]\nname = 'mine'\np_score = 30\nz_score = 3\n";
    let registry = Registry::new(true, rule);
    registry.publish(21, &surge("CZ", &[21], 1.6));
    let sql = "SELECT count(*) FROM alerts WHERE rule = 'mine' AND length(area) = 5";
    assert_eq!(registry.sandbox.value::<i64>(sql), PARTS.len() as i64);

    let registry = Registry::new(true, "");
    registry.publish(20, &|_, _| 1.0);
    let silence = "silence add --area CZ05 --until 2019-12-31 --reason backlog --now 2019-05-23";
    registry.sandbox.run_line(silence).exits(0);
    registry.publish(21, &surge("CZ051", &[21], 1.8));
    assert_eq!(registry.news(), [""; 0]);
    assert_eq!(registry.outcome("CZ051", "2019-W21"), "silenced");
}

#[test]
fn the_view_the_alert_and_the_page_give_a_region_the_same_share_of_its_country() {
    let registry = Registry::new(true, "");
    registry.publish(21, &surge("CZ051", &[21], 1.8));
    let sandbox = &registry.sandbox;
    let figure = |column: &str, view: &str, areas: &str| -> f64 {
        sandbox.value(&format!(
            "SELECT sum({column}) FROM {view}
             WHERE area GLOB '{areas}' AND week = '2019-W21' AND model = 'adaptive'"
        ))
    };
    let nation = figure("expected", "excess", "CZ");
    assert!((figure("expected", "excess", "CZ???") - nation).abs() < 1e-6);
    assert!((figure("expected", "excess", "CZ051") / nation - 90.0 / 820.0).abs() < 0.003);
    for column in ["observed", "expected", "lower95", "upper95"] {
        assert!(
            (figure(column, "excess", "CZ051") - figure(column, "alerts", "CZ051")).abs() < 1e-6
        );
    }
    assert_eq!(sandbox.rows("SELECT DISTINCT area FROM fits"), ["CZ"]);

    let page = std::fs::read_to_string(sandbox.path("graunt-data/site/areas/CZ.html")).unwrap();
    let (ranking, grid) = page.split_once("id=\"regions\"").unwrap().1.split_once("<h3>").unwrap();
    let order = |text: &str| {
        let mut areas = ["CZ03<", "CZ031", "CZ05<", "CZ051", "CZ072"].map(|it| (text.find(it), it));
        areas.sort();
        areas.map(|it| it.1)
    };
    assert_eq!(order(ranking)[0], "CZ051");
    assert_eq!(order(grid), ["CZ03<", "CZ031", "CZ05<", "CZ051", "CZ072"]);
    assert!(ranking.contains(&format!(">{:.0}<", figure("expected", "excess", "CZ051"))));
    // Only the country has a page and a table.
    assert_eq!(std::fs::read_dir(sandbox.path("graunt-data/site/areas")).unwrap().count(), 2);
}

#[test]
fn the_backtest_finds_regions_doubled_and_calls_no_even_rise_local() {
    let registry = Registry::new(true, "");
    registry.write(30, &|_, _| 1.0);
    let ran =
        registry.sandbox.run_line("backtest --input registry.csv --only regions --years 2019");
    let ran = ran.exits(0);
    let columns = ["regions", "planted", "one_region_percent", "called_local_percent"];
    assert_eq!(columns.map(|it| ran.numbers(it)[0]), [7.0, 3.0, 100.0, 0.0]);
}
