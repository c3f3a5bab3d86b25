//! Finds the periods that a baseline must not learn from: waves, and an incomplete end.

use std::ops::Range;

use super::calibration::Calibration;
use super::{Fitter, Swings, TrainingPoint};
use crate::domain::CalendarPeriod;
use crate::models::Refusal;

/// The lengths of the stretches that are tried, in weeks. Shorter peaks are only capped.
const LENGTHS: [usize; 7] = [6, 9, 14, 22, 34, 52, 78];
/// A month that is higher by this share is a disaster, and can be a wave by itself. A lower one may
/// be a heatwave, which comes again, and is only capped as a short peak of weeks is.
const DISASTER: f64 = 0.5;
/// How many of the newest weeks may be low only because reports are late.
const LATE_WEEKS: usize = 8;
/// A bad influenza winter is part of what to expect, so in older years only the exceptional is a wave.
const OLD_WAVES: WaveThresholds = WaveThresholds { ended: 6.0, running: 6.0 };
const NEW_WAVES: WaveThresholds = WaveThresholds { ended: 4.5, running: 3.0 };

/// The standard deviations by which a stretch must lie above the curve to be a wave.
#[derive(Debug, Clone, Copy)]
struct WaveThresholds {
    ended: f64,
    /// For a stretch that reaches the last period, and may be the start of something larger.
    running: f64,
}

/// A fit bends towards a wave at its end and so hides it; a forecast does not. So the last two
/// years, and then the last year, are judged by a fit to the periods before them. Returns the swings
/// of the older periods.
pub fn set_aside_waves<P: CalendarPeriod>(
    fitter: &Fitter<P>,
    points: &mut [TrainingPoint],
) -> Result<Swings, Refusal> {
    let year = P::IN_EVERY_YEAR as usize;
    let last_year = points.len() - year;
    let last_two_years = points.len() - (points.len() / 3).clamp(year, 2 * year);
    let older = &mut points[..last_two_years];
    fitter.fit(older, &Swings::typical::<P>(), f64::INFINITY)?.update(older);
    let swings =
        fit_without_disaster(fitter, older)?.unwrap_or_else(|| Swings::estimate::<P>(older));
    set_aside::<P>(older, &swings, OLD_WAVES, |_| 0.0);

    for (start, thresholds) in [(last_two_years, OLD_WAVES), (last_year, NEW_WAVES)] {
        let curve = fitter.fit(&points[..start], &swings, f64::INFINITY)?;
        curve.update(points);
        let curve_error = |point: &TrainingPoint| curve.variance(&point.row).sqrt();
        set_aside::<P>(&mut points[start..], &swings, thresholds, curve_error);
    }
    set_aside_incomplete::<P>(points, &swings);
    Ok(swings)
}

/// One terrible month among so few bends the curve and widens the swings enough to hide itself. If
/// the highest is a wave by a fit to the others, the points take that fit, and its swings are
/// returned.
fn fit_without_disaster<P: CalendarPeriod>(
    fitter: &Fitter<P>,
    points: &mut [TrainingPoint],
) -> Result<Option<Swings>, Refusal> {
    if P::as_long_as(LENGTHS[0]) > 1 {
        return Ok(None);
    }
    let typical = Swings::typical::<P>();
    let score =
        |point: &TrainingPoint, swings: &Swings| point.symmetric_excess() / swings.spread(point);
    let scores = points.iter().map(|point| score(point, &typical)).enumerate();
    let Some((highest, _)) = scores.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(None) };
    let mut others = points.to_vec();
    others[highest].set_aside = true;
    fitter.fit(&others, &typical, f64::INFINITY)?.update(&mut others);
    let swings = Swings::estimate::<P>(&others);
    let is_wave = others[highest].relative_excess() > DISASTER
        && score(&others[highest], &swings) > OLD_WAVES.ended * Calibration::of::<P>().wave_bar;
    if is_wave {
        // The search for waves then finds it, with any raised months beside it.
        others[highest].set_aside = false;
        points.clone_from_slice(&others);
    }
    Ok(is_wave.then_some(swings))
}

/// Sets waves aside. `curve_error` is the relative standard error of a point's expected deaths,
/// which its neighbours share.
fn set_aside<P: CalendarPeriod>(
    points: &mut [TrainingPoint],
    swings: &Swings,
    thresholds: WaveThresholds,
    curve_error: impl Fn(&TrainingPoint) -> f64,
) {
    let mut stretches = high_stretches::<P>(points, swings, thresholds, curve_error);
    stretches.sort_by(|a, b| b.0.total_cmp(&a.0));
    for (_, stretch) in stretches {
        if points[stretch.clone()].iter().any(|point| point.set_aside) {
            continue;
        }
        // A wave is seldom just as long as the stretch that found it.
        let raised = |point: &&TrainingPoint| point.relative_excess() > swings.spread(point);
        let first = stretch.start - points[..stretch.start].iter().rev().take_while(raised).count();
        let end = stretch.end + points[stretch.end..].iter().take_while(raised).count();
        points[first..end].iter_mut().for_each(|point| point.set_aside = true);
    }
}

/// Every stretch over its threshold, with its score.
fn high_stretches<P: CalendarPeriod>(
    points: &[TrainingPoint],
    swings: &Swings,
    thresholds: WaveThresholds,
    curve_error: impl Fn(&TrainingPoint) -> f64,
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
    for length in LENGTHS.map(P::as_long_as) {
        let of_mean = swings.variance_of_mean(length);
        for (start, (before, after)) in sums.iter().zip(sums.iter().skip(length)).enumerate() {
            let [excess, size, noise, error] =
                std::array::from_fn(|part| after[part] - before[part]);
            // A month is long enough to be a stretch by itself, and has no neighbours to spare.
            let excess = match length {
                1 if points[start].relative_excess() > DISASTER => {
                    excess.max(points[start].symmetric_excess())
                }
                _ => excess,
            };
            let score = excess / (size * size * of_mean + noise + error * error).sqrt();
            let end = start + length;
            let bar = if end == points.len() { thresholds.running } else { thresholds.ended };
            if score > bar * Calibration::of::<P>().wave_bar {
                found.push((score, start..end));
            }
        }
    }
    found
}

/// Sets aside the last periods while they are far too low, which is how late reports look.
fn set_aside_incomplete<P: CalendarPeriod>(points: &mut [TrainingPoint], swings: &Swings) {
    let newest = points.iter_mut().rev().take(P::as_long_as(LATE_WEEKS));
    for point in newest.take_while(|point| point.relative_excess() < -3.0 * swings.spread(point)) {
        point.set_aside = true;
    }
}
