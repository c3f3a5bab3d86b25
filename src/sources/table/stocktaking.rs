//! Draws up the account of a file once its table is read, and finds the reason for all that is not.

use std::collections::{BTreeMap, HashSet};

use super::account::{
    Account, ColumnAccount, ColumnLeftOut, ColumnUse, RowLeftOut, RowUse, SheetAccount,
    SheetLeftOut,
};
use super::columns::Columns;
use super::contents::{self, is_number, is_spelt_date, is_spelt_period, is_year, mostly};
use super::headings::{self, TableField};
use super::notes::Notes;
use super::year_in_name::YearInName;
use super::{as_of, shape, triangle};
use crate::config::TableLayout;
use crate::domain::Grain;
use crate::formats::{Cell, Names, Row, Sheet, Table};

/// Enough different cells to say what a column holds.
const SAMPLE: usize = 50;
/// A sheet of notes or contents has fewer numbers than this, besides those that open its rows.
const FIGURES_OF_A_TABLE: usize = 10;
const OTHER_SUBJECTS: Names = &["population", "birth", "temperat", "weather", "influenza"];

pub fn account(
    sheets: &[Sheet],
    columns: &Columns,
    layout: &TableLayout,
    notes: &Notes,
) -> Account {
    let is_read = |sheet: &Sheet| columns.each_sheet().any(|it| std::ptr::eq(it.sheet(), sheet));
    let others = sheets.iter().filter(|sheet| !is_read(sheet));
    Account {
        read: columns.each_sheet().map(|own| of_sheet(own, layout, notes)).collect(),
        other_sheets: others
            .map(|it| (it.name().to_owned(), why_not(it, columns, layout)))
            .collect(),
    }
}

fn why_not(sheet: &Sheet, read: &Columns, layout: &TableLayout) -> SheetLeftOut {
    let pattern = YearInName::of(read.sheet_name()).map(|it| it.pattern);
    let is_sibling =
        YearInName::of(sheet.name()).zip(pattern).is_some_and(|(own, it)| own.fits(&it));
    match () {
        () if is_sibling && read.sheet_year.is_some() => SheetLeftOut::Unfilled,
        () if layout.sheet.is_some() => SheetLeftOut::NotChosen,
        () if is_sibling || may_hold_deaths(sheet, layout) => SheetLeftOut::MayHoldDeaths,
        () => SheetLeftOut::NoDeaths,
    }
}

/// Whatever its shape: it has figures, and either speaks of deaths, or has periods and names no
/// other subject.
fn may_hold_deaths(sheet: &Sheet, layout: &TableLayout) -> bool {
    let rows = || Table::candidates(sheet).map(Table::header);
    let cells = || rows().flat_map(Row::filled);
    let texts = || cells().map(Cell::text).chain([sheet.name()]);
    let figures = rows().flat_map(|row| row.filled().skip(1)).filter(|cell| is_number(*cell));
    let is_period =
        |cell: Cell| is_spelt_period(cell) || is_year(cell) || contents::is_spelt_month(cell);
    let is_other = |text: &str| OTHER_SUBJECTS.iter().any(|it| text.to_lowercase().contains(it));
    let looks_so = figures.count() >= FIGURES_OF_A_TABLE
        && (texts().any(headings::speaks_of_deaths)
            || (cells().any(is_period) && !texts().any(is_other)));
    looks_so
        || shape::find(&[sheet], layout, &mut Notes::default()).is_ok_and(|it| it.counts_deaths())
}

