//! What a reading has to tell its user besides figures.

use std::collections::BTreeMap;
use std::fmt::Display;

pub use super::account::some_of;
use super::account::{RowLeftOut, RowUse};
use super::headings::TableField;
use crate::formats::{Doubt, Row, Sheet};

/// The warnings, and the use of each row, as they gather while a table is read.
#[derive(Debug, Default)]
pub struct Notes {
    /// The date that a JSON-stat file gives itself.
    pub updated: Option<chrono::NaiveDate>,
    pub warnings: Vec<Doubt>,
    /// Where the table says that its areas lie.
    pub gazetteer: crate::domain::Gazetteer,
    pub reports: Vec<crate::sources::ReportedCounts>,
    /// The fields that have a column, which is not read after all.
    pub unread: Vec<TableField>,
    /// By the name of the sheet, and the index of the row.
    pub rows: BTreeMap<String, Vec<Option<RowUse>>>,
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

    /// A row with several figures counts as read if one of them is.
    pub fn read(&mut self, row: Row) {
        self.note(row, RowUse::Read);
    }

    pub fn leave_out(&mut self, row: Row, why: RowLeftOut) {
        self.note(row, RowUse::LeftOut(why));
    }

    fn note(&mut self, row: Row, used: RowUse) {
        let sheet = row.sheet();
        if !self.rows.contains_key(sheet.name()) {
            self.rows.insert(sheet.name().to_owned(), vec![None; sheet.rows().len()]);
        }
        let noted = self.rows.get_mut(sheet.name()).and_then(|rows| rows.get_mut(row.index()));
        if let Some(noted) = noted.filter(|it| **it != Some(RowUse::Read)) {
            *noted = Some(used);
        }
    }

    pub fn rows_of(&self, sheet: &Sheet) -> &[Option<RowUse>] {
        self.rows.get(sheet.name()).map_or(&[], Vec::as_slice)
    }
}
