//! Yearly population estimates, spread over weeks. The view `death_rates` does the same in SQL.

use chrono::{NaiveDate, TimeDelta};

use crate::domain::{Timeline, Week, WeekSpan};

/// A mid-year estimate also speaks for the half year before it.
const CARRIED_BACK_DAYS: i64 = 183;

/// The population on each week's Thursday: on a line between the estimates either side, and
/// carried forward after the last.
pub fn weekly_population(estimates: &Timeline<NaiveDate>, span: WeekSpan) -> Timeline<Week> {
    let estimates: Vec<(NaiveDate, f64)> = estimates.iter().collect();
    let on = |week: Week| {
        let day = week.monday() + TimeDelta::days(3);
        let (before, after) = estimates.split_at(estimates.partition_point(|it| it.0 <= day));
        let people = match (before.last(), after.first()) {
            (Some(&(from, low)), Some(&(to, high))) => {
                low + (high - low) * (day - from).num_days() as f64 / (to - from).num_days() as f64
            }
            (Some(&(_, last)), None) => last,
            (None, Some(&(to, first))) if (to - day).num_days() <= CARRIED_BACK_DAYS => first,
            (None, _) => return None,
        };
        (people > 0.0).then_some((week, people))
    };
    span.weeks().filter_map(on).collect()
}
