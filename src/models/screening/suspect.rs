//! Counts that no real week could have. This file finds the low ones, and `high` the others.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use super::heaps::Heap;
use crate::domain::{Counting, Timeline, Week, WeekSpan};
use crate::stats::probability::order::{low_quantile, median};
use crate::stats::probability::poisson::deviations;

/// The weeks on either side that give a week its level. A short heatwave does not move their median.
const NEIGHBOURS: i32 = 4;
/// Long enough that its lower quartile is calm, even after a year of epidemic.
const PAST_WEEKS: i32 = 156;
const LEAST_PAST_WEEKS: usize = 13;
/// Chance gives a Poisson count so many standard deviations short once in 10⁹ weeks.
const BEYOND_CHANCE: f64 = 6.0;
/// A week that has lost two days keeps 71%. Weather and epidemics do not dip and recover so fast.
const DIP: f64 = 0.78;
/// A count under this share of a calm level has collapsed. The lull after a wave stays above 70%.
const COLLAPSE: f64 = 0.6;
/// Offices that close for Christmas register little more than half of a week's deaths.
const DIP_OF_REGISTRATIONS: f64 = 0.4;
/// A year is compared with those that lie at most this far from it.
const NEARBY_YEARS: i32 = 3;
/// With fewer, the only calm year among years of epidemic could pass for a low one.
const LEAST_NEARBY_YEARS: usize = 3;
/// Two years are compared if they share this many weeks.
const LEAST_SHARED_WEEKS: usize = 13;
/// Some offices round every count up or down to a multiple of this, for privacy.
const ROUNDING: f64 = 5.0;
const VERY_HIGH: f64 = 1.25;
const ORDINARY: RangeInclusive<f64> = 0.85..=1.15;

/// Why a week's count cannot be real.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Suspicion {
    Negative,
    Low {
        level: f64,
    },
    /// Its year has only this share of the deaths of the lowest year nearby.
    LowYear {
        share: f64,
    },
    /// Deaths of some of these weeks were counted in another of them.
    Shifted {
        first: Week,
        last: Week,
        mean: f64,
    },
    /// It is, or holds, this code for a count that is not known.
    Code(f64),
    Heap(Heap),
    /// In these weeks the count keeps leaping far above its level, and falling straight back.
    Erratic {
        weeks: WeekSpan,
        level: f64,
    },
}

impl fmt::Display for Suspicion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Negative => write!(f, "a negative count"),
            Self::Low { level } => {
                write!(f, "far too low, where other weeks have about {level:.0}")
            }
            Self::LowYear { share } => write!(
                f,
                "its year is far too low, with {:.0}% of the deaths of the lowest year nearby",
                100.0 * share
            ),
            Self::Shifted { first, last, mean } => write!(
                f,
                "deaths were shifted between the weeks {first} to {last}, which together average {mean:.1}"
            ),
            Self::Code(code) => write!(
                f,
                "{code} looks like a code for a count that is not known; in a table of your own, \
                 `missing = [\"{code}\"]` says so"
            ),
            Self::Heap(heap) => heap.fmt(f),
            Self::Erratic { weeks: WeekSpan { first, last }, level } => write!(
                f,
                "from {first} to {last} the count keeps leaping from about {level:.0} to several \
                 times that and back, as sums of several weeks do"
            ),
        }
    }
}

/// The most that a count may lack by rounding. Where 10 are usual, a 0 that stands for 4 is no fault.
pub(super) fn lost_to_rounding(deaths: &Timeline<Week>) -> f64 {
    if deaths.iter().all(|(_, count)| count % ROUNDING == 0.0) { ROUNDING - 1.0 } else { 0.0 }
}

