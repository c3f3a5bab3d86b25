//! One series, period by period, beside one baseline.

use super::figures::PeriodFigures;
use crate::domain::{CalendarPeriod, Counting, SeriesKey, Span, Week, WeekEnd};

/// What a chart, a table or a sum over periods is made from.
#[derive(Debug, Clone)]
pub struct History<P = Week> {
    pub key: SeriesKey,
    pub model: String,
    pub counting: Counting,
    pub week_end: WeekEnd,
    /// Oldest first. A period with no count is absent.
    pub periods: Vec<PeriodFigures<P>>,
}

impl<P: CalendarPeriod> History<P> {
    /// The same series with other periods.
    pub fn with_periods(&self, periods: Vec<PeriodFigures<P>>) -> Self {
        let Self { counting, week_end, .. } = *self;
        Self { key: self.key.clone(), model: self.model.clone(), counting, week_end, periods }
    }

    pub fn get(&self, period: P) -> Option<&PeriodFigures<P>> {
        self.periods
            .get(self.periods.binary_search_by_key(&period, |it| it.window.filed_under()).ok()?)
    }

    pub fn span(&self) -> Option<Span<P>> {
        let [first, last] =
            [self.periods.first()?, self.periods.last()?].map(|it| it.window.filed_under());
        Some(Span { first, last })
    }

    /// The period by which the series is judged.
    pub fn newest_informative(&self) -> Option<&PeriodFigures<P>> {
        self.periods.iter().rfind(|it| it.is_informative())
    }

    pub fn newest_complete(&self) -> Option<&PeriodFigures<P>> {
        self.periods.iter().rfind(|it| !it.incomplete)
    }
}
