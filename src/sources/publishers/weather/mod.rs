//! Daily mean temperatures from Open-Meteo: ERA5, and the forecast for the days that it lacks.

mod bundle;
mod plan;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use chrono::Utc;
use serde_json::Value;
use url::Url;

use crate::config::secret;
use crate::fetch::printable;
use crate::sources::poll::ask_address;
use crate::sources::{Dependency, Download, Location, Poll, Publisher, Reading, Skipped};
use bundle::Bundle;
use plan::WeatherOrder;

const KEY: &str = "OPEN_METEO_KEY";
const VARIABLE: &str = "temperature_2m_mean";
/// A month beside ERA5 shows the forecast's offset, and a fortnight ahead holds all of next week.
const FORECAST: [(&str, &str); 2] = [("past_days", "31"), ("forecast_days", "14")];
/// After this long a visit starts no more history, since the rest of the cycle is waiting.
const PATIENCE: Duration = Duration::from_secs(20);
const FIRST_PATIENCE: Duration = Duration::from_secs(3);

/// The publisher of the source `weather`.
pub struct Weather;

impl Publisher for Weather {
    fn collect(&self, poll: &mut dyn Poll) -> Result<()> {
        let (situation, key) = (poll.situation(), poll.secret(KEY)?);
        let is_first = situation.slots.is_empty();
        if let Some(notice) = self.notice().filter(|_| is_first) {
            tracing::warn!("{notice}");
        }
        if situation.places.is_empty() {
            bail!(Skipped("it waits for the deaths of an area that has coordinates".to_owned()));
        }
        let deadline = Instant::now() + if is_first { FIRST_PATIENCE } else { PATIENCE };
        for job in plan::jobs(&situation, Utc::now(), key.is_none()) {
            let (origin, bytes) = fetch(poll, &job, key.as_deref())?;
            poll.download(Download {
                stamp: Some(job.stamp(Utc::now())),
                slot: job.slot,
                location: Location::Assembled { origin, bytes },
            })?;
            if job.is_history && Instant::now() > deadline {
                break;
            }
        }
        Ok(())
    }

    fn read(&self, bytes: &[u8]) -> Result<Reading> {
        Bundle::parse(bytes)?.reading()
    }

    fn depends_on(&self) -> Option<Dependency> {
        Some(Dependency::WatchedPlaces)
    }

    fn notice(&self) -> Option<String> {
        secret(KEY).ok()?.is_none().then(|| {
            format!(
                "weather uses Open-Meteo's free service, which is for non-commercial use only. For \
                 other use, set GRAUNT_{KEY}, or put `enabled = false` in pipelines/weather.toml"
            )
        })
    }
}

/// Both of a job's answers as one file, and the address to credit it to.
fn fetch(poll: &mut dyn Poll, job: &WeatherOrder, key: Option<&str>) -> Result<(Url, Vec<u8>)> {
    let (first, last) = (job.first_day.to_string(), job.last_day.to_string());
    // Without `models`, the history changes from one model to another in 2017.
    let days = [("start_date", &first[..]), ("end_date", &last), ("models", "era5")];
    let mut ask_for = |name, days: &[(&str, &str)]| {
        ask_address(poll, name, |poll, url| {
            let url = address(url, key)?;
            ask(poll, &url, job, days, key).map(|answers| (url, answers))
        })
    };
    let (history, era5) = ask_for("history", &days)?;
    let (_, forecast) = ask_for("forecast", &FORECAST)?;
    let bundle = Bundle { era5, forecast, places: job.places.clone() };
    Ok((history, serde_json::to_vec(&bundle)?))
}

/// Paying users have hosts of their own.
fn address(url: &Url, key: Option<&str>) -> Result<Url> {
    let mut url = url.clone();
    let is_free = |host: &&str| ["api.open-meteo.com", "archive-api.open-meteo.com"].contains(host);
    if let Some(host) = url.host_str().filter(is_free).filter(|_| key.is_some()) {
        url.set_host(Some(&format!("customer-{host}")))?;
    }
    Ok(url)
}

/// An answer for each point. Errors leave out the query, which is long and holds the key.
fn ask(
    poll: &mut dyn Poll,
    address: &Url,
    job: &WeatherOrder,
    days: &[(&str, &str)],
    key: Option<&str>,
) -> Result<Vec<Value>> {
    let points = job.places.iter().flat_map(|place| &place.points.0);
    let (north, east): (Vec<String>, Vec<String>) =
        points.map(|(north, east)| (north.to_string(), east.to_string())).unzip();
    let mut url = address.clone();
    url.query_pairs_mut()
        .extend_pairs([("latitude", north.join(",")), ("longitude", east.join(","))])
        .extend_pairs([("daily", VARIABLE), ("timezone", "GMT")])
        .extend_pairs(days)
        .extend_pairs(key.map(|key| ("apikey", key)));
    let cause = match poll.get(&url).map(|page| bundle::answers(&page.body)) {
        Ok(Ok(answers)) => return Ok(answers),
        Ok(Err(unreadable)) => format!("{unreadable:#}"),
        Err(error) => error.root_cause().to_string(),
    };
    let cause = key.map_or_else(|| cause.clone(), |key| cause.replace(key, "***"));
    bail!("cannot fetch {} from {}: {cause}", job.slot, printable(address))
}
