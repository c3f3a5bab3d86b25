//! One country's death rates, by sex and age.

use std::collections::BTreeMap;

use chrono::{NaiveDate, TimeDelta};

use super::calendar;
use crate::domain::{AgeBand, Area, Sex, Stratum, Timeline, Week};
use crate::models::{Refusal, Series, Task};

/// Stands in for a count of zero, which has no logit.
const LEAST_DEATHS: f64 = 0.5;
/// With more of its weeks empty than this, a band's logits describe [`LEAST_DEATHS`] and not the
/// country.
const MOST_EMPTY: f64 = 0.05;

/// The cells into which each country is divided.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    by_sex: bool,
    by_age: bool,
}

impl Layout {
    /// The paper's comes first.
    pub const FINEST_FIRST: [Self; 4] = [
        Self { by_sex: true, by_age: true },
        Self { by_sex: false, by_age: true },
        Self { by_sex: true, by_age: false },
        Self { by_sex: false, by_age: false },
    ];

    /// The sex and age of every cell and of every sum of cells, each with whether it is a cell.
    fn groups(self) -> impl Iterator<Item = (Sex, AgeBand, bool)> {
        let sexes = [Sex::All, Sex::Female, Sex::Male].into_iter();
        let [_, _, _, sixties, seventies, oldest, young, old] = AgeBand::STANDARD;
        let ages = [AgeBand::ALL, old, young, sixties, seventies, oldest].into_iter();
        sexes.take(if self.by_sex { 3 } else { 1 }).flat_map(move |sex| {
            ages.clone().take(if self.by_age { 6 } else { 1 }).map(move |age| {
                let summed = (self.by_sex && sex == Sex::All) || (self.by_age && age.contains(old));
                (sex, age, !summed)
            })
        })
    }

    pub fn cells(self) -> impl Iterator<Item = (Sex, AgeBand)> {
        self.groups().filter(|(_, _, is_cell)| *is_cell).map(|(sex, age, _)| (sex, age))
    }

    /// Everything that is forecast for an area.
    pub fn strata(self, area: &Area) -> impl Iterator<Item = Stratum> {
        self.groups().map(|(sex, age, _)| Stratum { area: area.clone(), sex, age })
    }

    /// For each cell, the series that add up to it.
    pub fn find<'a>(self, series: &[&'a Series]) -> Result<Vec<Vec<&'a Series>>, Refusal> {
        let parts = |(sex, age): (Sex, AgeBand)| {
            let usable = |one: &&Series| {
                one.stratum.sex == sex && !one.deaths.is_empty() && !one.population.is_empty()
            };
            let mut parts: Vec<&Series> = series.iter().copied().filter(usable).collect();
            let bands: Vec<AgeBand> = parts.iter().map(|one| one.stratum.age).collect();
            let tiles = age.tiled_by(&bands).ok_or_else(|| {
                Refusal::MissingInput(format!(
                    "earlier deaths and population, sex {sex}, age {age}"
                ))
            })?;
            parts.retain(|one| tiles.contains(&one.stratum.age));
            Ok(parts)
        };
        self.cells().map(parts).collect()
    }
}

/// One country's deaths and population, by sex and age.
#[derive(Debug)]
pub struct PanelCountry {
    pub area: Area,
    /// The deaths of each cell, in the weeks of training for which all are known.
    deaths: BTreeMap<Week, Vec<f64>>,
    /// The exposure of each cell in each year, to the end of the span.
    people: BTreeMap<i32, Vec<f64>>,
}

impl PanelCountry {
    pub fn new(area: Area, cells: &[Vec<&Series>], task: &Task) -> Self {
        let row = |value: &dyn Fn(&Series) -> Option<f64>| -> Option<Vec<f64>> {
            cells.iter().map(|parts| parts.iter().map(|one| value(one)).sum()).collect()
        };
        let any = cells.iter().flatten().next().map(|one| one.training(task)).unwrap_or_default();
        let weeks = any.iter().map(|(week, _)| week).filter(|week| !calendar::is_leap(*week));
        let deaths = weeks.filter_map(|week| Some((week, row(&|one| one.deaths.get(week))?)));
        let years = any.first().unwrap_or(task.span.first).year()..=task.span.last.year();
        let people = years.filter_map(|it| Some((it, row(&|one| exposure(&one.population, it))?)));
        Self { area, deaths: deaths.collect(), people: people.collect() }
    }

