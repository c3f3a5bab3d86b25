//! What publishers have sent: their addresses, their releases and every version of a figure.

pub(super) mod address_notices;
mod areas;
pub(super) mod coverage;
pub(super) mod observations;
pub(super) mod releases;
mod reports;
pub(super) mod slots;

use super::Store;

/// The methods of [`Store::intake`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct IntakeTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn intake(&self) -> IntakeTables<'_> {
        IntakeTables { store: self }
    }
}
