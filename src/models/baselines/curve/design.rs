//! The columns of the regression of log deaths, and their priors.

use super::trend::Trend;
use crate::domain::{AgeBand, Timeline, Week, WeekSpan};
use crate::models::baselines::exposure::exposure;
use crate::models::baselines::holidays::{Closures, Holidays};
use crate::models::baselines::training::harmonics;
use crate::models::{Series, Task};

/// What gets a period excluded, such as a pandemic, also changes who is left and when they die.
/// These are the standard deviations of the lasting shift after one excluded year, in the level
/// and in the first harmonics.
const LEVEL_SHIFT: f64 = 0.02;
const SEASON_SHIFT: [f64; 3] = [0.01, 0.005, 0.003];
/// An excluded period of fewer weeks shifts nothing.
const SHORTEST_UPHEAVAL: usize = 13;

/// Prior standard deviations of the effect of one closed day on its own week, and of the other
/// holiday covariates.
const CLOSED_DAY: f64 = 0.15;
const OTHER_HOLIDAY: f64 = 0.06;

/// A row holds holidays, the season, shifts after excluded periods, and the trend. It stops at
/// its last column that is not zero.
pub struct Design {
    closures: Option<Closures>,
    harmonics: usize,
    upheavals: Vec<WeekSpan>,
    population: Option<Timeline<Week>>,
    /// It is an age band whose population is not known.
    pub has_hidden_cohorts: bool,
    pub trend: Trend,
    /// The prior standard deviation of each column before the trend's.
    pub spreads: Vec<f64>,
}

impl Design {
    /// `season` holds the prior standard deviation of each harmonic.
    pub fn new(
        series: &Series,
        counts: &[(Week, f64)],
        task: &Task,
        season: &[f64],
        holidays: Holidays,
    ) -> Self {
        let weeks = WeekSpan { first: counts[0].0, last: task.span.last };
        let closures = holidays.closures(series, counts, weeks);
        let excluded: Vec<Week> =
            weeks.weeks().filter(|it| task.exclusions.contains(*it)).collect();
        let upheavals: Vec<WeekSpan> = excluded
            .chunk_by(|a, b| *b - *a == 1)
            .filter_map(|run| Some(WeekSpan { first: *run.first()?, last: *run.last()? }))
            .filter(|run| run.len() >= SHORTEST_UPHEAVAL && run.last < weeks.last)
            .collect();

        let mut spreads = Vec::new();
        if closures.is_some() {
            spreads.push(CLOSED_DAY);
            spreads.resize(Closures::COVARIATES, OTHER_HOLIDAY);
        }
        spreads.extend(season.iter().flat_map(|spread| [spread; 2]));
        for upheaval in &upheavals {
            let growth = (upheaval.len() as f64 / Week::PER_YEAR).sqrt();
            spreads.push(growth * LEVEL_SHIFT);
            spreads.extend(
                SEASON_SHIFT.iter().take(season.len()).flat_map(|spread| [growth * spread; 2]),
            );
        }
        let population = exposure(&series.population, counts, task.span.last);
        Self {
            closures,
            harmonics: season.len(),
            upheavals,
            has_hidden_cohorts: population.is_none() && series.stratum.age != AgeBand::ALL,
            population,
            trend: Trend::new(weeks, counts[counts.len() - 1].0),
            spreads,
        }
    }

    pub fn has_population(&self) -> bool {
        self.population.is_some()
    }

    /// What a week's expected deaths are proportional to.
    pub fn exposure(&self, week: Week) -> f64 {
        self.population.as_ref().and_then(|people| people.get(week)).unwrap_or(1.0)
    }

    pub fn width(&self) -> usize {
        self.spreads.len() + self.trend.knots
    }

    /// How many of the first columns are for holidays.
    pub fn holiday_columns(&self) -> usize {
        self.closures.as_ref().map_or(0, |_| Closures::COVARIATES)
    }

    pub fn row(&self, week: Week) -> Vec<f64> {
        let mut row = Vec::with_capacity(self.width());
        row.extend(self.closures.iter().flat_map(|it| it.covariates(week)));
        row.extend(harmonics(week, self.harmonics));
        for _ in self.upheavals.iter().filter(|upheaval| upheaval.last < week) {
            row.push(1.0);
            row.extend(harmonics(week, self.harmonics.min(SEASON_SHIFT.len())));
        }
        row.resize(self.spreads.len(), 0.0);
        row.extend(self.trend.shares(week));
        row
    }
}
