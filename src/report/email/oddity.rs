//! What is odd about a high count that may be a disaster or a mistake.

use anyhow::Result;

use crate::domain::SeriesKey;
use crate::models::screening::{Heap, Oddity, Recurrence};
use crate::report::Reporter;
use crate::report::catalogue::say;
use crate::series::Window;

impl Reporter<'_> {
    pub(super) fn oddity(&self, key: &SeriesKey, window: Window) -> Result<Option<String>> {
        let words = &self.words;
        let oddity = self.store.figures().own_counts(key)?.oddity(window.dates());
        Ok(oddity.map(|oddity| match oddity {
            Oddity::Code(code) => say!(words, "odd-code", code),
            Oddity::Sum { weeks, mean } => say!(words, "odd-sum", weeks, mean),
            Oddity::Leaps(count) => say!(words, "odd-leaps", count),
            Oddity::Heap(Heap { day, deaths, level, recurs, .. }) => {
                let every = match recurs {
                    Some(Recurrence::Yearly) => "year",
                    Some(Recurrence::Monthly | Recurrence::MonthEnd) => "month",
                    None => "none",
                };
                say!(words, "odd-heap", day, deaths, level, every)
            }
        }))
    }
}
