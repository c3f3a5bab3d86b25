//! Ordinary mishaps of publishers and operators, each around a surge that must not pass in silence.

use chrono::{NaiveDate, TimeDelta};
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};

use crate::support::Sandbox;

const LIGHT: &str = "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0\n";
const TOWN: &[&str] = &["Town"];
const CANTONS: &[&str] = &["CH-ZH", "CH-BE", "CH-GE"];
/// Weeks are numbered from 2017-W27, and the figures begin so many before it.
const HISTORY: i32 = 260;

fn monday(week: i32) -> NaiveDate {
    NaiveDate::from_ymd_opt(2017, 7, 3).unwrap() + TimeDelta::weeks(week.into())
}

/// Ten days after a week's end.
fn due(week: i32) -> NaiveDate {
    monday(week) + TimeDelta::days(16)
}

/// An ordinary count, which is the same whenever it is asked for.
fn ordinary(series: usize, day: NaiveDate, size: f64) -> f64 {
    let days = (day - monday(-HISTORY)).num_days();
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(days as u64 * 8 + series as u64);
    let season = 1.0 - 0.12 * (days as f64 / 58.13).cos();
    Poisson::new(size * season).unwrap().sample(&mut rng)
}

/// `factor` multiplies an area's ordinary count for a week, or leaves the week out.
fn table(last: i32, areas: &[&str], factor: impl Fn(&str, i32) -> Option<f64>) -> String {
    let mut table = "area,week,deaths\n".to_owned();
    for (series, area) in areas.iter().enumerate() {
        for (week, factor) in (-HISTORY..=last).filter_map(|it| Some((it, factor(area, it)?))) {
            let deaths = (factor * ordinary(series, monday(week), 1000.0)).round();
            table += &format!("{area},{},{deaths}\n", monday(week).format("%G-W%V"));
        }
    }
    table
}

/// Some weeks are so many times the usual.
fn raised(weeks: &[(i32, f64)]) -> impl Fn(&str, i32) -> Option<f64> + Copy {
    |_, week| Some(weeks.iter().find(|it| it.0 == week).map_or(1.0, |it| it.1))
}

fn installation(sources: &[&str], pipeline: &str, settings: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("graunt.toml", format!("sources = {sources:?}\n{settings}"));
    sources.iter().for_each(|source| sandbox.own_source(source, &format!("{pipeline}\n{LIGHT}")));
    sandbox
}

fn town() -> Sandbox {
    installation(&["town"], "", "")
}

impl Sandbox {
    /// A release and a run for each of some weeks.
    fn live(
        &self,
        weeks: impl IntoIterator<Item = i32>,
        areas: &[&str],
        factor: impl Fn(&str, i32) -> Option<f64>,
    ) {
        for week in weeks {
            self.write("town.csv", table(week, areas, &factor));
            self.run_at(due(week));
        }
    }

    fn run_at(&self, day: NaiveDate) {
        self.run_on(&day.to_string()).exits(0);
    }

    /// Each piece of news so far, as `opened high`.
    fn news(&self) -> Vec<String> {
        self.rows("SELECT change || ' ' || level FROM told ORDER BY id")
    }

    fn outcome(&self, area: &str, week: i32) -> String {
        self.value(&format!(
            "SELECT concat_ws(' ', outcome, reason) FROM judgements
             WHERE area = '{area}' AND age = 'all' AND week = '{}'",
            monday(week).format("%G-W%V")
        ))
    }

    fn why(&self, area: &str, week: i32, today: NaiveDate) -> String {
        let week = monday(week).format("%G-W%V");
        self.run_line(&format!("why --area {area} --week {week} --now {today}")).exits(0).stdout
    }
}

#[test]
fn a_restatement_of_the_whole_past_cuts_no_new_week() {
    let sandbox = town();
    sandbox.live(-10..=0, TOWN, raised(&[]));
    sandbox.live(1..=3, TOWN, |_, week| Some(0.85 * if week >= 2 { 1.2 } else { 1.0 }));
    assert_eq!(sandbox.news(), ["opened high"]);
    let cut = "SELECT count(*) FROM late_report WHERE corrected < 850 AND period >= '2017-W29'";
    assert_eq!(sandbox.value::<u32>(cut), 0);
}

