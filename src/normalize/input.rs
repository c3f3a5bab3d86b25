//! A reading as the weekly series that models take, with no database between.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use chrono::NaiveDate;

use super::unreported::without_unreported;
use super::{Covered, Point, Subject, normalise_reading, weekly_sums};
use crate::domain::{AgeBand, Grain, Measure, Stratum, Timeline, Week, WeekEnd};
use crate::sources::Reading;

/// All that a file gives of one stratum, as a model takes it.
#[derive(Debug, Clone, PartialEq)]
pub struct InputSeries {
    pub stratum: Stratum,
    /// Its age band is not the file's own, but a standard one formed from those.
    pub is_regrouped: bool,
    pub week_end: WeekEnd,
    /// Empty unless the file is daily.
    pub daily: Timeline<NaiveDate>,
    pub deaths: Timeline<Week>,
    pub covid: Timeline<Week>,
    pub expected: Timeline<Week>,
    pub population: Timeline<Week>,
    /// Empty unless the file is daily. Only an area's total has temperature and influenza.
    pub daily_temperature: Timeline<NaiveDate>,
    /// The means of whole weeks.
    pub temperature: Timeline<Week>,
    pub influenza: Timeline<Week>,
}

/// Each stratum that the file lists, and the sums that a source would store. With no database to
/// say where areas lie, the process adopts the file's gazetteer.
pub fn input_series(reading: Reading) -> Result<Vec<InputSeries>> {
    reading.gazetteer.clone().adopt(&[]);
    let week_end = reading.conventions.week_end;
    let listed = reading.observations.iter().map(|it| (it.stratum.area.clone(), it.stratum.age));
    let listed: HashSet<_> = listed.collect();
    let mut strata: BTreeMap<Stratum, BTreeMap<Measure, (Grain, Vec<Point>)>> = BTreeMap::new();
    for (Subject { measure, grain, stratum }, Covered { points, .. }) in normalise_reading(reading)?
    {
        strata.entry(stratum).or_default().insert(measure, (grain, points));
    }
    let series = |(stratum, measures): (Stratum, BTreeMap<Measure, (Grain, Vec<Point>)>)| {
        let weekly = |measure: Measure| match measures.get(&measure) {
            Some((Grain::Day, days)) if measure.is_count() => {
                weekly_sums(days).map(|it| means(&it))
            }
            Some((Grain::Day, days)) if measure == Measure::Temperature => {
                Ok(means(&weekly_sums(days)?).iter().map(|(week, sum)| (week, sum / 7.0)).collect())
            }
            Some((_, points)) => Ok(means(points)),
            None => Ok(Timeline::default()),
        };
        let daily = |measure: Measure| {
            let days = measures.get(&measure).filter(|(grain, _)| *grain == Grain::Day);
            let days = days.into_iter().flat_map(|(_, days)| days);
            days.map(|day| (day.period.first_day(), day.value)).collect()
        };
        let is_listed = listed.contains(&(stratum.area.clone(), stratum.age));
        Ok(InputSeries {
            is_regrouped: !is_listed && stratum.age != AgeBand::ALL,
            stratum,
            week_end,
            daily: daily(Measure::Deaths),
            deaths: without_unreported(&weekly(Measure::Deaths)?),
            covid: weekly(Measure::CovidDeaths)?,
            expected: weekly(Measure::ExpectedDeaths)?,
            population: weekly(Measure::Population)?,
            daily_temperature: daily(Measure::Temperature),
            temperature: weekly(Measure::Temperature)?,
            influenza: weekly(Measure::Influenza)?,
        })
    };
    strata.into_iter().map(series).collect()
}

/// The mean of each week's points.
fn means(points: &[Point]) -> Timeline<Week> {
    let mean = |same: &[Point]| same.iter().map(|it| it.value).sum::<f64>() / same.len() as f64;
    let weeks = points.chunk_by(|a, b| a.period.week() == b.period.week());
    weeks.map(|same| (same[0].period.week(), mean(same))).collect()
}
