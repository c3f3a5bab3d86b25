//! What a reading has to tell its user besides figures.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;

use crate::formats::{Doubt, Row};

/// The numbers of the rows that were not read, by the name of their sheet and then by reason.
pub type UnreadRows = BTreeMap<String, BTreeMap<&'static str, BTreeSet<usize>>>;

/// The warnings and the unread rows that gather while a table is read.
#[derive(Debug, Default)]
pub struct Notes {
    /// The date that a JSON-stat file gives itself.
    pub updated: Option<chrono::NaiveDate>,
    pub warnings: Vec<Doubt>,
    /// Where the table says that its areas lie.
    pub gazetteer: crate::domain::Gazetteer,
    pub left_out: UnreadRows,
}

impl Notes {
    /// A remark that no setting answers.
    pub fn warn(&mut self, warning: impl Display) {
        self.doubt(Doubt::new(warning));
    }

    /// A warning that several sheets or areas give is kept once.
    pub fn doubt(&mut self, doubt: Doubt) {
        if !self.warnings.contains(&doubt) {
            self.warnings.push(doubt);
        }
    }

    pub fn leave_out(&mut self, row: Row, why: &'static str) {
        let of_sheet = self.left_out.entry(row.sheet().name().to_owned()).or_default();
        of_sheet.entry(why).or_default().insert(row.number());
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