/// `is_filling` tells the weeks that are known to await late reports. At the end of a series they
/// are incomplete, and not suspect.
pub fn suspect_counts(
    deaths: &Timeline<Week>,
    counting: Counting,
    is_filling: impl Fn(Week) -> bool,
) -> BTreeMap<Week, Suspicion> {
    let mut levels: BTreeMap<Week, f64> = BTreeMap::new();
    let rounding = lost_to_rounding(deaths);
    let is_rounded = rounding > 0.0;
    for (week, count) in deaths.iter().filter(|(_, count)| *count >= 0.0) {
        let follows_low = levels.contains_key(&(week - 1));
        let count = count + rounding;
        levels.extend(
            level_if_too_low(deaths, week, count, counting, follows_low).map(|it| (week, it)),
        );
    }
    for (week, _) in deaths.iter().rev() {
        if !is_filling(week) || levels.remove(&week).is_none() {
            break;
        }
    }
    let low = levels.iter().map(|(&week, &level)| (week, Suspicion::Low { level }));
    let negative = deaths.iter().filter(|(_, count)| *count < 0.0);
    let mut suspects: BTreeMap<_, _> =
        low.chain(negative.map(|(week, _)| (week, Suspicion::Negative))).collect();

    let levels: Vec<(Week, f64)> = levels.into_iter().collect();
    for run in levels.chunk_by(|a, b| b.0 - a.0 == 1) {
        let ((first, level), (last, _)) = (run[0], run[run.len() - 1]);
        // `outwards` leads from the low weeks to the high one.
        let shift = |(high, outwards): (Week, i32)| {
            let (first, last) = (first.min(high), last.max(high));
            let sum: f64 = deaths.within(first, last).iter().map(|it| it.1).sum();
            let mean = sum / f64::from(last - first + 1);
            // The first week of a wave is as high as those that follow it.
            let beyond = (1..=NEIGHBOURS).filter_map(|step| deaths.get(high + outwards * step));
            let is_high =
                deaths.get(high)? >= VERY_HIGH * level.max(median(&mut beyond.collect::<Vec<_>>()));
            (is_high && ORDINARY.contains(&(mean / level))).then_some((first, last, mean))
        };
        // A low week at the end may yet fill, and must not hide a surge before it.
        let advance = (deaths.last() > Some(last)).then_some((first - 1, -1));
        let backlog_or_advance = [(last + 1, 1)].into_iter().chain(advance);
        if let Some((first, last, mean)) = backlog_or_advance.into_iter().find_map(shift) {
            let shifted = Suspicion::Shifted { first, last, mean };
            suspects.extend(deaths.within(first, last).iter().map(|(week, _)| (week, shifted)));
        }
    }
    for (week, share) in weeks_of_low_years(&deaths.only(|week| !is_filling(week)), is_rounded) {
        suspects.entry(week).or_insert(Suspicion::LowYear { share });
    }
    suspects
}

/// The low weeks of each year that has collapsed against every year nearby, with its share of the
/// lowest of those. A wrong sheet or file gives such a year. The rule for single weeks misses it if it
/// opens the series, and takes it for the usual level once it fills a quarter of the past.
fn weeks_of_low_years(deaths: &Timeline<Week>, is_rounded: bool) -> Vec<(Week, f64)> {
    // Rounded counts come in fives, so chance moves their sums as it would a fifth as many deaths.
    let unit = if is_rounded { ROUNDING } else { 1.0 };
    let mut years = BTreeMap::<i32, [Option<f64>; 54]>::new();
    for (week, count) in deaths.iter().filter(|(_, count)| *count >= 0.0) {
        years.entry(week.year()).or_insert([None; 54])[week.number() as usize] = Some(count);
    }
    let mut low = Vec::new();
    for (&year, counts) in &years {
        let nearby = years.range(year - NEARBY_YEARS..=year + NEARBY_YEARS);
        // Only the same weeks are compared, so that a lone summer is not set against whole years.
        let sums = nearby.filter(|(other, _)| **other != year).filter_map(|(_, others)| {
            let shared = counts.iter().zip(others).filter_map(|(own, other)| own.zip(*other));
            let (weeks, own, other) = shared.fold((0, 0.0, 0.0), |sums, (own, other)| {
                (sums.0 + 1, sums.1 + own, sums.2 + other)
            });
            (weeks >= LEAST_SHARED_WEEKS).then_some((weeks as f64, own, other))
        });
        let sums: Vec<(f64, f64, f64)> = sums.collect();
        if sums.len() < LEAST_NEARBY_YEARS
            || !sums.iter().all(|&(_, own, other)| is_far_below(own / unit, other / unit, COLLAPSE))
        {
            continue;
        }
        let share = sums.iter().map(|(_, own, other)| own / other).fold(0.0, f64::max);
        let level = sums.iter().map(|(weeks, _, other)| other / weeks).fold(f64::MAX, f64::min);
        // A part of the year may be right, and may even hold a surge.
        let short =
            (0..).zip(counts).filter(|(_, count)| count.is_some_and(|it| it <= DIP * level));
        low.extend(short.filter_map(|(number, _)| Some((Week::new(year, number)?, share))));
    }
    low
}

/// Whether a count is at most this share of a level, and further below it than chance could put it.
fn is_far_below(count: f64, level: f64, share: f64) -> bool {
    count <= share * level && deviations(level, count) >= BEYOND_CHANCE
}

