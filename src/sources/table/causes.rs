//! Causes of death in a table. One cause's deaths must never pass for all, nor a cause for a place.

use std::collections::HashMap;

use anyhow::Result;

use super::captions::holds_deaths;
use super::columns::Columns;
use super::contents::{self, is_number, mostly};
use super::entry::TableEntry;
use super::headings::TableField;
use super::labels::is_total;
use super::notes::{Notes, some_of};
use super::omissions::ignoring;
use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, Gravity, Names, Remedy, setting, setting_for};
use crate::sources::support::words::{is_all_causes, means_cause};

/// What may stand beside "cause" in the heading of a column that holds nothing else.
const BESIDE_HEADING: Names = &[
    "category",
    "chapter",
    "code",
    "de",
    "death",
    "deces",
    "di",
    "group",
    "label",
    "main",
    "morte",
    "muerte",
    "name",
    "of",
    "primary",
    "underlying",
];
/// The beginnings of words.
const CAUSES: Names = &[
    "accident",
    "alcohol",
    "alzheimer",
    "assault",
    "cancer",
    "cardiac",
    "cardiovascular",
    "cerebrovascular",
    "circulatory",
    "dementia",
    "diabetes",
    "disease",
    "drowning",
    "drug",
    "homicide",
    "influenza",
    "injur",
    "krebs",
    "malaria",
    "neoplasm",
    "opioid",
    "overdose",
    "pneumonia",
    "poisoning",
    "respiratory",
    "sepsis",
    "stroke",
    "suicid",
    "suizid",
    "surdose",
    "tubercul",
    "tumeur",
    "tumor",
];
/// Beside a cause, these words say that the deaths are not its own, or that it is part of the name
/// of an institution.
const NOT_OF_IT: Names = &[
    "all",
    "excl",
    "excluding",
    "incl",
    "including",
    "non",
    "without",
    "agency",
    "center",
    "centers",
    "centre",
    "centres",
    "clinic",
    "control",
    "hospice",
    "hospital",
    "institute",
    "surveillance",
    "unit",
    "ward",
];
/// These say all causes whatever follows them, such as "including COVID-19".
const ALL_CAUSES: Names = &["all cause", "all-cause", "alle todesursachen", "toutes causes"];
const MOST_CHOICES: usize = 6;

fn has_word(cell: Cell, is_it: impl Fn(&str) -> bool) -> bool {
    cell.folded().split(|it: char| !it.is_alphabetic()).any(is_it)
}

fn is_cause(cell: Cell) -> bool {
    has_word(cell, |word| CAUSES.iter().any(|it| word.starts_with(it)))
        && !has_word(cell, |word| NOT_OF_IT.contains(&word))
}

fn is_all(cell: Cell, layout: &TableLayout) -> bool {
    is_total(cell, layout)
        || is_all_causes(cell.text())
        || ALL_CAUSES.iter().any(|it| cell.folded().contains(it))
}

/// Whether a label of a further column is the total of its others. `Total deaths` need not be, since
/// the others may be averages or rates.
pub fn is_whole(cell: Cell, layout: &TableLayout) -> bool {
    is_total(cell, layout) || (is_all_causes(cell.text()) && has_word(cell, means_cause))
}

/// `Cause of death` is, and `cause pending` and `ICD version` are not.
fn is_heading_of_causes(heading: Cell) -> bool {
    has_word(heading, means_cause)
        && !has_word(heading, |it| {
            !it.is_empty() && !means_cause(it) && !BESIDE_HEADING.contains(&it)
        })
}

fn as_total(label: Cell, layout: &TableLayout) -> Remedy {
    let totals = [&layout.totals.0[..], &[label.text().to_owned()]].concat();
    Remedy::new(format_args!("{label} means all causes"), setting("totals", totals))
}

fn naming(cause: Cell) -> Remedy {
    let text = cause.text();
    let is_word = text.chars().skip(1).all(|it| !it.is_uppercase() && !it.is_ascii_digit());
    let text = if is_word { text.to_lowercase() } else { text.to_owned() };
    let outcome = if text.contains("death") { text } else { format!("deaths from {text}") };
    Remedy::new("they are of that cause", setting("outcome", outcome))
}

fn read_as_all(cause: Cell) -> Doubt {
    let seen = format!("the deaths are those of {cause}, but would be read as from all causes");
    Doubt::new(seen).of(Gravity::Impossible).propose_all([naming(cause)])
}

/// Asks which cause is meant. What a setting has chosen is only warned of.
pub fn check(
    entries: &[TableEntry],
    (columns, layout): (&Columns, &TableLayout),
    notes: &mut Notes,
) -> Result<()> {
    if !columns.has(TableField::Deaths) && !columns.is_list && columns.spreads.is_empty() {
        return Ok(());
    }
    check_areas(columns, layout, notes)?;
    let heading = columns.at.get(&TableField::Deaths).map(|at| columns.header.heading(*at));
    if let Some(heading) = heading.filter(|it| is_cause(*it) && layout.outcome.is_none()) {
        notes.doubt(read_as_all(heading));
    }
    if let Some(title) = title_of_a_cause(columns).filter(|_| layout.outcome.is_none()) {
        notes.warn(format_args!(
            "{title} speaks of one cause of death, but the figures are read as deaths from all \
             causes. If they are not, name their `outcome`"
        ));
    }
    for column in columns.others() {
        let labels = contents::sample(columns.table(), column);
        let heading = columns.header.heading(column);
        let is_headed_so =
            is_heading_of_causes(heading) || (labels.len() > 1 && has_word(heading, means_cause));
        // Remarks on a few rows, such as "influenza epidemic", say nothing of what is counted.
        let labels_most_rows = || {
            let is_labelled =
                |it: &&TableEntry| !columns.label_in(it.record.row, column).is_missing();
            2 * entries.iter().filter(is_labelled).count() > entries.len()
        };
        if (mostly(&labels, is_cause) || (is_headed_so && !mostly(&labels, is_number)))
            && labels_most_rows()
        {
            check_column(entries, column, (columns, layout), notes)?;
        }
    }
    Ok(())
}

