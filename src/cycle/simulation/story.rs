//! A seeded story of a publisher that misbehaves, and the figures that it gives at each step.

use std::ops::Range;

use chrono::{NaiveDate, TimeDelta};
use rand::{RngExt, SeedableRng};
use rand_distr::{Distribution, Poisson};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::domain::{Stratum, Week};

/// A story has a release and a run for each of so many weeks, which are numbered from 0.
pub const STEPS: i32 = 14;
const HISTORY_WEEKS: i32 = 170;
/// The share of a week's deaths that is known after each release, where counts fill in slowly.
pub const FILLING: [f64; 6] = [0.45, 0.72, 0.86, 0.93, 0.97, 0.99];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Town,
    /// Three cantons, and no total.
    Regions,
    /// A country and its two regions.
    CountryAndRegions,
    /// Two ages, from which Graunt adds up the total.
    Ages,
    /// Two sources give the same country.
    TwoSources,
}

/// `series` is a place in [`Layout::strata`]. `weeks` are weeks of death, and `steps` are releases.
#[derive(Debug, Clone, PartialEq)]
pub enum Event {
    /// Deaths really are higher. From 1.5 up, that must be accounted for.
    Surge {
        series: usize,
        weeks: Range<i32>,
        factor: f64,
    },
    Gap {
        series: usize,
        weeks: Range<i32>,
        filled_at: Option<i32>,
    },
    Suppressed {
        series: usize,
        week: i32,
    },
    ReportsLate {
        series: usize,
        by: i32,
    },
    Typo {
        series: usize,
        week: i32,
        factor: f64,
        mended_at: i32,
    },
    /// An office stops reporting for good.
    Short {
        series: usize,
        from: i32,
    },
    Restated {
        at: i32,
        factor: f64,
    },
    /// Nothing is released at these steps, and then a batch.
    Batch {
        steps: Range<i32>,
    },
    /// A column is renamed, and the operator mends `[table]` at the end of these steps.
    Renamed {
        steps: Range<i32>,
    },
    /// A second server still gives the previous file, and the two answer by turns.
    StaleCopy {
        at: i32,
    },
    /// The source of higher priority ends, and may be declared frozen two weeks later.
    Ends {
        at: i32,
        is_frozen: bool,
    },
    Downtime {
        steps: Range<i32>,
    },
    Silence {
        series: usize,
        steps: Range<i32>,
    },
    Reject {
        at: i32,
    },
    Close {
        at: i32,
    },
}

#[derive(Debug, Clone)]
pub struct Story {
    pub seed: u64,
    pub layout: Layout,
    pub fills_slowly: bool,
    /// Weekly deaths in each series.
    pub size: f64,
    pub start: Week,
    pub events: Vec<Event>,
}

impl Layout {
    pub fn strata(self) -> Vec<Stratum> {
        let areas =
            |codes: &[&str]| codes.iter().map(|it| Stratum::total(it.parse().unwrap())).collect();
        match self {
            Self::Town => areas(&["Town"]),
            Self::TwoSources => areas(&["BE"]),
            Self::Regions => areas(&["CH-ZH", "CH-BE", "CH-GE"]),
            Self::CountryAndRegions => areas(&["BE-VLG", "BE-WAL"]),
            Self::Ages => {
                let total = Stratum::total("BE".parse().unwrap());
                let band = |age: &str| Stratum { age: age.parse().unwrap(), ..total.clone() };
                vec![band("0-64"), band("65+")]
            }
        }
    }
}

impl Story {
    pub fn random(seed: u64) -> Self {
        use Layout::*;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let layout = [Town, Regions, CountryAndRegions, Ages, TwoSources][rng.random_range(0..5)];
        let mut events = Vec::new();
        let (surges, mishaps) = (rng.random_range(1..=3), rng.random_range(1..=3));
        for number in 0..surges + mishaps {
            let (series, at) = (rng.random_range(0..layout.strata().len()), rng.random_range(1..9));
            let span = at..at + rng.random_range(1..=4);
            let (coin, later) = (rng.random_bool(0.5), span.end + rng.random_range(0..3));
            events.push(match rng.random_range(0..15) {
                _ if number < surges => {
                    let factors = if number == 0 || coin { 1.5..2.4 } else { 1.15..1.45 };
                    let factor = (100.0_f64 * rng.random_range(factors)).round() / 100.0;
                    Event::Surge { series, weeks: at..span.end.min(at + 3), factor }
                }
                0 => Event::Gap { series, weeks: span, filled_at: coin.then_some(later) },
                1 => Event::Suppressed { series, week: at },
                2 => Event::ReportsLate { series, by: rng.random_range(1..=2) },
                3 | 4 => {
                    let factor = if coin { 10.0 } else { 0.1 };
                    Event::Typo { series, week: at, factor, mended_at: span.end }
                }
                5 => Event::Short { series, from: at },
                6 => {
                    Event::Restated { at, factor: [0.6, 0.85, 0.92, 1.15][rng.random_range(0..4)] }
                }
                7 => Event::Batch { steps: span },
                8 => Event::Renamed { steps: at..(at + rng.random_range(1..12)).min(STEPS - 1) },
                9 => Event::StaleCopy { at },
                10 if layout == TwoSources => Event::Ends { at, is_frozen: coin },
                10 | 11 => Event::Downtime { steps: span },
                12 => Event::Silence { series, steps: span },
                13 => Event::Reject { at },
                _ => Event::Close { at },
            });
        }
        let start = Week::new(2016, 1).unwrap() + rng.random_range(0..104);
        let size = [300.0, 1000.0, 4000.0][rng.random_range(0..3)];
        Self { seed, layout, fills_slowly: rng.random_bool(0.25), size, start, events }
    }

