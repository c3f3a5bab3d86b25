//! Finds the weeks that a baseline must not learn from: waves, and an incomplete end.

use std::ops::Range;

use super::Point;
use super::swings::Swings;

/// The lengths of the stretches that are tried, in weeks. Shorter peaks are only capped.
const LENGTHS: [usize; 7] = [6, 9, 14, 22, 34, 52, 78];
/// How many of the newest weeks may be low only because reports are late.
const LATE_WEEKS: usize = 8;

/// The standard deviations by which a stretch must lie above the curve to be a wave.
#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    pub ended: f64,
    /// For a stretch that reaches the last week, and may be the start of something larger.
    pub running: f64,
}

/// Sets waves aside. `curve_error` is the relative standard error of a point's expected deaths,
/// which its neighbours share.
pub fn set_aside(
    points: &mut [Point],
    swings: &Swings,
    thresholds: Thresholds,
    curve_error: impl Fn(&Point) -> f64,
) {
    let mut stretches = high_stretches(points, swings, thresholds, curve_error);
    stretches.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, stretch) in stretches {
        if points[stretch.clone()].iter().any(|point| point.set_aside) {
            continue;
        }
        // A wave is seldom just as long as the stretch that found it.
        let raised = |point: &&Point| point.relative_excess() > swings.spread(point);
        let first = stretch.start - points[..stretch.start].iter().rev().take_while(raised).count();
        let end = stretch.end + points[stretch.end..].iter().take_while(raised).count();
        points[first..end].iter_mut().for_each(|point| point.set_aside = true);
    }
}

/// Every stretch over its threshold, with its score.
fn high_stretches(
    points: &[Point],
    swings: &Swings,
    thresholds: Thresholds,
    curve_error: impl Fn(&Point) -> f64,
) -> Vec<(f64, Range<usize>)> {
    let mut running = [0.0; 4];
    let mut sums = vec![running];
    for point in points {
        // The cap keeps one terrible week from making a wave of its quiet neighbours.
        let terms =
            [swings.capped(point, 5.0), swings.size(point.slot), point.noise(), curve_error(point)];
        running = std::array::from_fn(|part| running[part] + terms[part]);
        sums.push(running);
    }
    let mut found = Vec::new();
    for length in LENGTHS {
        let of_mean = swings.variance_of_mean(length);
        for (start, (before, after)) in sums.iter().zip(sums.iter().skip(length)).enumerate() {
            let [excess, size, noise, error] =
                std::array::from_fn(|part| after[part] - before[part]);
            let score = excess / (size * size * of_mean + noise + error * error).sqrt();
            let end = start + length;
            if score > if end == points.len() { thresholds.running } else { thresholds.ended } {
                found.push((score, start..end));
            }
        }
    }
    found
}

/// Sets aside the last weeks while they are far too low, as weeks not yet fully reported are.
pub fn set_aside_incomplete(points: &mut [Point], swings: &Swings) {
    let newest = points.iter_mut().rev().take(LATE_WEEKS);
    for point in newest.take_while(|point| point.relative_excess() < -3.0 * swings.spread(point)) {
        point.set_aside = true;
    }
}
