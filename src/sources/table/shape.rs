//! Finds a user's table in a file: with one column of deaths, with several side by side, or with a
//! row for each death. Failing those, it may hold only temperature or influenza.

use anyhow::Result;

use super::columns::{Columns, Header};
use super::contents::{self, find_table, is_number, mostly};
use super::headings::{self, TableField};
use super::notes::{Notes, some_of};
use super::year_in_name::YearInName;
use super::{choices, list, quarters, triangle, wide};
use crate::config::TableLayout;
use crate::formats::{Doubt, Remedy, Sheet, Table, setting};

/// The one table that these sheets hold.
pub fn find<'a>(
    chosen: &[&'a Sheet],
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Columns<'a>> {
    let is_list = layout.rows_are_deaths == Some(true);
    let (periods, counts) = (headings::periods(layout), headings::counts(layout));

    if !is_list && let Some(columns) = without_deaths(chosen, layout, notes)? {
        return Ok(columns);
    }
    let months = headings::months(layout);
    if !is_list && layout.across.is_none() {
        let plain = chosen.iter().filter_map(|sheet| {
            find_table(sheet, &[&periods, &counts])
                .or_else(|| find_table(sheet, &[&months, &counts]))
        });
        let plain = plain.filter(|table| !wide::is_subdivided(*table, &counts, layout));
        if let Some(table) = only(plain.collect(), |table| *table)? {
            return one_column(table, layout, notes);
        }
    }
    if !is_list && TableField::Deaths.named(layout).is_none() {
        let triangles = chosen.iter().filter_map(|sheet| triangle::side_by_side(sheet, layout));
        if let Some(columns) = only(triangles.collect(), Columns::table)? {
            return Ok(columns);
        }
        let found = chosen.iter().filter_map(|sheet| wide::find(sheet, layout));
        if let Some(mut columns) = only(found.collect(), Columns::table)? {
            wide::complete(&mut columns, layout, notes);
            return Ok(columns);
        }
    }
    let dated = chosen.iter().filter_map(|sheet| {
        find_table(sheet, &[&periods]).or_else(|| find_table(sheet, &[&months]).filter(|_| is_list))
    });
    let dated = dated.map(|table| Columns::labelled(Header(vec![table.header()]), layout));
    let mut lists = dated.collect::<Result<Vec<_>>>()?;
    let is_wanted =
        |columns: &Columns| layout.rows_are_deaths.unwrap_or_else(|| list::is_list(columns));
    lists.retain(|columns| columns.key().is_some() && is_wanted(columns));
    match only(lists, Columns::table)? {
        Some(columns) => Ok(Columns { is_list: true, ..columns }),
        None => Err(choices::for_unknown_table(chosen, layout)),
    }
}

/// Whether the file holds only temperature or influenza. The setting `deaths` is disregarded, so
/// that a column of deaths under a new heading is not passed over.
pub fn holds_only_conditions(sheets: &[Sheet], layout: &TableLayout) -> bool {
    let layout = TableLayout { deaths: None, ..layout.clone() };
    let found = without_deaths(&Vec::from_iter(sheets), &layout, &mut Notes::default());
    matches!(found, Ok(Some(_)))
}

/// A table of temperature or influenza, if the user says that it has no deaths or no part of the file
/// could hold any. Deaths under an unknown heading must be asked about, not passed over.
fn without_deaths<'a>(
    sheets: &[&'a Sheet],
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Option<Columns<'a>>> {
    let required = [&headings::periods(layout)[..], &headings::conditions(layout)];
    let is_declared = TableField::Deaths.declared(layout) == Some("");
    let mut tables = sheets.iter().filter_map(|sheet| find_table(sheet, &required));
    let Some(table) = tables.next().filter(|_| is_declared || sheets.len() == 1) else {
        return Ok(None);
    };
    if !is_declared && table.header().find(&headings::counts(layout)).is_some() {
        return Ok(None);
    }
    let mut columns = Columns::labelled(Header(vec![table.header()]), layout)?;
    columns.assign_figures(layout, notes)?;
    let may_hold_deaths = columns.is_headed(TableField::Date, headings::DATE_OF_DEATH)
        || columns.others().into_iter().any(|at| mostly(&contents::sample(table, at), is_number));
    let is_wanted = !columns.counts_deaths() && (is_declared || !may_hold_deaths);
    Ok((is_wanted && columns.key().is_some()).then_some(columns))
}

fn one_column<'a>(
    table: Table<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Columns<'a>> {
    let mut columns = Columns::labelled(Header(vec![table.header()]), layout)?;
    columns
        .assign_figures(layout, notes)
        .map_err(|error| choices::for_repeated_heading(&error, &columns, layout))?;
    if !columns.counts_deaths() {
        return Err(table.header().error("no deaths are listed under this header"));
    }
    triangle::assign(&mut columns, layout)?;
    if columns.key().is_none() {
        quarters::check_header(table)?;
        return Err(table.header().error("no dates, weeks or months are listed under this header"));
    }
    if columns.key() == Some(TableField::Month) && TableField::Month.named(layout).is_none() {
        choices::check_months_are_finest(&columns)?;
    }
    Ok(columns)
}

fn only<'a, T>(mut found: Vec<T>, table: impl Fn(&T) -> Table<'a>) -> Result<Option<T>> {
    if found.len() > 1 {
        let names: Vec<&str> = found.iter().map(|one| table(one).header().sheet().name()).collect();
        let patterns: Vec<String> =
            names.iter().filter_map(|name| Some(YearInName::of(name)?.pattern)).collect();
        let is_shared = |pattern: &&String| patterns.iter().filter(|it| it == pattern).count() > 1;
        let every_year = patterns.iter().find(is_shared).map(String::as_str);
        let choice =
            |name: &str| Remedy::new(format_args!("{name:?} is meant"), setting("sheet", name));
        let choices = every_year.into_iter().chain(names.iter().copied()).map(choice);
        let names = some_of(names.iter().map(|name| format!("{name:?}")), 20);
        let doubt = Doubt::new(format_args!("several sheets hold such a table ({names})"));
        return Err(doubt.propose_all(choices).into());
    }
    Ok(found.pop())
}
