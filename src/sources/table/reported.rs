//! Reads counts by date of report. Each period's newest count is its figure, and the earlier ones
//! are kept as its versions.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use chrono::{NaiveDate, TimeDelta};

use super::columns::Columns;
use super::contents::is_spelt_date;
use super::entry::TableEntry;
use super::headings::TableField;
use super::notes::Notes;
use super::repeats;
use super::triangle::{delay_in, words};
use crate::config::{ReportsAre, TableLayout};
use crate::domain::{Grain, Measure, Period, WeekEnd};
use crate::formats::{DateOrder, Doubt, Remedy, setting};
use crate::sources::ReportedCounts;

/// A count that falls by more than this share from one report to the next was hardly revised.
const REVISION: f64 = 0.1;

/// One entry for each series and period, with its newest count. The counts of each date go to `notes`.
pub fn newest<'a>(
    entries: Vec<TableEntry<'a>>,
    week_end: WeekEnd,
    (columns, layout): (&'a Columns<'a>, &TableLayout),
    notes: &mut Notes,
) -> Result<Vec<TableEntry<'a>>> {
    ensure!(
        !layout.cumulative,
        "`cumulative` is for totals that run on from one period to the next, and does not go with \
         counts by date of report"
    );
    let last_day = |period| match period {
        Period::Week(week) => week_end.last_day(week),
        other => other.last_day(),
    };
    let mut by_date = BTreeMap::<NaiveDate, Vec<TableEntry>>::new();
    let dates = dates(&entries, &last_day, columns, layout)?;
    let counted = || dates.iter().zip(&entries).filter(|it| it.1.figures.count() > Some(0.0));
    let is_early = |(date, entry): &(&NaiveDate, &TableEntry)| {
        let period = entry.when.period;
        **date < last_day(period) - (period.last_day() - period.first_day())
    };
    ensure!(
        2 * counted().filter(is_early).count() <= counted().count(),
        "most deaths would be reported before they happened, so the two columns of dates are mistaken"
    );
    for (date, entry) in dates.into_iter().zip(entries) {
        by_date.entry(date).or_default().push(entry);
    }
    let mut reports = Vec::new();
    for (date, entries) in by_date {
        let counted = repeats::counted_once(entries, columns, layout, notes)?;
        counted.iter().for_each(|entry| notes.read(entry.record.row));
        let wholes = counted.chunk_by(|a, b| a.slot() == b.slot()).map(added);
        reports.extend(wholes.map(|entry| (date, entry)));
    }
    reports.sort_by(|a, b| (a.1.slot(), a.0).cmp(&(b.1.slot(), b.0)));
    let slots = || reports.chunk_by(|a, b| a.1.slot() == b.1.slot());
    let given = |slot: &[(NaiveDate, TableEntry<'a>)]| -> Vec<(NaiveDate, TableEntry<'a>)> {
        slot.iter().filter(|it| it.1.figures.count().is_some()).cloned().collect()
    };
    let counts =
        slots().map(|slot| given(slot).iter().filter_map(|it| it.1.figures.count()).collect());
    let are_additions = kind(counts, layout, notes)? == ReportsAre::Additions;
    let days: BTreeSet<NaiveDate> = reports.iter().map(|it| it.0).collect();
    let newest = |slot: &[(NaiveDate, TableEntry<'a>)]| {
        let mut versions = given(slot);
        for at in (1..versions.len()).filter(|_| are_additions) {
            versions[at].1 = added(&[versions[at].1.clone(), versions[at - 1].1.clone()]);
        }
        let newest = versions.last().unwrap_or(&slot[0]).1.clone();
        let ended = last_day(newest.when.period);
        // Among additions, a day of report with no row added nothing.
        let nothing = days.range(ended..).next().filter(|_| are_additions).map(|day| (*day, 0.0));
        let counts = versions.iter().filter_map(|it| Some((it.0.max(ended), it.1.figures.deaths?)));
        let counts: BTreeMap<NaiveDate, f64> = nothing.into_iter().chain(counts).collect();
        let figure = super::observations(newest.clone(), &[Measure::Deaths]).next();
        let figure = figure.filter(|it| it.value.is_some());
        notes.reports.extend(figure.map(|newest| ReportedCounts { newest, counts }));
        newest
    };
    Ok(slots().map(newest).collect())
}

/// The first entry, with the deaths of all.
fn added<'a>(parts: &[TableEntry<'a>]) -> TableEntry<'a> {
    let mut whole = parts[0].clone();
    whole.figures.deaths = parts.iter().map(|it| it.figures.deaths).sum();
    whole.figures.covid = parts.iter().map(|it| it.figures.covid).sum();
    whole
}

