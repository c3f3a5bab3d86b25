//! The deaths of a year with no epidemic and no heat.
//!
//! A trend, one harmonic and holiday effects are fitted again and again, each time without the
//! weeks that stand out above the last fit. The calendar has no say in which weeks those are, so
//! it serves either hemisphere and the tropics.

#[cfg(test)]
mod tests;

use super::curve::{self, CurveDesign, CurveOptions, Fitter, Swings, TrainingPoint};
use super::training::newest_years;
use crate::domain::Week;
use crate::models::{
    Figure, Fit, Forecast, Model, Profile, Refusal, Role, Series, Settings, SettingsError, Task,
    fit_each,
};

/// The prior standard deviation of the one harmonic. A second would learn the winter's peak.
const SEASON: [f64; 1] = [0.15];
const ROUNDS: usize = 7;
/// A week is not quiet if it lies this many standard deviations up together with its neighbours,
/// as in an epidemic,
const RAISED: f64 = 1.5;
/// or this many by itself, as in a heat wave.
const SPIKE: f64 = 2.5;
/// A week this many down is taken to be short of reports.
const DIP: f64 = 4.0;
/// Chance alone also puts weeks over those bars. Leaving them out lowers the mean of independent
/// normal noise by this many standard deviations, which are put back.
const LOST_TO_CHANCE: f64 = 0.09;

#[derive(Debug)]
struct QuietBaseline(CurveOptions);

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    Ok(Box::new(QuietBaseline(CurveOptions::read(settings, 6)?)))
}

impl Model for QuietBaseline {
    fn profile(&self) -> Profile {
        Profile { role: Role::QuietYear, ..self.0.profile(2) }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl QuietBaseline {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let counts = newest_years(series, task, self.0.years)?;
        let design = CurveDesign::new(series, &counts, task, &SEASON, self.0.holidays);
        let mut points = curve::first_guess(&counts, &design);
        let fitter = Fitter::new(&design, &points)?;

        // A long wave at the end would bend the trend before any of its weeks stood out.
        let mut swings = curve::set_aside_waves(&fitter, &mut points)?;
        let in_wave: Vec<bool> = points.iter().map(|point| point.set_aside).collect();
        let mut fit = fitter.fit(&points, &swings.evened(), DIP)?;
        for _ in 0..ROUNDS {
            fit.update(&mut points);
            swings = swings.estimate_from_below(&points, DIP);
            for (index, in_wave) in in_wave.iter().enumerate() {
                points[index].set_aside = *in_wave || stands_out(&points, index, &swings);
            }
            fit = fitter.fit_to(&points, &swings.evened(), |point| {
                point.relative_excess() + LOST_TO_CHANCE * point.noise() / swings.spread(point)
            })?;
        }

        let diagnostics = vec![
            Figure::new("swing_percent", 100.0 * swings.mean_size()),
            Figure::new("trend_volatility", fit.volatility),
            Figure::new("weeks_set_aside", curve::count_set_aside::<Week>(&points)? as f64),
            Figure::new("holiday_terms", design.holiday_columns() as f64),
            Figure::new("population_offset", design.has_population().into()),
        ];
        Ok(Forecast {
            periods: fit.project(&swings, task.span),
            diagnostics,
            ..Forecast::default()
        })
    }
}

fn stands_out(points: &[TrainingPoint], index: usize, swings: &Swings) -> bool {
    let beside = |other: usize| {
        points.get(other).is_some_and(|point| (point.index - points[index].index).abs() == 1)
    };
    let first = index.checked_sub(1).filter(|before| beside(*before)).unwrap_or(index);
    let last = index + usize::from(beside(index + 1));
    !(-DIP..SPIKE).contains(&swings.score(&points[index..=index], f64::INFINITY))
        || swings.score(&points[first..=last], SPIKE) > RAISED
}
