//! The baselines on months.

use std::f64::consts::TAU;

use chrono::Datelike;
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson, StandardNormal};

use super::{Forecast, Interval, Refusal, Series, Settings, Task, build_for, names, run, score};
use crate::domain::{Area, CalendarPeriod, Exclusions, Month, Span, Stratum};

const MONTHLY: [&str; 5] = ["adaptive", "mean", "serfling", "linear-trend", "pre-pandemic"];

fn span(text: &str) -> Span<Month> {
    text.parse().unwrap()
}

fn days(month: Month) -> f64 {
    month.first_day().num_days_in_month().into()
}

fn series(months: &str, mut count: impl FnMut(Month) -> f64) -> Series<Month> {
    let deaths = span(months).periods().map(|month| (month, count(month))).collect();
    Series::new(Stratum::total(Area::all()), deaths)
}

/// 300 deaths a day in 2010, rising by 1% a year, and 12% more in January.
fn usual(month: Month) -> f64 {
    let years = f64::from(month.since(span("2010-01").first)) / 12.0;
    300.0 * days(month) * (0.01 * years + 0.12 * (TAU * years).cos()).exp()
}

fn pandemic() -> Span<Month> {
    Exclusions::default().0[0].covering()
}

fn forecast_with(
    model: &str,
    settings: &Settings,
    deaths: &Series<Month>,
    months: &str,
) -> Result<Forecast<Month>, Refusal> {
    let task = Task { span: span(months), exclusions: Exclusions(vec![pandemic()]) };
    let model = build_for(model, settings).unwrap();
    run(model.as_ref(), std::slice::from_ref(deaths), &task).remove(0).outcome
}

fn forecast(model: &str, deaths: &Series<Month>, months: &str) -> Forecast<Month> {
    forecast_with(model, &Settings::default(), deaths, months).unwrap()
}

#[test]
fn the_mean_is_that_of_the_deaths_a_day_in_the_same_month() {
    let deaths = series("2010-01..2023-12", |it| f64::from(it.own_year() - 2000) * days(it));
    let months = forecast("mean", &deaths, "2024-01..2024-03").periods;
    // January is from 2020 and the four years before, February from 2023 too, and March skips 2020.
    let wanted = [18.0 * 31.0, 19.4 * 29.0, 18.6 * 31.0];
    for (month, wanted) in months.iter().zip(wanted) {
        assert!((month.expected - wanted).abs() < 1e-9, "{month:?}");
    }
    assert!((months[2].running_total.unwrap().expected - 1697.2).abs() < 1e-9);
}

#[test]
fn the_regressions_recover_a_trend_a_season_and_the_length_of_each_month() {
    let doubled = |month| usual(month) * if pandemic().contains(month) { 2.0 } else { 1.0 };
    let deaths = series("2010-01..2023-12", doubled);
    for (model, tolerance) in [("serfling", 1e-6), ("adaptive", 0.01)] {
        let months = forecast(model, &deaths, "2024-01..2025-12").periods;
        assert_eq!(months.len(), 24);
        for month in months {
            let error = month.expected / usual(month.period) - 1.0;
            assert!(error.abs() < tolerance, "{model}, {}: {error}", month.period);
        }
    }
}

#[test]
fn one_month_of_disaster_is_not_learned() {
    for disaster in ["2016-02", "2019-02", "2023-02", "2023-12"] {
        let doubled = |month| usual(month) * if span(disaster).contains(month) { 2.0 } else { 1.0 };
        let deaths = series("2015-01..2023-12", doubled);
        for month in forecast("adaptive", &deaths, "2024-01..2024-12").periods {
            let error = month.expected / usual(month.period) - 1.0;
            assert!(error.abs() < 0.01, "{disaster}, {}: {error}", month.period);
        }
    }
}

#[test]
fn a_linear_trend_gives_each_month_its_level() {
    // The errors of four years are +1, -1, -1 and +1, which tilt no line.
    let line = |it: Month| 100 * it.place_in_year() as i32 + 7 * (it.own_year() - 2015);
    let error = |it: Month| if [2015, 2018].contains(&it.own_year()) { 1 } else { -1 };
    let deaths = series("2015-01..2018-12", |month| (line(month) + error(month)).into());
    let found = forecast("linear-trend", &deaths, "2019-01..2019-12");
    assert_eq!(found.periods.len(), 12);
    assert!(found.periods.iter().all(|it| (it.expected - f64::from(line(it.period))).abs() < 1e-9));
    // 48 squares of 1, less 13 coefficients.
    assert!((found.diagnostics[1].value - (48.0_f64 / 35.0).sqrt()).abs() < 1e-9);
}

#[test]
fn the_adaptive_intervals_hold_19_months_in_20() {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let (mut inside, mut all) = (0, 0);
    for _ in 0..100 {
        let mut swing = 0.0;
        let deaths = series("2010-01..2019-12", |month| {
            let shock: f64 = StandardNormal.sample(&mut random);
            swing = 0.3 * swing + 0.03 * shock;
            Poisson::new(usual(month) * swing.exp()).unwrap().sample(&mut random)
        });
        for month in forecast("adaptive", &deaths, "2019-01..2019-12").periods {
            let Interval { lower, upper } = month.interval.unwrap();
            inside +=
                u32::from((lower..=upper).contains(&deaths.deaths.get(month.period).unwrap()));
            all += 1;
        }
    }
    let percent = 100.0 * f64::from(inside) / f64::from(all);
    assert!((92.0..=97.5).contains(&percent), "{percent}");
}

#[test]
fn a_moving_origin_follows_a_lasting_fall_and_scores_a_surge_as_excess() {
    let factor = |month| match month {
        _ if span("2018-10..2018-11").contains(month) => 0.9 * 1.5,
        _ if month >= span("2016-01").first => 0.9,
        _ => 1.0,
    };
    let deaths = series("2005-01..2018-12", |month| usual(month) * factor(month));
    let (year, moving) = ("2018-01..2018-12", Settings::default().for_cycle());
    let found = forecast_with("adaptive", &moving, &deaths, year).unwrap();
    assert_ne!(found, forecast("adaptive", &deaths, year));

    let scored = score(&found, &deaths, span(year));

    for month in &scored {
        let scores = month.scores.unwrap();
        let wanted = 100.0 * (factor(month.forecast.period) / 0.9 - 1.0);
        assert!((scores.p_score.unwrap() - wanted).abs() < 4.0, "{month:?}");
        assert_eq!(scores.z_score.unwrap() > 4.0, wanted > 1.0, "{month:?}");
    }
    assert_eq!(scored[11].so_far.observed, deaths.deaths.sum_over(span(year)));
}

#[test]
fn refusals_speak_of_months_and_the_other_models_need_weeks() {
    let refusal = |model, deaths: &Series<Month>| {
        forecast_with(model, &Settings::default(), deaths, "2019-01..2019-12").err()
    };
    let short = refusal("adaptive", &series("2017-07..2018-12", usual)).unwrap();
    assert_eq!(short.to_string(), "too little history: needs 24 months, has 18");

    let mut deaths = series("2016-01..2018-12", usual);
    for model in names() {
        let wanted = (!MONTHLY.contains(&model)).then_some(Refusal::WeeksOnly);
        assert_eq!(refusal(model, &deaths), wanted, "{model}");
    }

    deaths.deaths = deaths.deaths.only(|month| !(6..=8).contains(&month.place_in_year()));
    let gap = Refusal::Gaps("3 months running are missing from every year".into());
    assert_eq!(refusal("serfling", &deaths), Some(gap));
}
