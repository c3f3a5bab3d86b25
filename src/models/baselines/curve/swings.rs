//! The swings of deaths about their curve that chance does not explain: weather and infections.

use std::array::from_fn;

use super::TrainingPoint;
use super::calibration::Calibration;
use crate::domain::{CalendarPeriod, Week};
use crate::models::baselines::training::SLOTS;

/// A count further from the curve than this many standard deviations widens the swings no more.
const CAP: f64 = 4.0;
/// The prior standard deviation of the logarithm of the overall size.
const SIZE_PRIOR: f64 = 0.7;
/// How much larger swings are at first taken to be, on the log scale, for each standard deviation
/// by which the season raises deaths.
const SHAPE_STRENGTH: f64 = 0.35;
/// The periods of noiseless data that each prior is worth.
const SHAPE_PRIOR: f64 = 10.0;
const PERSISTENCE_PRIOR: f64 = 30.0;
const SKEWNESS_PRIOR: f64 = 200.0;

/// A first-order autoregression, scaled by the time of year.
#[derive(Debug, Clone)]
pub struct Swings {
    /// Standard deviations, relative to expected deaths.
    sizes: [f64; SLOTS],
    /// The correlation of one period with the next.
    pub persistence: f64,
    pub skewness: f64,
}

/// The periods of one slot of the year, added up.
#[derive(Debug, Clone, Copy, Default)]
struct Tally {
    periods: f64,
    squares: f64,
    noise: f64,
}

impl Swings {
    /// The weekly swings of a whole country.
    const WEEKLY: Self = Self { sizes: [0.035; SLOTS], persistence: 0.7, skewness: 1.0 };

    /// The swings of a whole country, which are the centre of every prior here. A longer period
    /// averages several weeks, so its swings are smaller and less like the next period's.
    pub fn typical<P: CalendarPeriod>() -> Self {
        let weeks = (Week::PER_YEAR / P::PER_YEAR).round().max(1.0) as usize;
        let variance = Self::WEEKLY.variance_of_mean(weeks);
        let lags = (0..weeks).flat_map(|early| (weeks..2 * weeks).map(move |late| late - early));
        let covariance: f64 = lags.map(|lag| Self::WEEKLY.persistence.powi(lag as i32)).sum();
        Self {
            sizes: Self::WEEKLY
                .sizes
                .map(|size| size * variance.sqrt() * Calibration::of::<P>().typical_swing),
            persistence: covariance / (weeks * weeks) as f64 / variance,
            ..Self::WEEKLY
        }
    }

    pub fn estimate<P: CalendarPeriod>(points: &[TrainingPoint]) -> Self {
        let (typical, shape) = (Self::typical::<P>(), seasonal_shape(points));
        let next_round =
            |so_far: &Self| Self { sizes: sizes(points, &shape, so_far, &typical), ..typical };
        // The first round's cap is wide, for the size of the swings is not yet known.
        let rough = next_round(&Self { sizes: [0.15; SLOTS], ..typical });
        let mut swings = next_round(&rough);
        swings.learn_shape(points);
        swings
    }

    /// Symmetric weekly swings of one size. They are measured on the weeks below the curve alone, which
    /// hold no epidemic and no heat. Weeks more than `depth` standard deviations down are left out.
    pub fn estimate_from_below(&self, points: &[TrainingPoint], depth: f64) -> Self {
        let mut tally = Tally::default();
        for point in points {
            let excess = point.symmetric_excess();
            if (-depth * self.spread(point)..0.0).contains(&excess) {
                tally.periods += 1.0;
                tally.squares += excess * excess;
                tally.noise += point.noise();
            }
        }
        let size = overall_variance(&[tally], &Self::WEEKLY).sqrt();
        Self { sizes: [size; SLOTS], skewness: 0.0, ..Self::WEEKLY }
    }

    pub fn size(&self, slot: usize) -> f64 {
        self.sizes[slot]
    }

    pub fn mean_size(&self) -> f64 {
        self.sizes.iter().sum::<f64>() / SLOTS as f64
    }

    /// Independent swings of one size that say about as much of a trend as these do.
    pub fn evened(&self) -> Self {
        Self { sizes: [2.0 * self.mean_size(); SLOTS], persistence: 0.0, ..*self }
    }

    /// The variance of the mean of this many consecutive standardised swings.
    pub fn variance_of_mean(&self, weeks: usize) -> f64 {
        let pairs = (1..weeks).map(|lag| (weeks - lag) as f64 * self.persistence.powi(lag as i32));
        (weeks as f64 + 2.0 * pairs.sum::<f64>()) / (weeks * weeks) as f64
    }

    /// The standard deviation of the point's relative excess.
    pub fn spread(&self, point: &TrainingPoint) -> f64 {
        (self.size(point.slot).powi(2) + point.noise()).sqrt()
    }

    /// How many standard deviations the mean of these consecutive weeks lies above the curve. No
    /// week counts for more than `cap` of its own.
    pub fn score(&self, weeks: &[TrainingPoint], cap: f64) -> f64 {
        let sum = |part: &dyn Fn(&TrainingPoint) -> f64| weeks.iter().map(part).sum::<f64>();
        let excess = sum(&|point| {
            let reach = cap * self.spread(point);
            point.symmetric_excess().max(-reach).min(reach)
        });
        let size = sum(&|point| self.size(point.slot));
        excess
            / (size * size * self.variance_of_mean(weeks.len()) + sum(&TrainingPoint::noise)).sqrt()
    }

