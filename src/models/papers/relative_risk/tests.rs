//! The posterior against Stan, against its own definition, and on series drawn from the model.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::density::Density;
use super::prior_check;
use super::priors::Priors;
use super::window::{Observed, RiskWindow};
use crate::domain::{Exclusions, Stratum, Timeline, Week};
use crate::models::baselines::tests::{
    CsvRows, figure, forecast, forecast_with, peer_file, read_rows, real_rows, series, span,
};
use crate::models::{Fit, Forecast, Series, Settings, Task, build, run};
use crate::stats::mcmc::Posterior;

const MODEL: &str = "relative-risk";
const SPRING: &str = "2020-W01..2020-W18";

fn priors(settings: &[(&str, &str)]) -> Priors {
    Priors::read(&mut settings.iter().copied().collect()).unwrap()
}

/// Twelve weeks, of which the fourth and fifth are missing.
fn window(level: f64) -> RiskWindow {
    let observed = |(index, week): (i32, Week)| {
        let deaths = (level * f64::from(index % 4) * 0.6).round();
        Observed { week, deaths, expected: level, baseline: level, ordinary: None }
    };
    let weeks = (0..).zip(span("2020-W01..2020-W12").weeks());
    RiskWindow(weeks.filter(|(index, _)| !(3..5).contains(index)).map(observed).collect())
}

fn against(expected: f64, deaths: impl FnMut(Week) -> f64) -> Series {
    Series { expected: series(SPRING, |_| expected).deaths, ..series(SPRING, deaths) }
}

fn fit_all(settings: &[(&str, &str)], series: &[Series]) -> Vec<Fit> {
    let model = build(MODEL, &settings.iter().copied().collect()).unwrap();
    run(model.as_ref(), series, &Task { span: span(SPRING), exclusions: Exclusions::default() })
}

fn real_country(area: &str) -> Option<Series> {
    Some(country(&real_rows("reference/relative_risk_input.csv")?, area))
}

fn country(rows: &CsvRows, area: &str) -> Series {
    let column = |name: &str| -> Timeline<Week> {
        let own = rows.iter().filter(|row| row["area"] == area);
        own.filter_map(|row| Some((row["week"].parse().unwrap(), row.get(name)?.parse().unwrap())))
            .collect()
    };
    let deaths = Series::new(Stratum::total(area.parse().unwrap()), column("deaths"));
    Series { expected: column("expected"), covid: column("covid"), ..deaths }
}

#[test]
fn the_gradient_agrees_with_finite_differences() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let interim =
        [("likelihood", "negative-binomial"), ("sigma_t_scale", "0.1"), ("phi_max", "20")];
    for settings in [&[][..], &interim[..1], &interim] {
        let mut density = Density::new(priors(settings), &[&window(4.0), &window(900.0)]);
        let size = density.dimension();
        let position: Vec<f64> = (0..size).map(|_| rng.random_range(-1.5..1.5)).collect();
        let mut gradient = vec![0.0; size];
        density.log_density(&position, &mut gradient);
        for (index, found) in gradient.into_iter().enumerate() {
            let mut at = |step: f64| {
                let mut moved = position.clone();
                moved[index] += step;
                density.log_density(&moved, &mut vec![0.0; size])
            };
            let wanted = (at(1e-4) - at(-1e-4)) / 2e-4;
            assert!(
                (found - wanted).abs() < 1e-5 * (1.0 + wanted.abs()),
                "{index}: {found} {wanted}"
            );
        }
    }
}

#[test]
fn matches_stan_on_the_final_reports_countries() {
    let Some(parameters) = real_rows("reference/relative_risk_parameters.csv") else { return };
    let Some(weekly) = real_rows("reference/relative_risk_weekly.csv") else { return };
    let Some(input) = real_rows("reference/relative_risk_input.csv") else { return };
    assert_eq!(fits_that_match([input, parameters, weekly]), 16);
}

#[test]
fn matches_stan_on_a_synthetic_wave() {
    let files = ["wave.csv", "relative_risk_parameters.csv", "relative_risk_weekly.csv"];
    assert_eq!(fits_that_match(files.map(peer_file).map(read_rows)), 1);
}