/// The day of each entry's report. A delay of 0 is the last day of its period.
fn dates(
    entries: &[TableEntry],
    last_day: &dyn Fn(Period) -> NaiveDate,
    columns: &Columns,
    layout: &TableLayout,
) -> Result<Vec<NaiveDate>> {
    if columns.has(TableField::Reported) {
        let mut cells = columns.labels(TableField::Reported);
        cells.retain(|cell| is_spelt_date(*cell));
        let order = match layout.date_order {
            Some(order) => order.into(),
            None => DateOrder::infer([cells, columns.sample(TableField::Date)].concat(), None)?,
        };
        let date = |entry: &TableEntry| {
            let cell = entry.record.cell(TableField::Reported);
            let period = cell.text().parse().ok().filter(|it: &Period| it.grain() != Grain::Day);
            period.map_or_else(|| cell.date(order), |period| Ok(last_day(period)))
        };
        return entries.iter().map(date).collect();
    }
    let delay = |entry: &TableEntry| {
        let cell = entry.record.cell(TableField::Delay);
        delay_in(cell).ok_or_else(|| cell.expected("a delay, as a whole number"))
    };
    let delays = entries.iter().map(delay).collect::<Result<Vec<u32>>>()?;
    let dated = |unit: Grain| -> Vec<NaiveDate> {
        let date = |(entry, delay): (&TableEntry, &u32)| match entry.when.period {
            own if own.grain() == unit => last_day(unit.period(own.index() + *delay as i32)),
            own if unit == Grain::Week => last_day(own) + TimeDelta::weeks((*delay).into()),
            own => last_day(own) + TimeDelta::days((*delay).into()),
        };
        entries.iter().zip(&delays).map(date).collect()
    };
    // In the right unit, the reports of old periods end when those of the newest do.
    let newest =
        entries.iter().filter(|it| it.figures.count().is_some()).map(|it| it.when.period).max();
    let Some(newest) = newest else { return Ok(dated(Grain::Day)) };
    let ends_together = |dates: &Vec<NaiveDate>| {
        let counted = || entries.iter().zip(dates).filter(|it| it.0.figures.count() > Some(0.0));
        let of_newest = counted().filter(|it| it.0.when.period == newest).map(|it| *it.1).max();
        let limit =
            of_newest.unwrap_or(last_day(newest)) + (newest.last_day() - newest.first_day()) * 2;
        newest.grain() == Grain::Day || counted().all(|it| *it.1 <= limit)
    };
    let said = columns.heading(TableField::Delay).filter(|_| !columns.is_across(TableField::Delay));
    let said = words(said.unwrap_or(entries[0].record.cell(TableField::Delay)));
    let says = |unit: &str| said.iter().any(|word| word.starts_with(unit));
    Ok(match () {
        () if says("day") => dated(Grain::Day),
        () if says("week") => dated(Grain::Week),
        () => {
            Some(dated(newest.grain())).filter(ends_together).unwrap_or_else(|| dated(Grain::Day))
        }
    })
}

/// Totals so far hardly ever fall, and additions mostly do.
fn kind(
    periods: impl Iterator<Item = Vec<f64>>,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<ReportsAre> {
    if let Some(declared) = layout.reports_are {
        return Ok(declared);
    }
    let (mut rises, mut falls) = (0, 0);
    for counts in periods {
        rises += counts.windows(2).filter(|two| two[1] > two[0]).count();
        falls += counts.windows(2).filter(|two| two[1] < (1.0 - REVISION) * two[0]).count();
    }
    let totals = Remedy::new("each holds all deaths so far", setting("reports_are", "totals"));
    let additions = Remedy::new("each holds only those added", setting("reports_are", "additions"));
    let (kind, read_as, other) = match () {
        () if rises > 0 && 20 * falls <= rises => {
            (ReportsAre::Totals, "all deaths so far", additions)
        }
        () if falls > 0 && 2 * falls >= rises => {
            (ReportsAre::Additions, "the deaths added", totals)
        }
        () => {
            let doubt = Doubt::new("the table has counts by date of report, of an unclear kind");
            return Err(doubt.propose_all([totals, additions]).into());
        }
    };
    let seen = format!("the table has counts by date of report, and each is read as {read_as}");
    notes.doubt(Doubt::new(seen).propose_all([other]));
    Ok(kind)
}
