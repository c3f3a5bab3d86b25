//! Least squares on a few dense columns beside a long spline.
//!
//! The spline's part of the normal equations is a narrow band. It is eliminated first, so its cost
//! grows with the number of rows alone, and not with the square of the number of knots.

use super::quasi_poisson::LeastSquares;
use super::spline::{BAND, BasisValues};
use crate::stats::linear_algebra::cholesky::{Cholesky, add_scaled, dot};
use crate::stats::linear_algebra::matrix::CrossProducts;

/// One row of covariates: the dense columns, and the spline's functions that are not zero.
#[derive(Debug, Clone)]
pub struct BandedRow {
    pub dense: Vec<f64>,
    pub band: BasisValues,
    /// The number of the spline's functions.
    pub spline_size: usize,
}

/// The coefficients of the dense columns and of the spline.
#[derive(Debug, Clone)]
pub struct BandedFit {
    pub dense: Vec<f64>,
    spline: Vec<f64>,
    precision: Cholesky,
}

impl BandedFit {
    /// Of the dense coefficients, by rows, if the weights were inverse variances.
    pub fn covariance(&self) -> Vec<f64> {
        self.precision.inverse()
    }
}

/// XᵀWX, with the response as one more dense column.
struct Equations {
    width: usize,
    dense: Vec<f64>,
    /// For each of the spline's functions: its products with itself and the next three, and then
    /// with the dense columns.
    spline: Vec<Vec<f64>>,
}

impl Equations {
    /// Leaves the dense equations with the spline taken out. `None` if the spline is not fixed.
    fn eliminate_spline(&mut self, size: usize) -> Option<()> {
        let squares: Vec<f64> = self.spline.iter().map(|products| products[0]).collect();
        for (index, square) in squares.iter().enumerate().take(size) {
            let (products, later) = self.spline[index..].split_first_mut()?;
            let pivot = Some(products[0]).filter(|pivot| *pivot > 1e-11 * square)?;
            let (band, border) = products.split_at(BAND);
            for (step, next) in (1..BAND).zip(later) {
                add_scaled(&mut next[..BAND], -band[step] / pivot, &band[step..]);
                add_scaled(&mut next[BAND..], -band[step] / pivot, border);
            }
            for (row, product) in self.dense.chunks_mut(self.width).zip(border) {
                add_scaled(row, -product / pivot, border);
            }
        }
        Some(())
    }
}

impl LeastSquares for BandedFit {
    type Covariates = BandedRow;

    fn solve<'a>(observations: impl Iterator<Item = (&'a BandedRow, f64, f64)>) -> Option<Self> {
        let mut observations = observations.peekable();
        let first = observations.peek()?.0;
        let (columns, size) = (first.dense.len(), first.spline_size);
        let width = columns + 1;
        let mut of_dense = CrossProducts::new(width);
        let mut spline = vec![vec![0.0; BAND + width]; size + BAND];
        for (BandedRow { dense, band, .. }, response, weight) in observations {
            let root = weight.sqrt();
            let row = of_dense.add(dense, response, root);
            for (step, products) in (0..BAND).zip(&mut spline[band.first..]) {
                add_scaled(&mut products[..BAND], weight * band.values[step], &band.values[step..]);
                add_scaled(&mut products[BAND..], root * band.values[step], row);
            }
        }
        let mut equations = Equations { width, dense: of_dense.finish(), spline };
        equations.eliminate_spline(size)?;

        let (gram, moments) = equations.dense.split_at(columns * width);
        let gram = gram.chunks(width).flat_map(|row| &row[..columns]).copied().collect();
        let precision = Cholesky::new(columns, gram)?;
        let dense = precision.solve(&moments[..columns]);
        let mut spline = vec![0.0; size + BAND];
        for (index, products) in equations.spline[..size].iter().enumerate().rev() {
            let known =
                dot(&products[1..BAND], &spline[index + 1..]) + dot(&products[BAND..], &dense);
            spline[index] = (products[BAND + columns] - known) / products[0];
        }
        Some(Self { dense, spline, precision })
    }

    fn at(&self, row: &BandedRow) -> f64 {
        dot(&self.dense, &row.dense) + dot(&self.spline[row.band.first..], &row.band.values)
    }

    fn parameters(&self) -> usize {
        self.dense.len() + self.spline.len() - BAND
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::regression::LinearFit;
    use crate::stats::regression::spline::{Shape, Spline};

    #[test]
    fn agrees_with_dense_least_squares_and_refuses_a_spline_without_data() {
        let spline = Spline::with_even_knots(Shape::Natural, 0.0, 299.0, 12).unwrap();
        let times = (0..300).map(f64::from);
        let row = |t: f64| BandedRow {
            dense: vec![t.sin(), (t / 3.0).cos()],
            band: spline.at(t),
            spline_size: spline.size(),
        };
        let rows: Vec<_> = times.clone().map(row).collect();
        let full = times.clone().zip(&rows).map(|(t, row)| [row.dense.clone(), spline.row(t)]);
        let full: Vec<_> = full.map(|parts| parts.concat()).collect();
        let data = || times.clone().map(|t| ((t * t).sin() + t.sqrt(), 1.0 + t % 5.0));
        let observations = || rows.iter().zip(data()).map(|(row, (y, weight))| (row, y, weight));

        let banded = BandedFit::solve(observations()).unwrap();

        let dense = full.iter().zip(data()).map(|(row, (y, weight))| (row, y, weight));
        let dense = LinearFit::solve(dense).unwrap();
        assert_eq!(banded.parameters(), dense.parameters());
        assert!(rows.iter().zip(&full).all(|(a, b)| (banded.at(a) - dense.at(b)).abs() < 1e-10));
        assert!((banded.covariance()[1] - dense.covariance()[1]).abs() < 1e-14);
        assert!(BandedFit::solve(observations().take(150)).is_none());
    }
}
