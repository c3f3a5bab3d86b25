//! Series by weeks, coloured by excess.

use chrono::Datelike;
use serde::Serialize;

use super::file_names;
use crate::domain::{Area, Week, WeekSpan};
use crate::report::area_status::{AreaStatus, AreaStatusRow};
use crate::report::catalogue::Words;
use crate::report::map::shade;
use crate::series::{History, PeriodFigures};

const WEEKS: i32 = 16;

/// A table with a row for each series and a column for each week.
#[derive(Debug, Clone, Serialize)]
pub struct WeekGrid {
    columns: Vec<GridColumn>,
    rows: Vec<GridRow>,
}

#[derive(Debug, Clone, Serialize)]
struct GridColumn {
    year: i32,
    number: u32,
    /// The day and month are those of the week's Sunday.
    day: u32,
    month: String,
}

#[derive(Debug, Clone, Serialize)]
struct GridRow {
    #[serde(rename = "standing")]
    status: AreaStatusRow,
    /// How many of the grid's other areas lie around its own.
    depth: usize,
    /// Its id in a tree, to which the index leads.
    anchor: Option<String>,
    cells: Vec<GridCell>,
}

#[derive(Debug, Clone, Serialize)]
struct GridCell {
    text: String,
    shade: &'static str,
    above_range: bool,
    in_range: bool,
    estimated: bool,
    readout: String,
}

impl WeekGrid {
    /// The weeks up to the newest of any of the series. `None` if none has a count.
    pub fn weeks<'a>(statuses: impl Iterator<Item = &'a AreaStatus>) -> Option<WeekSpan> {
        let last = statuses.filter_map(|it| it.history.span()).map(|it| it.last).max()?;
        Some(WeekSpan { first: last + 1 - WEEKS, last })
    }

    /// Like [`Self::weeks`], but ends at most one week after the newest that any series can judge.
    /// A phone shows only six columns, which must not all be incomplete.
    pub fn weeks_judged(statuses: &[AreaStatus]) -> Option<WeekSpan> {
        let newest = Self::weeks(statuses.iter())?.last;
        let judged = statuses.iter().filter_map(|it| it.current.as_ref().ok()).map(|it| it.week());
        let last = judged.max().map_or(newest, |week| newest.min(week + 1));
        Some(WeekSpan { first: last + 1 - WEEKS, last })
    }

    pub fn new(words: &Words, weeks: WeekSpan, rows: Vec<(&AreaStatus, AreaStatusRow)>) -> Self {
        let row = |(it, status): (&AreaStatus, _)| GridRow {
            status,
            depth: 0,
            anchor: None,
            cells: weeks.weeks().map(|week| cell(words, &it.history, week)).collect(),
        };
        let column = |week: Week| GridColumn {
            year: week.year(),
            number: week.number(),
            day: week.sunday().day(),
            month: words.of(week.sunday()).form("short-month"),
        };
        Self {
            columns: weeks.weeks().map(column).collect(),
            rows: rows.into_iter().map(row).collect(),
        }
    }

    /// Indents each row by its depth. Chance alone moves a small region by tens of percent, so only
    /// the weeks outside their usual range keep their colour.
    pub fn into_tree<'a>(mut self, depths: impl Iterator<Item = (&'a Area, usize)>) -> Self {
        for (row, (area, depth)) in self.rows.iter_mut().zip(depths) {
            (row.depth, row.anchor) = (depth, Some(file_names::anchor(area)));
            row.cells.iter_mut().filter(|it| it.in_range).for_each(|it| it.shade = shade(0.0));
        }
        self
    }
}

fn cell(words: &Words, history: &History, week: Week) -> GridCell {
    let figures = history.get(week);
    let informative = figures.filter(|it| it.is_informative());
    let (text, shade) = match informative.and_then(PeriodFigures::p_score).map(f64::round) {
        Some(p_score) => {
            let bound =
                if informative.is_some_and(PeriodFigures::is_lower_bound) { "≥" } else { "" };
            (format!("{bound}{}", words.count(p_score)), shade(p_score))
        }
        None if figures.is_some_and(PeriodFigures::is_lower_bound) => ("…".to_owned(), "pending"),
        None => (String::new(), "blank"),
    };
    let in_range = |it: &PeriodFigures| {
        let range = it.expected.and_then(|it| it.interval);
        range.is_some_and(|range| (range.lower..=range.upper).contains(&it.best_count()))
    };
    GridCell {
        in_range: informative.is_some_and(in_range),
        text,
        shade,
        above_range: informative.is_some_and(PeriodFigures::is_above_range),
        estimated: informative.is_some_and(|it| it.corrected.is_some()),
        readout: history.readout(words, week),
    }
}