fn of_sheet(columns: &Columns, layout: &TableLayout, notes: &Notes) -> SheetAccount {
    let (sheet, lowest) = (columns.sheet(), columns.table().header());
    let (mut rows, mut read) = (BTreeMap::<RowUse, Vec<usize>>::new(), Vec::new());
    let upper = columns.header.upper_row().map(Row::number);
    let noted = notes.rows_of(sheet);
    for row in sheet.rows() {
        let used = match noted.get(row.index()).copied().flatten() {
            Some(used) => used,
            None if row.number() > lowest.number() => RowUse::LeftOut(RowLeftOut::Unused),
            None if columns.header.0.iter().any(|it| it.number() == row.number()) => RowUse::Header,
            None if upper == Some(row.number()) => RowUse::LeftOut(RowLeftOut::UpperHeader),
            None => RowUse::LeftOut(RowLeftOut::Title),
        };
        rows.entry(used).or_default().push(row.number());
        read.extend((used == RowUse::Read).then_some(row));
    }

    let mut uses = BTreeMap::new();
    let ignored = columns.taken.iter().map(|at| (*at, ColumnUse::LeftOut(ColumnLeftOut::Ignored)));
    uses.extend(ignored);
    uses.extend(
        columns.filter.iter().chain(&columns.skip).map(|it| (it.0, ColumnUse::ChoosesRows)),
    );
    uses.extend(as_of::column(columns, layout).map(|at| (at, ColumnUse::DatesTheFile)));
    uses.extend(columns.spreads.iter().map(|it| (it.column, ColumnUse::SideBySide)));
    uses.extend(columns.at.iter().map(|(field, at)| match notes.unread.contains(field) {
        true if *field == TableField::Date => (*at, ColumnUse::LeftOut(ColumnLeftOut::BesideWeeks)),
        true => (*at, ColumnUse::LeftOut(ColumnLeftOut::Unreadable(*field))),
        false => (*at, ColumnUse::Field(*field)),
    }));
    // A single long row must not make every row be searched that far.
    let width = columns.header.width();
    let past =
        read.iter().flat_map(|row| (width..row.width()).filter(|at| !row.cell(*at).is_empty()));
    for index in past {
        uses.entry(index).or_insert(ColumnUse::LeftOut(ColumnLeftOut::PastHeader));
    }
    for index in 0..width {
        uses.entry(index).or_insert_with(|| ColumnUse::LeftOut(holds(columns, index, &read)));
    }
    let names = columns.header.names();
    let column = |(index, used): (usize, ColumnUse)| {
        let name = names.get(index).cloned().unwrap_or_else(|| lowest.cell(index).column_name());
        ColumnAccount { index, name, used }
    };
    SheetAccount {
        name: sheet.name().to_owned(),
        rows,
        columns: uses.into_iter().map(column).collect(),
    }
}

/// What a column with no meaning has in the rows that are read.
fn holds(columns: &Columns, column: usize, read: &[Row]) -> ColumnLeftOut {
    let mut seen = HashSet::new();
    let cells = read.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
    let cells: Vec<Cell> = cells.filter(|cell| seen.insert(cell.text())).take(SAMPLE).collect();
    let heading = columns.header.heading(column);
    let units = cells.iter().map(|cell| Some((cell.text().to_owned(), time_unit(*cell)?)));
    let is_full = || read.iter().all(|row| !row.cell(column).is_empty());
    match (&cells[..], units.collect::<Option<Vec<_>>>()) {
        ([], _) => ColumnLeftOut::Empty,
        (_, Some(units)) => ColumnLeftOut::TimeUnits(units),
        ([only], _) if is_full() && (!is_number(*only) || (is_year(*only) && read.len() > 1)) => {
            ColumnLeftOut::Constant(only.to_string())
        }
        _ if mostly(&cells, is_spelt_date) && triangle::speaks_of_reports(heading) => {
            ColumnLeftOut::DatesOfReport
        }
        _ if mostly(&cells, is_number) => ColumnLeftOut::Figures,
        _ => ColumnLeftOut::Labels,
    }
}

/// The grain that a label such as `weekly` or `By month` names. It is `Some(None)` for a longer
/// period than Graunt reads.
fn time_unit(cell: Cell) -> Option<Option<Grain>> {
    let folded = cell.folded();
    let word = ["by ", "per "].iter().find_map(|it| folded.strip_prefix(it)).unwrap_or(&folded);
    Some(match word {
        "day" | "days" | "daily" => Some(Grain::Day),
        "week" | "weeks" | "weekly" => Some(Grain::Week),
        "month" | "months" | "monthly" => Some(Grain::Month),
        "quarter" | "quarterly" | "year" | "yearly" | "annual" => None,
        _ => return None,
    })
}

/// Why a row below the header is no record.
pub fn aside(columns: &Columns, row: Row) -> RowLeftOut {
    let is_again = |header: &Row| {
        row.filled().all(|cell| cell.text().eq_ignore_ascii_case(header.cell(cell.column()).text()))
    };
    let says_total = |cell: Cell| {
        let folded = cell.folded();
        ["tota", "grand total", "sum", "insgesamt"].iter().any(|word| folded.starts_with(word))
    };
    // A remark that the separator has split may end in a year, and a footnote opens with a number.
    let deaths = columns.at.get(&TableField::Deaths).map(|at| row.cell(*at));
    let has_figure = deaths.is_some_and(|it| is_number(it) && !is_year(it) && it.column() > 0);
    match () {
        () if columns.header.0.iter().any(is_again) => RowLeftOut::HeaderAgain,
        () if row.filled().any(says_total) => RowLeftOut::ClosingTotal,
        () if has_figure && !row.cell(0).text().ends_with(':') => RowLeftOut::FigureWithoutPeriod,
        () => RowLeftOut::Remark,
    }
}
