//! What a label of area, sex or age means, by the user's settings or by the usual words.

use std::collections::BTreeMap;

use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, Names, Remedy, fold, setting_for};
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

/// A refusal that proposes each thing that a label may mean, under the setting `key`.
pub fn unclear(
    seen: anyhow::Error,
    key: &str,
    label: Cell,
    meanings: &[impl AsRef<str>],
) -> anyhow::Error {
    let remedy = |meaning: &str| {
        Remedy::new(
            format_args!("{label} means {meaning}"),
            setting_for(key, label.text(), meaning),
        )
    };
    let doubt = Doubt::new(seen).propose_all(meanings.iter().map(|it| remedy(it.as_ref())));
    doubt.or_else(format_args!("`{key}` under [table] says what each label means")).into()
}
