//! From weekly deaths and population estimates, in a publisher's own bands, to a life table's input.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use chrono::NaiveDate;

use super::LifeTableGap;
use super::table::{self, BANDS, ByAge, OPEN, People};
use crate::domain::{AgeBand, Timeline, Week, WeekEnd, WeekSpan};
use crate::models::ageing::{Pyramid, carried_forward};
use crate::normalize::population_by_period;

/// The share of all deaths that the bands must hold. The rest are taken to be of like ages.
const SHARE_WITH_AGE: RangeInclusive<f64> = 0.95..=1.01;
/// Further than this from an estimate, a population's error would rival a bad year's loss.
const ESTIMATE_WITHIN_DAYS: i64 = 2 * 366;
/// Among fewer people, life expectancy comes out too high and its interval too narrow.
const FEWEST_PEOPLE: f64 = 5000.0;
/// Other rates in the open band mean that the deaths and the people are not of one population.
const RATE_OF_OLDEST: RangeInclusive<f64> = 0.06..=0.6;
/// Most of the open band entered it within so many weeks.
const GROWTH_WEEKS: i32 = 261;
/// A faster change is a break in the estimates.
const GROWTH: RangeInclusive<f64> = -0.03..=0.1;

/// Whether a band lies within one of the life table's.
pub fn is_narrow(band: AgeBand) -> bool {
    table::bands().iter().any(|own| own.contains(band))
}

/// Whether each of the life table's bands is a sum of these.
pub fn spans_all_ages(bands: &[AgeBand]) -> bool {
    table::bands().iter().all(|own| own.tiled_by(bands).is_some())
}

/// Why deaths in these bands can give no life table in any year.
pub fn lack_of_bands(bands: &[AgeBand]) -> Option<LifeTableGap> {
    if bands.iter().all(|band| *band == AgeBand::ALL) {
        return Some(LifeTableGap::NoAges);
    }
    (!spans_all_ages(bands)).then_some(LifeTableGap::WideBands)
}

/// A calendar year's deaths and people.
#[derive(Debug, Clone, PartialEq)]
pub struct YearCounts {
    /// They add up to the deaths at all ages.
    pub deaths: ByAge,
    pub people: People,
    /// No estimate is as late as the middle of the year.
    pub population_projected: bool,
}

impl YearCounts {
    /// With the same ages at death, and `total` deaths in all.
    pub fn adding_up_to(self, total: f64) -> Self {
        let scale = total / self.deaths.iter().sum::<f64>();
        Self { deaths: self.deaths.map(|it| it * scale), ..self }
    }
}

/// The deaths and people of one area and sex.
pub struct Demography<'a> {
    pub week_end: WeekEnd,
    /// Only the weeks that are complete and sound. These decide which years are complete.
    pub all_ages: Timeline<Week>,
    pub deaths: BTreeMap<AgeBand, Timeline<Week>>,
    pub population: &'a Pyramid,
}

impl Demography<'_> {
    pub fn years(
        &self,
        years: RangeInclusive<i32>,
    ) -> impl Iterator<Item = (i32, Result<YearCounts, LifeTableGap>)> {
        let narrow = self.population.keys().copied().filter(|band| is_narrow(*band));
        let years: Vec<_> =
            years.filter_map(|it| Some((it, CalendarYear::new(it, self.week_end)?))).collect();
        let weeks = years.first().zip(years.last()).map(|((_, first), (_, last))| WeekSpan {
            first: first.span.last - GROWTH_WEEKS,
            last: last.span.last,
        });
        let of_band = |band| {
            let estimated_on = self.population[&band].iter().map(|(day, _)| day).collect();
            let weekly = population_by_period(&carried_forward(self.population, band), weeks?);
            Some((band, BandPopulation { estimated_on, weekly }))
        };
        let population: BTreeMap<_, _> = narrow.filter_map(of_band).collect();
        years.into_iter().map(move |(number, year)| (number, self.counts(&year, &population)))
    }

    fn counts(
        &self,
        year: &CalendarYear,
        population: &BTreeMap<AgeBand, BandPopulation>,
    ) -> Result<YearCounts, LifeTableGap> {
        let deaths = self.deaths_in(year)?;
        let (people, population_projected) =
            people_in(year, population).ok_or(LifeTableGap::NoRecentPopulation)?;
        let rate = |band: usize| deaths[band] / people.by_age[band];
        if people.by_age.iter().sum::<f64>() < FEWEST_PEOPLE {
            return Err(LifeTableGap::SmallPopulation);
        }
        let is_plausible = RATE_OF_OLDEST.contains(&rate(OPEN))
            && (0..OPEN).all(|band| (0.0..*RATE_OF_OLDEST.end()).contains(&rate(band)));
        if !is_plausible {
            return Err(LifeTableGap::ImplausibleRates);
        }
        Ok(YearCounts { deaths, people, population_projected })
    }

    fn deaths_in(&self, year: &CalendarYear) -> Result<ByAge, LifeTableGap> {
        let all = year.sum_of_days(&self.all_ages).ok_or(LifeTableGap::IncompleteYear)? / 7.0;
        let known = self.deaths.iter().map(|(band, weeks)| Some((*band, year.sum_of_days(weeks)?)));
        let by_age = regrouped(&known.flatten().collect()).ok_or(LifeTableGap::IncompleteAges)?;
        let with_age = by_age.iter().sum::<f64>() / 7.0;
        if !SHARE_WITH_AGE.contains(&(with_age / all)) {
            return Err(LifeTableGap::IncompleteAges);
        }
        Ok(by_age.map(|deaths| deaths / 7.0 * all / with_age))
    }
}

