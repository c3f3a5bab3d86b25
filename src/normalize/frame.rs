//! A release's figures as a frame, with one row for each series and period.

use anyhow::Result;
use polars::prelude::*;

use super::Point;
use super::catalogue::{SeriesCatalogue, WorkingKey};
use crate::domain::Observation;

/// The series' number in the [`SeriesCatalogue`] and, in the low half, the index of the day or week.
/// polars groups and joins several times faster on one key than on two.
pub const CELL: &str = "cell";
pub const VALUE: &str = "value";
/// 1 or 0, so that the greatest of several says whether any is provisional.
pub const PROVISIONAL: &str = "provisional";

/// Periods' indexes are positive for every date that is accepted.
fn cell(series: i32, period: i32) -> i64 {
    (i64::from(series) << 32) + i64::from(period)
}

pub fn columns() -> [Expr; 3] {
    [col(CELL), col(VALUE), col(PROVISIONAL)]
}

/// How rows are added up.
pub fn totals() -> [Expr; 2] {
    [col(VALUE).sum(), col(PROVISIONAL).max()]
}

pub fn from_rows(rows: impl Iterator<Item = (i32, Point)>) -> PolarsResult<DataFrame> {
    let (cells, values, flags): (Vec<i64>, Vec<f64>, Vec<i32>) = rows
        .map(|(series, it)| (cell(series, it.period.index()), it.value, i32::from(it.provisional)))
        .collect();
    df!(CELL => cells, VALUE => values, PROVISIONAL => flags)
}

/// The figures, and the cells that are blank.
pub fn from_observations(
    observations: Vec<Observation>,
    catalogue: &mut SeriesCatalogue,
) -> Result<(DataFrame, DataFrame)> {
    let mut blanks = Vec::new();
    let row = |Observation { measure, stratum, unknown, period, value, provisional }| {
        let key = WorkingKey { measure, grain: period.grain(), stratum, unknown };
        let series = catalogue.cover(&key, period.index()..=period.index());
        if value.is_none() {
            blanks.push(cell(series, period.index()));
        }
        Some((series, Point { period, value: value?, provisional }))
    };
    let figures = from_rows(observations.into_iter().filter_map(row))?;
    Ok((figures, df!(CELL => blanks)?))
}

/// A column with no nulls, copied chunk by chunk: polars' own iterators are slow unoptimised.
fn copied<T: PolarsNumericType>(column: &ChunkedArray<T>) -> Vec<T::Native> {
    column.data_views().collect::<Vec<_>>().concat()
}

pub fn has_repeats(frame: &DataFrame) -> PolarsResult<bool> {
    let mut cells = copied(frame.column(CELL)?.i64()?);
    cells.sort_unstable();
    Ok(cells.array_windows().any(|[cell, next]| cell == next))
}

/// Each row as (series, period index, value, provisional).
pub fn rows(
    frame: &DataFrame,
) -> PolarsResult<impl Iterator<Item = (i32, i32, f64, bool)> + use<>> {
    let cells = copied(frame.column(CELL)?.i64()?).into_iter();
    let values = copied(frame.column(VALUE)?.f64()?).into_iter();
    let figures = values.zip(copied(frame.column(PROVISIONAL)?.i32()?));
    Ok(cells.zip(figures).map(|(cell, (value, provisional))| {
        ((cell >> 32) as i32, cell as i32, value, provisional == 1)
    }))
}

/// The points of each series of the [`SeriesCatalogue`], in order of time.
pub type BySeries = Vec<Vec<Point>>;

pub fn by_series(frame: DataFrame, catalogue: &SeriesCatalogue) -> Result<BySeries> {
    let mut series: BySeries = vec![Vec::new(); catalogue.len()];
    for (number, index, value, provisional) in rows(&frame)? {
        let period = catalogue.key(number).grain.period(index);
        series[number as usize].push(Point { period, value, provisional });
    }
    series.iter_mut().for_each(|points| points.sort_unstable_by_key(|point| point.period));
    Ok(series)
}

/// The rows for whose cells `other` has nothing.
pub fn without(rows: LazyFrame, other: &DataFrame) -> LazyFrame {
    if other.height() == 0 {
        return rows;
    }
    let known = other.clone().lazy().select([col(CELL), col(CELL).alias("known")]);
    rows.left_join(known, col(CELL), col(CELL)).filter(col("known").is_null()).select(columns())
}
