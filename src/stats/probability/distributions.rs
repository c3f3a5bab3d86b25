//! Student's t and the negative binomial, with tails kept in logarithms so that a pandemic week
//! still has a finite normal score.

use std::f64::consts::{LN_2, PI, SQRT_2};
use std::sync::LazyLock;

use statrs::function::beta::ln_beta;
use statrs::function::erf::erfc_inv;

/// The 97.5% quantile of the standard normal distribution.
pub const Z_95: f64 = 1.959_963_984_540_054;

/// The z above which the standard normal distribution has the probability exp(`ln_tail`).
pub fn normal_score(ln_tail: f64) -> f64 {
    if ln_tail > -600.0 {
        return SQRT_2 * erfc_inv((2.0 * ln_tail.exp()).min(2.0));
    }
    // The probability would underflow, and out here Mills' ratio is 1/z - 1/z³.
    let refine =
        |z: f64, _| (2.0 * ((1.0 / z - z.powi(-3)).ln() - ln_tail) - (2.0 * PI).ln()).sqrt();
    (0..4).fold((-2.0 * ln_tail).sqrt(), refine)
}

/// The logarithm of the regularised incomplete beta function, at x = `odds` / (1 + `odds`).
/// Odds keep both x and 1 - x exact.
pub fn ln_incomplete_beta(a: f64, b: f64, odds: f64) -> f64 {
    if !(a > 0.0 && b > 0.0 && odds >= 0.0) {
        return f64::NAN;
    }
    if odds > (a + 1.0) / (b + 1.0) {
        return (-ln_lower_beta(b, a, odds.recip()).exp()).ln_1p();
    }
    ln_lower_beta(a, b, odds)
}

/// The same, for an x below about the mean, where the continued fraction converges quickly.
fn ln_lower_beta(a: f64, b: f64, odds: f64) -> f64 {
    let x = odds / (1.0 + odds);
    // The continued fraction 26.5.8 of Abramowitz and Stegun, by the recurrence of its convergents.
    // They are scaled and compared only now and then, since each division makes the next step wait.
    let (mut above, mut below, mut fraction) = ([1.0, 1.0], [0.0, 1.0], 1.0);
    for step in 1..100_000 {
        let m = f64::from(step / 2);
        let numerator = if step % 2 == 1 { -(a + m) * (a + b + m) } else { m * (b - m) };
        let term = x * numerator / ((a + f64::from(step - 1)) * (a + f64::from(step)));
        [above, below] = [above, below].map(|[before, last]| [last, last + term * before]);
        if step % 8 == 1 {
            [above, below] = [above, below].map(|pair| pair.map(|it| it / below[1]));
            fraction = above[1];
            if !fraction.is_finite() || (fraction * below[0] / above[0] - 1.0).abs() < 1e-11 {
                break;
            }
        }
    }
    -a * odds.recip().ln_1p() - b * odds.ln_1p() - ln_beta(a, b) - (a * fraction).ln()
}

/// Student's t distribution with this many degrees of freedom.
#[derive(Debug, Clone, Copy)]
pub struct StudentT(pub f64);

impl StudentT {
    /// The standard normal score with the same tail probability as `t`.
    pub fn score(self, t: f64) -> f64 {
        let ln_tail = ln_incomplete_beta(self.0 / 2.0, 0.5, self.0 / (t * t)) - LN_2;
        normal_score(ln_tail).copysign(t)
    }

    /// The 97.5% quantile.
    pub fn upper_95(self) -> f64 {
        // `mean` asks for the same few, twice for every week of every series.
        static OF_WHOLE_FREEDOMS: LazyLock<[f64; 10]> = LazyLock::new(|| {
            std::array::from_fn(|less| StudentT(less as f64 + 1.0).at_score(Z_95))
        });
        let is_whole = self.0 >= 1.0 && self.0.fract() == 0.0;
        let known = is_whole.then(|| OF_WHOLE_FREEDOMS.get(self.0 as usize - 1)).flatten();
        known.map_or_else(|| self.at_score(Z_95), |quantile| *quantile)
    }

