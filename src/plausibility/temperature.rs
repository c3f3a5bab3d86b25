//! Temperatures must be possible on Earth, and fit what the place has had at that time of year.

use std::collections::BTreeMap;

use chrono::{Datelike, NaiveDate};

use super::{Fault, FaultKind, period_of};
use crate::domain::{Grain, Measure, TemperatureUnit, Timeline};
use crate::stats::probability::order::median;
use crate::stats::probability::sample::mean;

/// A year may have one impossible figure in so many, and still be in °C.
const FIGURES_PER_SLIP: usize = 100;
/// More impossible numbers than this are no codes, but something else than temperatures.
const MOST_CODES: usize = 4;
/// The hottest place on record averages 35 °C, and no town stays under 3 °C all year.
const HOTTEST_YEAR: f64 = 37.0;
const COLDEST_SUMMER: f64 = 3.0;
const MOST_OF_A_YEAR_DAYS: i64 = 300;
/// The year is cut into so many parts, and each one's normal takes in those beside it.
const SEASONS: usize = 24;
const LEAST_FOR_NORMAL: usize = 6;
const SD_PER_MEDIAN: f64 = 1.4826;
const LEAST_SPREAD: f64 = 1.5;
/// The greatest heat waves on record, such as British Columbia's of June 2021, took daily means 18
/// degrees above normal. Only places with a wide spread go further.
const BEYOND_RECORDS: f64 = 20.0;
const BEYOND_SPREAD: f64 = 4.5;
/// Short of this, a figure stands unless another unit explains it.
const BEYOND_BELIEF: f64 = 30.0;
/// The figures around such a one share its fault while they are so many spreads from normal, with at
/// most so many ordinary ones between.
const UNUSUAL: f64 = 3.0;
const MOST_BETWEEN: usize = 3;

type Reading = (NaiveDate, f64);

fn is_possible(degrees: f64) -> bool {
    Measure::Temperature.is_possible(degrees)
}

/// The figures that are not credible as °C. One of a week or a month lies on its first day.
pub fn faults(temperatures: &Timeline<NaiveDate>, grain: Grain) -> Vec<Fault> {
    let fault = |kind, readings: &[Reading], what: &str| {
        let periods = readings.iter().map(|it| period_of(it.0, grain)).collect();
        Fault { kind, periods, seen: described(readings, grain, what) }
    };
    let mut readings: Vec<Reading> = temperatures.iter().collect();
    let mut faults = Vec::new();
    for code in codes(&readings) {
        let coded: Vec<Reading> = readings.extract_if(.., |it| it.1 == code).collect();
        faults.push(fault(FaultKind::Code(code), &coded, "not possible"));
    }
    let sound: Vec<&[Reading]> = years(&readings).filter(|it| is_celsius(it)).collect();
    let is_mixed = sound.len() < years(&readings).count();
    if is_mixed && !sound.iter().any(|it| spans_a_year(it)) {
        let units = units_of_all(&readings);
        let what = format!("not credible in °C{}", may_be(&units));
        faults.push(fault(FaultKind::Temperatures(units), &readings, &what));
        return faults;
    }
    let normals = Normals::of(&sound.concat());
    for stretch in normals.strange_stretches(&readings) {
        let units = normals.units_of(stretch);
        let is_beyond_belief =
            |it: &Reading| !is_possible(it.1) || normals.anomaly(*it).0.abs() > BEYOND_BELIEF;
        // Any frost passes as tenths of a milder one, so a unit alone does not condemn a cold spell.
        let is_explained = !units.is_empty() && normals.anomaly(stretch[0]).0 > 0.0;
        if is_explained || stretch.iter().any(is_beyond_belief) {
            let what = format!("not credible for the place and the season{}", may_be(&units));
            faults.push(fault(FaultKind::Strays, stretch, &what));
        }
    }
    faults
}

/// Impossible numbers that no unit explains, or that make up half of the impossible ones.
fn codes(readings: &[Reading]) -> Vec<f64> {
    let mut impossible: Vec<f64> =
        readings.iter().map(|it| it.1).filter(|it| !is_possible(*it)).collect();
    impossible.sort_by(f64::total_cmp);
    let is_code = |same: &&[f64]| {
        let has_unit = TemperatureUnit::ALL.iter().any(|it| is_possible(it.to_celsius(same[0])));
        let is_habit = same.len() > 1 && 2 * same.len() > impossible.len();
        !has_unit || (is_habit && impossible.len() < readings.len())
    };
    let codes: Vec<f64> =
        impossible.chunk_by(|a, b| a == b).filter(is_code).map(|it| it[0]).collect();
    if codes.len() <= MOST_CODES { codes } else { Vec::new() }
}

fn years(readings: &[Reading]) -> impl Iterator<Item = &[Reading]> {
    let year = |it: &Reading| (it.0 - readings[0].0).num_days() / 365;
    readings.chunk_by(move |a, b| year(a) == year(b))
}

