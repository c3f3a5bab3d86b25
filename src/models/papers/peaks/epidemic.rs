//! An epidemic is a local maximum of the string, from the trough before it to the trough after.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::domain::{CalendarPeriod, Week, WeekEnd};
use crate::stats::taut_string::steps::{Plateau, Steps};

/// A peak in deaths, from trough to trough. An ordinary winter is one, and so is a heat wave.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Epidemic<P> {
    /// The last period of the trough before.
    pub start: P,
    /// The middle of the highest step.
    pub peak: P,
    /// The first period of the trough after.
    pub end: P,
    /// The string at the start, the peak and the end, in deaths per period.
    pub start_level: f64,
    pub height: f64,
    pub end_level: f64,
    /// All deaths from the start to the end, both included.
    pub deaths: f64,
    /// Those above the straight line from the level at the start to the level at the end.
    pub excess: f64,
    /// False if a count within it is missing, or if a trough lies at the edge of the data, where
    /// deaths may fall further unseen.
    pub complete: bool,
}

impl Epidemic<Week> {
    pub(super) fn dated(self, week_end: WeekEnd) -> Epidemic<NaiveDate> {
        let Self { start_level, height, end_level, deaths, excess, complete, .. } = self;
        let [start, peak, end] = [self.start, self.peak, self.end].map(|it| week_end.last_day(it));
        Epidemic { start, peak, end, start_level, height, end_level, deaths, excess, complete }
    }
}

pub fn find<P: CalendarPeriod>(counts: &[(P, f64)], string: &Steps) -> Vec<Epidemic<P>> {
    let turns: Vec<&Plateau> = string.turns().iter().map(|it| &string.plateaus()[*it]).collect();
    let describe = |[before, top, after]: &[&Plateau; 3]| {
        let (first, last) = (before.span.end - 1, after.span.start);
        let (start, end, within) = (counts[first].0, counts[last].0, &counts[first..=last]);
        let deaths: f64 = within.iter().map(|(_, count)| count).sum();
        let unbroken = (end.to_index() - start.to_index()) as usize == last - first;
        Epidemic {
            start,
            peak: counts[top.middle()].0,
            end,
            start_level: before.level,
            height: top.level,
            end_level: after.level,
            deaths,
            excess: deaths - within.len() as f64 * before.level.midpoint(after.level),
            complete: unbroken && before.span.start > 0 && after.span.end < counts.len(),
        }
    };
    turns
        .array_windows()
        .filter(|[before, top, _]| top.level > before.level)
        .map(describe)
        .collect()
}
