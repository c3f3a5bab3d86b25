//! Graunt's own baseline, whose job is honest intervals for a week and for any sum of weeks.
//!
//! The logarithm of expected deaths is a slowly bending trend, a season and holiday effects.
//! Counts scatter about it by Poisson noise and by autocorrelated swings whose size follows the
//! season. Waves are left out, but an ordinary influenza winter is part of what to expect.

#[cfg(test)]
mod tests;

use super::curve::{self, CurveDesign, CurveOptions, Fitter, Swings};
use super::training::newest_years;
use crate::domain::CalendarPeriod;
use crate::models::{
    Figure, Fit, Forecast, Model, Profile, Refusal, Series, Settings, SettingsError, Task, fit_each,
};

/// A count further from the curve than this many standard deviations pulls it no harder.
const CAP: f64 = 2.5;
/// Prior standard deviations of the harmonics: the first is free, and the others soon fade.
const SEASON: [f64; 6] = [0.15, 0.03, 0.013, 0.0075, 0.005, 0.003];

#[derive(Debug)]
struct Adaptive(CurveOptions);

pub fn build<P: CalendarPeriod>(
    settings: &mut Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    Ok(Box::new(Adaptive(CurveOptions::read(settings, 13)?)))
}

impl<P: CalendarPeriod> Model<P> for Adaptive {
    fn profile(&self) -> Profile {
        self.0.profile(2)
    }

    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

impl Adaptive {
    fn forecast<P: CalendarPeriod>(
        &self,
        series: &Series<P>,
        task: &Task<P>,
    ) -> Result<Forecast<P>, Refusal> {
        let counts = newest_years(series, task, self.0.years)?;
        let design = CurveDesign::new(series, &counts, task, &SEASON, self.0.holidays);
        let mut points = curve::first_guess(&counts, &design);
        let fitter = Fitter::new(&design, &points)?;

        let swings = curve::set_aside_waves(&fitter, &mut points)?;
        let weeks_set_aside = curve::count_set_aside::<P>(&points)?;

        // The first step is not capped, so that it can follow a true change of level.
        fitter.fit(&points, &swings, f64::INFINITY)?.update(&mut points);
        let swings = Swings::estimate::<P>(&points);
        let curve = fitter.fit(&points, &swings, CAP)?;
        curve.update(&mut points);
        let curve = fitter.blend(curve, &points, &swings)?;

        let diagnostics = vec![
            Figure::new("swing_percent", 100.0 * swings.mean_size()),
            Figure::new("persistence", swings.persistence),
            Figure::new("skewness", swings.skewness),
            Figure::new("trend_volatility", curve.volatility),
            Figure::new("weeks_set_aside", weeks_set_aside as f64),
            Figure::new("holiday_terms", design.holiday_columns() as f64),
            Figure::new("population_offset", design.has_population().into()),
        ];
        let periods = curve.project(&swings, task.span);
        Ok(Forecast { periods, diagnostics, ..Forecast::default() })
    }
}
