//! Notices weekly figures where daily ones are expected.

use chrono::NaiveDate;

/// Four gaps of exactly a week do not happen by chance in a daily series.
const WEEKLY_RUN: usize = 5;

/// Finds where dates begin to lie a week apart. `dates` must be in order.
pub fn turns_weekly(dates: &[NaiveDate]) -> Option<NaiveDate> {
    let is_weekly =
        |run: &&[NaiveDate]| run.windows(2).all(|two| (two[1] - two[0]).num_days() == 7);
    dates.windows(WEEKLY_RUN.min(dates.len()).max(2)).find(is_weekly).map(|run| run[0])
}
