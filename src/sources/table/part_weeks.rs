//! Weeks that are not seven days long, as at New Year in tables that keep their years apart.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{Datelike, NaiveDate};

use super::account::RowLeftOut;
use super::entry::{TableEntry, span};
use super::figures::RowValues;
use super::notes::{Notes, some_of};
use crate::config::TableLayout;
use crate::domain::{Grain, Week, WeekEnd};
use crate::formats::{Doubt, setting};

/// A week at New Year is compared with the weeks at these distances from it.
const NEIGHBOURS: [i32; 4] = [-3, -2, 2, 3];
/// Weeks are taken to be cut at New Year only if that fits better than whole weeks do, by this many
/// variances.
const EVIDENCE: f64 = 25.0;

/// Leaves the parts that make a whole week to be added, and blanks any week that is not whole.
pub fn settle(entries: &mut Vec<TableEntry>, layout: &TableLayout, notes: &mut Notes) {
    if entries.first().is_none_or(|first| first.when.period.grain() != Grain::Week) {
        return;
    }
    let are_stated = entries.iter().any(|entry| entry.when.days.is_some());
    let may_infer = !are_stated && layout.week_ends.is_none() && !layout.cumulative;
    let suspected = if may_infer { suspected(entries) } else { BTreeSet::new() };
    let (mut joined, mut broken) = (BTreeSet::new(), BTreeSet::new());
    for same in entries.chunk_by_mut(|a, b| a.group == b.group && a.when.period == b.when.period) {
        let week = same[0].when.period.week();
        let parts: BTreeMap<u8, u32> =
            same.iter().filter_map(|it| Some((it.when.part, it.when.days?))).collect();
        if suspected.contains(&week) || (!parts.is_empty() && parts.values().sum::<u32>() != 7) {
            broken.insert(week);
            for TableEntry { figures, .. } in same {
                *figures = RowValues { population: figures.population, ..RowValues::default() };
            }
        } else if parts.len() > 1 {
            joined.insert(week);
            // The later part has the week's population, and its running total.
            for TableEntry { figures, .. } in same.iter_mut().filter(|entry| entry.when.part == 0) {
                figures.population = figures.population.map(|_| 0.0);
                if layout.cumulative {
                    (figures.deaths, figures.covid) =
                        (figures.deaths.map(|_| 0.0), figures.covid.map(|_| 0.0));
                }
            }
        }
    }
    // A table that starts or ends in mid-week says nothing of that week, and must not withdraw it.
    let span = span(entries);
    let at_edges = entries.extract_if(.., |TableEntry { when, figures, .. }| {
        let is_at_edge = [span.start, span.end - 1].contains(&when.period.index());
        is_at_edge && broken.contains(&when.period.week()) && figures.population.is_none()
    });
    at_edges.for_each(|entry| notes.leave_out(entry.record.row, RowLeftOut::PartOfWeek));
    if !joined.is_empty() {
        notes.warn(format_args!("weeks cut at New Year are joined again: {}", some_of(joined, 4)));
    }
    match some_of(broken, 4) {
        weeks if weeks.is_empty() => {}
        weeks if are_stated => notes.warn(format_args!(
            "weeks of more or fewer than seven days, as when cut at New Year, are left out: {weeks}"
        )),
        weeks => notes.doubt(
            Doubt::new(format_args!(
                "the deaths around New Year rise and fall as those of weeks cut at New Year would, \
                 so these are left out: {weeks}"
            ))
            .propose("they are whole ISO weeks", setting("week_ends", "sunday")),
        ),
    }
}

/// The ways in which programs file a day of a week that straddles New Year.
const NUMBERINGS: [fn(NaiveDate) -> Option<Week>; 3] = [
    // The days outside the week's year are dropped.
    |day| Some(Week::containing(day)).filter(|week| week.year() == day.year()),
    // They are added to the nearest week of their own year.
    |day| Some(Week::containing(day) + (day.year() - day.iso_week().year())),
    // The calendar year is paired with the ISO week's number.
    |day| Week::new(day.year(), day.iso_week().week()),
];

/// Finds the weeks at New Year that are short or long, in a table that gives no lengths. It tries
/// each of [`NUMBERINGS`], and takes one only if it explains those weeks' deaths far better than
/// seven days do.
fn suspected(entries: &[TableEntry]) -> BTreeSet<Week> {
    let mut totals = BTreeMap::<Week, f64>::new();
    for entry in entries {
        *totals.entry(entry.when.period.week()).or_default() += entry.figures.deaths.unwrap_or(0.0);
    }
    totals.retain(|_, deaths| *deaths > 0.0);
    let ratio = |(week, deaths): (&Week, &f64)| {
        let around =
            NEIGHBOURS.iter().map(|offset| totals.get(&(*week + *offset))).sum::<Option<f64>>()?;
        Some((*week, deaths * NEIGHBOURS.len() as f64 / around))
    };
    let is_at_turn = |week: Week| week.number() == 1 || (week + 1).number() == 1;
    let (turns, others): (Vec<_>, Vec<_>) =
        totals.iter().filter_map(ratio).partition(|it| is_at_turn(it.0));
    let variance =
        others.iter().map(|(_, ratio)| (ratio - 1.0).powi(2)).sum::<f64>() / others.len() as f64;
    let misfit = |days: &dyn Fn(Week) -> usize| -> f64 {
        turns.iter().map(|(week, ratio)| (ratio - days(*week) as f64 / 7.0).powi(2)).sum()
    };
    let length = |numbering: fn(NaiveDate) -> Option<Week>, week: Week| {
        // A misfiled day belongs to the next week, or to the other end of the year.
        let weeks = [-53, -52, -1, 0, 1, 52, 53].into_iter().map(|offset| week + offset);
        let days = weeks.flat_map(|week| WeekEnd::default().days(week));
        days.filter(|day| numbering(*day) == Some(week)).count()
    };
    let as_whole = misfit(&|_| 7);
    let fits = NUMBERINGS.map(|numbering| (numbering, misfit(&|week| length(numbering, week))));
    let is_convincing = |(_, misfit): &(_, f64)| {
        turns.len() >= 3 && misfit * 4.0 < as_whole && as_whole - misfit > EVIDENCE * variance
    };
    let Some((numbering, _)) =
        fits.into_iter().filter(is_convincing).min_by(|a, b| a.1.total_cmp(&b.1))
    else {
        return BTreeSet::new();
    };
    totals.into_keys().filter(|week| is_at_turn(*week) && length(numbering, *week) != 7).collect()
}
