//! Queries that only mail, pages and exports make. Nothing here writes.

pub(super) mod lineage;
pub(super) mod report;
pub(super) mod report_index;
pub(super) mod views;

use super::Store;

/// The methods of [`Store::reports`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct ReportTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn reports(&self) -> ReportTables<'_> {
        ReportTables { store: self }
    }
}
