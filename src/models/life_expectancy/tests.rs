//! The life table beside populations whose life expectancy is known by integration.

use std::array::from_fn;
use std::collections::BTreeMap;

use chrono::NaiveDate;
use rand::SeedableRng;
use rand_distr::{Distribution, Poisson};

use super::table::{BANDS, ByAge, OPEN, People, bands};
use super::*;
use crate::domain::{AgeBand, Sex, Timeline, Week, WeekEnd, WeekSpan};
use crate::models::ageing::Pyramid;
use crate::models::{Interval, Total};

const STEP: f64 = 0.01;

/// A risk of death that falls through infancy and then rises by Gompertz's law.
#[derive(Clone, Copy)]
struct Law {
    infants: f64,
    at_eighty: f64,
    slope: f64,
}

const RICH: Law = Law { infants: 0.003, at_eighty: 0.045, slope: 0.105 };
const POOR: Law = Law { infants: 0.05, at_eighty: 0.11, slope: 0.08 };

impl Law {
    fn survivors(self, age: f64) -> f64 {
        let adult = |age: f64| self.at_eighty / self.slope * (self.slope * (age - 80.0)).exp();
        (self.infants * (-2.0 * age).exp_m1() + adult(0.0) - adult(age)).exp()
    }

    fn ages() -> impl Iterator<Item = f64> {
        (0..13_000).map(|step| STEP * (f64::from(step) + 0.5))
    }

    fn dying(self, age: f64) -> f64 {
        self.survivors(age - STEP / 2.0) - self.survivors(age + STEP / 2.0)
    }

    fn life_expectancy(self) -> f64 {
        Self::ages().map(|age| STEP * self.survivors(age)).sum()
    }

    /// A year of a stable population.
    fn counts(self, births: f64, growth: f64) -> YearCounts {
        let (mut deaths, mut by_age) = ([0.0; BANDS], [0.0; BANDS]);
        for age in Self::ages() {
            let (band, born) = (OPEN.min(age as usize / 5), births * (-growth * age).exp());
            deaths[band] += born * self.dying(age);
            by_age[band] += born * STEP * self.survivors(age);
        }
        let people = People { by_age, growth_of_oldest: growth };
        YearCounts { deaths, people, population_projected: false }
    }
}

#[test]
fn it_finds_the_life_expectancy_of_a_known_law_however_the_population_grows() {
    for (law, growth, within) in
        [(RICH, 0.0, 0.03), (RICH, -0.01, 0.05), (RICH, 0.03, 0.1), (POOR, 0.0, 0.05)]
    {
        let error = at_birth(&law.counts(1e5, growth)).years - law.life_expectancy();
        assert!(error.abs() < within, "{error} at a growth of {growth}");
    }
}

#[test]
fn the_interval_holds_the_truth_in_nineteen_years_of_twenty() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let mean = RICH.counts(5000.0, 0.0);
    let truth = RICH.life_expectancy();
    let holds = |_: &u32| {
        let deaths = mean.deaths.map(|it| Poisson::new(it).unwrap().sample(&mut rng));
        let found = at_birth(&YearCounts { deaths, ..mean.clone() });
        (found.years - truth).abs() < found.margin.unwrap()
    };
    let held = (0..1000).filter(holds).count();
    assert!((930..=970).contains(&held), "{held}");
}

/// Baselines that expect `expected`, with Poisson intervals.
fn baselines(sex: Sex, wide: &str, observed: &ByAge, expected: &ByAge) -> YearBaselines {
    let baseline = |band: &str| {
        let band: AgeBand = band.parse().unwrap();
        let sum = |of: &ByAge| -> f64 {
            bands().iter().zip(of).filter(|(it, _)| band.contains(**it)).map(|it| it.1).sum()
        };
        let (expected, margin) = (sum(expected), Z_95 * sum(expected).sqrt());
        let interval = Some(Interval { lower: expected - margin, upper: expected + margin });
        let expected = Total { expected, interval };
        ((sex, band), YearBaseline { observed: sum(observed), expected })
    };
    wide.split(' ').map(baseline).collect()
}

