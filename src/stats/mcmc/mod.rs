//! Draws from a posterior with the No-U-Turn sampler of nuts-rs.

mod convergence;

use std::collections::HashMap;

use nuts_rs::{
    Chain, CpuLogpFunc, CpuMath, CpuMathError, DiagNutsSettings, HasDims, LogpError, Settings,
};
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

pub use convergence::{Convergence, Diagnoser};

pub const CHAINS: usize = 4;
/// A draw takes fewer than 2 to this power steps, which bounds the time spent on a hopeless fit.
const MAX_DEPTH: u64 = 8;

/// A density over unbounded parameters, scaled so that any position within ±1 is a fair start.
pub trait Posterior: Clone + Send + Sync {
    fn dimension(&self) -> usize;

    /// Up to a constant. Fills `gradient`.
    fn log_density(&mut self, position: &[f64], gradient: &mut [f64]) -> f64;

    /// The quantities of interest at a position.
    fn quantities(&mut self, position: &[f64]) -> Vec<f64>;
}

/// How much work each chain does.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub warm_up: usize,
    pub draws: usize,
    /// The acceptance rate to which the step size is tuned. Higher is slower and safer.
    pub acceptance: f64,
}

/// The draws of all chains.
pub struct Draws {
    /// For each quantity, its draws: one chain after another.
    pub quantities: Vec<Vec<f64>>,
    pub divergences: usize,
}

/// Each chain has its own seed, so the draws do not depend on the number of threads.
pub fn sample(posterior: &impl Posterior, effort: Effort, seed: u64) -> anyhow::Result<Draws> {
    let mut seeds = Xoshiro256PlusPlus::seed_from_u64(seed);
    let rngs: Vec<_> = (0..CHAINS).map(|_| Xoshiro256PlusPlus::from_rng(&mut seeds)).collect();
    let chains: Vec<_> = rngs.into_par_iter().map(|rng| chain(posterior, effort, rng)).collect();
    let mut all = Draws { quantities: Vec::new(), divergences: 0 };
    for chain in chains {
        let chain = chain?;
        all.divergences += chain.divergences;
        all.quantities.resize(chain.quantities.len(), Vec::new());
        all.quantities.iter_mut().zip(chain.quantities).for_each(|(all, more)| all.extend(more));
    }
    Ok(all)
}

fn chain(posterior: &impl Posterior, effort: Effort, mut rng: impl Rng) -> anyhow::Result<Draws> {
    let mut settings = DiagNutsSettings {
        num_tune: effort.warm_up as u64,
        num_draws: effort.draws as u64,
        maxdepth: MAX_DEPTH,
        gradient_clipping: None,
        ..DiagNutsSettings::default()
    };
    settings.adapt_options.step_size_settings.target_accept = effort.acceptance;
    let mut sampler = settings.new_chain(0, CpuMath::new(Adapter(posterior.clone())), &mut rng)?;
    let start: Vec<f64> = (0..posterior.dimension()).map(|_| rng.random_range(-1.0..1.0)).collect();
    sampler.set_position(&start)?;
    for _ in 0..effort.warm_up {
        sampler.draw()?;
    }
    let mut posterior = posterior.clone();
    let mut draws = Draws { quantities: Vec::new(), divergences: 0 };
    for _ in 0..effort.draws {
        let (position, progress) = sampler.draw()?;
        draws.divergences += usize::from(progress.diverging);
        let values = posterior.quantities(&position);
        draws.quantities.resize_with(values.len(), || Vec::with_capacity(effort.draws));
        draws.quantities.iter_mut().zip(values).for_each(|(drawn, value)| drawn.push(value));
    }
    Ok(draws)
}

struct Adapter<P>(P);

/// The sampler counts this as a divergence and goes on.
#[derive(Debug, thiserror::Error)]
#[error("the density is not finite")]
struct Overflow;

impl LogpError for Overflow {
    fn is_recoverable(&self) -> bool {
        true
    }
}

impl<P: Posterior> HasDims for Adapter<P> {
    fn dim_sizes(&self) -> HashMap<String, u64> {
        HashMap::from([("unconstrained_parameter".to_owned(), self.0.dimension() as u64)])
    }
}

impl<P: Posterior> CpuLogpFunc for Adapter<P> {
    type LogpError = Overflow;
    type FlowParameters = ();
    type ExpandedVector = Vec<f64>;

    fn dim(&self) -> usize {
        self.0.dimension()
    }

    fn logp(&mut self, position: &[f64], gradient: &mut [f64]) -> Result<f64, Overflow> {
        Some(self.0.log_density(position, gradient)).filter(|it| it.is_finite()).ok_or(Overflow)
    }

    fn expand_vector<R: Rng + ?Sized>(
        &mut self,
        _: &mut R,
        position: &[f64],
    ) -> Result<Vec<f64>, CpuMathError> {
        Ok(position.to_vec())
    }
}
