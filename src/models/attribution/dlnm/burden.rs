//! The deaths that are put down to temperature (Gasparrini and Leone 2014).

use std::ops::RangeInclusive;

use super::{Direction, Record, Surface};
use crate::domain::{Week, WeekSpan};
use crate::models::Interval;
use crate::models::attribution::{Burden, Place, SummerHeat};
use crate::stats::linear_algebra::cholesky::{add_scaled, dot};
use crate::stats::probability::distributions::Z_95;
use crate::stats::probability::sample::mean;

/// Summer in the north, as Ballester and others (2023) count it: its first week, and its length.
const SUMMER: (u32, i32) = (22, 14);

/// A period that has all the figures that its attribution needs.
#[derive(Debug, Clone, Copy)]
pub struct AttributablePeriod {
    /// Its place in the record.
    pub at: usize,
    /// Its own deaths, or going forward the mean of those that follow it.
    pub deaths: f64,
    /// The log risks of heat and of cold.
    risks: [f64; 2],
}

impl AttributablePeriod {
    /// From heat, and from cold.
    pub fn attributed(&self) -> [f64; 2] {
        self.risks.map(|risk| -self.deaths * (-risk).exp_m1())
    }
}

/// A surface, applied to a record.
pub struct Attribution<'a> {
    surface: &'a Surface,
    record: &'a Record,
    direction: Direction,
    /// For each period: 0 if it was warmer than the centre and else 1, and its centred basis.
    exposures: Vec<(usize, Vec<f64>)>,
    effects_by_lag: Vec<Vec<f64>>,
}

impl<'a> Attribution<'a> {
    pub fn new(surface: &'a Surface, record: &'a Record, direction: Direction) -> Self {
        let exposure = |it: &f64| (usize::from(*it < surface.centre), surface.centred(*it));
        let exposures = record.temperatures.iter().map(exposure).collect();
        Self { surface, record, direction, exposures, effects_by_lag: surface.by_lag() }
    }

    /// The periods of the wanted weeks that can be attributed.
    pub fn shares(&self, wanted: impl Fn(Week) -> bool) -> Vec<AttributablePeriod> {
        let (record, longest) = (self.record, self.surface.longest_lag());
        let share = |at: usize| {
            let deaths = match self.direction {
                Direction::Backward => record.is_complete(at, longest).then(|| record.deaths[at]),
                Direction::Forward if !record.is_complete(at, 0) => None,
                Direction::Forward => record.deaths.get(at..=at + longest).map(mean),
            };
            let mut share = AttributablePeriod {
                at,
                deaths: deaths.filter(|it| !it.is_nan())?,
                risks: [0.0; 2],
            };
            for (lag, effects) in self.effects_by_lag.iter().enumerate() {
                let (side, exposure) = self.exposure(at, lag);
                share.risks[*side] += dot(exposure, effects);
            }
            Some(share)
        };
        let periods = (0..record.deaths.len()).filter(|at| wanted(record.period(*at).week()));
        periods.filter_map(share).collect()
    }

    /// The periods of the wanted weeks that cannot be attributed for a gap inside the record. Those
    /// that its start or its end cuts off are not among them.
    pub fn left_out(&self, wanted: impl Fn(Week) -> bool) -> Vec<usize> {
        let shares = self.shares(|_| true);
        let between = shares.windows(2).flat_map(|two| two[0].at + 1..two[1].at);
        between.filter(|at| wanted(self.record.period(*at).week())).collect()
    }

    /// Of heat, of cold, and of both. The last is less than the sum, as some deaths had both causes.
    pub fn burdens(&self, shares: &[AttributablePeriod]) -> [Burden; 3] {
        [0..=0, 1..=1, 0..=1].map(|sides| self.burden(shares, sides))
    }

    /// The interval is the delta method's, on the logarithm of the deaths that remain.
    fn burden(&self, shares: &[AttributablePeriod], sides: RangeInclusive<usize>) -> Burden {
        let mut by_lag = vec![vec![0.0; self.effects_by_lag[0].len()]; self.effects_by_lag.len()];
        let (mut all, mut remaining) = (0.0, 0.0);
        for AttributablePeriod { at, deaths, risks } in shares {
            let remain = deaths * (-risks[sides.clone()].iter().sum::<f64>()).exp();
            (all, remaining) = (all + deaths, remaining + remain);
            // The oldest lag comes first, as in a history of exposures.
            for (lag, sum) in by_lag.iter_mut().rev().enumerate() {
                let (side, exposure) = self.exposure(*at, lag);
                if sides.contains(side) {
                    add_scaled(sum, remain, exposure);
                }
            }
        }
        let error = self.surface.standard_error(&self.surface.basis.row(&by_lag));
        let reach = if remaining > 0.0 { (Z_95 * error / remaining).exp() } else { 1.0 };
        let interval = Interval { lower: all - remaining * reach, upper: all - remaining / reach };
        Burden { deaths: all - remaining, interval }
    }

    /// The exposure that acts on a period's share at some lag.
    fn exposure(&self, at: usize, lag: usize) -> &(usize, Vec<f64>) {
        &self.exposures[if self.direction == Direction::Backward { at - lag } else { at }]
    }
}

impl Surface {
    /// Each summer of a place, as far as its deaths are settled. The surface must be of weeks.
    pub fn summers(&self, place: &Place) -> Vec<SummerHeat> {
        let record = Record::weekly(place);
        let attribution = Attribution::new(self, &record, Direction::Forward);
        let shift = if place.series.stratum.area.is_southern() { 26 } else { 0 };
        let summer_of = |week: Week| {
            let first = Week::new((week - shift).year(), SUMMER.0)? + shift;
            (0..SUMMER.1).contains(&(week - first)).then_some(first)
        };
        let week = |share: &AttributablePeriod| record.period(share.at).week();
        let summer = |shares: &[AttributablePeriod]| {
            let [heat, ..] = attribution.burdens(shares);
            SummerHeat {
                weeks: WeekSpan { first: week(&shares[0]), last: week(&shares[shares.len() - 1]) },
                complete: shares.len() == SUMMER.1 as usize,
                observed: shares.iter().map(|share| record.deaths[share.at]).sum(),
                weeks_summed: shares.len(),
                heat: (2 * shares.len() >= SUMMER.1 as usize).then_some(heat),
                minimum_mortality_temperature: self.centre,
            }
        };
        let shares = attribution.shares(|week| summer_of(week).is_some());
        shares.chunk_by(|a, b| summer_of(week(a)) == summer_of(week(b))).map(summer).collect()
    }
}
