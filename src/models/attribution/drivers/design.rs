//! The columns of the regression of log deaths, and their priors.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::influenza::{self, UsualInfluenza};
use super::records::HeatRecords;
use super::weather::{self, Climate, Percentiles, WeekWeather};
use crate::domain::{Counting, Exclusions, Week, WeekSpan};
use crate::models::attribution::Place;
use crate::models::baselines::holidays::{Calendar, Closures};
use crate::models::baselines::training::{
    require_all_seasons, require_deaths, require_history, trend_and_season, window,
};
use crate::models::{Refusal, Task};

/// A row starts with the drivers, whose effects places learn from one another.
pub const HEAT: Range<usize> = 0..weather::HEAT_EXPOSURES;
pub const COLD: Range<usize> = HEAT.end..weather::EXPOSURES;
pub const INFLUENZA: Range<usize> = COLD.end..COLD.end + influenza::LAGS;
pub const DRIVERS: usize = INFLUENZA.end;

/// What is known of a driver's effect on log deaths before any place is seen.
pub struct Prior {
    pub name: &'static str,
    /// The mean over places, and its standard error.
    pub mean: f64,
    pub error: f64,
    /// The standard deviation between places.
    pub spread: f64,
}

const fn per_mille(name: &'static str, mean: f64, error: f64, spread: f64) -> Prior {
    Prior { name, mean: mean / 1e3, error: error / 1e3, spread: spread / 1e3 }
}

/// The means are rounded from the European countries that docs/methods/attribution.md lists.
pub const PRIORS: [Prior; DRIVERS] = [
    per_mille("warmth", 10.0, 3.0, 3.0),
    per_mille("warmth_lately", -10.0, 3.0, 3.0),
    per_mille("sudden_warmth", 7.0, 3.0, 3.0),
    per_mille("severe_heat", 35.0, 20.0, 20.0),
    per_mille("severe_heat_lately", 55.0, 20.0, 20.0),
    per_mille("cold_days_2_6", 4.5, 1.0, 1.5),
    per_mille("cold_days_7_13", 3.0, 1.0, 1.5),
    per_mille("cold_days_14_27", 1.2, 1.0, 1.5),
    per_mille("influenza_lag_0", 9.0, 4.0, 4.0),
    per_mille("influenza_lag_1", 10.0, 4.0, 4.0),
    per_mille("influenza_lag_2", 6.0, 4.0, 4.0),
];

/// The standard deviation of the level's random walk over a year.
pub const DRIFT: f64 = 0.02;
const DRIFT_STEP_WEEKS: i32 = 26;
/// Prior standard deviations of the level, the yearly trend, each harmonic and a holiday's effect.
const LEVEL: f64 = 100.0;
const TREND: f64 = 0.015;
const SEASON: [f64; 4] = [0.2, 0.025, 0.012, 0.008];
const HOLIDAY: f64 = 0.1;

const TRAINING_WEEKS: i32 = 522;
const LEAST_WEEKS: usize = 48;

/// Makes the rows of one place's regression.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DriversDesign {
    pub trained: WeekSpan,
    pub climate: Climate,
    influenza: Option<UsualInfluenza>,
    /// Deaths are counted as they are registered, so holidays move them.
    has_holidays: bool,
    /// Fits of older versions have none.
    #[serde(default)]
    records: HeatRecords,
}

/// One week's covariates.
pub struct WeekCovariates {
    pub week: Week,
    pub temperature: f64,
    pub columns: Vec<f64>,
    /// The drivers as they normally are. Unknown influenza is the same in `columns`.
    pub normal: [f64; DRIVERS],
    pub knows_influenza: bool,
    pub is_record_heat: bool,
}

impl WeekCovariates {
    /// What some drivers add to log deaths, beyond what they normally do.
    pub fn effect(&self, drivers: Range<usize>, coefficients: &[f64]) -> f64 {
        drivers.map(|at| coefficients[at] * (self.columns[at] - self.normal[at])).sum()
    }
}

