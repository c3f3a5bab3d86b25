//! Days into ISO weeks.

use anyhow::Result;
use polars::prelude::*;

use super::frame::{self, PERIOD, SERIES};
use super::{Cell, Normalised, Subject};
use crate::domain::{Grain, Measure, Period};

/// The weeks for which `days`, which must not repeat a day, has all seven.
pub fn weekly_sums(days: &[Cell]) -> Result<Vec<Cell>> {
    let in_its_week = |day: &Cell| (0, Cell { period: Period::Week(day.period.week()), ..*day });
    let [value, provisional] = frame::totals();
    let weeks = frame::from_rows(days.iter().map(in_its_week))?
        .lazy()
        .group_by([col(PERIOD)])
        .agg([col(SERIES).first(), value, provisional, len().alias("days")])
        .filter(col("days").eq(lit(7)))
        .sort([PERIOD], SortMultipleOptions::default())
        .collect()?;
    let cell = |(_, week, value, provisional)| Cell {
        period: Grain::Week.period(week),
        value,
        provisional,
    };
    Ok(frame::rows(&weeks)?.map(cell).collect())
}

/// COVID-19 deaths are dated by report, so single days mean little: only weeks are kept.
pub(super) fn keep_covid_weekly(series: &mut Normalised) -> Result<()> {
    let is_daily_covid =
        |it: &Subject| (it.measure, it.grain) == (Measure::CovidDeaths, Grain::Day);
    let daily: Vec<_> = series.extract_if(.., |subject, _| is_daily_covid(subject)).collect();
    for (subject, days) in daily {
        let weeks = series.entry(Subject { grain: Grain::Week, ..subject }).or_default();
        weeks.extend(weekly_sums(&days)?);
        // The sort is stable, so a published week stands over a summed one.
        weeks.sort_by_key(|cell| cell.period);
        weeks.dedup_by_key(|cell| cell.period);
    }
    Ok(())
}
