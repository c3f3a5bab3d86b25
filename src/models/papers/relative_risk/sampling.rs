//! Samples until the chains can be trusted, or says why they cannot.

use rayon::prelude::*;

use super::density::Density;
use super::priors::Hyper;
use crate::models::{Figure, Refusal};
use crate::stats::mcmc::{self, CHAINS, Convergence, Diagnoser, Effort};
use crate::stats::probability::sample::{mean, variance};

/// The limits that Vehtari and others (2021) recommend for four chains.
const GREATEST_RHAT: f64 = 1.01;
const LEAST_EFFECTIVE_DRAWS: f64 = 400.0;
/// Each attempt's acceptance rate, and its length as a multiple of the first.
const ATTEMPTS: [(f64, usize); 3] = [(0.85, 1), (0.95, 2), (0.99, 4)];
const WARM_UP: usize = 250;

/// Draws that have passed every check.
pub struct Converged {
    /// In the order of [`Hyper::NAMES`].
    pub hyper: Vec<Vec<f64>>,
    /// For each observed week of each series.
    pub risks: Vec<Vec<f64>>,
    pub diagnostics: Vec<Figure>,
}

/// `draws` is for each chain, and the first `hyper_count` quantities are hyperparameters.
pub fn sample(
    density: &Density,
    hyper_count: usize,
    draws: usize,
    seed: u64,
) -> Result<Converged, Refusal> {
    let mut failure = String::new();
    for (attempt, (acceptance, length)) in (1..).zip(ATTEMPTS) {
        let draws = length * draws.next_multiple_of(2);
        let effort = Effort { warm_up: length * WARM_UP, draws, acceptance };
        let mcmc::Draws { quantities: mut hyper, divergences } =
            mcmc::sample(density, effort, seed).map_err(|error| {
                Refusal::NotConverged(format!("the sampler stopped: {error:#}"))
            })?;
        let diagnoser = Diagnoser::new(CHAINS * draws);
        let each: Vec<_> = hyper.par_iter().map(|draws| diagnoser.judge(draws)).collect();
        let worst = each.iter().copied().fold(each[0], Convergence::worst);
        let Convergence { rhat, ess_bulk, ess_tail } = worst;
        if rhat < GREATEST_RHAT
            && ess_bulk.min(ess_tail) >= LEAST_EFFECTIVE_DRAWS
            && divergences == 0
        {
            let risks = hyper.split_off(hyper_count);
            let mut diagnostics = Vec::from(figures("", worst));
            diagnostics.extend([
                Figure::new("divergences", divergences as f64),
                Figure::new("draws", (CHAINS * draws) as f64),
                Figure::new("attempts", f64::from(attempt)),
            ]);
            for ((name, draws), convergence) in Hyper::NAMES.iter().zip(&hyper).zip(each) {
                diagnostics.push(Figure::new(format!("{name}_mean"), mean(draws)));
                diagnostics.push(Figure::new(format!("{name}_sd"), variance(draws).sqrt()));
                diagnostics.extend(figures(&format!("{name}_"), convergence));
            }
            return Ok(Converged { hyper, risks, diagnostics });
        }
        failure = format!(
            "after {attempt} attempts, R-hat is {rhat:.3} (needs under {GREATEST_RHAT}), the effective \
             sample size is {ess_bulk:.0} in the bulk and {ess_tail:.0} in the tails (needs \
             {LEAST_EFFECTIVE_DRAWS}), and {divergences} of {} draws diverged (needs none)",
            CHAINS * draws
        );
    }
    Err(Refusal::NotConverged(failure))
}

fn figures(prefix: &str, Convergence { rhat, ess_bulk, ess_tail }: Convergence) -> [Figure; 3] {
    [("rhat", rhat), ("ess_bulk", ess_bulk), ("ess_tail", ess_tail)]
        .map(|(name, value)| Figure::new(format!("{prefix}{name}"), value))
}
