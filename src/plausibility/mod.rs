//! Whether figures are possible, judged by their own past and their neighbours. Pure.
//!
//! There is one check for each kind of figure. Low and heaped counts of deaths are found later, by
//! `models::screening`, since that takes a series' whole record.

pub mod codes;
mod population;
pub mod temperature;

use std::collections::{BTreeMap, BTreeSet};

use chrono::NaiveDate;

use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Observation, Period, PopulationUnit, Stratum,
    TemperatureUnit, Timeline,
};

/// Figures of one series that cannot be what they are read as.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    pub periods: BTreeSet<Period>,
    /// For the operator, with the likely cause if there is one.
    pub seen: String,
}

#[derive(Debug, Clone, PartialEq)]
pub enum FaultKind {
    /// Some figures are out of line with the rest, so no setting for the whole can mend them.
    Strays,
    /// This number seems to stand for "not known".
    Code(f64),
    /// No temperature is credible. It would be in any of these units.
    Temperatures(Vec<TemperatureUnit>),
    /// The population is too small for its deaths. It would do in this unit.
    Population(PopulationUnit),
}

/// Blanks the temperatures and populations that cannot be right, and gives the first fault of each
/// kind. Codes among deaths are only named: they are kept, as suspect counts.
pub fn check(observations: &mut [Observation], are_running_totals: bool) -> Vec<Fault> {
    let temperatures = series_of(observations, Measure::Temperature, |_| true);
    let temperatures = temperatures.into_iter().flat_map(|((stratum, grain), values)| {
        let faults = temperature::faults(&on_days(&values), grain);
        faults.into_iter().map(move |it| (Measure::Temperature, stratum.clone(), it))
    });
    let populations = population::faults(observations, are_running_totals).into_iter();
    let mut faults: Vec<(Measure, Stratum, Fault)> =
        temperatures.chain(populations.map(|it| (Measure::Population, it.0, it.1))).collect();
    let mut blanked = BTreeMap::<(Measure, &Stratum), BTreeSet<Period>>::new();
    for (measure, stratum, fault) in &faults {
        blanked.entry((*measure, stratum)).or_default().extend(&fault.periods);
    }
    for it in observations.iter_mut() {
        if blanked.get(&(it.measure, &it.stratum)).is_some_and(|all| all.contains(&it.period)) {
            it.value = None;
        }
    }
    faults.extend(coded_deaths(observations));
    first_of_each_kind(faults)
}

type Values = BTreeMap<Period, f64>;

fn series_of(
    observations: &[Observation],
    measure: Measure,
    is_wanted: impl Fn(&Stratum) -> bool,
) -> BTreeMap<(Stratum, Grain), Values> {
    let mut series = BTreeMap::<_, Values>::new();
    for it in observations.iter().filter(|it| it.measure == measure && is_wanted(&it.stratum)) {
        let values = series.entry((it.stratum.clone(), it.period.grain())).or_default();
        values.extend(it.value.map(|value| (it.period, value)));
    }
    series
}

/// Each figure on the first day of its period.
fn on_days(values: &Values) -> Timeline<NaiveDate> {
    values.iter().map(|(period, value)| (period.first_day(), *value)).collect()
}

fn period_of(day: NaiveDate, grain: Grain) -> Period {
    match grain {
        Grain::Day => Period::Day(day),
        Grain::Week => Period::Day(day).week().into(),
        Grain::Month => Period::Month(CalendarPeriod::containing(day)),
    }
}

fn coded_deaths(observations: &[Observation]) -> Vec<(Measure, Stratum, Fault)> {
    let deaths = observations.iter().filter(|it| it.measure == Measure::Deaths);
    let coded = deaths.filter(|it| it.value.is_some_and(codes::has_the_form));
    let strata: BTreeSet<&Stratum> = coded.map(|it| &it.stratum).collect();
    let mut faults = Vec::new();
    for ((stratum, _), values) in series_of(observations, Measure::Deaths, |it| strata.contains(it))
    {
        // Periods of any grain are consecutive by their index, as days are.
        let by_index = |period: &Period| CalendarPeriod::at_index(period.index());
        let counts: Timeline<NaiveDate> = values.iter().map(|it| (by_index(it.0), *it.1)).collect();
        let found = codes::find(&counts);
        let code_in =
            |period| Some((period, found.get(&by_index(period)).filter(|it| it.is_certain)?));
        faults.extend(values.keys().filter_map(code_in).map(|(period, code)| {
            let seen = format!(
                "{} deaths in {period} look like a code for a count that is not known",
                code.value
            );
            let fault = Fault { kind: FaultKind::Code(code.value), periods: BTreeSet::new(), seen };
            (Measure::Deaths, stratum.clone(), fault)
        }));
    }
    faults
}

/// A column in the wrong unit has the same fault in each of its series.
fn first_of_each_kind(faults: Vec<(Measure, Stratum, Fault)>) -> Vec<Fault> {
    let mut kinds: Vec<(Measure, Stratum, Fault, BTreeSet<Stratum>)> = Vec::new();
    for (measure, stratum, fault) in faults {
        let is_alike = |it: &&mut (Measure, Stratum, Fault, _)| {
            it.0 == measure
                && it.2.kind == fault.kind
                && (it.1 != stratum || fault.periods.is_empty())
        };
        match kinds.iter_mut().find(is_alike) {
            Some((_, first, _, others)) => others.extend((*first != stratum).then_some(stratum)),
            None => kinds.push((measure, stratum, fault, BTreeSet::new())),
        }
    }
    let named = |(_, stratum, fault, others): (_, Stratum, Fault, BTreeSet<Stratum>)| {
        let seen = match others.len() {
            0 if stratum == Stratum::total(Area::all()) => fault.seen,
            0 => format!("{stratum}: {}", fault.seen),
            more => format!("{stratum} and {more} more series: {}", fault.seen),
        };
        Fault { seen, ..fault }
    };
    kinds.into_iter().map(named).collect()
}
