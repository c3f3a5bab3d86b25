//! What the models of this folder are given.

use std::collections::HashSet;

use chrono::{Datelike, NaiveDate};

use crate::domain::{Fingerprint, Timeline, Week};
use crate::models::Series;

/// Weekly deaths, and the conditions under which they happened.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Place {
    pub series: Series,
    /// Daily means, in °C.
    pub temperatures: Timeline<NaiveDate>,
    /// The first day whose temperature is a forecast.
    pub forecast_from: Option<NaiveDate>,
    /// On any scale. A week without a value is unknown, not zero.
    pub influenza: Timeline<Week>,
}

impl Place {
    pub fn new(series: Series, temperatures: Timeline<NaiveDate>) -> Self {
        Self { series, temperatures, forecast_from: None, influenza: Timeline::default() }
    }

    /// Only what a model may learn from, to estimate the weeks from `first` on.
    pub fn before(&self, first: Week) -> Self {
        let last_day = self.series.week_end.last_day(first - 1);
        let is_measured = |day| self.forecast_from.is_none_or(|forecast| day < forecast);
        Self {
            series: Series {
                counting: self.series.counting,
                week_end: self.series.week_end,
                ..Series::new(self.series.stratum.clone(), self.settled().only(|week| week < first))
            },
            temperatures: self.temperatures.only(|day| day <= last_day && is_measured(day)),
            forecast_from: None,
            influenza: self.influenza.only(|week| week < first),
        }
    }

    /// The deaths of the weeks that are no longer short of reports.
    pub fn settled(&self) -> Timeline<Week> {
        let Series { deaths, incomplete_from, .. } = &self.series;
        let is_complete = |week| incomplete_from.is_none_or(|first| week < first);
        deaths.iter().filter(|(week, count)| is_complete(*week) && *count >= 0.0).collect()
    }

    /// False if each day only repeats the mean of its week.
    pub fn has_daily_temperatures(&self) -> bool {
        let differs_from_eve = |(day, mean): &(NaiveDate, f64)| {
            day.pred_opt().and_then(|eve| self.temperatures.get(eve)).is_some_and(|it| it != *mean)
        };
        let changes = self.temperatures.iter().filter(differs_from_eve);
        changes.map(|(day, _)| day.weekday()).collect::<HashSet<_>>().len() > 1
    }

    /// The means of the publisher's weeks that have all seven days.
    pub fn weekly_temperatures(&self) -> Timeline<Week> {
        let week_end = self.series.week_end;
        let days: Vec<_> =
            self.temperatures.iter().map(|(day, mean)| (week_end.week_of(day), mean)).collect();
        let whole = days.chunk_by(|a, b| a.0 == b.0).filter(|week| week.len() == 7);
        whole.map(|week| (week[0].0, week.iter().map(|day| day.1).sum::<f64>() / 7.0)).collect()
    }

    /// Adds all that `dlnm` reads of it. `drivers` reads its influenza too.
    pub fn add_to(&self, fingerprint: Fingerprint) -> Fingerprint {
        let Series { stratum, counting, week_end, deaths, .. } = &self.series;
        fingerprint
            .with(&(stratum, counting, week_end))
            .with_timeline(deaths)
            .with_timeline(&self.temperatures)
    }
}