/// The sheet's first cell, if it names a cause that no column could be about.
fn title_of_a_cause<'a>(columns: &Columns<'a>) -> Option<Cell<'a>> {
    let header = &columns.header;
    let top = header.upper_row().or(header.0.last().copied())?;
    let title = columns.sheet().rows().find_map(|row| row.filled().next())?;
    let is_of_a_column = || (0..header.width()).any(|at| is_cause(header.heading(at)));
    (title.row_number() < top.number() && is_cause(title) && !is_of_a_column()).then_some(title)
}

/// The label that has more deaths than all the others together, as a total would.
fn largest<'a>(entries: &[TableEntry], column: usize, labels: &[Cell<'a>]) -> Option<Cell<'a>> {
    let mut sums = HashMap::<&str, f64>::new();
    for TableEntry { record, figures, .. } in entries {
        let label = record.columns.label_in(record.row, column).text();
        *sums.entry(label).or_default() += figures.count().unwrap_or(0.0);
    }
    let all: f64 = sums.values().sum();
    labels.iter().copied().find(|it| sums.get(it.text()).is_some_and(|sum| 2.0 * sum >= all))
}

fn check_areas(columns: &Columns, layout: &TableLayout, notes: &mut Notes) -> Result<()> {
    let mut causes = columns.labels(TableField::Area);
    causes.retain(|it| !is_all(*it, layout));
    if !mostly(&causes, is_cause)
        && !columns.heading(TableField::Area).is_some_and(is_heading_of_causes)
    {
        return Ok(());
    }
    let seen = format!("{} look like causes of death, and not like areas", some_of(&causes, 3));
    let doubt = Doubt::new(seen).of(Gravity::Impossible);
    if columns.is_across(TableField::Area) && layout.across.is_none() {
        let names = columns.spreads.iter().map(|it| columns.header.name(it.column));
        let choices = names.take(MOST_CHOICES).map(|name| holds_deaths(&name));
        return Err(doubt.propose_all(choices).into());
    }
    notes.doubt(doubt);
    Ok(())
}

fn check_column(
    entries: &[TableEntry],
    column: usize,
    (columns, layout): (&Columns, &TableLayout),
    notes: &mut Notes,
) -> Result<()> {
    let cells = entries.iter().map(|it| columns.label_in(it.record.row, column));
    let labels = contents::distinct(cells.filter(|it| !it.is_empty()));
    let (all, causes): (Vec<Cell>, Vec<Cell>) =
        labels.into_iter().partition(|it| is_all(*it, layout));
    let name = columns.header.name(column);
    let only = |cause: &Cell| {
        Remedy::new(format_args!("{cause} is meant"), setting_for("filter", &name, cause.text()))
    };
    let choices = all.iter().chain(&causes).take(MOST_CHOICES).map(only);
    let is_chosen = columns.filter.iter().chain(&columns.skip).any(|it| it.0 == column);
    let are_parts = columns.is_list || layout.repeats_are_parts;
    let several = format!("{name:?} holds causes of death ({})", some_of(&causes, MOST_CHOICES));
    match (&all[..], &causes[..]) {
        ([], [_]) if layout.outcome.is_some() => {}
        ([], [cause]) if is_chosen => notes.doubt(read_as_all(*cause)),
        ([], [cause]) => {
            let otherwise = match is_heading_of_causes(columns.header.heading(column)) {
                true => (!is_cause(*cause)).then(|| as_total(*cause, layout)),
                false => Some(ignoring(&name, layout)),
            };
            return Err(read_as_all(*cause).propose_all(otherwise).into());
        }
        (_, []) => {}
        ([], _) if are_parts && is_chosen && layout.outcome.is_none() => {
            notes.warn(format_args!(
                "{several}. Only these are added, but they are read as all causes"
            ));
        }
        ([], _) if are_parts => {}
        _ if !columns.is_list && entries.windows(2).all(|two| two[0].slot() != two[1].slot()) => {
            if layout.outcome.is_none() && mostly(&causes, is_cause) {
                let seen = format!("{several}, but each row is read as deaths from all causes");
                notes.doubt(
                    Doubt::new(seen).propose_all(choices).propose_all([ignoring(&name, layout)]),
                );
            }
        }
        ([], _) => {
            let doubt = Doubt::new(format_args!("{several}, and does not say which is meant"));
            let whole = largest(entries, column, &causes).filter(|it| !is_cause(*it));
            let doubt =
                doubt.propose_all(whole.map(|it| as_total(it, layout))).propose_all(choices);
            return Err(doubt
                .propose("together they are all the deaths", setting("repeats_are_parts", true))
                .into());
        }
        ([whole, ..], _) => {
            let doubt = Doubt::new(format_args!("{several}, of which only {whole} is read"));
            let gravity =
                if layout.outcome.is_some() { Gravity::Incomplete } else { Gravity::Remark };
            notes.doubt(doubt.of(gravity).propose_all(choices));
        }
    }
    Ok(())
}
