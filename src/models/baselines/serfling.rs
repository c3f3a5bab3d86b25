//! A trend and harmonics, fitted by quasi-Poisson regression (after Serfling 1963).

use super::exposure::{exposure, population_throughout};
use super::loglinear::{LogLinear, Moments};
use super::training::newest_years;
use crate::domain::CalendarPeriod;
use crate::models::{
    Figure, Fit, Forecast, Model, Predictive, Profile, Refusal, Series, Settings, SettingsError,
    Task, fit_each,
};

#[derive(Debug)]
struct Serfling {
    years: u32,
    harmonics: usize,
    population: bool,
}

pub fn build<P: CalendarPeriod>(
    settings: &mut Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    Ok(Box::new(Serfling {
        years: settings.within("years", 2..=50)?.unwrap_or(7),
        harmonics: settings.within("harmonics", 0..=6)?.unwrap_or(2),
        population: settings.get("population")?.unwrap_or(true),
    }))
}

impl<P: CalendarPeriod> Model<P> for Serfling {
    fn profile(&self) -> Profile {
        Profile { uses_population: self.population, ..Profile::baseline(2) }
    }

    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl Serfling {
    fn forecast<P: CalendarPeriod>(
        &self,
        series: &Series<P>,
        task: &Task<P>,
    ) -> Result<Forecast<P>, Refusal> {
        let counts = newest_years(series, task, self.years)?;
        let population = population_throughout(&series.population, &counts, task.span.last);
        let exposure = |period| exposure(population.as_ref(), period);
        // Twelve months cannot tell the sine of a sixth harmonic from its cosine.
        let harmonics = self.harmonics.min((P::IN_EVERY_YEAR as usize - 1) / 2);
        let fit = LogLinear::fit(&counts, task.span.first, harmonics, &exposure)?;

        let counted = |Moments { mean, variance }| Predictive::NegativeBinomial { mean, variance };
        let periods = fit.forecast(task.span).map(|(period, count, sum)| {
            counted(count).for_period(period, count.mean, Some(counted(sum).for_sum(sum.mean)))
        });
        let mut diagnostics = fit.diagnostics();
        diagnostics.push(Figure::new("population_offset", population.is_some().into()));
        Ok(Forecast { periods: periods.collect(), diagnostics, ..Forecast::default() })
    }
}

#[cfg(test)]
mod tests {
    use crate::models::baselines::tests::{forecast, series, span, winter};

    #[test]
    fn recovers_a_trend_and_a_season_from_before_the_pandemic() {
        let origin = span("2010-W01").first;
        let truth = |week| 800.0 * (2e-4 * f64::from(week - origin) + 0.1 * winter(week)).exp();
        let pandemic = |week| if span("2020-W10..2022-W52").contains(week) { 2.0 } else { 1.0 };
        let deaths = series("2010-W01..2022-W52", |week| truth(week) * pandemic(week));
        for week in forecast("serfling", &deaths, "2023-W01..2026-W53").unwrap().periods {
            assert!((week.expected / truth(week.period) - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn follows_the_population_if_it_covers_two_years_of_training() {
        let mut deaths = series("2010-W01..2018-W52", |_| 200.0);
        let people = |week| if week < span("2019-W01").first { 1e6 } else { 1.5e6 };
        for (known, wanted) in [("2010-W01..2019-W52", 300.0), ("2018-W01..2019-W52", 200.0)] {
            deaths.population = series(known, people).deaths;
            let found = forecast("serfling", &deaths, "2019-W01..2019-W52").unwrap();
            assert!((found.periods[20].expected - wanted).abs() < 1e-3);
        }
    }
}
