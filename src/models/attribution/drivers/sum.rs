//! The interval of a sum of stored weeks, which may have gaps and be of several areas.

use super::prediction::{PERSISTENCE, distribution};
use crate::models::Interval;
use crate::models::attribution::Causes;

/// The correlation between the errors of neighbouring countries in the same week, as
/// `benches/drivers.py` measures it.
const BETWEEN_AREAS: f64 = 0.45;

/// For the deaths of all these weeks together. Each inner list is one area's.
///
/// The coefficients' errors are taken to be the same in every week, so over many weeks it is a
/// little wider than that of a forecast, which has their whole covariance at hand.
pub fn interval_of_sum(areas: &[Vec<Causes>]) -> Interval {
    let weeks = || {
        let areas = areas.iter().enumerate();
        areas.flat_map(|(area, weeks)| weeks.iter().map(move |week| (area, week)))
    };
    let covariance = |(area, a): (usize, &Causes), (other, b): (usize, &Causes)| {
        let passing = (a.passing_variance * b.passing_variance).sqrt();
        let lasting = (a.lasting_variance * b.lasting_variance).sqrt();
        let shared = if area == other { 1.0 } else { BETWEEN_AREAS };
        shared * (passing * PERSISTENCE.powi((a.week - b.week).abs()) + lasting)
    };
    let expected: f64 = weeks().map(|(_, week)| week.expected()).sum();
    let variance: f64 = weeks().flat_map(|a| weeks().map(move |b| covariance(a, b))).sum();
    distribution(expected, expected + variance).interval()
}
