//! Maxima and minima of functions.

pub mod bfgs;
pub mod line_search;
