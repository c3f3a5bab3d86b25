//! Deaths of unknown date that a register puts on the same day of every month or year.

use std::collections::BTreeMap;
use std::fmt;

use chrono::{Datelike, Months, NaiveDate};

use crate::domain::{CalendarPeriod, Timeline};
use crate::stats::probability::order::median;
use crate::stats::probability::poisson::deviations;

/// A day stands out at so many times the days around it, and so many deviations above them. The bar
/// is low, since it is recurrence that makes a heap.
const FAR_ABOVE: f64 = 1.5;
const LEAST_DEVIATIONS: f64 = 3.0;

/// One day that stands far above those around it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Heap {
    pub day: NaiveDate,
    pub deaths: f64,
    /// The deaths of the days around it.
    pub level: f64,
    pub recurs: Option<Recurrence>,
    /// It recurs, and is about as large as ever. A larger one may hold a disaster.
    pub is_as_usual: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Recurrence {
    Yearly,
    Monthly,
    MonthEnd,
}

impl Recurrence {
    /// The other days of its kind that are near enough to compare, and how many must stand out.
    fn occasions(self, day: NaiveDate) -> (Vec<NaiveDate>, usize) {
        let (months_apart, either_side, least) = match self {
            Self::Yearly => (12, 3, 2),
            Self::Monthly | Self::MonthEnd => (1, 6, 3),
        };
        // The end of a month is the eve of the next one's first day.
        let eve = i32::from(self == Self::MonthEnd);
        let anchor = day.plus(eve);
        let steps = (1..=either_side).map(|step| Months::new(step * months_apart));
        let days =
            steps.flat_map(|it| [anchor.checked_sub_months(it), anchor.checked_add_months(it)]);
        let days =
            days.flatten().filter(|it| it.day() == anchor.day() && (eve == 0 || it.day() == 1));
        (days.map(|it| it.plus(-eve)).collect(), least)
    }
}

impl Heap {
    pub fn excess(&self) -> f64 {
        self.deaths - self.level
    }

    /// Whether it recurs, or falls on a day that registers choose for unknown dates.
    pub fn is_odd(&self) -> bool {
        self.recurs.is_some() || self.day.day() == 1 || self.day.plus(1).day() == 1
    }
}

impl fmt::Display for Heap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { day, deaths, level, .. } = self;
        write!(f, "{day} has {deaths:.0} deaths, where the days around it have about {level:.0}")?;
        let days = match self.recurs {
            Some(Recurrence::Yearly) => format!("{} of every year", day.format("%-d %B")),
            Some(Recurrence::Monthly) => format!("day {} of each month", day.day()),
            Some(Recurrence::MonthEnd) => "the last day of each month".to_owned(),
            None => return Ok(()),
        };
        write!(f, "; {days} has such a heap, as when deaths of unknown date are put there")
    }
}

/// Every day that stands out, whether or not it recurs.
pub(super) fn heaps(deaths: &Timeline<NaiveDate>) -> BTreeMap<NaiveDate, Heap> {
    let alone = deaths.iter().filter_map(|(day, count)| Some((day, lone(deaths, day, count)?)));
    let alone: BTreeMap<NaiveDate, Heap> = alone.collect();
    let with_recurrence = |heap: &Heap| {
        let kinds = [Recurrence::Yearly, Recurrence::MonthEnd, Recurrence::Monthly];
        let usual = kinds.into_iter().filter_map(|kind| {
            let (mut days, least) = kind.occasions(heap.day);
            days.retain(|day| deaths.get(*day).is_some());
            let mut sizes: Vec<f64> =
                days.iter().filter_map(|day| alone.get(day)).map(Heap::excess).collect();
            (sizes.len() >= least && 2 * sizes.len() >= days.len())
                .then(|| (kind, median(&mut sizes)))
        });
        let usual: Vec<(Recurrence, f64)> = usual.collect();
        let is_near = |size: f64| {
            heap.excess() < FAR_ABOVE * size
                || deviations(heap.deaths, heap.level + size) < LEAST_DEVIATIONS
        };
        // What comes every month also comes every year, and is named by the month.
        let monthly = usual.iter().find(|it| it.0 != Recurrence::Yearly && is_near(it.1));
        let kind = monthly.or(usual.first());
        let is_as_usual = kind.is_some_and(|it| is_near(it.1));
        (heap.day, Heap { recurs: kind.map(|it| it.0), is_as_usual, ..*heap })
    };
    alone.values().map(with_recurrence).collect()
}

/// The same weekday of other weeks counts too, since some registers have heavy Mondays.
fn lone(deaths: &Timeline<NaiveDate>, day: NaiveDate, count: f64) -> Option<Heap> {
    let level = |offsets: &[i32]| {
        let mut counts: Vec<f64> =
            offsets.iter().filter_map(|offset| deaths.get(day.plus(*offset))).collect();
        Some(median(&mut counts)).filter(|level| {
            count >= FAR_ABOVE * level && deviations(count, *level) >= LEAST_DEVIATIONS
        })
    };
    let level = level(&[-3, -2, -1, 1, 2, 3])?.max(level(&[-21, -14, -7, 7, 14, 21])?);
    Some(Heap { day, deaths: count, level, recurs: None, is_as_usual: false })
}
