use std::collections::BTreeMap;

use chrono::NaiveDate;
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::domain::Week;
use crate::models::baselines::tests::{peer_file, read_rows, read_series};
use crate::testing::shared_file;

fn peaks(smooth: &str) -> Peaks {
    Peaks::new(&[("smooth", smooth)].into_iter().collect()).unwrap()
}

fn figure<P>(analysis: &Analysis<P>, name: &str) -> f64 {
    analysis.diagnostics.iter().find(|figure| figure.name == name).unwrap().value
}

fn week(offset: i32) -> Week {
    Week::new(2020, 1).unwrap() + offset
}

/// Poisson counts about 1,000 a week, with 8,000 deaths more around week 52.
fn outbreak() -> Timeline<Week> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mean = |offset: i32| 1000.0 + 80.0 * f64::from((10 - (offset - 52).abs()).max(0));
    (0..150).map(|it| (week(it), Poisson::new(mean(it)).unwrap().sample(&mut random))).collect()
}

fn column(file: &str, index: usize) -> Option<Timeline<NaiveDate>> {
    let rows = csv::Reader::from_path(shared_file(file)?).unwrap().into_records();
    let parse = |row: csv::StringRecord| (row[0].parse().unwrap(), row[index].parse().unwrap());
    Some(rows.map(|row| parse(row.unwrap())).collect())
}

#[test]
fn belgiums_fit_is_ftnonpars() {
    let file = "reference/taut_string_belgium_2009-2019.csv";
    let Some((deaths, wanted)) = column(file, 1).zip(column(file, 2)) else { return };
    let found = peaks("0").analyse(&deaths).unwrap();
    for (day, wanted) in wanted.iter() {
        assert!((found.fit.get(day).unwrap() - wanted).abs() < 1e-3, "{day}");
    }
    assert_eq!(figure(&found, "extremes"), 33.0);
    assert!((figure(&found, "residual_sd") - 19.46).abs() < 0.005);
}

fn synthetic_days() -> Timeline<NaiveDate> {
    let day = |row: &BTreeMap<String, String>| {
        (row["date"].parse().unwrap(), row["deaths"].parse().unwrap())
    };
    read_rows(peer_file("daily.csv")).iter().map(day).collect()
}

#[test]
fn the_string_is_the_one_that_a_general_solver_finds() {
    // The solver is exact but for rounding, and its levels are written to seven decimals.
    const TOLERANCE: f64 = 1e-5;
    fn string<P: CalendarPeriod>(deaths: &Timeline<P>) -> Vec<f64> {
        let settings = [("isotonic", "false"), ("covariates", "false")].into_iter().collect();
        let fit = Peaks::new(&settings).unwrap().analyse(deaths).unwrap().fit;
        fit.iter().map(|(_, level)| level).collect()
    }
    let weekly = read_series(peer_file("weekly.csv"));
    let weekly = weekly.iter().map(|(area, series)| (area.as_str(), string(&series.deaths)));
    let plateaus = read_rows(peer_file("taut_string.csv"));
    for (name, found) in weekly.chain([("daily", string(&synthetic_days()))]) {
        let levels = |row: &BTreeMap<String, String>| {
            vec![row["level"].parse::<f64>().unwrap(); row["length"].parse().unwrap()]
        };
        let wanted: Vec<f64> =
            plateaus.iter().filter(|row| row["series"] == name).flat_map(levels).collect();
        assert_eq!(found.len(), wanted.len(), "{name}");
        for (at, (found, wanted)) in found.iter().zip(wanted).enumerate() {
            assert!((found - wanted).abs() < TOLERANCE, "{name} at {at}: {found} against {wanted}");
        }
    }
}

#[test]
fn smoothing_reaches_the_least_variation_that_highs_finds() {
    let deaths = synthetic_days();
    let optima = read_rows(peer_file("smoothing.csv"));
    assert_eq!(optima.len(), 2);
    for optimum in optima {
        let found = figure(&peaks(&optimum["smooth"]).analyse(&deaths).unwrap(), "total_variation");
        let wanted: f64 = optimum["total_variation"].parse().unwrap();
        assert!((found / wanted - 1.0).abs() < 1e-3, "{found} against {optimum:?}");
    }
}

#[test]
fn without_the_isotonic_step_belgiums_residuals_are_the_papers() {
    let Some(deaths) = column("reference/taut_string_belgium_2009-2019.csv", 1) else { return };
    let plain = Peaks::new(&[("isotonic", "false")].into_iter().collect()).unwrap();
    let found = plain.analyse(&deaths).unwrap();
    // The paper had an earlier release of these counts.
    assert!((figure(&found, "residual_sd") - 20.66).abs() < 0.1);
    assert!((figure(&found, "overdispersion_percent") - 20.0).abs() < 1.0);
    assert!((found.epidemics[0].height - 320.0).abs() < 1.0);
    assert!((figure(&found, "period_1") - 7.0).abs() < 0.01);
    let mut periods = found.diagnostics.iter().filter(|it| it.name.starts_with("period"));
    assert!(periods.any(|period| (period.value - 365.0).abs() < 1.0), "{:?}", found.diagnostics);
    assert_eq!(figure(&found, "lag_1"), 1.0);
    assert!(figure(&found, "lag_1_p_value") < 1e-10 * figure(&found, "lag_2_p_value"));
}

