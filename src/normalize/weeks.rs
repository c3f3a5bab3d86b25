//! Days into ISO weeks.

use anyhow::Result;
use polars::prelude::*;

use super::Point;
use super::frame::{self, CELL};
use crate::domain::{Grain, Period};

/// The weeks for which `days`, which must not repeat a day, has all seven.
pub fn weekly_sums(days: &[Point]) -> Result<Vec<Point>> {
    let in_its_week = |day: &Point| (0, Point { period: Period::Week(day.period.week()), ..*day });
    let [value, provisional] = frame::totals();
    let weeks = frame::from_rows(days.iter().map(in_its_week))?
        .lazy()
        .group_by([col(CELL)])
        .agg([value, provisional, len().alias("days")])
        .filter(col("days").eq(lit(7)))
        .sort([CELL], SortMultipleOptions::default())
        .collect()?;
    let point = |(_, week, value, provisional)| {
        Point { period: Grain::Week.period(week), value, provisional }.settled()
    };
    Ok(frame::rows(&weeks)?.map(point).collect())
}
