//! Dates that are written as moments in UTC, so that a local midnight falls on the day before.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{DateTime, FixedOffset, NaiveTime, TimeDelta, Timelike};
use chrono_tz::{Africa, America, Asia, Australia, Europe, Pacific, TZ_VARIANTS, Tz};

use super::columns::Columns;
use super::headings::TableField;
use super::notes::Notes;
use crate::config::TableLayout;
use crate::formats::{Cell, DateOrder, Doubt, Sheet, setting};

/// Of the many zones that keep the same time, one of these is named if it fits.
const WELL_KNOWN: [Tz; 19] = [
    Europe::London,
    Europe::Paris,
    Europe::Athens,
    Europe::Istanbul,
    Asia::Kolkata,
    Asia::Shanghai,
    Asia::Tokyo,
    Australia::Sydney,
    Pacific::Auckland,
    America::New_York,
    America::Chicago,
    America::Denver,
    America::Los_Angeles,
    Africa::Lagos,
    Africa::Johannesburg,
    Asia::Dubai,
    Asia::Karachi,
    Asia::Dhaka,
    Asia::Bangkok,
];

/// So many dates, spread over the table, are tried in every zone.
const MOMENTS_COMPARED: usize = 60;

/// A date with a time of day.
#[derive(Clone, Copy)]
struct Moment {
    /// In UTC, if the cell gives no offset.
    at: DateTime<FixedOffset>,
    has_offset: bool,
}

impl Moment {
    /// Reads `2016-01-03T23:00:00Z`, `2016/01/03 23:00:00+00` and `3.1.2016 23:00`.
    fn of(cell: Cell, order: DateOrder) -> Option<Self> {
        let (before, after) = cell.text().split_once(':')?;
        let hour = &before[before.trim_end_matches(|it: char| it.is_ascii_digit()).len()..];
        let (minute, rest) = after.split_at_checked(2)?;
        let rest = rest.trim_start_matches(|it: char| it.is_ascii_digit() || ":. ".contains(it));
        let mut hour: u32 = hour.parse().ok()?;
        let offset = match rest.to_ascii_uppercase().as_str() {
            "" => None,
            half @ ("AM" | "PM") => {
                hour = hour % 12 + if half == "PM" { 12 } else { 0 };
                None
            }
            "Z" | "UTC" | "GMT" => FixedOffset::east_opt(0),
            short if short.len() == 3 => Some(format!("{short}:00").parse().ok()?),
            offset => Some(offset.parse().ok()?),
        };
        let time = NaiveTime::from_hms_opt(hour, minute.parse().ok()?, 0)?;
        let written = cell.as_date(order)?.and_time(time);
        let at = written.and_local_timezone(offset.or(FixedOffset::east_opt(0))?).single()?;
        Some(Self { at, has_offset: offset.is_some() })
    }

    /// Whether it is the first minute of a day there, or the last.
    fn bounds_a_day_in(self, zone: Tz) -> bool {
        let local = self.at.with_timezone(&zone);
        [local, local + TimeDelta::minutes(1)].iter().any(|it| it.num_seconds_from_midnight() == 0)
    }

    fn is_another_day_in(self, zone: Tz) -> bool {
        self.at.with_timezone(&zone).date_naive() != self.at.date_naive()
    }
}

/// Gives each moment its date in that zone. Times without an offset are local already, unless all
/// in their column are that zone's midnight when taken for UTC.
pub fn apply(sheet: Sheet, zone: Option<Tz>) -> Result<Sheet> {
    let Some(zone) = zone else { return Ok(sheet) };
    let mut columns = BTreeMap::<usize, Vec<Cell>>::new();
    for cell in sheet.rows().flat_map(|row| row.filled()).filter(|it| it.text().contains(':')) {
        columns.entry(cell.column()).or_default().push(cell);
    }
    let mut ways = BTreeMap::new();
    for (column, cells) in columns {
        let Ok(order) = DateOrder::infer(cells.iter().copied(), None) else { continue };
        let mut moments = cells.iter().filter_map(|cell| Moment::of(*cell, order));
        ways.insert(column, (order, moments.all(|it| it.bounds_a_day_in(zone))));
    }
    sheet.rewritten(|cell| {
        let (order, are_utc) = *ways.get(&cell.column())?;
        let moment = Moment::of(cell, order).filter(|it| it.has_offset || are_utc)?;
        Some(moment.at.with_timezone(&zone).date_naive().to_string())
    })
}

/// Looks for a zone in which the dates are midnight, and some are of another day than is written.
/// Times that follow its summer time leave no doubt, but a fixed one may be an office's hour.
pub fn check(columns: &Columns, layout: &TableLayout, notes: &mut Notes) -> Result<()> {
    let fields = [TableField::Date, TableField::Week, TableField::Start, TableField::Month];
    let has_times = |field: &TableField| {
        let across = columns.spreads.iter().filter_map(|spread| spread.label(*field));
        columns.sample(*field).into_iter().chain(across).any(|cell| cell.text().contains(':'))
    };
    let Some(field) = fields.into_iter().find(has_times).filter(|_| layout.time_zone.is_none())
    else {
        return Ok(());
    };
    let cells = columns.labels(field);
    let Ok(order) = DateOrder::infer(cells.iter().copied(), None) else { return Ok(()) };
    let moments: Vec<(Cell, Moment)> =
        cells.iter().filter_map(|cell| Some((*cell, Moment::of(*cell, order)?))).collect();
    let times: BTreeSet<NaiveTime> = moments.iter().map(|(_, it)| it.at.time()).collect();
    // Midnight is local already, and noon is chosen so that no zone can change the date.
    if times.iter().all(|time| matches!((time.hour(), time.minute()), (0 | 12, 0))) {
        return Ok(());
    }
    let misses = |zone: Tz, step: usize| {
        moments.iter().step_by(step).filter(|(_, it)| !it.bounds_a_day_in(zone)).count()
    };
    let step = moments.len() / MOMENTS_COMPARED + 1;
    let zone = WELL_KNOWN.into_iter().chain(TZ_VARIANTS).min_by_key(|zone| misses(*zone, step));
    // A zone's rules change, and some programs only approximate them.
    let Some(zone) = zone.filter(|zone| misses(*zone, 1) * 4 <= moments.len()) else {
        return Ok(());
    };
    let Some((cell, _)) = moments.iter().find(|(_, it)| it.is_another_day_in(zone)) else {
        return Ok(());
    };
    let doubt = Doubt::new(cell.error(format_args!(
        "{cell} is of another day in a time zone such as {zone}, where these times are midnight"
    )))
    .propose(format_args!("the days are those of {zone}"), setting("time_zone", zone.name()))
    .propose("the dates are right as they are written", setting("time_zone", "UTC"));
    if times.len() > 1 && misses(zone, 1) == 0 {
        return Err(doubt.into());
    }
    notes.doubt(doubt);
    Ok(())
}