fn spans_a_year(readings: &[Reading]) -> bool {
    let ends = readings.first().zip(readings.last());
    ends.is_some_and(|(first, last)| (last.0 - first.0).num_days() >= MOST_OF_A_YEAR_DAYS)
}

/// Whether up to a year of figures could be in °C, but for a slip or two.
fn is_celsius(year: &[Reading]) -> bool {
    let possible: Vec<f64> = year.iter().map(|it| it.1).filter(|it| is_possible(*it)).collect();
    let slips = year.len() - possible.len();
    let has_seasons =
        || mean(&possible) < HOTTEST_YEAR && possible.iter().any(|it| *it > COLDEST_SUMMER);
    slips < possible.len()
        && slips <= (year.len() / FIGURES_PER_SLIP).max(1)
        && (!spans_a_year(year) || has_seasons())
}

fn other_units(readings: &[Reading]) -> impl Iterator<Item = TemperatureUnit> {
    let are_whole = readings.iter().all(|it| it.1.fract() == 0.0);
    let tenths = are_whole.then_some(TemperatureUnit::Tenths);
    [TemperatureUnit::Kelvin, TemperatureUnit::Fahrenheit].into_iter().chain(tenths)
}

/// The units in which every year would be credible. Fahrenheit also passes as tenths, but would give
/// a year with hardly any seasons.
fn units_of_all(readings: &[Reading]) -> Vec<TemperatureUnit> {
    let fits = |unit: &TemperatureUnit| {
        let converted: Vec<Reading> =
            readings.iter().map(|it| (it.0, unit.to_celsius(it.1))).collect();
        years(&converted).all(is_celsius)
    };
    let mut units: Vec<TemperatureUnit> = other_units(readings).filter(fits).collect();
    if spans_a_year(readings) && units.contains(&TemperatureUnit::Fahrenheit) {
        units.retain(|it| *it != TemperatureUnit::Tenths);
    }
    units
}

fn may_be(units: &[TemperatureUnit]) -> String {
    let names: Vec<&str> = units.iter().map(|it| it.in_words()).collect();
    if names.is_empty() { String::new() } else { format!(", and may be {}", names.join(" or ")) }
}

fn described(readings: &[Reading], grain: Grain, what: &str) -> String {
    let [first, last] = [0, readings.len() - 1].map(|at| period_of(readings[at].0, grain));
    let values = readings.iter().map(|it| it.1);
    let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(f64::MIN, f64::max));
    let range = if least == most { least.to_string() } else { format!("{least} to {most}") };
    match readings.len() {
        1 => format!("the temperature of {first} ({range}) is {what}. It is left out"),
        count => format!(
            "the temperatures from {first} to {last} ({count} of {range}) are {what}. They are left out"
        ),
    }
}

/// The median and the spread of each part of the year. Under a year of figures give none.
struct Normals(BTreeMap<usize, (f64, f64)>);

impl Normals {
    fn season(day: NaiveDate) -> usize {
        day.ordinal0() as usize * SEASONS / 366
    }

    fn of(sound: &[Reading]) -> Self {
        let mut seasons = vec![Vec::new(); SEASONS];
        for (day, degrees) in sound.iter().filter(|_| spans_a_year(sound)) {
            seasons[Self::season(*day)].push(*degrees);
        }
        let normal = |season: usize| {
            let mut values =
                [SEASONS - 1, 0, 1].map(|it| &seasons[(season + it) % SEASONS][..]).concat();
            let centre = median(&mut values);
            let mut distances: Vec<f64> = values.iter().map(|it| (it - centre).abs()).collect();
            let spread = (SD_PER_MEDIAN * median(&mut distances)).max(LEAST_SPREAD);
            (values.len() >= LEAST_FOR_NORMAL).then_some((season, (centre, spread)))
        };
        Self((0..SEASONS).filter_map(normal).collect())
    }

    /// The degrees above normal, and the distance from it in spreads.
    fn anomaly(&self, (day, degrees): Reading) -> (f64, f64) {
        let Some((centre, spread)) = self.0.get(&Self::season(day)) else { return (0.0, 0.0) };
        (degrees - centre, (degrees - centre).abs() / spread)
    }

    fn is_unusual(&self, reading: Reading) -> bool {
        !is_possible(reading.1) || self.anomaly(reading).1 >= UNUSUAL
    }

