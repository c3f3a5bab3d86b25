//! What was judged, what each recipient was told, and what is silenced.

pub(super) mod alerts;
mod episode_tolls;
pub(super) mod judgements;
pub(super) mod outlooks;
mod rehoming;
pub(super) mod silences;
mod standouts;

use super::Store;

/// The methods of [`Store::alerting`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct AlertTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn alerting(&self) -> AlertTables<'_> {
        AlertTables { store: self }
    }
}
