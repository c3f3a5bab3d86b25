//! From stored figures to results. All that these stages write can be derived again.

mod analysis;
pub mod causes;
pub mod faults;
mod frames;
pub mod inputs;
pub mod life_tables;
pub mod links;
pub mod nowcast;
pub mod peaks;
pub mod plan;
pub mod pool;
pub mod refit;
mod shares;
pub mod suspects;
pub mod workers;
pub mod years;
