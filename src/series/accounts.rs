//! The sum for some people, whichever sources count them.

use std::any::Any;

use super::ledger::Ledger;
use crate::domain::{CalendarPeriod, DaySpan, Month, SeriesKey, SourceId, WeekSpan};
use crate::models::totals::{Omission, Toll};

/// The ledgers of the same people, the one that speaks for them first. Another gives only the days
/// before or after all of that one's, so that no hole is filled by a source that counts otherwise.
/// Weeks and months meet at a month's end.
#[derive(Debug, Clone)]
pub struct Accounts(pub Vec<AnyLedger>);

/// A ledger of weeks or of months. Sums are by days, so the two can follow each other.
#[derive(Debug, Clone)]
pub enum AnyLedger {
    Weeks(Ledger),
    Months(Ledger<Month>),
}

impl From<Ledger> for AnyLedger {
    fn from(ledger: Ledger) -> Self {
        Self::Weeks(ledger)
    }
}

impl From<Ledger<Month>> for AnyLedger {
    fn from(ledger: Ledger<Month>) -> Self {
        Self::Months(ledger)
    }
}

/// Asks a ledger of either kind the same.
macro_rules! of_either {
    ($any:expr, |$ledger:ident| $question:expr) => {
        match $any {
            AnyLedger::Weeks($ledger) => $question,
            AnyLedger::Months($ledger) => $question,
        }
    };
}

impl AnyLedger {
    /// `None` for any other kind of period.
    pub fn of<P: CalendarPeriod>(ledger: Ledger<P>) -> Option<Self> {
        let any: Box<dyn Any> = Box::new(ledger);
        let of_weeks = any.downcast().map(|it| Self::Weeks(*it));
        of_weeks.or_else(|any| any.downcast().map(|it| Self::Months(*it))).ok()
    }

    pub fn key(&self) -> &SeriesKey {
        of_either!(self, |ledger| ledger.key())
    }

    pub fn model(&self) -> &str {
        of_either!(self, |ledger| &ledger.model)
    }

    pub fn reach(&self) -> Option<DaySpan> {
        of_either!(self, |ledger| ledger.reach())
    }

    fn sum(&self, dates: DaySpan) -> Toll {
        of_either!(self, |ledger| ledger.sum(dates))
    }
}

impl Accounts {
    /// The days of some weeks, as the first publisher cuts them.
    pub fn dates_of(&self, weeks: WeekSpan) -> DaySpan {
        match self.0.first() {
            Some(AnyLedger::Weeks(ledger)) => ledger.dates_of(weeks),
            _ => weeks.covering(),
        }
    }

    pub fn sum_of(&self, weeks: WeekSpan) -> Toll {
        self.sum(self.dates_of(weeks))
    }

    pub fn sum(&self, dates: DaySpan) -> Toll {
        let parts = self.cut(dates).into_iter().map(|(ledger, days)| ledger.sum(days));
        parts.reduce(Toll::followed_by).unwrap_or_else(|| Toll::unknown(dates, Omission::NoCount))
    }

    /// Those of the sum over some `dates`, in the order of their days.
    pub fn sources(&self, dates: DaySpan) -> Vec<&SourceId> {
        self.cut(dates).into_iter().map(|(ledger, _)| &ledger.key().source).collect()
    }

    /// The ledger for each run of the `dates`. The first says why a day that none reaches is lacking.
    fn cut(&self, dates: DaySpan) -> Vec<(&AnyLedger, DaySpan)> {
        let reaches: Vec<Option<DaySpan>> = self.0.iter().map(AnyLedger::reach).collect();
        let mut runs: Vec<(usize, DaySpan)> = Vec::new();
        let place_of = |day| {
            reaches.iter().position(|reach| reach.is_some_and(|it| it.contains(day))).unwrap_or(0)
        };
        for month in dates.covering::<Month>().periods() {
            let (first, last) =
                (month.first_day().max(dates.first), month.last_day().min(dates.last));
            let days = DaySpan { first, last };
            let mut places: Vec<usize> = days.days().map(place_of).collect();
            places.dedup();
            // A month cannot be divided, so a ledger of months takes all of the one in which it
            // meets another ledger.
            let has_month = |place: &&usize| match self.0.get(**place) {
                Some(AnyLedger::Months(ledger)) => ledger.sum(days).days as usize == days.len(),
                _ => false,
            };
            let taker = places.iter().filter(|_| places.len() > 1).find(has_month).copied();
            for day in days.days() {
                let place = taker.unwrap_or_else(|| place_of(day));
                match runs.last_mut() {
                    Some((same, run)) if *same == place => run.last = day,
                    _ => runs.push((place, DaySpan::ending(day, 1))),
                }
            }
        }
        runs.into_iter().filter_map(|(place, days)| Some((self.0.get(place)?, days))).collect()
    }
}
