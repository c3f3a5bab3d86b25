//! Distributions, and summaries of samples.

pub mod distributions;
pub mod order;
pub mod poisson;
pub mod sample;