    /// The value whose [`Self::score`] is `z`, which must be positive.
    fn at_score(self, z: f64) -> f64 {
        // The secant method, on a scale where the score is almost a straight line.
        let t = |u: f64| (self.0 * (u * u / self.0).exp_m1()).sqrt();
        let (mut last, mut last_miss, mut u) = (0.0, -z, z);
        for _ in 0..20 {
            let miss = self.score(t(u)) - z;
            if miss.abs() < 1e-9 {
                break;
            }
            (last, last_miss, u) = (u, miss, u - miss * (u - last) / (miss - last_miss));
        }
        t(u)
    }
}

/// The negative binomial distribution, continued between whole numbers.
#[derive(Debug, Clone, Copy)]
pub struct NegativeBinomial {
    mean: f64,
    size: f64,
}

impl NegativeBinomial {
    /// A variance at or below the mean gives the Poisson distribution, to five digits.
    pub fn new(mean: f64, variance: f64) -> Self {
        let size = mean * mean / (variance - mean).max(0.0);
        Self { mean, size: size.min(1e5 * mean.max(1.0)) }
    }

    fn ln_at_least(self, count: f64) -> f64 {
        if count <= 0.0 { 0.0 } else { ln_incomplete_beta(count, self.size, self.mean / self.size) }
    }

    fn ln_at_most(self, count: f64) -> f64 {
        ln_incomplete_beta(self.size, count + 1.0, self.size / self.mean)
    }

    /// The normal score of a count at least this far out, and 0 at the median. It passes that of
    /// a probability exactly where the count passes the [`Self::quantile`].
    pub fn score(self, count: f64) -> f64 {
        let ln_high = self.ln_at_least(count);
        if ln_high < -LN_2 {
            return normal_score(ln_high);
        }
        match self.ln_at_most(count) {
            ln_low if ln_low >= -LN_2 => 0.0,
            ln_low => -normal_score(ln_low),
        }
    }

    /// The least count that, with all below it, has this probability.
    pub fn quantile(self, probability: f64) -> f64 {
        let ln_probability = probability.ln();
        let dispersion = 1.0 + self.mean / self.size;
        let z = -normal_score(ln_probability);
        let skew = (2.0 * dispersion - 1.0) * (z * z - 1.0) / 6.0;
        let guess = (self.mean + z * (dispersion * self.mean).sqrt() + skew).round().max(0.0);
        // Beyond this, whole numbers are no longer exact and the search would not end.
        if !(guess < 1e12 && self.size > 0.0) {
            return f64::NAN;
        }
        let reached = |count: f64| count >= 0.0 && self.ln_at_most(count) >= ln_probability;
        let (mut low, mut high, mut stride) = (guess - 1.0, guess, 1.0);
        while reached(low) {
            (high, low, stride) = (low, low - stride, 2.0 * stride);
        }
        while high < 1e13 && !reached(high) {
            (low, high, stride) = (high, high + stride, 2.0 * stride);
        }
        while high - low > 1.0 {
            let middle = f64::midpoint(low, high).floor();
            if reached(middle) { high = middle } else { low = middle }
        }
        high
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    // The wanted values are R's qt, pt, qnbinom, pnbinom, ppois and qnorm.

    #[test]
    fn students_t_matches_r() {
        for (freedom, wanted) in [(1.0, 12.706_205), (4.0, 2.776_445), (207.0, 1.971_490)] {
            assert!((StudentT(freedom).upper_95() - wanted).abs() < 1e-5);
        }
        assert!((StudentT(4.0).score(-30.0) + 4.48321).abs() < 1e-5);
        assert_eq!(StudentT(4.0).score(0.0), 0.0);
    }

    #[test]
    fn negative_binomial_quantiles_match_r() {
        for (mean, variance, wanted) in [
            (0.02, 0.02, [0.0, 0.0]),
            (5.0, 5.0, [1.0, 10.0]),
            (5.0, 400.0, [0.0, 55.0]),
            (2000.0, 9000.0, [1818.0, 2190.0]),
            (900000.0, 40000000.0, [887646.0, 912437.0]),
        ] {
            let counts = NegativeBinomial::new(mean, variance);
            assert_eq!([counts.quantile(0.025), counts.quantile(0.975)], wanted);
        }
    }

    #[test]
    fn scores_stay_exact_where_probabilities_underflow() {
        let poisson = NegativeBinomial::new(10_000.0, 10_000.0);
        assert!((poisson.score(22_000.0) - 103.4004).abs() < 2e-3);
        assert!((NegativeBinomial::new(2000.0, 8000.0).score(0.0) + 42.8840).abs() < 1e-3);
    }
}
