//! Rows that are for one series and period, so that each death is counted once.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;

use super::account::RowLeftOut;
use super::columns::Columns;
use super::contents::{self, is_number, is_spelt_date, mostly};
use super::entry::TableEntry;
use super::headings::TableField;
use super::labels::{self, declared};
use super::notes::{Notes, some_of};
use super::sheet_choice::only_sheet;
use crate::config::TableLayout;
use crate::formats::{Cell, Doubt, Gravity, Remedy, setting, setting_for};
use crate::sources::support::observations::remembering;

/// Settles the repeats within each sheet, and then those between sheets.
pub fn counted_once<'a>(
    entries: Vec<TableEntry<'a>>,
    columns: &Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Vec<TableEntry<'a>>> {
    if columns.other_years.is_empty() {
        return within_sheet(entries, columns, layout, notes);
    }
    let mut counted = Vec::with_capacity(entries.len());
    for of_sheet in columns.each_sheet() {
        let own = entries.iter().filter(|it| it.record.columns.sheet_year == of_sheet.sheet_year);
        counted.extend(within_sheet(own.cloned().collect(), of_sheet, layout, notes)?);
    }
    drop(entries);
    counted.sort_by(|a, b| a.slot().cmp(&b.slot()));
    between_sheets(counted, notes)
}

/// Two years' sheets may both list the days or the week at New Year. A figure then stands over a
/// blank, and figures that agree are counted once. Figures that differ are refused.
fn between_sheets<'a>(
    entries: Vec<TableEntry<'a>>,
    notes: &mut Notes,
) -> Result<Vec<TableEntry<'a>>> {
    let (mut kept, mut twice) = (Vec::with_capacity(entries.len()), BTreeSet::new());
    for same in entries.chunk_by(|a, b| a.slot() == b.slot()) {
        let sheets =
            same.chunk_by(|a, b| a.record.columns.sheet_year == b.record.columns.sheet_year);
        let mut filled = sheets.filter(|parts| parts.iter().any(|it| it.leading().is_some()));
        let first = filled.next().unwrap_or(same);
        for other in filled {
            let (period, row) = (first[0].when.period, first[0].record.row);
            if !first.iter().map(TableEntry::leading).eq(other.iter().map(TableEntry::leading)) {
                let doubt = Doubt::new(other[0].record.row.error(format_args!(
                    "{period} has another figure in row {} of sheet {:?}",
                    row.number(),
                    row.sheet().name()
                )));
                let halves = "each has its own year's part of that week";
                let doubt = doubt.propose(halves, setting("cut_at_new_year", true));
                return Err(doubt.propose_all([only_sheet(row.sheet().name())]).into());
            }
            twice.insert(period);
        }
        for entry in same.iter().filter(|_| first.len() < same.len()) {
            notes.leave_out(entry.record.row, RowLeftOut::InAnotherSheet);
        }
        kept.extend_from_slice(first);
    }
    if !twice.is_empty() {
        notes.warn(format_args!(
            "two sheets give the same figure for these, which is counted once: {}",
            some_of(twice, 4)
        ));
    }
    Ok(kept)
}

