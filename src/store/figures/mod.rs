//! Series as they stand today: their values, links, corrections and suspect counts.

pub(super) mod conditions;
pub(super) mod known_series;
pub(super) mod ledgers;
pub(super) mod links;
pub(super) mod nowcasts;
pub(super) mod series;
pub(super) mod shares;
pub(super) mod suspects;

use super::Store;

/// The methods of [`Store::figures`]. Each file beside this one adds those of its own tables.
#[derive(Clone, Copy)]
pub struct FigureTables<'a> {
    store: &'a Store,
}

impl Store {
    pub fn figures(&self) -> FigureTables<'_> {
        FigureTables { store: self }
    }
}
