//! A user's table as the weekly series that models take.

use std::collections::BTreeMap;

use anyhow::{Result, ensure};
use chrono::NaiveDate;

use super::figures::RowValues;
use crate::config::TableLayout;
use crate::domain::{Period, Stratum, Timeline, Week, WeekEnd};

#[derive(Debug, Clone, PartialEq)]
pub struct InputSeries {
    pub stratum: Stratum,
    pub week_end: WeekEnd,
    /// Empty unless the table is daily.
    pub daily: Timeline<NaiveDate>,
    pub deaths: Timeline<Week>,
    pub covid: Timeline<Week>,
    pub expected: Timeline<Week>,
    pub population: Timeline<Week>,
}

/// Each stratum that the table lists, and the totals over sexes and ages that it leaves out.
pub fn read_input(bytes: &[u8], layout: &TableLayout) -> Result<Vec<InputSeries>> {
    let contents = super::read(bytes, layout)?;
    let weekly = |(stratum, periods): (Stratum, BTreeMap<Period, RowValues>)| {
        let column = |pick: fn(&RowValues) -> Option<f64>| -> Vec<(Period, f64)> {
            periods.iter().filter_map(|(period, figures)| Some((*period, pick(figures)?))).collect()
        };
        let counts = |pick| if layout.cumulative { rises(&column(pick)) } else { column(pick) };
        let deaths = counts(|it| it.deaths);
        let day = |(period, value): &(Period, f64)| {
            matches!(period, Period::Day(_)).then(|| (period.first_day(), *value))
        };
        InputSeries {
            stratum,
            week_end: contents.week_end,
            daily: deaths.iter().filter_map(day).collect(),
            deaths: whole_weeks(&deaths),
            covid: whole_weeks(&counts(|it| it.covid)),
            expected: whole_weeks(&column(|it| it.expected)),
            population: by_week(&column(|it| it.population))
                .map(|(week, days, sum)| (week, sum / days.len() as f64))
                .collect(),
        }
    };
    let series: Vec<InputSeries> = contents.series.into_iter().map(weekly).collect();
    ensure!(
        series.iter().any(|it| !it.deaths.is_empty()),
        "the table gives all-cause deaths for no whole week. A week of daily rows needs all seven \
         days; if days without deaths are left out, set `absent_is_zero = true` under [table], or \
         `--table absent_is_zero=true`"
    );
    Ok(series)
}

/// Each period's rise over the one just before, falls included.
fn rises(totals: &[(Period, f64)]) -> Vec<(Period, f64)> {
    let consecutive = totals.windows(2).filter(|two| two[1].0.index() == two[0].0.index() + 1);
    consecutive.map(|two| (two[1].0, two[1].1 - two[0].1)).collect()
}

fn by_week(figures: &[(Period, f64)]) -> impl Iterator<Item = (Week, &[(Period, f64)], f64)> {
    let weeks = figures.chunk_by(|a, b| a.0.week() == b.0.week());
    weeks.map(|same| (same[0].0.week(), same, same.iter().map(|it| it.1).sum()))
}

fn whole_weeks(figures: &[(Period, f64)]) -> Timeline<Week> {
    let is_whole =
        |same: &[(Period, f64)]| same.len() == 7 || matches!(same, [(Period::Week(_), _)]);
    by_week(figures)
        .filter(|(_, same, _)| is_whole(same))
        .map(|(week, _, sum)| (week, sum))
        .collect()
}
