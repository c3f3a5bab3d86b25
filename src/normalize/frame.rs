//! The frame that every step takes and returns: one row for each series and period.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use anyhow::Result;
use polars::prelude::*;

use super::{Catalogue, Normalised, Point, Subject};
use crate::domain::Observation;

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

pub fn from_observations(all: Vec<Observation>, catalogue: &mut Catalogue) -> Result<DataFrame> {
    let row = |Observation { measure, stratum, period, value, provisional }| {
        let series = catalogue.number(&Subject { measure, grain: period.grain(), stratum });
        (series, Point { period, value, provisional })
    };
    Ok(from_rows(all.into_iter().map(row))?)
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

/// The first and last period of each series.
pub fn extents(frame: &DataFrame) -> PolarsResult<HashMap<i32, RangeInclusive<i32>>> {
    let ends = [col(PERIOD).min().alias("first"), col(PERIOD).max().alias("last")];
    let ends = frame.clone().lazy().group_by([col(SERIES)]).agg(ends).collect()?;
    let spans = integers(&ends, "first")?.into_iter().zip(integers(&ends, "last")?);
    Ok(integers(&ends, SERIES)?.into_iter().zip(spans.map(|(first, last)| first..=last)).collect())
}

pub fn into_series(frame: DataFrame, catalogue: &Catalogue) -> Result<Normalised> {
    let mut series: Vec<Vec<Point>> = catalogue.iter().map(|_| Vec::new()).collect();
    for (number, index, value, provisional) in rows(&frame)? {
        let period = catalogue.subject(number).grain.period(index);
        series[number as usize].push(Point { period, value, provisional });
    }
    series.iter_mut().for_each(|cells| cells.sort_unstable_by_key(|cell| cell.period));
    Ok(catalogue.iter().map(|(_, subject)| subject.clone()).zip(series).collect())
}

/// Adds those of `offered` for whose series and period `frame` has nothing.
pub fn add_missing(frame: DataFrame, offered: LazyFrame) -> PolarsResult<DataFrame> {
    let known = frame.clone().lazy().select([col(SERIES), col(PERIOD), col(VALUE).alias("known")]);
    let missing = offered
        .join(known, key(), key(), JoinArgs::new(JoinType::Left))
        .filter(col("known").is_null())
        .select(columns())
        .collect()?;
    frame.vstack(&missing)
}
