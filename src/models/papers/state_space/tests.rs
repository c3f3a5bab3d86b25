//! Forecasts against KFAS, statsmodels and the report, and on series drawn from the model.

use std::collections::{BTreeMap, HashMap};

use crate::domain::{Counting, Week};
use crate::models::baselines::tests::{
    CsvRows, figure, forecast, forecast_with, peer_file, read_rows, read_series, real_rows,
    real_series, series, span,
};
use crate::models::{Forecast, Interval, Series, Total};
use crate::stats::time_series::kalman::Ratios;
use crate::stats::time_series::kalman::tests::simulated;

const MODEL: &str = "state-space";
const INPUT: &str = "reference/state_space_input.csv";
const WAVE: &str = "2020-W10..2020-W23";
const LEVEL_ONLY: Ratios = Ratios { level: 0.05, slope: 0.0, season: 0.0 };

fn drawn(weeks: &str, period: f64, ratios: Ratios, seed: u64) -> Series {
    let mut values = simulated(span(weeks).len(), period, ratios, seed).into_iter();
    series(weeks, |_| values.next().unwrap())
}

fn total(forecast: &Forecast) -> Total {
    forecast.periods.last().unwrap().running_total.unwrap()
}

fn width(interval: Option<Interval>) -> f64 {
    interval.map(|it| it.upper - it.lower).unwrap()
}

#[test]
fn matches_kfas() {
    let Some(areas) = real_series(INPUT) else { return };
    let Some(rows) = real_rows("reference/state_space_forecasts.csv") else { return };
    assert_eq!(fits_that_match(&areas, rows), 12);
}

#[test]
fn matches_statsmodels_on_a_synthetic_series() {
    let (areas, rows) =
        (read_series(peer_file("weekly.csv")), read_rows(peer_file("state_space.csv")));
    assert_eq!(fits_that_match(&areas, rows), 2);
}

fn fits_that_match(areas: &BTreeMap<String, Series>, rows: CsvRows) -> usize {
    let mut fits = HashMap::new();
    for row in &rows {
        let settings = ["spec", "average_year_end"].map(|key| (key, row[key].as_str()));
        let fit = fits.entry((&row["area"], settings)).or_insert_with(|| {
            forecast_with(MODEL, &settings, &areas[&row["area"]], WAVE).unwrap()
        });
        let week = fit.periods.iter().find(|it| it.period.to_string() == row["week"]).unwrap();
        let Interval { lower, upper } = week.interval.unwrap();
        let (centre, limit) = if row["spec"] == "report" { (0.002, 0.005) } else { (0.01, 0.02) };
        for (found, name, tolerance) in [
            (week.expected, "expected", centre),
            (lower, "lower95", limit),
            (upper, "upper95", limit),
        ] {
            let wanted: f64 = row[name].parse().unwrap();
            assert!((found / wanted - 1.0).abs() < tolerance, "{name} {found} against {row:?}");
        }
    }
    fits.len()
}

#[test]
fn finds_the_maximum_where_the_reports_optimiser_stalled() {
    let Some(areas) = real_series(INPUT) else { return };
    for (area, wanted) in [("england", 131_447.0), ("all-85+", 54_857.0), ("london", 12_853.0)] {
        let fit = forecast_with(MODEL, &[("spec", "report")], &areas[area], WAVE).unwrap();
        assert!((total(&fit).expected / wanted - 1.0).abs() < 2e-4, "{area}: {:?}", total(&fit));
    }
}

#[test]
fn intervals_cover_weeks_and_sums_of_series_drawn_from_the_model() {
    let restless = Ratios { slope: 1e-5, season: 1e-3, ..LEVEL_ONLY };
    let quarter = "2019-W10..2019-W22";
    for (spec, period, ratios) in [("report", 52.0, LEVEL_ONLY), ("full", 52.18, restless)] {
        let (mut weeks, mut sums) = (0, 0);
        for seed in 0..100 {
            let deaths = drawn("2014-W01..2019-W22", period, ratios, seed);
            let fit = forecast_with(MODEL, &[("spec", spec)], &deaths, quarter).unwrap();
            let covers = |interval: Option<Interval>, count| {
                interval.is_some_and(|it| (it.lower..it.upper).contains(&count))
            };
            let count = |week| deaths.deaths.get(week).unwrap();
            weeks += fit.periods.iter().filter(|it| covers(it.interval, count(it.period))).count();
            sums +=
                usize::from(covers(total(&fit).interval, span(quarter).weeks().map(count).sum()));
        }
        assert!((0.92..0.975).contains(&(weeks as f64 / 1300.0)), "{spec}: {weeks} of 1300 weeks");
        assert!((89..=99).contains(&sums), "{spec}: {sums} of 100 sums");
    }
}

#[test]
fn simulated_sums_agree_with_exact_ones_and_narrow_without_noise() {
    let deaths = drawn("2014-W01..2018-W52", 52.0, Ratios::default(), 1);
    let sum_width = |noise, paths| {
        let settings = [("spec", "report"), ("noise", noise), ("paths", paths)];
        let fit = forecast_with(MODEL, &settings, &deaths, "2019-W01..2019-W13").unwrap();
        width(total(&fit).interval)
    };
    for noise in ["true", "false"] {
        assert!((sum_width(noise, "10000") / sum_width(noise, "0") - 1.0).abs() < 0.03);
    }
    assert!(sum_width("false", "0") < 0.8 * sum_width("true", "0"));
}

