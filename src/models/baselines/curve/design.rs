//! The columns of the regression of log deaths, and their priors.

use super::calibration::Calibration;
use super::trend::Knots;
use crate::domain::{AgeBand, CalendarPeriod, Span, Timeline};
use crate::models::baselines::exposure::{exposure, population_throughout};
use crate::models::baselines::holidays::{Closures, Holidays};
use crate::models::baselines::training::harmonics;
use crate::models::{Series, Task};

/// What gets a span excluded, such as a pandemic, also changes who is left and when they die.
/// These are the standard deviations of the lasting shift after one excluded year, in the level
/// and in the first harmonics.
const LEVEL_SHIFT: f64 = 0.02;
const SEASON_SHIFT: [f64; 3] = [0.01, 0.005, 0.003];
/// An excluded span of fewer weeks shifts nothing.
const SHORTEST_UPHEAVAL: usize = 13;

/// Prior standard deviations of the effect of one closed day on its own week, and of the other
/// holiday covariates.
const CLOSED_DAY: f64 = 0.15;
const OTHER_HOLIDAY: f64 = 0.06;

/// Makes the rows of the regression. A row holds holidays, the season, shifts after excluded spans
/// and the trend, and stops at its last column that is not zero.
pub struct CurveDesign<P> {
    first: P,
    /// The number of periods of training.
    pub periods: usize,
    closures: Option<Closures>,
    harmonics: usize,
    upheavals: Vec<Span<P>>,
    population: Option<Timeline<P>>,
    /// Whether the series is an age band whose population is not known.
    pub has_hidden_cohorts: bool,
    pub knots: Knots<P>,
    /// The prior standard deviation of each column before the trend's.
    pub spreads: Vec<f64>,
}

impl<P: CalendarPeriod> CurveDesign<P> {
    /// `season` holds the prior standard deviation of each harmonic.
    pub fn new(
        series: &Series<P>,
        counts: &[(P, f64)],
        task: &Task<P>,
        season: &[f64],
        holidays: Holidays,
    ) -> Self {
        let span = Span { first: counts[0].0, last: task.span.last };
        let closures = holidays.closures(series, counts, span);
        let excluded: Vec<P> = span.periods().filter(|it| task.exclusions.contains(*it)).collect();
        let upheavals: Vec<Span<P>> = excluded
            .chunk_by(|a, b| b.since(*a) == 1)
            .filter_map(|run| Some(Span { first: *run.first()?, last: *run.last()? }))
            .filter(|run| run.len() >= P::as_long_as(SHORTEST_UPHEAVAL) && run.last < span.last)
            .collect();

        let mut spreads = Vec::new();
        if closures.is_some() {
            spreads.push(CLOSED_DAY);
            spreads.resize(Closures::COVARIATES, OTHER_HOLIDAY);
        }
        let factors =
            [1.0].into_iter().chain(std::iter::repeat(Calibration::of::<P>().higher_harmonics));
        spreads
            .extend(season.iter().zip(factors).flat_map(|(spread, factor)| [spread * factor; 2]));
        for upheaval in &upheavals {
            let growth = (upheaval.len() as f64 / P::PER_YEAR).sqrt();
            spreads.push(growth * LEVEL_SHIFT);
            spreads.extend(
                SEASON_SHIFT.iter().take(season.len()).flat_map(|spread| [growth * spread; 2]),
            );
        }
        let population = population_throughout(&series.population, counts, task.span.last);
        Self {
            first: span.first,
            periods: counts.len(),
            closures,
            harmonics: season.len(),
            upheavals,
            has_hidden_cohorts: population.is_none() && series.stratum.age != AgeBand::ALL,
            population,
            knots: Knots::new(span, counts[counts.len() - 1].0),
            spreads,
        }
    }

    pub fn has_population(&self) -> bool {
        self.population.is_some()
    }

    /// What a period's expected deaths are proportional to, before the trend is fitted.
    pub fn exposure(&self, period: P) -> f64 {
        let growth = if self.has_population() { 0.0 } else { Calibration::of::<P>().growth };
        let years = f64::from(period.since(self.first)) / P::PER_YEAR;
        exposure(self.population.as_ref(), period) * (growth * years).exp()
    }

    pub fn width(&self) -> usize {
        self.spreads.len() + self.knots.count
    }

    /// How many of the first columns are for holidays.
    pub fn holiday_columns(&self) -> usize {
        self.closures.as_ref().map_or(0, |_| Closures::COVARIATES)
    }

    pub fn row(&self, period: P) -> Vec<f64> {
        let mut row = Vec::with_capacity(self.width());
        row.extend(self.closures.iter().flat_map(|it| it.covariates(period)));
        row.extend(harmonics(period, self.harmonics));
        for _ in self.upheavals.iter().filter(|upheaval| upheaval.last < period) {
            row.push(1.0);
            row.extend(harmonics(period, self.harmonics.min(SEASON_SHIFT.len())));
        }
        row.resize(self.spreads.len(), 0.0);
        row.extend(self.knots.shares(period));
        row
    }
}
