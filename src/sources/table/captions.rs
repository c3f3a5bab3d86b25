//! Titles, captions and labels which say that a table's figures are not deaths from all causes.

use super::account::{ColumnLeftOut, SheetAccount};
use super::columns::Columns;
use super::contents::{self, is_number, mostly};
use super::headings::TableField;
use super::notes::Notes;
use super::side_headings;
use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, Names, Remedy, Row, setting};

/// Each other kind of figure, with the words for it.
const KINDS: [(&str, Names); 5] = [
    ("COVID-19 deaths", &["covid", "coronavirus"]),
    ("rates", &["rate", "rates", "taux", "tasa"]),
    ("percentages", &["percent", "percentage", "percentages", "%"]),
    ("expected or excess deaths", &["expected", "excess"]),
    ("a population", &["population"]),
];
/// With more words, a cell above a column is the table's title.
const WORDS_OF_A_CAPTION: usize = 5;

pub fn other_kind(cell: Cell) -> Option<&'static str> {
    let folded = cell.folded().replace('%', " % ");
    let words = || folded.split(|it: char| !it.is_alphabetic() && it != '%');
    KINDS.into_iter().find(|(_, own)| words().any(|word| own.contains(&word))).map(|it| it.0)
}

pub fn holds_deaths(column: &str) -> Remedy {
    Remedy::new(format_args!("{column:?} holds the deaths"), setting("deaths", column))
}

/// Only warns, since a title such as `Deaths, COVID-19 included` may stand above the right figures.
pub fn check(sheet: &SheetAccount, columns: &Columns, layout: &TableLayout, notes: &mut Notes) {
    if !columns.counts_deaths()
        || layout.outcome.is_some()
        || (columns.has(TableField::Covid) && !columns.has(TableField::Deaths))
    {
        return;
    }
    let (table, lowest) = (columns.table(), columns.table().header());
    let above = lowest.sheet().rows().take_while(|row| row.number() <= lowest.number());
    let (header, titles): (Vec<Cell>, Vec<Cell>) = above
        .flat_map(|row| row.filled())
        .partition(|cell| columns.header.0.iter().any(|row| row.number() == cell.row_number()));
    let opens_with_figures =
        columns.others().contains(&0) && mostly(&contents::sample(table, 0), is_number);
    let has_corner = !columns.spreads.is_empty() && !opens_with_figures;
    let is_over_deaths = |cell: &Cell| {
        (cell.column() == 0 && has_corner)
            || columns.spreads.binary_search_by_key(&cell.column(), |it| it.column).is_ok()
    };
    let (over_deaths, beside): (Vec<Cell>, Vec<Cell>) =
        header.into_iter().partition(is_over_deaths);
    // A title may be about a column beside the deaths.
    let mut said: Vec<&str> = beside.into_iter().filter_map(other_kind).collect();
    let titles =
        titles.into_iter().filter(|it| other_kind(*it).is_some_and(|it| !said.contains(&it)));
    let constant = sheet.left_out().filter_map(|(column, why)| {
        let ColumnLeftOut::Constant(label) = why else { return None };
        table.cells(column.index).find(|cell| cell.to_string() == *label)
    });
    let speaking: Vec<Cell> = over_deaths.into_iter().chain(titles).chain(constant).collect();
    said.clear();
    for cell in speaking {
        if let Some(kind) = other_kind(cell).filter(|kind| !said.contains(kind)) {
            said.push(kind);
            notes.warn(format_args!(
                "{cell} speaks of {kind}, but the figures that go with it are read as counts of \
                 deaths from all causes. If they are not, every estimate from them is wrong"
            ));
        }
    }
    if let Some(doubt) = unread_caption(sheet, columns, layout).filter(|_| said.is_empty()) {
        notes.doubt(doubt);
    }
}

/// A caption above the heading of deaths that says more of them than was read. A user who names
/// the column, or what stands side by side, has seen it.
fn unread_caption(sheet: &SheetAccount, columns: &Columns, layout: &TableLayout) -> Option<Doubt> {
    let header = &columns.header;
    let one = columns.at.get(&TableField::Deaths).copied().filter(|_| layout.deaths.is_none());
    let first =
        one.or(columns.spreads.first().map(|it| it.column).filter(|_| layout.across.is_none()))?;
    // A merged cell has its text in its first column only.
    let over = |row: Row<'_>, column: usize| -> Option<String> {
        let caption = (1..=column).rev().map(|at| row.cell(at)).find(|cell| !cell.is_empty())?;
        let is_in_header = header.0.iter().any(|it| it.number() == row.number());
        let is_read = match side_headings::read(caption, layout) {
            Some(labels) => {
                is_in_header || labels.iter().all(|(field, _)| *field < TableField::Area)
            }
            None => columns.is_across(TableField::Area) && is_in_header,
        };
        let is_over_labels = columns
            .at
            .iter()
            .any(|(field, at)| *field < TableField::Deaths && *at == caption.column());
        let is_short = caption.text().split_whitespace().count() <= WORDS_OF_A_CAPTION;
        let says_all = caption.folded().replace('-', " ").contains("all cause");
        (is_short && !is_read && !is_over_labels && !says_all && !is_number(caption))
            .then(|| caption.to_string())
    };
    let mut rows = header.0[1..].iter().copied().chain(header.upper_row());
    let (caption, row) = rows.find_map(|row| Some((over(row, first)?, row)))?;
    // It names no sheet, so that it is said once for the sheets of all years.
    let doubt = Doubt::new(format_args!(
        "row {}: {caption} stands above {}, but the figures there are read as all the deaths",
        row.number(),
        header.heading(first)
    ));
    if one.is_none() {
        let across =
            [(TableField::Year, "years"), (TableField::Sex, "sexes"), (TableField::Age, "ages")];
        let across =
            across.into_iter().find(|it| columns.is_across(it.0)).map_or("weeks", |it| it.1);
        return Some(doubt.propose("they are", setting("across", across)));
    }
    let others = sheet.left_out().filter(|(_, why)| **why == ColumnLeftOut::Figures).take(4);
    let choices = [header.name(first)].into_iter().chain(others.map(|it| it.0.name.clone()));
    Some(doubt.propose_all(choices.map(|name| holds_deaths(&name))))
}
