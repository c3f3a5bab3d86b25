//! Causes of death in a table. One cause's deaths must never pass for all, nor a cause for a place.

use anyhow::Result;

use super::captions::holds_deaths;
use super::columns::Columns;
use super::contents::{self, is_number, mostly};
use super::entry::TableEntry;
use super::headings::TableField;
use super::labels::is_total;
use super::notes::{Notes, some_of};
use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, Gravity, Names, Remedy, setting, setting_for};

/// These, and the next, are the beginnings of words.
const HEADINGS: Names =
    &["cause", "causa", "icd", "diagnos", "todesursache", "ursache", "doodsoorzaak", "oorzaak"];
const CAUSES: Names = &[
    "accident",
    "alcohol",
    "alzheimer",
    "assault",
    "cancer",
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
];
/// Beside a cause, these words say that the deaths are not its own.
const NOT_OF_IT: Names = &["all", "excl", "excluding", "incl", "including", "non", "without"];
const ALL_CAUSES: Names =
    &["all cause", "all-cause", "any cause", "alle todesursachen", "toutes causes", "a00-y"];
const MOST_CHOICES: usize = 6;

fn has_word(cell: Cell, is_it: impl Fn(&str) -> bool) -> bool {
    cell.folded().split(|it: char| !it.is_alphabetic()).any(is_it)
}

fn is_cause(cell: Cell) -> bool {
    has_word(cell, |word| CAUSES.iter().any(|it| word.starts_with(it)))
        && !has_word(cell, |word| NOT_OF_IT.contains(&word))
}

fn is_all(cell: Cell, layout: &TableLayout) -> bool {
    is_total(cell, layout) || ALL_CAUSES.iter().any(|it| cell.folded().contains(it))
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
    for column in columns.others() {
        let labels = contents::sample(columns.table(), column);
        let is_headed_so = has_word(columns.header.heading(column), |word| {
            HEADINGS.iter().any(|it| word.starts_with(it))
        });
        if mostly(&labels, is_cause) || (is_headed_so && !mostly(&labels, is_number)) {
            check_column(entries, column, (columns, layout), notes)?;
        }
    }
    Ok(())
}

fn check_areas(columns: &Columns, layout: &TableLayout, notes: &mut Notes) -> Result<()> {
    let mut causes = columns.labels(TableField::Area);
    causes.retain(|it| !is_all(*it, layout));
    let is_headed_so = |it: Cell| has_word(it, |word| HEADINGS.contains(&word));
    if !mostly(&causes, is_cause) && !columns.heading(TableField::Area).is_some_and(is_headed_so) {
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
            let totals = [&layout.totals.0[..], &[cause.text().to_owned()]].concat();
            let doubt = read_as_all(*cause);
            let remedy =
                Remedy::new(format_args!("{cause} means all causes"), setting("totals", totals));
            return Err(doubt.propose_all((!is_cause(*cause)).then_some(remedy)).into());
        }
        (_, []) => {}
        ([], _) if are_parts && is_chosen && layout.outcome.is_none() => {
            notes.warn(format_args!(
                "{several}. Only these are added, but they are read as all causes"
            ));
        }
        ([], _) if are_parts || entries.windows(2).all(|two| two[0].slot() != two[1].slot()) => {}
        ([], _) => {
            let doubt = Doubt::new(format_args!("{several}, and does not say which is meant"));
            let doubt = doubt.propose_all(choices);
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