const STANDARD: &str = "all 0-14 15-44 45-64 0-64 65-74 75-84 85+ 65+";

fn raised(usual: &YearCounts, from_band: usize, by: f64) -> YearCounts {
    let deaths = from_fn(|band| usual.deaths[band] * if band >= from_band { by } else { 1.0 });
    YearCounts { deaths, ..usual.clone() }
}

#[test]
fn a_year_of_excess_among_the_old_is_expected_to_have_been_an_ordinary_year() {
    let usual = RICH.counts(1e5, 0.0);
    let bad = raised(&usual, 13, 1.2);
    let lost = loss(&bad, Sex::All, &baselines(Sex::All, STANDARD, &bad.deaths, &usual.deaths));
    let (lost, ordinary) = (lost.unwrap(), at_birth(&usual));
    assert!((lost.expected.years - ordinary.years).abs() < 1e-9);
    assert_eq!(lost.bands.len(), 6);
    // With baselines that know all but chance, the interval is nearly that of a life table.
    assert!((lost.expected.margin.unwrap() / ordinary.margin.unwrap() - 1.0).abs() < 0.05);

    // The excess is a fifth of the deaths from 65, so it loses a fifth of the years that they had left.
    let (mut lived_later, mut left) = (0.0, 0.0);
    for age in Law::ages().collect::<Vec<_>>().into_iter().rev().filter(|age| *age > 65.0) {
        lived_later += STEP * RICH.survivors(age);
        left += 0.2 * 1e5 * RICH.dying(age) * lived_later / RICH.survivors(age);
    }
    assert!((lost.years_of_life_lost.years / left - 1.0).abs() < 0.02, "{lost:?} against {left}");
}

#[test]
fn a_sex_takes_the_ages_of_the_excess_from_both_sexes_and_needs_some() {
    let (usual, everyone) = (RICH.counts(5e4, 0.0), RICH.counts(1e5, 0.0));
    let bad = raised(&usual, 15, 1.3);
    let mut known = baselines(Sex::Male, "all", &bad.deaths, &usual.deaths);
    assert_eq!(loss(&bad, Sex::Male, &known), None);
    let both =
        |wide| baselines(Sex::All, wide, &raised(&everyone, 15, 1.3).deaths, &everyone.deaths);
    known.extend(both("all 0-64 65+"));
    assert_eq!(loss(&bad, Sex::Male, &known), None);
    known.extend(both(STANDARD));
    let lost = loss(&bad, Sex::Male, &known).unwrap();
    assert!((lost.expected.years - at_birth(&usual).years).abs() < 1e-9);
}

#[test]
fn a_year_in_which_no_child_died_is_a_gain() {
    let usual = RICH.counts(400.0, 0.0);
    let mut lucky = usual.clone();
    lucky.deaths[..3].fill(0.0);
    let known = baselines(Sex::All, STANDARD, &lucky.deaths, &usual.deaths);
    let expected = loss(&lucky, Sex::All, &known).unwrap().expected.years;
    assert!((expected - RICH.life_expectancy()).abs() < 0.05, "{expected}");
    assert!(at_birth(&lucky).years > expected + 0.2);
}

/// A steady population with deaths in 2015 to 2024, and estimates on 1 January of these years.
struct Country {
    counts: YearCounts,
    all_ages: Timeline<Week>,
    deaths: BTreeMap<AgeBand, Timeline<Week>>,
    population: Pyramid,
}

impl Country {
    fn new(births: f64, estimated: std::ops::RangeInclusive<i32>) -> Self {
        let counts = RICH.counts(births, 0.0);
        let weeks = WeekSpan { first: week("2015-W01"), last: week("2024-W52") };
        let weekly = |yearly: f64| weeks.weeks().map(|it| (it, yearly * 7.0 / 365.0)).collect();
        let new_year = |year| NaiveDate::from_ymd_opt(year, 1, 1).unwrap();
        let yearly = |people| estimated.clone().map(|year| (new_year(year), people)).collect();
        Self {
            all_ages: weekly(counts.deaths.iter().sum()),
            deaths: bands().into_iter().zip(counts.deaths.map(weekly)).collect(),
            population: bands().into_iter().zip(counts.people.by_age.map(yearly)).collect(),
            counts,
        }
    }

