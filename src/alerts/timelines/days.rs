//! A publisher that gives each day on the next.

use super::*;
use crate::domain::Counting;

/// From Monday, of the 1,000 deaths of a week.
const USUAL: [f64; 7] = [170.0, 160.0, 150.0, 150.0, 150.0, 120.0, 100.0];
/// The first week that is not history.
const START: i32 = 31;

struct Daily {
    timeline: Scenario,
    deaths: Vec<f64>,
}

impl Daily {
    fn new(settings: &str) -> Self {
        let deaths = USUAL.into_iter().cycle().take(7 * (START as usize - 1)).collect();
        Self { timeline: Scenario::new(settings), deaths }
    }

    /// Publishes every day so far, and runs a cycle on the next.
    fn cycle(&mut self) -> Vec<String> {
        let weeks: Vec<f64> = self.deaths.chunks_exact(7).map(|week| week.iter().sum()).collect();
        let count = |&observed| Count::of(observed);
        let days = week(1).monday().iter_days().zip(self.deaths.iter().map(count));
        self.timeline.publish(TOTAL, 1, &weeks).series(TOTAL).known.days =
            DailyCounts::new(days.collect());
        self.timeline.cycle_on(week(1).monday() + TimeDelta::days(self.deaths.len() as i64))
    }

    /// A cycle after each of some days, whose deaths are so many times the usual.
    fn live(&mut self, factors: &[f64]) -> Vec<String> {
        let step = |factor: &f64| {
            self.deaths.push((factor * USUAL[self.deaths.len() % 7]).round());
            self.cycle()
        };
        factors.iter().flat_map(step).collect()
    }
}

#[test]
fn three_high_days_are_told_at_once_and_their_week_is_not_told_again() {
    let mut it = Daily::new("");
    assert_eq!(it.live(&[1.0, 1.3, 1.3]), ["ann opened high W31, 3 days to Wed"]);
    let News { lead, each_day, total, .. } = &it.timeline.news[0];
    assert_eq!((lead.observed, lead.expected.round(), each_day.len()), (573.0, 480.0, 3));
    assert_eq!(total.of_whole_weeks(), None);

    assert_eq!(it.live(&[1.2, 1.1, 1.0, 1.0]), NOTHING);
    assert!(it.timeline.episodes[0].alerts.iter().any(|alert| alert.rule == "sharp-rise"));
    assert_eq!(it.live(&[1.0; 21]), ["ann closed high W31"]);
    assert_eq!(it.timeline.news[0].total.excess, 138.0);
}

#[test]
fn days_that_grow_much_worse_are_told_again_within_the_week() {
    let said = Daily::new("").live(&[1.3, 1.3, 1.3, 1.7, 1.7]);
    assert_eq!(
        said,
        ["ann opened high W31, 3 days to Tue", "ann worsened high W31, 3 days to Thu"]
    );
}

#[test]
fn a_close_names_the_highest_days_or_else_the_highest_week() {
    let calm = [1.0; 28];
    let mut alone = Daily::new("");
    alone.live(&[1.16, 1.16, 1.16, 1.2, 0.9, 0.9, 0.9]);
    assert_eq!(alone.live(&calm), ["ann closed high W31, 3 days to Thu"]);

    let mut outdone = Daily::new("");
    outdone.live(&[1.2, 1.2, 1.2, 0.9, 0.9, 1.0, 1.0]);
    outdone.live(&[1.0, 1.3, 1.3, 1.3, 1.0, 1.0, 1.0]);
    assert_eq!(outdone.live(&calm), ["ann closed high W32"]);
}

#[test]
fn seven_days_stand_in_for_a_week_only_until_it_is_whole() {
    let rise = [[1.0; 3].as_slice(), &[1.13; 7], &[1.0; 4]].concat();
    assert_eq!(Daily::new("").live(&rise), ["ann opened high W32, 7 days to Tue"]);
    let mut at_once = Daily::new("");
    at_once
        .deaths
        .extend(rise.iter().zip(USUAL.iter().cycle()).map(|(factor, usual)| factor * usual));
    assert_eq!(at_once.cycle(), NOTHING);
}

#[test]
fn days_that_come_with_their_high_week_leave_the_message_to_it() {
    let mut it = Daily::new("");
    it.deaths.extend([170.0, 260.0, 250.0, 250.0, 150.0, 120.0, 100.0]);
    assert_eq!(it.cycle(), ["ann opened high W31"]);
}

#[test]
fn days_that_are_revised_away_are_withdrawn() {
    let mut it = Daily::new("");
    assert_eq!(it.live(&[1.0, 1.0, 1.8]).len(), 1);
    *it.deaths.last_mut().unwrap() = 155.0;
    assert_eq!(it.cycle(), ["ann withdrawn high W31, 3 days to Wed"]);
}

#[test]
fn catching_up_after_a_holiday_is_no_rise() {
    let said = Daily::new("").live(&[1.0, 1.0, 1.0, 1.0, 0.4, 1.0, 1.0, 1.2, 1.2, 1.2, 1.0, 1.0]);
    assert_eq!(said, NOTHING);
    assert_eq!(Daily::new("").live(&[1.2, 1.2, 1.2]).len(), 1);
}

#[test]
fn days_are_not_judged_if_they_are_registrations_or_the_rules_are_off() {
    let mut registry = Daily::new("");
    registry.timeline.pipeline.counting = Counting::Registration;
    assert_eq!(registry.live(&[2.0; 3]), NOTHING);
    assert_eq!(Daily::new("default_day_rules = false").live(&[2.0; 3]), NOTHING);
}

#[test]
fn a_users_rule_may_judge_single_days() {
    let rule = "default_rules = false\n[[rule]]\nname = 'day'\ndays = 1\np_score = 40";
    assert_eq!(Daily::new(rule).live(&[1.3, 1.5]), ["ann opened high W31, 1 days to Tue"]);
}

#[test]
fn whatever_adds_to_an_episode_that_the_operator_closed_reopens_it() {
    let closed = || {
        let mut it = Daily::new("");
        assert_eq!(it.live(&[1.0, 1.3, 1.3]).len(), 1);
        it.timeline.episodes[0].state = EpisodeState::Lapsed;
        assert_eq!(it.cycle(), NOTHING);
        assert_eq!(it.timeline.states(), ["lapsed 2019-W31..2019-W31"]);
        it
    };
    let mut by_days = closed();
    assert_eq!(by_days.live(&[1.7]), ["ann worsened high W31, 3 days to Thu"]);

    let mut by_its_week = closed();
    by_its_week.deaths.extend([400.0; 4]);
    assert_eq!(by_its_week.cycle(), ["ann rose extreme W31"]);
    assert_eq!(by_its_week.live(&[1.0; 28]), ["ann closed extreme W31"]);
}
