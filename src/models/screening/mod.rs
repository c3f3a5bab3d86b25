//! Finds the published figures that no model should be given.

mod covid;
mod suspect;

pub use covid::while_reported;
pub use suspect::{Suspicion, suspect_counts};
