//! Places whose truth is known.

use std::f64::consts::TAU;

use chrono::{Datelike, NaiveDate};
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Place;
use crate::domain::{Area, Stratum, Timeline, Week, WeekSpan};
use crate::models::Series;

/// A temperate climate, from 3 °C in January to 19 °C in July, with spells of weather.
pub fn temperatures(weeks: WeekSpan, seed: u64) -> Timeline<NaiveDate> {
    let (mut random, mut spell) = (Xoshiro256PlusPlus::seed_from_u64(seed), 0.0);
    let mean = |day: NaiveDate| {
        let shock: f64 = StandardNormal.sample(&mut random);
        spell = 0.8 * spell + 1.8 * shock;
        (day, 11.0 - 8.0 * (TAU * (f64::from(day.ordinal()) - 20.0) / 365.25).cos() + spell)
    };
    let days = (weeks.first - 6).monday().iter_days();
    days.take_while(|day| *day <= weeks.last.sunday()).map(mean).collect()
}

/// Poisson counts on the days of `weeks`.
pub fn daily_deaths(
    weeks: WeekSpan,
    seed: u64,
    mean: impl Fn(NaiveDate) -> f64,
) -> Timeline<NaiveDate> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let days = weeks.first.monday().iter_days().take(7 * weeks.len());
    days.map(|day| (day, Poisson::new(mean(day)).unwrap().sample(&mut random))).collect()
}

pub fn place(deaths: &Timeline<NaiveDate>, temperatures: &Timeline<NaiveDate>) -> Place {
    let days: Vec<_> = deaths.iter().collect();
    let sum = |days: &[(NaiveDate, f64)]| {
        (Week::containing(days[0].0), days.iter().map(|(_, count)| count).sum())
    };
    let series = Series::new(Stratum::total(Area::all()), days.chunks(7).map(sum).collect());
    Place::new(series, temperatures.clone())
}