/// The median of the weeks around the same time of year, in the years nearby before it.
pub(super) fn same_weeks_earlier(deaths: &Timeline<Week>, week: Week) -> Option<f64> {
    let years = (1..=NEARBY_YEARS).map(|years| week - 52 * years);
    let weeks = years.flat_map(|then| (-NEIGHBOURS..=NEIGHBOURS).map(move |offset| then + offset));
    let mut counts: Vec<f64> = weeks.filter_map(|week| deaths.get(week)).collect();
    Some(median(&mut counts)).filter(|it| !it.is_nan())
}

fn level_if_too_low(
    deaths: &Timeline<Week>,
    week: Week,
    count: f64,
    counting: Counting,
    follows_low: bool,
) -> Option<f64> {
    let counts = |offsets: RangeInclusive<i32>| -> Vec<f64> {
        offsets.filter_map(|offset| deaths.get(week + offset)).collect()
    };
    let level = |offsets| Some(median(&mut counts(offsets))).filter(|it| !it.is_nan());
    let (dip, collapse) = match counting {
        Counting::Occurrence => (DIP, COLLAPSE),
        Counting::Registration => (DIP_OF_REGISTRATIONS, DIP_OF_REGISTRATIONS),
    };
    let is_below = |level: f64, share: f64| is_far_below(count, level, share);
    let before = level(-NEIGHBOURS..=-1);
    if !follows_low && before.is_some_and(|level| !is_below(level, dip)) {
        return None;
    }
    let around = match (before, level(1..=NEIGHBOURS)) {
        // Ordinary weeks between two waves are a trough, and no fault.
        (Some(before), Some(after)) => Some(before.min(after)).filter(|around| {
            let most = same_weeks_earlier(deaths, week).map(|it| it * ORDINARY.end());
            is_below(around.min(most.unwrap_or(*around)), dip)
        }),
        // The start of a series may be the start of a wave, so one side must show a collapse.
        (None, Some(after)) => {
            Some(after).filter(|it| deaths.first() == Some(week) && is_below(*it, collapse))
        }
        (_, None) => None,
    };
    around.or_else(|| {
        let mut past = counts(-PAST_WEEKS..=-1);
        let calm = low_quantile(&mut past, 25).filter(|_| past.len() >= LEAST_PAST_WEEKS)?;
        is_below(calm, collapse).then(|| before.map_or(calm, |before| before.max(calm)))
    })
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Poisson};

    use super::*;

    const START: i32 = 105_000;

    /// Sixty weeks of 1,000 deaths, and then these.
    fn ending(counts: &[f64]) -> Timeline<Week> {
        let all = [1000.0; 60].into_iter().chain(counts.iter().copied());
        (START - 60..).map(Week::from_index).zip(all).collect()
    }

    fn marked(counts: &[f64]) -> Vec<i32> {
        let suspects = suspect_counts(&ending(counts), Counting::Occurrence, |_| false);
        suspects.keys().map(|week| week.index() - START).collect()
    }

    #[test]
    fn ordinary_weeks_between_two_waves_are_not_suspect() {
        assert_eq!(marked(&[2000.0, 2000.0, 2000.0, 1000.0, 1700.0, 1700.0, 1700.0]), [0; 0]);
        assert_eq!(marked(&[2000.0, 2000.0, 2000.0, 700.0, 1700.0, 1700.0, 1700.0]), [3]);
    }

    #[test]
    fn weeks_that_have_lost_days_are_suspect_alone_in_a_run_and_at_the_end() {
        assert_eq!(marked(&[710.0, 1000.0]), [0]);
        assert_eq!(marked(&[300.0, 300.0, 300.0, 300.0, 300.0, 1000.0]), [0, 1, 2, 3, 4]);
        assert_eq!(marked(&[1000.0, 310.0]), [1]);
        assert_eq!(marked(&[-20.0, 1000.0]), [0]);
    }

    #[test]
    fn a_backlog_is_a_shift_only_if_the_sum_is_ordinary() {
        let suspects = suspect_counts(&ending(&[0.0, 2211.0]), Counting::Occurrence, |_| false);
        assert!(suspects.values().all(|it| it.to_string().ends_with("average 1105.5")));
        assert_eq!(suspects.len(), 2);
        assert_eq!(marked(&[1700.0, 300.0, 1000.0]), [0, 1]);
        assert_eq!(marked(&[1700.0, 300.0]), [1]);
        assert_eq!(marked(&[0.0, 0.0, 3000.0, 1000.0]), [0, 1, 2]);
        assert_eq!(marked(&[0.0, 3000.0, 1000.0]), [0]);
        assert_eq!(marked(&[700.0, 1300.0, 1300.0, 1400.0]), [0]);
    }

    #[test]
    fn disasters_and_the_lulls_around_them_are_not_suspect() {
        let long_wave = [[2200.0; 15].as_slice(), &[900.0; 4]].concat();
        for counts in [
            &[30_000.0, 1000.0][..],
            &[1600.0, 1000.0, 1600.0, 1000.0],
            &[2500.0, 850.0, 900.0],
            &long_wave,
        ] {
            assert_eq!(marked(counts), [0; 0], "{counts:?}");
        }
    }

    #[test]
    fn holidays_of_a_registry_and_weeks_that_are_filling_are_not_suspect() {
        let christmas = ending(&[600.0, 1300.0, 1000.0]);
        assert!(suspect_counts(&christmas, Counting::Registration, |_| false).is_empty());
        let suspects = suspect_counts(
            &ending(&[200.0, 1000.0, 1000.0, 500.0, 300.0]),
            Counting::Occurrence,
            |_| true,
        );
        assert_eq!(suspects.into_keys().collect::<Vec<_>>(), [Week::from_index(START)]);
    }

    /// 2010 to 2019, with winters a fifth above `mean`, and each week's count multiplied by `factor`.
    /// Gives the number of suspect weeks in each year that has any.
    fn marked_years(mean: f64, factor: impl Fn(Week) -> f64) -> Vec<(i32, usize)> {
        let first = Week::new(2010, 1).unwrap();
        let count = |week: Week| {
            let season = (f64::from(week.number()) / 52.0 * std::f64::consts::TAU).cos();
            (week, (mean * (1.0 + 0.2 * season) * factor(week)).round())
        };
        let deaths = (0..521).map(|step| count(first + step)).collect();
        let weeks =
            Vec::from_iter(suspect_counts(&deaths, Counting::Occurrence, |_| false).into_keys());
        weeks.chunk_by(|a, b| a.year() == b.year()).map(|it| (it[0].year(), it.len())).collect()
    }

    #[test]
    fn a_year_that_has_lost_its_deaths_is_suspect_wherever_it_lies_and_at_any_size() {
        for year in [2010, 2014, 2019] {
            for (mean, share) in [(900.0, 0.006), (900.0, 0.55), (5.0, 0.0)] {
                let marked = marked_years(mean, |it| if it.year() == year { share } else { 1.0 });
                assert_eq!(marked, [(year, 52)], "{share} of {mean}");
            }
        }
        let half = |week: Week| if week.year() == 2010 && week.number() <= 30 { 0.0 } else { 1.0 };
        assert_eq!(marked_years(900.0, half), [(2010, 30)]);
    }

    #[test]
    fn a_calm_year_beside_years_of_epidemic_or_in_a_trend_is_not_suspect() {
        let epidemic = |week: Week| if [2011, 2012].contains(&week.year()) { 2.2 } else { 1.0 };
        assert_eq!(marked_years(900.0, epidemic), []);
        let between = |week: Week| if [2016, 2018].contains(&week.year()) { 2.2 } else { 1.0 };
        assert_eq!(marked_years(900.0, between), []);
        let first = Week::new(2010, 1).unwrap();
        for growth in [0.85_f64, 1.2] {
            assert_eq!(marked_years(900.0, |it| growth.powf(f64::from(it - first) / 52.0)), []);
        }
    }

    #[test]
    fn a_zero_among_small_rounded_counts_is_not_suspect() {
        let marked = |usual: f64| {
            let count = |index| (Week::from_index(index), if index == START { 0.0 } else { usual });
            let deaths = (START - 60..START + 9).map(count).collect();
            suspect_counts(&deaths, Counting::Occurrence, |_| false).len()
        };
        assert_eq!([15.0, 16.0, 50.0].map(marked), [0, 1, 1]);
    }

    #[test]
    fn chance_marks_nothing_at_any_size() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        for mean in [0.3, 4.0, 12.0, 40.0, 400.0] {
            let counts = Poisson::new(mean).unwrap().sample_iter(&mut rng).take(5000);
            let deaths = (START..).map(Week::from_index).zip(counts).collect();
            assert_eq!(
                suspect_counts(&deaths, Counting::Occurrence, |_| false),
                BTreeMap::new(),
                "{mean}"
            );
        }
    }
}
