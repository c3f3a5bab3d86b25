//! What a fit expects of each week, and why.

use serde::{Deserialize, Serialize};

use super::design::{COLD, DRIFT, DriversDesign, HEAT, INFLUENZA, PRIORS, WeekCovariates};
use super::seasonal::Seasonal;
use crate::domain::{Week, WeekSpan};
use crate::models::attribution::{Causes, Place};
use crate::models::{Figure, Forecast, Predictive, WeekForecast};
use crate::stats::linear_algebra::cholesky::{add_scaled, dot, quadratic_form};

/// Heat waves of the same temperatures differ by this share of their effect.
pub const HEAT_WAVE_SPREAD: f64 = 0.3;
/// The correlation between the swings of neighbouring weeks.
pub const PERSISTENCE: f64 = 0.5;

/// One place's fit. It is stored, so that new temperatures need no new fit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fitted {
    pub(super) design: DriversDesign,
    pub(super) coefficients: Vec<f64>,
    pub(super) covariance: Vec<f64>,
    /// The relative variance that is neither explained nor chance.
    pub(super) swings: Seasonal,
    /// What a week of unknown influenza has besides.
    pub(super) influenza_swings: Seasonal,
}

/// A week's causes, with the parts of its uncertainty that other weeks share.
struct Prediction {
    causes: Causes,
    predictive: Predictive,
    columns: Vec<f64>,
    /// Relative variances: of passing swings, and of the level's drift since training.
    swing: f64,
    drift: f64,
}

impl Fitted {
    /// Each week that has temperatures, from the first of training on.
    pub fn causes(&self, place: &Place) -> Vec<Causes> {
        let predictions = self.predict(place, |week| week >= self.design.trained.first);
        predictions.map(|it| it.causes).collect()
    }

    /// The weeks of `span` that have temperatures.
    pub fn forecast(&self, place: &Place, span: WeekSpan) -> Forecast {
        let (mut weeks, mut parts) = (Vec::<WeekForecast>::new(), Vec::new());
        let mut sum = RunningSum::new(self.coefficients.len());
        for prediction in self.predict(place, |week| span.contains(week)) {
            sum.add(&prediction);
            let Prediction { causes, predictive, .. } = prediction;
            let variance = sum.variance + quadratic_form(&self.covariance, &sum.gradient);
            let total = (causes.week == span.first + weeks.len() as i32)
                .then(|| distribution(sum.expected, variance).for_sum(sum.expected));
            let mut week = predictive.for_period(causes.week, causes.expected(), total);
            week.columns = by_cause(&[causes]);
            week.columns.extend([
                Figure::new("temperature", causes.temperature),
                Figure::new("temperature_anomaly", causes.temperature_anomaly),
                Figure::new("is_record_heat", f64::from(causes.is_record_heat)),
            ]);
            weeks.push(week);
            parts.push(causes);
        }
        let effects = PRIORS.iter().zip(&self.coefficients);
        let diagnostics = effects.map(|(prior, effect)| Figure::new(prior.name, *effect)).collect();
        Forecast { periods: weeks, total_columns: by_cause(&parts), diagnostics }
    }

    fn predict(
        &self,
        place: &Place,
        wanted: impl Fn(Week) -> bool,
    ) -> impl Iterator<Item = Prediction> {
        let mut weather = self.design.climate.thresholds.weeks(place);
        weather.retain(|it| wanted(it.week));
        self.design.rows(place, &weather).into_iter().map(|row| self.predict_week(place, row))
    }

    fn predict_week(&self, place: &Place, row: WeekCovariates) -> Prediction {
        let WeekCovariates { week, temperature, knows_influenza, .. } = row;
        let [heat, cold, influenza] =
            [HEAT, COLD, INFLUENZA].map(|drivers| row.effect(drivers, &self.coefficients));
        let (expected, effect) =
            (dot(&self.coefficients, &row.columns).exp(), heat + cold + influenza);
        let usual = expected / effect.exp();
        // Effects multiply, so their joint excess is shared in proportion to their logarithms.
        let deaths_per_effect =
            if effect == 0.0 { usual } else { usual * effect.exp_m1() / effect };

        let unknown = if knows_influenza { 0.0 } else { self.influenza_swings.at(week) };
        let swing = self.swings.at(week) + (HEAT_WAVE_SPREAD * heat).powi(2) + unknown;
        let years_ahead = f64::from((week - self.design.trained.last).max(0)) / Week::PER_YEAR;
        let drift = DRIFT.powi(2) * years_ahead;
        let lasting = drift + quadratic_form(&self.covariance, &row.columns);
        let predictive = distribution(expected, expected + expected * expected * (swing + lasting));
        let last_day = place.series.week_end.last_day(week);
        let causes = Causes {
            week,
            usual,
            heat: deaths_per_effect * heat,
            cold: deaths_per_effect * cold,
            influenza: knows_influenza.then_some(deaths_per_effect * influenza),
            interval: predictive.interval(),
            passing_variance: expected * expected * swing,
            lasting_variance: expected * expected * lasting,
            is_record_heat: row.is_record_heat,
            temperature,
            temperature_anomaly: temperature - self.design.climate.temperature(week),
            is_forecast: place.forecast_from.is_some_and(|first| first <= last_day),
        };
        Prediction { causes, predictive, columns: row.columns, swing, drift }
    }
}

pub(super) fn distribution(mean: f64, variance: f64) -> Predictive {
    let centre = mean.powf(2.0 / 3.0);
    Predictive::TwoThirds { centre, scale: centre * variance.sqrt() / (1.5 * mean), stretch: 0.0 }
}

/// The model's own columns, summed over weeks. Influenza is that of the weeks where it is known.
fn by_cause(weeks: &[Causes]) -> Vec<Figure> {
    let sum = |name: &'static str, part: fn(&Causes) -> Option<f64>| {
        weeks.iter().filter_map(part).reduce(|a, b| a + b).map(|sum| Figure::new(name, sum))
    };
    let sums = [
        sum("usual", |it| Some(it.usual)),
        sum("heat", |it| Some(it.heat)),
        sum("cold", |it| Some(it.cold)),
        sum("influenza", |it| it.influenza),
    ];
    sums.into_iter().flatten().collect()
}

/// The sum of consecutive weeks.
struct RunningSum {
    expected: f64,
    /// All but that of the coefficients, which follows from `gradient`.
    variance: f64,
    gradient: Vec<f64>,
    /// The sum's covariances with the last week's standardised swing, and with the level.
    with_swing: f64,
    with_level: f64,
}

impl RunningSum {
    fn new(width: usize) -> Self {
        let gradient = vec![0.0; width];
        Self { expected: 0.0, variance: 0.0, gradient, with_swing: 0.0, with_level: 0.0 }
    }

    fn add(&mut self, week: &Prediction) {
        let expected = week.causes.expected();
        let (swing, level) = (expected * week.swing.sqrt(), expected * week.drift);
        self.with_swing *= PERSISTENCE;
        self.variance += expected
            + swing * (swing + 2.0 * self.with_swing)
            + expected * (level + 2.0 * self.with_level);
        self.with_swing += swing;
        self.with_level += level;
        self.expected += expected;
        add_scaled(&mut self.gradient, expected, &week.columns);
    }
}
