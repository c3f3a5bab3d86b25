//! What a replay takes to have been known, and when.

use std::sync::LazyLock;

use chrono::TimeDelta;

use super::*;
use crate::domain::{Stratum, WeekSpan};
use crate::models::Series;
use crate::models::nowcast::Versions;

static CONFIG: LazyLock<Config> = LazyLock::new(Config::default);

fn week(number: i32) -> Week {
    Week::new(2019, 1).unwrap() + number - 1
}

/// Days after a week's end.
fn day(number: i32, delay: i64) -> NaiveDate {
    week(number).sunday() + TimeDelta::days(delay)
}

fn history<'a>(pipeline: &'a Pipeline, versions: &[(i32, NaiveDate, f64)]) -> ReleaseHistory<'a> {
    let mut stored = Versions::default();
    versions.iter().for_each(|&(number, day, count)| stored.add(week(number), day, Some(count)));
    let deaths = versions.iter().map(|&(number, _, count)| (week(number), count)).collect();
    ReleaseHistory::versioned(
        pipeline,
        Series::new(Stratum::total(Area::from_static("BE")), deaths),
        stored,
        Versions::default(),
        None,
    )
}

#[test]
fn a_week_is_known_when_it_was_stored_unless_nobody_was_looking() {
    let pipeline = Pipeline::with_defaults("office").unwrap();
    let (first_run, second_run, third_run) = (day(5, 16), day(6, 30), day(40, 14));
    let versions = [
        (1, first_run),
        (5, first_run),
        (6, second_run),
        (7, second_run),
        (8, third_run),
        (20, third_run),
    ];
    let revision = (5, day(6, 20), 2.0);
    let versions: Vec<_> =
        versions.map(|(number, day)| (number, day, 1.0)).into_iter().chain([revision]).collect();
    let arrivals: BTreeMap<_, _> =
        Playback::new(history(&pipeline, &versions), &[], &CONFIG, None).arrivals().collect();
    let delays = [1, 5, 6, 7, 8, 20].map(|it| (arrivals[&week(it)] - day(it, 0)).num_days());
    // The revision shows that week 6 was not out when it was due; week 7 was not due by then.
    assert_eq!(delays, [14, 16, 30, 14, 14, 14]);
}

#[test]
fn a_count_is_seen_as_it_stood_on_the_day() {
    let pipeline = Pipeline { provisional_weeks: 1, ..Pipeline::with_defaults("office").unwrap() };
    let versions = [(1, day(1, 14), 10.0), (1, day(2, 14), 15.0), (2, day(2, 14), 20.0)];
    let mut playback = Playback::new(history(&pipeline, &versions), &[], &CONFIG, None);
    let mut seen = |day| {
        advance_together(std::slice::from_mut(&mut playback), day);
        let counts = playback.counts(WeekSpan { first: week(1), last: week(9) });
        counts.values().map(|it| (it.observed, it.young)).collect::<Vec<_>>()
    };
    assert_eq!(seen(day(1, 13)), []);
    assert_eq!(seen(day(2, 13)), [(10.0, true)]);
    assert_eq!(seen(day(2, 14)), [(15.0, false), (20.0, true)]);
}

#[test]
fn an_age_band_is_suspect_with_its_total_as_in_the_cycle() {
    let pipeline = Pipeline::with_defaults("office").unwrap();
    let series = |age: &str, usual: f64, in_week_30: f64| {
        let count = |number| (week(number), if number == 30 { in_week_30 } else { usual });
        let stratum =
            Stratum { age: age.parse().unwrap(), ..Stratum::total(Area::from_static("BE")) };
        let series = Series::new(stratum, (1..=40).map(count).collect());
        let history = ReleaseHistory::unversioned(&pipeline, series, &Default::default());
        Playback::new(history, &[], &CONFIG, None)
    };
    // One death in place of five is nothing odd by itself.
    let mut all = [series("0-14", 5.0, 1.0), series("all", 2000.0, 400.0)];
    advance_together(&mut all, day(40, 14));
    let counts = all[0].counts(WeekSpan { first: week(1), last: week(40) });
    let suspect: Vec<_> = counts.iter().filter(|it| it.1.suspect).map(|it| *it.0).collect();
    assert_eq!(suspect, [week(30)]);
}
