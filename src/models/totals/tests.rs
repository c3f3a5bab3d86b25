use std::collections::BTreeMap;

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use super::reconcile::Groups;
use super::*;
use crate::domain::{Exclusions, Sex, WeekSpan};

fn total(expected: f64, reach: f64) -> Total {
    Total {
        expected,
        interval: Some(Interval { lower: expected - reach, upper: expected + reach }),
    }
}

/// 700 deaths are expected each week, give or take 49, and a year's sum is known to within 5%.
fn weeks(span: &str, mut observed: impl FnMut(Week) -> f64) -> Vec<WeekResult> {
    let result = |week: Week| WeekResult {
        week,
        observed: observed(week),
        expected: total(700.0, 49.0),
        running_total: Some(scale(total(700.0, 35.0), week.number().into())),
        population: Some(4e6),
        share_reported: 1.0,
    };
    span.parse::<WeekSpan>().unwrap().weeks().map(result).collect()
}

#[track_caller]
fn assert_near(value: f64, expected: f64) {
    assert!(
        (value - expected).abs() < 1e-6 * expected.abs().max(1.0),
        "{value} against {expected}"
    );
}

fn groups(rows: &[(Sex, &str, f64, f64, f64)]) -> Groups {
    let group = |&(sex, age, observed, expected, people): &(Sex, &str, f64, f64, f64)| {
        let total = Toll {
            expected: total(expected, 0.1 * expected),
            population: Some(people),
            ..Toll::of(Years::one(2021).dates(), observed, expected)
        };
        ((sex, age.parse().unwrap()), total)
    };
    rows.iter().map(group).collect()
}

#[test]
fn ages_and_sexes_add_up_to_their_total_which_does_not_move() {
    let mut groups = groups(&[
        (Sex::All, "all", 1000.0, 1040.0, 1.0),
        (Sex::All, "0-64", 200.0, 190.0, 1.0),
        (Sex::All, "65+", 798.0, 820.0, 1.0),
        (Sex::All, "65-84", 398.0, 380.0, 1.0),
        (Sex::All, "85+", 400.0, 380.0, 1.0),
        (Sex::All, "0-14", 9.0, 8.0, 1.0),
        (Sex::Female, "all", 500.0, 490.0, 1.0),
        (Sex::Male, "all", 500.0, 500.0, 1.0),
    ]);
    reconcile(&mut groups);
    let group = |sex, age: &str| &groups[&(sex, age.parse().unwrap())];
    let excess = |sex, age| group(sex, age).excess();
    assert_near(excess(Sex::All, "all"), -40.0);
    assert_near(excess(Sex::All, "0-64") + excess(Sex::All, "65+"), -40.0);
    assert_near(excess(Sex::All, "65-84") + excess(Sex::All, "85+"), excess(Sex::All, "65+"));
    assert_near(excess(Sex::Female, "all") + excess(Sex::Male, "all"), -40.0);
    assert_near(group(Sex::All, "0-64").adjustment.unwrap(), 88.0 * 190.0 / 950.0);
    assert_eq!(group(Sex::All, "0-14").adjustment, None);
}

#[test]
fn the_late_reports_of_the_parts_add_up_too() {
    let mut groups = groups(&[
        (Sex::All, "all", 1100.0, 1000.0, 1.0),
        (Sex::Female, "all", 530.0, 500.0, 1.0),
        (Sex::Male, "all", 530.0, 500.0, 1.0),
    ]);
    groups.values_mut().for_each(|toll| toll.late_reports = toll.deaths - toll.expected.expected);
    reconcile(&mut groups);
    let women = &groups[&(Sex::Female, "all".parse().unwrap())];
    assert_eq!((women.deaths, women.late_reports, women.excess()), (550.0, 50.0, 50.0));
}