    fn year(&self, year: i32) -> Result<YearCounts, LifeTableGap> {
        let (all_ages, deaths) = (self.all_ages.clone(), self.deaths.clone());
        let (week_end, population) = (WeekEnd::default(), &self.population);
        Demography { week_end, all_ages, deaths, population }.years(year..=year).next().unwrap().1
    }
}

fn week(text: &str) -> Week {
    text.parse().unwrap()
}

fn scaled<P: crate::domain::CalendarPeriod>(values: &Timeline<P>, by: f64) -> Timeline<P> {
    values.iter().map(|(period, value)| (period, value * by)).collect()
}

#[test]
fn finer_bands_and_a_few_deaths_of_unknown_age_change_nothing() {
    let mut country = Country::new(1e5, 2010..=2025);
    let right = at_birth(&country.counts).years;
    let early = country.deaths.remove(&bands()[0]).unwrap();
    for (band, share) in [("0-0", 0.8), ("1-4", 0.2)] {
        country.deaths.insert(band.parse().unwrap(), scaled(&early, share));
    }
    country.deaths.values_mut().for_each(|weeks| *weeks = scaled(weeks, 0.97));
    assert!((at_birth(&country.year(2019).unwrap()).years - right).abs() < 1e-6);
    country.deaths.values_mut().for_each(|weeks| *weeks = scaled(weeks, 0.9));
    assert_eq!(country.year(2019), Err(LifeTableGap::IncompleteAges));
}

#[test]
fn a_missing_week_costs_the_years_that_it_touches() {
    let mut country = Country::new(1e5, 2010..=2025);
    country.all_ages = country.all_ages.only(|it| it != week("2020-W53"));
    country.deaths.entry(bands()[2]).and_modify(|it| *it = it.only(|it| it != week("2017-W20")));
    let gaps = [2016, 2017, 2020, 2021, 2022, 2024].map(|year| country.year(year).err());
    let [ages, year] = [LifeTableGap::IncompleteAges, LifeTableGap::IncompleteYear].map(Some);
    // The last week of 2024 ends on 29 December.
    assert_eq!(gaps, [None, ages, year, year, None, year]);
}

#[test]
fn a_population_must_be_recent_large_enough_and_that_of_the_deaths() {
    let country = Country::new(1e5, 2017..=2020);
    let projected = |year| country.year(year).map(|it| it.population_projected);
    let none = Err(LifeTableGap::NoRecentPopulation);
    assert_eq!(
        [2016, 2019, 2020, 2021, 2022].map(projected),
        [none, Ok(false), Ok(true), Ok(true), none]
    );

    assert_eq!(Country::new(50.0, 2010..=2025).year(2019), Err(LifeTableGap::SmallPopulation));
    for wrong_unit in [1e-3, 10.0] {
        let mut country = Country::new(1e5, 2010..=2025);
        country.population.values_mut().for_each(|it| *it = scaled(it, wrong_unit));
        assert_eq!(country.year(2019), Err(LifeTableGap::ImplausibleRates));
    }
}

#[test]
fn one_wide_band_is_too_many() {
    let lack = |bands: &[AgeBand]| lack_of_bands(&[&[AgeBand::ALL], bands].concat());
    assert_eq!(lack(&[]), Some(LifeTableGap::NoAges));
    assert_eq!(lack(&AgeBand::fives(100)), None);
    assert_eq!(lack(&AgeBand::fives(80)), Some(LifeTableGap::WideBands));
    let under_thirty = [&["0-29".parse().unwrap()], &bands()[6..]].concat();
    assert_eq!(lack(&under_thirty), Some(LifeTableGap::WideBands));
}
