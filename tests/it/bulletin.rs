//! When the weekly bulletin goes out, and what it says.

use crate::support::Mail;
use crate::support::register::{Register, TO_W35, area_rows, reads};

const MONDAY: &str = "2017-09-11";

fn belgium(pipeline: &str) -> Register {
    let register = Register::new(pipeline);
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[])]);
    register
}

/// How many bulletins there are after a run at each moment.
fn totals<const N: usize>(register: &Register, moments: [&str; N]) -> [usize; N] {
    moments.map(|now| {
        register.run_on(now).exits(0);
        register.0.outbox("bulletin").len()
    })
}

fn bulletin_on(register: &Register, now: &str) -> Mail {
    register.run_on(now).exits(0);
    register.0.outbox("bulletin").pop().unwrap()
}

#[test]
fn it_goes_out_once_a_week_and_once_after_downtime() {
    let moments = [
        "2017-09-06", // The first cycle, on a Wednesday.
        "2017-09-07",
        "2017-09-11T06:50:00Z",
        "2017-09-11T07:00:00Z",
        "2017-09-11T07:01:00Z",
        "2017-09-17",
        "2017-10-12", // Four Mondays later.
        "2017-10-13",
        "2017-09-12", // The clock goes back.
    ];
    assert_eq!(totals(&belgium(""), moments), [0, 0, 0, 1, 1, 1, 2, 2, 2]);
}

#[test]
fn the_day_and_hour_can_be_moved_without_a_second_one_and_it_can_be_turned_off() {
    let register = belgium("");
    assert_eq!(totals(&register, [MONDAY]), [1]);
    register.0.write("graunt.toml", "[bulletin]\nday = 'friday'\nhour = 18");
    assert_eq!(
        totals(&register, ["2017-09-12", "2017-09-16", "2017-09-22", "2017-09-22T18:00:00Z"]),
        [1, 1, 1, 2]
    );
    register.0.write("graunt.toml", "[bulletin]\nenabled = false");
    assert_eq!(totals(&register, ["2017-10-09"]), [2]);
}

#[test]
fn a_calm_week_is_reported_with_the_excess_of_thirteen_weeks() {
    let register = belgium("");
    let bulletin = bulletin_on(&register, MONDAY);
    let excess: String = register.0.value(
        "SELECT replace(format('%+d', sum(observed) - round(sum(expected))), '-', '−') FROM excess
         WHERE model = 'adaptive' AND week BETWEEN '2017-W23' AND '2017-W35'",
    );
    reads(&bulletin.subject, &["Weekly bulletin: no alert; Belgium", "2017-W35"]);
    let deaths = register.figure("observed", "BE", "2017-W35");
    reads(
        &bulletin.text,
        &["No alert is open", &deaths, &format!("13 weeks to 3 Sep 2017: {excess} (")],
    );
    assert_eq!(bulletin.images.len(), 1);
}

#[test]
fn episodes_come_first_then_areas_by_p_score_and_old_weeks_are_not_news() {
    let register = Register::new("");
    register.publish(&[
        area_rows("DE", TO_W35, 1.0, &[("2017-W35", 1.5)]),
        area_rows("IS", TO_W35, 0.01, &[("2017-W35", 1.8)]),
        area_rows("FR", TO_W35, 1.0, &[]),
        area_rows("ES", TO_W35 - 20, 1.0, &[("2017-W15", 3.0)]),
    ]);
    let bulletin = bulletin_on(&register, MONDAY);

    let by_z_score = "SELECT area FROM excess WHERE model = 'adaptive' AND week = '2017-W35' ORDER BY z_score DESC";
    assert_eq!(register.0.rows(by_z_score), ["DE", "IS", "FR"]);
    reads(&bulletin.subject, &["Germany: deaths", "above expected", "2017-W35"]);
    reads(
        &bulletin.text,
        &[
            "] Germany",
            "] Iceland",
            "1. France",
            "NOT KNOWN TO BE CALM",
            "Spain: data end 16 Apr 2017",
        ],
    );
    assert_eq!(bulletin.text.matches("Spain").count(), 1);
    reads(&register.page("index.html"), &["Areas by week", ">Iceland<", ">Germany<", ">France<"]);
}

#[test]
fn a_rehearsal_of_an_earlier_day_reports_the_weeks_of_that_day() {
    let bulletin = bulletin_on(&belgium(""), "2016-05-09");
    reads(&bulletin.subject, &["Belgium", "2016-W18"]);
}

#[test]
fn a_source_that_has_stopped_is_late_and_not_calm() {
    let bulletin = bulletin_on(&belgium("title = 'The clerk'"), "2017-11-13");
    assert_eq!(bulletin.subject, "Weekly bulletin: no recent data; 1 source late");
    reads(&bulletin.text, &["LATE SOURCES", "The clerk: late; data end 3 Sep 2017"]);
}

#[test]
fn calm_is_claimed_only_of_a_newest_week_that_a_rule_judged() {
    for pipeline in ["provisional_weeks = 1", "watch = [{ areas = ['NL'] }]"] {
        let bulletin = bulletin_on(&belgium(pipeline), MONDAY);
        assert_eq!(bulletin.subject, "Weekly bulletin: the newest week cannot be judged");
        reads(&bulletin.text, &["1. Belgium: newest week not judged"]);
        assert!(!bulletin.text.to_lowercase().contains("no alert"), "{}", bulletin.text);
    }
}

