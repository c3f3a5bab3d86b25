//! The variances at which the likelihood is greatest.
//!
//! On the usual scale, the logarithm of a variance, the likelihood is flat towards zero and an
//! optimiser can stall there. Here each parameter is ln(1 + ratio/unit), where the unit is about
//! the least ratio that the series could reveal. Zero is then a bound, with a gradient that says
//! whether to leave it.

use super::{Filtered, Ratios, Structural};
use crate::stats::optimise::bfgs::{Evaluation, maximise};

/// Which parts of the model are disturbed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Disturbed {
    Level,
    /// The level, the slope and the season.
    All,
}

/// The ratios of the level, the slope and the season.
type Triple = [f64; 3];

/// Beyond these the observation noise is as good as absent.
const GREATEST: Triple = [1e3, 10.0, 10.0];
/// No search is made from a start whose log likelihood is this far below a peak already found.
const HOPELESS: f64 = 10.0;
/// The likelihood can have a peak for each way of explaining the same movement. So there are starts
/// with a restless level and a still one...
const STRAIGHT: [Triple; 2] = [[0.05, 0.0, 0.0], [0.0; 3]];
/// ...and with a line that bends slowly or fast.
const BENDING: [Triple; 5] =
    [[0.0, 1e-6, 0.0], [0.0, 1e-4, 0.0], [0.0, 1e-2, 0.0], [0.0, 1e-4, 1e-3], [0.0, 1e-2, 3e-3]];
/// Between probes across a shelf, a ratio grows about sixfold.
const STRIDE: f64 = 1.8;

impl Structural {
    /// `None` if no search settles.
    pub fn maximise(&self, drift: Disturbed) -> Option<Filtered<'_>> {
        let mut search = Search::new(self, drift);
        STRAIGHT.into_iter().for_each(|start| search.maximise_if_promising(start));
        if drift == Disturbed::All {
            BENDING.into_iter().for_each(|start| search.maximise_if_promising(start));
            (0..GREATEST.len()).for_each(|part| search.cross_shelf(part));
        }
        search.highest().map(|(ratios, _)| search.filter(ratios))
    }
}

struct Search<'a> {
    series: &'a Structural,
    /// One for each ratio that is estimated.
    units: Vec<f64>,
    peaks: Vec<Evaluation>,
}

impl<'a> Search<'a> {
    fn new(series: &'a Structural, drift: Disturbed) -> Self {
        let length = series.design.length;
        let mut units = vec![10.0 / length.powi(2)];
        if drift == Disturbed::All {
            units.extend([500.0 / length.powi(4), 20.0 / length.powi(2)]);
        }
        Self { series, units, peaks: Vec::new() }
    }

    fn position(&self, ratios: Triple) -> Vec<f64> {
        ratios.iter().zip(&self.units).map(|(ratio, unit)| (ratio / unit).ln_1p()).collect()
    }

    fn ratios(&self, position: &[f64]) -> Triple {
        [0, 1, 2].map(|index| position.get(index).map_or(0.0, |x| self.units[index] * x.exp_m1()))
    }

    fn filter(&self, [level, slope, season]: Triple) -> Filtered<'a> {
        self.series.filter(Ratios { level, slope, season })
    }

    fn evaluate(&self, position: Vec<f64>) -> Evaluation {
        let filtered = self.filter(self.ratios(&position));
        let Ratios { level, slope, season } = filtered.score();
        let scores = [level, slope, season].into_iter().zip(&self.units).zip(&position);
        let gradient = scores.map(|((score, unit), x)| score * unit * x.exp()).collect();
        Evaluation { position, value: filtered.log_likelihood, gradient }
    }

    /// The best ratios so far, and their log likelihood.
    fn highest(&self) -> Option<(Triple, f64)> {
        let peak = self.peaks.iter().max_by(|a, b| a.value.total_cmp(&b.value))?;
        Some((self.ratios(&peak.position), peak.value))
    }

    fn maximise_from(&mut self, start: Triple) {
        let bounds: Vec<_> = self.position(GREATEST).into_iter().map(|most| (0.0, most)).collect();
        let known = |point: &Evaluation| self.peaks.iter().any(|peak| on_slopes_of(peak, point));
        let peak =
            maximise(|position| self.evaluate(position), self.position(start), &bounds, known);
        let peak = peak.filter(|peak| peak.value.is_finite() && !known(peak));
        self.peaks.extend(peak);
    }

    fn maximise_if_promising(&mut self, start: Triple) {
        let hopeful = |(_, highest)| self.filter(start).log_likelihood + HOPELESS > highest;
        if self.highest().is_none_or(hopeful) {
            self.maximise_from(start);
        }
    }

    /// One large variance hides small changes in another, which makes the likelihood flat and can
    /// stop a search early. This raises one ratio from the best maximum, and searches again
    /// wherever the likelihood rises.
    fn cross_shelf(&mut self, part: usize) {
        let Some((ratios, highest)) = self.highest() else { return };
        let (mut position, mut last) = (self.position(ratios), highest);
        while last + HOPELESS > highest {
            position[part] += STRIDE;
            let probe = self.ratios(&position);
            if probe[part] > GREATEST[part] {
                break;
            }
            let here = self.filter(probe).log_likelihood;
            if here > last {
                self.maximise_from(probe);
            }
            last = here;
        }
    }
}

/// Whether a search has come so near to a peak that it would only find it again.
fn on_slopes_of(peak: &Evaluation, point: &Evaluation) -> bool {
    let mut pairs = peak.position.iter().zip(&point.position);
    point.value <= peak.value && pairs.all(|(a, b)| (a - b).abs() < 0.7)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::stats::time_series::kalman::tests::simulated;

    #[test]
    fn no_random_start_finds_a_higher_peak() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut random =
            || [-4.0..0.0, -8.0..-1.0, -6.0..-2.0].map(|it| 10f64.powf(rng.random_range(it)));
        for seed in 0..8 {
            let [level, slope, season] = random();
            let values = simulated(220, 52.18, Ratios { level, slope, season }, seed);
            let series =
                Structural::new(&Vec::from_iter(values.into_iter().map(Some)), 52.18).unwrap();
            let mut search = Search::new(&series, Disturbed::All);
            (0..6).for_each(|_| search.maximise_from(random()));
            let found = series.maximise(Disturbed::All).unwrap().log_likelihood;
            assert!(found > search.highest().unwrap().1 - 1e-3, "seed {seed}");
        }
    }
}
