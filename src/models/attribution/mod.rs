//! Models that put deaths down to the weather and to influenza.

mod causes;
pub mod dlnm;
pub mod drivers;
mod place;
#[cfg(test)]
mod simulation;

pub use causes::{Burden, Causes, SummerHeat, Verdict};
pub use place::Place;

/// The expected rise from which most weeks turn out 10% above the seasonal baseline.
pub const SERIOUS_RISE_PERCENT: f64 = 10.0;

pub const NAMES: [&str; 2] = [drivers::NAME, dlnm::NAME];
