//! Finds the published figures that no model should be given.

mod covid;
mod heaps;
mod high;
mod sums;
mod suspect;

pub use covid::while_reported;
pub use heaps::{Heap, Recurrence};
pub use high::{Counts, Oddity};
pub use suspect::{Suspicion, suspect_counts};
