//! Yearly population estimates, spread over weeks or months. The view `death_rates` does the same in SQL.

use chrono::NaiveDate;

use crate::domain::{CalendarPeriod, Period, Span, Timeline};

/// A mid-year estimate also speaks for the half year before it.
const CARRIED_BACK_DAYS: i64 = 183;

/// The population on each period's middle day: on a line between the estimates either side, and
/// carried forward after the last.
pub fn population_by_period<P: CalendarPeriod>(
    estimates: &Timeline<NaiveDate>,
    span: Span<P>,
) -> Timeline<P> {
    let estimates: Vec<(NaiveDate, f64)> = estimates.iter().collect();
    let on = |period: P| {
        let day = Period::of(period).middle_day();
        let (before, after) = estimates.split_at(estimates.partition_point(|it| it.0 <= day));
        let people = match (before.last(), after.first()) {
            (Some(&(from, low)), Some(&(to, high))) => {
                low + (high - low) * (day - from).num_days() as f64 / (to - from).num_days() as f64
            }
            (Some(&(_, last)), None) => last,
            (None, Some(&(to, first))) if (to - day).num_days() <= CARRIED_BACK_DAYS => first,
            (None, _) => return None,
        };
        (people > 0.0).then_some((period, people))
    };
    span.periods().filter_map(on).collect()
}
