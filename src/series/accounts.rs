//! The sum for some people, whichever sources count them.

use super::ledger::Ledger;
use crate::domain::{CalendarPeriod, DaySpan, SourceId, Span, Week};
use crate::models::totals::{Omission, Toll};

/// The ledgers of the same people, the one that speaks for them first. Another gives only the days
/// before or after all of that one's, so that no hole is filled by a source that counts otherwise.
#[derive(Debug, Clone)]
pub struct Accounts<P = Week>(pub Vec<Ledger<P>>);

impl<P: CalendarPeriod> Accounts<P> {
    pub fn dates_of(&self, periods: Span<P>) -> DaySpan {
        self.0.first().map_or_else(|| periods.covering(), |ledger| ledger.dates_of(periods))
    }

    pub fn sum_of(&self, periods: Span<P>) -> Toll {
        self.sum(self.dates_of(periods))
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
    fn cut(&self, dates: DaySpan) -> Vec<(&Ledger<P>, DaySpan)> {
        let reaches: Vec<Option<DaySpan>> = self.0.iter().map(Ledger::reach).collect();
        let mut runs: Vec<(usize, DaySpan)> = Vec::new();
        for day in dates.days() {
            let place = reaches.iter().position(|reach| reach.is_some_and(|it| it.contains(day)));
            match runs.last_mut() {
                Some((same, run)) if *same == place.unwrap_or(0) => run.last = day,
                _ => runs.push((place.unwrap_or(0), DaySpan::ending(day, 1))),
            }
        }
        runs.into_iter().filter_map(|(place, days)| Some((self.0.get(place)?, days))).collect()
    }
}