#[test]
fn days_are_judged_although_their_week_has_a_hole() {
    let sandbox = installation(&["town"], "delay_days = 1\nrelease_every_days = 1", "");
    for today in monday(0).iter_days().take(10) {
        let days = monday(-HISTORY).iter_days().take_while(|day| *day < today);
        let rows = days.filter(|day| !(0..3).contains(&(*day - monday(0)).num_days())).map(|day| {
            let is_high = (3..=6).contains(&(day - monday(0)).num_days());
            format!("{day},{}\n", ordinary(0, day, 150.0) * if is_high { 2.0 } else { 1.0 })
        });
        sandbox.write("town.csv", "date,deaths\n".to_owned() + &rows.collect::<String>());
        sandbox.run_at(today);
    }
    assert_eq!(sandbox.news()[0], "opened high");
    assert_eq!(sandbox.outcome("town", 1), "told");
}

#[test]
fn a_region_that_reports_late_is_told_of_the_same_week() {
    let sandbox = town();
    for last in 0..=2 {
        sandbox.live([last], CANTONS, |area, week| match area {
            "CH-BE" => (week < last).then_some(if week >= 1 { 1.8 } else { 1.0 }),
            _ => Some(if (area, week) == ("CH-ZH", 1) { 1.7 } else { 1.0 }),
        });
    }
    assert_eq!(sandbox.news(), ["opened extreme"; 2]);
    assert_eq!([sandbox.outcome("CH-ZH", 1), sandbox.outcome("CH-BE", 1)], ["told"; 2]);
}

#[test]
fn a_region_returns_while_another_has_kept_the_episode_open() {
    let sandbox = town();
    sandbox.live(0..=9, CANTONS, |area, week| match (area, week) {
        ("CH-ZH", 1 | 9) => Some(1.6),
        ("CH-BE", 3..=7) => Some(1.7),
        _ => Some(1.0),
    });
    assert_eq!(sandbox.news(), ["opened extreme", "opened extreme", "returned extreme"]);
    assert_eq!(sandbox.outcome("CH-BE", 5), "covered same-wave");
}

#[test]
fn news_dates_from_when_a_refused_file_is_stored() {
    let sandbox = town();
    sandbox.live([0], TOWN, raised(&[]));
    for week in [1, 2, 12] {
        let renamed = table(week, TOWN, raised(&[(1, 2.0)])).replace("deaths", "Registered");
        sandbox.write("town.csv", renamed);
        sandbox.run_on(&due(week).to_string()).exits(1);
    }
    sandbox.own_source("town", &format!("[table]\ndeaths = 'Registered'\n{LIGHT}"));
    sandbox.run_at(due(12) + TimeDelta::days(1));
    assert_eq!(sandbox.news(), ["opened-and-closed extreme"]);
}

#[test]
fn a_second_wave_is_told_while_its_trough_is_still_filling_in() {
    let shares = [0.4, 0.7, 0.85, 0.9, 0.94, 0.96, 0.97, 0.975, 0.98, 0.985];
    let sandbox = installation(&["town"], "provisional_weeks = 9", "");
    for last in -18..=7 {
        sandbox.live([last], TOWN, |area, week| {
            let share = shares.get((last - week) as usize).unwrap_or(&1.0);
            Some(share * raised(&[(1, 1.3), (6, 1.38)])(area, week)?)
        });
    }
    assert_eq!(sandbox.news(), ["opened high", "returned high"]);
}

#[test]
fn a_mended_typo_is_corrected_and_masks_no_rise() {
    let sandbox = town();
    sandbox.live(0..=1, TOWN, raised(&[(1, 16.0)]));
    sandbox.live([2], TOWN, raised(&[(1, 1.6), (2, 2.1)]));
    assert_eq!(sandbox.news(), ["opened extreme", "corrected extreme", "worsened extreme"]);
}

#[test]
fn a_week_that_is_revised_to_a_suspect_count_is_withdrawn() {
    let sandbox = town();
    sandbox.live(0..=1, TOWN, raised(&[(1, 2.0)]));
    sandbox.live([2], TOWN, raised(&[(1, 0.2)]));
    assert_eq!(sandbox.news(), ["opened extreme", "withdrawn extreme"]);
}

#[test]
fn counts_that_stay_short_are_a_blind_spot() {
    let sandbox = town();
    sandbox
        .live([0, 2, 4, 6], TOWN, |_, week| Some(if (1..=5).contains(&week) { 0.7 } else { 1.0 }));
    assert_eq!(sandbox.told(), ["town has counts that stay short for Town"]);
    assert_eq!(sandbox.rows("SELECT kind, area FROM blind_spots"), ["short|Town"]);
    // The week that looks ordinary may be a surge that lacks the same reports.
    assert_eq!(sandbox.outcome("Town", 6), "not-judged short");
}

