//! Series for the baselines' tests, and the tests that every baseline must pass.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use chrono::Datelike;

use super::{Forecast, Refusal, Series, Settings, Task, WeekForecast, build, run};
use crate::domain::{Area, Exclusions, Stratum, Week, WeekSpan};
use crate::testing::shared_file;

const BASELINES: &[&str] =
    &["adaptive", "mean", "serfling", "euromomo", "farrington", "linear-trend"];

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

/// The series of a real file whose columns start with area, week and deaths.
pub fn real_series(file: &str) -> Option<BTreeMap<String, Series>> {
    let mut areas = BTreeMap::<String, Vec<(Week, f64)>>::new();
    for row in csv::Reader::from_path(shared_file(file)?).unwrap().records() {
        let row = row.unwrap();
        let count = (row[1].parse().unwrap(), row[2].parse().unwrap());
        areas.entry(row[0].to_owned()).or_default().push(count);
    }
    let to_series = |(area, counts): (String, Vec<_>)| {
        let stratum = Stratum::total(area.parse().unwrap());
        (area, Series::new(stratum, counts.into_iter().collect()))
    };
    Some(areas.into_iter().map(to_series).collect())
}

/// The rows of a real CSV file, by column name.
pub fn real_rows(file: &str) -> Option<Vec<BTreeMap<String, String>>> {
    let mut reader = csv::Reader::from_path(shared_file(file)?).unwrap();
    Some(reader.deserialize().map(Result::unwrap).collect())
}

pub fn figure(figures: &[super::Figure], name: &str) -> f64 {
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
    for week in &forecast.weeks {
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
            assert_eq!(found.weeks.len(), span("2025-W01..2031-W52").len(), "{model}");
            assert!(found.weeks.iter().all(|week| week.running_total.is_some()), "{model}");
            assert!(found.weeks.iter().all(|week| (week.expected / level - 1.0).abs() < 0.15));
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