struct BandPopulation {
    estimated_on: Vec<NaiveDate>,
    /// Interpolated, and projected as for the baselines.
    weekly: Timeline<Week>,
}

/// Also says whether they were projected.
fn people_in(
    year: &CalendarYear,
    population: &BTreeMap<AgeBand, BandPopulation>,
) -> Option<(People, bool)> {
    let is_near = |day: &NaiveDate| (*day - year.middle).num_days().abs() <= ESTIMATE_WITHIN_DAYS;
    let mean = |it: &BandPopulation| {
        let sum = year.sum_of_days(&it.weekly).filter(|_| it.estimated_on.iter().any(is_near));
        Some(sum? / year.days())
    };
    let means: BTreeMap<AgeBand, f64> =
        population.iter().filter_map(|(band, it)| Some((*band, mean(it)?))).collect();
    let by_age = regrouped(&means)?;

    let oldest = table::bands()[OPEN].tiled_by(&means.keys().copied().collect::<Vec<_>>())?;
    let oldest = oldest.iter().map(|band| &population[band]);
    let is_projected = oldest.clone().any(|it| it.estimated_on.last() < Some(&year.middle));
    let on =
        |week| Some((week, oldest.clone().map(|it| it.weekly.get(week)).sum::<Option<f64>>()?));
    let (last, later) = on(year.span.last)?;
    let (first, earlier) = WeekSpan { first: last - GROWTH_WEEKS, last }.weeks().find_map(on)?;
    let growth = (later / earlier).ln() * Week::PER_YEAR / f64::from(last - first);
    let growth_of_oldest = growth.clamp(*GROWTH.start(), *GROWTH.end());
    Some((People { by_age, growth_of_oldest }, is_projected))
}

/// Adds a publisher's bands up into the life table's.
fn regrouped(figures: &BTreeMap<AgeBand, f64>) -> Option<ByAge> {
    let known: Vec<AgeBand> = figures.keys().copied().collect();
    let mut sums = [0.0; BANDS];
    for (sum, band) in sums.iter_mut().zip(table::bands()) {
        *sum = band.tiled_by(&known)?.iter().map(|part| figures[part]).sum();
    }
    Some(sums)
}

/// The weeks that touch a calendar year.
struct CalendarYear {
    span: WeekSpan,
    /// How many days of each week lie in the year.
    days_of_weeks: Vec<f64>,
    middle: NaiveDate,
}

impl CalendarYear {
    fn new(year: i32, week_end: WeekEnd) -> Option<Self> {
        let day = |month, day| NaiveDate::from_ymd_opt(year, month, day);
        let (first, last) = (day(1, 1)?, day(12, 31)?);
        let span = WeekSpan { first: week_end.week_of(first), last: week_end.week_of(last) };
        let days = |week| week_end.days(week).filter(|it| (first..=last).contains(it)).count();
        let days_of_weeks = span.weeks().map(|week| days(week) as f64).collect();
        Some(Self { span, days_of_weeks, middle: day(6, 30)? })
    }

    fn days(&self) -> f64 {
        self.days_of_weeks.iter().sum()
    }

    /// Counts each week's figure once for each of its days. `None` if a week has none.
    fn sum_of_days(&self, figures: &Timeline<Week>) -> Option<f64> {
        let weeks = self.span.weeks().zip(&self.days_of_weeks);
        weeks.map(|(week, days)| Some(days * figures.get(week)?)).sum()
    }
}
