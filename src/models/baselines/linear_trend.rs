//! A level for each week of the year and a straight line through the years (Karlinsky and Kobak
//! 2021).

use super::training::require_deaths;
use crate::domain::Week;
use crate::models::{
    Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings, SettingsError,
    Task, fit_each,
};
use crate::stats::regression::parallel_lines::{ParallelLines, Sample};

/// Week 53 is not trained on, and borrows the level of week 52.
const WEEKS: usize = 52;
const LEAST_YEARS: usize = 3;

#[derive(Debug)]
struct LinearTrend {
    years: usize,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(LinearTrend { years: settings.within("years", LEAST_YEARS..=50)?.unwrap_or(5) }))
}

impl Model for LinearTrend {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl LinearTrend {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let counts = self.counts(series, task)?;
        let origin = task.span.first.year();
        let place =
            |week: Week| ((week.number() as usize).min(WEEKS) - 1, f64::from(week.year() - origin));
        let sample = |&(week, y): &(Week, f64)| {
            let (group, x) = place(week);
            Sample { group, x, y, weight: 1.0 }
        };
        let samples: Vec<Sample> = counts.iter().map(sample).collect();
        let lines = ParallelLines::fit(WEEKS, samples.iter().copied(), true);
        if let Some(absent) = (0..WEEKS).find(|group| !lines.has(*group)) {
            return Err(Refusal::Gaps(format!("week {} is missing from every year", absent + 1)));
        }
        let squares: f64 =
            samples.iter().map(|it| (it.y - lines.predict(it.group, it.x)).powi(2)).sum();
        let sd = (squares / (samples.len() - lines.parameters()) as f64).sqrt();
        if sd < 1e-6 {
            return Err(Refusal::Constant);
        }

        let of_sums = lines.running_variances(task.span.weeks().map(place));
        let mut sum = 0.0;
        let weeks = task.span.weeks().zip(of_sums).zip(1..).map(|((week, of_sum), weeks)| {
            let (group, x) = place(week);
            let mean = lines.predict(group, x).max(0.0);
            sum += mean;
            let total =
                Predictive::Normal { mean: sum, sd: sd * (f64::from(weeks) + of_sum).sqrt() };
            let count =
                Predictive::Normal { mean, sd: sd * (1.0 + lines.variance(group, x)).sqrt() };
            count.for_week(week, mean, Some(total.for_sum(sum)))
        });
        let diagnostics = vec![Figure::new("trend_a_year", lines.slope), Figure::new("sd", sd)];
        Ok(Forecast { weeks: weeks.collect(), diagnostics, ..Forecast::default() })
    }

    /// The newest ISO years before that of the span in which most weeks can be trained on.
    fn counts(&self, series: &Series, task: &Task) -> Result<Vec<(Week, f64)>, Refusal> {
        let training = series.training(task);
        let span_year = task.span.first.year();
        let of_year = |year| {
            let weeks = (1..=WEEKS as u32).filter_map(|number| Week::new(year, number));
            weeks.filter_map(|week| Some((week, training.get(week)?))).collect::<Vec<_>>()
        };
        let years = (training.first().map_or(span_year, Week::year)..span_year).rev().map(of_year);
        let years: Vec<_> = years.filter(|year| year.len() > WEEKS / 2).take(self.years).collect();
        if years.len() < LEAST_YEARS {
            return Err(Refusal::TooShort {
                needed: LEAST_YEARS,
                found: years.len(),
                unit: "years".into(),
            });
        }
        let counts = years.concat();
        require_deaths(&counts)?;
        Ok(counts)
    }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{forecast, real_series, series};

    #[test]
    fn matches_least_squares_on_2015_to_2019_in_r() {
        let Some(panel) = real_series("data/eurostat/weekly_panel_2000-2025.derived.csv") else {
            return;
        };
        let weeks = forecast("linear-trend", &panel["BE"], "2020-W10..2021-W20").unwrap().weeks;
        let (week_53, total) = (&weeks[43], weeks[63].running_total.unwrap());
        let found = [
            week_53.expected,
            week_53.interval.unwrap().upper,
            total.expected,
            total.interval.unwrap().upper,
        ];
        for (found, wanted) in found.iter().zip([2235.260, 2545.943, 134720.146, 138370.309]) {
            assert!((found - wanted).abs() < 0.01, "{found} for {wanted}");
        }
    }

    #[test]
    fn a_falling_line_stops_at_zero() {
        let deaths = series("2015-W01..2019-W52", |week| {
            f64::from(10 * (2020 - week.year()) + week.index() % 3)
        });
        let weeks = forecast("linear-trend", &deaths, "2020-W01..2022-W52").unwrap().weeks;
        assert_eq!(weeks[120].expected, 0.0);
    }
}
