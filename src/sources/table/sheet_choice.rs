//! Which sheets of a workbook are read: the one that holds the table, or one for each year.

use anyhow::{Context, Result, bail, ensure};

use super::columns::Columns;
use super::contents::is_number;
use super::headings::TableField;
use super::notes::{Notes, some_of};
use super::shape;
use super::year_in_name::YearInName;
use crate::config::{Label, TableLayout};
use crate::formats::{Doubt, Remedy, Sheet, fold, setting};

/// Sheets are joined only if they agree in which of these they have. Their other columns may differ,
/// since a missing figure is harmless where a missing label would mix up series.
const SHARED: [TableField; 10] = [
    TableField::Date,
    TableField::Week,
    TableField::Year,
    TableField::Month,
    TableField::Day,
    TableField::Start,
    TableField::Area,
    TableField::Sex,
    TableField::Age,
    TableField::Deaths,
];

pub fn find<'a>(
    sheets: &'a [Sheet],
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Columns<'a>> {
    let Some(Label(wanted)) = &layout.sheet else { return find_unasked(sheets, layout, notes) };
    let named: Vec<&Sheet> = sheets.iter().filter(|it| fold(it.name()) == fold(wanted)).collect();
    if !named.is_empty() {
        return shape::find(&named, layout, notes);
    }
    let yearly = yearly(sheets, wanted);
    ensure!(!yearly.is_empty(), "there is no sheet {wanted:?}, only {}", names(sheets, 20));
    join(&yearly, layout, notes)
}

/// Joins the sheets that hold a table if their names differ only in a year.
fn find_unasked<'a>(
    sheets: &'a [Sheet],
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Columns<'a>> {
    let table = |sheet| shape::find(&[sheet], layout, &mut Notes::default()).ok();
    let keyed =
        sheets.iter().filter(|_| sheets.len() > 1).filter_map(|it| Some((it, table(it)?.key())));
    let (monthly, finer): (Vec<_>, Vec<_>) = keyed.partition(|it| it.1 == Some(TableField::Month));
    // Beside days or weeks, a sheet of months is only their summary.
    let (tables, summaries) = if finer.is_empty() { (monthly, finer) } else { (finer, monthly) };
    let with_table: Vec<&Sheet> = tables.into_iter().map(|(sheet, _)| sheet).collect();
    let pattern = with_table.first().and_then(|sheet| YearInName::of(sheet.name()));
    let yearly = pattern.map(|it| yearly(sheets, &it.pattern)).unwrap_or_default();
    let is_yearly = |sheet: &&Sheet| yearly.iter().any(|(_, it)| it.name() == sheet.name());
    if with_table.len() > 1 && with_table.iter().all(is_yearly) {
        return join(&yearly, layout, notes);
    }

    let is_summary = |sheet: &Sheet| summaries.iter().any(|(it, _)| it.name() == sheet.name());
    let candidates: Vec<&Sheet> = sheets.iter().filter(|sheet| !is_summary(sheet)).collect();
    shape::find(&candidates, layout, notes)
}

/// The sheets whose names fit a pattern such as `Deaths YYYY`, with their years, the earliest first.
fn yearly<'a>(sheets: &'a [Sheet], pattern: &str) -> Vec<(i32, &'a Sheet)> {
    let with_year = |sheet: &'a Sheet| {
        Some((YearInName::of(sheet.name()).filter(|name| name.fits(pattern))?.year, sheet))
    };
    let mut yearly: Vec<_> = sheets.iter().filter_map(with_year).collect();
    yearly.sort_by_key(|(year, _)| *year);
    yearly
}

/// A sheet that cannot be read stops the whole file, since its year would otherwise go missing
/// unnoticed. Only one that is not yet filled in is passed over.
fn join<'a>(
    yearly: &[(i32, &'a Sheet)],
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Columns<'a>> {
    if let Some([(year, one), (_, other)]) = yearly.array_windows().find(|[a, b]| a.0 == b.0) {
        bail!("the sheets {} are both of {year}", names([*one, *other], 2));
    }
    let (mut tables, mut unreadable) = (Vec::new(), Vec::new());
    for &(year, sheet) in yearly {
        match shape::find(&[sheet], layout, notes) {
            Ok(columns) => tables.push(Columns { sheet_year: Some(year), ..columns }),
            Err(error) => unreadable.push((sheet, error)),
        }
    }
    for (sheet, error) in unreadable {
        if !tables.last().is_some_and(|newest| is_unfilled(sheet, newest)) {
            return Err(error);
        }
    }
    let mut tables = tables.into_iter();
    let first = tables.next().context("no sheet is named by a year")?;
    let other_years: Vec<Columns> = tables.collect();
    other_years.iter().try_for_each(|other| check_alike(&first, other))?;
    Ok(Columns { other_years, ..first })
}

/// Whether a sheet has no number below the header, but for the dates and other labels that `like` has.
fn is_unfilled(sheet: &Sheet, like: &Columns) -> bool {
    let is_label = |column: usize| {
        like.at.iter().any(|(field, at)| *at == column && *field < TableField::Deaths)
    };
    let rows = sheet.rows().filter(|row| row.number() > like.table().header().number());
    let mut cells = rows.flat_map(|row| row.filled());
    match like.is_list {
        true => cells.next().is_none(),
        false => !cells.any(|cell| is_number(cell) && !is_label(cell.column())),
    }
}

fn check_alike(one: &Columns, other: &Columns) -> Result<()> {
    let has = |columns: &Columns, field| match field {
        TableField::Deaths => columns.has(field) || !columns.spreads.is_empty(),
        _ => columns.has(field),
    };
    match SHARED.into_iter().find(|field| has(one, *field) != has(other, *field)) {
        None => Ok(()),
        Some(field) => {
            let (with, without) = if has(one, field) { (one, other) } else { (other, one) };
            let doubt = Doubt::new(format_args!(
                "the sheets cannot be joined, since {:?} gives the {} and {:?} does not. Give them \
                 the same headings",
                with.sheet_name(),
                field.name(),
                without.sheet_name()
            ));
            Err(doubt.propose_all([only_sheet(other.sheet_name())]).into())
        }
    }
}

pub fn only_sheet(name: &str) -> Remedy {
    Remedy::new(format_args!("only {name:?} is to be read"), setting("sheet", name))
}

fn names<'a>(sheets: impl IntoIterator<Item = &'a Sheet>, most: usize) -> String {
    some_of(sheets.into_iter().map(|sheet| format!("{:?}", sheet.name())), most)
}
