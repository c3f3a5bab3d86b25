//! Order statistics.

/// NaN if there are no values.
pub fn median(values: &mut [f64]) -> f64 {
    let count = values.len();
    if count == 0 {
        return f64::NAN;
    }
    let (below, middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    match below.iter().copied().reduce(f64::max) {
        Some(before) if count.is_multiple_of(2) => before.midpoint(*middle),
        _ => *middle,
    }
}

/// The ⌊n · `percent` / 100⌋-th smallest of n values, if there is one.
pub fn low_quantile(values: &mut [f64], percent: usize) -> Option<f64> {
    let rank = (values.len() * percent.min(100) / 100).checked_sub(1)?;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

/// Finds the ends of central intervals in large samples, and keeps its buffer between them.
#[derive(Debug, Default)]
pub struct Tails {
    kept: Vec<u32>,
}

impl Tails {
    const PILOT: usize = 256;

    /// For each rank, the values that lie that many places from the bottom and from the top.
    /// Ranks must fall, and be under half the sample. Values must not be negative.
    pub fn ends<const N: usize>(&mut self, sample: &[f32], ranks: [usize; N]) -> [[f32; 2]; N] {
        let deepest = ranks.first().map_or(0, |rank| rank + 1);
        self.kept.resize(sample.len(), 0);
        let count = self.keep_tails(sample, deepest).unwrap_or_else(|| self.keep_first(sample));
        let (mut low, mut high) = (&mut self.kept[..count], None::<&mut [u32]>);
        let mut ends = [[0.0; 2]; N];
        for (rank, found) in ranks.into_iter().zip(&mut ends) {
            let (below, lower, above) = low.select_nth_unstable(rank);
            let top = high.unwrap_or(above);
            let (_, upper, beyond) = top.select_nth_unstable(top.len() - 1 - rank);
            *found = [f32::from_bits(*lower), f32::from_bits(*upper)];
            (low, high) = (below, Some(beyond));
        }
        ends
    }

    /// The bits of floats that are not negative are ordered as the floats are, and compare faster.
    fn keep_first(&mut self, values: &[f32]) -> usize {
        self.kept.iter_mut().zip(values).for_each(|(bits, value)| *bits = value.to_bits());
        values.len()
    }

    /// Drops the middle of the sample, as a pilot sample places it. `None` if either tail is left
    /// with fewer than `needed` values.
    fn keep_tails(&mut self, sample: &[f32], needed: usize) -> Option<usize> {
        self.keep_first(sample.get(..Self::PILOT)?);
        let expected = (needed * Self::PILOT) as f64 / sample.len() as f64;
        let depth = ((expected + 2.0 * expected.sqrt()) as usize + 1).min(Self::PILOT / 2 - 1);
        let (_, &mut floor, above) = self.kept[..Self::PILOT].select_nth_unstable(depth);
        let ceiling = *above.select_nth_unstable(above.len() - 1 - depth).1;
        let (kept, width) = (&mut self.kept[..], ceiling - floor);
        let mut count = 0_usize;
        for value in sample {
            // Without a branch, which could not be predicted.
            kept[count] = value.to_bits();
            count = count.wrapping_add(usize::from(value.to_bits().wrapping_sub(floor) > width));
        }
        let below = kept[..count].iter().filter(|bits| **bits < floor).count();
        (below >= needed && count - below >= needed).then_some(count)
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn medians_and_low_quantiles_of_small_samples() {
        assert_eq!(median(&mut [4.0, 1.0, 9.0]), 4.0);
        assert_eq!(median(&mut [4.0, 1.0, 9.0, 2.0]), 3.0);
        let mut weeks: Vec<f64> = (1..=52).rev().map(f64::from).collect();
        assert_eq!(low_quantile(&mut weeks, 10), Some(5.0));
        assert_eq!(low_quantile(&mut weeks[..9], 10), None);
    }

    #[test]
    fn tails_are_those_of_a_full_sort_even_when_the_pilot_misleads() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut tails = Tails::default();
        for size in [100, 300, 2000, 10_000] {
            let shuffled: Vec<f32> = (0..size).map(|_| random.random()).collect();
            let tied = shuffled.iter().map(|value| (3.0 * value).floor()).collect();
            let rising = (0..size).map(|index| index as f32).collect();
            for mut sample in [shuffled, tied, rising, vec![0.0; size]] {
                let ranks = [size / 8, size / 40];
                let found = tails.ends(&sample, ranks);
                sample.sort_by(f32::total_cmp);
                assert_eq!(found, ranks.map(|rank| [sample[rank], sample[size - 1 - rank]]));
            }
        }
    }
}
