//! Rows that give their first and last date.

use std::collections::{BTreeMap, HashSet};

use anyhow::{Result, bail, ensure};
use chrono::{Datelike, NaiveDate, TimeDelta};

use super::columns::{Columns, TableRecord};
use super::headings::TableField;
use super::quarters;
use super::when::{When, day_name};
use crate::config::TableLayout;
use crate::domain::{Grain, Period, WeekEnd};
use crate::formats::{DateOrder, Doubt, setting_for};

/// A week at New Year may be lengthened by the days left over, but not by a whole week.
const LONGEST_WEEK: i64 = 13;

/// Reads the period of rows that give their first and last date.
pub struct Spans {
    order: DateOrder,
    /// Whether each row's last date is also the next row's first.
    ends_overlap: bool,
    grain: Grain,
    pub week_end: WeekEnd,
}

impl Spans {
    pub fn new(
        records: &[TableRecord],
        columns: &Columns,
        order: DateOrder,
        layout: &TableLayout,
    ) -> Result<Self> {
        let mut spans =
            Self { order, ends_overlap: false, grain: Grain::Day, week_end: WeekEnd::default() };
        let dated: Vec<_> =
            records.iter().filter_map(|it| Some((*it, spans.of(*it).ok()?))).collect();
        let mut shapes = BTreeMap::<i64, Vec<NaiveDate>>::new();
        for (_, (start, days)) in &dated {
            shapes.entry(*days).or_default().push(*start);
        }
        let Some((&days, starts)) = shapes.iter().max_by_key(|(_, starts)| starts.len()) else {
            return Ok(spans);
        };
        let known: HashSet<&NaiveDate> = starts.iter().collect();
        let step = TimeDelta::days(days - 1);
        spans.ends_overlap =
            days > 1 && starts.iter().any(|start| known.contains(&(*start + step)));
        match days - i64::from(spans.ends_overlap) {
            1 => {}
            7 => (spans.grain, spans.week_end) = (Grain::Week, WeekEnd(starts[0].weekday().pred())),
            89..=92 => bail!(quarters::refusal("each row runs for three months")),
            other => bail!(
                "most rows run for {other} days. Graunt needs deaths by day, week or calendar month"
            ),
        }
        ensure!(
            spans.grain == Grain::Day || layout.week_ends.is_none_or(|it| it == spans.week_end),
            "the rows end on {}s, which is not what `week_ends` says",
            day_name(spans.week_end.0)
        );

        let fitting: Vec<TableRecord> =
            dated.iter().filter(|(_, (_, length))| *length == days).map(|(it, _)| *it).collect();
        let odd: Vec<TableRecord> =
            dated.iter().map(|(it, _)| *it).filter(|it| spans.read(*it).is_err()).collect();
        let (Some(usual), Some(stray)) = (fitting.first(), odd.first()) else { return Ok(spans) };
        let parts_them = |column: &usize| {
            let is_usual =
                |it: &TableRecord| it.row.cell(*column).text() == usual.row.cell(*column).text();
            !usual.row.cell(*column).is_empty()
                && fitting.iter().all(is_usual)
                && !odd.iter().any(is_usual)
        };
        match (columns.others().into_iter().find(parts_them), spans.read(*stray)) {
            (Some(column), Err(error)) => {
                let (name, label) = (columns.header.name(column), usual.row.cell(column));
                let only = setting_for("filter", &name, label.text());
                bail!(Doubt::new(error).propose(format_args!("only {label} is to be read"), only))
            }
            _ => Ok(spans),
        }
    }

    /// A row's first day, and how many it covers.
    fn of(&self, record: TableRecord) -> Result<(NaiveDate, i64)> {
        let [start, end] =
            [TableField::Start, TableField::End].map(|it| record.cell(it).date(self.order));
        let start = start?;
        Ok((start, (end? - start).num_days() + 1 - i64::from(self.ends_overlap)))
    }

    pub fn read(&self, record: TableRecord) -> Result<When> {
        let (start, days) = self.of(record)?;
        let week = self.week_end.week_of(start + TimeDelta::days(days / 2));
        let into_week = 6 - (self.week_end.last_day(week) - start).num_days();
        match (self.grain, days) {
            (Grain::Day, 1) => Ok(Period::Day(start).into()),
            (Grain::Week, 1..=LONGEST_WEEK) if into_week == 0 || into_week + days == 7 => {
                Ok(When {
                    period: Period::Week(week),
                    days: Some(days as u32),
                    part: u8::from(into_week > 0),
                })
            }
            (grain, _) => Err(record.row.error(format_args!(
                "it runs for {days} days from {start}, and is not a {grain} as the other rows are"
            ))),
        }
    }
}