#[test]
fn excluded_weeks_are_gaps_that_widen_the_forecast() {
    let calm = drawn("2014-W01..2022-W52", 52.18, LEVEL_ONLY, 2);
    let pandemic = span("2020-W10..2022-W52");
    let raised = |week| calm.deaths.get(week).unwrap() + 900.0 * f64::from(pandemic.contains(week));
    let after = forecast(MODEL, &series("2014-W01..2022-W52", raised), "2023-W01").unwrap();
    let throughout = forecast(MODEL, &calm, "2020-W10..2023-W01").unwrap();
    let (found, wanted) = (&after.periods[0], throughout.periods.last().unwrap());
    assert!((found.expected / wanted.expected - 1.0).abs() < 1e-3);
    assert!((width(found.interval) / width(wanted.interval) - 1.0).abs() < 0.01);
    assert!(width(found.interval) > 2.0 * width(throughout.periods[0].interval));
}

#[test]
fn the_year_end_of_registrations_neither_lowers_the_forecast_nor_raises_an_alarm() {
    let smooth = drawn("2012-W01..2019-W01", 52.18, LEVEL_ONLY, 3);
    let opens = |week: Week| f64::from(week.number() == 1);
    let late = |week| smooth.deaths.get(week).unwrap() + 500.0 * (opens(week) - opens(week + 1));
    let registered =
        Series { counting: Counting::Registration, ..series("2012-W01..2019-W01", late) };
    let january = |deaths| forecast(MODEL, deaths, "2019-W01..2019-W04").unwrap().periods;
    let (found, wanted) = (january(&registered), january(&smooth));
    assert!((found[2].expected - wanted[2].expected).abs() < 20.0);
    assert!(width(found[2].interval) < 300.0);
    assert!(found[0].predictive.as_ref().unwrap().z(late(found[0].period)).unwrap() < 1.5);
}

#[test]
fn the_holdout_check_sees_a_shift_that_the_earlier_fit_did_not() {
    let calm = drawn("2014-W01..2018-W52", 52.0, Ratios::default(), 4);
    let checked = |shift: f64| {
        let count = |week| {
            calm.deaths.get(week).unwrap()
                * (1.0 + shift * f64::from(week >= span("2018-W33").first))
        };
        let deaths = series("2014-W01..2018-W52", count);
        let fit = forecast_with(MODEL, &[("holdout", "20")], &deaths, "2019-W01").unwrap();
        ["weeks", "bias_percent", "cover_percent"]
            .map(|it| figure(&fit.diagnostics, &format!("holdout_{it}")))
    };
    let [weeks, bias, cover] = checked(0.0);
    assert!(weeks == 20.0 && bias.abs() < 1.0 && cover >= 85.0);
    let [_, bias, cover] = checked(0.25);
    assert!((bias + 20.0).abs() < 1.0 && cover == 0.0);
}

#[test]
fn awkward_series_get_a_sound_fit_or_a_named_refusal() {
    let years = "2012-W01..2018-W52";
    let whole = drawn(years, 52.18, LEVEL_ONLY, 5);
    let keep =
        |wanted: fn(Week) -> bool| Series { deaths: whole.deaths.only(wanted), ..whole.clone() };
    for spec in ["report", "full"] {
        let fit = |deaths| forecast_with(MODEL, &[("spec", spec)], &deaths, "2019-W01..2019-W52");
        let code = |deaths| fit(deaths).unwrap_err().code();
        assert_eq!(code(keep(|week| week.year() > 2016)), "too-short");
        assert_eq!(code(series(years, |_| 0.0)), "too-few-deaths");
        assert_eq!(code(series(years, |week| f64::from(week.index() % 3))), "too-few-deaths");
        assert_eq!(code(series(years, |_| 70.0)), "constant");
        assert_eq!(code(keep(|week| week.number() > 20)), "gaps");
        assert_eq!(code(keep(|week| !(20..27).contains(&week.number()))), "gaps");
        let wanted = total(&fit(whole.clone()).unwrap()).expected;
        for gappy in [keep(|week| week.index() % 3 != 0), keep(|week| week.year() % 2 == 0)] {
            assert!((total(&fit(gappy).unwrap()).expected / wanted - 1.0).abs() < 0.02);
        }
    }
}

#[test]
fn a_falling_forecast_ends_before_it_turns_negative() {
    let rising = drawn("2012-W01..2018-W52", 52.18, Ratios::default(), 6);
    let end = span("2018-W52").first;
    let falling = |week| rising.deaths.get(week).unwrap() + 20.0 * f64::from(end - week);
    let deaths = series("2012-W01..2018-W52", falling);
    let weeks = forecast(MODEL, &deaths, "2019-W01..2029-W52").unwrap().periods;
    assert!((80..130).contains(&weeks.len()) && weeks.iter().all(|week| week.expected > 0.0));
}
