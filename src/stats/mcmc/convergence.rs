//! Rank-normalised split R-hat and effective sample sizes (Vehtari and others 2021).

use super::CHAINS;
use crate::stats::linear_algebra::cholesky::dot;
use crate::stats::probability::distributions::normal_score;
use crate::stats::probability::sample::{mean, quantiles, variance};

/// Chains that are still correlated this far apart have failed, however long the sum goes on.
const LONGEST_LAG: usize = 400;

/// The figures that show whether the chains of one quantity have converged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Convergence {
    pub rhat: f64,
    pub ess_bulk: f64,
    pub ess_tail: f64,
}

impl Convergence {
    /// The worse of each figure.
    pub fn worst(self, other: Self) -> Self {
        Self {
            rhat: self.rhat.max(other.rhat),
            ess_bulk: self.ess_bulk.min(other.ess_bulk),
            ess_tail: self.ess_tail.min(other.ess_tail),
        }
    }
}

/// Judges quantities that have the same number of draws.
pub struct Diagnoser {
    /// The normal score of each rank.
    scores: Vec<f64>,
}

impl Diagnoser {
    /// `draws` counts all chains, and each must have an even number.
    pub fn new(draws: usize) -> Self {
        let score = |rank| -normal_score(((rank as f64 + 0.5) / draws as f64).ln());
        Self { scores: (0..draws).map(score).collect() }
    }

    /// Chains that never move get an infinite R-hat and no effective draws.
    pub fn judge(&self, draws: &[f64]) -> Convergence {
        let mut sorted: Vec<(f64, usize)> = draws.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut values: Vec<f64> = sorted.iter().map(|(draw, _)| *draw).collect();
        let [low, median, high] = quantiles(&mut values, [0.05, 0.5, 0.95]);
        let bulk = HalfChains::new(self.normalised(&sorted));

        // Folding about the median leaves two sorted runs, which a stable sort merely merges.
        let below = sorted.partition_point(|(draw, _)| *draw < median);
        sorted[..below].reverse();
        sorted.iter_mut().for_each(|(draw, _)| *draw = (*draw - median).abs());
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let folded = HalfChains::new(self.normalised(&sorted));
        let tail = |limit: f64| {
            HalfChains::new(draws.iter().map(|draw| f64::from(*draw <= limit)).collect())
                .effective_size()
        };
        Convergence {
            rhat: bulk.rhat().max(folded.rhat()),
            ess_bulk: bulk.effective_size(),
            ess_tail: tail(low).min(tail(high)),
        }
    }

    /// Puts the normal score of each value's rank in the value's place. Ties share the middle rank.
    fn normalised(&self, sorted: &[(f64, usize)]) -> Vec<f64> {
        let mut values = vec![0.0; sorted.len()];
        let mut rank = 0;
        for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
            let middle = [rank + (ties.len() - 1) / 2, rank + ties.len() / 2];
            let score = f64::midpoint(self.scores[middle[0]], self.scores[middle[1]]);
            ties.iter().for_each(|(_, place)| values[*place] = score);
            rank += ties.len();
        }
        values
    }
}

/// Each half of each chain, less its own mean.
struct HalfChains {
    deviations: Vec<f64>,
    length: usize,
    within: f64,
    /// The variance within and between halves together.
    overall: f64,
}

impl HalfChains {
    fn new(mut deviations: Vec<f64>) -> Self {
        let length = deviations.len() / (2 * CHAINS);
        let centre = |half: &mut [f64]| {
            let centre = mean(half);
            half.iter_mut().for_each(|value| *value -= centre);
            centre
        };
        let means: Vec<f64> = deviations.chunks_mut(length).map(centre).collect();
        let spread = dot(&deviations, &deviations) / deviations.len() as f64;
        let within = spread * length as f64 / (length as f64 - 1.0);
        Self { deviations, length, within, overall: spread + variance(&means) }
    }

    fn rhat(&self) -> f64 {
        if self.within > 0.0 { (self.overall / self.within).sqrt() } else { f64::INFINITY }
    }

    fn autocorrelation(&self, lag: usize) -> f64 {
        if lag == 0 {
            return 1.0;
        }
        let halves = self.deviations.chunks(self.length);
        let products: f64 = halves.map(|half| dot(half, &half[lag..])).sum();
        1.0 - (self.within - products / self.deviations.len() as f64) / self.overall
    }

    /// By Geyer's initial monotone sequence.
    fn effective_size(&self) -> f64 {
        if self.within <= 0.0 {
            return 0.0;
        }
        let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
        for lag in (0..LONGEST_LAG.min(self.length - 1)).step_by(2) {
            let even = self.autocorrelation(lag);
            let pair = even + self.autocorrelation(lag + 1);
            if pair <= 0.0 {
                time += even.max(0.0);
                break;
            }
            ceiling = pair.min(ceiling);
            time += 2.0 * ceiling;
        }
        let draws = self.deviations.len() as f64;
        draws / time.max(draws.log10().recip())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// An autoregression driven by Lehmer's generator, which R can repeat exactly.
    fn chains(memory: f64) -> Vec<f64> {
        let (mut seed, mut value) = (1u64, 0.0);
        let next = |_| {
            seed = seed * 16_807 % 2_147_483_647;
            value = memory * value + seed as f64 / 2_147_483_647.0 - 0.5;
            value
        };
        (0..2000).map(next).collect()
    }

    #[test]
    fn matches_rstan() {
        for (memory, wanted) in [
            (-0.4, [0.99958, 5547.4, 1950.2]),
            (0.3, [1.00215, 1093.8, 1314.4]),
            (0.9, [1.03354, 111.9, 234.6]),
        ] {
            let found = Diagnoser::new(2000).judge(&chains(memory));
            let [rhat, bulk, tail]: [f64; 3] = wanted;
            assert!((found.rhat - rhat).abs() < 1e-5, "{found:?}");
            assert!((found.ess_bulk / bulk - 1.0).abs() < 0.01, "{found:?}");
            assert!((found.ess_tail / tail - 1.0).abs() < 0.01, "{found:?}");
        }
    }

    #[test]
    fn notices_a_chain_that_is_shifted_narrow_or_stuck() {
        let faults: [fn(f64) -> f64; 3] = [|it| it + 0.2, |it| it * 0.3, |_| 0.0];
        for fault in faults {
            let mut draws = chains(0.0);
            draws[..500].iter_mut().for_each(|draw| *draw = fault(*draw));
            assert!(Diagnoser::new(2000).judge(&draws).rhat > 1.03);
        }
        let stuck = Diagnoser::new(2000).judge(&[1.0; 2000]);
        assert!(stuck.rhat > 1.03 && stuck.ess_tail == 0.0);
    }
}
