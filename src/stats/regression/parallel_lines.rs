//! Weighted least squares for lines with one slope and a level for each group.
//!
//! The levels drop out once each group is centred, so a fit takes one pass and no matrix.

use super::quasi_poisson::LeastSquares;

#[derive(Debug, Clone, Copy, Default)]
struct GroupSums {
    weight: f64,
    /// Weighted means.
    x: f64,
    y: f64,
}

/// A weighted point on the line of one group.
#[derive(Debug, Clone, Copy)]
pub struct LinePoint {
    pub group: usize,
    pub x: f64,
    pub y: f64,
    pub weight: f64,
}

/// The fitted lines: their common slope, and the level of each group.
#[derive(Debug, Clone)]
pub struct ParallelLines {
    groups: Vec<GroupSums>,
    pub slope: f64,
    /// Like every variance here, for weights that are inverse variances.
    slope_variance: f64,
}

impl ParallelLines {
    /// The lines are flat unless `sloped`, or if no group has two values of x. Keep x near zero.
    pub fn fit(groups: usize, samples: impl Iterator<Item = LinePoint>, sloped: bool) -> Self {
        let mut groups = vec![GroupSums::default(); groups];
        let (mut xx, mut xy) = (0.0, 0.0);
        for LinePoint { group, x, y, weight } in samples {
            if group >= groups.len() {
                groups.resize(group + 1, GroupSums::default());
            }
            let group = &mut groups[group];
            group.weight += weight;
            group.x += weight * x;
            group.y += weight * y;
            xx += weight * x * x;
            xy += weight * x * y;
        }
        let rounding = 1e-10 * xx;
        for group in groups.iter_mut().filter(|group| group.weight > 0.0) {
            group.x /= group.weight;
            group.y /= group.weight;
            xx -= group.weight * group.x * group.x;
            xy -= group.weight * group.x * group.y;
        }
        let slope_variance = if sloped && xx > rounding { 1.0 / xx } else { 0.0 };
        Self { groups, slope: xy * slope_variance, slope_variance }
    }

    /// Whether the group had a sample; otherwise it has no line.
    pub fn has(&self, group: usize) -> bool {
        self.groups[group].weight > 0.0
    }

    pub fn parameters(&self) -> usize {
        let levels = self.groups.iter().filter(|group| group.weight > 0.0).count();
        levels + usize::from(self.slope_variance > 0.0)
    }

    pub fn predict(&self, group: usize, x: f64) -> f64 {
        let group = self.groups[group];
        group.y + self.slope * (x - group.x)
    }

    /// The variance of one prediction.
    pub fn variance(&self, group: usize, x: f64) -> f64 {
        let group = self.groups[group];
        1.0 / group.weight + (x - group.x).powi(2) * self.slope_variance
    }

    /// For predictions at these groups and x, the variance of each running sum.
    pub fn running_variances(
        &self,
        at: impl Iterator<Item = (usize, f64)>,
    ) -> impl Iterator<Item = f64> {
        let mut uses = vec![0.0; self.groups.len()];
        let (mut of_levels, mut reach) = (0.0, 0.0);
        at.map(move |(group, x)| {
            of_levels += (2.0 * uses[group] + 1.0) / self.groups[group].weight;
            uses[group] += 1.0;
            reach += x - self.groups[group].x;
            of_levels + reach * reach * self.slope_variance
        })
    }
}

impl LeastSquares for ParallelLines {
    /// The group and x. The lines are flat if every x is 0.
    type Covariates = (usize, f64);

    fn solve<'a>(observations: impl Iterator<Item = (&'a (usize, f64), f64, f64)>) -> Option<Self> {
        let sample =
            |(&(group, x), y, weight): (&(usize, f64), f64, f64)| LinePoint { group, x, y, weight };
        Some(Self::fit(0, observations.map(sample), true))
    }

    fn at(&self, &(group, x): &(usize, f64)) -> f64 {
        self.predict(group, x)
    }

    fn parameters(&self) -> usize {
        Self::parameters(self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::regression::Regression;

    #[test]
    fn agrees_with_the_general_regression() {
        let sample = |index: u8| LinePoint {
            group: usize::from(index % 2),
            x: f64::from(index),
            y: f64::from(index * index % 7),
            weight: f64::from(1 + index % 3),
        };
        let lines = ParallelLines::fit(2, (0..9).map(sample), true);
        let mut regression = Regression::new(3);
        for it in (0..9).map(sample) {
            regression.add(
                &[f64::from(it.group == 0), f64::from(it.group == 1), it.x],
                it.y,
                it.weight,
            );
        }
        let general = regression.solve().unwrap();
        let sum = lines.running_variances([(0, 10.0), (1, 11.0), (0, 12.0)].into_iter()).last();
        assert!((lines.predict(1, 11.0) - general.predict(&[0.0, 1.0, 11.0])).abs() < 1e-12);
        assert!((lines.variance(1, 11.0) - general.variance(&[0.0, 1.0, 11.0])).abs() < 1e-12);
        assert!((sum.unwrap() - general.variance(&[2.0, 1.0, 33.0])).abs() < 1e-12);
    }
}
