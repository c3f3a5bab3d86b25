//! The Poisson tail as a normal score, finite however far out a count lies.

use statrs::function::gamma::ln_gamma;

use super::distributions::normal_score;

/// Above this count the saddlepoint formula is within 1e-7 of the sums, which grow long.
const LARGE: f64 = 2000.0;
const PRECISION: f64 = 1e-12;

/// Φ⁻¹(1 − P(X ≥ `count`)), continued between whole counts by the incomplete gamma function.
/// `None` for a count of zero, whose score is minus infinity, and for a mean of zero.
pub fn score(count: f64, mean: f64) -> Option<f64> {
    if !(count > 0.0 && mean > 0.0 && (count + mean).is_finite()) {
        return None;
    }
    let z = if count > LARGE { by_saddlepoint(count, mean) } else { by_sums(count, mean) };
    z.is_finite().then_some(z)
}

fn by_sums(count: f64, mean: f64) -> f64 {
    let ln_front = count * mean.ln() - mean - ln_gamma(count);
    if mean < count + 1.0 {
        let (mut term, mut sum, mut next) = (1.0, 1.0, count);
        while term > PRECISION {
            next += 1.0;
            term *= mean / next;
            sum += term;
        }
        return normal_score(ln_front + (sum / count).ln());
    }
    // Legendre's continued fraction for the other tail, by Lentz's method.
    let mut fraction = mean + 1.0 - count;
    let (mut above, mut below) = (fraction, 0.0);
    for step in (1..1000).map(f64::from) {
        let (numerator, denominator) = (step * (count - step), mean + 1.0 - count + 2.0 * step);
        above = denominator + numerator / above;
        below = 1.0 / (denominator + numerator * below);
        fraction *= above * below;
        if (above * below - 1.0).abs() < PRECISION {
            break;
        }
    }
    -normal_score(ln_front - fraction.ln())
}

/// Barndorff-Nielsen's r*.
fn by_saddlepoint(count: f64, mean: f64) -> f64 {
    let shortfall = (count - mean) / count;
    let wald = shortfall * count.sqrt();
    if shortfall.abs() < 1e-4 {
        return wald * (1.0 + shortfall / 3.0) - (1.0 + shortfall / 12.0) / (3.0 * count.sqrt());
    }
    let root = (-2.0 * count * ((-shortfall).ln_1p() + shortfall)).sqrt().copysign(wald);
    root + (wald / root).ln() / root
}

/// Roughly how many standard deviations one count lies above another. On the scale of twice the
/// square root, a Poisson count has a standard deviation of one.
pub fn deviations(count: f64, level: f64) -> f64 {
    2.0 * (count.sqrt() - level.sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_match_mpmath_in_both_tails() {
        for (count, mean, wanted) in [
            (1.0, 0.02, 2.0578696),
            (1.0, 30.0, -7.3576668),
            (2.5, 7.0, -2.1542722),
            (12.0, 5.0, 2.5456905),
            (350.0, 350.0, -0.0178186),
            (300.0, 350.0, -2.7593557),
            (4_281.0, 2_100.0, 41.6633174),
            (22_351.0, 10_500.0, 100.3479042),
            (9_800.0, 10_000.0, -2.0100843),
            (10_000.0, 10_000.0, -0.0033333),
            (40.0, 9_000.0, -132.2552795),
            (900.0, 3.0, 92.0356441),
        ] {
            let found = score(count, mean).unwrap();
            assert!((found - wanted).abs() < 1e-6, "{count} against {mean}: {found}");
        }
    }

    #[test]
    fn the_two_methods_meet() {
        for mean in [1.0, 1500.0, 1950.0, 1999.9, 2000.0, 2000.3, 2001.0, 2100.0, 50_000.0] {
            let (exact, near) = (by_sums(LARGE, mean), by_saddlepoint(LARGE, mean));
            assert!((exact - near).abs() < 1e-6, "{mean}: {exact} and {near}");
        }
    }

    #[test]
    fn zero_has_no_score() {
        assert_eq!([score(0.0, 5.0), score(5.0, 0.0), score(f64::NAN, 1.0)], [None; 3]);
    }
}
