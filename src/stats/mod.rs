//! Numbers in, numbers out. Nothing here knows of weeks, series or storage.

pub mod cholesky;
pub mod components;
pub mod covariates;
pub mod distributions;
pub mod fourier;
pub mod isotonic;
pub mod kalman;
pub mod line_search;
pub mod matrix;
pub mod mcmc;
pub mod multiscale;
pub mod optimise;
pub mod order;
pub mod parallel_lines;
pub mod poisson;
pub mod regression;
pub mod sample;
pub mod sarima;
pub mod smoothing;
pub mod steps;
pub mod taut_string;
pub mod walk;
