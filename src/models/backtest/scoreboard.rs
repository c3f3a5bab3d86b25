//! Scores a baseline on a year that it has not seen.

use std::collections::BTreeMap;

use crate::domain::{CalendarPeriod, Span, Stratum};
use crate::models::{self, Access, Forecast, Interval, Model, Series, Task};

/// What a miss of a 95% interval costs for each death, beside the interval's width: 2 / 0.05.
const PENALTY: f64 = 40.0;

/// Each in percent. All but the cover are shares of the observed deaths.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Accuracy {
    pub error: f64,
    pub cover: f64,
    /// The interval score of Gneiting and Raftery (2007).
    pub score: f64,
    /// The error with its sign: above zero where too many deaths were expected.
    pub bias: f64,
}

impl Accuracy {
    fn of(observed: f64, expected: f64, Interval { lower, upper }: Interval) -> Self {
        let miss = (lower - observed).max(observed - upper).max(0.0);
        Self {
            error: 100.0 * (observed - expected).abs() / observed,
            cover: 100.0 * f64::from(miss == 0.0),
            score: 100.0 * (upper - lower + PENALTY * miss) / observed,
            bias: 100.0 * (expected - observed) / observed,
        }
    }

    pub fn mean(all: &[Self]) -> Option<Self> {
        let mean = |part: fn(&Self) -> f64| all.iter().map(part).sum::<f64>() / all.len() as f64;
        (!all.is_empty()).then(|| Self {
            error: mean(|it| it.error),
            cover: mean(|it| it.cover),
            score: mean(|it| it.score),
            bias: mean(|it| it.bias),
        })
    }
}

/// How well one year of one series was forecast, by period and in total.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct YearScore {
    /// The mean over its periods. One with no deaths has no percentage, and is left out.
    pub periods: Accuracy,
    pub total: Accuracy,
}

/// For each series that has every period of the task's span, and that the model can forecast.
pub fn score_year<P: CalendarPeriod>(
    model: &dyn Model<P>,
    series: &[Series<P>],
    task: &Task<P>,
) -> BTreeMap<Stratum, YearScore> {
    let span = task.span;
    let complete: Vec<&Series<P>> = series
        .iter()
        .filter(|one| span.periods().all(|period| one.deaths.get(period).is_some()))
        .collect();
    // A moving origin keeps each period from the fits that judge it. Any other model sees no period.
    let moves = model.profile().access == Access::BeforeHalfYear;
    let past = |one: &&Series<P>| Series {
        deaths: one.deaths.only(|period| moves || period < span.first),
        ..(*one).clone()
    };
    let fits = models::run(model, &complete.iter().map(past).collect::<Vec<_>>(), task);
    let scored = fits.into_iter().filter_map(|fit| {
        let actual = complete.iter().find(|one| one.stratum == fit.stratum)?;
        Some((fit.stratum, score(&fit.outcome.ok()?, actual, span)?))
    });
    scored.collect()
}

fn score<P: CalendarPeriod>(
    forecast: &Forecast<P>,
    actual: &Series<P>,
    span: Span<P>,
) -> Option<YearScore> {
    let total = forecast.periods.last().filter(|it| it.period == span.last)?.running_total?;
    let (mut periods, mut deaths) = (Vec::new(), 0.0);
    for period in &forecast.periods {
        let observed = actual.deaths.get(period.period)?;
        deaths += observed;
        if observed > 0.0 {
            periods.push(Accuracy::of(observed, period.expected, period.interval?));
        }
    }
    Some(YearScore {
        periods: Accuracy::mean(&periods)?,
        total: Accuracy::of(deaths, total.expected, total.interval?),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_miss_costs_forty_times_its_size() {
        let interval = Interval { lower: 90.0, upper: 110.0 };
        let [inside, above] = [100.0, 125.0].map(|observed| Accuracy::of(observed, 95.0, interval));
        assert_eq!(inside, Accuracy { error: 5.0, cover: 100.0, score: 20.0, bias: -5.0 });
        assert_eq!(above, Accuracy { error: 24.0, cover: 0.0, score: 496.0, bias: -24.0 });
    }

    #[test]
    fn errors_of_either_sign_cancel_in_the_bias_alone() {
        let interval = Interval { lower: 90.0, upper: 110.0 };
        let both = [106.0, 98.0].map(|expected| Accuracy::of(100.0, expected, interval));
        let mean = Accuracy::mean(&both).unwrap();
        assert_eq!((mean.error, mean.bias), (4.0, 2.0));
    }
}