    pub fn has(&self, is_it: impl Fn(&Event) -> bool) -> bool {
        self.events.iter().any(is_it)
    }

    /// The day of a step's release and run.
    pub fn day(&self, step: i32) -> NaiveDate {
        (self.start + step).sunday() + TimeDelta::days(10)
    }

    /// The last step at which a source has released a file, as of `step`.
    pub fn released(&self, source: &str, step: i32) -> i32 {
        let is_withheld = |step: &i32| {
            self.has(|event| match event {
                Event::Batch { steps } => steps.contains(step),
                Event::Ends { at, .. } => source == "first" && step >= at,
                _ => false,
            })
        };
        (0..=step).rfind(|step| !is_withheld(step)).unwrap_or(0)
    }

    /// The share of a week's deaths that has been reported by a release.
    pub fn filled(&self, week: i32, step: i32) -> f64 {
        FILLING.get((step - week) as usize).filter(|_| self.fills_slowly).copied().unwrap_or(1.0)
    }

    /// The count that a release gives, as a multiple of an ordinary week's in that release.
    pub fn height(&self, of: usize, week: i32, step: i32) -> Option<f64> {
        let mut height = self.filled(week, step);
        for event in &self.events {
            match *event {
                Event::Surge { series, ref weeks, factor }
                    if series == of && weeks.contains(&week) =>
                {
                    height *= factor;
                }
                Event::Typo { series, week: wrong, factor, mended_at }
                    if (series, wrong) == (of, week) && step < mended_at =>
                {
                    height *= factor;
                }
                Event::Short { series, from } if series == of && week >= from => height *= 0.7,
                Event::Gap { series, ref weeks, filled_at }
                    if series == of
                        && weeks.contains(&week)
                        && filled_at.is_none_or(|at| step < at) =>
                {
                    return None;
                }
                Event::Suppressed { series, week: hidden } if (series, hidden) == (of, week) => {
                    return None;
                }
                Event::ReportsLate { series, by } if series == of && week > step - by => {
                    return None;
                }
                _ => {}
            }
        }
        (week <= step).then_some(height)
    }

    /// The file that is released at a step. Its column of deaths has the `heading`.
    pub fn table(&self, step: i32, heading: &str) -> String {
        let restated = self.events.iter().filter_map(|event| match event {
            Event::Restated { at, factor } if step >= *at => Some(factor),
            _ => None,
        });
        let (scale, strata): (f64, _) = (restated.product(), self.layout.strata());
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let mut table = format!("area,age,week,{heading}\n");
        for number in -HISTORY_WEEKS..=step {
            let (week, mut total) = (self.start + number, Some(0.0));
            let season = 1.0 + 0.12 * (f64::from(week.number()) / 8.305).cos();
            for (series, Stratum { area, age, .. }) in strata.iter().enumerate() {
                let ordinary: f64 = Poisson::new(self.size * season).unwrap().sample(&mut rng);
                let count =
                    self.height(series, number, step).map(|it| (it * scale * ordinary).round());
                total = total.zip(count).map(|(sum, count)| sum + count);
                match count {
                    Some(count) => table += &format!("{area},{age},{week},{count}\n"),
                    None if self.events.contains(&Event::Suppressed { series, week: number }) => {
                        table += &format!("{area},{age},{week},..\n");
                    }
                    None => {}
                }
            }
            if let Some(total) = total.filter(|_| self.layout == Layout::CountryAndRegions) {
                table += &format!("BE,all,{week},{total}\n");
            }
        }
        table
    }
}
