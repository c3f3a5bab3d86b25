//! A week's exposure to heat and cold, measured against the place's own climate.

use std::array::from_fn;
use std::ops::RangeInclusive;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::seasonal::Seasonal;
use crate::domain::{CalendarPeriod, Counting, Timeline, Week};
use crate::models::attribution::Place;
use crate::models::baselines::training::harmonics;
use crate::stats::linear_algebra::cholesky::dot;
use crate::stats::probability::sample::{mean, quantiles};
use crate::stats::regression::Regression;

/// The first of the exposures are to heat, and the rest to cold.
pub const HEAT_EXPOSURES: usize = 5;
pub const EXPOSURES: usize = 8;
/// Those to severe heat, now and lately.
const SEVERE_HEAT: [usize; 2] = [3, 4];

/// Europe's recent warming, in °C a year. Without it, most new weeks would be warmer than normal.
const WARMING: f64 = 0.04;
/// Where hot days hardly differ, a degree or two would otherwise count as unheard-of heat.
const LEAST_HOT_RANGE: f64 = 2.5;
/// Past this many hot ranges, which few records reach, severe heat grows along its tangent.
const STEEPEST: f64 = 2.5;
/// A rise of fewer degrees over the last four weeks surprises nobody.
const GENTLE_RISE: f64 = 2.0;
/// Most deaths are registered so many days after they happen.
const REGISTRATION_DELAY: RangeInclusive<usize> = 1..=9;
const NORMAL_REACH_WEEKS: usize = 5;

/// A week's mean temperature, and its exposures to heat and cold.
#[derive(Debug, Clone, Copy)]
pub struct WeekWeather {
    pub week: Week,
    pub temperature: f64,
    pub exposures: [f64; EXPOSURES],
    /// The severest day of heat in this week and the one before.
    peak: f64,
}

impl WeekWeather {
    /// The ways in which heat can set a record: by its peak, which the end of a week may cut off from
    /// the rest, and by its sum, now and lately.
    pub fn severity(&self) -> [f64; 3] {
        let [now, lately] = SEVERE_HEAT.map(|at| self.exposures[at]);
        [self.peak, now, lately]
    }
}

/// Percentiles of daily temperature, in the climate of one day.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Percentiles {
    on: NaiveDate,
    median: f64,
    warm: f64,
    hot: f64,
    /// From the 90th percentile to the 99th.
    hot_range: f64,
}

impl Percentiles {
    /// `None` if there are no temperatures.
    pub fn new(temperatures: &Timeline<NaiveDate>) -> Option<Self> {
        let on = temperatures.last()?;
        let mut days: Vec<f64> =
            temperatures.iter().map(|(day, mean)| mean - warming(on, day)).collect();
        let [median, warm, hot, extreme] = quantiles(&mut days, [0.5, 0.75, 0.9, 0.99]);
        Some(Self { on, median, warm, hot, hot_range: (extreme - hot).max(LEAST_HOT_RANGE) })
    }

    /// The weeks that have all their own temperatures, and most of those of the month before.
    pub fn weeks(&self, place: &Place) -> Vec<WeekWeather> {
        let Some(first) = place.temperatures.first() else { return Vec::new() };
        let offset = |day: NaiveDate| (day.to_index() - first.to_index()) as usize;
        let mut days = Vec::new();
        for (day, mean) in place.temperatures.iter() {
            days.resize(offset(day), f64::NAN);
            days.push(mean - warming(self.on, day));
        }
        let mut daily = self.daily_exposures(&days);
        if place.series.counting == Counting::Registration {
            daily = daily.map(|exposure| lagged(&exposure, REGISTRATION_DELAY));
        }
        let weather = |(week, temperature)| {
            let last = offset(place.series.week_end.last_day(week));
            let exposures = from_fn(|index| mean(&daily[index][last - 6..=last]));
            let fortnight = &daily[SEVERE_HEAT[0]][last.saturating_sub(13)..=last];
            let peak = fortnight.iter().copied().fold(0.0, f64::max);
            WeekWeather { week, temperature, exposures, peak }
        };
        let weeks = place.weekly_temperatures();
        weeks.iter().map(weather).filter(|it| it.exposures.iter().all(|x| x.is_finite())).collect()
    }

