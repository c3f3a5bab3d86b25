//! Least squares under monotonicity, by pooling adjacent violators.

/// The closest sequence to `values` that never falls if `rising`, and otherwise never rises.
pub fn monotone_fit(values: &[f64], rising: bool) -> Vec<f64> {
    let sign = if rising { 1.0 } else { -1.0 };
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in values {
        let (mut sum, mut count) = (value, 1);
        while let Some((before, size)) =
            pools.pop_if(|(before, size)| sign * *before * count as f64 > sign * sum * *size as f64)
        {
            (sum, count) = (sum + before, count + size);
        }
        pools.push((sum, count));
    }
    let spread = |(sum, count): (f64, usize)| std::iter::repeat_n(sum / count as f64, count);
    pools.into_iter().flat_map(spread).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pools_only_the_values_that_are_out_of_order() {
        let values = [1.0, 5.0, 3.0, 1.0, 6.0, 8.0, 7.0];
        assert_eq!(monotone_fit(&values, true), [1.0, 3.0, 3.0, 3.0, 6.0, 7.5, 7.5]);
        assert_eq!(monotone_fit(&values[1..5], false), [5.0, 10. / 3., 10. / 3., 10. / 3.]);
    }
}
