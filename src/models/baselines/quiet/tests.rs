use crate::domain::{Counting, Week};
use crate::models::Series;
use crate::models::baselines::holidays::{Calendar, Closures};
use crate::models::baselines::tests::{
    CalibrationRecord, forecast, scaled, series, simulated, span, winter,
};

/// The mean and the largest distance of `quiet` from `truth`, relative to it.
fn errors(deaths: &Series, weeks: &str, truth: impl Fn(Week) -> f64) -> (f64, f64) {
    let found = forecast("quiet", deaths, weeks).unwrap().periods;
    let errors = found.iter().map(|week| week.expected / truth(week.period) - 1.0);
    (errors.clone().sum::<f64>() / found.len() as f64, errors.map(f64::abs).fold(0.0, f64::max))
}

fn times(deaths: &Series, factor: impl Fn(Week) -> f64) -> Series {
    let counts = deaths.deaths.iter().map(|(week, count)| (week, count * factor(week)));
    Series { deaths: counts.collect(), ..deaths.clone() }
}

fn calm(week: Week) -> f64 {
    3000.0 * (0.12 * winter(week)).exp()
}

#[test]
fn intervals_hold_on_three_calm_years_from_5_to_10_000_deaths_a_week() {
    for level in [5.0, 200.0, 10_000.0] {
        let mut record = CalibrationRecord::default();
        for seed in 0..80 {
            record.add("quiet", &simulated("2016-W01..2019-W52", seed, level, 0.03), 2019);
        }
        record.assert_calibrated(&format!("{level} a week"));
    }
}

#[test]
fn small_counts_are_not_biased_by_leaving_out_high_weeks() {
    for level in [1.0, 5.0, 30.0] {
        let bias = |seed| {
            let deaths = simulated("2013-W01..2018-W52", seed, level, 0.0);
            errors(&deaths, "2019-W01..2019-W52", |week| level / 3000.0 * calm(week)).0
        };
        let bias = (0..60).map(bias).sum::<f64>() / 60.0;
        assert!(bias.abs() < 0.05 / level.sqrt(), "{bias} at {level} a week");
    }
}

#[test]
fn yearly_epidemics_and_heat_are_not_expected_in_whichever_months_they_come() {
    for shift in [0, 13, 26] {
        let surge = |week: Week| match (week - shift).number() {
            2..=9 => 1.3,
            30 | 31 => 1.2,
            _ => 1.0,
        };
        let deaths = times(&simulated("2016-W01..2018-W52", 1, 3000.0, 0.02), surge);
        let (_, worst) = errors(&deaths, "2019-W01..2019-W52", calm);
        assert!(worst < 0.035, "{worst} when {shift} weeks later");
    }
}

#[test]
fn neither_the_excluded_years_nor_a_running_wave_raise_it() {
    let deaths = simulated("2017-W01..2024-W52", 2, 3000.0, 0.02);
    let deaths = scaled(&scaled(&deaths, "2020-W10..2022-W52", 1.5), "2024-W20..2024-W52", 1.2);
    for year in 2020..=2025 {
        let (_, worst) = errors(&deaths, &format!("{year}-W01..{year}-W52"), calm);
        assert!(worst < 0.04, "{worst} in {year}");
    }
}

#[test]
fn it_follows_the_population() {
    let start = span("2018-W27").first;
    let growth = |week: Week| 1.0 + 0.002 * f64::from((week - start).max(0));
    let mut deaths = times(&simulated("2013-W01..2018-W52", 3, 3000.0, 0.02), growth);
    deaths.population = series("2013-W01..2019-W52", |week| 1e7 * growth(week)).deaths;
    let (_, worst) = errors(&deaths, "2019-W01..2019-W52", |week| calm(week) * growth(week));
    assert!(worst < 0.025, "{worst}");
}

#[test]
fn holiday_dips_and_their_rebounds_are_expected() {
    let occurred = simulated("2013-W01..2018-W52", 4, 3000.0, 0.02);
    let closures = Closures::new(Calendar::Common, occurred.week_end, span("2012-W01..2020-W01"));
    let moved =
        |week: Week| 1.0 + 0.15 * (closures.closed_days(week - 1) - closures.closed_days(week));
    let registered = Series { counting: Counting::Registration, ..times(&occurred, moved) };
    let (mean, worst) = errors(&registered, "2019-W01..2019-W52", |week| calm(week) * moved(week));
    assert!(mean.abs() < 0.015 && worst < 0.08, "{mean} {worst}");
}
