//! Several countries as one series, whose level does not depend on which of them have reported.

use std::collections::BTreeMap;

use super::{WeekResult, combine, scale};
use crate::domain::{Exclusions, Week, WeekSpan};

/// A country whose results end this long before the median's has stopped, and is not merely late.
const MOST_WEEKS_LATE: i32 = 52;
/// The pool reaches back to this year at least, if half of the countries do.
const FIRST_YEAR: i32 = 2020;
const LEAST_MEMBERS: usize = 5;
/// Of expected deaths. A week with fewer reported is left out.
const LEAST_SHARE: f64 = 0.8;

/// One country's part in the pool.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Member {
    /// Among the countries offered.
    pub index: usize,
    /// Of the pool's expected deaths.
    pub share: f64,
    pub last_week: Week,
}

/// Several countries added up week by week.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Pool {
    pub members: Vec<Member>,
    /// Members that have not reported are taken to have the P-score of those that have.
    pub weeks: Vec<WeekResult>,
    /// Between two countries' weekly excess, in ordinary years.
    pub correlation: f64,
}

/// Each country's weeks are in order. `None` if too few countries overlap.
pub fn pool(countries: &[Vec<WeekResult>], exclusions: &Exclusions) -> Option<Pool> {
    let members = members(countries)?;
    let first = members.iter().map(|it| countries[it.index][0].week).max()?;
    let mut reports: BTreeMap<Week, Vec<(&Member, &WeekResult)>> = BTreeMap::new();
    for member in &members {
        for result in countries[member.index].iter().filter(|it| it.week >= first) {
            reports.entry(result.week).or_default().push((member, result));
        }
    }
    let results = || reports.values().flatten().map(|(member, result)| (member.index, *result));
    let correlation = mean_correlation(results(), exclusions, Week::index);
    let of_years = mean_correlation(results(), exclusions, Week::year).max(correlation);

    let (mut weeks, mut year_so_far) = (Vec::<WeekResult>::new(), None);
    for (&week, reports) in &reports {
        let share: f64 = reports.iter().map(|(member, _)| member.share).sum();
        if share < LEAST_SHARE {
            continue;
        }
        // Rounding must not make a whole pool differ from the sum of its members.
        let share = if reports.len() == members.len() { 1.0 } else { share };
        let sum = |of: fn(&WeekResult) -> Option<f64>| {
            reports.iter().map(|(_, result)| of(result)).sum::<Option<f64>>().map(|sum| sum / share)
        };
        let expected = sum(|it| Some(it.expected.expected))?;
        let follows = weeks.last().is_some_and(|last| last.week == week - 1);
        let earlier = if week.number() == 1 { Some(0.0) } else { year_so_far.filter(|_| follows) };
        year_so_far = earlier.map(|earlier| earlier + expected);
        let running_totals = reports.iter().filter_map(|(_, result)| result.running_total);
        let result = WeekResult {
            week,
            observed: sum(|it| Some(it.observed))?,
            expected: combine(
                expected,
                reports.iter().map(|(_, result)| result.expected),
                correlation,
            ),
            running_total: year_so_far.map(|sum| combine(sum, running_totals, of_years)),
            population: sum(|it| it.population),
            share_reported: share,
        };
        weeks.push(result);
    }
    Some(Pool { members, weeks, correlation })
}

fn members(countries: &[Vec<WeekResult>]) -> Option<Vec<Member>> {
    let span = |weeks: &[WeekResult]| {
        Some(WeekSpan { first: weeks.first()?.week, last: weeks.last()?.week })
    };
    let median = |of: fn(WeekSpan) -> Week| {
        let mut weeks: Vec<Week> = countries.iter().filter_map(|it| span(it)).map(of).collect();
        weeks.sort();
        weeks.get(weeks.len() / 2).copied()
    };
    let (first, last) = (median(|it| it.first)?, median(|it| it.last)?);
    let member =
        |(index, weeks): (usize, &Vec<WeekResult>)| {
            let own = span(weeks)?;
            let is_early_enough = own.first <= first || own.first <= Week::new(FIRST_YEAR, 1)?;
            // Over a whole year, so that the season in which a country ends does not count.
            let last_year = &weeks[weeks.len().saturating_sub(52)..];
            let size = last_year.iter().map(|it| it.expected.expected).sum::<f64>()
                / last_year.len() as f64;
            (is_early_enough && last - own.last <= MOST_WEEKS_LATE && size > 0.0)
                .then_some(Member { index, share: size, last_week: own.last })
        };
    let mut members: Vec<Member> = countries.iter().enumerate().filter_map(member).collect();
    let all: f64 = members.iter().map(|it| it.share).sum();
    members.iter_mut().for_each(|member| member.share /= all);
    (members.len() >= LEAST_MEMBERS).then_some(members)
}

/// The pool's own `weeks` against another baseline. Those of its members that have this baseline
/// are pooled as `other`, and the rest are taken to be as far from it as they are.
pub fn beside(weeks: &[WeekResult], other: &[WeekResult]) -> Vec<WeekResult> {
    let mut so_far = (0, 0.0);
    let restated = |own: &WeekResult| {
        let theirs = &other[other.binary_search_by_key(&own.week, |it| it.week).ok()?];
        let expected = scale(
            theirs.expected,
            Some(own.observed / theirs.observed).filter(|it| it.is_finite())?,
        );
        let before = if so_far.0 == own.week.year() { so_far.1 } else { 0.0 };
        so_far = (own.week.year(), before + expected.expected);
        let running_total = own.running_total.and(theirs.running_total);
        let running_total = running_total.map(|it| scale(it, so_far.1 / it.expected));
        Some(WeekResult { expected, running_total, ..*own })
    };
    weeks.iter().filter_map(restated).collect()
}

/// Between two areas' excess in sums of so many weeks.
pub fn correlation(areas: &[Vec<WeekResult>], weeks: usize, exclusions: &Exclusions) -> f64 {
    let results = areas.iter().enumerate().flat_map(|(at, own)| own.iter().map(move |it| (at, it)));
    let length = weeks.clamp(1, 52) as i32;
    mean_correlation(results, exclusions, |week| week.index().div_euclid(length))
}

/// Of the areas' excess in each period, pairs weighted by their size. Too few periods to tell are
/// taken to move as one.
fn mean_correlation<'a>(
    results: impl Iterator<Item = (usize, &'a WeekResult)>,
    exclusions: &Exclusions,
    period_of: impl Fn(Week) -> i32,
) -> f64 {
    const LEAST_PERIODS: usize = 5;
    let mut periods: BTreeMap<i32, BTreeMap<usize, f64>> = BTreeMap::new();
    // An epidemic is what the interval should show up, so it is not learnt from.
    for (area, result) in results.filter(|(_, it)| !exclusions.contains(it.week)) {
        *periods.entry(period_of(result.week)).or_default().entry(area).or_default() +=
            result.observed - result.expected.expected;
    }
    let mut squares: BTreeMap<usize, f64> = BTreeMap::new();
    for (member, excess) in periods.values().flatten() {
        *squares.entry(*member).or_default() += excess * excess;
    }
    let together: f64 = periods.values().map(|it| it.values().sum::<f64>().powi(2)).sum();
    let apart: f64 = squares.values().sum();
    let as_one = squares.values().map(|it| it.sqrt()).sum::<f64>().powi(2);
    let correlation = (together - apart) / (as_one - apart);
    if periods.len() < LEAST_PERIODS || !correlation.is_finite() {
        1.0
    } else {
        correlation.clamp(0.0, 1.0)
    }
}
