//! Series for the baselines' tests, and the tests that every baseline must pass.

use std::collections::BTreeMap;
use std::f64::consts::TAU;
use std::path::PathBuf;

use chrono::Datelike;
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::domain::{Area, Exclusions, Stratum, Week, WeekSpan};
use crate::models::{
    Forecast, Interval, Refusal, Series, Settings, Task, WeekForecast, build, run,
};
use crate::stats::linear_algebra::cholesky::add_scaled;
use crate::testing::{in_checkout, shared_file};

const BASELINES: &[&str] =
    &["adaptive", "quiet", "mean", "serfling", "euromomo", "farrington", "linear-trend"];

pub fn span(text: &str) -> WeekSpan {
    text.parse().unwrap()
}

/// 1 in a northern midwinter, and -1 in midsummer.
pub fn winter(week: Week) -> f64 {
    (TAU * f64::from(week.monday().num_days_from_ce()) / 365.25).cos()
}

pub fn series(weeks: &str, mut count: impl FnMut(Week) -> f64) -> Series {
    let deaths = span(weeks).weeks().map(|week| (week, count(week))).collect();
    Series::new(Stratum::total(Area::all()), deaths)
}

/// Seasonal Poisson counts with autocorrelated swings of standard deviation `swing`.
pub fn simulated(weeks: &str, seed: u64, level: f64, swing: f64) -> Series {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut state = 0.0;
    series(weeks, |week| {
        let shock: f64 = StandardNormal.sample(&mut random);
        state = 0.6 * state + 0.8 * shock;
        let mean = level * (0.12 * winter(week) + swing * state).exp();
        Poisson::new(mean).unwrap().sample(&mut random)
    })
}

pub fn scaled(series: &Series, weeks: &str, factor: f64) -> Series {
    let weeks = span(weeks);
    let scale = |(week, count)| (week, if weeks.contains(week) { factor * count } else { count });
    Series { deaths: series.deaths.iter().map(scale).collect(), ..series.clone() }
}

fn scores(forecast: &Forecast, series: &Series) -> Vec<(Week, f64)> {
    let score = |it: &WeekForecast| {
        Some((it.period, it.predictive.as_ref()?.z(series.deaths.get(it.period)?)?))
    };
    forecast.periods.iter().filter_map(score).collect()
}

/// How forecasts fared against the counts that followed.
#[derive(Default)]
pub struct CalibrationRecord {
    scores: Vec<f64>,
    sums_covered: Vec<bool>,
}

impl CalibrationRecord {
    pub fn add(&mut self, model: &str, series: &Series, year: i32) {
        let weeks = format!("{year}-W01..{year}-W52");
        let found = forecast(model, series, &weeks).unwrap();
        self.scores.extend(scores(&found, series).iter().map(|(_, z)| z));
        let sum: f64 = span(&weeks).weeks().map(|week| series.deaths.get(week).unwrap()).sum();
        let Interval { lower, upper } = found.periods[51].running_total.unwrap().interval.unwrap();
        self.sums_covered.push((lower..=upper).contains(&sum));
    }

    pub fn assert_calibrated(&self, what: &str) {
        let percent = |wanted: fn(f64) -> bool| {
            100.0 * self.scores.iter().filter(|z| wanted(**z)).count() as f64
                / self.scores.len() as f64
        };
        let (inside, far_above) = (percent(|z| z.abs() <= 1.96), percent(|z| z > 3.0));
        assert!((93.0..=97.0).contains(&inside), "{what}: {inside}% inside the interval");
        assert!(far_above < 0.5, "{what}: {far_above}% above 3");
        let covered = self.sums_covered.iter().filter(|it| **it).count();
        assert!(100 * covered >= 88 * self.sums_covered.len(), "{what}: {covered} sums covered");
    }
}

/// The series of a real file whose columns start with area, week and deaths.
pub fn real_series(file: &str) -> Option<BTreeMap<String, Series>> {
    shared_file(file).map(read_series)
}

