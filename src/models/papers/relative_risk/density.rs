//! The posterior, in coordinates where it is nearly a standard normal distribution.
//!
//! A week's log risk is u + v, and only that sum meets the data. Given the hyperparameters and the
//! earlier sums it is Gaussian, with a mean and variance that a scalar Kalman filter supplies, so u
//! and v need not be sampled. Each week's coordinate is then the log risk standardised by that
//! prior combined with a Gaussian sketch of the week's own likelihood. This is a change of
//! variables, not an approximation: the exact likelihood is used, with the Jacobian. It acts as the
//! centred form for large counts and the non-centred one for small, so neither has a funnel.

use super::coordinates::Coordinates;
use super::counts::CountDistribution;
use super::priors::{Hyper, Priors};
use super::window::{Observed, RiskWindow};
use crate::stats::mcmc::Posterior;

const NEAR_UNDERFLOW: f64 = 1e-150;

#[derive(Debug, Clone, Copy)]
struct DensityWeek {
    deaths: f64,
    baseline: f64,
    sketch: f64,
    sketch_variance: f64,
}

/// The distribution of the lasting effect v, or derivatives by its mean and variance.
#[derive(Debug, Clone, Copy, Default)]
struct Lasting {
    mean: f64,
    variance: f64,
}

/// One week of the forward pass, kept for the backward one.
#[derive(Debug, Clone, Copy)]
struct ForwardStep {
    /// Given this week's log risk and the earlier ones.
    after: Lasting,
    opens_series: bool,
    seen: Option<Seen>,
}

#[derive(Debug, Clone, Copy)]
struct Seen {
    observation: DensityWeek,
    log_risk: f64,
    /// The reciprocal of the log risk's prior variance.
    precision: f64,
    sketch_precision: f64,
    /// The prior's share of the two precisions.
    prior_share: f64,
    /// From the prior mean to the sketch, and to the log risk.
    pull: f64,
    surprise: f64,
    /// The derivative of the log risk by its coordinate.
    scale: f64,
    /// How much of a surprise lasts.
    gain: f64,
}

/// A position holds the hyperparameters, then a coordinate for each observed week of each series.
#[derive(Debug, Clone)]
pub struct Density {
    hyper: Coordinates,
    series: Vec<Vec<Option<DensityWeek>>>,
    steps: Vec<ForwardStep>,
}

impl Density {
    /// The windows share their hyperparameters.
    pub fn new(priors: Priors, windows: &[&RiskWindow]) -> Self {
        let observe = |week: &Observed| {
            let (sketch, sketch_variance) = week.sketch();
            DensityWeek { deaths: week.deaths, baseline: week.baseline, sketch, sketch_variance }
        };
        let observations =
            |window: &&RiskWindow| window.with_gaps().map(|week| week.map(observe)).collect();
        let hyper = Coordinates::new(priors, windows);
        Self { hyper, series: windows.iter().map(observations).collect(), steps: Vec::new() }
    }

    fn forward(&mut self, hyper: Hyper, position: &[f64]) {
        let mut coordinates = position[self.hyper.count()..].iter();
        let (own_variance, overdispersion) = (hyper.sigma.powi(2), hyper.phi.recip());
        self.steps.clear();
        for weeks in &self.series {
            // As the authors have it, the first week has no lasting effect...
            let mut before = Lasting::default();
            for (index, observation) in weeks.iter().enumerate() {
                let seen = observation.and_then(|observation| {
                    let variance = before.variance + own_variance;
                    let precision = variance.recip();
                    let sketch_precision = (observation.sketch_variance + overdispersion).recip();
                    let prior_share = (1.0 + variance * sketch_precision).recip();
                    let scale = (variance * prior_share).sqrt();
                    let pull = observation.sketch - before.mean;
                    let surprise = (1.0 - prior_share) * pull + scale * coordinates.next()?;
                    Some(Seen {
                        observation,
                        log_risk: before.mean + surprise,
                        precision,
                        sketch_precision,
                        prior_share,
                        pull,
                        surprise,
                        scale,
                        gain: before.variance * precision,
                    })
                });
                let after = match seen {
                    // ...and the one that it hands on has the standard deviation sigma.
                    _ if index == 0 => Lasting { mean: 0.0, variance: own_variance },
                    None => before,
                    Some(Seen { gain, surprise, .. }) => Lasting {
                        mean: before.mean + gain * surprise,
                        variance: gain * own_variance,
                    },
                };
                self.steps.push(ForwardStep { after, opens_series: index == 0, seen });
                before = Lasting {
                    mean: hyper.alpha + hyper.beta * after.mean,
                    variance: hyper.beta.powi(2) * after.variance + hyper.sigma_t.powi(2),
                };
            }
        }
    }
}

