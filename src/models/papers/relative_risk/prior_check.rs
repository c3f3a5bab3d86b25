//! Risks and deaths drawn from the priors alone (section 4.2.1 of the final report).

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;
use statrs::function::erf::{erf, erf_inv};

use super::counts;
use super::priors::{Hyper, Priors};
use super::window::RiskWindow;

/// Wide priors can put a risk beyond any number.
const GREATEST_LOG_RISK: f64 = 100.0;

/// One draw of the whole model: the risk and the deaths of each week of the window.
pub fn draw(priors: &Priors, window: &RiskWindow, rng: &mut impl Rng) -> Vec<(f64, f64)> {
    let hyper = draw_hyper(priors, rng);
    let mut lasting = hyper.sigma * normal(rng);
    let mut weeks = Vec::new();
    for (index, observed) in window.with_gaps().enumerate() {
        let mut log_risk = hyper.sigma * normal(rng);
        if index > 0 {
            lasting = hyper.alpha + hyper.beta * lasting + hyper.sigma_t * normal(rng);
            log_risk += lasting;
        }
        let risk = log_risk.min(GREATEST_LOG_RISK).exp();
        weeks.extend(observed.map(|it| (risk, counts::draw(risk * it.baseline, hyper.phi, rng))));
    }
    weeks
}

fn normal(rng: &mut impl Rng) -> f64 {
    rng.sample(StandardNormal)
}

fn draw_hyper(priors: &Priors, rng: &mut impl Rng) -> Hyper {
    let (range, share) = (priors.sigma_t, rng.random());
    let sigma_t = if priors.sigma_t_scale.is_finite() {
        let unit = priors.sigma_t_scale * std::f64::consts::SQRT_2;
        let (low, high) = (erf(range.least / unit), erf(range.greatest / unit));
        let drawn = unit * erf_inv(low + share * (high - low));
        // A range far out in the tail has all its weight at the near end.
        if drawn.is_finite() { drawn } else { range.least }
    } else {
        range.at(share)
    };
    Hyper {
        sigma: priors.sigma.at(rng.random()),
        alpha: priors.alpha_mean + priors.alpha_sd * normal(rng),
        beta: priors.beta.at(rng.random()),
        sigma_t,
        phi: priors.phi.map_or(f64::INFINITY, |phi| phi.at(rng.random())),
    }
}