#[test]
fn the_interval_of_several_areas_lies_between_that_of_strangers_and_that_of_twins() {
    let dates = Years::one(2021).dates();
    let area = |reach| Toll { expected: total(1000.0, reach), ..Toll::of(dates, 1200.0, 1000.0) };
    for (correlation, reach) in [(0.0, 50.0), (1.0, 70.0)] {
        let toll = Toll::together(&[area(30.0), area(40.0)], correlation).unwrap();
        assert_near(toll.excess_interval().unwrap().upper, 400.0 + reach);
        assert!(toll.is_complete());
    }
    let unknown = Toll::unknown(dates, Omission::Awaited);
    assert!(!Toll::together(&[area(30.0), area(30.0), unknown], 0.5).unwrap().is_known());
    // A month of a large area outweighs a whole year of a small one.
    let large = Toll { days: 30, ..Toll::of(dates, 900.0, 900.0) };
    assert!(!Toll::together(&[area(30.0), large], 0.5).unwrap().is_known());
}

#[test]
fn two_countries_with_the_same_rates_by_age_have_the_same_standardised_rate() {
    let rates = [("0-64", 0.002), ("65-74", 0.02), ("75-84", 0.05), ("85+", 0.16)];
    for people in [[9e6, 5e5, 3e5, 5e4], [6e6, 1.5e6, 1e6, 4e5]] {
        let rows = std::iter::zip(rates, people).map(|((age, rate), people)| {
            (Sex::All, age, rate * people, rate * people / 1.1, people)
        });
        let mut groups = groups(&rows.collect::<Vec<_>>());
        let standardised = standardise(&groups, Years::one(2021)).unwrap();
        assert_near(
            standardised.observed,
            0.002 * 80_500.0 + 0.02 * 10_500.0 + 0.05 * 6500.0 + 0.16 * 2500.0,
        );
        assert_near(standardised.observed / standardised.expected.expected, 1.1);
        groups.values_mut().for_each(|total| total.days = 200);
        assert_eq!(standardise(&groups, Years::one(2021)), None);
    }
}

#[test]
fn a_late_country_moves_neither_the_level_nor_the_p_score_and_a_stopped_one_is_no_member() {
    let mut countries = vec![weeks("2018-W01..2024-W30", |_| 770.0); 9];
    countries.push(weeks("2018-W01..2024-W13", |_| 770.0));
    countries.push(weeks("2010-W01..2020-W51", |_| 770.0));
    countries.push(weeks("2023-W01..2024-W30", |_| 770.0));
    countries[0].extend(weeks("2024-W31..2024-W35", |_| 770.0));
    let pool = pool(&countries, &Exclusions(Vec::new())).unwrap();
    assert_eq!(pool.members.iter().map(|it| it.index).collect::<Vec<_>>(), Vec::from_iter(0..10));
    for result in &pool.weeks {
        assert_near(result.observed, 7700.0);
        assert_near(result.expected.expected, 7000.0);
    }
    let last = pool.weeks.last().unwrap();
    assert_eq!(last.week.to_string(), "2024-W30");
    assert_near(last.share_reported, 0.9);
    assert_near(last.running_total.unwrap().expected, 30.0 * 7000.0);
}

#[test]
fn the_pools_interval_holds_its_share_of_weeks_however_closely_countries_move_together() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(3);
    let mut normal = || -> f64 { StandardNormal.sample(&mut rng) };
    let span = "1990-W01..2019-W52";
    let shared: BTreeMap<Week, f64> =
        span.parse::<WeekSpan>().unwrap().weeks().map(|week| (week, normal())).collect();
    for correlation in [0.0, 0.3, 0.8_f64] {
        let mut deaths = |week| {
            700.0
                + 25.0
                    * (correlation.sqrt() * shared[&week] + (1.0 - correlation).sqrt() * normal())
        };
        let countries: Vec<_> = (0..12).map(|_| weeks(span, &mut deaths)).collect();
        let pool = pool(&countries, &Exclusions(Vec::new())).unwrap();
        let is_inside = |result: &&WeekResult| {
            result
                .expected
                .interval
                .is_some_and(|it| (it.lower..=it.upper).contains(&result.observed))
        };
        let cover = pool.weeks.iter().filter(is_inside).count() as f64 / pool.weeks.len() as f64;
        assert!((0.93..0.97).contains(&cover), "{cover} at {correlation}");
        assert!((pool.correlation - correlation).abs() < 0.05);
    }
}
