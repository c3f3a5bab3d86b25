//! Adds the paths up over ages, sexes, countries and weeks, and reads off their intervals.

use std::ops::Range;

use rayon::prelude::*;

use super::dynamics::Dynamics;
use super::panel::Panel;
use super::paths::{Centre, Paths, add};
use crate::domain::{Area, Sex, Stratum, Week, WeekSpan};
use crate::models::{Figure, Fit, Forecast, Interval, Predictive, Total, WeekForecast};
use crate::stats::probability::order::Tails;

/// A forecast of every stratum of each country, and of all countries together.
pub fn forecast(panel: &Panel, dynamics: &Dynamics, paths: &mut Paths, span: WeekSpan) -> Vec<Fit> {
    let mut territories = Territory::all_of(panel, paths.count());
    for week in span.weeks() {
        let exposures = panel.countries.iter().flat_map(|it| it.weekly_exposures(week.year()));
        let cells = exposures.zip(dynamics.central_logits(week));
        let centres: Vec<_> = cells.map(|(exposure, logit)| Centre { exposure, logit }).collect();
        paths.step(&centres);
        territories.par_iter_mut().for_each_init(SumBuffers::default, |scratch, territory| {
            territory.record(week, paths, &centres, scratch);
        });
    }
    let finish = |tails: &mut Tails, sum: Sum| {
        let forecast = Forecast {
            periods: sum.weeks,
            total_columns: columns(intervals(tails, &sum.running).0),
            diagnostics: Vec::from_iter(
                dynamics.diagnostics.iter().filter(|_| sum.stratum.is_total()).cloned(),
            ),
        };
        Fit { stratum: sum.stratum, outcome: Ok(forecast) }
    };
    territories.into_par_iter().flat_map(|it| it.sums).map_init(Tails::default, finish).collect()
}

/// One country, or all.
struct Territory {
    countries: Range<usize>,
    cells_in_country: usize,
    sums: Vec<Sum>,
}

struct Sum {
    stratum: Stratum,
    /// The cells of a country that it takes in.
    cells: Vec<usize>,
    /// Each path's deaths since the span began.
    running: Vec<f32>,
    weeks: Vec<WeekForecast>,
}

#[derive(Default)]
struct SumBuffers {
    cells: Vec<Vec<f32>>,
    sum: Vec<f32>,
    tails: Tails,
}

impl Territory {
    fn all_of(panel: &Panel, paths: usize) -> Vec<Self> {
        let sum = |stratum: Stratum| {
            let within = |(cell, (sex, age))| {
                ([sex, Sex::All].contains(&stratum.sex) && stratum.age.contains(age))
                    .then_some(cell)
            };
            let cells = panel.layout.cells().enumerate().filter_map(within).collect();
            Sum { stratum, cells, running: vec![0.0; paths], weeks: Vec::new() }
        };
        let territory = |area: &Area, countries| Self {
            countries,
            cells_in_country: panel.layout.cells().count(),
            sums: panel.layout.strata(area).map(sum).collect(),
        };
        let count = panel.countries.len();
        let together = (count > 1).then(|| territory(&Area::all(), 0..count));
        let each = panel.countries.iter().zip(0..).map(|(it, at)| territory(&it.area, at..at + 1));
        together.into_iter().chain(each).collect()
    }

    fn record(&mut self, week: Week, paths: &Paths, centres: &[Centre], scratch: &mut SumBuffers) {
        let mut expected = vec![0.0; self.cells_in_country];
        scratch.cells.resize(self.cells_in_country, Vec::new());
        for (cell, deaths) in scratch.cells.iter_mut().enumerate() {
            deaths.clear();
            deaths.resize(paths.count(), 0.0);
            for column in self.countries.clone().map(|it| it * self.cells_in_country + cell) {
                paths.add_deaths(column, deaths);
                expected[cell] += centres[column].deaths();
            }
        }
        for sum in &mut self.sums {
            let Some((first, rest)) = sum.cells.split_first() else { continue };
            scratch.sum.clone_from(&scratch.cells[*first]);
            rest.iter().for_each(|cell| add(&mut scratch.sum, &scratch.cells[*cell]));
            let expected = sum.cells.iter().map(|cell| expected[*cell]).sum();
            sum.record(week, expected, &scratch.sum, &mut scratch.tails);
        }
    }
}

impl Sum {
    fn record(&mut self, week: Week, expected: f64, deaths: &[f32], tails: &mut Tails) {
        add(&mut self.running, deaths);
        let before = self.weeks.last().and_then(|last| last.running_total);
        let [of_total] = tails.ends(&self.running, [deaths.len() / OUTSIDE_95]).map(interval);
        let (inner, outer) = intervals(tails, deaths);
        self.weeks.push(WeekForecast {
            period: week,
            expected,
            interval: Some(outer),
            predictive: Some(Predictive::log_normal(outer)),
            running_total: Some(Total {
                expected: before.map_or(0.0, |total| total.expected) + expected,
                interval: Some(of_total),
            }),
            columns: columns(inner),
        });
    }
}

/// One path in this many lies beyond each end of the interval.
const OUTSIDE_75: usize = 8;
const OUTSIDE_95: usize = 40;

/// The 75% and the 95% interval.
fn intervals(tails: &mut Tails, deaths: &[f32]) -> (Interval, Interval) {
    let ranks = [OUTSIDE_75, OUTSIDE_95].map(|outside| deaths.len() / outside);
    tails.ends(deaths, ranks).map(interval).into()
}

fn interval([lower, upper]: [f32; 2]) -> Interval {
    Interval { lower: lower.into(), upper: upper.into() }
}

fn columns(inner: Interval) -> Vec<Figure> {
    vec![Figure::new("lower75", inner.lower), Figure::new("upper75", inner.upper)]
}