#[test]
fn calm_is_not_claimed_when_judging_has_failed() {
    let register = belgium("");
    register.run_on("2017-09-06").exits(0);
    let db = rusqlite::Connection::open(register.0.path("graunt-data/graunt.db")).unwrap();
    db.execute_batch("DROP TABLE watch").unwrap();
    register.run_on(MONDAY).exits(1).says(&["judging"]);
    reads(&register.0.outbox("bulletin")[0].subject, &["the newest week cannot be judged"]);
}

#[test]
fn weeks_that_were_old_when_they_were_released_are_complete() {
    let register = belgium("provisional_weeks = 4");
    register
        .0
        .run_line("import register register.csv --released 2017-10-23 --now 2017-10-23")
        .exits(0);
    let bulletin = bulletin_on(&register, "2017-10-23");
    reads(&bulletin.subject, &["no alert; Belgium", "2017-W35"]);
}

#[test]
fn an_incomplete_week_is_not_read_as_a_fall_but_can_show_a_rise() {
    let register = Register::new("provisional_weeks = 1");
    let newest = |name, by| area_rows(name, TO_W35, 1.0, &[("2017-W35", by)]);
    let bulletin = bulletin_on(register.publish(&[newest("BE", 0.4), newest("NL", 1.6)]), MONDAY);

    reads(
        &bulletin.text,
        &[
            "Netherlands: deaths at least",
            "reported so far",
            "1. Belgium",
            "Week to 27 Aug 2017",
            "1 newer week still incomplete",
        ],
    );
    assert!(!bulletin.text.contains("Season to 3 Sep"), "a season's sum stops at complete weeks");
    reads(
        &register.page("index.html"),
        &[">Belgium<", "pending", "deaths so far", "still incomplete"],
    );
}

#[test]
fn late_reports_are_allowed_for_in_the_week_and_in_its_sum() {
    let register = Register::new("provisional_weeks = 1");
    // Each week first appears with 70% of its deaths, and is whole a week later.
    for number in 24..=35 {
        let newest = format!("2017-W{number}");
        register.publish(&[area_rows("BE", TO_W35 + number - 35, 1.0, &[(&newest, 0.7)])]);
        let monday = chrono::NaiveDate::from_isoywd_opt(2017, number + 2, chrono::Weekday::Mon);
        register.run_on(&monday.unwrap().to_string()).exits(0);
    }

    let corrected: f64 =
        register.0.value("SELECT corrected FROM corrected_deaths WHERE week = '2017-W35'");
    let text = register.0.outbox("bulletin").pop().unwrap().text;
    let estimated =
        format!("Week to 3 Sep 2017, 8 days ago: {} deaths (estimated)", corrected.round());
    reads(&text, &["Belgium: about", &estimated, "13 weeks to 3 Sep 2017: ≈"]);
    assert!(!text.contains("REVISIONS"));
}

#[test]
fn a_large_revision_is_listed_for_one_week_and_a_small_one_is_not() {
    let register = belgium("");
    register.run_on("2017-09-04").exits(0);
    let before = register.figure("observed", "BE", "2017-W10");
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W10", 0.9), ("2017-W11", 1.01)])]);

    let text = bulletin_on(&register, "2017-09-11T08:00:00Z").text;
    assert!(!text.contains("19 Mar 2017"));
    let after = register.figure("observed", "BE", "2017-W10");
    reads(
        &text,
        &["REVISIONS", &format!("Belgium, week to 12 Mar 2017: was {before}, now {after}")],
    );
    assert!(!bulletin_on(&register, "2017-09-18").text.contains("REVISIONS"));
}

#[test]
fn each_recipient_gets_the_areas_that_they_follow() {
    let register = Register::new("");
    let settings = "[mail]\nto = ['all@example.org']\n[[recipient]]\naddress = 'nl@example.org'\nareas = ['NL']";
    register.0.write("graunt.toml", settings);
    register.publish(&[
        area_rows("BE", TO_W35, 1.0, &[("2017-W35", 2.0)]),
        area_rows("NL", TO_W35, 1.0, &[]),
    ]);
    register.run_on(MONDAY).exits(0);

    let told = |it: Mail| (it.to, it.text.contains("] Belgium"), it.text.contains("Netherlands"));
    let mut bulletins: Vec<_> = register.0.outbox("bulletin").into_iter().map(told).collect();
    bulletins.sort();
    assert_eq!(
        bulletins,
        [("all@example.org".into(), true, true), ("nl@example.org".into(), false, true)]
    );
}

#[test]
fn it_gives_the_alerts_figure_for_a_week_that_lacks_only_a_few_reports() {
    // With 98.5% in, the week is corrected but is not called incomplete.
    let share =
        "{ days = 0, percent = 98.5, spread = 0.2 }, { days = 20, percent = 98.5, spread = 0.2 }";
    let register = Register::new(&format!("[completeness]\nafter = [{share}]"));
    register.publish(&[area_rows("BE", TO_W35, 1.0, &[("2017-W35", 1.5)])]);

    let bulletin = bulletin_on(&register, MONDAY);

    let percent: i64 = register.0.value(
        "SELECT CAST(round(100 * (observed / 0.985 / expected - 1)) AS INTEGER) FROM excess
         WHERE model = 'adaptive' AND week = '2017-W35'",
    );
    let verdict = format!("deaths about {percent}% above expected");
    reads(&register.0.outbox("alert")[0].text, &[&verdict]);
    reads(&bulletin.text, &[&verdict]);
    reads(&register.page("index.html"), &[&verdict]);
}
