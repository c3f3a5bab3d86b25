//! Models of values in sequence.

pub mod kalman;
pub mod sarima;
pub mod walk;
