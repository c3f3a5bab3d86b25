//! What the regression baselines share: the weeks that they learn from, and the seasons.

use std::f64::consts::TAU;

use crate::domain::Week;
use crate::models::{Refusal, Series, Task};

/// Two years tell a trend from a season.
const LEAST_WEEKS: usize = 104;
/// Fewer deaths than this cannot place a trend and a season.
const LEAST_DEATHS: f64 = 20.0;
/// The longest part of the year, in weeks, over which a seasonal curve is interpolated.
const LONGEST_UNSEEN: usize = 8;

/// The counts of the newest `years` before the span. Excluded weeks do not use up the window,
/// which reaches back past them; missing weeks do.
pub fn newest_years(series: &Series, task: &Task, years: u32) -> Result<Vec<(Week, f64)>, Refusal> {
    let mut counts = window(series, task, (f64::from(years) * Week::PER_YEAR).round() as usize);
    counts.reverse();
    require_weeks(counts.len(), LEAST_WEEKS, "weeks")?;
    require_all_seasons(&counts)?;
    require_deaths(&counts)?;
    Ok(counts)
}

/// The counts in the last `weeks` weeks that are not excluded, newest first.
pub fn window(series: &Series, task: &Task, weeks: usize) -> Vec<(Week, f64)> {
    let training = series.training(task);
    let Some((first, last)) = training.first().zip(training.last()) else {
        return Vec::new();
    };
    (0..=last - first)
        .map(|back| last - back)
        .filter(|week| !task.exclusions.contains(*week))
        .take(weeks)
        .filter_map(|week| Some((week, training.get(week)?)))
        .collect()
}

pub fn require_weeks(found: usize, needed: usize, unit: &'static str) -> Result<(), Refusal> {
    if found < needed {
        Err(Refusal::TooShort { needed, found, unit: unit.into() })
    } else {
        Ok(())
    }
}

pub fn require_deaths(counts: &[(Week, f64)]) -> Result<(), Refusal> {
    let deaths: f64 = counts.iter().map(|(_, count)| count).sum();
    if deaths < LEAST_DEATHS {
        let weeks = counts.len();
        let reason = format!("{deaths:.0} in {weeks} weeks of training, needs {LEAST_DEATHS}");
        return Err(Refusal::TooFewDeaths(reason));
    }
    Ok(())
}

pub fn require_all_seasons(counts: &[(Week, f64)]) -> Result<(), Refusal> {
    let mut seen = [false; SLOTS];
    for (week, _) in counts {
        seen[slot(*week)] = true;
    }
    let twice_round = [seen, seen].concat();
    match twice_round.split(|seen| *seen).map(<[bool]>::len).max() {
        Some(unseen) if unseen > LONGEST_UNSEEN => {
            Err(Refusal::Gaps(format!("{unseen} weeks running are missing from every year")))
        }
        _ => Ok(()),
    }
}

/// The number of equal parts into which [`slot`] cuts the year.
pub const SLOTS: usize = 52;

/// The part of the solar year in which a week lies. Unlike week numbers, slots have no 53rd.
pub fn slot(week: Week) -> usize {
    (phase(week) * SLOTS as f64) as usize % SLOTS
}

/// How far through the solar year a week lies, from 0 to 1.
pub fn phase(week: Week) -> f64 {
    let years = f64::from(week.index()) / Week::PER_YEAR;
    years - years.floor()
}

/// The sine and cosine of each of the first `count` harmonics of the year.
pub fn harmonics(week: Week, count: usize) -> impl Iterator<Item = f64> {
    let (sin, cos) = (TAU * phase(week)).sin_cos();
    let next = move |[s, c]: &[f64; 2]| Some([s * cos + c * sin, c * cos - s * sin]);
    std::iter::successors(Some([sin, cos]), next).take(count).flatten()
}

/// A constant, the years since `origin`, and `count` harmonics.
pub fn trend_and_season(week: Week, origin: Week, count: usize) -> Vec<f64> {
    let mut row = Vec::with_capacity(2 + 2 * count);
    row.extend([1.0, f64::from(week - origin) / Week::PER_YEAR]);
    row.extend(harmonics(week, count));
    row
}
