//! The hyperparameters and their priors. The defaults are those of the final report.

use std::ops::RangeInclusive;

use crate::models::{Settings, SettingsError};

/// The hyperparameters, or the derivatives of something by them.
#[derive(Debug, Clone, Copy, Default)]
pub struct Hyper {
    /// The standard deviation of a week's own effect, u.
    pub sigma: f64,
    /// The lasting effect v is `alpha + beta` times the last one, give or take `sigma_t`.
    pub alpha: f64,
    pub beta: f64,
    pub sigma_t: f64,
    /// The size of the negative binomial; infinite for Poisson counts.
    pub phi: f64,
}

impl Hyper {
    /// In the order of a position, which has no phi if counts are Poisson.
    pub const NAMES: [&str; 5] = ["sigma", "alpha", "beta", "sigma_t", "phi"];

    pub fn to_array(self) -> [f64; 5] {
        [self.sigma, self.alpha, self.beta, self.sigma_t, self.phi]
    }
}

/// A uniform prior.
#[derive(Debug, Clone, Copy)]
pub struct Uniform {
    pub least: f64,
    pub greatest: f64,
}

impl Uniform {
    fn read(
        settings: &mut Settings,
        [(least_key, least), (greatest_key, greatest)]: [(&'static str, f64); 2],
        allowed: RangeInclusive<f64>,
    ) -> Result<Self, SettingsError> {
        let least = settings.within(least_key, allowed.clone())?.unwrap_or(least);
        let greatest = settings.within(greatest_key, allowed)?.unwrap_or(greatest);
        if least >= greatest {
            let problem = format!("{least_key}={least} must be below {greatest_key}={greatest}");
            return Err(SettingsError(format!("setting {problem}")));
        }
        Ok(Self { least, greatest })
    }

    /// The value this far, from 0 to 1, through the range.
    pub fn at(self, share: f64) -> f64 {
        self.least + share * (self.greatest - self.least)
    }
}

/// The priors of all the hyperparameters.
#[derive(Debug, Clone, Copy)]
pub struct Priors {
    pub sigma: Uniform,
    pub alpha_mean: f64,
    pub alpha_sd: f64,
    pub beta: Uniform,
    pub sigma_t: Uniform,
    /// If finite, sigma_t is half-normal with this scale within its range, as in the interim report.
    pub sigma_t_scale: f64,
    /// `None` for Poisson counts.
    pub phi: Option<Uniform>,
}

impl Priors {
    pub fn read(settings: &mut Settings) -> Result<Self, SettingsError> {
        let likelihoods = [("poisson", false), ("negative-binomial", true)];
        let overdispersed = settings.choice("likelihood", &likelihoods)?.unwrap_or(false);
        let phi = Uniform::read(settings, [("phi_min", 1.0), ("phi_max", 6000.0)], 0.0..=1e7)?;
        let mut spread = |least, greatest| {
            Uniform::read(settings, [(least, 0.01), (greatest, 0.2)], 0.0..=100.0)
        };
        Ok(Self {
            sigma: spread("sigma_min", "sigma_max")?,
            sigma_t: spread("sigma_t_min", "sigma_t_max")?,
            sigma_t_scale: settings.within("sigma_t_scale", 1e-4..=1e3)?.unwrap_or(f64::INFINITY),
            alpha_mean: settings.within("alpha_mean", -10.0..=10.0)?.unwrap_or(0.0),
            alpha_sd: settings.within("alpha_sd", 1e-4..=100.0)?.unwrap_or(0.2),
            beta: Uniform::read(settings, [("beta_min", -1.0), ("beta_max", 1.0)], -1.0..=1.0)?,
            phi: overdispersed.then_some(phi),
        })
    }

    /// How many hyperparameters are sampled.
    pub fn count(&self) -> usize {
        4 + usize::from(self.phi.is_some())
    }
}
