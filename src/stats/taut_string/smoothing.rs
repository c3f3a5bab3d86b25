//! The smoothest function with the shape of a taut string whose residuals still look like noise
//! (Davies 2020, section 5.2). It solves a linear programme.

use std::ops::Range;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use serde::{Deserialize, Serialize};

use super::multiscale::{Multiscale, running_sums};
use super::steps::Steps;

/// Derivatives are taken per this many steps. Per single step they are so small beside the running
/// sums that the solver stalls on long series.
const STRIDE: f64 = 10.0;

/// Smoothing is guessed to move a value no further than the string does within this many steps,
const REACH: usize = 12;
/// plus this many standard deviations of the noise. A wrong guess costs only time.
const LEEWAY: f64 = 0.8;
/// When a solution breaks a limit that was left out, all that it fills to this share are put in.
const NEAR: f64 = 0.6;

/// The derivative whose total variation is made least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Derivative {
    /// Gives a piecewise linear function.
    First,
    /// Gives a piecewise quadratic function.
    Second,
}

impl Derivative {
    fn order(self) -> usize {
        match self {
            Self::First => 1,
            Self::Second => 2,
        }
    }

    pub fn total_variation(self, values: &[f64]) -> f64 {
        let differences = |of: Vec<f64>, _| of.array_windows().map(|[a, b]| b - a).collect();
        (0..=self.order()).fold(values.to_vec(), differences).iter().map(|it| it.abs()).sum()
    }
}

/// The solver found no smooth function, for the reason given.
#[derive(Debug, thiserror::Error)]
#[error("the linear programme was not solved: {0}")]
pub struct Unsolved(String);

/// `shape` is the taut string of `values`. The result turns at the middle of each of its extremes.
pub fn smooth(
    values: &[f64],
    shape: &Steps,
    test: &Multiscale,
    derivative: Derivative,
) -> Result<Vec<f64>, Unsolved> {
    let (length, stepped) = (values.len(), shape.values());
    if test.noise == 0.0 || shape.plateaus().len() < 2 {
        return Ok(stepped);
    }
    // The unknowns, in units of the noise: the function about its mean; each of its derivatives;
    // the running sums of its residuals, so that an interval of any width takes two terms; and
    // the size of each change of the last derivative.
    let order = derivative.order();
    let at = |derivative: usize, place: usize| derivative * length + place;
    let (sum, size) = (|node| at(order + 1, node), |place| at(order + 2, place + 1));
    let changes = length.saturating_sub(order + 1);
    let mean = values.iter().sum::<f64>() / length as f64;

    let mut rows = Constraints::default();
    rows.push([(sum(0), 1.0)], 0.0);
    for (place, value) in values.iter().enumerate() {
        let terms = [(at(0, place), 1.0), (sum(place), -1.0), (sum(place + 1), 1.0)];
        rows.push(terms, (value - mean) / test.noise);
    }
    let step = |of: usize, place: usize, by: f64| [(at(of, place), -by), (at(of, place + 1), by)];
    for of in 0..order {
        for place in 0..length {
            // A derivative has fewer values than the function, and the spare ones are zero.
            let difference = (place + of + 1 < length).then(|| step(of, place, STRIDE));
            rows.push(difference.into_iter().flatten().chain([(at(of + 1, place), -1.0)]), 0.0);
        }
    }
    let equalities = rows.bounds.len();
    for place in 0..changes {
        for sign in [1.0, -1.0] {
            rows.push(step(order, place, sign).into_iter().chain([(size(place), -1.0)]), 0.0);
        }
    }
    for (place, direction) in directions(shape).into_iter().enumerate() {
        rows.push([(at(1, place), -direction)], 0.0);
    }
    let mut costs = vec![0.0; size(0)];
    costs.resize(size(changes), 1.0);

    // Most narrow intervals are far from their limits, and leaving them out makes the programme
    // much smaller. A solution that keeps to them all the same is the solution of the whole.
    let mut waiting = limits(values, &stepped, test);
    loop {
        for Limit { interval, sign, most, .. } in waiting.extract_if(.., |it| it.likely) {
            rows.push([(sum(interval.end), sign), (sum(interval.start), -sign)], most / test.noise);
        }
        let solution = rows.minimise(&costs, equalities)?;
        let fit: Vec<f64> = solution.iter().take(length).map(|it| mean + test.noise * it).collect();
        let sums = residual_sums(values, &fit);
        if waiting.iter().all(|limit| limit.used(&sums) <= limit.most) {
            return Ok(fit);
        }
        waiting.iter_mut().for_each(|it| it.likely = it.used(&sums) > NEAR * it.most);
        if !waiting.iter().any(|limit| limit.likely) {
            return Err(Unsolved("its limits are not finite numbers".into()));
        }
    }
}

