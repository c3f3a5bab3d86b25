//! Solves the small symmetric systems of regression.
//!
//! These have about ten rows and are solved millions of times, where a general matrix library
//! spends longer on dispatch than on arithmetic.

/// The sum of the products of two vectors' elements.
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let length = left.len().min(right.len());
    let ((left, left_rest), (right, right_rest)) =
        (left[..length].as_chunks::<4>(), right[..length].as_chunks::<4>());
    // With a single sum, each addition would wait for the one before.
    let mut sums = [0.0; 4];
    for (a, b) in left.iter().zip(right) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(a, b)| a * b).sum();
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest
}

/// Adds `factor` times `other` to `sum`.
pub fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    for (total, value) in sum.iter_mut().zip(other) {
        *total += factor * value;
    }
}

/// xᵀAx, for a square matrix stored by rows. `x` may stop short of elements that are zero.
pub fn quadratic_form(matrix: &[f64], x: &[f64]) -> f64 {
    let rows = matrix.chunks(matrix.len().isqrt()).zip(x).filter(|(_, value)| **value != 0.0);
    rows.map(|(row, value)| value * dot(row, x)).sum()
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
        // Column by column, since the entries of one do not wait for each other.
        for column in 0..size {
            for row in column..size {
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
        let size = self.size;
        // It is the sum of the outer products of the rows of L⁻¹, each found from those above it.
        let (mut of_lower, mut inverse) = (vec![0.0; size * size], vec![0.0; size * size]);
        for (index, factors) in self.lower.chunks(size).enumerate() {
            let (above, rest) = of_lower.split_at_mut(index * size);
            let row = &mut rest[..=index];
            row[index] = factors[index].recip();
            for (place, earlier) in above.chunks(size).enumerate() {
                add_scaled(row, -factors[place] / factors[index], &earlier[..=place]);
            }
            for (sums, value) in inverse.chunks_mut(size).zip(&*row) {
                add_scaled(sums, *value, row);
            }
        }
        inverse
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
        assert!((quadratic_form(&factor.inverse(), &b) - 86.0).abs() < 1e-12);
        assert!((quadratic_form(&factor.inverse(), &[0.0, 1.0]) - 20.0 / 64.0).abs() < 1e-12);
        assert!(Cholesky::new(2, vec![1., 2., 2., 4.]).is_none());
    }
}
