//! What a label of area, sex or age means, by the user's settings or by the usual words.

use std::collections::BTreeMap;

use crate::config::TableLayout;
use crate::formats::{Cell, Names, fold, setting_for};
use crate::sources::support::words;

pub fn is_total(cell: Cell, layout: &TableLayout) -> bool {
    words::is_total(cell.text()) || is_declared_total(cell, layout)
}

pub fn is_declared_total(cell: Cell, layout: &TableLayout) -> bool {
    layout.totals.0.iter().any(|word| fold(word) == cell.folded())
}

/// Whether it stands for a sex or an age that is unknown, or is none of those listed.
pub fn is_remainder(cell: Cell) -> bool {
    const OTHER: Names = &[
        "other",
        "others",
        "diverse",
        "divers",
        "indeterminate",
        "undetermined",
        "intersex",
        "non-binary",
        "nonbinary",
        "other/unknown",
        "unknown/other",
        "autre",
        "otro",
        "annat",
    ];
    cell.is_missing() || words::is_unknown(cell.text()) || OTHER.contains(&cell.folded().as_str())
}

pub fn declared<T: Clone>(labels: &BTreeMap<String, T>, cell: Cell) -> Option<T> {
    let folded = || labels.iter().find(|(label, _)| fold(label) == cell.folded()).map(|it| it.1);
    labels.get(cell.text()).or_else(folded).cloned()
}

/// A setting for each thing that a label may mean, each on its own line.
pub fn choices(key: &str, label: Cell, meanings: &[&str]) -> String {
    meanings
        .iter()
        .map(|meaning| format!("\n  {}", setting_for(key, label.text(), *meaning)))
        .collect()
}
