//! Finds surges with hindsight, by a rule in which no model that is judged by it has a part.

use std::collections::BTreeSet;

use crate::domain::{Timeline, Week, WeekSpan};
use crate::models::baselines::training::trend_and_season;
use crate::stats::regression::LinearFit;
use crate::stats::regression::quasi_poisson::LeastSquares as _;

/// A surge's peak is this far above the quiet level,
const LEAST_RISE: f64 = 0.25;
/// and this many Poisson standard deviations.
const LEAST_Z: f64 = 5.0;
/// An episode that opens on a smaller rise is unfounded.
const FOUNDED: f64 = 0.08;
/// The quiet level is drawn through six years of weeks, and through no fewer than two.
const NEAREST_WEEKS: usize = 313;
const LEAST_WEEKS: usize = 104;
const ROUNDS: usize = 6;

/// A run of weeks that lay well above the quiet level.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PastSurge {
    pub peak: Week,
    /// As a share of the quiet level.
    pub height: f64,
    /// A message in time names one of these: at half the height or more, up to the week after the peak.
    pub in_time: WeekSpan,
}

/// The surges of one series, found with all its weeks in view.
pub struct Hindsight {
    /// Each week's deaths as a share above the quiet level.
    pub rises: Timeline<Week>,
    pub surges: Vec<PastSurge>,
}

impl Hindsight {
    pub fn of(deaths: &Timeline<Week>) -> Self {
        let years: BTreeSet<WeekSpan> = deaths.iter().map(|(week, _)| week.whole_year()).collect();
        let levels: Timeline<Week> =
            years.into_iter().filter_map(|year| quiet_level(deaths, year)).flatten().collect();
        let rise = |(week, level): (Week, f64)| Some((week, deaths.get(week)? / level - 1.0));
        let rises: Timeline<Week> = levels.iter().filter_map(rise).collect();
        let is_high = |&(week, height): &(Week, f64)| {
            height >= LEAST_RISE && levels.get(week).is_some_and(|it| height * it.sqrt() >= LEAST_Z)
        };
        let peaks = rises.iter().filter(is_high);
        let surges = peaks.filter_map(|(peak, height)| surge_at(&rises, peak, height)).collect();
        Self { rises, surges }
    }

    pub fn is_unfounded(&self, opened_on: Week) -> bool {
        self.rises.get(opened_on).is_some_and(|rise| rise < FOUNDED)
    }
}

/// A peak is a surge of its own if the excess falls under half of it before any higher one.
fn surge_at(rises: &Timeline<Week>, peak: Week, height: f64) -> Option<PastSurge> {
    let reach = |step: i32| {
        let raised =
            |weeks: &i32| rises.get(peak + step * weeks).is_some_and(|it| it >= height / 2.0);
        peak + step * (1..).take_while(raised).last().unwrap_or(0)
    };
    let (first, last) = (reach(-1), reach(1));
    let is_highest = rises.within(first, last).iter().all(|(_, rise)| rise <= height);
    is_highest.then_some(PastSurge {
        peak,
        height,
        in_time: WeekSpan { first, last: last.min(peak + 1) },
    })
}

/// A trend and one harmonic through the weeks nearest the year, less those that stand out.
fn quiet_level(deaths: &Timeline<Week>, year: WeekSpan) -> Option<Vec<(Week, f64)>> {
    let weeks: Vec<Week> = year.weeks().filter(|week| deaths.get(*week).is_some()).collect();
    let middle = *weeks.get(weeks.len() / 2)?;
    let pandemic = WeekSpan { first: Week::new(2020, 10)?, last: Week::new(2023, 4)? };
    let mut near: Vec<(Week, f64)> =
        deaths.iter().filter(|(week, count)| *count > 0.0 && !pandemic.contains(*week)).collect();
    near.sort_by_key(|(week, _)| (*week - middle).abs());
    near.truncate(NEAREST_WEEKS);
    if near.len() < LEAST_WEEKS {
        return None;
    }
    let row = |week: Week| trend_and_season(week, middle, 1);
    let points: Vec<_> = near.into_iter().map(|(week, count)| (row(week), count.ln())).collect();
    let mut fit = LinearFit::solve(points.iter().map(|(row, log)| (row, *log, 1.0)))?;
    for _ in 1..ROUNDS {
        let offsets: Vec<f64> = points.iter().map(|(row, log)| log - fit.predict(row)).collect();
        let mut below: Vec<f64> = offsets.iter().filter(|it| **it < 0.0).map(|it| -it).collect();
        below.sort_by(f64::total_cmp);
        let spread = 1.48 * below.get(below.len() / 2)?;
        let kept = points
            .iter()
            .zip(offsets)
            .filter(|(_, off)| -4.0 * spread < *off && *off < 1.5 * spread);
        fit = LinearFit::solve(kept.map(|((row, log), _)| (row, *log, 1.0)))?;
    }
    Some(weeks.into_iter().map(|week| (week, fit.predict(&row(week)).exp())).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::baselines::tests::{scaled, simulated, span};

    #[test]
    fn a_later_peak_is_a_surge_only_after_a_trough() {
        let calm = simulated("2010-W01..2017-W52", 1, 20_000.0, 0.005);
        let planted =
            [("W10", 1.4), ("W11", 1.6), ("W12", 1.4), ("W13", 1.5), ("W15", 1.3), ("W30", 1.2)];
        let deaths = planted
            .iter()
            .fold(calm, |deaths, (week, factor)| scaled(&deaths, &format!("2015-{week}"), *factor));
        let found = Hindsight::of(&deaths.deaths);
        let in_time: Vec<WeekSpan> = found.surges.iter().map(|it| it.in_time).collect();
        assert_eq!(in_time, ["2015-W10..2015-W12", "2015-W15"].map(span));
        assert!((found.surges[0].height - 0.6).abs() < 0.04);
        let unfounded = ["2015-W29", "2015-W30"].map(|week| found.is_unfounded(span(week).first));
        assert_eq!(unfounded, [true, false]);
    }

    #[test]
    fn chance_in_small_counts_is_no_surge() {
        let found = Hindsight::of(&simulated("2010-W01..2017-W52", 1, 40.0, 0.0).deaths);
        assert!(found.rises.iter().any(|(_, rise)| rise > LEAST_RISE));
        assert_eq!(found.surges, []);
    }
}