    pub fn weeks(&self) -> impl DoubleEndedIterator<Item = Week> + ExactSizeIterator {
        self.deaths.keys().copied()
    }

    pub fn has(&self, week: Week) -> bool {
        self.deaths.contains_key(&week)
    }

    /// For each cell, the deaths in one week of that year at a yearly rate of 1.
    pub fn weekly_exposures(&self, year: i32) -> impl Iterator<Item = f64> {
        self.people.get(&year).into_iter().flatten().map(|it| it / f64::from(calendar::YEAR))
    }

    /// The logit of each cell's yearly death rate.
    pub fn logits(&self, week: Week) -> impl Iterator<Item = f64> {
        let deaths = self.deaths.get(&week).into_iter().flatten();
        deaths.zip(self.weekly_exposures(week.year())).map(|(&deaths, exposure)| {
            let deaths = if deaths == 0.0 { LEAST_DEATHS } else { deaths };
            (deaths / (exposure - deaths)).ln()
        })
    }

    /// Whether the logits of `weeks` are fit to model.
    pub fn check_rates(&self, layout: Layout, weeks: &[Week]) -> Result<(), Refusal> {
        let rows: Vec<_> = weeks.iter().filter_map(|week| self.deaths.get(week)).collect();
        for (cell, (sex, age)) in layout.cells().enumerate() {
            let empty = rows.iter().filter(|row| row[cell] < LEAST_DEATHS).count();
            if empty as f64 > MOST_EMPTY * rows.len() as f64 {
                let reason =
                    format!("none in {empty} of {} weeks, sex {sex}, age {age}", rows.len());
                return Err(Refusal::TooFewDeaths(reason));
            }
            if rows.array_windows().all(|[before, after]| before[cell] == after[cell]) {
                return Err(Refusal::Constant);
            }
        }
        if let Some(week) = weeks.iter().find(|week| !self.logits(**week).all(f64::is_finite)) {
            return Err(Refusal::Unsuited(format!("a yearly death rate in {week} is not below 1")));
        }
        match self.people.iter().rev().find(|(_, cells)| cells.iter().any(|it| *it <= 0.0)) {
            Some((year, _)) if weeks.first().is_some_and(|first| first.year() <= *year) => {
                Err(Refusal::MissingInput(format!("a population above zero in {year}")))
            }
            _ => Ok(()),
        }
    }
}

/// The population on 1 July, which serves the whole year as in the paper and in HMD's own rates.
/// The newest year that is known serves all later ones.
fn exposure(population: &Timeline<Week>, year: i32) -> Option<f64> {
    let last = population.last()?;
    let midyear = NaiveDate::from_ymd_opt(year.min(last.year()), 7, 1)?;
    let week = Week::containing(midyear - TimeDelta::days(3)).min(last);
    let Some(people) = population.get(week) else {
        return Some(population.iter().min_by_key(|(other, _)| (*other - week).abs())?.1);
    };
    // Weeks have the value of their Thursday, on a line between yearly figures. Following that line
    // finds the figure itself, even when the span ends before July and so hides it.
    let weeks_on = ((midyear - week.monday()).num_days() - 3) as f64 / 7.0;
    let step = |week: Week| Some(population.get(week)? - population.get(week - 1)?);
    let straight = |(slope, before): &(f64, f64)| (slope - before).abs() <= 0.1 * slope.abs();
    let slope = step(week).zip(step(week - 1)).filter(straight).map_or(0.0, |(slope, _)| slope);
    Some(people + slope * weeks_on)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::WeekSpan;

    #[test]
    fn exposure_is_the_figure_of_1_july_however_early_the_weeks_end() {
        let july = NaiveDate::from_ymd_opt(2020, 7, 1).unwrap();
        let weeks = |last: &str, people: &dyn Fn(Week) -> f64| -> Timeline<Week> {
            let span: WeekSpan = format!("2019-W30..{last}").parse().unwrap();
            span.weeks().map(|week| (week, people(week))).collect()
        };
        let rising = |week: Week| 5000.0 + ((week.monday() - july).num_days() + 3).min(0) as f64;
        let stepping = |week: Week| if week.year() < 2020 { 4000.0 } else { 5000.0 };
        for last in ["2020-W01", "2020-W02", "2020-W25", "2021-W10"] {
            for population in [weeks(last, &rising), weeks(last, &stepping)] {
                for year in [2020, 2027] {
                    assert!((exposure(&population, year).unwrap() - 5000.0).abs() < 1e-9, "{last}");
                }
            }
        }
    }
}