#[test]
fn the_daily_floor_of_england_and_wales_is_the_papers() {
    let Some(deaths) = column("data/ons/daily/daily_deaths_1970-2018.csv", 1) else { return };
    let found = peaks("0").analyse(&deaths.only(|day| chrono::Datelike::year(&day) <= 2014));
    let found = found.unwrap();
    assert_eq!([figure(&found, "values"), figure(&found, "quantile10")], [16_436.0, 1289.0]);
}

#[test]
fn an_outbreak_is_dated_and_counted() {
    let deaths = outbreak();
    let found = peaks("0").analyse(&deaths).unwrap();
    let [epidemic] = &found.epidemics[..] else { panic!("{:?}", found.epidemics) };
    assert!((epidemic.peak - week(52)).abs() <= 1 && (epidemic.height - 1750.0).abs() < 100.0);
    assert!(epidemic.start <= week(43) && epidemic.end >= week(61), "{epidemic:?}");
    let within = deaths.only(|week| (epidemic.start..=epidemic.end).contains(&week));
    assert_eq!(epidemic.deaths, within.iter().map(|(_, count)| count).sum::<f64>());
    assert!((epidemic.excess / 8000.0 - 1.0).abs() < 0.15, "{epidemic:?}");
    assert!(figure(&found, "overdispersion_percent").abs() < 20.0);
}

#[test]
fn smoothing_keeps_the_shape_and_passes_the_multiscale_test() {
    let values: Vec<f64> = outbreak().iter().map(|(_, count)| count).collect();
    let (test, string) = (Multiscale::new(&values), peaks("0").analyse(&outbreak()).unwrap());
    let top = (string.epidemics[0].peak - week(0)) as usize;
    let listed = |fit: &Timeline<Week>| fit.iter().map(|(_, value)| value).collect::<Vec<_>>();
    let fits = ["1", "2"].map(|order| listed(&peaks(order).analyse(&outbreak()).unwrap().fit));
    for (fit, derivative) in fits.iter().zip([Derivative::First, Derivative::Second]) {
        assert!(fit[..=top].is_sorted_by(|a, b| *a <= b + 1e-3));
        assert!(fit[top..].is_sorted_by(|a, b| *a >= b - 1e-3));
        test.for_each_interval(|interval, limit| {
            assert!(interval.map(|at| values[at] - fit[at]).sum::<f64>().abs() < limit + 1e-2);
        });
        // The string and the other smooth function are both feasible, so neither may do better.
        let least = derivative.total_variation(fit);
        assert!(fits.iter().all(|other| least <= derivative.total_variation(other)));
        assert!(least < 0.2 * derivative.total_variation(&listed(&string.fit)));
    }
}

#[test]
fn smoothing_reaches_the_minimum_that_highs_finds_with_every_constraint() {
    let Some(deaths) = column("data/ons/daily/daily_deaths_1970-2018.csv", 1) else { return };
    let last: NaiveDate = "2014-12-31".parse().unwrap();
    let deaths = deaths.only(|day| (0..1578).contains(&(last - day).num_days()));
    for (order, wanted) in [("1", 138.0837), ("2", 21.7790)] {
        let found = figure(&peaks(order).analyse(&deaths).unwrap(), "total_variation");
        assert!((found - wanted).abs() < 1e-3, "{found}");
    }
}

#[test]
fn the_solver_does_not_stall_on_eleven_years_of_days() {
    let Some(deaths) = column("reference/taut_string_belgium_2009-2019.csv", 1) else { return };
    assert_eq!(peaks("2").analyse(&deaths).unwrap().fit.iter().count(), 4017);
}

#[test]
fn a_missing_week_53_is_bridged_and_a_long_gap_splits_the_series() {
    let missing = |at: Week| at.number() == 53 || (100..140).contains(&(at - week(0)));
    let found = peaks("0").analyse(&outbreak().only(|week| !missing(week))).unwrap();
    assert_eq!([figure(&found, "values"), figure(&found, "values_not_fitted")], [99.0, 10.0]);
    assert_eq!([52, 120, 145].map(|offset| found.fit.get(week(offset))), [None; 3]);
    assert!(matches!(found.epidemics[..], [Epidemic { complete: false, .. }]));
    let scattered = outbreak().only(|week| week.index() % 10 < 7);
    assert_eq!(peaks("0").analyse(&scattered).unwrap_err().code(), "gaps");
    let short = outbreak().only(|at| at < week(5));
    assert_eq!(peaks("0").analyse(&short).unwrap_err().code(), "too-short");
}

#[test]
fn constant_rising_and_sparse_series_finish() {
    let shapes: [fn(i32) -> i32; 5] =
        [|_| 0, |_| 70, |it| 9 + it, |it| it * it / 50, |it| i32::from(it % 17 == 0)];
    for (place, shape) in shapes.into_iter().enumerate() {
        let deaths = (0..120).map(|it| (week(it), f64::from(shape(it)))).collect();
        for order in ["0", "1", "2"] {
            let found = peaks(order).analyse(&deaths).unwrap();
            assert_eq!(found.fit.iter().filter(|(_, fit)| fit.is_finite()).count(), 120);
            assert!(place == 4 || found.epidemics.is_empty(), "{place}: {:?}", found.epidemics);
        }
    }
}
