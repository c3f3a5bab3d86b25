//! Matrices: solving, multiplying and decomposing.

pub mod cholesky;
pub mod components;
pub mod matrix;
