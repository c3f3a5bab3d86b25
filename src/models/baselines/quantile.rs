//! The deaths of a week with no influenza and no heat: a low quantile of earlier years
//! (Davies 2020). It is a floor and not a forecast, so it has no interval.

use std::collections::BTreeMap;

use crate::models::{
    Figure, Fit, Forecast, Model, Profile, Refusal, Role, Series, Settings, SettingsError, Task,
    Total, WeekForecast, fit_each,
};
use crate::stats::probability::order::{low_quantile, median};

/// A year with fewer weeks may lack the quiet season, in which the quantile lies.
const LEAST_WEEKS: usize = 50;

#[derive(Debug)]
struct Quantile {
    years: usize,
    percent: usize,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(Quantile {
        years: settings.within("years", 1..=50)?.unwrap_or(5),
        percent: settings.within("percent", 2..=50)?.unwrap_or(10),
    }))
}

impl Model for Quantile {
    fn profile(&self) -> Profile {
        Profile { role: Role::Floor, ..Profile::baseline(1) }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl Quantile {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let mut years = BTreeMap::<i32, Vec<f64>>::new();
        for (week, count) in series.training(task).iter() {
            years.entry(week.year()).or_default().push(count);
        }
        let found = years.values().map(Vec::len).max().unwrap_or(0);
        let of_year = |(year, mut counts): (i32, Vec<f64>)| {
            let quantile = low_quantile(&mut counts, self.percent)?;
            Some(Figure::new(format!("quantile_{year}"), quantile))
        };
        let whole_years = years.into_iter().rev().filter(|(_, counts)| counts.len() >= LEAST_WEEKS);
        let diagnostics: Vec<Figure> = whole_years.filter_map(of_year).take(self.years).collect();
        if diagnostics.is_empty() {
            let unit = "weeks of one year".into();
            return Err(Refusal::TooShort { needed: LEAST_WEEKS, found, unit });
        }
        let expected = median(&mut diagnostics.iter().map(|it| it.value).collect::<Vec<_>>());
        let floor = |(week, weeks_so_far): (_, u32)| WeekForecast {
            period: week,
            expected,
            interval: None,
            predictive: None,
            running_total: Some(Total {
                expected: expected * f64::from(weeks_so_far),
                interval: None,
            }),
            columns: vec![Figure::new("years", diagnostics.len() as f64)],
        };
        let weeks = task.span.weeks().zip(1..).map(floor).collect();
        Ok(Forecast { periods: weeks, diagnostics, ..Forecast::default() })
    }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{forecast, forecast_with, series};

    #[test]
    fn takes_the_median_of_the_fifth_smallest_week_of_whole_years() {
        let count = |week: crate::domain::Week| 100 * (week.year() - 2010) + week.number() as i32;
        let deaths = series("2014-W30..2026-W20", |week| f64::from(count(week)));
        // The excluded years and the unfinished one are passed over: 2025 to 2023, 2019, 2018.
        let found = forecast("quantile", &deaths, "2026-W21..2026-W53").unwrap();
        let last = found.periods.last().unwrap();
        assert_eq!((last.expected, last.interval, &last.predictive), (1305.0, None, &None));
        assert_eq!(last.running_total.unwrap().expected, 33.0 * 1305.0);
        let settings = [("years", "2"), ("percent", "50")];
        let found = forecast_with("quantile", &settings, &deaths, "2019-W01").unwrap();
        assert_eq!(found.periods[0].expected, 776.0);
    }

    #[test]
    fn less_than_a_year_is_refused() {
        let refusal = forecast("quantile", &series("2018-W20..2019-W30", |_| 9.0), "2019-W31");
        assert_eq!(refusal.unwrap_err().code(), "too-short");
    }
}
