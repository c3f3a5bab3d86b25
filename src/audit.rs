//! A second opinion on the stored counts, by the plainest method. It is the net under the rules, so
//! it uses none of their code, baselines or corrections.

use crate::domain::{Stratum, Week, WeekSpan};

/// So many of a series' newest weeks are looked at.
const WEEKS_AUDITED: i64 = 26;
/// A week is compared with the same weeks, give or take a few, of so many earlier years.
const YEARS: i32 = 5;
const WEEKS_EITHER_SIDE: i32 = 2;
/// With fewer counts than three such years give, one bad year could be the median.
const LEAST_COUNTS: usize = 13;
/// A week stands out at so many times their median, and so many Poisson deviations above it.
const FAR_ABOVE: f64 = 1.5;
const LEAST_DEVIATIONS: f64 = 6.0;
/// The weeks around it belong to the same rise while they are at so many times their own median.
const RAISED: f64 = 1.1;
const LONGEST_RISE_WEEKS: i32 = 156;

/// A week that is far above the same weeks of earlier years.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Standout {
    pub week: Week,
    pub deaths: f64,
    /// The median of those weeks.
    pub usual: f64,
}

/// The weeks that stand out, among the newest of a series.
pub fn standouts(newest: Week, count: impl Fn(Week) -> Option<f64>) -> Vec<Standout> {
    let beside_usual = |week| count(week).zip(usual(week, &count));
    let standout = |week| {
        let (deaths, usual) = beside_usual(week)?;
        // What the week before lacked may have been registered in this one.
        let backlog =
            beside_usual(week - 1).map_or(0.0, |(deaths, usual)| (usual - deaths).max(0.0));
        let own = deaths - backlog;
        let deviations = 2.0 * (own.max(0.0).sqrt() - usual.max(1.0).sqrt());
        let stands_out = own >= FAR_ABOVE * usual && deviations >= LEAST_DEVIATIONS;
        stands_out.then_some(Standout { week, deaths, usual })
    };
    WeekSpan::ending(newest, WEEKS_AUDITED).weeks().filter_map(standout).collect()
}

/// The people of whom a message would account for a standout: its own, and the totals around them.
/// A region's may also lie in one of its parts, which are sought among `others`.
pub fn accounted_for_by<'a>(
    people: &'a Stratum,
    others: impl Iterator<Item = &'a Stratum>,
) -> impl Iterator<Item = Stratum> {
    let is_region = people.is_total() && !people.area.is_country();
    let parts = others.filter(move |it| is_region && it.is_total() && people.area.holds(&it.area));
    std::iter::once(people.clone()).chain(people.wider_totals()).chain(parts.cloned())
}

/// The raised weeks around a week, and one more on either side. A message about any of them tells of
/// that rise. `None` if the week itself is known to be ordinary.
pub fn rise_around(week: Week, count: impl Fn(Week) -> Option<f64>) -> Option<WeekSpan> {
    let is_raised = |week| Some(count(week)? >= RAISED * usual(week, &count)?);
    // A missing week does not end a rise.
    let edge = |step: i32| {
        let outwards = (1..=LONGEST_RISE_WEEKS).map(|weeks| week + step * weeks);
        let mut edge = week + step;
        for (week, is_raised) in outwards.filter_map(|week| Some((week, is_raised(week)?))) {
            edge = week;
            if !is_raised {
                break;
            }
        }
        edge
    };
    (is_raised(week) != Some(false)).then(|| WeekSpan { first: edge(-1), last: edge(1) })
}

fn usual(week: Week, count: impl Fn(Week) -> Option<f64>) -> Option<f64> {
    let years = (1..=YEARS).map(|years| week - (f64::from(years) * Week::PER_YEAR).round() as i32);
    let weeks =
        years.flat_map(|then| (-WEEKS_EITHER_SIDE..=WEEKS_EITHER_SIDE).map(move |by| then + by));
    let mut counts: Vec<f64> = weeks.filter_map(count).collect();
    counts.sort_by(f64::total_cmp);
    (counts.len() >= LEAST_COUNTS).then(|| counts[counts.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The places from the end of the weeks that stand out, where `usual` deaths end in `last`.
    fn found(usual: f64, years: i32, last: &[f64]) -> Vec<(i32, WeekSpan)> {
        let newest: Week = "2019-W40".parse().unwrap();
        let count = |week: Week| {
            let back =
                usize::try_from(newest - week).ok().filter(|it| *it < 52 * years as usize)?;
            Some(last.iter().rev().nth(back).copied().unwrap_or(usual))
        };
        let with_rise = |it: &Standout| (newest - it.week, rise_around(it.week, count).unwrap());
        standouts(newest, count).iter().map(with_rise).collect()
    }

    #[test]
    fn half_again_stands_out_with_the_raised_weeks_around_it() {
        let run = "2019-W35..2019-W39".parse().unwrap();
        assert_eq!(found(1000.0, 6, &[1150.0, 1500.0, 1499.0, 1000.0, 1000.0]), [(3, run)]);
    }

    #[test]
    fn noise_a_backlog_and_a_short_history_give_nothing() {
        assert_eq!(found(20.0, 6, &[45.0]), []);
        assert_eq!(found(20.0, 6, &[60.0]).len(), 1);
        assert_eq!(found(1000.0, 6, &[400.0, 1600.0]), []);
        assert_eq!(found(1000.0, 2, &[3000.0]), []);
    }
}
