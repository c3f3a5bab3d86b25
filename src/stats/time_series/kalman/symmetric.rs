//! The one step of the filter and the smoother whose cost is the square of the number of states.

use pulp::{Arch, Simd, WithSimd};

/// Room for the trend and 26 harmonics, rounded up to whole SIMD registers.
pub const WIDTH: usize = 56;

/// One value for each state, padded with zeros to a fixed width.
pub type Vector = [f64; WIDTH];

pub const ZERO: Vector = [0.0; WIDTH];

/// Four running sums, so that the additions do not wait for each other.
pub fn inner(left: &Vector, right: &Vector) -> f64 {
    let mut sums = [0.0; 4];
    for (a, b) in left.as_chunks::<4>().0.iter().zip(right.as_chunks::<4>().0) {
        let [s0, s1, s2, s3] = sums;
        sums = [s0 + a[0] * b[0], s1 + a[1] * b[1], s2 + a[2] * b[2], s3 + a[3] * b[3]];
    }
    sums.iter().sum()
}

/// A symmetric matrix that puts off each update until the next product, to do both in one pass.
#[derive(Clone)]
#[repr(C, align(64))]
pub struct Symmetric {
    rows: [Vector; WIDTH],
    /// abᵀ + baᵀ is still to be subtracted.
    a: Vector,
    b: Vector,
    arch: Arch,
}

impl Symmetric {
    pub fn zero() -> Self {
        Self { rows: [ZERO; WIDTH], a: ZERO, b: ZERO, arch: Arch::new() }
    }

    pub fn entry(&self, i: usize, j: usize) -> f64 {
        self.rows[i][j] - self.a[i] * self.b[j] - self.b[i] * self.a[j]
    }

    /// Adds to an entry and to its mirror image.
    pub fn add(&mut self, i: usize, j: usize, amount: f64) {
        self.rows[i][j] += amount;
        self.rows[j][i] = self.rows[i][j];
    }

    pub fn times(&mut self, vector: &Vector) -> Vector {
        let product = self.arch.dispatch(Sweep { matrix: self, vector });
        (self.a, self.b) = (ZERO, ZERO);
        product
    }

    /// Subtracts abᵀ + baᵀ. There must be a product between one call and the next.
    pub fn subtract_outer(&mut self, a: Vector, b: Vector) {
        (self.a, self.b) = (a, b);
    }
}

struct Sweep<'a> {
    matrix: &'a mut Symmetric,
    vector: &'a Vector,
}

impl WithSimd for Sweep<'_> {
    type Output = Vector;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vector {
        let Symmetric { rows, a, b, .. } = self.matrix;
        let mut product = ZERO;
        let (sums, _) = S::as_mut_simd_f64s(&mut product);
        let (entries, _) = S::as_mut_simd_f64s(rows.as_flattened_mut());
        let (across_a, across_b) = (S::as_simd_f64s(a).0, S::as_simd_f64s(b).0);
        let across = sums.len();
        // Four rows at a time share their loads of a, b and the product.
        for first in (0..WIDTH).step_by(4) {
            let factors = |row: usize| {
                let splat = |value| simd.splat_f64s(value);
                (splat(-a[first + row]), splat(-b[first + row]), splat(self.vector[first + row]))
            };
            let factors = [factors(0), factors(1), factors(2), factors(3)];
            let block = &mut entries[first * across..][..4 * across];
            for column in 0..across {
                let mut sum = sums[column];
                for (row, &(minus_a, minus_b, weight)) in factors.iter().enumerate() {
                    let entry = &mut block[row * across + column];
                    let half_done = simd.mul_add_e_f64s(minus_a, across_b[column], *entry);
                    *entry = simd.mul_add_e_f64s(minus_b, across_a[column], half_done);
                    sum = simd.mul_add_e_f64s(weight, *entry, sum);
                }
                sums[column] = sum;
            }
        }
        product
    }
}