impl Posterior for Density {
    fn dimension(&self) -> usize {
        self.hyper.count() + self.series.iter().flatten().flatten().count()
    }

    /// The gradient comes from running the chain rule backwards through [`Density::forward`].
    fn log_density(&mut self, position: &[f64], gradient: &mut [f64]) -> f64 {
        let hyper = self.hyper.at(position);
        self.forward(hyper, position);
        let counts = CountDistribution::new(hyper.phi);
        let (mut log_density, mut index) = (0.0, position.len());
        // The prior's normalising constants and the Jacobian leave a product, with one logarithm.
        let mut shares = 1.0;
        let (mut by, mut by_next) = (Hyper::default(), Lasting::default());
        for ForwardStep { after, opens_series, seen } in self.steps.iter().rev() {
            by.alpha += by_next.mean;
            by.beta +=
                by_next.mean * after.mean + by_next.variance * 2.0 * hyper.beta * after.variance;
            by.sigma_t += by_next.variance * 2.0 * hyper.sigma_t;
            let by_after = Lasting {
                mean: by_next.mean * hyper.beta,
                variance: by_next.variance * hyper.beta.powi(2),
            };
            by_next = by_after;

            if let Some(seen) = seen {
                let &Seen { precision, prior_share, surprise, scale, gain, .. } = seen;
                let DensityWeek { deaths, baseline, .. } = seen.observation;
                let likelihood = counts.likelihood(deaths, baseline, seen.log_risk);
                let distance = surprise * surprise * precision;
                log_density += likelihood.log - 0.5 * distance;
                shares *= prior_share;
                if shares < NEAR_UNDERFLOW {
                    log_density += 0.5 * std::mem::replace(&mut shares, 1.0).ln();
                }

                let by_surprise =
                    likelihood.by_log_risk - surprise * precision + gain * by_after.mean;
                index -= 1;
                gradient[index] = by_surprise * scale;
                let by_log_scale = gradient[index] * position[index];
                let by_log_share =
                    0.5 * (1.0 + by_log_scale) - by_surprise * seen.pull * prior_share;
                // The share depends on the variance and the sketch's precision through their product.
                let by_log_product = -by_log_share * (1.0 - prior_share);
                let by_gain = by_after.mean * surprise + by_after.variance * hyper.sigma.powi(2);
                let by_variance =
                    precision * (0.5 * (distance + by_log_scale) + by_log_product - by_gain * gain);
                by.sigma += (by_variance + by_after.variance * gain) * 2.0 * hyper.sigma;
                by.phi +=
                    likelihood.by_phi + by_log_product * seen.sketch_precision * hyper.phi.powi(-2);
                by_next = Lasting {
                    mean: by_after.mean + likelihood.by_log_risk
                        - by_surprise * (1.0 - prior_share),
                    variance: by_variance + by_gain * precision,
                };
            }
            if *opens_series {
                by.sigma += by_after.variance * 2.0 * hyper.sigma;
                by_next = Lasting::default();
            }
        }
        log_density + 0.5 * shares.ln() + self.hyper.weigh(position, hyper, by, gradient)
    }

    /// The hyperparameters, then the risk of each observed week.
    fn quantities(&mut self, position: &[f64]) -> Vec<f64> {
        let hyper = self.hyper.at(position);
        self.forward(hyper, position);
        let mut quantities = Vec::with_capacity(position.len());
        quantities.extend(&hyper.to_array()[..self.hyper.count()]);
        quantities.extend(self.steps.iter().filter_map(|step| Some(step.seen?.log_risk.exp())));
        quantities
    }
}