#[test]
fn a_frozen_source_gives_up_the_headline() {
    let sandbox = installation(&["town", "ended"], "", "");
    sandbox.own_source("ended", &format!("priority = 30\nfrozen = true\n{LIGHT}"));
    sandbox.write("ended.csv", table(0, TOWN, raised(&[])));
    sandbox.live(0..=1, TOWN, raised(&[(1, 2.0)]));
    assert_eq!(sandbox.news(), ["opened extreme"]);
}

#[test]
fn two_areas_of_one_name_are_a_blind_spot() {
    let sandbox = installation(&["town", "other"], "", "");
    sandbox.own_source("other", &format!("priority = -1\n{LIGHT}"));
    sandbox.write("other.csv", table(0, &["North"], |_, _| Some(0.3)));
    sandbox.live([0], &["North"], raised(&[]));
    assert_eq!(sandbox.told(), ["other shares a name with another source for North"]);
}

#[test]
fn the_headline_has_the_total_and_takes_its_missing_ages_from_the_next_source() {
    let sandbox = installation(&["town", "children"], "", "");
    sandbox.own_source("children", &format!("priority = 30\n{LIGHT}"));
    for last in 0..=2 {
        let children = table(last, &["BE,0-14"], |_, week| Some(if week == 2 { 0.4 } else { 0.1 }));
        sandbox.write("children.csv", children.replacen("area", "area,age", 1));
        sandbox.live([last], &["BE"], raised(&[(1, 1.2)]));
    }
    let told = "SELECT source, age, week FROM judgements WHERE outcome = 'told' ORDER BY week";
    assert_eq!(sandbox.rows(told), ["town|all|2017-W28", "children|0-14|2017-W29"]);
    let headline = "SELECT headline_source, headline_reason FROM areas";
    assert_eq!(sandbox.rows(headline), ["town|children has a higher priority, but no total"]);
}

#[test]
fn a_rule_or_a_recipient_that_matches_nothing_is_a_blind_spot() {
    let settings = "[[alerts.rule]]\nname = 'old'\nseries = [{ ages = ['85+'] }]\np_score = 4\n\
                    [[recipient]]\naddress = 'ann@example.org'\nareas = ['BE-WAL']";
    let sandbox = installation(&["town"], "", settings);
    sandbox.live([0], &["BE"], raised(&[]));
    let blind = sandbox.rows("SELECT kind, area, part FROM blind_spots ORDER BY kind");
    assert_eq!(blind, ["uncovered|BE-WAL|", "unmatched||old"]);
    assert_eq!(sandbox.status_on(&due(0).to_string())["sources"][0]["has_blind_spot"], false);
}

#[test]
fn files_that_alternate_do_not_flap_and_one_that_stays_is_followed() {
    let sandbox = town();
    sandbox.live([0], TOWN, raised(&[]));
    let serve = |is_new: bool, days| {
        let file =
            if is_new { table(1, TOWN, raised(&[(0, 2.0)])) } else { table(0, TOWN, raised(&[])) };
        sandbox.write("town.csv", file);
        sandbox.run_at(due(1) + TimeDelta::days(days));
    };
    (0..6).for_each(|turn| serve(turn % 2 == 0, turn));
    assert_eq!(sandbox.news(), ["opened extreme"]);
    serve(false, 12);
    assert_eq!(sandbox.news(), ["opened extreme", "withdrawn extreme"]);
}

#[test]
fn a_lost_archive_file_is_told_once() {
    let sandbox = town();
    sandbox.live([0], TOWN, raised(&[]));
    let files = std::fs::read_dir(sandbox.path("graunt-data/releases/town")).unwrap();
    let files = files.map(|it| it.unwrap().path()).filter(|it| it.extension().unwrap() == "gz");
    files.for_each(|path| std::fs::remove_file(path).unwrap());
    sandbox.live(1..=2, TOWN, raised(&[]));
    assert_eq!(sandbox.told(), ["town has lost archived files"]);
}

#[test]
fn a_run_of_missing_weeks_is_a_blind_spot() {
    let sandbox = town();
    sandbox.live([0, 3], TOWN, |_, week| (!(1..=2).contains(&week)).then_some(1.0));
    assert_eq!(sandbox.told(), ["town has a gap for Town"]);
    assert_eq!(sandbox.outcome("Town", 1), "not-judged no-count");
}

