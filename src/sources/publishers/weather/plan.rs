//! What one visit asks for, within Open-Meteo's free limits. Pure.

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

use crate::config::Points;
use crate::sources::{FilledSlot, PollContext, WeatherPlace};

/// The models learn from 13 years before the one that they explain.
const HISTORY: TimeDelta = TimeDelta::days(14 * 365);
/// A day's refresh reaches back as far as the forecast does, and past the last renewal.
const RECENT: TimeDelta = TimeDelta::days(35);
/// A place's history is continued at this interval. That also fills the days of any downtime.
const RENEWAL: TimeDelta = TimeDelta::days(30);
/// ERA5's first figures are replaced by final ones within this time.
const REVISED_WITHIN: TimeDelta = TimeDelta::days(100);
const PLACES_PER_REFRESH: usize = 25;

/// Nine tenths of the calls that are free in a minute, an hour and a day.
const FREE: [(TimeDelta, f64); 3] =
    [(TimeDelta::minutes(1), 540.0), (TimeDelta::hours(1), 4_500.0), (TimeDelta::days(1), 9_000.0)];
/// Each point counts as a call for every so many days of one variable, and as one at least.
const DAYS_PER_CALL: f64 = 140.0;

/// A request for ERA5 and one for the forecast, which together make a release.
#[derive(Debug, Clone)]
pub struct WeatherOrder {
    pub slot: String,
    pub places: Vec<WeatherPlace>,
    pub first_day: NaiveDate,
    pub last_day: NaiveDate,
    pub is_history: bool,
}

/// What a slot remembers of its last job.
#[derive(Serialize, Deserialize)]
struct Stamp {
    calls: f64,
    /// By the real clock, because the service's limits take no notice of `--now`.
    at: DateTime<Utc>,
    /// Where a place's history was taken. If its coordinates change, it is fetched afresh.
    points: Option<Points>,
}

impl Stamp {
    fn of(slot: &FilledSlot) -> Option<Self> {
        serde_json::from_str(slot.stamp.as_ref()?).ok()
    }
}

impl WeatherOrder {
    pub fn calls(&self) -> f64 {
        let points: usize = self.places.iter().map(|place| place.points.0.len()).sum();
        let days = (self.last_day - self.first_day).num_days() + 1;
        points as f64 * ((days as f64 / DAYS_PER_CALL).max(1.0) + 1.0)
    }

    pub fn stamp(&self, at: DateTime<Utc>) -> String {
        let points = self.places.first().filter(|_| self.is_history).map(|it| it.points.clone());
        serde_json::json!(Stamp { calls: self.calls(), at, points }).to_string()
    }
}

/// Today's forecasts, and then history for the places in their order.
pub fn jobs(situation: &PollContext, real_time: DateTime<Utc>, is_free: bool) -> Vec<WeatherOrder> {
    let mut calls_left = if is_free { allowance(situation, real_time) } else { f64::INFINITY };
    let is_affordable = |job: &WeatherOrder| {
        calls_left -= job.calls();
        calls_left >= 0.0
    };
    let histories = situation.places.iter().filter_map(|place| history(situation, place));
    refreshes(situation).into_iter().chain(histories).take_while(is_affordable).collect()
}

fn allowance(situation: &PollContext, real_time: DateTime<Utc>) -> f64 {
    let spent = |slot: &FilledSlot, within: TimeDelta| {
        let stamp = Stamp::of(slot)?;
        let age = (situation.now - slot.checked_at).abs().max((real_time - stamp.at).abs());
        (age <= within).then_some(stamp.calls)
    };
    let left = |(within, calls): (TimeDelta, f64)| {
        calls - situation.slots.iter().filter_map(|slot| spent(slot, within)).sum::<f64>()
    };
    FREE.into_iter().map(left).fold(f64::INFINITY, f64::min)
}

fn history_slot(place: &WeatherPlace) -> String {
    format!("the history of {}", place.area)
}

/// The day on which the history of these very points was last fetched.
fn loaded_on(situation: &PollContext, place: &WeatherPlace) -> Option<NaiveDate> {
    let slot = situation.slot(&history_slot(place)).filter(|slot| slot.is_stored)?;
    (Stamp::of(slot)?.points? == place.points).then(|| slot.checked_at.date_naive())
}

fn history(situation: &PollContext, place: &WeatherPlace) -> Option<WeatherOrder> {
    let today = situation.now.date_naive();
    let first_day = match loaded_on(situation, place) {
        Some(day) if today - day < RENEWAL => return None,
        Some(day) => (day - REVISED_WITHIN).max(today - HISTORY),
        None => today - HISTORY,
    };
    let (slot, places) = (history_slot(place), vec![place.clone()]);
    Some(WeatherOrder {
        slot,
        places,
        first_day,
        last_day: today - TimeDelta::days(1),
        is_history: true,
    })
}

/// Refreshes, once a day, the places whose history came on an earlier day. Those that have waited
/// longest come first.
fn refreshes(situation: &PollContext) -> Vec<WeatherOrder> {
    let today = situation.now.date_naive();
    let mut places = situation.places.clone();
    places.retain(|place| loaded_on(situation, place).is_some_and(|day| day != today));
    places.sort_by(|a, b| a.area.cmp(&b.area));
    let job = |(number, places): (usize, &[WeatherPlace])| WeatherOrder {
        slot: format!("recent days {number}"),
        places: places.to_vec(),
        first_day: today - RECENT,
        last_day: today - TimeDelta::days(1),
        is_history: false,
    };
    let seen_on = |job: &WeatherOrder| {
        let slot = situation.slot(&job.slot).filter(|slot| slot.is_stored)?;
        Some(slot.checked_at.date_naive())
    };
    let mut jobs: Vec<WeatherOrder> =
        (1..).zip(places.chunks(PLACES_PER_REFRESH)).map(job).collect();
    jobs.retain(|job| seen_on(job) != Some(today));
    jobs.sort_by_key(seen_on);
    jobs
}
