//! Summaries of simulated values. Each is NaN if there are too few.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|it| (it - centre).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}

/// Interpolated between order statistics, as R does by default. The values are reordered.
pub fn quantiles<const N: usize>(values: &mut [f64], probabilities: [f64; N]) -> [f64; N] {
    let Some(last) = values.len().checked_sub(1) else { return [f64::NAN; N] };
    probabilities.map(|probability| {
        let place = probability * last as f64;
        let (_, &mut below, rest) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
        let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
        below + place.fract() * (above - below)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_match_r() {
        let mut values = [7.0, 1.0, 10.0, 4.0, 3.0];
        assert_eq!((mean(&values), variance(&values)), (5.0, 12.5));
        assert_eq!(quantiles(&mut values, [0.0, 0.125, 0.5, 0.875, 1.0]), [1., 2., 4., 8.5, 10.]);
        assert!(quantiles(&mut [], [0.5])[0].is_nan());
    }
}
