//! Titles, captions and headings which say that a table's figures are not deaths from all causes.

use super::columns::Columns;
use super::contents::{self, is_number, mostly};
use super::headings::TableField;
use super::notes::Notes;
use crate::formats::{Cell, Names};

/// Each other kind of figure, with the words for it.
const KINDS: [(&str, Names); 5] = [
    ("COVID-19 deaths", &["covid", "coronavirus"]),
    ("rates", &["rate", "rates", "taux", "tasa"]),
    ("percentages", &["percent", "percentage", "percentages", "%"]),
    ("expected or excess deaths", &["expected", "excess"]),
    ("a population", &["population"]),
];

/// Only warns, since a title such as `Deaths, COVID-19 included` may stand above the right figures.
pub fn check(columns: &Columns, notes: &mut Notes) {
    if !columns.counts_deaths()
        || (columns.has(TableField::Covid) && !columns.has(TableField::Deaths))
    {
        return;
    }
    let (table, lowest) = (columns.table(), columns.table().header());
    let above = lowest.sheet().rows().take_while(|row| row.number() <= lowest.number());
    let (header, titles): (Vec<Cell>, Vec<Cell>) = above
        .flat_map(|row| row.filled())
        .partition(|cell| columns.header.0.iter().any(|row| row.number() == cell.row_number()));
    let is_corner = |cell: &Cell| {
        cell.column() == 0
            && !columns.spreads.is_empty()
            && !(columns.others().contains(&0) && mostly(&contents::sample(table, 0), is_number))
    };
    let is_over_deaths = |cell: &Cell| {
        is_corner(cell) || columns.spreads.iter().any(|spread| spread.column == cell.column())
    };
    let (over_deaths, beside): (Vec<Cell>, Vec<Cell>) =
        header.into_iter().partition(is_over_deaths);
    for (kind, words) in KINDS {
        let speaks = |cell: &&Cell| {
            let folded = cell.folded().replace('%', " % ");
            folded.split(|it: char| !it.is_alphabetic() && it != '%').any(|it| words.contains(&it))
        };
        // A title may be about a column beside the deaths.
        let title = titles.iter().find(speaks).filter(|_| !beside.iter().any(|it| speaks(&it)));
        if let Some(cell) = over_deaths.iter().find(speaks).or(title) {
            notes.warn(format_args!(
                "{cell} speaks of {kind}, but the figures under it are read as counts of deaths \
                 from all causes. If they are not, every estimate from them is wrong"
            ));
        }
    }
}
