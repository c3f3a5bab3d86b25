//! Numbers in, numbers out. Nothing here knows of weeks, series or storage.

pub mod cholesky;
pub mod distributions;
pub mod parallel_lines;
pub mod regression;
