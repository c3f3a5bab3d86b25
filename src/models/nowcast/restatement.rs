//! Tells a restatement of the whole past, as after a change of definition, from late reports.

use std::ops::RangeInclusive;

use crate::domain::CalendarPeriod;

/// The weeks that count as the settled past, by how far they lie before the newest.
const SETTLED: RangeInclusive<usize> = 13..=52;
/// Settled weeks gain less than this share from one release to the next.
const LEAST_CHANGE: f64 = 0.02;
const LEAST_WEEKS: usize = 5;

/// The factor by which a publisher has scaled its settled weeks. It is 1 unless most of them have moved alike.
pub fn restatement<P: CalendarPeriod>(
    newest: P,
    before: impl Fn(P) -> Option<f64>,
    after: impl Fn(P) -> Option<f64>,
) -> f64 {
    let ratio = |week| Some(after(week)? / before(week)?).filter(|it| it.is_normal());
    let settled = P::as_long_as(*SETTLED.start())..=P::as_long_as(*SETTLED.end());
    let mut ratios: Vec<f64> =
        settled.filter_map(|back| ratio(newest.plus(-(back as i32)))).collect();
    if ratios.len() < LEAST_WEEKS {
        return 1.0;
    }
    ratios.sort_by(f64::total_cmp);
    let [low, factor, high] = [1, 2, 3].map(|quartile| ratios[quartile * (ratios.len() - 1) / 4]);
    // Weeks that have moved very differently are a fault of the release, and no restatement.
    if (factor - 1.0).abs() > LEAST_CHANGE.max(high - low) { factor } else { 1.0 }
}