    /// The point's relative excess, held within `cap` standard deviations.
    pub fn capped(&self, point: &TrainingPoint, cap: f64) -> f64 {
        let spread = self.spread(point);
        // The second term is the skew of small counts.
        let above = cap * spread + cap * cap / (6.0 * point.expected);
        point.relative_excess().max(-cap * spread).min(above)
    }

    /// Moves persistence and skewness from their typical values, as far as the swings show
    /// through the noise.
    fn learn_shape(&mut self, points: &[TrainingPoint]) {
        let (mut lagged, mut lagged_weight) =
            (PERSISTENCE_PRIOR * self.persistence, PERSISTENCE_PRIOR);
        let (mut cubes, mut cubes_weight) = (SKEWNESS_PRIOR * self.skewness, SKEWNESS_PRIOR);
        let mut before = None;
        for point in points.iter().filter(|point| !point.set_aside) {
            let size = self.size(point.slot);
            let gain = size / (size * size + point.noise());
            let (swing, share) = (gain * self.capped(point, CAP), gain * size);
            if let Some((index, earlier_swing, earlier_share)) =
                before.replace((point.index, swing, share))
                && point.index - index == 1
            {
                lagged += swing * earlier_swing;
                lagged_weight += share * earlier_share;
            }
            cubes += swing.powi(3) - gain.powi(3) / point.expected.powi(2);
            cubes_weight += share.powi(3);
        }
        // The fitted trend and season take up some of the persistence, which is put back.
        self.persistence = (lagged / lagged_weight + 0.05).clamp(0.0, 0.9);
        self.skewness = (cubes / cubes_weight).clamp(0.0, 2.0);
    }
}

/// Before the swings are measured, they are taken to be largest when deaths are, whichever
/// months those are.
fn seasonal_shape(points: &[TrainingPoint]) -> [f64; SLOTS] {
    // A trace of the average week fills any part of the year that the points lack.
    let average = points.iter().map(|point| point.expected).sum::<f64>() / points.len() as f64;
    let (mut expected, mut weeks) = ([1e-6 * average; SLOTS], [1e-6; SLOTS]);
    for point in points {
        expected[point.slot] += point.expected;
        weeks[point.slot] += 1.0;
    }
    let (expected, weeks) = (smooth(&expected), smooth(&weeks));
    let season: [f64; SLOTS] = from_fn(|slot| (expected[slot] / weeks[slot]).ln());
    let mean = season.iter().sum::<f64>() / SLOTS as f64;
    let variance = season.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / SLOTS as f64;
    // The added 3% keeps the ripples of a series that has no season from passing for one.
    let factor = SHAPE_STRENGTH / (variance + 0.03f64.powi(2)).sqrt();
    season.map(|it| (factor * (it - mean)).exp())
}

fn sizes(
    points: &[TrainingPoint],
    shape: &[f64; SLOTS],
    so_far: &Swings,
    typical: &Swings,
) -> [f64; SLOTS] {
    let mut tallies = [Tally::default(); SLOTS];
    for point in points.iter().filter(|point| !point.set_aside) {
        let (tally, scale) = (&mut tallies[point.slot], shape[point.slot].powi(2));
        tally.periods += 1.0;
        tally.squares += so_far.capped(point, CAP).powi(2) / scale;
        tally.noise += point.noise() / scale;
    }
    let overall = overall_variance(&tallies, typical);
    // A slot's squares, less their noise, measure its variance. They count by the share of the
    // swing in them, so that small counts keep the overall shape.
    let weights = tallies.map(|it| (overall / (overall + it.noise / it.periods.max(1.0))).powi(2));
    let sums =
        smooth(&from_fn(|slot| weights[slot] * (tallies[slot].squares - tallies[slot].noise)));
    let weeks = smooth(&from_fn(|slot| weights[slot] * tallies[slot].periods));
    from_fn(|slot| {
        shape[slot]
            * ((sums[slot].max(0.0) + SHAPE_PRIOR * overall) / (weeks[slot] + SHAPE_PRIOR)).sqrt()
    })
}

/// The posterior mean of the swings' variance, under a log-normal prior about the typical size.
fn overall_variance(tallies: &[Tally], typical: &Swings) -> f64 {
    let ln_posterior = |ln_ratio: f64| {
        let variance = (typical.sizes[0] * ln_ratio.exp()).powi(2);
        let deviance = |it: &Tally| {
            let total = variance + it.noise / it.periods;
            it.periods * total.ln() + it.squares / total
        };
        let deviance: f64 = tallies.iter().filter(|it| it.periods > 0.0).map(deviance).sum();
        // Neighbouring weeks are alike, so each counts for half.
        (variance, -deviance / 4.0 - (ln_ratio / SIZE_PRIOR).powi(2) / 2.0)
    };
    let grid: Vec<(f64, f64)> =
        (-20..=30).map(|step| ln_posterior(0.1 * f64::from(step))).collect();
    super::posterior_mean(&grid)
}

/// Sums over neighbouring slots, round the year, with Gaussian weights.
fn smooth(values: &[f64; SLOTS]) -> [f64; SLOTS] {
    const REACH: usize = 6;
    let weights: [f64; 2 * REACH + 1] =
        from_fn(|it| (-(it.abs_diff(REACH).pow(2) as f64) / 8.0).exp());
    from_fn(|slot| {
        let weighted = |(offset, weight)| weight * values[(slot + SLOTS + offset - REACH) % SLOTS];
        weights.into_iter().enumerate().map(weighted).sum()
    })
}
