//! Whether a user's dates stand for days or for weeks.

use std::collections::BTreeSet;

use anyhow::{Result, bail, ensure};
use chrono::{Datelike, NaiveDate, Weekday};

use super::account::RowLeftOut;
use super::columns::Columns;
use super::contents::week_number;
use super::entry::TableEntry;
use super::headings::{TableField, WEEK_ENDS, WEEK_STARTS};
use super::monthly;
use super::notes::Notes;
use super::when::day_name;
use crate::config::{DatesAre, TableLayout};
use crate::domain::{Period, WeekEnd};
use crate::formats::{Doubt, Remedy, setting};
use crate::sources::support::spacing::turns_weekly;

/// A figure this large, with zeros on the six days before it, is a week's and not a day's.
const WEEKLY_LUMP: f64 = 10.0;

const UNEVEN: &str = "the dates are neither a day nor a week apart";

fn day_of(entry: &TableEntry) -> Option<NaiveDate> {
    entry.when.period.as_kind()
}

/// Tells days from weeks by the spacing of dates, and files dated weeks under their ISO week.
pub fn settle(
    entries: &mut Vec<TableEntry>,
    columns: &Columns,
    layout: &TableLayout,
    notes: &mut Notes,
) -> Result<WeekEnd> {
    let dates: BTreeSet<NaiveDate> = entries.iter().filter_map(day_of).collect();
    ensure!(
        !monthly::are_dated(&dates),
        "the table seems monthly, since its dates lie a month apart. To be read so, they must keep \
         to the calendar's months, and no heading or setting may call them days or weeks"
    );
    if !columns.is_list {
        check_counted_from_new_year(&dates)?;
        check_unfinished_month(dates, layout)?;
    }
    let column = if columns.has(TableField::Date) { TableField::Date } else { TableField::Week };
    let headed = [(WEEK_ENDS, DatesAre::WeekEnds), (WEEK_STARTS, DatesAre::WeekStarts)];
    let headed = headed.into_iter().find(|it| columns.is_headed(column, it.0)).map(|it| it.1);
    let meaning = layout.dates_are.or(headed);
    let must_be_weeks = meaning.is_some() || layout.week_ends.is_some();
    let weekday = match meaning {
        Some(DatesAre::Days) => None,
        _ => weekly_weekday(entries, must_be_weeks)?,
    };
    let Some(weekday) = weekday else {
        if meaning.is_none() && layout.absent_is_zero != Some(true) && !columns.is_list {
            check_daily(entries)?;
        }
        return Ok(WeekEnd::default());
    };

    let closes_on = match (meaning, layout.week_ends) {
        (Some(DatesAre::WeekEnds), _) => weekday,
        (Some(_), _) => weekday.pred(),
        (None, declared) if declared.unwrap_or_default().0 == weekday.pred() => weekday.pred(),
        (None, _) => weekday,
    };
    keep_weekly_rows(entries, weekday, notes);
    // Rows that also spell out their ISO week leave no doubt where they belong.
    let is_spelt_out = |calendar: WeekEnd| {
        let spelt = |entry: &TableEntry| entry.record.cell(TableField::Week).text().parse().ok();
        entries.iter().all(|it| spelt(it) == Some(calendar.week_of(it.when.period.first_day())))
    };
    let is_implied =
        layout.dates_are.is_some() || (meaning.is_some() && is_spelt_out(WeekEnd(closes_on)));
    let declared = layout.week_ends.or(is_implied.then_some(WeekEnd(closes_on)));
    let week_end = declared.unwrap_or_default();
    let label = |entry: &TableEntry| {
        entry
            .record
            .get(TableField::Week)
            .filter(|_| column == TableField::Date)
            .and_then(week_number)
    };
    let disagreeing = entries
        .iter()
        .find(|it| label(it).is_some_and(|number| number != it.when.period.week().number()));
    if let Some(entry) = disagreeing.filter(|_| declared.is_none()) {
        // Sundays that are not in their ISO week open American ones.
        let last =
            if closes_on == Weekday::Sun && meaning.is_none() { Weekday::Sat } else { closes_on };
        let seen = format!("{} is not in the ISO week that this row names", entry.when.period);
        bail!(Doubt::new(entry.record.row.error(seen)).propose_all([weeks_end_on(last)]));
    }
    if closes_on != week_end.0 && (declared.is_some() || !is_spelt_out(week_end)) {
        let day = day_name(weekday);
        ensure!(
            declared.is_none(),
            "the dates are {day}s, which does not fit weeks that end on {}",
            day_name(week_end.0)
        );
        let doubt = Doubt::new(format_args!(
            "the dates are {day}s, a week apart, so these are not ISO weeks, which run from Monday \
             to Sunday"
        ));
        let opening = meaning.is_none().then(|| weekday.pred());
        bail!(doubt.propose_all([closes_on].into_iter().chain(opening).map(weeks_end_on)));
    }
    for entry in entries {
        entry.when.period = Period::Week(week_end.week_of(entry.when.period.first_day()));
    }
    Ok(week_end)
}

fn weeks_end_on(day: Weekday) -> Remedy {
    let day = day_name(day);
    Remedy::new(format_args!("weeks end on {day}"), setting("week_ends", day.to_lowercase()))
}

fn each_row_is_a_day() -> Remedy {
    Remedy::new("each row is one day", setting("dates_are", "days"))
}

