//! What a reading gives, in a few words, so that a user can tell whether a setting is the right one.

use std::collections::{BTreeMap, BTreeSet};

use super::notes::some_of;
use crate::domain::{
    AgeBand, Area, CalendarPeriod, Grain, Measure, Month, Observation, Period, Sex,
};
use crate::sources::{Absence, Reading};

/// Each follows "which". The first is the one that matters most.
pub fn facts(reading: &Reading) -> Vec<String> {
    let given = || reading.observations.iter().filter(|it| it.value.is_some());
    let mean = |measure: Measure| {
        let values = given().filter(|it| it.measure == measure && it.stratum.is_total());
        let values: Vec<f64> = values.filter_map(|it| it.value).collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    };
    let periods = given().filter(|it| it.measure != Measure::Population).map(|it| it.period);
    let ends = periods.clone().min().zip(periods.max());
    let areas: BTreeSet<&Area> = given().map(|it| &it.stratum.area).collect();
    let facts = [
        toll(reading, Measure::Deaths, "deaths")
            .or_else(|| toll(reading, Measure::CovidDeaths, "COVID-19 deaths")),
        mean(Measure::Temperature).map(|it| format!("gives a mean temperature of {it:.1} °C")),
        mean(Measure::Population).map(|it| format!("gives a population of {it:.0}")),
        ends.map(|(first, last)| format!("runs from {first} to {last}")),
        (areas.len() > 1).then(|| format!("has the areas {}", some_of(areas, 3))),
    ];
    facts.into_iter().flatten().collect()
}

/// The deaths of the table's whole, or else of its first area, in the latest of its fullest years.
fn toll(reading: &Reading, measure: Measure, noun: &str) -> Option<String> {
    let all = || reading.observations.iter().filter(|it| it.measure == measure);
    let area = all().map(|it| &it.stratum.area).min_by_key(|it| (**it != Area::all(), *it))?;
    let own: Vec<&Observation> = all().filter(|it| it.stratum.area == *area).collect();
    let (of_all, female) = (parts(&own, Sex::All), parts(&own, Sex::Female));
    let both = [female.clone(), parts(&own, Sex::Male)].concat();
    let unknown_sex =
        own.iter().copied().filter(|it| it.unknown.sex && it.stratum.age == AgeBand::ALL);
    let counted =
        if of_all.is_empty() { both.into_iter().chain(unknown_sex).collect() } else { of_all };

    let years = by_year(&counted, reading);
    let grain = counted.first()?.period.grain().modelled();
    let whole = if grain == Grain::Month { 12 } else { 52 };
    let (year, (deaths, periods)) = years.iter().max_by_key(|(_, it)| it.1.min(whole))?;
    let mut toll = format!("gives {deaths:.0} {noun} in ");
    if *periods < whole {
        toll += &format!("{periods} {grain}{} of ", if *periods == 1 { "" } else { "s" });
    }
    toll += &year.to_string();
    if *area != Area::all() {
        toll += &format!(" for {area}");
    }
    if let Some((deaths, _)) = by_year(&female, reading).get(year) {
        toll += &format!(" ({deaths:.0} female)");
    }
    Some(toll)
}

/// The figures that count each death of one sex once: its total, or else its age bands.
fn parts<'a>(own: &[&'a Observation], sex: Sex) -> Vec<&'a Observation> {
    let of_sex = || own.iter().copied().filter(|it| it.stratum.sex == sex && !it.unknown.sex);
    let bands: BTreeSet<AgeBand> =
        of_sex().filter(|it| !it.unknown.age).map(|it| it.stratum.age).collect();
    let bands = Vec::from_iter(bands);
    let counted = AgeBand::ALL.tiled_by(&bands).unwrap_or(bands);
    let has_total = counted == [AgeBand::ALL];
    let is_counted = |it: &&Observation| match it.unknown.age {
        true => !has_total,
        false => counted.contains(&it.stratum.age),
    };
    of_sex().filter(is_counted).collect()
}

/// Each year's deaths, and the number of whole weeks or months that they are of.
fn by_year(figures: &[&Observation], reading: &Reading) -> BTreeMap<i32, (f64, usize)> {
    let mut sums = BTreeMap::<Period, Option<f64>>::new();
    for figure in figures {
        let sum = sums.entry(figure.period).or_insert(Some(0.0));
        *sum = sum.zip(figure.value).map(|(sum, value)| sum + value);
    }
    let mut whole = BTreeMap::<Period, (f64, usize)>::new();
    for (&period, sum) in &sums {
        let before = match reading.conventions.cumulative {
            true => sums.get(&period.grain().period(period.index() - 1)).copied().flatten(),
            false => Some(0.0),
        };
        let Some((sum, before)) = sum.zip(before) else { continue };
        let is_day = period.grain() == Grain::Day;
        let (deaths, days) =
            whole.entry(if is_day { Period::Week(period.week()) } else { period }).or_default();
        (*deaths, *days) = (*deaths + sum - before, *days + if is_day { 1 } else { 7 });
    }
    // Days with no row are zeros only within the table's span.
    let listed = reading.observations.iter().filter(|it| it.measure.is_tally());
    let listed = listed.map(|it| it.period).filter(|period| period.grain() == Grain::Day);
    let span = listed.clone().min().zip(listed.max());
    let span = span.filter(|_| reading.conventions.absence != Absence::Missing);
    whole.retain(|week, (_, days)| {
        let is_spanned = |(first, last): (Period, Period)| {
            first.first_day() <= week.first_day() && week.last_day() <= last.last_day()
        };
        *days == 7 || span.is_some_and(is_spanned)
    });
    let mut years = BTreeMap::<i32, (f64, usize)>::new();
    for (period, (deaths, _)) in whole {
        let year = period.as_kind().map_or(period.week().year(), Month::own_year);
        let (sum, periods) = years.entry(year).or_default();
        (*sum, *periods) = (*sum + deaths, *periods + 1);
    }
    years
}