/// Where a further column, such as a cause, has a total beside its parts, the total stands.
/// Other repeats are kept if they are declared to be parts, and refused if not.
fn within_sheet<'a>(
    mut entries: Vec<TableEntry<'a>>,
    columns: &Columns<'a>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<Vec<TableEntry<'a>>> {
    let slots = || entries.chunk_by(|a, b| a.slot() == b.slot());
    let mut says_total = remembering(|cell| Ok(super::causes::is_whole(cell, layout)));
    let mut is_total = |entry: &TableEntry<'a>, column: usize| {
        says_total(entry.record.row.cell(column)).unwrap_or(false)
    };
    let mut breakdowns = columns.others();
    breakdowns.retain(|&column| {
        slots().filter(|same| same.len() > 1).any(|same| {
            (1..same.len()).contains(&same.iter().filter(|it| is_total(it, column)).count())
        })
    });

    let mut are_counted = Vec::with_capacity(entries.len());
    for same in slots() {
        let mut kept: Vec<&TableEntry> = same.iter().collect();
        let mut lacks_total = None;
        for &column in &breakdowns {
            if kept.iter().any(|it| is_total(it, column)) {
                for part in kept.extract_if(.., |it| !is_total(it, column)) {
                    notes.leave_out(part.record.row, RowLeftOut::PartOfTotal);
                }
            } else {
                lacks_total = Some(column);
            }
        }
        kept.windows(2).try_for_each(|two| check_labels_differ(two[0], two[1], layout))?;
        match (&kept[..], lacks_total) {
            _ if layout.repeats_are_parts => {}
            ([_, _, ..], _) => return Err(repeated(&kept, &entries, columns, layout)),
            ([only], Some(column)) => {
                return Err(only
                    .record
                    .row
                    .cell(column)
                    .expected("a total, as other periods have"));
            }
            _ => {}
        }
        let mut kept = kept.into_iter().peekable();
        let is_kept =
            |entry: &TableEntry<'a>| kept.next_if(|next| std::ptr::eq(*next, entry)).is_some();
        are_counted.extend(same.iter().map(is_kept));
    }
    let mut are_counted = are_counted.into_iter();
    entries.retain(|_| are_counted.next() == Some(true));
    let wholes = columns.others().into_iter().filter(|_| layout.repeats_are_parts);
    for whole in wholes.filter_map(|column| apparent_total(&entries, column)) {
        let doubt = Doubt::new(format_args!(
            "the deaths of {whole} are as many as all the others', so `repeats_are_parts` may count \
             each twice"
        ));
        let totals = [&layout.totals.0[..], &[whole.text().to_owned()]].concat();
        let doubt = doubt.propose(format_args!("{whole} is the total"), setting("totals", totals));
        notes.doubt(doubt.of(Gravity::Impossible));
    }
    Ok(entries)
}

/// Two labels may share a meaning only if the user gave it to both, so as to add them.
fn check_labels_differ(
    first: &TableEntry,
    second: &TableEntry,
    layout: &TableLayout,
) -> Result<()> {
    let is_declared =
        |cell| declared(&layout.sexes, cell).is_some() || declared(&layout.ages, cell).is_some();
    let meanings = [
        (TableField::Sex, "sexes", first.group.sex.map(|sex| sex.to_string())),
        (TableField::Age, "ages", first.group.age.map(|age| age.to_string())),
    ];
    for (field, key, meaning) in meanings {
        let (Some(one), Some(other)) = (first.record.get(field), second.record.get(field)) else {
            continue;
        };
        let Some(meaning) =
            meaning.filter(|_| one.text() != other.text() && one.folded() != other.folded())
        else {
            continue;
        };
        if meaning != "all" && [one, other].into_iter().any(is_declared) {
            continue;
        }
        let doubtful = if is_declared(one) { one } else { other };
        let possible = if field == TableField::Sex {
            &["unknown", "female", "male"][..]
        } else {
            &["unknown"]
        };
        let possible: Vec<&str> = possible.iter().copied().filter(|it| *it != meaning).collect();
        let seen = other.error(format_args!("{one} and {other} are both taken for {meaning}"));
        return Err(labels::unclear(seen, key, doubtful, &possible));
    }
    Ok(())
}

/// The label of a column whose deaths are about as many as those of all its others together.
fn apparent_total<'a>(entries: &[TableEntry<'a>], column: usize) -> Option<Cell<'a>> {
    let mut sums = BTreeMap::<&str, (f64, Cell)>::new();
    for TableEntry { record, figures, .. } in entries {
        let label = record.row.cell(column);
        sums.entry(label.text()).or_insert((0.0, label)).0 += figures.count().unwrap_or(0.0);
    }
    let (most, label) = *sums.values().max_by(|a, b| a.0.total_cmp(&b.0))?;
    let others = sums.values().map(|(sum, _)| sum).sum::<f64>() - most;
    (sums.len() > 2 && (0.9..1.1).contains(&(others / most))).then_some(label)
}

