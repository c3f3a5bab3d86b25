//! Whom a user's row is about.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use anyhow::Result;

use super::columns::Columns;
use crate::config::TableLayout;
use crate::domain::{AgeBand, Area, Sex};
use crate::formats::{Cell, Row, fold, setting, tidy};
use crate::sources::support::observations::remembering;
use crate::sources::support::words;

/// A stratum whose sex or age may be unknown. Such deaths count only towards totals.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Group {
    pub area: Area,
    pub sex: Option<Sex>,
    pub age: Option<AgeBand>,
}

pub fn is_total(cell: Cell, layout: &TableLayout) -> bool {
    words::is_total(cell.text()) || layout.totals.0.iter().any(|word| fold(word) == cell.folded())
}

/// The group of each row.
pub fn read<'a>(rows: &[Row<'a>], columns: &Columns, layout: &TableLayout) -> Result<Vec<Group>> {
    let spellings = columns.area.map(|column| spellings(rows, column)).unwrap_or_default();
    let unnamed = layout.fixed_area.clone().unwrap_or_else(Area::all);
    let area = |cell: Cell| match declared(&layout.areas, cell) {
        Some(area) => Ok(area),
        None if is_total(cell, layout) => Ok(unnamed.clone()),
        None => {
            let name = spellings.get(&spelling_key(cell.text()));
            name.and_then(|it| it.parse().ok())
                .ok_or_else(|| cell.expected("the name or code of an area"))
        }
    };
    let sex = |cell: Cell| {
        let known = declared(&layout.sexes, cell).or(is_total(cell, layout).then_some(Sex::All));
        or_unknown(known.or(words::sex(cell.text())), cell, "a sex", ("sexes.LABEL", "female"))
    };
    let age = |cell: Cell| {
        let known = declared(&layout.ages, cell).or(is_total(cell, layout).then_some(AgeBand::ALL));
        or_unknown(
            known.or(words::age_band(cell.text())),
            cell,
            "an age band",
            ("ages.LABEL", "65-74"),
        )
    };
    let (mut areas, mut sexes, mut ages) = (remembering(area), remembering(sex), remembering(age));
    let group = |row: &Row<'a>| {
        Ok(Group {
            area: columns.area.map_or(Ok(unnamed.clone()), |at| areas(row.cell(at)))?,
            sex: columns.sex.map_or(Ok(Some(Sex::All)), |at| sexes(row.cell(at)))?,
            age: columns.age.map_or(Ok(Some(AgeBand::ALL)), |at| ages(row.cell(at)))?,
        })
    };
    rows.iter().map(group).collect()
}

fn declared<T: Clone>(labels: &BTreeMap<String, T>, cell: Cell) -> Option<T> {
    let folded = || labels.iter().find(|(label, _)| fold(label) == cell.folded()).map(|it| it.1);
    labels.get(cell.text()).or_else(folded).cloned()
}

fn or_unknown<T>(
    known: Option<T>,
    cell: Cell,
    what: &str,
    example: (&str, &str),
) -> Result<Option<T>> {
    if known.is_none() && !words::is_unknown(cell.text()) {
        let hint = setting(example.0, example.1);
        return Err(
            cell.error(format_args!("expected {what}, found {cell}. Say what it means: {hint}"))
        );
    }
    Ok(known)
}

fn spelling_key(name: &str) -> String {
    tidy(name.trim_end_matches('.')).to_lowercase()
}

/// One spelling for names that differ only in letter case or a closing point, whatever the order
/// of rows.
fn spellings(rows: &[Row], column: usize) -> HashMap<String, String> {
    let distinct: BTreeSet<&str> = rows.iter().map(|row| row.cell(column).text()).collect();
    distinct.into_iter().rev().map(tidy).map(|name| (spelling_key(&name), name)).collect()
}
