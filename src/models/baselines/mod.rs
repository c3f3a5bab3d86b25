//! Baselines: the deaths to expect in one series, from its own earlier years.

pub mod adaptive;
mod curve;
pub mod euromomo;
mod exposure;
pub mod farrington;
pub mod holidays;
pub mod linear_trend;
mod loglinear;
pub mod mean;
pub mod pre_pandemic;
pub mod quantile;
pub mod quiet;
pub mod serfling;
#[cfg(test)]
pub mod tests;
pub mod training;