/// One side of the multiscale test on one interval.
struct Limit {
    interval: Range<usize>,
    sign: f64,
    most: f64,
    /// Whether the smooth function may well reach it.
    likely: bool,
}

impl Limit {
    fn used(&self, sums: &[f64]) -> f64 {
        self.sign * (sums[self.interval.end] - sums[self.interval.start])
    }
}

fn residual_sums(values: &[f64], fit: &[f64]) -> Vec<f64> {
    running_sums(values.iter().zip(fit).map(|(value, fit)| value - fit))
}

fn limits(values: &[f64], stepped: &[f64], test: &Multiscale) -> Vec<Limit> {
    let own = residual_sums(values, stepped);
    let leeway = |sign: f64| {
        running_sums(stepped.iter().enumerate().map(|(place, level)| {
            let nearby = stepped[place.saturating_sub(REACH)..].iter().take(2 * REACH + 1);
            nearby.fold(0.0, |most, other| f64::max(most, sign * (level - other)))
                + LEEWAY * test.noise
        }))
    };
    let (sides, mut limits) = ([1.0, -1.0].map(|sign| (sign, leeway(sign))), Vec::new());
    test.for_each_interval(|interval, most| {
        let over = |sums: &[f64]| sums[interval.end] - sums[interval.start];
        // Restoring the string's heights can leave an interval just past its limit. Allowing as
        // much keeps the string itself feasible, so that there is always a solution.
        let most = most.max(over(&own).abs());
        for (sign, leeway) in &sides {
            let likely = sign * over(&own) + over(leeway) > most;
            limits.push(Limit { interval: interval.clone(), sign: *sign, most, likely });
        }
    });
    limits
}

/// From each value to the next: 1 where the function may not fall, and -1 where it may not rise.
fn directions(shape: &Steps) -> Vec<f64> {
    let (plateaus, mut directions) = (shape.plateaus(), Vec::new());
    for pair in shape.turns().windows(2) {
        let (from, to) = (&plateaus[pair[0]], &plateaus[pair[1]]);
        let until = if pair[1] + 1 == plateaus.len() { to.span.end - 1 } else { to.middle() };
        directions.resize(until, (to.level - from.level).signum());
    }
    directions
}

/// Sparse constraints, each a sum of terms with an upper bound.
#[derive(Default)]
struct Constraints {
    rows: Vec<usize>,
    unknowns: Vec<usize>,
    weights: Vec<f64>,
    bounds: Vec<f64>,
}

impl Constraints {
    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        for (unknown, weight) in terms {
            self.rows.push(self.bounds.len());
            self.unknowns.push(unknown);
            self.weights.push(weight);
        }
        self.bounds.push(bound);
    }

    /// The first `equalities` rows must meet their bounds exactly.
    fn minimise(&self, costs: &[f64], equalities: usize) -> Result<Vec<f64>, Unsolved> {
        let careful = DefaultSettings { verbose: false, ..DefaultSettings::default() };
        // Six digits are plenty, and take half the time.
        let quick = DefaultSettings {
            tol_gap_abs: 1e-6,
            tol_gap_rel: 1e-6,
            iterative_refinement_abstol: 1e-8,
            iterative_refinement_reltol: 1e-8,
            ..careful.clone()
        };
        self.solve(costs, equalities, quick).or_else(|_| self.solve(costs, equalities, careful))
    }

    fn solve(
        &self,
        costs: &[f64],
        equalities: usize,
        settings: DefaultSettings<f64>,
    ) -> Result<Vec<f64>, Unsolved> {
        let (height, width) = (self.bounds.len(), costs.len());
        let (rows, unknowns) = (self.rows.clone(), self.unknowns.clone());
        let matrix =
            CscMatrix::new_from_triplets(height, width, rows, unknowns, self.weights.clone());
        let cones = [
            SupportedConeT::ZeroConeT(equalities),
            SupportedConeT::NonnegativeConeT(height - equalities),
        ];
        let no_squares = CscMatrix::zeros((width, width));
        let mut solver =
            DefaultSolver::new(&no_squares, costs, &matrix, &self.bounds, &cones, settings)
                .map_err(|error| Unsolved(error.to_string()))?;
        solver.solve();
        match solver.solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(solver.solution.x),
            status => Err(Unsolved(status.to_string())),
        }
    }
}
