//! B-spline bases. At most four of their functions are not zero at any point.

use serde::{Deserialize, Serialize};

pub const BAND: usize = 4;

/// The values of consecutive basis functions, from the `first` on. All others are zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BasisValues {
    pub first: usize,
    pub values: [f64; BAND],
}

/// The degree of a spline, and how it goes on past its boundaries.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// Its outer pieces go on past the boundaries.
    Quadratic,
    /// Cubic, and straight from the boundaries outwards.
    Natural,
}

/// A basis whose functions add up to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Spline {
    shape: Shape,
    knots: Vec<f64>,
}

impl Spline {
    /// The knots include the two boundaries. `None` unless each lies above the one before.
    pub fn new(shape: Shape, knots: Vec<f64>) -> Option<Self> {
        (knots.len() >= 2 && knots.is_sorted_by(|a, b| a < b)).then_some(Self { shape, knots })
    }

    pub fn with_even_knots(shape: Shape, from: f64, to: f64, pieces: usize) -> Option<Self> {
        let knot = |index: usize| from + (to - from) * index as f64 / pieces as f64;
        Self::new(shape, (0..=pieces).map(knot).collect())
    }

    /// The number of basis functions.
    pub fn size(&self) -> usize {
        self.knots.len() + usize::from(self.shape == Shape::Quadratic)
    }

    pub fn at(&self, x: f64) -> BasisValues {
        let last = self.knots.len() - 1;
        let piece = self.knots[1..last].partition_point(|knot| *knot <= x);
        if self.shape == Shape::Quadratic {
            return BasisValues { first: piece, values: self.cox_de_boor(piece, 2, x) };
        }
        let (start, end) = (self.knots[piece], self.knots[piece + 1]);
        let mut values = match 3.0 / (end - start) {
            slope if x < start => [1.0 - slope * (x - start), slope * (x - start), 0.0, 0.0],
            slope if x > end => [0.0, 0.0, slope * (end - x), 1.0 - slope * (end - x)],
            _ => self.cox_de_boor(piece, 3, x),
        };
        if last == 1 {
            let share = (x - start) / (end - start);
            return BasisValues { first: 0, values: [1.0 - share, share, 0.0, 0.0] };
        }
        // With no curvature at a boundary, the outermost function is shared between the next two.
        let mut fold = |[outer, next, third]: [usize; 3], reach: f64| {
            let moved = std::mem::take(&mut values[outer]);
            values[next] += moved * (1.0 + (end - start) / reach);
            values[third] -= moved * (end - start) / reach;
        };
        if piece == last - 1 {
            fold([3, 2, 1], end - self.knots[last - 2]);
        } else if piece == 0 {
            fold([0, 1, 2], self.knots[2] - start);
            values.rotate_left(1);
        }
        BasisValues { first: piece.saturating_sub(1), values }
    }

    /// The value of every basis function.
    pub fn row(&self, x: f64) -> Vec<f64> {
        let (BasisValues { first, values }, mut row) = (self.at(x), vec![0.0; self.size()]);
        row[first..].iter_mut().zip(values).for_each(|(entry, value)| *entry = value);
        row
    }

    /// The B-splines of one piece, with the boundary knots repeated.
    fn cox_de_boor(&self, piece: usize, degree: usize, x: f64) -> [f64; BAND] {
        let mut values = [1.0, 0.0, 0.0, 0.0];
        for order in 1..=degree {
            let mut carried = 0.0;
            for (index, value) in values[..order].iter_mut().enumerate() {
                let right = self.knots[(piece + index + 1).min(self.knots.len() - 1)];
                let left = self.knots[(piece + index + 1).saturating_sub(order)];
                let share = *value / (right - left);
                (*value, carried) = (carried + (right - x) * share, (x - left) * share);
            }
            values[order] = carried;
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::regression::Regression;

    const KNOTS: [f64; 5] = [-3.0, 0.5, 1.0, 4.0, 9.0];

    /// The worst error with which the basis fits `curve`, also beyond its boundaries.
    fn misfit(shape: Shape, knots: &[f64], curve: impl Fn(f64) -> f64) -> f64 {
        let spline = Spline::new(shape, knots.to_vec()).unwrap();
        let points = (-60..=120).map(|tenths| f64::from(tenths) / 10.0);
        let mut regression = Regression::new(spline.size());
        points.clone().for_each(|x| regression.add(&spline.row(x), curve(x), 1.0));
        let fit = regression.solve().unwrap();
        points.map(|x| (fit.predict(&spline.row(x)) - curve(x)).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn a_natural_basis_spans_the_truncated_cubics_that_end_straight() {
        for knots in (2..=KNOTS.len()).map(|count| &KNOTS[..count]) {
            let last = knots.len() - 1;
            let cube = |x: f64, at: usize| (x - knots[at]).max(0.0).powi(3);
            let bend = |x, at: usize| (cube(x, at) - cube(x, last)) / (knots[last] - knots[at]);
            for at in 0..last {
                let curve = |x| 2.0 - x + bend(x, at) - bend(x, last - 1);
                assert!(misfit(Shape::Natural, knots, curve) < 1e-9, "{knots:?}, {at}");
            }
            assert!(misfit(Shape::Natural, knots, |x| x * x) > 0.1);
        }
    }

    #[test]
    fn a_quadratic_basis_spans_the_truncated_squares() {
        for knot in &KNOTS[1..4] {
            let curve = |x: f64| 1.0 + x - x * x + 3.0 * (x - knot).max(0.0).powi(2);
            assert!(misfit(Shape::Quadratic, &KNOTS, curve) < 1e-9);
        }
        assert!(Spline::new(Shape::Quadratic, vec![1.0, 1.0, 2.0]).is_none());
    }
}
