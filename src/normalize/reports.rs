//! Counts by date of report, as versions of every series that a reading gives or that is summed from it.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::NaiveDate;

use super::{Point, Subject, normalise_reading, weekly_sums};
use crate::domain::{Grain, Observation, Period};
use crate::sources::{Reading, ReportedCounts};

/// A period keeps its first reports and its last, up to so many.
const MOST_VERSIONS: usize = 64;

/// One series' counts, by period and by the day from which each stood.
pub type Reports = BTreeMap<Period, BTreeMap<NaiveDate, f64>>;

/// The days of a week go together, so that they can be added up.
fn batch(period: Period) -> Period {
    if period.grain() == Grain::Day { Period::Week(period.week()) } else { period }
}

/// No sum reaches across periods. So every period's first report can be summed at once, then every
/// second one, which takes far fewer passes than one for each date.
pub fn reports(reading: &Reading) -> Result<BTreeMap<Subject, Reports>> {
    let mut dates = BTreeMap::<Period, BTreeSet<NaiveDate>>::new();
    for ReportedCounts { newest, counts } in &reading.reports {
        let mut changes = Vec::from_iter(counts);
        changes.dedup_by_key(|it| *it.1);
        dates.entry(batch(newest.period)).or_default().extend(changes.into_iter().map(|it| *it.0));
    }
    let passes = dates.values().map(BTreeSet::len).max().unwrap_or(0).min(MOST_VERSIONS);
    let mut all = BTreeMap::<Subject, Reports>::new();
    for pass in 0..passes {
        let date_of = |period: Period| {
            let own = dates.get(&batch(period))?;
            own.iter().nth(pass).filter(|_| pass + 1 < passes).or(own.last()).copied()
        };
        let as_then = |ReportedCounts { newest, counts }: &ReportedCounts| {
            let then = date_of(newest.period).and_then(|date| counts.range(..=date).next_back());
            Observation { value: then.map(|it| *it.1), ..newest.clone() }
        };
        let then = Reading {
            conventions: reading.conventions.clone(),
            gazetteer: reading.gazetteer.clone(),
            ..Reading::new(reading.product, reading.reports.iter().map(as_then).collect())
        };
        for (subject, covered) in normalise_reading(then)? {
            let mut add = |subject: Subject, points: &[Point]| {
                let reports = all.entry(subject).or_default();
                for Point { period, value, .. } in points {
                    let Some(date) = date_of(*period) else { continue };
                    let counts = reports.entry(*period).or_default();
                    // A day with no row is a nought, but not before it has come.
                    let has_come = period.grain() == Grain::Week || date >= period.last_day();
                    if has_come && counts.values().next_back() != Some(value) {
                        counts.insert(date, *value);
                    }
                }
            };
            if subject.grain == Grain::Day {
                let have_come = |it: &&Point| date_of(it.period) >= Some(it.period.last_day());
                let days: Vec<Point> = covered.points.iter().filter(have_come).copied().collect();
                add(Subject { grain: Grain::Week, ..subject.clone() }, &weekly_sums(&days)?);
            }
            add(subject, &covered.points);
        }
    }
    Ok(all)
}
