//! The smoothest function with the shape of a taut string whose residuals still look like noise
//! (Davies 2020, section 5.2). It solves a linear programme.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use super::multiscale::{Multiscale, running_sums};
use super::steps::Steps;

/// Derivatives are taken per this many steps. Per single step they are so small beside the running
/// sums that the solver stalls on long series.
const STRIDE: f64 = 10.0;

/// The derivative whose total variation is made least.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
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

    let mut rows = Rows::default();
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
    // Restoring the string's heights can leave an interval just past its limit. Allowing as much
    // keeps the string itself feasible, so that there is always a solution.
    let own = running_sums(values.iter().zip(&stepped).map(|(value, fit)| value - fit));
    test.for_each_interval(|interval, limit| {
        let limit = limit.max((own[interval.end] - own[interval.start]).abs()) / test.noise;
        for sign in [1.0, -1.0] {
            rows.push([(sum(interval.end), sign), (sum(interval.start), -sign)], limit);
        }
    });

    let mut costs = vec![0.0; size(0)];
    costs.resize(size(changes), 1.0);
    let solution = rows.minimise(&costs, equalities)?;
    Ok(solution.iter().take(length).map(|value| mean + test.noise * value).collect())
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
struct Rows {
    rows: Vec<usize>,
    unknowns: Vec<usize>,
    weights: Vec<f64>,
    bounds: Vec<f64>,
}

impl Rows {
    fn push(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, bound: f64) {
        for (unknown, weight) in terms {
            self.rows.push(self.bounds.len());
            self.unknowns.push(unknown);
            self.weights.push(weight);
        }
        self.bounds.push(bound);
    }

    /// The first `equalities` rows must meet their bounds exactly.
    fn minimise(self, costs: &[f64], equalities: usize) -> Result<Vec<f64>, Unsolved> {
        let (height, width) = (self.bounds.len(), costs.len());
        let matrix =
            CscMatrix::new_from_triplets(height, width, self.rows, self.unknowns, self.weights);
        let cones = [
            SupportedConeT::ZeroConeT(equalities),
            SupportedConeT::NonnegativeConeT(height - equalities),
        ];
        let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };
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
