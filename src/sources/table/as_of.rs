//! The date that a table gives itself in a column, as CDC's does under `Data as of`.

use chrono::NaiveDate;

use super::columns::Columns;
use super::contents::distinct;
use super::headings::TableField;
use crate::config::TableLayout;
use crate::formats::{DateOrder, Names};

const USUAL_HEADINGS: Names = &["data as of", "as of", "last updated", "last update", "updated"];

pub fn column(columns: &Columns, layout: &TableLayout) -> Option<usize> {
    let is_its_heading = |column: &usize| {
        let heading = columns.header.heading(*column);
        match &layout.as_of {
            Some(named) => !named.0.is_empty() && heading.is(&named.0),
            None => heading.is_any(USUAL_HEADINGS),
        }
    };
    columns.others().into_iter().find(is_its_heading)
}

/// The latest date in that column. `None` if there is no such column, or if its days cannot be told
/// from its months.
pub fn stated(columns: &Columns, layout: &TableLayout) -> Option<NaiveDate> {
    let column = column(columns, layout)?;
    let cells = distinct(columns.table().cells(column));
    let order = match layout.date_order {
        Some(order) => order.into(),
        // One date seldom shows its order, but the dates of the deaths do.
        None => DateOrder::infer([cells.clone(), columns.sample(TableField::Date)].concat(), None)
            .ok()?,
    };
    cells.iter().filter_map(|cell| cell.as_date(order)).max()
}