impl DriversDesign {
    /// With the rows and counts to learn from.
    pub fn new(
        past: &Place,
        exclusions: &Exclusions,
    ) -> Result<(Self, Vec<(WeekCovariates, f64)>), Refusal> {
        let next = past.series.deaths.last().map_or(Week::from_index(0), |last| last + 1);
        let task =
            Task { span: WeekSpan { first: next, last: next }, exclusions: exclusions.clone() };
        let mut counts = window(&past.series, &task, TRAINING_WEEKS as usize);
        require_history(counts.len(), LEAST_WEEKS, "weeks")?;
        let first = counts[counts.len() - 1].0.min(counts[0].0 - TRAINING_WEEKS);
        let recent = past.temperatures.only(|day| day >= first.monday());
        let no_temperatures =
            || Refusal::MissingInput("temperatures for the training weeks".into());
        let thresholds = Percentiles::new(&recent).ok_or_else(no_temperatures)?;
        let mut weather = thresholds.weeks(past);
        weather.retain(|it| it.week >= first);

        counts.retain(|(week, _)| weather.binary_search_by_key(week, |it| it.week).is_ok());
        require_history(counts.len(), LEAST_WEEKS, "weeks with both deaths and temperatures")?;
        require_all_seasons(&counts)?;
        require_deaths(&counts)?;
        let reports = past.influenza.only(|week| week >= first && !exclusions.contains(week));
        let climate = Climate::new(thresholds, &weather).ok_or_else(no_temperatures)?;
        weather.retain(|it| counts.binary_search_by(|(week, _)| it.week.cmp(week)).is_ok());
        let design = Self {
            trained: WeekSpan { first: counts[counts.len() - 1].0, last: counts[0].0 },
            climate,
            influenza: UsualInfluenza::new(&reports),
            has_holidays: past.series.counting == Counting::Registration,
            records: HeatRecords::new(&weather),
        };
        let rows = design.rows(past, &weather).into_iter();
        Ok((design, rows.zip(counts.into_iter().rev().map(|(_, count)| count)).collect()))
    }

    pub fn rows(&self, place: &Place, weather: &[WeekWeather]) -> Vec<WeekCovariates> {
        let closures = weather.last().filter(|_| self.has_holidays).map(|last| {
            let span = WeekSpan { first: weather[0].week, last: last.week };
            Closures::new(Calendar::of(&place.series.stratum.area), place.series.week_end, span)
        });
        let row = |weather: &WeekWeather| {
            let WeekWeather { week, temperature, exposures, .. } = *weather;
            let influenza = self.influenza.as_ref();
            let usual = influenza.map(|it| it.normal_exposures(week)).unwrap_or_default();
            let reported = influenza.and_then(|it| it.exposures(&place.influenza, week));
            let mut normal = [0.0; DRIVERS];
            normal[..COLD.end].copy_from_slice(&self.climate.exposures(week));
            normal[INFLUENZA].copy_from_slice(&usual);

            let mut columns = [&exposures[..], &reported.unwrap_or(usual)].concat();
            columns.extend(trend_and_season(week, self.trained.last, SEASON.len()));
            columns.extend(closures.iter().flat_map(|it| it.covariates(week)));
            let share = |end: Week| f64::from(end - week) / f64::from(DRIFT_STEP_WEEKS);
            columns.extend(self.drift_steps().map(|end| share(end).clamp(0.0, 1.0)));
            WeekCovariates {
                week,
                temperature,
                columns,
                normal,
                knows_influenza: reported.is_some(),
                is_record_heat: self.records.are_broken_by(weather),
            }
        };
        weather.iter().map(row).collect()
    }

    /// The prior standard deviation of each column.
    pub fn spreads(&self) -> Vec<f64> {
        let step = DRIFT * (f64::from(DRIFT_STEP_WEEKS) / Week::PER_YEAR).sqrt();
        let mut spreads: Vec<f64> = PRIORS.iter().map(|it| it.spread).collect();
        spreads.extend([LEVEL, TREND]);
        spreads.extend(SEASON.iter().flat_map(|spread| [spread; 2]));
        spreads
            .extend(self.has_holidays.then_some([HOLIDAY; Closures::COVARIATES]).iter().flatten());
        spreads.extend(self.drift_steps().map(|_| step));
        spreads
    }

    /// The week in which each step of the level ends, from the newest back.
    fn drift_steps(&self) -> impl Iterator<Item = Week> {
        self.trained.weeks().skip(1).rev().step_by(DRIFT_STEP_WEEKS as usize)
    }
}
