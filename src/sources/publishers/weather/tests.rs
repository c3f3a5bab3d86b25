use chrono::{DateTime, NaiveDate, TimeDelta};
use serde_json::json;

use super::*;
use crate::config::{Pipeline, Points};
use crate::sources::support::fixtures::{assert_refused, listing};
use crate::sources::{FilledSlot, PollContext, WeatherPlace, built_in_pipelines};

fn day(text: &str) -> NaiveDate {
    text.parse().unwrap()
}

/// From 1 June 2026.
fn answer(means: &[Option<f64>]) -> Value {
    let time: Vec<NaiveDate> = day("2026-06-01").iter_days().take(means.len()).collect();
    json!({ "daily_units": { VARIABLE: "°C" }, "daily": { "time": time, VARIABLE: means } })
}

fn belgium(era5: Vec<Value>, forecast: Vec<Value>) -> String {
    let place = WeatherPlace { area: "BE".parse().unwrap(), points: Points(vec![(50.0, 4.0); 2]) };
    json!(Bundle { places: vec![place], era5, forecast }).to_string()
}

/// Eight days at one temperature, and two more.
fn steady(mean: f64, then: [Option<f64>; 2]) -> Value {
    answer(&[&[Some(mean); 8][..], &then].concat())
}

#[test]
fn the_forecast_continues_era5_less_its_offset() {
    let era5 = vec![steady(10.0, [Some(0.0), None]), steady(14.0, [None, None])];
    let forecast = vec![steady(11.0, [Some(21.0), Some(9.0)]), steady(16.0, [Some(26.0), None])];
    let figures = listing(&Weather.read(belgium(era5, forecast).as_bytes()).unwrap());
    assert_eq!(figures[7..], ["BE 2026-06-08 12 temperature", "BE 2026-06-09 22 temperature p"]);
}

#[test]
fn a_forecast_whose_offset_is_unknown_is_not_used() {
    let (era5, forecast) = (answer(&[Some(10.0); 3]), steady(30.0, [None; 2]));
    let reading = Weather.read(belgium(vec![era5; 2], vec![forecast; 2]).as_bytes()).unwrap();
    assert_eq!(reading.observations.len(), 3);
    assert_eq!(reading.warnings, ["there is no forecast, and so no outlook, for BE"]);
}

#[test]
fn answers_that_cannot_be_trusted_are_refused() {
    let two = || vec![steady(10.5, [None; 2]); 2];
    let sound = belgium(two(), two());
    assert_refused(&Weather, sound.replace("°C", "°F"), "not °C");
    assert_refused(&Weather, sound.replace("10.5", "-999"), "not possible");
    assert_refused(&Weather, sound.replace(",null]", "]"), "10 days have 9 temperatures");
    assert_refused(&Weather, sound.replace("_mean", "_max"), "unknown layout");
    assert_refused(&Weather, belgium(two(), two().split_off(1)), "1 answers came for 2 points");
    assert_refused(&Weather, two()[0].to_string(), "a source of your own");
    let refusal = bundle::answers(br#"{"reason": "Minutely limit", "error": true}"#).unwrap_err();
    assert!(refusal.to_string().contains("Minutely limit"));
}

#[test]
fn a_real_answer_is_read() {
    let file = crate::testing::shared_file("data/weather/open-meteo_archive_era5_oslo.json");
    let Some(file) = file else { return };
    let two = vec![bundle::answers(&std::fs::read(file).unwrap()).unwrap().remove(0); 2];
    let reading = Weather.read(belgium(two.clone(), two).as_bytes()).unwrap();
    let means: Vec<_> = reading.observations.iter().filter_map(|it| it.value).collect();
    assert_eq!(means, [0.0, 2.3, 3.0]);
}

fn every_country() -> PollContext {
    let (_, text) = built_in_pipelines().find(|(name, _)| *name == "weather").unwrap();
    let defaults = crate::config::DEFAULT_PIPELINE.1;
    let mut keys: toml::Table = defaults.parse().unwrap();
    keys.extend(format!("name = 'weather'\n{text}").parse::<toml::Table>().unwrap());
    let Pipeline { coordinates, .. } = keys.try_into().unwrap();
    assert!(coordinates.keys().all(|area| area.is_known()));
    let places =
        coordinates.into_iter().map(|(area, points)| WeatherPlace { area, points }).collect();
    PollContext { now: "2026-06-01T00:00:00Z".parse().unwrap(), places, ..PollContext::default() }
}

/// Moves the clock on, and does a visit's jobs.
fn visit(situation: &mut PollContext, after: TimeDelta) -> Vec<WeatherOrder> {
    situation.now += after;
    let now = situation.now;
    let jobs = plan::jobs(situation, now, true);
    for job in &jobs {
        let (name, stamp) = (job.slot.clone(), Some(job.stamp(now)));
        situation.slots.retain(|slot| slot.name != name);
        situation.slots.push(FilledSlot { name, stamp, checked_at: now, is_stored: true });
    }
    jobs
}

#[test]
fn history_is_loaded_once_and_in_order_within_the_limits_however_often_it_is_visited() {
    for seconds in [20, 300, 3 * 3600, 24 * 3600] {
        let mut situation = every_country();
        let mut done: Vec<(DateTime<Utc>, WeatherOrder)> = Vec::new();
        for _ in 0..(4000 / seconds).max(20) {
            let jobs = visit(&mut situation, TimeDelta::seconds(seconds));
            done.extend(jobs.into_iter().map(|job| (situation.now, job)));
        }
        for (window, limit) in [(60, 600.0), (3600, 5_000.0), (86_400, 10_000.0)] {
            for (start, _) in &done {
                let within = done
                    .iter()
                    .filter(|(at, _)| (0..window).contains(&(*at - *start).num_seconds()));
                assert!(within.map(|(_, job)| job.calls()).sum::<f64>() <= limit, "{seconds}");
            }
        }
        let histories = done.iter().filter(|(_, job)| job.is_history);
        let loaded: Vec<WeatherPlace> = histories.flat_map(|(_, job)| job.places.clone()).collect();
        assert_eq!(loaded, situation.places, "{seconds}");
    }
}

#[test]
fn a_loaded_place_is_refreshed_daily_and_no_downtime_leaves_a_hole() {
    let mut situation = every_country();
    situation.places.truncate(1);
    let mut first_days = |hours| -> Vec<String> {
        let jobs = visit(&mut situation, TimeDelta::hours(hours));
        jobs.iter().map(|job| job.first_day.to_string()).collect()
    };
    assert_eq!(first_days(0), ["2012-06-04"]);
    assert!(first_days(3).is_empty());
    assert_eq!(first_days(24), ["2026-04-28"]);
    assert!(first_days(3).is_empty());
    assert_eq!(first_days(24 * 365), ["2027-04-28", "2026-02-21"]);

    situation.places[0].points = Points(vec![(1.0, 2.0)]);
    let moved = visit(&mut situation, TimeDelta::hours(3));
    assert_eq!(moved.iter().map(|job| job.first_day).collect::<Vec<_>>(), [day("2013-06-05")]);
}

#[test]
fn a_key_lifts_the_limits() {
    let situation = every_country();
    assert_eq!(plan::jobs(&situation, situation.now, false).len(), situation.places.len());
}
