//! The mean of the same week in earlier years (Davies 2020).

use crate::domain::{Timeline, Week};
use crate::models::{
    Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings, SettingsError,
    Task, fit_each,
};

/// With fewer years than were asked for, a week still gets an estimate from this many.
const LEAST_YEARS: usize = 3;

#[derive(Debug)]
struct Mean {
    years: usize,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(Mean { years: settings.within("years", 2..=50)?.unwrap_or(5) }))
}

impl Model for Mean {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl Mean {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let training = series.training(task);
        let needed = self.years.min(LEAST_YEARS);
        let mut most_found = 0;
        let mut sum = Some(Sample::default());
        let mut weeks = Vec::new();
        for week in task.span.weeks() {
            let counts: Vec<f64> = same_week(&training, week).take(self.years).collect();
            most_found = most_found.max(counts.len());
            if counts.len() < needed {
                sum = None;
                continue;
            }
            let sample = Sample::of(&counts);
            sum = sum.map(|sum| sum.plus(&sample));
            let total = sum.as_ref().map(|sum| sum.next_year().for_sum(sum.mean));
            let mut estimate = sample.next_year().for_week(week, sample.mean, total);
            estimate.columns.push(Figure::new("years", counts.len() as f64));
            weeks.push(estimate);
        }
        if weeks.is_empty() {
            return Err(Refusal::TooShort { needed, found: most_found, unit: "years".into() });
        }
        Ok(Forecast { weeks, ..Forecast::default() })
    }
}

/// The counts of this week's number, newest first. Week 52 stands in for an absent week 53.
pub fn same_week(training: &Timeline<Week>, week: Week) -> impl Iterator<Item = f64> {
    let number = week.number();
    let years = training.first().zip(training.last()).map(|(a, b)| a.year()..=b.year());
    years.into_iter().flatten().rev().filter_map(move |year| {
        let count = |number| training.get(Week::new(year, number)?);
        count(number).or_else(|| count(number.min(52)))
    })
}

/// The count of a week, or of a sum of weeks, in each of the earlier years.
#[derive(Debug, Default)]
struct Sample {
    mean: f64,
    /// From the mean, newest first. Adding them up by year keeps the weeks' correlation.
    deviations: Vec<f64>,
    /// The fewest years behind any week of the sum.
    years: Option<usize>,
}

impl Sample {
    fn of(counts: &[f64]) -> Self {
        let mean = counts.iter().sum::<f64>() / counts.len() as f64;
        let deviations = counts.iter().map(|count| count - mean).collect();
        Self { mean, deviations, years: Some(counts.len()) }
    }

    fn plus(mut self, other: &Self) -> Self {
        self.deviations.resize(self.deviations.len().max(other.deviations.len()), 0.0);
        for (sum, deviation) in self.deviations.iter_mut().zip(&other.deviations) {
            *sum += deviation;
        }
        let years = self.years.into_iter().chain(other.years).min();
        Self { mean: self.mean + other.mean, deviations: self.deviations, years }
    }

    fn next_year(&self) -> Predictive {
        let years = self.years.unwrap_or_default() as f64;
        let spread = self.deviations.iter().map(|it| it * it).sum::<f64>() / (years - 1.0);
        // A few years can agree by chance, but deaths vary at least as Poisson counts do; and
        // years without any may have missed one.
        let variance = spread.max(self.mean).max(1.0 / years);
        let scale = (variance * (1.0 + 1.0 / years)).sqrt();
        Predictive::StudentT { mean: self.mean, scale, freedom: years - 1.0 }
    }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{forecast, real_series, series};

    #[test]
    fn england_and_wales_match_the_published_averages() {
        let Some(areas) = real_series("reference/state_space_input.csv") else { return };
        let weeks = forecast("mean", &areas["total"], "2020-W11..2020-W23").unwrap().weeks;
        assert_eq!(weeks[5].expected.round(), 10_491.0);
        assert_eq!(weeks[12].running_total.unwrap().expected.round(), 131_459.0);
    }

    #[test]
    fn reaches_back_past_excluded_years_and_borrows_week_52() {
        let count = |week: crate::domain::Week| (week.year() - 2000) * 100 + week.number() as i32;
        let deaths = series("2010-W01..2025-W52", |week| count(week).into());
        let weeks = forecast("mean", &deaths, "2026-W01..2027-W01").unwrap().weeks;
        // Week 1 of 2020 is not excluded: 2025, 2024, 2023, 2020 and 2019 against 2019 and 2018.
        assert_eq!([0, 51, 52, 53].map(|it| weeks[it].expected), [2221.0, 2232.0, 2232.0, 2221.0]);
    }

    #[test]
    fn the_interval_of_a_sum_is_that_of_the_yearly_sums() {
        let deaths = series("2015-W01..2019-W52", |week| f64::from(week.year() - 2007) * 100.0);
        let weeks = forecast("mean", &deaths, "2020-W01..2020-W10").unwrap().weeks;
        let upper = weeks[9].running_total.unwrap().interval.unwrap().upper;
        assert!((upper - (10_000.0 + 2.776_445 * (2.5e6_f64 * 1.2).sqrt())).abs() < 0.01);
    }
}
