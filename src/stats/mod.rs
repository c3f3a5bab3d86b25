//! Numbers in, numbers out. Nothing here knows of weeks, series or storage.

pub mod linear_algebra;
pub mod mcmc;
pub mod optimise;
pub mod probability;
pub mod regression;
pub mod taut_string;
pub mod time_series;
