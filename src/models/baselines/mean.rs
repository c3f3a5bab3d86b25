//! The mean of the same period in earlier years (Davies 2020).

use crate::domain::{CalendarPeriod, Timeline};
use crate::models::{
    Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings, SettingsError,
    Task, fit_each,
};

/// With fewer years than were asked for, a period still gets an estimate from this many.
const LEAST_YEARS: usize = 3;

#[derive(Debug)]
struct Mean {
    years: usize,
}

pub fn build<P: CalendarPeriod>(
    settings: &mut Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    Ok(Box::new(Mean { years: settings.within("years", 2..=50)?.unwrap_or(5) }))
}

impl<P: CalendarPeriod> Model<P> for Mean {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl Mean {
    fn forecast<P: CalendarPeriod>(
        &self,
        series: &Series<P>,
        task: &Task<P>,
    ) -> Result<Forecast<P>, Refusal> {
        let training = series.training(task);
        let needed = self.years.min(LEAST_YEARS);
        let mut most_found = 0;
        let mut sum = Some(PastYears::default());
        let mut periods = Vec::new();
        for period in task.span.periods() {
            let counts: Vec<f64> = same_period(&training, period).take(self.years).collect();
            most_found = most_found.max(counts.len());
            if counts.len() < needed {
                sum = None;
                continue;
            }
            let sample = PastYears::of(&counts);
            sum = sum.map(|sum| sum.plus(&sample));
            let total = sum.as_ref().map(|sum| sum.next_year().for_sum(sum.mean));
            let mut estimate = sample.next_year().for_period(period, sample.mean, total);
            estimate.columns.push(Figure::new("years", counts.len() as f64));
            periods.push(estimate);
        }
        if periods.is_empty() {
            return Err(Refusal::TooShort { needed, found: most_found, unit: "years".into() });
        }
        Ok(Forecast { periods, ..Forecast::default() })
    }
}

/// The counts at this period's place in each year of training, newest first. Week 52 stands in for
/// an absent week 53, and each February is scaled to the length of this one.
pub fn same_period<P: CalendarPeriod>(
    training: &Timeline<P>,
    period: P,
) -> impl Iterator<Item = f64> {
    let place = period.place_in_year();
    let years = training.first().zip(training.last()).map(|(a, b)| a.own_year()..=b.own_year());
    years.into_iter().flatten().rev().filter_map(move |year| {
        let count = |place| {
            let earlier = P::in_year(year, place)?;
            Some(training.get(earlier)? * (period.relative_length() / earlier.relative_length()))
        };
        count(place).or_else(|| count(place.min(P::IN_EVERY_YEAR)))
    })
}

/// The count of a period, or of a sum of periods, in each of the earlier years.
#[derive(Debug, Default)]
struct PastYears {
    mean: f64,
    /// From the mean, newest first. Adding them up by year keeps the periods' correlation.
    deviations: Vec<f64>,
    /// The fewest years behind any period of the sum.
    years: Option<usize>,
}

impl PastYears {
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
        let weeks = forecast("mean", &areas["total"], "2020-W11..2020-W23").unwrap().periods;
        assert_eq!(weeks[5].expected.round(), 10_491.0);
        assert_eq!(weeks[12].running_total.unwrap().expected.round(), 131_459.0);
    }

    #[test]
    fn reaches_back_past_excluded_years_and_borrows_week_52() {
        let count = |week: crate::domain::Week| (week.year() - 2000) * 100 + week.number() as i32;
        let deaths = series("2010-W01..2025-W52", |week| count(week).into());
        let weeks = forecast("mean", &deaths, "2026-W01..2027-W01").unwrap().periods;
        // Week 1 of 2020 is not excluded: 2025, 2024, 2023, 2020 and 2019 against 2019 and 2018.
        assert_eq!([0, 51, 52, 53].map(|it| weeks[it].expected), [2221.0, 2232.0, 2232.0, 2221.0]);
    }

    #[test]
    fn the_interval_of_a_sum_is_that_of_the_yearly_sums() {
        let deaths = series("2015-W01..2019-W52", |week| f64::from(week.year() - 2007) * 100.0);
        let weeks = forecast("mean", &deaths, "2020-W01..2020-W10").unwrap().periods;
        let upper = weeks[9].running_total.unwrap().interval.unwrap().upper;
        assert!((upper - (10_000.0 + 2.776_445 * (2.5e6_f64 * 1.2).sqrt())).abs() < 0.01);
    }
}
