//! How far a count lies from its baseline (Davies 2020).

use super::{Interval, PeriodForecast};
use crate::stats::probability::distributions::Z_95;
use crate::stats::probability::poisson;

/// The measures of one count against its forecast. A score is absent where it is undefined, such as a
/// percentage of zero expected deaths.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scores {
    pub excess: f64,
    /// Excess in percent of expected deaths.
    pub p_score: Option<f64>,
    /// From the model's own distribution.
    pub z_score: Option<f64>,
    pub per_million: Option<f64>,
    /// From the exact Poisson tail, which ignores overdispersion.
    pub poisson_z: Option<f64>,
    /// For the P-score, in percent, allowing for overdispersion.
    pub p_score_interval: Option<Interval>,
}

impl Scores {
    pub fn of<P>(observed: f64, forecast: &PeriodForecast<P>, population: Option<f64>) -> Self {
        let excess = observed - forecast.expected;
        let ratio = |unit: f64, whole: Option<f64>| {
            Some(unit * excess / whole.filter(|it| *it > 0.0)?).filter(|it| it.is_finite())
        };
        Self {
            excess,
            p_score: ratio(100.0, Some(forecast.expected)),
            z_score: forecast.predictive.as_ref().and_then(|it| it.z(observed)),
            per_million: ratio(1e6, population),
            poisson_z: poisson::score(observed, forecast.expected),
            p_score_interval: p_score_interval(observed, forecast),
        }
    }
}

/// The relative excesses δ with |δ − δ̂| ≤ 1.96 σ √((1 + δ)/λ), as in section 3.1 of the paper.
/// The dispersion σ² is what the width of the model's interval implies, and at least Poisson's.
fn p_score_interval<P>(observed: f64, forecast: &PeriodForecast<P>) -> Option<Interval> {
    let (expected, Interval { lower, upper }) = (forecast.expected, forecast.interval?);
    if !(expected > 0.0 && observed >= 0.0) {
        return None;
    }
    let reach_squared = ((upper - lower) / 2.0).powi(2).max(Z_95 * Z_95 * expected);
    let (ratio, half) = (observed / expected, reach_squared / (2.0 * expected * expected));
    let root = (half * (2.0 * ratio + half)).sqrt();
    let percent = |ratio: f64| 100.0 * (ratio - 1.0);
    let (lower, upper) = (percent(ratio + half - root), percent(ratio + half + root));
    upper.is_finite().then_some(Interval { lower, upper })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::{Predictive, WeekForecast};

    fn forecast(mean: f64, dispersion: f64) -> WeekForecast {
        let predictive = Predictive::Normal { mean, sd: (dispersion * mean).sqrt() };
        predictive.for_period("2020-W15".parse().unwrap(), mean, None)
    }

    #[test]
    fn z_grows_with_the_population_and_the_other_scores_do_not() {
        let small = Scores::of(480.0, &forecast(400.0, 1.0), Some(2e6));
        let large = Scores::of(12_000.0, &forecast(10_000.0, 1.0), Some(50e6));
        for scores in [small, large] {
            assert_eq!((scores.p_score, scores.per_million), (Some(20.0), Some(40.0)));
        }
        assert_eq!((small.z_score, large.z_score), (Some(4.0), Some(20.0)));
        assert!((small.poisson_z.unwrap() - 3.86).abs() < 0.01, "{small:?}");
    }

    #[test]
    fn the_limits_of_relative_excess_solve_the_papers_equation() {
        for (dispersion, used) in [(0.2, 1.0), (1.0, 1.0), (9.0, 9.0)] {
            let scores = Scores::of(2600.0, &forecast(2000.0, dispersion), None);
            let Interval { lower, upper } = scores.p_score_interval.unwrap();
            for (delta, side) in [(lower / 100.0, -1.0), (upper / 100.0, 1.0)] {
                let reach = Z_95 * (used * (1.0 + delta) / 2000.0).sqrt();
                assert!((delta - 0.3 - side * reach).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn undefined_scores_are_absent() {
        let none_expected = Scores::of(3.0, &forecast(0.0, 1.0), Some(0.0));
        assert_eq!([none_expected.p_score, none_expected.poisson_z], [None; 2]);
        assert_eq!((none_expected.per_million, none_expected.p_score_interval), (None, None));
        let none_died = Scores::of(0.0, &forecast(4.0, 1.0), None);
        assert_eq!(none_died.poisson_z, None);
        assert!((none_died.p_score_interval.unwrap().lower + 100.0).abs() < 1e-9);
        let floor = WeekForecast { interval: None, ..forecast(4.0, 1.0) };
        assert_eq!(Scores::of(5.0, &floor, None).p_score_interval, None);
    }
}
