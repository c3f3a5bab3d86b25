//! What is archived of a request: Open-Meteo's answers, with the areas that they were asked for.
//! The answers alone give only the grid cells' coordinates.

use anyhow::{Context, Result, bail, ensure};
use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::domain::{Measure, Observation, Period, Stratum, Timeline, Week};
use crate::formats;
use crate::sources::table::some_of;
use crate::sources::{Conventions, Reading, WeatherPlace};

/// The fewest days, known to both, from which the forecast's offset is taken.
const LEAST_OVERLAP: usize = 7;

/// The file that is archived for one order.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub places: Vec<WeatherPlace>,
    /// One answer for each point of each place, in order.
    pub era5: Vec<Value>,
    pub forecast: Vec<Value>,
}

#[derive(Deserialize)]
struct PointAnswer {
    daily_units: Units,
    daily: Days,
}

#[derive(Deserialize)]
struct Units {
    temperature_2m_mean: String,
}

#[derive(Deserialize)]
struct Days {
    time: Vec<NaiveDate>,
    temperature_2m_mean: Vec<Option<f64>>,
}

/// The service gives a list for several points, and a bare object for one.
pub fn answers(body: &[u8]) -> Result<Vec<Value>> {
    if let Some(what) = formats::not_a_data_file(body) {
        bail!("the answer is {what}");
    }
    let mut answers = match serde_json::from_slice(body).context("the answer is not JSON")? {
        Value::Array(several) => several,
        refusal if refusal["error"] == true => bail!("the service says {}", refusal["reason"]),
        one => vec![one],
    };
    // The time that the service took would make every answer look like a new release.
    answers.iter_mut().filter_map(Value::as_object_mut).for_each(|fields| {
        fields.remove("generationtime_ms");
    });
    Ok(answers)
}

impl Bundle {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(&formats::unpack(bytes)?).context(
            "this is not a file that Graunt made of Open-Meteo's answers. Other temperatures belong \
             in the table of a source of your own",
        )
    }

    pub fn reading(self) -> Result<Reading> {
        let (era5, forecast) = (self.means(&self.era5)?, self.means(&self.forecast)?);
        let (mut observations, mut lacking) = (Vec::new(), Vec::new());
        for ((WeatherPlace { area, .. }, era5), forecast) in
            self.places.iter().zip(era5).zip(forecast)
        {
            let ahead = bridge(&era5, &forecast);
            if ahead.is_empty() {
                lacking.push(area);
            }
            for (days, provisional) in [(era5, false), (ahead, true)] {
                observations.extend(days.iter().map(|(day, mean)| {
                    let (stratum, mean) =
                        (Stratum::total(area.clone()), (mean * 100.0).round() / 100.0);
                    let figure =
                        Observation::new(Measure::Temperature, stratum, Period::Day(day), mean);
                    Observation { provisional, ..figure }
                }));
            }
        }
        let warning = (!lacking.is_empty()).then(|| {
            format!("there is no forecast, and so no outlook, for {}", some_of(lacking, 8))
        });
        Ok(Reading {
            conventions: Conventions { may_be_empty: true, ..Conventions::default() },
            warnings: Vec::from_iter(warning),
            ..Reading::new("temperatures", observations)
        })
    }

    /// For each place, the mean over its points, on the days that all of them have.
    fn means(&self, answers: &[Value]) -> Result<Vec<Timeline<NaiveDate>>> {
        let asked: usize = self.places.iter().map(|place| place.points.0.len()).sum();
        ensure!(answers.len() == asked, "{} answers came for {asked} points", answers.len());
        let mut answers = answers.iter();
        let mean = |place: &WeatherPlace| {
            let points = answers.by_ref().take(place.points.0.len()).map(days);
            let points: Vec<_> =
                points.collect::<Result<_>>().with_context(|| place.area.clone())?;
            let sums = Timeline::sum(&Vec::from_iter(&points));
            Ok(sums.iter().map(|(day, sum)| (day, sum / points.len() as f64)).collect())
        };
        self.places.iter().map(mean).collect()
    }
}

fn days(answer: &Value) -> Result<Timeline<NaiveDate>> {
    let PointAnswer { daily_units: Units { temperature_2m_mean: unit }, daily } =
        PointAnswer::deserialize(answer).context("an answer has an unknown layout")?;
    let Days { time, temperature_2m_mean: means } = daily;
    ensure!(unit == "°C", "the temperatures are in {unit:?}, not °C");
    ensure!(time.len() == means.len(), "{} days have {} temperatures", time.len(), means.len());
    let checked = |(day, mean): (NaiveDate, f64)| {
        let is_possible =
            Week::YEARS.contains(&day.year()) && Measure::Temperature.is_possible(mean);
        ensure!(is_possible, "{mean} °C on {day} is not possible");
        Ok((day, mean))
    };
    time.into_iter().zip(means).filter_map(|(day, mean)| Some((day, mean?))).map(checked).collect()
}

/// The forecast for the days after ERA5's last, less their mean difference where both have figures.
/// The models learn from ERA5, and a forecast one degree warmer would double the false outlooks.
fn bridge(era5: &Timeline<NaiveDate>, forecast: &Timeline<NaiveDate>) -> Timeline<NaiveDate> {
    let differences: Vec<f64> =
        forecast.iter().filter_map(|(day, mean)| Some(mean - era5.get(day)?)).collect();
    if differences.len() < LEAST_OVERLAP {
        return Timeline::default();
    }
    let offset = differences.iter().sum::<f64>() / differences.len() as f64;
    let ahead = forecast.iter().filter(|(day, _)| Some(*day) > era5.last());
    ahead.map(|(day, mean)| (day, mean - offset)).collect()
}
