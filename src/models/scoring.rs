//! Sets a forecast beside what happened.

use std::borrow::Cow;

use super::{Fit, Forecast, PeriodForecast, Scores, Series};
use crate::domain::{Area, CalendarPeriod, Span, Stratum, Timeline};

/// One period's forecast beside what happened.
#[derive(Debug, Clone, PartialEq)]
pub struct ScoredPeriod<P> {
    pub forecast: PeriodForecast<P>,
    pub observed: Option<f64>,
    pub covid: Option<f64>,
    pub population: Option<f64>,
    pub scores: Option<Scores>,
    pub so_far: SoFar,
}

/// Sums from the first period of the span. Suspect periods are left out, as they are from the
/// running total of the forecast beside it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SoFar {
    /// `None` from the first missing period on: a sum with a hole in it would read as low mortality.
    pub observed: Option<f64>,
    /// The COVID-19 deaths reported; `None` until there has been a report.
    pub covid: Option<f64>,
    /// The periods that add nothing to `covid`, because they have no report.
    pub unreported: u32,
}

pub fn score<P: CalendarPeriod>(
    forecast: &Forecast<P>,
    actual: &Series<P>,
    span: Span<P>,
) -> Vec<ScoredPeriod<P>> {
    let mut so_far = SoFar { observed: Some(0.0), covid: None, unreported: 0 };
    let mut forecasts = forecast.periods.iter().filter(|it| span.contains(it.period)).peekable();
    let mut left_out = 0.0;
    let mut scored = Vec::with_capacity(forecast.periods.len());
    for period in span.periods() {
        let (observed, covid) = (actual.deaths.get(period), actual.covid.get(period));
        let is_suspect = actual.suspect.contains(&period);
        if !is_suspect {
            so_far.observed = so_far.observed.zip(observed).map(|(sum, count)| sum + count);
            match covid {
                Some(count) => *so_far.covid.get_or_insert(0.0) += count,
                None => so_far.unreported += 1,
            }
        }
        if let Some(forecast) = forecasts.next_if(|it| it.period == period) {
            let population = actual.population.get(period);
            let scores = observed.map(|count| Scores::of(count, forecast, population));
            left_out += if is_suspect { forecast.expected } else { 0.0 };
            let running_total = forecast.running_total.map(|it| it.shifted(-left_out));
            let forecast = PeriodForecast { running_total, ..forecast.clone() };
            scored.push(ScoredPeriod { forecast, observed, covid, population, scores, so_far });
        }
    }
    scored
}

/// The strata for which a model gave a forecast.
pub fn fitted_strata<P>(fits: &[Fit<P>]) -> Vec<Stratum> {
    fits.iter().filter(|fit| fit.outcome.is_ok()).map(|fit| fit.stratum.clone()).collect()
}

/// What happened in a fitted stratum: its own series, or for a joint model's sum, the sum of the
/// parts that were fitted too.
pub fn actual<'a, P: CalendarPeriod>(
    stratum: &Stratum,
    series: &'a [Series<P>],
    fitted: &[Stratum],
) -> Cow<'a, Series<P>> {
    if let Some(own) = series.iter().find(|it| it.stratum == *stratum) {
        return Cow::Borrowed(own);
    }
    let parts: Vec<Cow<Series<P>>> = if stratum.area == Area::all() {
        let same_people = |it: &&Stratum| (it.sex, it.age) == (stratum.sex, stratum.age);
        let countries = fitted.iter().filter(same_people).filter(|it| it.area != stratum.area);
        countries.map(|country| actual(country, series, &[])).collect()
    } else {
        Vec::new()
    };
    let sum = |of: fn(&Series<P>) -> &Timeline<P>| {
        Timeline::sum(&parts.iter().map(|part| of(part)).collect::<Vec<_>>())
    };
    Cow::Owned(Series {
        covid: sum(|it| &it.covid),
        population: sum(|it| &it.population),
        ..Series::new(stratum.clone(), sum(|it| &it.deaths))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::WeekSpan;
    use crate::models::WeekForecast;

    #[test]
    fn a_running_sum_stops_at_a_missing_week() {
        let span: WeekSpan = "2020-W01..2020-W03".parse().unwrap();
        let flat = |week| WeekForecast {
            period: week,
            expected: 10.0,
            interval: None,
            predictive: None,
            running_total: None,
            columns: Vec::new(),
        };
        let forecast =
            Forecast { periods: span.weeks().map(flat).collect(), ..Forecast::default() };
        let deaths = [(span.first, 12.0), (span.last, 15.0)].into_iter().collect();
        let mut series = Series::new(Stratum::total(Area::all()), deaths);
        series.covid = [(span.last, 4.0)].into_iter().collect();

        let scored = score(&forecast, &series, span);

        let sums: Vec<_> = scored.iter().map(|it| it.so_far.observed).collect();
        assert_eq!(sums, [Some(12.0), None, None]);
        assert_eq!(scored[1].scores, None);
        assert_eq!(scored[2].scores.unwrap().p_score, Some(50.0));
        assert_eq!((scored[2].so_far.covid, scored[2].so_far.unreported), (Some(4.0), 2));
    }
}
