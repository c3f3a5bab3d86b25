//! How Graunt itself is doing: runs, polls, stale stages, troubles and requests.

pub(super) mod datasets;
pub(super) mod health;
pub(super) mod requests;
pub(super) mod runs;
pub(super) mod troubles;

use super::Store;

/// The methods of [`Store::operations`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct OperationTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn operations(&self) -> OperationTables<'_> {
        OperationTables { store: self }
    }
}
