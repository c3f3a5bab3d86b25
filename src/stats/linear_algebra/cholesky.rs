//! Solves the small symmetric systems of regression.
//!
//! These have about ten rows and are solved millions of times, where a general matrix library
//! spends longer on dispatch than on arithmetic.

/// The sum of the products of two vectors' elements.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// Adds `factor` times `other` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (total, value) in sum.iter_mut().zip(other) {
        *total += factor * value;
    }
}

/// xᵀAx, for a matrix stored by rows.
pub fn quadratic_form(matrix: &[f64], x: &[f64]) -> f64 {
    matrix.chunks(x.len()).zip(x).map(|(row, value)| value * dot(row, x)).sum()
}

/// The lower triangle L of a positive definite matrix A = LLᵀ.
#[derive(Debug, Clone)]
pub struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

impl Cholesky {
    /// Reads the lower triangle of a matrix stored by rows. `None` if it is singular, or nearly.
    pub fn new(size: usize, mut lower: Vec<f64>) -> Option<Self> {
        for row in 0..size {
            for column in 0..=row {
                let entry = lower[row * size + column];
                let rest =
                    entry - dot(&lower[row * size..][..column], &lower[column * size..][..column]);
                lower[row * size + column] = if column < row {
                    rest / lower[column * size + column]
                } else if rest > 1e-11 * entry {
                    rest.sqrt()
                } else {
                    return None;
                };
            }
        }
        Some(Self { size, lower })
    }

    /// A⁻¹b.
    pub fn solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = self.half_solve(b);
        for (index, row) in self.lower.chunks(self.size).enumerate().rev() {
            x[index] /= row[index];
            let solved = x[index];
            add_scaled(&mut x[..index], -solved, row);
        }
        x
    }

    /// bᵀA⁻¹b.
    pub fn inverse_form(&self, b: &[f64]) -> f64 {
        let half = self.half_solve(b);
        dot(&half, &half)
    }

    /// A⁻¹, by rows.
    pub fn inverse(&self) -> Vec<f64> {
        let unit = |one: usize| (0..self.size).map(|it| f64::from(it == one)).collect::<Vec<_>>();
        (0..self.size).flat_map(|row| self.solve(&unit(row))).collect()
    }

    pub fn ln_determinant(&self) -> f64 {
        2.0 * self.lower.iter().step_by(self.size + 1).map(|it| it.ln()).sum::<f64>()
    }

    fn half_solve(&self, b: &[f64]) -> Vec<f64> {
        let mut x = b.to_vec();
        for (index, row) in self.lower.chunks(self.size).enumerate() {
            x[index] = (x[index] - dot(&row[..index], &x)) / row[index];
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_a_system_and_refuses_a_singular_one() {
        let factor = Cholesky::new(3, vec![4., 0., 0., 2., 5., 0., -2., 1., 6.]).unwrap();
        let b = [2.0, 15.0, 18.0];
        for (found, wanted) in factor.solve(&b).iter().zip([1.0, 2.0, 3.0]) {
            assert!((found - wanted).abs() < 1e-12);
        }
        assert!((factor.inverse_form(&b) - 86.0).abs() < 1e-12);
        assert!(Cholesky::new(2, vec![1., 2., 2., 4.]).is_none());
    }
}
