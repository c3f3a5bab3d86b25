//! Products of matrices, by the widest vector instructions that the processor has.

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};

use super::cholesky::add_scaled;

/// Rows to a product: few enough to stay in the cache.
const BLOCK: usize = 128;

/// XᵀX, gathered one row of X at a time.
#[derive(Debug, Clone)]
pub struct CrossProducts {
    width: usize,
    sums: Vec<f64>,
    /// The rows that are not yet in `sums`.
    block: Vec<f64>,
}

impl CrossProducts {
    pub fn new(width: usize) -> Self {
        Self { width, sums: vec![0.0; width * width], block: Vec::with_capacity(BLOCK * width) }
    }

    /// Adds `row` with `last` in the last column, all times `scale`, and returns that.
    /// `row` may stop short of columns that are zero.
    pub fn add(&mut self, row: &[f64], last: f64, scale: f64) -> &[f64] {
        if self.block.len() == BLOCK * self.width {
            self.add_block();
        }
        let start = self.block.len();
        self.block.resize(start + self.width, 0.0);
        let added = &mut self.block[start..];
        add_scaled(added, scale, row);
        added[self.width - 1] = scale * last;
        added
    }

    pub fn finish(mut self) -> Vec<f64> {
        self.add_block();
        self.sums
    }

    fn add_block(&mut self) {
        let Self { width, sums, block } = self;
        let columns = MatRef::from_column_major_slice(block, *width, block.len() / *width);
        let sums = MatMut::from_column_major_slice_mut(sums, *width, *width);
        product(sums, Accum::Add, columns, columns.transpose());
        block.clear();
    }
}

pub fn multiply<T: ComplexField>(into: MatMut<T>, left: MatRef<T>, right: MatRef<T>) {
    product(into, Accum::Replace, left, right);
}

/// On one thread, so that the order of the sums is always the same.
fn product<T: ComplexField>(into: MatMut<T>, how: Accum, left: MatRef<T>, right: MatRef<T>) {
    matmul(into, how, left, right, T::one_impl(), Par::Seq);
    // faer's x86 kernels leave the upper halves of the vector registers in use. Until they are
    // cleared, Intel processors run this thread's other arithmetic up to forty times slower.
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.avx._mm256_zeroupper();
    }
}
