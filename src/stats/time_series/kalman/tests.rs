//! The filter against the model as it is usually written, with turning states.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Disturbed, Ratios, Structural};
use crate::stats::linear_algebra::cholesky::{Cholesky, dot};

const RATIOS: Ratios = Ratios { level: 0.05, slope: 1e-4, season: 2e-3 };

/// A series around 2,000 whose observation noise has a standard deviation of 20.
pub fn simulated(length: usize, period: f64, ratios: Ratios, seed: u64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut shock = |ratio: f64| 20.0 * ratio.sqrt() * rng.sample::<f64, _>(StandardNormal);
    let (mut level, mut slope) = (2000.0, 0.3);
    let mut waves = vec![(0.0, 0.0); (period / 2.0) as usize];
    waves[0].0 = 150.0;
    let step = |_| {
        let value = level + waves.iter().map(|wave| wave.0).sum::<f64>() + shock(1.0);
        level += slope + shock(ratios.level);
        slope += shock(ratios.slope);
        for (index, (a, b)) in waves.iter_mut().enumerate() {
            let (sin, cos) = (TAU * (index + 1) as f64 / period).sin_cos();
            (*a, *b) = (
                *a * cos + *b * sin + shock(ratios.season),
                *b * cos - *a * sin + shock(ratios.season),
            );
        }
        value
    };
    (0..length).map(step).collect()
}

fn with_gaps(values: Vec<f64>) -> Vec<Option<f64>> {
    let kept = |time: usize| !(10..35).contains(&time) && time % 17 != 5;
    values.into_iter().enumerate().map(|(time, value)| kept(time).then_some(value)).collect()
}

/// The noise variance and the next value's mean and variance, by generalised least squares with a
/// flat prior: the exact diffuse answer.
fn by_dense_algebra(values: &[Option<f64>], period: f64) -> [f64; 3] {
    let covariance = |s: usize, t: usize| {
        let both = s.min(t);
        let bends: usize = (1..both).map(|pivot| (s - pivot) * (t - pivot)).sum();
        let lag = s as f64 - t as f64;
        let waves: f64 = (1..=26).map(|j| (TAU * f64::from(j) * lag / period).cos()).sum();
        both as f64 * (RATIOS.level + RATIOS.season * waves) + RATIOS.slope * bends as f64
    };
    let regressor = |column: usize, time: usize| match column {
        0 | 1 => (time as f64).powi(column as i32),
        _ => (TAU * ((column / 2 * time) as f64 / period + (column % 2) as f64 / 4.0)).cos(),
    };
    let (times, y): (Vec<usize>, Vec<f64>) =
        values.iter().enumerate().filter_map(|(time, value)| Some((time, (*value)?))).unzip();
    let each = |entry: &dyn Fn(usize) -> f64| times.iter().map(|t| entry(*t)).collect::<Vec<_>>();
    let whole = times.iter().flat_map(|&s| each(&|t| covariance(s, t) + f64::from(s == t)));
    let whole = Cholesky::new(times.len(), whole.collect()).unwrap();
    let x: Vec<_> = (0..54).map(|column| each(&|time| regressor(column, time))).collect();
    let project = |vector: &[f64]| {
        let solved = whole.solve(vector);
        x.iter().map(|column| dot(column, &solved)).collect::<Vec<_>>()
    };
    let gram = Cholesky::new(54, x.iter().flat_map(|column| project(column)).collect()).unwrap();
    let noise = (whole.inverse_form(&y) - gram.inverse_form(&project(&y))) / (y.len() - 54) as f64;

    let next = values.len();
    let shared = each(&|time| covariance(time, next));
    let unexplained = |(column, part)| regressor(column, next) - part;
    let rest: Vec<f64> = project(&shared).into_iter().enumerate().map(unexplained).collect();
    let mean = dot(&shared, &whole.solve(&y)) + dot(&rest, &gram.solve(&project(&y)));
    let variance = covariance(next, next) - whole.inverse_form(&shared) + gram.inverse_form(&rest);
    [noise, mean, noise * variance]
}

#[test]
fn the_filter_gives_the_exact_diffuse_answer_across_gaps() {
    let values = with_gaps(simulated(200, 52.18, RATIOS, 1));
    let series = Structural::new(&values, 52.18).unwrap();
    let filtered = series.filter(RATIOS);
    let next = filtered.outlook().next().unwrap().signal;
    let found = [filtered.noise, next.mean, next.variance];
    for (found, wanted) in found.into_iter().zip(by_dense_algebra(&values, 52.18)) {
        assert!((found / wanted - 1.0).abs() < 1e-5, "{found} against {wanted}");
    }
}

#[test]
fn the_score_agrees_with_finite_differences() {
    for period in [52.0, 52.18] {
        let values = with_gaps(simulated(260, period, Ratios { level: 0.3, ..RATIOS }, 2));
        let series = Structural::new(&values, period).unwrap();
        let mut score = series.filter(RATIOS).score();
        let parts: [fn(&mut Ratios) -> &mut f64; 3] =
            [|it| &mut it.level, |it| &mut it.slope, |it| &mut it.season];
        for part in parts {
            let at = |factor: f64| {
                let mut ratios = RATIOS;
                *part(&mut ratios) *= factor;
                (*part(&mut ratios), series.filter(ratios).log_likelihood)
            };
            let (above, below) = (at(1.01), at(0.99));
            let wanted = (above.1 - below.1) / (above.0 - below.0);
            assert!((*part(&mut score) / wanted - 1.0).abs() < 1e-3, "{score:?} against {wanted}");
        }
    }
}

#[test]
fn a_variance_that_belongs_at_zero_ends_there_and_no_other_does() {
    let fitted = |level, seed| {
        let values = simulated(400, 52.0, Ratios { level, ..Ratios::default() }, seed);
        let series = Structural::new(&with_gaps(values), 52.0).unwrap();
        series.maximise(Disturbed::Level).unwrap().ratios.level
    };
    assert!((0..4).any(|seed| fitted(0.0, seed) == 0.0));
    assert!((0..4).all(|seed| (0.02..0.12).contains(&fitted(0.05, seed))));
}

#[test]
fn simulated_sums_have_the_exact_mean_and_variance() {
    // Without disturbances, a path is certain once it has passed every state.
    for ratios in [RATIOS, Ratios::default()] {
        let series = Structural::new(&with_gaps(simulated(260, 52.18, ratios, 3)), 52.18).unwrap();
        let filtered = series.filter(ratios);
        let mut sums = vec![0.0; 2000];
        let paths = filtered.simulate(sums.len(), Xoshiro256PlusPlus::seed_from_u64(4));
        for (values, exact) in paths.zip(filtered.outlook()).take(120) {
            super::add_scaled(&mut sums, 1.0, &values);
            let squares: f64 = sums.iter().map(|sum| (sum - exact.sum.mean).powi(2)).sum();
            assert!((squares / 2000.0 / exact.sum.variance - 1.0).abs() < 0.12);
        }
    }
}
