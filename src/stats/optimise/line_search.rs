//! The least value of a function of one bounded number.

use std::ops::RangeInclusive;

const GRID: u32 = 6;
const GOLDEN: f64 = 0.618_033_988_749_895;
/// As a share of the range.
const PRECISION: f64 = 2e-4;

/// The place of the minimum, and its value. A coarse grid picks the valley and golden sections
/// narrow it. A NaN counts as infinitely high.
pub fn minimise(range: RangeInclusive<f64>, function: impl Fn(f64) -> f64) -> (f64, f64) {
    let (start, end) = range.into_inner();
    let at = |place: f64| (place, function(place).min(f64::INFINITY));
    let lower = |a: (f64, f64), b: (f64, f64)| if b.1 < a.1 { b } else { a };
    if start >= end {
        return at(start);
    }
    let spacing = (end - start) / f64::from(GRID);
    let best = (1..=GRID).map(|step| at(start + spacing * f64::from(step))).fold(at(start), lower);
    let (mut low, mut high) = ((best.0 - spacing).max(start), (best.0 + spacing).min(end));
    let (mut left, mut right) = (at(high - GOLDEN * (high - low)), at(low + GOLDEN * (high - low)));
    while high - low > PRECISION * (end - start) {
        if left.1 < right.1 {
            high = right.0;
            (left, right) = (at(high - GOLDEN * (high - low)), left);
        } else {
            low = left.0;
            (left, right) = (right, at(low + GOLDEN * (high - low)));
        }
    }
    lower(best, lower(left, right))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_deeper_valley_or_the_edge_and_avoids_nan() {
        let two_valleys = |x: f64| (x * x - 1.0).powi(2) + 0.3 * x;
        assert!((minimise(-2.0..=2.0, two_valleys).0 + 1.0356).abs() < 1e-3);
        assert_eq!(minimise(1.0..=4.0, |x| x), (1.0, 1.0));
        assert_eq!(minimise(-3.0..=3.0, f64::sqrt), (0.0, 0.0));
    }
}
