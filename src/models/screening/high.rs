//! High counts that are a publisher's doing. A disaster can be as high as any mistake, so a count is
//! suspect only if its form gives it away. Where it could be either, it is judged, and merely odd.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::heaps::{Heap, heaps};
use super::sums::{Sum, earlier_leaps, erratic_spans, sums};
use super::suspect::{Suspicion, same_weeks_earlier};
use crate::domain::{CalendarPeriod, DaySpan, Period, Timeline, Week, WeekEnd};
use crate::plausibility::codes;
use crate::stats::probability::order::median;
use crate::stats::probability::poisson::deviations;

/// A week stays in spite of its heap if its other deaths are so many times those of the four weeks
/// before, or of the same weeks in earlier years, and beyond chance.
const ABOVE_RECENT: f64 = 1.1;
const ABOVE_EARLIER_YEARS: f64 = 1.25;
const LEAST_DEVIATIONS: f64 = 3.0;

/// One source's own counts of some people, with no hole filled.
#[derive(Debug, Clone, Default)]
pub struct Counts {
    pub weeks: Timeline<Week>,
    /// Empty for most series.
    pub days: Timeline<NaiveDate>,
    pub week_end: WeekEnd,
}

/// What a reader of an alert should know about a high count that may be a mistake.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Oddity {
    Code(f64),
    Heap(Heap),
    /// It follows weeks with no count, and spread over all `weeks` it is ordinary.
    Sum {
        weeks: usize,
        mean: f64,
    },
    /// The count has leapt so many times before, and fallen straight back.
    Leaps(usize),
}

impl Counts {
    /// The days and weeks whose counts are codes, and the weeks of those days.
    pub fn codes(&self) -> BTreeMap<Period, f64> {
        let days = codes::find(&self.days).into_iter().flat_map(|(day, code)| {
            [(Period::Day(day), code), (Period::Week(self.week_end.week_of(day)), code)]
        });
        let weeks = codes::find(&self.weeks).into_iter().map(|it| (Period::Week(it.0), it.1));
        let all = days.chain(weeks).filter(|it| it.1.is_certain && self.get(it.0).is_some());
        all.map(|(period, code)| (period, code.value)).collect()
    }

    pub fn get(&self, period: Period) -> Option<f64> {
        match period {
            Period::Day(day) => self.days.get(day),
            Period::Week(week) => self.weeks.get(week),
            Period::Month(_) => None,
        }
    }

    /// The days that have their usual heap, and their weeks, unless those are high without it.
    pub fn heaped(&self) -> BTreeMap<Period, Suspicion> {
        let usual: Vec<Heap> =
            heaps(&self.days).into_values().filter(|it| it.is_as_usual).collect();
        let mut heaped = BTreeMap::<Week, f64>::new();
        for heap in &usual {
            *heaped.entry(self.week_end.week_of(heap.day)).or_default() += heap.excess();
        }
        let less_heaps = |(week, count)| (week, count - heaped.get(&week).unwrap_or(&0.0));
        let rest: Timeline<Week> = self.weeks.iter().map(less_heaps).collect();
        let is_ordinary = |week: &Week| {
            let Some(count) = rest.get(*week) else { return false };
            let is_above = |level: f64, factor: f64| {
                count >= factor * level && deviations(count, level) >= LEAST_DEVIATIONS
            };
            let mut recent: Vec<f64> = (1..=4).filter_map(|back| rest.get(*week - back)).collect();
            !is_above(median(&mut recent), ABOVE_RECENT)
                && !same_weeks_earlier(&rest, *week)
                    .is_some_and(|it| is_above(it, ABOVE_EARLIER_YEARS))
        };
        let periods = usual.iter().flat_map(|heap| {
            let week = Some(self.week_end.week_of(heap.day)).filter(is_ordinary).map(Period::Week);
            week.into_iter().chain([Period::Day(heap.day)]).map(|it| (it, Suspicion::Heap(*heap)))
        });
        periods.collect()
    }

