//! One series, week by week, beside one baseline.

use super::figures::PeriodFigures;
use crate::domain::{Counting, SeriesKey, Week, WeekEnd, WeekSpan};

/// What a chart, a table or a sum over weeks is made from.
#[derive(Debug, Clone)]
pub struct History {
    pub key: SeriesKey,
    pub model: String,
    pub counting: Counting,
    pub week_end: WeekEnd,
    /// Oldest first. A week with no count is absent.
    pub weeks: Vec<PeriodFigures>,
}

impl History {
    pub fn get(&self, week: Week) -> Option<&PeriodFigures> {
        self.weeks.get(self.weeks.binary_search_by_key(&week, PeriodFigures::week).ok()?)
    }

    pub fn span(&self) -> Option<WeekSpan> {
        Some(WeekSpan { first: self.weeks.first()?.week(), last: self.weeks.last()?.week() })
    }

    /// The week by which the series is judged.
    pub fn newest_informative(&self) -> Option<&PeriodFigures> {
        self.weeks.iter().rfind(|it| it.is_informative())
    }

    /// Sums stop here: with an incomplete week they would read as a fall.
    pub fn newest_complete(&self) -> Option<&PeriodFigures> {
        self.weeks.iter().rfind(|it| !it.incomplete)
    }
}
