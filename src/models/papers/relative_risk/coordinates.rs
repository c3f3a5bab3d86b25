//! The hyperparameters in the coordinates that the sampler moves in.
//!
//! Those with a uniform prior are logits. Alpha is pinned ever more tightly as beta nears 1, a funnel
//! in which calm series diverge, so its coordinate is standardised by a sketch of its distribution
//! given the others. The sketch steers the sampler and has no effect on the posterior.

use super::priors::{Hyper, Priors, Uniform};
use super::window::{Observed, RiskWindow};

/// About how much a log risk varies apart from count noise. It only weights the sketch.
const TYPICAL_VARIANCE: f64 = 1e-3;

/// Converts between the hyperparameters and the sampler's coordinates.
#[derive(Debug, Clone, Copy)]
pub struct Coordinates {
    priors: Priors,
    /// Over all weeks: their number, their mean log risk, and the count noise of one.
    weeks: f64,
    log_risk: f64,
    count_variance: f64,
    /// Count noise blurs alpha even when beta is 1, as much as if beta were this far below it.
    end_effect: f64,
}

/// Roughly how alpha is distributed given the other hyperparameters and the data.
struct Sketch {
    /// From the prior mean to what the data alone suggest, and the variance of that.
    pull: f64,
    variance: f64,
    /// The derivatives of `variance`.
    variance_by: Hyper,
    /// The data's share of the precision.
    share: f64,
    scale: f64,
}

impl Coordinates {
    pub fn new(priors: Priors, windows: &[&RiskWindow]) -> Self {
        let sketches = || windows.iter().flat_map(|window| &window.0).map(Observed::sketch);
        let weight = |variance: f64| (variance + TYPICAL_VARIANCE).recip();
        let weights: f64 = sketches().map(|(_, variance)| weight(variance)).sum();
        let average = |part: fn((f64, f64)) -> f64| {
            sketches().map(|sketch| part(sketch) * weight(sketch.1)).sum::<f64>() / weights
        };
        let weeks = sketches().count() as f64;
        Self {
            priors,
            weeks,
            log_risk: average(|(log_risk, _)| log_risk),
            count_variance: average(|(_, variance)| variance),
            end_effect: 2.0 * windows.len() as f64 / weeks,
        }
    }

    pub fn count(&self) -> usize {
        self.priors.count()
    }

    pub fn at(&self, position: &[f64]) -> Hyper {
        let Priors { sigma, alpha_mean, beta, sigma_t, phi, .. } = self.priors;
        let others = Hyper {
            sigma: sigma.at(logistic(position[0])),
            alpha: alpha_mean,
            beta: beta.at(logistic(position[2])),
            sigma_t: sigma_t.at(logistic(position[3])),
            phi: phi.map_or(f64::INFINITY, |phi| phi.at(logistic(position[4]))),
        };
        let Sketch { pull, share, scale, .. } = self.sketch(others);
        Hyper { alpha: alpha_mean + share * pull + scale * position[1], ..others }
    }

    /// Alpha is about the mean of each week's log risk less beta times the last.
    fn sketch(&self, Hyper { sigma, beta, sigma_t, .. }: Hyper) -> Sketch {
        let (passed_on, noise) =
            (1.0 - beta + self.end_effect, sigma * sigma + self.count_variance);
        let variance = (sigma_t * sigma_t + passed_on * passed_on * noise) / self.weeks;
        let variance_by = Hyper {
            sigma: 2.0 * sigma * passed_on * passed_on / self.weeks,
            beta: -2.0 * passed_on * noise / self.weeks,
            sigma_t: 2.0 * sigma_t / self.weeks,
            ..Hyper::default()
        };
        let share = 1.0 / (1.0 + variance / self.priors.alpha_sd.powi(2));
        let pull = (1.0 - beta) * self.log_risk - self.priors.alpha_mean;
        Sketch { pull, variance, variance_by, share, scale: (variance * share).sqrt() }
    }

    /// The log prior density of a position. `by` holds the derivatives of the rest of the log
    /// density, and `gradient` gets those of the whole.
    pub fn weigh(&self, position: &[f64], hyper: Hyper, by: Hyper, gradient: &mut [f64]) -> f64 {
        let priors = &self.priors;
        let Sketch { pull, variance, variance_by, share, scale } = self.sketch(hyper);
        let alpha = (hyper.alpha - priors.alpha_mean) / priors.alpha_sd;
        let sigma_t = hyper.sigma_t / priors.sigma_t_scale;
        let mut log_density = scale.ln() - 0.5 * (alpha * alpha + sigma_t * sigma_t);

        let by_alpha = by.alpha - alpha / priors.alpha_sd;
        gradient[1] = by_alpha * scale;
        let by_log_scale = 1.0 + gradient[1] * position[1];
        let by_variance = share * (0.5 * by_log_scale - by_alpha * (1.0 - share) * pull) / variance;

        let mut weigh = |index: usize, prior: Uniform, derivative: f64| {
            let through = logistic(position[index]);
            let stretch = through * (1.0 - through);
            log_density += stretch.ln();
            gradient[index] =
                1.0 - 2.0 * through + derivative * stretch * (prior.greatest - prior.least);
        };
        weigh(0, priors.sigma, by.sigma + by_variance * variance_by.sigma);
        let through_pull = by_alpha * share * self.log_risk;
        weigh(2, priors.beta, by.beta + by_variance * variance_by.beta - through_pull);
        let through_prior = sigma_t / priors.sigma_t_scale;
        weigh(3, priors.sigma_t, by.sigma_t + by_variance * variance_by.sigma_t - through_prior);
        if let Some(phi) = priors.phi {
            weigh(4, phi, by.phi);
        }
        log_density
    }
}

fn logistic(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}