    /// The weeks that hold the deaths of several, and those that lack them. Only everyone's deaths
    /// from all causes can be erratic, since those of young men, or from overdose, do leap and fall.
    pub fn summed(&self, are_all_deaths: bool) -> BTreeMap<Period, Suspicion> {
        let certain = sums(&self.weeks).into_iter().filter(|it| it.is_certain);
        let shifted = certain.map(|Sum { weeks, mean, .. }| {
            (weeks, Suspicion::Shifted { first: weeks.first, last: weeks.last, mean })
        });
        let erratic = are_all_deaths.then(|| erratic_spans(&self.weeks)).into_iter().flatten();
        let spans = erratic.map(|(weeks, level)| (weeks, Suspicion::Erratic { weeks, level }));
        let weeks =
            spans.chain(shifted).flat_map(|(weeks, why)| weeks.weeks().map(move |it| (it, why)));
        weeks
            .filter(|it| self.weeks.get(it.0).is_some())
            .map(|it| (Period::Week(it.0), it.1))
            .collect()
    }

    /// What is odd about some high days, which may be a whole week.
    pub fn oddity(&self, dates: DaySpan) -> Option<Oddity> {
        let week = self.week_end.week_of(dates.last);
        let week = Some(week)
            .filter(|it| self.week_end.last_day(*it).plus(-6) == dates.first && dates.len() == 7);
        let code = codes::find(&self.days).range(dates.first..=dates.last).next().map(|it| *it.1);
        let code = code.or_else(|| codes::find(&self.weeks).remove(&week?));
        let heap = || {
            let mut within = heaps(&self.days).into_values().filter(|it| dates.contains(it.day));
            within.find(Heap::is_odd).map(Oddity::Heap)
        };
        let sum = || {
            let sum = sums(&self.weeks).into_iter().find(|it| Some(it.weeks.last) == week)?;
            Some(Oddity::Sum { weeks: sum.weeks.len(), mean: sum.mean })
        };
        let leaps =
            || Some(earlier_leaps(&self.weeks, week?)).filter(|it| *it > 0).map(Oddity::Leaps);
        code.map(|it| Oddity::Code(it.value)).or_else(heap).or_else(sum).or_else(leaps)
    }
}

#[cfg(test)]
mod tests {
    use chrono::Datelike;
    use rand::SeedableRng;
    use rand_distr::{Distribution, Poisson};

    use super::*;

    const START: i32 = 105_000;
    const NONE: f64 = f64::NAN;

    /// Two years of `usual` weeks, and then these.
    fn weekly(usual: f64, ending: &[f64]) -> Counts {
        let counts = [usual; 104].into_iter().chain(ending.iter().copied());
        let weeks = (START - 104..).map(Week::from_index).zip(counts);
        Counts { weeks: weeks.filter(|it| !it.1.is_nan()).collect(), ..Counts::default() }
    }

    fn summed(usual: f64, ending: &[f64]) -> Vec<i32> {
        weekly(usual, ending).summed(true).keys().map(|it| it.index() - START).collect()
    }

    fn newest_oddity(counts: &Counts) -> Option<Oddity> {
        counts.oddity(DaySpan::ending(counts.weeks.last()?.sunday(), 7))
    }

    #[test]
    fn a_sum_after_noughts_is_suspect_and_one_after_a_gap_only_once_it_is_over() {
        assert_eq!(summed(5.0, &[0.0, 0.0, 0.0, 24.0]), [0, 1, 2, 3]);
        assert_eq!(summed(5.0, &[0.0, 0.0, 0.0, 15.0]), [0; 0], "these are rounded");
        assert_eq!(summed(300.0, &[NONE, NONE, 930.0, 310.0]), [2]);
        assert_eq!(summed(300.0, &[NONE, NONE, 930.0]), [0; 0]);
        let oddity = newest_oddity(&weekly(300.0, &[NONE, NONE, 930.0]));
        assert_eq!(oddity, Some(Oddity::Sum { weeks: 3, mean: 310.0 }));
    }

