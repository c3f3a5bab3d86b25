//! A column of deaths that is headed by one year, beside dates of another.

use chrono::Datelike;

use super::columns::Columns;
use super::entry::TableEntry;
use super::headings::TableField;
use super::notes::Notes;
use super::numbering::only_year;
use crate::formats::{Doubt, Gravity};

pub fn check(entries: &[TableEntry], columns: &Columns, notes: &mut Notes) {
    let heading = columns.at.get(&TableField::Deaths).map(|at| columns.header.heading(*at));
    let Some((heading, year)) = heading.and_then(|it| Some((it, only_year(it.text())?))) else {
        return;
    };
    let years = || entries.iter().map(|entry| entry.when.period.middle_day().year());
    // A heading such as `Deaths since 2015` has its year among the dates, if only at their start.
    let is_among = years().filter(|own| *own == year).count() > 1;
    if let Some(other) = years().nth(entries.len() / 2).filter(|it| !is_among && *it != year) {
        let doubt = Doubt::new(format_args!(
            "the deaths under {heading} are dated in {other}, by the other columns of their rows"
        ));
        notes.doubt(doubt.of(Gravity::Impossible));
    }
}
