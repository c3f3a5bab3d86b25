//! A population must be large enough for its deaths, and about what it was before and after.

use std::collections::{BTreeMap, BTreeSet};

use chrono::Datelike;

use super::{Fault, FaultKind};
use crate::domain::{Area, Measure, Observation, Period, PopulationUnit, Stratum};
use crate::stats::probability::order::median;

/// The share of its people that an area can lose in a year. A nursing home loses up to half, and the
/// youngest country one in a thousand, which read as thousands is all of them.
const HIGHEST_RATE: f64 = 0.7;
const LEAST_DEATHS: f64 = 20.0;
/// A shorter record counts as so long, so that one week's disaster is no yearly rate.
const LEAST_DAYS: i64 = 91;
/// An estimate is a slip if it is so many times, or such a part of, the median of those around it.
const SLIP: f64 = 5.0;
const NEIGHBOURS: usize = 4;
/// Smaller populations do change so fast.
const LEAST_PEOPLE: f64 = 1000.0;

/// One series' figures. Those of one period are parts, and are added.
#[derive(Default)]
struct Figures {
    people: BTreeMap<Period, f64>,
    deaths: BTreeMap<Period, f64>,
}

/// The deaths of one year, and the years that people lived meanwhile.
#[derive(Default, Clone, Copy)]
struct Exposure {
    deaths: f64,
    person_years: f64,
    people: f64,
}

impl Exposure {
    fn is_too_deadly(&self, unit: PopulationUnit) -> bool {
        self.deaths >= LEAST_DEATHS
            && self.deaths > HIGHEST_RATE * self.person_years * unit.people()
    }
}

pub(super) fn faults(
    observations: &[Observation],
    are_running_totals: bool,
) -> Vec<(Stratum, Fault)> {
    let has = |measure| observations.iter().any(|it| it.measure == measure);
    if !has(Measure::Population) {
        return Vec::new();
    }
    let mut areas = BTreeMap::<&Area, BTreeMap<&Stratum, Figures>>::new();
    for it in observations.iter().filter(|it| it.unknown == Default::default()) {
        let own = areas.entry(&it.stratum.area).or_default().entry(&it.stratum).or_default();
        match (it.measure, it.value) {
            (Measure::Population, Some(value)) => {
                *own.people.entry(it.period).or_default() += value
            }
            (Measure::Deaths, Some(value)) => *own.deaths.entry(it.period).or_default() += value,
            _ => {}
        }
    }
    let mut faults = Vec::new();
    for strata in areas.values() {
        let too_few = too_few(strata, are_running_totals);
        for (stratum, figures) in strata {
            let fault = match &too_few {
                Some((years, fault)) => {
                    let periods = figures.people.keys().filter(|it| years.contains(&year_of(**it)));
                    Some(Fault { periods: periods.copied().collect(), ..fault.clone() })
                }
                None => slips(&figures.people),
            };
            faults.extend(fault.map(|it| ((*stratum).clone(), it)));
        }
    }
    faults
}

fn year_of(period: Period) -> i32 {
    period.middle_day().year()
}

fn by_year(values: &BTreeMap<Period, f64>) -> BTreeMap<i32, Vec<(Period, f64)>> {
    let mut years = BTreeMap::<_, Vec<_>>::new();
    for (period, value) in values {
        years.entry(year_of(*period)).or_default().push((*period, *value));
    }
    years
}

/// The years in which an area has too few people. Its ages are judged together, since they share a
/// unit, and only the old die often enough to show it.
fn too_few(
    strata: &BTreeMap<&Stratum, Figures>,
    are_running_totals: bool,
) -> Option<(BTreeSet<i32>, Fault)> {
    let mut years = BTreeMap::<i32, Exposure>::new();
    let has_total = strata.iter().any(|it| it.0.is_total() && !it.1.people.is_empty());
    for (_, figures) in strata.iter().filter(|it| it.0.is_total() || !has_total) {
        let deaths = by_year(&figures.deaths);
        for (year, people) in by_year(&figures.people) {
            let Some(deaths) = deaths.get(&year) else { continue };
            let (first, last) = (deaths.first()?, deaths.last()?);
            let days = ((last.0.last_day() - first.0.first_day()).num_days() + 1).max(LEAST_DAYS);
            let people = median(&mut Vec::from_iter(people.iter().map(|it| it.1)));
            let sum = years.entry(year).or_default();
            sum.deaths += if are_running_totals {
                last.1 - first.1
            } else {
                deaths.iter().map(|it| it.1).sum()
            };
            sum.person_years += people * days as f64 / 365.25;
            sum.people += people;
        }
    }
    years.retain(|_, it| it.people > 0.0);
    let deadly = years.iter().filter(|it| it.1.is_too_deadly(PopulationUnit::People));
    let (year, worst) = deadly.max_by(|a, b| a.1.people.total_cmp(&b.1.people))?;
    // A year that has only begun is judged by the others.
    let small = years.iter().filter(|it| it.1.people < SLIP * worst.people);
    let small: BTreeSet<i32> = small.map(|it| *it.0).collect();
    // A wrong unit shows in every year. One deadly year among others is a care home's epidemic.
    let telling = small.iter().map(|it| years[it]).filter(|it| it.deaths >= LEAST_DEATHS);
    let (unfit, fit): (Vec<_>, Vec<_>) =
        telling.partition(|it| it.is_too_deadly(PopulationUnit::People));
    if fit.len() > unfit.len() {
        return None;
    }
    let unit = match worst.is_too_deadly(PopulationUnit::Thousands) {
        true => PopulationUnit::Millions,
        false => PopulationUnit::Thousands,
    };
    let seen = format!(
        "a population of {:.0} cannot fit {:.0} deaths in {year}, and may be in {unit}. It is left out",
        worst.people, worst.deaths
    );
    let kind =
        if small.len() == years.len() { FaultKind::Population(unit) } else { FaultKind::Strays };
    Some((small, Fault { kind, periods: BTreeSet::new(), seen }))
}

fn slips(people: &BTreeMap<Period, f64>) -> Option<Fault> {
    let estimates: Vec<f64> = people.values().copied().filter(|it| *it > 0.0).collect();
    let slip = |(at, (period, estimate)): (usize, (&Period, &f64))| {
        let around =
            &estimates[at.saturating_sub(NEIGHBOURS)..estimates.len().min(at + NEIGHBOURS + 1)];
        let usual = median(&mut around.to_vec());
        let is_slip = !(usual / SLIP..usual * SLIP).contains(estimate);
        (is_slip && around.len() > 2 && usual >= LEAST_PEOPLE)
            .then_some((*period, *estimate, usual))
    };
    let slips: Vec<_> =
        people.iter().filter(|it| *it.1 > 0.0).enumerate().filter_map(slip).collect();
    let (period, estimate, usual) = slips.first()?;
    let seen = format!(
        "a population of {estimate} on {period} does not fit the {usual} around it. It is left out"
    );
    Some(Fault { kind: FaultKind::Strays, periods: slips.iter().map(|it| it.0).collect(), seen })
}
