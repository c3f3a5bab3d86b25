//! Models that put deaths down to the weather and to influenza.

mod causes;

pub use causes::{Causes, SummerHeat};
