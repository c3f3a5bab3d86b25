//! Graunt's own baseline, whose job is honest intervals for a week and for any sum of weeks.
//!
//! The logarithm of expected deaths is a slowly bending trend, a season and holiday effects
//! ([`curve`]). Counts scatter about it by Poisson noise and by autocorrelated swings whose size
//! follows the season ([`swings`]). Waves are found and left out ([`waves`]).

mod curve;
mod design;
mod projection;
mod swings;
#[cfg(test)]
mod tests;
mod trend;
mod waves;

use self::curve::Fitter;
use self::design::Design;
use self::swings::Swings;
use self::waves::Thresholds;
use super::holidays::{Calendar, Closures};
use super::training::{newest_years, require_deaths, slot};
use crate::domain::{Counting, Week, WeekSpan};
use crate::models::{
    Figure, Fit, Forecast, Model, Profile, Refusal, Series, Settings, SettingsError, Task, fit_each,
};

/// A count further from the curve than this many standard deviations pulls it no harder.
const CAP: f64 = 2.5;
/// A bad influenza winter is part of what to expect, so in older years only the exceptional is a wave.
const OLD_WAVES: Thresholds = Thresholds { ended: 6.0, running: 6.0 };
const NEW_WAVES: Thresholds = Thresholds { ended: 4.5, running: 3.0 };
/// The t statistic from which counts are taken to follow a holiday calendar.
const PLAIN_DIP: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
enum Holidays {
    /// The area's calendar for registration counts; otherwise whichever the counts plainly follow.
    Auto,
    None,
    Of(Calendar),
}

#[derive(Debug)]
struct Adaptive {
    years: u32,
    holidays: Holidays,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    let calendars = [
        ("auto", Holidays::Auto),
        ("none", Holidays::None),
        ("england-wales", Holidays::Of(Calendar::EnglandWales)),
        ("common", Holidays::Of(Calendar::Common)),
    ];
    Ok(Box::new(Adaptive {
        years: settings.within("years", 2..=30)?.unwrap_or(13),
        holidays: settings.choice("holidays", &calendars)?.unwrap_or(Holidays::Auto),
    }))
}

impl Model for Adaptive {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| self.forecast(one, task))
    }
}

/// A week of training, with what the fit so far makes of it.
#[derive(Debug, Clone)]
struct Point {
    week: Week,
    slot: usize,
    row: Vec<f64>,
    count: f64,
    expected: f64,
    /// The relative variance that holidays add.
    unsettled: f64,
    set_aside: bool,
}

impl Point {
    fn relative_excess(&self) -> f64 {
        self.count / self.expected - 1.0
    }

    /// The relative variance that is independent from week to week.
    fn noise(&self) -> f64 {
        1.0 / self.expected + self.unsettled
    }
}

impl Adaptive {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let counts = newest_years(series, task, self.years)?;
        let training = WeekSpan { first: counts[0].0, last: counts[counts.len() - 1].0 };
        let closures =
            self.closures(series, &counts, WeekSpan { last: task.span.last, ..training });
        let design = Design::new(training, task, closures);
        let mut points = first_guess(&counts, &design);
        let fitter = Fitter::new(&design, &points)?;

        let swings = set_aside_waves(&fitter, &mut points)?;
        let kept = points.iter().filter(|point| !point.set_aside);
        let kept: Vec<(Week, f64)> = kept.map(|point| (point.week, point.count)).collect();
        require_deaths(&kept)?;

        // The first step is not capped, so that it can follow a true change of level.
        fitter.fit(&points, &swings, f64::INFINITY)?.update(&mut points);
        let swings = Swings::estimate(&points);
        let curve = fitter.fit(&points, &swings, CAP)?;
        curve.update(&mut points);
        let curve = fitter.blend(curve, &points, &swings)?;