    /// The runs of unusual figures that hold one beyond all records.
    fn strange_stretches<'a>(&self, readings: &'a [Reading]) -> Vec<&'a [Reading]> {
        let is_beyond_records = |it: &Reading| {
            let (degrees, spreads) = self.anomaly(*it);
            !is_possible(it.1) || (degrees.abs() > BEYOND_RECORDS && spreads > BEYOND_SPREAD)
        };
        let unusual: Vec<usize> =
            (0..readings.len()).filter(|at| self.is_unusual(readings[*at])).collect();
        let runs = unusual.chunk_by(|a, b| b - a <= MOST_BETWEEN + 1);
        let runs = runs.map(|run| &readings[run[0]..=run[run.len() - 1]]);
        runs.filter(|run| run.iter().any(is_beyond_records)).collect()
    }

    /// The units in which nine in ten of these would be ordinary.
    fn units_of(&self, stretch: &[Reading]) -> Vec<TemperatureUnit> {
        let fits = |unit: &TemperatureUnit| {
            let misfits =
                stretch.iter().filter(|it| self.is_unusual((it.0, unit.to_celsius(it.1))));
            !self.0.is_empty() && 10 * misfits.count() <= stretch.len()
        };
        other_units(stretch).filter(fits).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, Normal};

    use super::*;

    /// From 2016 to the day before `end`, with summer in July, and then these.
    fn record(climate: (f64, f64, f64), end: &str, ending: &[f64]) -> Vec<Reading> {
        let (mut rng, (level, swing, spread)) =
            (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1), climate);
        let (first, end): (NaiveDate, NaiveDate) =
            ("2016-01-01".parse().unwrap(), end.parse().unwrap());
        let weather = |day: NaiveDate| {
            let season = -((f64::from(day.ordinal()) - 20.0) / 58.1).cos();
            let degrees = Normal::new(level + swing * season, spread).unwrap().sample(&mut rng);
            (day, (degrees * 10.0).round() / 10.0)
        };
        let past = first.iter_days().take_while(|it| *it < end).map(weather);
        past.chain(end.iter_days().zip(ending.iter().copied())).collect()
    }

    fn found(readings: Vec<Reading>) -> Vec<Fault> {
        faults(&readings.into_iter().collect(), Grain::Day)
    }

    const MILD: (f64, f64, f64) = (10.0, 7.0, 2.3);
    const CLIMATES: [(f64, f64, f64); 5] =
        [MILD, (27.0, 1.0, 0.7), (-9.0, 29.0, 6.0), (25.0, 14.0, 3.0), (-2.0, 9.0, 3.0)];

    #[test]
    fn each_unit_is_named_in_every_climate() {
        type Written = fn(f64) -> f64;
        let units: [(TemperatureUnit, Written); 3] = [
            (TemperatureUnit::Fahrenheit, |it| (it * 1.8 + 32.0).round()),
            (TemperatureUnit::Kelvin, |it| it + 273.15),
            (TemperatureUnit::Tenths, |it| (it * 10.0).round()),
        ];
        for climate in CLIMATES {
            let celsius = record(climate, "2020-01-01", &[]);
            assert_eq!(found(celsius.clone()), [], "{climate:?}");
            for (unit, written) in units {
                let faults = found(celsius.iter().map(|it| (it.0, written(it.1))).collect());
                // Tenths in the tropics are the same whole numbers as Kelvin in a cold place.
                let rival = (unit == TemperatureUnit::Tenths && climate.0 == 27.0)
                    .then_some(TemperatureUnit::Kelvin);
                let units = rival.into_iter().chain([unit]).collect();
                assert_eq!(faults[0].kind, FaultKind::Temperatures(units), "{climate:?}");
            }
        }
    }

    /// Daily means like those of Lytton in June 2021, of central England in July 2022, and of Dallas
    /// in February 2021.
    #[test]
    fn the_greatest_heat_and_cold_on_record_pass() {
        for (climate, from, days) in [
            ((10.5, 11.0, 2.5), "2021-06-25", &[29.0, 32.0, 35.0, 37.0, 38.0][..]),
            (MILD, "2022-07-17", &[22.0, 25.0, 28.1, 32.0]),
            ((19.0, 11.0, 4.5), "2021-02-13", &[-4.0, -9.0, -13.0, -13.0]),
        ] {
            assert_eq!(found(record(climate, from, days)), []);
        }
    }

    #[test]
    fn a_change_of_unit_leaves_out_only_the_days_after_it() {
        for (from, days, unit) in [
            ("2020-01-10", &[38.0, 41.5, 35.0, 44.0][..], "Fahrenheit."),
            ("2020-07-10", &[61.0, 66.2, 70.0, 64.0], "Fahrenheit."),
            ("2020-01-10", &[17.0, 62.0, 5.0, 81.0], "tenths of a degree."),
            ("2020-04-10", &[281.2], "Kelvin."),
        ] {
            let [fault] = &found(record(MILD, from, days))[..] else { panic!("{days:?}") };
            assert_eq!(fault.periods.len(), days.len());
            assert!(fault.seen.contains(&format!("may be {unit}")), "{}", fault.seen);
        }
    }

    #[test]
    fn a_code_for_a_missing_temperature_is_no_other_unit_however_often_it_comes() {
        for code in [-99.9, 99.0, -9999.0] {
            let faults = found(record(MILD, "2020-01-01", &[code; 90]));
            assert_eq!(
                Vec::from_iter(faults.into_iter().map(|it| it.kind)),
                [FaultKind::Code(code)]
            );
        }
    }
}
