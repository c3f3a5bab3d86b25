//! A level for each week or month of the year, and a straight line through the years (Karlinsky
//! and Kobak 2021). As in the paper, February has one level, also in a leap year.

use super::training::require_deaths;
use crate::domain::CalendarPeriod;
use crate::models::{
    Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings, SettingsError,
    Task, fit_each,
};
use crate::stats::regression::parallel_lines::{LinePoint, ParallelLines};

/// With fewer years than were asked for, there is still a line through this many.
const LEAST_YEARS: usize = 3;
/// A year is used only if this much of it can be trained on: 27 weeks, or six months.
const LEAST_WEEKS: usize = 27;

#[derive(Debug)]
struct LinearTrend {
    years: usize,
    /// Every year of the span gets the baseline of its first, as in the paper.
    holds_first_year: bool,
}

pub fn build<P: CalendarPeriod>(
    settings: &mut Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    Ok(Box::new(LinearTrend {
        years: settings.within("years", 2..=50)?.unwrap_or(5),
        holds_first_year: settings
            .choice("later_years", &[("trend", false), ("first", true)])?
            .unwrap_or(false),
    }))
}

impl<P: CalendarPeriod> Model<P> for LinearTrend {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl LinearTrend {
    fn forecast<P: CalendarPeriod>(
        &self,
        series: &Series<P>,
        task: &Task<P>,
    ) -> Result<Forecast<P>, Refusal> {
        let counts = self.counts(series, task)?;
        let places = P::IN_EVERY_YEAR as usize;
        let origin = task.span.first.own_year();
        // Week 53 is not trained on, and borrows the level of week 52.
        let last_year = if self.holds_first_year { origin } else { task.span.last.own_year() };
        let place = |period: P| {
            (
                (period.place_in_year() as usize).min(places) - 1,
                f64::from(period.own_year().min(last_year) - origin),
            )
        };
        let sample = |&(period, y): &(P, f64)| {
            let (group, x) = place(period);
            LinePoint { group, x, y, weight: 1.0 }
        };
        let samples: Vec<LinePoint> = counts.iter().map(sample).collect();
        let lines = ParallelLines::fit(places, samples.iter().copied(), true);
        if let Some(absent) = (0..places).find(|group| !lines.has(*group)) {
            return Err(Refusal::Gaps(format!(
                "{} {} is missing from every year",
                P::NAME,
                absent + 1
            )));
        }
        let squares: f64 =
            samples.iter().map(|it| (it.y - lines.predict(it.group, it.x)).powi(2)).sum();
        let sd = (squares / (samples.len() - lines.parameters()) as f64).sqrt();
        if sd < 1e-6 {
            return Err(Refusal::Constant);
        }

        let of_sums = lines.running_variances(task.span.periods().map(place));
        let mut sum = 0.0;
        let periods =
            task.span.periods().zip(of_sums).zip(1..).map(|((period, of_sum), periods)| {
                let (group, x) = place(period);
                let mean = lines.predict(group, x).max(0.0);
                sum += mean;
                let total =
                    Predictive::Normal { mean: sum, sd: sd * (f64::from(periods) + of_sum).sqrt() };
                let count =
                    Predictive::Normal { mean, sd: sd * (1.0 + lines.variance(group, x)).sqrt() };
                count.for_period(period, mean, Some(total.for_sum(sum)))
            });
        let diagnostics = vec![Figure::new("trend_a_year", lines.slope), Figure::new("sd", sd)];
        Ok(Forecast { periods: periods.collect(), diagnostics, ..Forecast::default() })
    }

    /// The counts of the newest years before that of the span.
    fn counts<P: CalendarPeriod>(
        &self,
        series: &Series<P>,
        task: &Task<P>,
    ) -> Result<Vec<(P, f64)>, Refusal> {
        let training = series.training(task);
        let span_year = task.span.first.own_year();
        let of_year = |year| {
            let periods = (1..=P::IN_EVERY_YEAR).filter_map(|place| P::in_year(year, place));
            periods.filter_map(|period| Some((period, training.get(period)?))).collect::<Vec<_>>()
        };
        let years = (training.first().map_or(span_year, P::own_year)..span_year).rev().map(of_year);
        let years: Vec<_> = years
            .filter(|year| year.len() >= P::as_long_as(LEAST_WEEKS))
            .take(self.years)
            .collect();
        let needed = self.years.min(LEAST_YEARS);
        if years.len() < needed {
            return Err(Refusal::TooShort { needed, found: years.len(), unit: "years".into() });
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
        let weeks = forecast("linear-trend", &panel["BE"], "2020-W10..2021-W20").unwrap().periods;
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
        let weeks = forecast("linear-trend", &deaths, "2020-W01..2022-W52").unwrap().periods;
        assert_eq!(weeks[120].expected, 0.0);
    }
}