/// The error for a repeated row, with the likeliest remedy first. One that would count deaths twice
/// is not proposed, since no trial could tell.
fn repeated(
    same: &[&TableEntry],
    entries: &[TableEntry],
    columns: &Columns,
    layout: &TableLayout,
) -> anyhow::Error {
    let (first, second) = (same[0], same[1]);
    let labels =
        |column: usize| contents::distinct(same.iter().map(|it| it.record.row.cell(column)));
    // A column of figures differs between the rows too, but has far more values than one of labels.
    let tells_apart = |column: &usize| {
        let (here, all) = (labels(*column), contents::sample(columns.table(), *column));
        here.len() > 1 && (!mostly(&here, is_number) || all.len() <= 2 * here.len())
    };
    let mut differing: Vec<usize> = columns.others().into_iter().filter(tells_apart).collect();
    let has_words = |column: &usize| {
        let labels = labels(*column);
        !mostly(&labels, is_number) && !labels.iter().any(|label| label.is_empty())
    };
    if differing.iter().any(has_words) {
        differing.retain(has_words);
    }
    let mut choices = Vec::new();
    if entries.iter().all(|entry| entry.figures.count() == Some(1.0)) {
        choices.push(Remedy::new("each row is one death", setting("rows_are_deaths", true)));
    }
    // Parts that no column tells apart come in most periods. A few such rows are a slip.
    let slots = entries.chunk_by(|a, b| a.slot() == b.slot());
    let is_habit = slots.clone().filter(|it| it.len() > 1).count() * 10 > slots.count();
    let mut may_be_parts = !differing.is_empty() || (is_habit && first.figures != second.figures);
    for &column in differing.iter().take(3) {
        let (name, cells) = (columns.header.name(column), labels(column));
        let is_free = |field: TableField| !columns.has(field) && field.declared(layout).is_none();
        let are_editions = mostly(&cells, is_spelt_date);
        if are_editions && is_free(TableField::Reported) {
            let condition = format!("{name:?} holds each count's date of report");
            choices.push(Remedy::new(condition, setting("reported", name.as_str())));
        }
        let field = match () {
            () if contents::are_sexes(&cells) => Some(TableField::Sex).filter(|it| is_free(*it)),
            () if contents::are_ages(&cells) => Some(TableField::Age).filter(|it| is_free(*it)),
            () => Some(TableField::Area).filter(|it| {
                let are_names = !are_editions && !cells.iter().any(|cell| cell.is_empty());
                it.named(layout).is_none() && are_names && !columns.is_across(*it)
            }),
        };
        if let Some(key) = field.map(TableField::name) {
            let condition = format!("{name:?} holds each row's {key}");
            choices.push(Remedy::new(condition, setting(&key, name.as_str())));
        }
        let says_total = |cell: &Cell| cell.folded().starts_with("total");
        let whole = apparent_total(entries, column).or(cells.iter().copied().find(says_total));
        may_be_parts &= whole.is_none() && !are_editions;
        let newest = cells
            .iter()
            .copied()
            .max_by_key(|cell| cell.as_date(crate::formats::DateOrder::DayFirst));
        let one = whole.or(newest.filter(|_| are_editions)).unwrap_or(cells[0]);
        let condition = format!("only {one} is to be read");
        choices.push(Remedy::new(condition, setting_for("filter", &name, one.text())));
    }
    let place = |entry: &TableEntry| match columns.spreads.is_empty() {
        true => format!("row {}", entry.record.row.number()),
        false => format!(
            "row {}, {}",
            entry.record.row.number(),
            entry.record.cell(TableField::Deaths).column_name()
        ),
    };
    if first.record.row.number() == second.record.row.number() {
        let in_row =
            entries.iter().filter(|it| it.record.row.number() == first.record.row.number());
        let in_row: Vec<&TableEntry> = in_row.collect();
        let later = in_row.windows(2).filter(|two| two[0].slot() == two[1].slot());
        let mut ignored = layout.ignore.0.clone();
        ignored.extend(later.map(|two| two[1].record.heading(TableField::Deaths)));
        choices.push(Remedy::new("the first of such columns is meant", setting("ignore", ignored)));
    } else if may_be_parts {
        let condition = "the rows are parts to add, and none is a total";
        choices.push(Remedy::new(condition, setting("repeats_are_parts", true)));
    }
    let (period, here, there) = (second.when.period, place(second), place(first));
    let doubt = Doubt::new(columns.table().header().sheet().error(format_args!(
        "{here}: {period} is given twice for one series, here and in {there}"
    )));
    let texts = |entry: &TableEntry<'_>| {
        entry.record.row.cells().map(|it| it.text().to_owned()).collect::<Vec<_>>()
    };
    let last_resort = match texts(first) == texts(second) {
        true => "The rows are alike: remove one",
        false => "Each series needs one figure for each period",
    };
    doubt.propose_all(choices).or_else(last_resort).into()
}
