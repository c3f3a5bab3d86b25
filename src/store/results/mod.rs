//! What the models have made of the figures.

pub(super) mod causes;
pub(super) mod fits;
pub(super) mod life_tables;
pub(super) mod peaks;
pub(super) mod totals;

use super::Store;

/// The methods of [`Store::results`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct ResultTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn results(&self) -> ResultTables<'_> {
        ResultTables { store: self }
    }
}