/// Refuses weeks that start afresh on each 1 January. Each year's lie on another weekday, so no
/// calendar of weeks holds them all.
fn check_counted_from_new_year(dates: &BTreeSet<NaiveDate>) -> Result<()> {
    let first = dates.first().map_or(0, |date| date.ordinal() % 7);
    let in_step = dates.iter().filter(|date| date.ordinal() % 7 == first || date.ordinal() >= 365);
    let weekdays: BTreeSet<u32> =
        dates.iter().map(|it| it.weekday().number_from_monday()).collect();
    ensure!(
        dates.len() < 20 || weekdays.len() == 1 || in_step.count() < dates.len(),
        "the dates are those of weeks counted from 1 January, which start on another weekday each \
         year. Graunt needs days, months, or weeks that all end on one weekday"
    );
    Ok(())
}

/// Refuses months whose last row is dated by the day that it has reached.
fn check_unfinished_month(mut dates: BTreeSet<NaiveDate>, layout: &TableLayout) -> Result<()> {
    let Some(last) = dates.pop_last() else { return Ok(()) };
    let may_be_days = layout.absent_is_zero == Some(true) || layout.dates_are.is_some();
    let is_chance = may_be_days && dates.len() < monthly::DATES_BEYOND_CHANCE;
    ensure!(
        is_chance || !monthly::are_dated(&dates),
        "the table seems monthly, but its last date, {last}, is out of step with the others. If \
         that month is unfinished, leave its row out"
    );
    Ok(())
}

/// Drops the days between those that stand for weeks.
fn keep_weekly_rows(entries: &mut Vec<TableEntry>, weekday: Weekday, notes: &mut Notes) {
    let is_weekly = |entry: &TableEntry| day_of(entry).is_some_and(|day| day.weekday() == weekday);
    if entries.iter().any(|entry| !is_weekly(entry) && entry.figures.temperature.is_some()) {
        notes.warn(
            "the deaths are weekly, so the daily temperatures are not read: put them in a table of \
             their own",
        );
        entries.iter_mut().for_each(|entry| entry.figures.temperature = None);
    }
    for day in entries.extract_if(.., |entry| !is_weekly(entry)) {
        notes.leave_out(day.record.row, RowLeftOut::BetweenWeeks);
    }
}

/// The weekday of dates that stand for weeks. The days between may be there, empty or as zeros.
fn weekly_weekday(entries: &[TableEntry], must_be_weeks: bool) -> Result<Option<Weekday>> {
    let counted = |keep: fn(f64) -> bool| -> Vec<&TableEntry> {
        entries.iter().filter(|it| it.leading().is_some_and(keep)).collect()
    };
    let weekday = |entry: &TableEntry| entry.when.period.first_day().weekday();
    let one_weekday = |some: &[&TableEntry]| {
        let first = some.first()?;
        let spans_weeks =
            must_be_weeks || some.iter().any(|it| it.when.period != first.when.period);
        (spans_weeks && some.iter().all(|it| weekday(it) == weekday(first))).then(|| weekday(first))
    };
    let (given, nonzero) = (counted(|_| true), counted(|count| count != 0.0));
    let lumps = nonzero.iter().any(|it| it.figures.count() >= Some(WEEKLY_LUMP));
    let found = one_weekday(&given).or(one_weekday(&nonzero).filter(|_| lumps));
    let stray = given
        .first()
        .and_then(|first| given.iter().find(|it| weekday(it) != weekday(first)).zip(Some(first)));
    match (found, stray) {
        (None, Some((stray, first))) if must_be_weeks => {
            let doubt = Doubt::new(stray.record.row.error(format_args!(
                "{} is a {} but {} is a {}: dates that stand for weeks must be 7 days apart",
                stray.when.period,
                day_name(weekday(stray)),
                first.when.period,
                day_name(weekday(first)),
            )));
            bail!(doubt.propose_all([each_row_is_a_day()]))
        }
        (Some(day), _) if !must_be_weeks && smallest_gap(&given) > Some(7) => {
            bail!(Doubt::new(UNEVEN).propose(
                "each row is one week, and the weeks between are missing",
                setting("dates_are", if day == Weekday::Mon { "week-starts" } else { "week-ends" })
            ))
        }
        _ => Ok(found),
    }
}

fn smallest_gap(entries: &[&TableEntry]) -> Option<i64> {
    let dates: Vec<NaiveDate> =
        entries.iter().filter_map(|it| day_of(it)).collect::<BTreeSet<_>>().into_iter().collect();
    dates.windows(2).map(|two| (two[1] - two[0]).num_days()).min()
}

fn check_daily(entries: &[TableEntry]) -> Result<()> {
    for series in entries.chunk_by(|a, b| a.group == b.group) {
        let dates = |keep: &dyn Fn(f64) -> bool| {
            let kept = series.iter().filter(|it| it.leading().is_some_and(keep));
            let mut dates: Vec<NaiveDate> = kept.filter_map(day_of).collect();
            dates.dedup();
            dates
        };
        let nonzero = dates(&|count| count != 0.0);
        let is_lump = |day: &NaiveDate| {
            series
                .iter()
                .any(|it| day_of(it) == Some(*day) && it.figures.count() >= Some(WEEKLY_LUMP))
        };
        if let Some(day) =
            turns_weekly(&dates(&|_| true)).or(turns_weekly(&nonzero).filter(is_lump))
        {
            let area = &series[0].group.area;
            let seen =
                format!("{area}: the table is daily, but from {day} its figures come a week apart");
            let doubt = Doubt::new(seen).or_else("Put the weekly rows in a table of their own");
            bail!(doubt.propose_all([each_row_is_a_day()]));
        }
    }
    match smallest_gap(&entries.iter().collect::<Vec<_>>()) {
        Some(1) => Ok(()),
        _ => bail!(Doubt::new(UNEVEN).propose(
            "each row is one day, and days without deaths are left out",
            setting("absent_is_zero", true)
        )),
    }
}