/// A synthetic series, or a peer's result on it, as `benches/peers.py` wrote it.
pub fn peer_file(name: &str) -> PathBuf {
    in_checkout("tests/fixtures/peers").join(name)
}

pub fn read_series(path: PathBuf) -> BTreeMap<String, Series> {
    let mut areas = BTreeMap::<String, Vec<(Week, f64)>>::new();
    for row in csv::Reader::from_path(path).unwrap().records() {
        let row = row.unwrap();
        let count = (row[1].parse().unwrap(), row[2].parse().unwrap());
        areas.entry(row[0].to_owned()).or_default().push(count);
    }
    let to_series = |(area, counts): (String, Vec<_>)| {
        let stratum = Stratum::total(area.parse().unwrap());
        (area, Series::new(stratum, counts.into_iter().collect()))
    };
    areas.into_iter().map(to_series).collect()
}

/// A CSV file's cells by column name.
pub type CsvRows = Vec<BTreeMap<String, String>>;

pub fn real_rows(file: &str) -> Option<CsvRows> {
    shared_file(file).map(read_rows)
}

pub fn read_rows(path: PathBuf) -> CsvRows {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

pub fn figure(figures: &[crate::models::Figure], name: &str) -> f64 {
    figures.iter().find(|it| it.name == name).unwrap_or_else(|| panic!("no {name}")).value
}

/// With the default settings and exclusions.
pub fn forecast(model: &str, series: &Series, weeks: &str) -> Result<Forecast, Refusal> {
    forecast_with(model, &[], series, weeks)
}

pub fn forecast_with(
    model: &str,
    settings: &[(&str, &str)],
    series: &Series,
    weeks: &str,
) -> Result<Forecast, Refusal> {
    let model = build(model, &settings.iter().copied().collect::<Settings>()).unwrap();
    let task = Task { span: span(weeks), exclusions: Exclusions::default() };
    run(model.as_ref(), std::slice::from_ref(series), &task).remove(0).outcome
}

/// One of the model's own columns.
pub fn column(week: &WeekForecast, name: &str) -> Option<f64> {
    week.columns.iter().find(|figure| figure.name == name).map(|figure| figure.value)
}

fn assert_sound(model: &str, forecast: &Forecast) {
    let mut sum = 0.0;
    for week in &forecast.periods {
        let interval = week.interval.unwrap();
        assert!(0.0 <= interval.lower && interval.lower <= week.expected, "{model}: {week:?}");
        assert!(week.expected <= interval.upper.max(0.1), "{model}: {week:?}");
        assert!(week.predictive.as_ref().unwrap().z(1e6).unwrap() > 3.0, "{model}: {week:?}");
        sum += week.expected;
        if let Some(total) = week.running_total {
            let interval = total.interval.unwrap();
            assert!((total.expected - sum).abs() <= 1e-9 * sum, "{model}: {week:?}");
            assert!(interval.lower <= sum && sum <= interval.upper.max(0.1), "{model}: {week:?}");
        }
    }
}

#[test]
fn every_week_of_several_years_past_the_data_gets_an_estimate() {
    for level in [3.0, 20_000.0] {
        let deaths = series("2010-W01..2025-W20", |week| level * (1.0 + 0.1 * winter(week)));
        for model in BASELINES {
            let found = forecast(model, &deaths, "2025-W01..2031-W52").unwrap();
            assert_eq!(found.periods.len(), span("2025-W01..2031-W52").len(), "{model}");
            assert!(found.periods.iter().all(|week| week.running_total.is_some()), "{model}");
            assert!(found.periods.iter().all(|week| (week.expected / level - 1.0).abs() < 0.15));
            assert_sound(model, &found);
        }
    }
}

#[test]
fn a_short_history_is_refused_by_name() {
    for weeks in ["2018-W01..2018-W52", "2019-W01"] {
        for model in BASELINES {
            let refusal = forecast(model, &series(weeks, |_| 500.0), "2019-W01..2019-W26");
            assert_eq!(refusal.unwrap_err().code(), "too-short", "{model}");
        }
    }
}

#[test]
fn awkward_series_get_a_sound_fit_or_a_named_refusal() {
    let years = "2010-W01..2018-W52";
    let keep = |wanted: fn(Week) -> bool| {
        let whole = series(years, |week| 100.0 + f64::from(week.index() % 7));
        Series { deaths: whole.deaths.only(wanted), ..whole }
    };
    let awkward = [
        series(years, |_| 0.0),
        series(years, |_| 70.0),
        series(years, |week| f64::from(week.index() % 11 == 0)),
        series(years, |week| if week.index() % 300 == 0 { 500.0 } else { 0.0 }),
        series(years, |week| if week.year() < 2016 { 40.0 } else { 0.0 }),
        series(years, |week| if week.year() < 2018 { 0.0 } else { 40.0 }),
        series(years, |week| if week.number() < 20 { 9.0 } else { 0.0 }),
        keep(|week| week.index() % 3 != 0),
        keep(|week| week.number() > 20),
        keep(|week| week.year() % 3 == 0),
    ];
    for (index, deaths) in awkward.iter().enumerate() {
        for model in BASELINES {
            match forecast(model, deaths, "2019-W01..2019-W52") {
                Ok(found) => assert_sound(&format!("{model} on series {index}"), &found),
                Err(refusal) => assert_ne!(refusal.code(), "panicked", "{model}: {refusal}"),
            }
        }
    }
}

/// Absolute error, coverage and interval score (Gneiting and Raftery 2007), in percent.
fn marks(observed: f64, expected: f64, Interval { lower, upper }: Interval) -> [f64; 3] {
    let outside = (observed - observed.clamp(lower, upper)).abs();
    let score = upper - lower + 40.0 * outside;
    [(observed - expected).abs() / observed, f64::from(outside == 0.0), score / observed]
        .map(|share| 100.0 * share)
}

/// The marks of a year's weeks, then those of its total, forecast from the years before.
fn marks_of_year(model: &str, whole: &Series, year: i32) -> [f64; 6] {
    let weeks = Week::new(year, 1).unwrap().whole_year();
    let history = Series { deaths: whole.deaths.only(|week| week < weeks.first), ..whole.clone() };
    let found = forecast(model, &history, &weeks.to_string()).unwrap().periods;
    let (mut all, mut sum) = ([0.0; 6], 0.0);
    for week in &found {
        let observed = whole.deaths.get(week.period).unwrap();
        let weekly = marks(observed, week.expected, week.interval.unwrap());
        add_scaled(&mut all, 1.0 / weeks.len() as f64, &weekly);
        sum += observed;
    }
    let total = found[weeks.len() - 1].running_total.unwrap();
    all[3..].copy_from_slice(&marks(sum, total.expected, total.interval.unwrap()));
    all
}

#[test]
fn the_published_scoreboard_is_what_the_baselines_score() {
    let Some(panel) = real_series("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
        return;
    };
    let published = include_str!("../../report/scoreboard.csv").as_bytes();
    let mut checked = 0;
    for row in csv::Reader::from_reader(published).deserialize() {
        let (years, model, wanted): (String, String, [f64; 6]) = row.unwrap();
        if !BASELINES.contains(&model.as_str()) {
            continue;
        }
        let years: Vec<i32> = years.split('-').map(|year| year.parse().unwrap()).collect();
        let share = 1.0 / (f64::from(years[1] - years[0] + 1) * panel.len() as f64);
        let mut found = [0.0; 6];
        for year in years[0]..=years[1] {
            for series in panel.values() {
                add_scaled(&mut found, share, &marks_of_year(&model, series, year));
            }
        }
        let agree = found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.011);
        assert!(agree, "{model} in {years:?} scores {found:.2?}");
        checked += 1;
    }
    // `quiet` is no forecast of an ordinary year, and is not on the board.
    assert_eq!(checked, 2 * (BASELINES.len() - 1));
}
