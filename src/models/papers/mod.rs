//! The models of four studies of 2020, as their papers specify them.

pub mod lee_carter;
pub mod peaks;
pub mod relative_risk;
pub mod state_space;