        let diagnostics = vec![
            Figure::new("swing_percent", 100.0 * swings.mean_size()),
            Figure::new("persistence", swings.persistence),
            Figure::new("skewness", swings.skewness),
            Figure::new("trend_volatility", curve.volatility),
            Figure::new("weeks_set_aside", (points.len() - kept.len()) as f64),
            Figure::new("holiday_terms", design.holiday_columns() as f64),
        ];
        let weeks = projection::project(&curve, &swings, task.span);
        Ok(Forecast { weeks, diagnostics, ..Forecast::default() })
    }

    fn closures(
        &self,
        series: &Series,
        counts: &[(Week, f64)],
        weeks: WeekSpan,
    ) -> Option<Closures> {
        let closures = |calendar| Closures::new(calendar, series.week_end, weeks);
        match (self.holidays, series.counting) {
            (Holidays::None, _) => None,
            (Holidays::Of(calendar), _) => Some(closures(calendar)),
            (Holidays::Auto, Counting::Registration) => {
                Some(closures(Calendar::of(&series.stratum.area)))
            }
            (Holidays::Auto, Counting::Occurrence) => {
                let candidates = Calendar::ALL.map(closures).map(|it| (dip(&it, counts), it));
                let plain = candidates.into_iter().filter(|(dip, _)| *dip > PLAIN_DIP);
                plain.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, closures)| closures)
            }
        }
    }
}

/// The t statistic of the fall in counts when offices close, each week against its neighbours.
fn dip(closures: &Closures, counts: &[(Week, f64)]) -> f64 {
    let bend = |[before, at, after]: [f64; 3]| at - f64::midpoint(before, after);
    let (mut cross, mut closed_squares, mut count_squares) = (0.0, 0.0, 0.0);
    for three in counts.array_windows::<3>().filter(|[a, _, c]| c.0 - a.0 == 2) {
        let closed = bend(three.map(|(week, _)| closures.closed_days(week)));
        let count = bend(three.map(|(_, count)| count.sqrt()));
        cross += closed * count;
        closed_squares += closed * closed;
        count_squares += count * count;
    }
    // Neighbouring bends share counts, which about doubles the variance of their sum.
    -cross / (2.0 * closed_squares * count_squares / counts.len() as f64).sqrt()
}

/// Starts each week from the mean of the half year around it.
fn first_guess(counts: &[(Week, f64)], design: &Design) -> Vec<Point> {
    let point = |(index, &(week, count)): (usize, &(Week, f64))| {
        let around = &counts[index.saturating_sub(13)..counts.len().min(index + 14)];
        let deaths = around.iter().map(|(_, count)| count).sum::<f64>();
        let expected = (deaths + 1.0) / around.len() as f64;
        let row = design.row(week);
        Point { week, slot: slot(week), row, count, expected, unsettled: 0.0, set_aside: false }
    };
    counts.iter().enumerate().map(point).collect()
}

/// A fit bends towards a wave at its end and so hides it; a forecast does not. So the last two
/// years, and then the last year, are judged by a fit to the weeks before them. Returns the swings
/// of the older weeks.
fn set_aside_waves(fitter: &Fitter, points: &mut [Point]) -> Result<Swings, Refusal> {
    let last_year = points.len() - 52;
    let last_two_years = points.len() - (points.len() / 3).clamp(52, 104);
    let older = &mut points[..last_two_years];
    fitter.fit(older, &Swings::TYPICAL, f64::INFINITY)?.update(older);
    let swings = Swings::estimate(older);
    waves::set_aside(older, &swings, OLD_WAVES, |_| 0.0);

    for (start, thresholds) in [(last_two_years, OLD_WAVES), (last_year, NEW_WAVES)] {
        let curve = fitter.fit(&points[..start], &swings, f64::INFINITY)?;
        curve.update(points);
        let curve_error = |point: &Point| curve.variance(&point.row).sqrt();
        waves::set_aside(&mut points[start..], &swings, thresholds, curve_error);
    }
    waves::set_aside_incomplete(points, &swings);
    Ok(swings)
}

/// The mean of values that are given with the logarithms of their weights.
fn posterior_mean(values: &[(f64, f64)]) -> f64 {
    let most = values.iter().map(|(_, ln_weight)| *ln_weight).fold(f64::NEG_INFINITY, f64::max);
    let weighted = values.iter().map(|(value, ln_weight)| (value, (ln_weight - most).exp()));
    let (sum, weights) = weighted
        .fold((0.0, 0.0), |(sum, all), (value, weight)| (sum + value * weight, all + weight));
    sum / weights
}
