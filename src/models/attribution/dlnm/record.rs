//! Deaths and temperatures side by side, by day or by week.

use chrono::NaiveDate;

use crate::domain::{CalendarPeriod, Grain, Period, Timeline};
use crate::models::attribution::Place;

/// The deaths and temperatures of consecutive periods, from the first temperature on. A missing
/// figure is NaN.
#[derive(Debug, Clone)]
pub struct Record {
    pub grain: Grain,
    first: i32,
    pub deaths: Vec<f64>,
    pub temperatures: Vec<f64>,
}

impl Record {
    pub fn daily(deaths: &Timeline<NaiveDate>, temperatures: &Timeline<NaiveDate>) -> Self {
        Self::new(Grain::Day, deaths, temperatures)
    }

    pub fn weekly(place: &Place) -> Self {
        Self::new(Grain::Week, &place.settled(), &place.weekly_temperatures())
    }

    fn new<P: CalendarPeriod>(
        grain: Grain,
        deaths: &Timeline<P>,
        temperatures: &Timeline<P>,
    ) -> Self {
        let first = temperatures.first().map_or(0, CalendarPeriod::to_index);
        let last = deaths.last().max(temperatures.last()).filter(|_| !temperatures.is_empty());
        let indexes = first..last.map_or(first, |last| last.to_index() + 1);
        let column = |values: &Timeline<P>| {
            let at = |index| values.get(P::at_index(index)).unwrap_or(f64::NAN);
            indexes.clone().map(at).collect()
        };
        Self { grain, first, deaths: column(deaths), temperatures: column(temperatures) }
    }

    pub fn period(&self, at: usize) -> Period {
        self.grain.period(self.first + at as i32)
    }

    pub(super) fn days_in_period(&self) -> f64 {
        match self.grain {
            Grain::Day => 1.0,
            _ => 7.0,
        }
    }

    /// Whether a period has its deaths, and all temperatures back to `lag` periods before it.
    pub(super) fn is_complete(&self, at: usize, lag: usize) -> bool {
        let are_known = |from: usize| self.temperatures[from..=at].iter().all(|it| !it.is_nan());
        self.deaths[at] >= 0.0 && at.checked_sub(lag).is_some_and(are_known)
    }
}
