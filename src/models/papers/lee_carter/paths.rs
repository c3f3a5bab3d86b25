//! Simulated deaths of every cell, one week at a time.
//!
//! Paths come in pairs with opposite shocks, which halves the draws and the matrix products. They
//! are cut into blocks of a fixed size, each with its own random stream, so that no result depends
//! on the number of threads. Single precision is far finer than the error of simulation.

use faer::{Mat, MatMut, MatRef};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::dynamics::Dynamics;
use crate::stats::linear_algebra::matrix::multiply;
use crate::stats::time_series::sarima::ErrorPaths;
use crate::stats::time_series::walk::Walk;

const PAIRS_IN_BLOCK: usize = 256;
/// Beyond this a rate is 0 or 1 anyway, and the odds would overflow.
const LARGEST_DEPARTURE: f32 = 40.0;

/// One cell in one week, on the path with no shocks.
#[derive(Debug, Clone, Copy)]
pub struct Centre {
    /// The deaths at a rate of 1.
    pub exposure: f64,
    pub logit: f64,
}

impl Centre {
    pub fn deaths(self) -> f64 {
        self.exposure / (1.0 + (-self.logit).exp())
    }
}

/// Simulated futures of every cell, which advance one week at a time.
pub struct Paths<'a> {
    walks: &'a [Walk],
    loadings: Mat<f32>,
    blocks: Vec<PathBlock>,
}

/// Its arrays hold all pairs of one component or cell, then all pairs of the next.
struct PathBlock {
    pairs: usize,
    random: Xoshiro256PlusPlus,
    errors: ErrorPaths,
    /// What has lasted of the shocks to each component but the first.
    levels: Vec<f32>,
    deaths: Vec<f32>,
}

/// Departures from the central path, which need not outlive a step.
struct Departures {
    scores: Vec<f32>,
    logits: Vec<f32>,
}

impl<'a> Paths<'a> {
    /// At least `count` paths, brought up to the week before the span.
    pub fn new(dynamics: &'a Dynamics, count: usize, seed: u64) -> Self {
        let (cells, all_pairs) = (dynamics.loadings.nrows(), count.div_ceil(2));
        let mut streams = Xoshiro256PlusPlus::seed_from_u64(seed);
        let block = |first: usize| {
            let pairs = PAIRS_IN_BLOCK.min(all_pairs - first);
            streams.jump();
            PathBlock {
                pairs,
                random: streams.clone(),
                errors: ErrorPaths::new(dynamics.errors, pairs),
                levels: vec![0.0; pairs * dynamics.walks.len()],
                deaths: vec![0.0; 2 * pairs * cells],
            }
        };
        let mut blocks: Vec<PathBlock> =
            (0..all_pairs).step_by(PAIRS_IN_BLOCK).map(block).collect();
        blocks.par_iter_mut().for_each(|block| block.skip(dynamics.gap, &dynamics.walks));
        let loadings = Mat::from_fn(cells, cells, |cell, at| dynamics.loadings[(cell, at)] as f32);
        Self { walks: &dynamics.walks, loadings, blocks }
    }

    pub fn count(&self) -> usize {
        self.blocks.iter().map(|block| 2 * block.pairs).sum()
    }

    /// Moves on to the next week, whose central path is `centres`.
    pub fn step(&mut self, centres: &[Centre]) {
        let zeros = || vec![0.0; PAIRS_IN_BLOCK * centres.len()];
        let scratch = || Departures { scores: zeros(), logits: zeros() };
        self.blocks.par_iter_mut().for_each_init(scratch, |scratch, block| {
            let (pairs, cells) = (block.pairs, centres.len());
            let scores = &mut scratch.scores[..pairs * cells];
            let logits = &mut scratch.logits[..pairs * cells];
            block.shock(self.walks, scores);
            let into = MatMut::from_column_major_slice_mut(logits, pairs, cells);
            let scores = MatRef::from_column_major_slice(scores, pairs, cells);
            multiply(into, scores, self.loadings.transpose());
            block.count_deaths(centres, logits);
        });
    }

    /// Adds this week's deaths in a cell to `sums`, path by path.
    pub fn add_deaths(&self, cell: usize, sums: &mut [f32]) {
        for (block, sums) in self.blocks.iter().zip(sums.chunks_mut(2 * PAIRS_IN_BLOCK)) {
            add(sums, &block.deaths[2 * block.pairs * cell..]);
        }
    }
}

pub fn add(sums: &mut [f32], values: &[f32]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
}

impl PathBlock {
    fn draw(random: &mut Xoshiro256PlusPlus, draws: &mut [f32]) {
        draws.iter_mut().for_each(|draw| *draw = random.sample(StandardNormal));
    }

    /// Passes over weeks that are not reported. A walk crosses them all in one step.
    fn skip(&mut self, weeks: usize, walks: &[Walk]) {
        let mut draws = vec![0.0; self.pairs];
        for _ in 0..weeks {
            Self::draw(&mut self.random, &mut draws);
            self.errors.step(&mut draws);
        }
        Self::draw(&mut self.random, &mut self.levels);
        for (levels, walk) in self.levels.chunks_mut(self.pairs).zip(walks) {
            let spread = (walk.persistence * walk.sd * (weeks as f64).sqrt()) as f32;
            levels.iter_mut().for_each(|level| *level *= spread);
        }
    }

    fn shock(&mut self, walks: &[Walk], scores: &mut [f32]) {
        Self::draw(&mut self.random, scores);
        let (first, others) = scores.split_at_mut(self.pairs);
        self.errors.step(first);
        let components = others.chunks_mut(self.pairs).zip(self.levels.chunks_mut(self.pairs));
        for ((scores, levels), walk) in components.zip(walks) {
            let (sd, persistence) = (walk.sd as f32, walk.persistence as f32);
            for (score, level) in scores.iter_mut().zip(levels) {
                let shock = sd * *score;
                (*score, *level) = (*level + shock, *level + persistence * shock);
            }
        }
    }

    fn count_deaths(&mut self, centres: &[Centre], departures: &mut [f32]) {
        for departure in departures.iter_mut() {
            *departure = departure.clamp(-LARGEST_DEPARTURE, LARGEST_DEPARTURE).exp();
        }
        let cells = self.deaths.chunks_mut(2 * self.pairs).zip(departures.chunks(self.pairs));
        for ((deaths, odds_ratios), centre) in cells.zip(centres) {
            let (exposure, odds_against) = (centre.exposure as f32, (-centre.logit).exp() as f32);
            for ([path, mirror], ratio) in deaths.as_chunks_mut().0.iter_mut().zip(odds_ratios) {
                *path = exposure * ratio / (ratio + odds_against);
                *mirror = exposure / (1.0 + odds_against * ratio);
            }
        }
    }
}