    /// Warmth, now and lately (deaths that it brought forward are then missing); sudden warmth;
    /// severe heat, now and lately; and cold, over three stretches of the last four weeks.
    fn daily_exposures(&self, days: &[f64]) -> [Vec<f64>; EXPOSURES] {
        let each = |days: &[f64], exposure: &dyn Fn(f64) -> f64| -> Vec<f64> {
            days.iter().map(|day| exposure(*day)).collect()
        };
        let warmth = each(days, &|day| positive(day - self.warm));
        let cold = each(days, &|day| positive(self.warm - day));
        let severe = each(&lagged(days, 0..=2), &|spell| {
            let ranges = positive(spell - self.hot) / self.hot_range;
            ranges.powi(2) - positive(ranges - STEEPEST).powi(2)
        });
        let (now, before) = (lagged(days, 0..=1), lagged(days, 2..=27));
        let sudden = (0..days.len()).map(|day| {
            let felt = (days[day] - self.median) / (self.warm - self.median).max(1.0);
            positive(now[day] - before[day] - GENTLE_RISE) * felt.clamp(0.0, 1.0)
        });
        [
            lagged(&warmth, 0..=1),
            lagged(&warmth, 4..=14),
            lagged(&sudden.collect::<Vec<_>>(), 0..=0),
            lagged(&severe, 0..=0),
            lagged(&severe, 1..=7),
            lagged(&cold, 2..=6),
            lagged(&cold, 7..=13),
            lagged(&cold, 14..=27),
        ]
    }
}

fn warming(from: NaiveDate, to: NaiveDate) -> f64 {
    WARMING * f64::from(to.to_index() - from.to_index()) / 365.25
}

/// Unlike `max`, it keeps the NaN that stands for a missing day.
fn positive(value: f64) -> f64 {
    value.clamp(0.0, f64::INFINITY)
}

/// For each day, the mean of the days so long before it. NaN if most of them are missing.
fn lagged(days: &[f64], lags: RangeInclusive<usize>) -> Vec<f64> {
    let mut so_far = vec![(0.0, 0)];
    for (index, day) in days.iter().enumerate() {
        let (sum, known) = so_far[index];
        so_far.push(if day.is_nan() { (sum, known) } else { (sum + day, known + 1) });
    }
    let (nearest, farthest) = lags.into_inner();
    let mean = |day: usize| {
        let from = so_far[day.saturating_sub(farthest)];
        let to = so_far[(day + 1).saturating_sub(nearest)];
        match to.1 - from.1 {
            known if 2 * known > farthest - nearest => (to.0 - from.0) / known as f64,
            _ => f64::NAN,
        }
    };
    (0..days.len()).map(mean).collect()
}

/// The weather that is normal for each time of year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Climate {
    pub thresholds: Percentiles,
    exposures: [Seasonal; EXPOSURES],
    /// The coefficients of [`yearly_wave`].
    temperature: Vec<f64>,
}

impl Climate {
    /// `None` if the weeks are too few to show the seasons.
    pub fn new(thresholds: Percentiles, weeks: &[WeekWeather]) -> Option<Self> {
        let mut regression = Regression::new(yearly_wave(weeks.first()?.week).len());
        for WeekWeather { week, temperature, .. } in weeks {
            let unwarmed = temperature - warming(thresholds.on, week.sunday());
            regression.add(&yearly_wave(*week), unwarmed, 1.0);
        }
        let normal = |index: usize| {
            let values = weeks.iter().map(|it| (it.week, it.exposures[index]));
            Seasonal::mean(values, NORMAL_REACH_WEEKS)
        };
        let temperature = regression.solve()?.coefficients;
        Some(Self { thresholds, exposures: from_fn(normal), temperature })
    }

    pub fn exposures(&self, week: Week) -> [f64; EXPOSURES] {
        self.exposures.each_ref().map(|normal| normal.at(week))
    }

    pub fn temperature(&self, week: Week) -> f64 {
        dot(&self.temperature, &yearly_wave(week)) + warming(self.thresholds.on, week.sunday())
    }
}

fn yearly_wave(week: Week) -> Vec<f64> {
    harmonics(week, 2).chain([1.0]).collect()
}
