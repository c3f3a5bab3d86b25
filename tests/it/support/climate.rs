//! A made-up climate, the deaths that follow from it, and an Open-Meteo that serves it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use chrono::{Datelike, NaiveDate, TimeDelta, Weekday};
use serde_json::json;

use super::{Publisher, Reply, Sandbox, weekly_csv};

const FORECAST_BIAS: f64 = 3.0;

pub fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// A season, and a spell of its own in each week. In 2017 there is one: 9 °C from 10 to 23 July.
pub fn temperature(on: NaiveDate) -> f64 {
    let season = 10.0 - 9.0 * (f64::from(on.ordinal() as i32 - 15) / 58.13).cos();
    let spell = match (on.year(), on.iso_week().week()) {
        (2017, 28 | 29) => 9.0,
        (2017, _) => 0.0,
        (year, week) => 5.0 * (f64::from(year * 53 + week as i32).powi(2) * 0.37).sin(),
    };
    ((season + spell) * 10.0).round() / 10.0
}

/// `week,deaths` from 2010 to the week of `last`. Each degree above 20 °C adds 4%.
pub fn deaths_until(last: &str, further: impl Fn(&str) -> f64) -> String {
    let weeks = (day(last) - day("2010-01-04")).num_weeks() + 1;
    weekly_csv("2010-01-04", weeks as u32, |week, ordinary| {
        let (year, number) = (week[..4].parse().unwrap(), week[6..].parse().unwrap());
        let days = NaiveDate::from_isoywd_opt(year, number, Weekday::Mon).unwrap().iter_days();
        let heat: f64 = days.take(7).map(|on| (temperature(on) - 20.0).max(0.0)).sum();
        ordinary * (1.0 + 0.04 * heat / 7.0) + further(week)
    })
}

/// A town with coordinates, and the servers that it asks.
pub struct WarmTown {
    pub sandbox: Sandbox,
    pub publisher: Publisher,
    today: Arc<Mutex<NaiveDate>>,
    /// Degrees that the forecast adds to the days from today on.
    pub forecast_error: Arc<Mutex<f64>>,
    /// Each request's host and query.
    pub asked: Arc<Mutex<Vec<String>>>,
}

impl WarmTown {
    /// `settings` is further TOML. It has deaths to the end of 2017-W25.
    pub fn new(settings: &str) -> Self {
        let publisher = Publisher::start();
        let sandbox = Sandbox::with_mirror(&publisher.url);
        let fit = "[[fit]]\nmodels = ['adaptive']\nyears = 2\nseasons = 0\n";
        sandbox.own_source("town", &format!("{fit}[coordinates]\ntown = [[50, 4], [51, 5]]"));
        let common = "sources = ['town', 'weather']\n[bulletin]\nenabled = false";
        sandbox.write("graunt.toml", format!("{common}\n{settings}"));
        sandbox.write("town.csv", deaths_until("2017-06-25", |_| 0.0));
        let town = Self {
            sandbox,
            publisher,
            today: Arc::default(),
            forecast_error: Arc::default(),
            asked: Arc::default(),
        };
        for prefix in ["", "customer-"] {
            town.serve(&format!("{prefix}archive-api.open-meteo.com/v1/archive"));
            town.serve(&format!("{prefix}api.open-meteo.com/v1/forecast"));
        }
        town
    }

    fn serve(&self, address: &str) {
        let (today, asked, host) = (self.today.clone(), self.asked.clone(), address.to_owned());
        let error = self.forecast_error.clone();
        let reply = move |query: &str| {
            asked.lock().unwrap().push(format!("{host}?{query}"));
            answer(query, *today.lock().unwrap(), *error.lock().unwrap())
        };
        self.publisher.serve(address, Reply::Computed(Arc::new(reply)));
    }

    pub fn command_on(&self, today: &str) -> std::process::Command {
        *self.today.lock().unwrap() = day(today);
        self.sandbox.command(&["run", "--now", today])
    }

    pub fn run_on(&self, today: &str) -> super::Ran {
        super::finish(&mut self.command_on(today))
    }
}

fn answer(query: &str, today: NaiveDate, forecast_error: f64) -> Vec<u8> {
    let asked: HashMap<_, _> = url::form_urlencoded::parse(query.as_bytes()).collect();
    let days = |key: &str| TimeDelta::days(asked[key].parse().unwrap());
    let (first, last, known, bias) = match asked.get("start_date") {
        Some(first) => (day(first), day(&asked["end_date"]), today - TimeDelta::days(5), 0.0),
        None => {
            let last = today + days("forecast_days") - TimeDelta::days(1);
            (today - days("past_days"), last, last, FORECAST_BIAS)
        }
    };
    let time: Vec<NaiveDate> = first.iter_days().take_while(|on| *on <= last).collect();
    let mean = |on| temperature(on) + bias + if on >= today { forecast_error } else { 0.0 };
    let means: Vec<_> = time.iter().map(|on| (*on <= known).then(|| mean(*on))).collect();
    let point = json!({
        "daily_units": { "temperature_2m_mean": "°C" },
        "daily": { "time": time, "temperature_2m_mean": means },
    });
    match asked["latitude"].split(',').count() {
        1 => point.to_string().into(),
        points => json!(vec![point; points]).to_string().into(),
    }
}
