//! The distribution of a week's deaths around their mean: Poisson, or negative binomial of size phi.

use rand::{Rng, RngExt};
use rand_distr::{Gamma, Poisson};

/// The log likelihood, up to a constant, and its derivatives.
pub struct Likelihood {
    pub log: f64,
    pub by_log_risk: f64,
    pub by_phi: f64,
}

/// The distribution of a week's deaths around their mean, for one dispersion.
pub struct CountDistribution {
    phi: f64,
    gamma_of_phi: (f64, f64),
}

impl CountDistribution {
    /// An infinite `phi` gives Poisson counts.
    pub fn new(phi: f64) -> Self {
        Self { phi, gamma_of_phi: ln_gamma_and_slope(phi) }
    }

    pub fn likelihood(&self, deaths: f64, baseline: f64, log_risk: f64) -> Likelihood {
        let (phi, mean) = (self.phi, baseline * log_risk.exp());
        if phi.is_infinite() {
            let log = deaths * log_risk - mean;
            return Likelihood { log, by_log_risk: deaths - mean, by_phi: 0.0 };
        }
        let (ln_gamma, digamma) = ln_gamma_and_slope(deaths + phi);
        let (ln_stretch, surprise) = ((1.0 + mean / phi).ln(), (deaths - mean) / (phi + mean));
        Likelihood {
            log: ln_gamma - self.gamma_of_phi.0 + deaths * (log_risk - phi.ln())
                - (deaths + phi) * ln_stretch,
            by_log_risk: phi * surprise,
            by_phi: digamma - self.gamma_of_phi.1 - ln_stretch - surprise,
        }
    }
}

/// ln Γ(x), less a constant, and its derivative, by Stirling's series. They share one logarithm,
/// which makes the pair several times cheaper than a library's two calls.
fn ln_gamma_and_slope(mut x: f64) -> (f64, f64) {
    let (mut value, mut slope) = (0.0, 0.0);
    while x < 8.0 {
        (value, slope, x) = (value - x.ln(), slope - x.recip(), x + 1.0);
    }
    let (ln, r) = (x.ln(), x.recip());
    let r2 = r * r;
    value += (x - 0.5) * ln - x + r * (1.0 / 12.0 - r2 * (1.0 / 360.0 - r2 / 1260.0));
    slope += ln - 0.5 * r - r2 * (1.0 / 12.0 - r2 * (1.0 / 120.0 - r2 / 252.0));
    (value, slope)
}

/// A count with this mean. A mean of zero, or one too large for the generator, is returned as it is.
pub fn draw(mean: f64, phi: f64, rng: &mut impl Rng) -> f64 {
    let mixed = match Gamma::new(phi, phi.recip()) {
        Ok(gamma) if phi.is_finite() => mean * rng.sample(gamma),
        _ => mean,
    };
    Poisson::new(mixed).map_or(mixed, |poisson| rng.sample(poisson))
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{Discrete, NegativeBinomial};

    use super::*;

    #[test]
    fn the_negative_binomial_differs_from_a_librarys_by_a_constant() {
        for deaths in [0u32, 3, 12_000] {
            let gaps =
                [(0.4, -0.2), (7.0, 0.1), (5000.0, 0.3)].map(|(phi, log_risk): (f64, f64)| {
                    let baseline = f64::from(deaths) + 2.0;
                    let chance = phi / (phi + baseline * log_risk.exp());
                    let wanted = NegativeBinomial::new(phi, chance).unwrap().ln_pmf(deaths.into());
                    CountDistribution::new(phi).likelihood(deaths.into(), baseline, log_risk).log
                        - wanted
                });
            assert!(gaps.iter().all(|gap| (gap - gaps[0]).abs() < 1e-7), "{gaps:?}");
        }
    }
}
