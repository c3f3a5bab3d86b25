//! Products of large matrices.

use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, MatMut, MatRef, Par};

/// On one thread, so that the order of the sums is always the same.
pub fn multiply<T: ComplexField>(into: MatMut<T>, left: MatRef<T>, right: MatRef<T>) {
    matmul(into, Accum::Replace, left, right, T::one_impl(), Par::Seq);
    // faer's x86 kernels leave the upper halves of the vector registers in use. Until they are
    // cleared, Intel processors run this thread's other arithmetic up to forty times slower.
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        simd.avx._mm256_zeroupper();
    }
}