    #[test]
    fn a_disaster_or_a_wave_after_empty_weeks_is_no_sum() {
        assert_eq!(summed(5.0, &[0.0, 0.0, 0.0, 90.0, 5.0]), [0; 0]);
        assert_eq!(summed(2.0, &[0.0, 0.0, 12.0, 2.0]), [0; 0]);
        assert_eq!(summed(300.0, &[NONE, NONE, 930.0, 900.0]), [0; 0]);
    }

    #[test]
    fn repeated_leaps_are_told_as_odd_and_set_aside_only_with_hindsight() {
        let leaps = [300.0, 100.0, 320.0, 100.0, 100.0, 280.0];
        assert_eq!(summed(100.0, &leaps), [0; 0]);
        assert_eq!(newest_oddity(&weekly(100.0, &leaps)), Some(Oddity::Leaps(2)));
        assert_eq!(summed(100.0, &[&leaps[..], &[100.0; 4]].concat()), [0, 1, 2, 3, 4, 5]);
        let waves = [300.0, 400.0, 400.0, 300.0, 100.0, 250.0, 100.0, 300.0, 100.0];
        assert!(!summed(100.0, &[&waves[..], &[100.0; 4]].concat()).contains(&1));
    }

    /// From 2015 to 5 January 2020, by chance around each day's `mean`.
    fn daily(mean: impl Fn(NaiveDate) -> f64) -> Counts {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let days = NaiveDate::from_ymd_opt(2015, 1, 5).unwrap().iter_days().take(7 * 261);
        let days: Timeline<_> =
            days.map(|day| (day, Poisson::new(mean(day)).unwrap().sample(&mut rng))).collect();
        let week =
            |(day, _)| Some((Week::containing(day), days.sum_over(DaySpan::ending(day, 7))?));
        let weeks = days.iter().skip(6).step_by(7).filter_map(week).collect();
        Counts { weeks, days, week_end: WeekEnd::default() }
    }

    fn heaped_days(counts: &Counts) -> usize {
        counts.heaped().keys().filter(|it| matches!(it, Period::Day(_))).count()
    }

    #[test]
    fn a_heap_is_found_on_any_day_of_the_month_or_year() {
        let heaped = |is_heap: fn(NaiveDate) -> bool| {
            heaped_days(&daily(|day| if is_heap(day) { 140.0 } else { 40.0 }))
        };
        assert_eq!(heaped(|it| it.day() == 15), 60);
        assert_eq!(heaped(|it| it.plus(1).day() == 1), 60);
        assert_eq!(heaped(|it| (it.month(), it.day()) == (7, 1)), 5);
        assert_eq!(heaped(|it| it.weekday() == chrono::Weekday::Mon), 0);
    }

    #[test]
    fn a_disaster_on_or_beside_the_day_of_a_heap_is_judged_and_called_odd() {
        let week = Period::Week("2020-W01".parse().unwrap());
        let with = |day: &str, more: f64| {
            let day: NaiveDate = day.parse().unwrap();
            let heap = |it: NaiveDate| if (it.month(), it.day()) == (12, 31) { 300.0 } else { 0.0 };
            daily(|it| 40.0 + heap(it) + if it == day { more } else { 0.0 })
        };
        assert!(with("2019-12-31", 0.0).heaped().contains_key(&week));
        for counts in [with("2019-12-31", 300.0), with("2020-01-03", 120.0)] {
            assert!(!counts.heaped().contains_key(&week));
            assert!(matches!(newest_oddity(&counts), Some(Oddity::Heap(_))));
        }
    }

    #[test]
    fn chance_marks_nothing_at_any_size() {
        for mean in [0.05, 0.4, 0.8, 2.0, 40.0, 1400.0] {
            let counts = daily(|_| mean);
            assert_eq!(counts.codes().len() + counts.heaped().len() + counts.summed(true).len(), 0);
        }
    }
}
