//! Finds the columns of a table whose counts are by date of report, in rows or side by side.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};

use super::columns::{Columns, Header, Spread};
use super::contents::{self, find_table, is_number, is_spelt_period, mostly};
use super::headings::{self, TableField};
use crate::config::{Across, TableLayout};
use crate::formats::{Cell, Names, Sheet};

/// In the heading of dates, these say that they are not those of the deaths.
const REPORTING: Names = &[
    "report", "as of", "publi", "releas", "regist", "notif", "updat", "vintage", "extract", "meld",
];
const DELAY: Names = &["delay", "lag", "verzug"];
/// What may stand beside the number in the heading of a delay, as in `d0` or `2 weeks`.
const BESIDE_DELAY: Names = &["d", "w", "t", "day", "days", "week", "weeks", "month", "months"];
/// No report comes later than this many periods after its deaths.
const LONGEST_DELAY: u32 = 1000;
const ROWS_PER_LABEL: usize = 4;

pub fn speaks_of_reports(heading: Cell) -> bool {
    let heading = heading.folded();
    REPORTING.iter().any(|word| heading.contains(word))
}

pub fn words(cell: Cell) -> Vec<String> {
    let folded = cell.folded();
    folded
        .split(|it: char| !it.is_alphabetic())
        .filter(|it| !it.is_empty())
        .map(Into::into)
        .collect()
}

fn speaks_of_delay(cell: Cell) -> bool {
    words(cell).iter().any(|word| DELAY.contains(&&word[..]))
}

/// The number in `3`, `delay 3`, `d3` or `3+ weeks`.
pub fn delay_in(cell: Cell) -> Option<u32> {
    let is_known = |word: &String| [DELAY, BESIDE_DELAY].concat().contains(&&word[..]);
    let mut numbers =
        cell.text().split(|it: char| !it.is_ascii_digit()).filter(|it| !it.is_empty());
    let delay = numbers.next()?.parse().ok().filter(|it| *it <= LONGEST_DELAY)?;
    let is_plain = numbers.next().is_none() && !cell.text().starts_with('-');
    (is_plain && words(cell).iter().all(is_known)).then_some(delay)
}

/// Finds a column of dates of report, or of delays, that tells apart rows which are otherwise alike.
pub fn assign(columns: &mut Columns, layout: &TableLayout) -> Result<()> {
    for field in [TableField::Reported, TableField::Delay] {
        let column = field.named(layout).map(|name| columns.header.column(name)).transpose()?;
        columns.at.extend(column.map(|column| (field, column)));
    }
    if layout.reported.is_some() || layout.delay.is_some() || layout.repeats_are_parts {
        return Ok(());
    }
    let table = columns.table();
    let is_chosen_by = |at| columns.filter.iter().chain(&columns.skip).any(|it| it.0 == at);
    let field_of = |column: usize| {
        let (heading, cells) = (columns.header.heading(column), contents::sample(table, column));
        let field = match () {
            () if speaks_of_delay(heading) && mostly(&cells, is_number) => TableField::Delay,
            () if speaks_of_reports(heading) && mostly(&cells, is_spelt_period) => {
                TableField::Reported
            }
            () => return None,
        };
        (!is_chosen_by(column) && tells_rows_apart(columns, column)).then_some((field, column))
    };
    let found = columns.others().into_iter().filter_map(field_of).min();
    columns.at.extend(found);
    Ok(())
}

fn tells_rows_apart(columns: &Columns, column: usize) -> bool {
    let table = columns.table();
    // Numbers that keep coming back, as those of wards do, are labels too.
    let rows = table.rows().count();
    let holds_labels = |at: &usize| {
        let (heading, cells) = (columns.header.heading(*at), contents::sample(table, *at));
        match mostly(&cells, is_number) {
            true => {
                cells.len() * ROWS_PER_LABEL <= rows
                    && !speaks_of_delay(heading)
                    && !speaks_of_reports(heading)
            }
            false => !mostly(&cells, is_spelt_period),
        }
    };
    let of_fields = columns.at.iter().filter(|it| *it.0 < TableField::Deaths).map(|it| *it.1);
    let further = columns.others().into_iter().filter(holds_labels);
    let chosen_by = columns.filter.iter().map(|it| it.0);
    let labels: Vec<usize> = of_fields.chain(further).chain(chosen_by).collect();
    let mut seen = HashMap::new();
    table.rows().any(|row| {
        let own = row.cell(column).text();
        let labels: Vec<&str> = labels.iter().map(|at| row.cell(*at).text()).collect();
        *seen.entry(labels).or_insert(own) != own
    })
}

/// A table with periods down the side, and delays or dates of report across. Bare numbers could be
/// ages, so unasked they count only if the newest rows lack the longer delays.
pub fn side_by_side<'a>(sheet: &'a Sheet, layout: &TableLayout) -> Option<Columns<'a>> {
    let table = find_table(sheet, &[&headings::periods(layout)])
        .or_else(|| find_table(sheet, &[&headings::months(layout)]))?;
    let mut columns = Columns::labelled(Header(vec![table.header()]), layout).ok()?;
    let is_asked = layout.across == Some(Across::Reports);
    if !mostly(&columns.sample(columns.key()?), contents::is_period)
        || layout.across.is_some() != is_asked
    {
        return None;
    }
    let headed = |field, fits: fn(Cell) -> bool| -> Vec<Spread<'a>> {
        let headings = columns.others().into_iter().map(|at| columns.header.heading(at));
        let spread = |cell: Cell<'a>| Spread { column: cell.column(), labels: vec![(field, cell)] };
        headings.filter(|cell| fits(*cell)).map(spread).collect()
    };
    let delays = headed(TableField::Delay, |cell| delay_in(cell).is_some());
    let numbers: Vec<u32> = delays.iter().filter_map(|it| delay_in(it.labels[0].1)).collect();
    let is_run = numbers.first().is_some_and(|first| *first <= 1)
        && numbers.windows(2).all(|two| two[0] + 1 == two[1]);
    let is_said = delays.iter().all(|it| speaks_of_delay(it.labels[0].1));
    columns.spreads =
        match delays.len() > 1 && (is_asked || is_said || is_run && has_steps(&columns, &delays)) {
            true => delays,
            false => headed(TableField::Reported, is_spelt_period),
        };
    (columns.spreads.len() > 1).then_some(columns)
}

/// Whether some rows end in one blank, and others in two, while none has a blank before a figure.
fn has_steps(columns: &Columns, delays: &[Spread]) -> bool {
    let mut lacking = BTreeSet::new();
    for row in columns.table().rows() {
        let cells = || delays.iter().map(|it| row.cell(it.column));
        lacking.insert(cells().rev().take_while(|cell| !is_number(*cell)).count());
        if !is_number(row.cell(delays[0].column)) && cells().any(is_number) {
            return false;
        }
    }
    (0..delays.len().min(3)).all(|blanks| lacking.contains(&blanks))
}

/// A setting that would be passed over must not seem to work.
pub fn check_settings(columns: &Columns, layout: &TableLayout) -> Result<()> {
    let is_named = |field: &TableField| field.named(layout).is_some();
    ensure!(
        (is_triangle(columns) && !columns.is_list)
            || ![TableField::Reported, TableField::Delay].iter().any(is_named),
        "`reported` and `delay` are for a table of counts, and cannot be read in one of this shape"
    );
    Ok(())
}

pub fn is_triangle(columns: &Columns) -> bool {
    columns.has(TableField::Reported) || columns.has(TableField::Delay)
}
