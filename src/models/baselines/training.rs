//! What the regression baselines share: the periods that they learn from, and the seasons.

use std::borrow::Cow;
use std::f64::consts::TAU;

use crate::domain::{CalendarPeriod, Span};
use crate::models::{Refusal, Series, Task};

/// Two years tell a trend from a season.
const LEAST_WEEKS: usize = 104;
/// Fewer deaths than this cannot place a trend and a season.
const LEAST_DEATHS: f64 = 20.0;
/// The longest part of the year, in weeks, over which a seasonal curve is interpolated.
const LONGEST_UNSEEN: usize = 8;

/// The counts of the newest `years` before the span. Excluded periods do not use up the window,
/// which reaches back past them. Missing periods do.
pub fn newest_years<P: CalendarPeriod>(
    series: &Series<P>,
    task: &Task<P>,
    years: u32,
) -> Result<Vec<(P, f64)>, Refusal> {
    let mut counts = window(series, task, (f64::from(years) * P::PER_YEAR).round() as usize);
    counts.reverse();
    require_history(counts.len(), P::as_long_as(LEAST_WEEKS), format!("{}s", P::NAME))?;
    require_all_seasons(&counts)?;
    require_deaths(&counts)?;
    Ok(counts)
}

/// The counts in the last `length` periods that are not excluded, newest first.
pub fn window<P: CalendarPeriod>(
    series: &Series<P>,
    task: &Task<P>,
    length: usize,
) -> Vec<(P, f64)> {
    let training = series.training(task);
    let Some((first, last)) = training.first().zip(training.last()) else {
        return Vec::new();
    };
    Span { first, last }
        .periods()
        .rev()
        .filter(|period| !task.exclusions.contains(*period))
        .take(length)
        .filter_map(|period| Some((period, training.get(period)?)))
        .collect()
}

pub fn require_history(
    found: usize,
    needed: usize,
    unit: impl Into<Cow<'static, str>>,
) -> Result<(), Refusal> {
    if found < needed {
        Err(Refusal::TooShort { needed, found, unit: unit.into() })
    } else {
        Ok(())
    }
}

pub fn require_deaths<P: CalendarPeriod>(counts: &[(P, f64)]) -> Result<(), Refusal> {
    let deaths: f64 = counts.iter().map(|(_, count)| count).sum();
    if deaths < LEAST_DEATHS {
        let (length, unit) = (counts.len(), P::NAME);
        let reason = format!("{deaths:.0} in {length} {unit}s of training, needs {LEAST_DEATHS}");
        return Err(Refusal::TooFewDeaths(reason));
    }
    Ok(())
}

pub fn require_all_seasons<P: CalendarPeriod>(counts: &[(P, f64)]) -> Result<(), Refusal> {
    let places = P::IN_EVERY_YEAR as usize;
    let mut seen = vec![false; places];
    for (period, _) in counts {
        seen[(phase(*period) * places as f64) as usize % places] = true;
    }
    let twice_round = seen.repeat(2);
    match twice_round.split(|seen| *seen).map(<[bool]>::len).max() {
        Some(unseen) if unseen > P::as_long_as(LONGEST_UNSEEN) => {
            Err(Refusal::Gaps(format!("{unseen} {}s running are missing from every year", P::NAME)))
        }
        _ => Ok(()),
    }
}

/// The number of equal parts into which [`slot`] cuts the year.
pub const SLOTS: usize = 52;

/// The part of the solar year in which a period lies. Unlike week numbers, slots have no 53rd.
pub fn slot<P: CalendarPeriod>(period: P) -> usize {
    (phase(period) * SLOTS as f64) as usize % SLOTS
}

/// How far through the solar year a period lies, from 0 to 1.
pub fn phase<P: CalendarPeriod>(period: P) -> f64 {
    // Months keep their place in the solar year, while weeks drift through it.
    if P::PER_YEAR.fract() == 0.0 {
        return (f64::from(period.place_in_year()) - 0.5) / P::PER_YEAR;
    }
    let years = f64::from(period.to_index()) / P::PER_YEAR;
    years - years.floor()
}

/// The sine and cosine of each of the first `count` harmonics of the year.
pub fn harmonics<P: CalendarPeriod>(period: P, count: usize) -> impl Iterator<Item = f64> {
    let (sin, cos) = (TAU * phase(period)).sin_cos();
    let next = move |[s, c]: &[f64; 2]| Some([s * cos + c * sin, c * cos - s * sin]);
    std::iter::successors(Some([sin, cos]), next).take(count).flatten()
}

/// A constant, the years since `origin`, and `count` harmonics.
pub fn trend_and_season<P: CalendarPeriod>(period: P, origin: P, count: usize) -> Vec<f64> {
    let mut row = Vec::with_capacity(2 + 2 * count);
    row.extend([1.0, f64::from(period.since(origin)) / P::PER_YEAR]);
    row.extend(harmonics(period, count));
    row
}
