//! The frame that every step takes and returns: one row for each series and period.

use anyhow::Result;
use polars::prelude::*;

use super::catalogue::{Catalogue, Key};
use super::{Covered, Normalised, Point, Subject};
use crate::domain::{Observation, Unknown};

/// The series' number in the [`Catalogue`].
pub const SERIES: &str = "series";
/// The index of the day or week.
pub const PERIOD: &str = "period";
pub const VALUE: &str = "value";
/// 1 or 0, so that the greatest of several says whether any is provisional.
pub const PROVISIONAL: &str = "provisional";

pub fn key() -> [Expr; 2] {
    [col(SERIES), col(PERIOD)]
}

pub fn columns() -> [Expr; 4] {
    [col(SERIES), col(PERIOD), col(VALUE), col(PROVISIONAL)]
}

/// How rows are added up.
pub fn totals() -> [Expr; 2] {
    [col(VALUE).sum(), col(PROVISIONAL).max()]
}

pub fn from_rows(rows: impl Iterator<Item = (i32, Point)>) -> PolarsResult<DataFrame> {
    let (series, periods, values, flags): (Vec<i32>, Vec<i32>, Vec<f64>, Vec<i32>) = rows
        .map(|(series, it)| (series, it.period.index(), it.value, i32::from(it.provisional)))
        .collect();
    df!(SERIES => series, PERIOD => periods, VALUE => values, PROVISIONAL => flags)
}

/// The figures, and the series and periods that are blank.
pub fn from_observations(
    observations: Vec<Observation>,
    catalogue: &mut Catalogue,
) -> Result<(DataFrame, DataFrame)> {
    let (mut blank_series, mut blank_periods) = (Vec::new(), Vec::new());
    let row = |Observation { measure, stratum, unknown, period, value, provisional }| {
        let key = Key { measure, grain: period.grain(), stratum, unknown };
        let series = catalogue.cover(&key, period.index()..=period.index());
        if value.is_none() {
            blank_series.push(series);
            blank_periods.push(period.index());
        }
        Some((series, Point { period, value: value?, provisional }))
    };
    let figures = from_rows(observations.into_iter().filter_map(row))?;
    Ok((figures, df!(SERIES => blank_series, PERIOD => blank_periods)?))
}

/// A column with no nulls, copied chunk by chunk: polars' own iterators are slow unoptimised.
pub fn integers(frame: &DataFrame, name: &str) -> PolarsResult<Vec<i32>> {
    Ok(frame.column(name)?.i32()?.data_views().collect::<Vec<_>>().concat())
}

/// Each row as (series, period index, value, provisional).
pub fn rows(
    frame: &DataFrame,
) -> PolarsResult<impl Iterator<Item = (i32, i32, f64, bool)> + use<>> {
    let values = frame.column(VALUE)?.f64()?.data_views().collect::<Vec<_>>().concat();
    let keys = integers(frame, SERIES)?.into_iter().zip(integers(frame, PERIOD)?);
    let figures = values.into_iter().zip(integers(frame, PROVISIONAL)?);
    // Fractions add up to a last digit that depends on row order, which must not look like a revision.
    let settled = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    Ok(keys.zip(figures).map(move |((series, period), (value, provisional))| {
        (series, period, settled(value), provisional == 1)
    }))
}

/// Leaves out the series of people whose sex or age is unknown.
pub fn into_series(frame: DataFrame, catalogue: &Catalogue) -> Result<Normalised> {
    let mut points: Vec<Vec<Point>> = catalogue.iter().map(|_| Vec::new()).collect();
    for (number, index, value, provisional) in rows(&frame)? {
        let period = catalogue.key(number).grain.period(index);
        points[number as usize].push(Point { period, value, provisional });
    }
    let covered = |((number, key), mut points): ((i32, &Key), Vec<Point>)| {
        let (Key { measure, grain, stratum, unknown }, span) =
            (key.clone(), catalogue.span(number));
        let is_series = unknown == Unknown::default() && !span.is_empty();
        let span = grain.period(*span.start())..=grain.period(*span.end());
        points.sort_unstable_by_key(|point| point.period);
        is_series.then_some((Subject { measure, grain, stratum }, Covered { span, points }))
    };
    Ok(catalogue.iter().zip(points).filter_map(covered).collect())
}

/// The rows for whose series and period `other` has nothing.
pub fn without(rows: LazyFrame, other: &DataFrame) -> LazyFrame {
    let known = other.clone().lazy().select([col(SERIES), col(PERIOD), col(PERIOD).alias("known")]);
    rows.join(known, key(), key(), JoinArgs::new(JoinType::Left))
        .filter(col("known").is_null())
        .select(columns())
}

/// Adds those of `offered` for whose series and period `frame` has nothing.
pub fn add_missing(frame: DataFrame, offered: LazyFrame) -> PolarsResult<DataFrame> {
    frame.vstack(&without(offered, &frame).collect()?)
}