#[test]
fn a_source_that_no_run_polls_is_a_blind_spot() {
    let sandbox = installation(&["town", "forgotten"], "", "");
    for week in 0..=2 {
        sandbox.write("town.csv", table(week, TOWN, raised(&[])));
        sandbox.run_line(&format!("run --only town --now {}", due(week))).exits(0);
    }
    assert_eq!(sandbox.told(), ["forgotten is never polled"]);
}

#[test]
fn the_audit_tells_the_operator_of_a_surge_that_the_rules_let_pass() {
    let deaf = "[alerts]\ndefault_rules = false\n[[alerts.rule]]\nname = 'deaf'\np_score = 500";
    let sandbox = installation(&["town"], "", deaf);
    sandbox.live(0..=2, TOWN, raised(&[(1, 1.7)]));
    assert_eq!(sandbox.told(), ["town has a surge that nobody was told of in Town"]);
    assert!(sandbox.why("Town", 1, due(2)).contains("deaf  not met"));
}

#[test]
fn why_says_who_was_told_and_why_the_others_were_not() {
    let readers = "[[recipient]]\naddress = 'ann@example.org'\n\
                   [[recipient]]\naddress = 'bo@example.org'\nlowest_level = 'extreme'";
    let sandbox = installation(&["town"], "", readers);
    let surge = raised(&[(1, 1.25), (7, 1.25)]);
    sandbox.live([0, 1, 5], TOWN, surge);
    sandbox
        .run_line(&format!("silence add --all --until {} --reason known --now {}", due(11), due(5)))
        .exits(0);
    sandbox.live([7, 11, 12], TOWN, surge);

    let told = sandbox.why("Town", 1, due(12));
    for line in [
        "Town, 2017-W28 (2017-07-10 to 2017-07-16): told",
        "from town, release 2 of 2017-07-26",
        "ann@example.org: told on 2017-07-26 (opened, high)",
        "bo@example.org: its level is below `lowest_level`",
    ] {
        assert!(told.contains(line), "{told}");
    }
    assert_eq!(sandbox.outcome("Town", 7), "held-back silenced");
    let silenced = sandbox.why("Town", 7, due(12));
    assert!(silenced.contains("ann@example.org: a silence muted it"), "{silenced}");
    assert!(sandbox.why("Town", 3, due(12)).contains("): calm"));
    assert!(sandbox.why("Town", 13, due(15)).contains("not-judged (overdue)"));
    sandbox
        .run_line("why --area Nowhere --week 2017-W28")
        .exits(1)
        .says(&["no source has weekly deaths"]);
}

#[test]
fn a_surge_does_not_wait_for_a_slower_headline_source() {
    let sandbox = installation(&["town", "slow"], "", "");
    sandbox.own_source("slow", &format!("priority = 30\nrelease_every_days = 92\n{LIGHT}"));
    sandbox.write("slow.csv", table(0, TOWN, raised(&[])));
    sandbox.live(0..=2, TOWN, raised(&[(2, 1.3)]));
    assert_eq!(sandbox.news(), ["opened high"]);
    sandbox.write("slow.csv", table(3, TOWN, raised(&[(2, 1.3)])));
    sandbox.live([3], TOWN, raised(&[(2, 1.3)]));
    assert_eq!(sandbox.news(), ["opened high"]);
}

#[test]
fn a_count_that_keeps_changing_is_left_to_the_operator() {
    let sandbox = town();
    for week in 0..=5 {
        sandbox.live([week], TOWN, raised(&[(1, if week % 2 == 1 { 2.0 } else { 1.0 })]));
    }
    assert_eq!(sandbox.news(), ["opened extreme", "withdrawn extreme"].repeat(2));
    assert_eq!(sandbox.outcome("Town", 1), "held-back unsteady");
    assert_eq!(sandbox.told(), ["town has a surge that nobody was told of in Town"]);
}

#[test]
fn the_audit_is_silent_when_a_region_joins_a_wave_that_was_told() {
    let sandbox = town();
    sandbox.live([0, 1, 5], &["CH", "CH-BE"], |area, week| {
        Some(if week >= 5 || (area == "CH" && week >= 1) { 1.7 } else { 1.0 })
    });
    assert_eq!(sandbox.outcome("CH-BE", 5), "covered wider-surge");
    assert_eq!(sandbox.told(), [""; 0]);
}