fn fits_that_match([input, parameters, weekly]: [CsvRows; 3]) -> usize {
    let mut fits = HashMap::<_, Forecast>::new();
    for row in parameters.iter().chain(&weekly) {
        let key = [&row["likelihood"], &row["area"], &row["covid_adjusted"]];
        let fit = fits.entry(key).or_insert_with(|| {
            let likelihood = row["likelihood"].replace('_', "-");
            let adjusted = (row["covid_adjusted"] == "1").to_string();
            let settings = [("likelihood", &*likelihood), ("covid_adjusted", &*adjusted)];
            forecast_with(MODEL, &settings, &country(&input, &row["area"]), SPRING).unwrap()
        });
        assert!(figure(&fit.diagnostics, "rhat") < 1.01);
        let stan = |name: &str| row[name].parse::<f64>().unwrap();
        let near = |found: f64, name: &str, sds: f64| {
            assert!(
                (found - stan(name)).abs() < sds * stan("sd"),
                "{name} {found} against {row:?}"
            );
        };
        if let Some(name) = row.get("parameter") {
            near(figure(&fit.diagnostics, &format!("{name}_mean")), "mean", 0.2);
            near(figure(&fit.diagnostics, &format!("{name}_sd")), "sd", 0.2);
        } else {
            let week = fit.periods.iter().find(|it| it.period.to_string() == row["week"]).unwrap();
            near(figure(&week.columns, "risk"), "mean", 0.2);
            near(figure(&week.columns, "risk_lower95"), "q025", 0.4);
            near(figure(&week.columns, "risk_upper95"), "q975", 0.4);
            assert!((figure(&week.columns, "p_above_1") - stan("p_above_1")).abs() < 0.05);
        }
    }
    fits.len()
}

#[test]
fn totals_match_table_4_and_the_quantiles_of_the_sum() {
    for (area, first, added, of_sum) in [
        ("GB-EAW", 11, [13_365.0, 15_675.0, 18_017.0], [14_854.0, 15_686.0, 16_532.0]),
        ("BE", 12, [-384.0, 530.0, 1467.0], [186.0, 541.0, 894.0]),
        ("FR", 11, [552.0, 2797.0, 5046.0], [2001.0, 2811.0, 3606.0]),
    ] {
        let Some(country) = real_country(area) else { return };
        let (lead_in, weeks) = ((first - 1).to_string(), format!("2020-W{first}..2020-W18"));
        let settings = [("covid_adjusted", "true"), ("lead_in", &lead_in)];
        let fit = forecast_with(MODEL, &settings, &country, &weeks).unwrap();
        let sd_of_sum: f64 = (of_sum[2] - of_sum[0]) / 3.29;
        for (name, wanted) in [("added_excess", added), ("posterior_excess", of_sum)] {
            for (quantile, wanted) in ["q05", "q50", "q95"].iter().zip(wanted) {
                let found = figure(&fit.total_columns, &format!("{name}_{quantile}"));
                assert!(
                    (found - wanted).abs() < 0.2 * sd_of_sum,
                    "{area} {name}: {found} {wanted}"
                );
            }
        }
    }
}

#[test]
fn intervals_cover_the_risks_of_series_drawn_from_the_prior() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut weeks, mut covered) = (0.0, 0.0);
    for level in [10.0, 300.0, 10_000.0].repeat(4) {
        for likelihood in ["poisson", "negative-binomial"] {
            let settings = [("likelihood", likelihood), ("phi_max", "300"), ("draws", "400")];
            let window = window(level);
            let truth = prior_check::draw(&priors(&settings), &window, &mut rng);
            let deaths =
                window.0.iter().zip(&truth).map(|(it, drawn)| (it.week, drawn.1)).collect();
            let drawn = Series { deaths, ..against(level, |_| 0.0) };
            let fit = forecast_with(MODEL, &settings, &drawn, SPRING).unwrap();
            for (week, (risk, _)) in fit.periods.iter().zip(truth) {
                let limit = |name| figure(&week.columns, name);
                covered +=
                    f64::from((limit("risk_lower95")..limit("risk_upper95")).contains(&risk));
                weeks += 1.0;
            }
        }
    }
    assert_eq!(weeks, 240.0);
    assert!((0.91..0.985).contains(&(covered / weeks)), "{covered} of {weeks}");
}

#[test]
fn expected_deaths_are_the_mean_of_earlier_years_that_are_not_excluded() {
    let deaths = series("2015-W01..2024-W10", |week| f64::from(100 + week.year() - 2015));
    for (settings, wanted) in [(&[][..], 103.0), (&[("years", "2")], 106.0)] {
        let fit = forecast_with(MODEL, settings, &deaths, "2023-W40..2024-W20").unwrap();
        let last = fit.periods.last().unwrap();
        assert_eq!((last.period, last.expected), (span("2024-W10").first, wanted));
    }
}

#[test]
fn a_week_without_reported_covid_deaths_is_left_out_and_ends_the_running_total() {
    let mut deaths = against(1000.0, |_| 1500.0);
    let adjusted = |deaths: &_| forecast_with(MODEL, &[("covid_adjusted", "true")], deaths, SPRING);
    assert_eq!(adjusted(&deaths).unwrap_err().code(), "missing-input");
    deaths.covid = series(SPRING, |_| 500.0).deaths.only(|week| week.number() != 6);
    let fit = adjusted(&deaths).unwrap();
    assert_eq!(fit.periods.len(), 17);
    for week in fit.periods {
        assert_eq!(
            (week.expected, week.running_total.is_some()),
            (1000.0, week.period.number() < 6)
        );
        assert!((figure(&week.columns, "risk") - 1.0).abs() < 0.005);
    }
}

