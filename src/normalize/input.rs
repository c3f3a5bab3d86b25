//! A reading as the weekly or monthly series that models take, with no database between.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use chrono::NaiveDate;

use super::unreported::without_unreported;
use super::{Covered, Point, Reports, Subject, normalise_reading, reports, weekly_sums};
use crate::domain::{
    AgeBand, Area, CalendarPeriod, Grain, Measure, Observation, Stratum, Timeline, Week, WeekEnd,
};
use crate::sources::Reading;

/// All that a file gives of one stratum, as a model takes it.
#[derive(Debug, Clone, PartialEq)]
pub struct InputSeries<P = Week> {
    pub stratum: Stratum,
    /// Its age band is not the file's own, but a standard one formed from those.
    pub is_regrouped: bool,
    pub week_end: WeekEnd,
    /// Empty unless the file is daily.
    pub daily: Timeline<NaiveDate>,
    pub deaths: Timeline<P>,
    /// Of its deaths, if the file gives them by date of report.
    pub reports: Reports,
    pub covid: Timeline<P>,
    pub expected: Timeline<P>,
    pub population: Timeline<P>,
    /// Empty unless the file is daily. Only an area's total has temperature and influenza.
    pub daily_temperature: Timeline<NaiveDate>,
    /// The means of whole periods.
    pub temperature: Timeline<P>,
    pub influenza: Timeline<P>,
}

/// Each stratum that the file lists, and the sums that a source would store. Days count as weeks,
/// and a stratum that has only periods of another kind than `P` is left out. With no database to
/// say where areas lie, the process adopts the file's gazetteer.
pub fn input_series<P: CalendarPeriod>(mut reading: Reading) -> Result<Vec<InputSeries<P>>> {
    reading.gazetteer.clone().adopt(&[]);
    let is_own = |it: &Observation| it.period.grain().modelled() == P::GRAIN;
    let (own, others): (Vec<_>, Vec<_>) = reading
        .observations
        .into_iter()
        .partition(|it| it.measure != Measure::Population && is_own(it));
    let areas: HashSet<Area> = own.iter().map(|it| it.stratum.area.clone()).collect();
    if own.iter().all(|it| it.value.is_none()) {
        return Ok(Vec::new());
    }
    let is_population =
        |it: &Observation| it.measure == Measure::Population && areas.contains(&it.stratum.area);
    reading.observations =
        own.into_iter().chain(others.into_iter().filter(is_population)).collect();
    let week_end = reading.conventions.week_end;
    let listed = reading.observations.iter().map(|it| (it.stratum.area.clone(), it.stratum.age));
    let listed: HashSet<_> = listed.collect();
    let mut reported = BTreeMap::<Stratum, Reports>::new();
    for (subject, reports) in reports(&reading)? {
        reported.entry(subject.stratum).or_default().extend(reports);
    }
    let mut strata: BTreeMap<Stratum, BTreeMap<Measure, (Grain, Vec<Point>)>> = BTreeMap::new();
    for (Subject { measure, grain, stratum }, Covered { points, .. }) in normalise_reading(reading)?
    {
        strata.entry(stratum).or_default().insert(measure, (grain, points));
    }
    let series = |(stratum, measures): (Stratum, BTreeMap<Measure, (Grain, Vec<Point>)>)| {
        let by_period = |measure: Measure| match measures.get(&measure) {
            Some((Grain::Day, days)) if measure.is_count() => {
                weekly_sums(days).map(|it| means(&it))
            }
            Some((Grain::Day, days)) if measure == Measure::Temperature => {
                Ok(means::<P>(&weekly_sums(days)?)
                    .iter()
                    .map(|(week, sum)| (week, sum / 7.0))
                    .collect())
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
            reports: reported.remove(&stratum).unwrap_or_default(),
            stratum,
            week_end,
            daily: daily(Measure::Deaths),
            deaths: without_unreported(&by_period(Measure::Deaths)?),
            covid: by_period(Measure::CovidDeaths)?,
            expected: by_period(Measure::ExpectedDeaths)?,
            population: by_period(Measure::Population)?,
            daily_temperature: daily(Measure::Temperature),
            temperature: by_period(Measure::Temperature)?,
            influenza: by_period(Measure::Influenza)?,
        })
    };
    strata.into_iter().map(series).collect()
}

/// The mean of each period's points.
fn means<P: CalendarPeriod>(points: &[Point]) -> Timeline<P> {
    let mean = |same: &[Point]| same.iter().map(|it| it.value).sum::<f64>() / same.len() as f64;
    let period = |point: &Point| P::containing(point.period.first_day());
    let periods = points.chunk_by(|a, b| period(a) == period(b));
    periods.map(|same| (period(&same[0]), mean(same))).collect()
}
