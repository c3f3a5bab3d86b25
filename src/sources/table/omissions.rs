//! The warnings that follow from a file's account: of whatever is left out, and could change the
//! answer if it were read.

use std::collections::BTreeSet;

use super::account::{
    Account, ColumnAccount, ColumnLeftOut, RowLeftOut, SheetAccount, SheetLeftOut, runs, some_of,
};
use super::captions;
use super::columns::Columns;
use super::contents::{self, is_number};
use super::headings::{self, TableField};
use super::notes::Notes;
use super::sheet_choice::only_sheet;
use crate::config::TableLayout;
use crate::domain::{Grain, Measure};
use crate::formats::{Cell, Doubt, Gravity, Remedy, setting, setting_for};
use crate::sources::Reading;

/// How many other sheets are tried as the one that is meant.
const RIVALS: usize = 4;

pub fn check(
    account: &Account,
    reading: &Reading,
    (columns, layout): (&Columns, &TableLayout),
    notes: &mut Notes,
) {
    of_sheets(account, columns, notes);
    let dated = reading.observations.iter().filter(|it| it.measure != Measure::Population);
    let grains: BTreeSet<Grain> = dated.map(|it| it.period.grain()).collect();
    for (sheet, columns) in account.read.iter().zip(columns.each_sheet()) {
        captions::check(sheet, columns, layout, notes);
        of_figures(sheet, columns, layout, notes);
        for (column, why) in sheet.left_out() {
            if let Some(doubt) = of_column(column, why, &grains, columns, layout) {
                notes.doubt(doubt.propose_all([ignoring(&column.name, layout)]));
            }
        }
        let undated = sheet.rows_left_out(RowLeftOut::FigureWithoutPeriod);
        if !undated.is_empty() {
            notes.warn(columns.sheet().error(format_args!(
                "{}: a figure stands among the deaths with no period that can be read, and is left out",
                runs(undated)
            )));
        }
    }
}

pub fn ignoring(column: &str, layout: &TableLayout) -> Remedy {
    let ignored = [&layout.ignore.0[..], &[column.to_owned()]].concat();
    Remedy::new(format_args!("{column:?} does not matter"), setting("ignore", ignored))
}

fn of_sheets(account: &Account, columns: &Columns, notes: &mut Notes) {
    let named =
        |wanted| account.other_sheets.iter().filter(move |it| it.1 == wanted).map(|it| &it.0);
    for name in named(SheetLeftOut::Unfilled) {
        notes.warn(format_args!("the sheet {name:?} has no figures, and is not read"));
    }
    let rivals: Vec<&String> = named(SheetLeftOut::MayHoldDeaths).collect();
    if !rivals.is_empty() {
        let read = columns.sheet_setting();
        let doubt = Doubt::new(format_args!(
            "only the sheet {read:?} is read, and not {}, which may hold deaths too",
            some_of(rivals.iter().map(|name| format!("{name:?}")), 8)
        ));
        let choices = [&read].into_iter().chain(rivals.into_iter().take(RIVALS));
        notes.doubt(doubt.propose_all(choices.map(|name| only_sheet(name))));
    }
}

fn of_column(
    column: &ColumnAccount,
    why: &ColumnLeftOut,
    grains: &BTreeSet<Grain>,
    columns: &Columns,
    layout: &TableLayout,
) -> Option<Doubt> {
    let (shown, mut cells) = (column.shown(), columns.table().cells(column.index));
    match why {
        ColumnLeftOut::PastHeader => {
            let cell = cells.find(|cell| is_number(*cell))?;
            Some(Doubt::new(
                cell.error(format_args!(
                    "{cell} lies past the header's last column, and is not read"
                )),
            ))
        }
        ColumnLeftOut::TimeUnits(units) => {
            let is_read = |grain: &Option<Grain>| grain.is_some_and(|it| grains.contains(&it));
            let (other, _) = units.iter().find(|(_, grain)| !is_read(grain))?;
            let read_as = some_of(grains.iter().map(|grain| format!("{grain}s")), 3);
            let doubt = Doubt::new(format_args!(
                "{shown} says {other:?}, but the rows are read as {read_as}"
            ));
            let only = |(label, _): &(String, _)| {
                let filter = setting_for("filter", &column.name, label.as_str());
                Remedy::new(format_args!("only {label:?} is to be read"), filter)
            };
            let choices = units.iter().filter(|(_, grain)| is_read(grain)).map(only);
            Some(doubt.of(Gravity::Impossible).propose_all(choices))
        }
        ColumnLeftOut::DatesOfReport => Some(Doubt::new(format_args!(
            "{shown} holds dates of report, which are not read: each count is taken as it stands, \
             however early it was reported"
        )).propose("they are to be read", setting("reported", column.name.as_str()))),
        ColumnLeftOut::Constant(label) => {
            let cell = cells.find(|cell| cell.to_string() == *label)?;
            // A single letter, such as the W of weeks, may be anything.
            let field = match () {
                () if cell.text().len() > 1 && contents::are_sexes(&[cell]) => TableField::Sex,
                () if contents::are_ages(&[cell]) => TableField::Age,
                () => return None,
            };
            let key =
                (!columns.has(field) && field.declared(layout).is_none()).then(|| field.name())?;
            let doubt = Doubt::new(format_args!(
                "{shown} says {label} in every row, but the deaths are read as everyone's"
            ));
            Some(
                doubt.propose(
                    format_args!("that is their {key}"),
                    setting(&key, column.name.as_str()),
                ),
            )
        }
        _ => None,
    }
}

/// Among columns side by side, any that is not read may be a part of the deaths. Beside one column
/// of deaths, another that is named like them and is larger may be the whole.
fn of_figures(sheet: &SheetAccount, columns: &Columns, layout: &TableLayout, notes: &mut Notes) {
    let unread = sheet.left_out().filter(|(_, why)| **why == ColumnLeftOut::Figures).map(|it| it.0);
    let mut unread: Vec<&ColumnAccount> = unread.collect();
    if !columns.spreads.is_empty() && !unread.is_empty() {
        let names = some_of(unread.iter().map(|it| format!("{:?}", it.name)), 8);
        return notes
            .warn(format_args!("of the columns side by side, these are not read: {names}"));
    }
    let Some(&deaths) = columns.at.get(&TableField::Deaths).filter(|_| layout.deaths.is_none())
    else {
        return;
    };
    let sum = |at: usize| columns.table().cells(at).filter_map(contents::number).sum::<f64>();
    let is_named_so = |heading: Cell| {
        headings::speaks_of_deaths(heading.text()) && captions::other_kind(heading).is_none()
    };
    unread.retain(|it| is_named_so(columns.header.heading(it.index)));
    let Some(larger) = unread.into_iter().find(|it| sum(it.index) > sum(deaths)) else { return };
    let read = columns.header.name(deaths);
    let doubt = Doubt::new(format_args!(
        "the deaths are read from {read:?}, and not from {:?}, which has more",
        larger.name
    ));
    notes.doubt(doubt.propose_all([&read, &larger.name].map(|name| captions::holds_deaths(name))));
}