#[test]
fn a_pool_shares_hyperparameters_and_goes_on_without_a_refused_series() {
    let wave = |week: Week| 1000.0 + 60.0 * f64::from(week.number().saturating_sub(8));
    let pool = [against(1000.0, wave), against(9.0, |_| 0.0), against(400.0, |_| 400.0)];
    let fits = fit_all(&[("pooled", "true")], &pool);
    assert_eq!(fits[1].outcome.as_ref().unwrap_err().code(), "too-few-deaths");
    let [rising, calm] = [0, 2].map(|index| fits[index].outcome.as_ref().unwrap());
    assert_eq!(rising.diagnostics, calm.diagnostics);
    assert!((figure(&rising.periods[17].columns, "risk") - 1.6).abs() < 0.08);
    assert!((figure(&calm.periods[17].columns, "risk") - 1.0).abs() < 0.08);
    assert!(fit_all(&[("pooled", "true")], &pool[1..2])[0].outcome.is_err());
}

#[test]
fn results_do_not_depend_on_threads_or_on_other_series() {
    let pool = [against(90.0, |week| 80.0 + f64::from(week.number())), against(50.0, |_| 55.0)];
    let on = |threads, series| {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        threads.install(|| fit_all(&[], series).remove(0).outcome.unwrap())
    };
    assert_eq!(on(1, &pool[..1]), on(3, &pool));
}

#[test]
fn predictive_checks_tell_a_fitting_prior_from_a_misplaced_one() {
    let deaths = against(1000.0, |week| 990.0 + f64::from(week.number()));
    let checked = |alpha_mean| {
        let checks = [("prior_check", "true"), ("posterior_check", "true")];
        let priors = [("alpha_mean", alpha_mean), ("beta_min", "0")];
        forecast_with(MODEL, &[checks, priors].concat(), &deaths, SPRING).unwrap()
    };
    let fit = checked("0");
    assert_eq!(figure(&fit.diagnostics, "prior_inside_percent"), 100.0);
    assert_eq!(figure(&fit.diagnostics, "posterior_inside_percent"), 100.0);
    assert!((figure(&fit.diagnostics, "prior_risk_q50") - 1.0).abs() < 0.02);
    assert!((figure(&fit.periods[9].columns, "posterior_q50") - 1000.0).abs() < 5.0);
    assert!(figure(&checked("0.8").diagnostics, "prior_inside_percent") < 10.0);
}

#[test]
fn too_few_draws_are_refused_with_the_figures() {
    let refusal = forecast_with(MODEL, &[("draws", "10")], &against(90.0, |_| 99.0), SPRING);
    let refusal = refusal.unwrap_err();
    assert_eq!(refusal.code(), "not-converged");
    assert!(refusal.to_string().contains("after 3 attempts, R-hat is 1."), "{refusal}");
}

#[test]
fn awkward_series_get_a_sound_fit_or_a_named_refusal() {
    let code = |deaths: Series| forecast(MODEL, &deaths, SPRING).unwrap_err().code();
    assert_eq!(code(series("2020-W01..2020-W03", |_| 50.0)), "too-short");
    assert_eq!(code(series("2018-W01..2020-W18", |_| 50.0)), "too-short");
    assert_eq!(code(series("2010-W01..2020-W18", |_| 0.0)), "too-few-deaths");
    assert_eq!(code(against(500.0, |_| 0.0)), "too-few-deaths");
    assert_eq!(code(against(0.0, |_| 500.0)), "too-few-deaths");

    let constant = against(70.0, |_| 70.0);
    let gappy =
        Series { deaths: constant.deaths.only(|it| it.number() % 4 == 0), ..constant.clone() };
    for (deaths, weeks) in [(constant, 18), (gappy, 4)] {
        let fit = forecast(MODEL, &deaths, SPRING).unwrap();
        assert_eq!(fit.periods.len(), weeks);
        assert!(fit.periods.iter().all(|it| (figure(&it.columns, "p_above_1") - 0.5).abs() < 0.15));
    }
    let holed = against(2000.0, |week| if week.number() == 9 { 0.0 } else { 2000.0 });
    let fit = forecast(MODEL, &holed, SPRING).unwrap();
    assert_eq!(figure(&fit.periods[8].columns, "p_above_1"), 0.0);
    // A last week that far out is explained as well by a beta of -1 as of 1, and chains disagree.
    let unreported = against(2000.0, |week| if week.number() == 18 { 0.0 } else { 2000.0 });
    assert_eq!(code(unreported), "not-converged");
}

#[test]
fn a_prior_with_an_empty_range_is_a_usage_error() {
    let settings: Settings = [("sigma_min", "0.3")].into_iter().collect();
    let error = build(MODEL, &settings).unwrap_err();
    assert_eq!(error.0, "setting sigma_min=0.3 must be below sigma_max=0.2");
}
