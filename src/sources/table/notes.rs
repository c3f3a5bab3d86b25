//! What a reading has to tell its user besides figures.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

#[derive(Debug, Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// The numbers of the rows that were not read, by reason.
    pub left_out: BTreeMap<&'static str, BTreeSet<usize>>,
}

impl Notes {
    pub fn warn(&mut self, warning: impl Display) {
        self.warnings.push(warning.to_string());
    }

    pub fn leave_out(&mut self, row: crate::formats::Row, why: &'static str) {
        self.left_out.entry(why).or_default().insert(row.number());
    }
}

/// The first few of a list, and how many more there are.
pub fn some_of(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
