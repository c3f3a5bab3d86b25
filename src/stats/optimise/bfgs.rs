//! Finds a maximum of a smooth function of a few bounded parameters.

use crate::stats::linear_algebra::cholesky::{Cholesky, dot};

/// The search ends when the next step promises to gain less than this.
const LEAST_GAIN: f64 = 2e-6;
/// When no step gains, rounding has hidden a promise smaller than this.
const ROUNDING: f64 = 1e-3;
const LONGEST_STEP: f64 = 2.0;
const MAX_STEPS: usize = 200;
const MAX_HALVINGS: i32 = 12;

/// A function's value and gradient at a position.
#[derive(Debug, Clone)]
pub struct Evaluation {
    pub position: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

/// The BFGS method, projected on `bounds` (least, greatest), for parameters and values on the scale
/// of logarithms. It stops early at a point that `known` accepts. `None` if it does not settle.
pub fn maximise(
    evaluate: impl Fn(Vec<f64>) -> Evaluation,
    start: Vec<f64>,
    bounds: &[(f64, f64)],
    known: impl Fn(&Evaluation) -> bool,
) -> Option<Evaluation> {
    let mut here = evaluate(start);
    let mut curvature = Curvature::guess(&here.gradient);
    for _ in 0..MAX_STEPS {
        let direction = curvature.newton_step(&here, bounds)?;
        let promise = dot(&direction, &here.gradient) / 2.0;
        if promise < LEAST_GAIN || known(&here) {
            return Some(here);
        }
        let longest = direction.iter().fold(LONGEST_STEP, |most, it| most.max(it.abs()));
        let step = |halvings: i32| {
            let length = LONGEST_STEP / longest / 2f64.powi(halvings);
            let moved = here.position.iter().zip(&direction).zip(bounds);
            evaluate(moved.map(|((x, dx), ends)| (x + length * dx).clamp(ends.0, ends.1)).collect())
        };
        let Some(next) = (0..MAX_HALVINGS).map(step).find(|next| next.value > here.value) else {
            return (promise < ROUNDING).then_some(here);
        };
        curvature.learn(&here, &next);
        here = next;
    }
    None
}

/// An estimate of minus the Hessian.
struct Curvature(Vec<Vec<f64>>);

impl Curvature {
    /// Such that the first step moves no parameter by more than 1.
    fn guess(gradient: &[f64]) -> Self {
        let mut rows = vec![vec![0.0; gradient.len()]; gradient.len()];
        for (index, slope) in gradient.iter().enumerate() {
            rows[index][index] = slope.abs().max(1.0);
        }
        Self(rows)
    }

    /// A parameter at a bound is held there if the gradient, or else the step, points outwards.
    fn newton_step(&self, here: &Evaluation, bounds: &[(f64, f64)]) -> Option<Vec<f64>> {
        let leaves = |index: usize, direction: &[f64]| {
            let (least, greatest) = bounds[index];
            let position = here.position[index];
            if direction[index] < 0.0 { position <= least } else { position >= greatest }
        };
        let mut free: Vec<usize> =
            (0..bounds.len()).filter(|index| !leaves(*index, &here.gradient)).collect();
        loop {
            let mut direction = vec![0.0; bounds.len()];
            if free.is_empty() {
                return Some(direction);
            }
            let block = free.iter().flat_map(|row| free.iter().map(|column| self.0[*row][*column]));
            let slopes: Vec<f64> = free.iter().map(|index| here.gradient[*index]).collect();
            let steps = Cholesky::new(free.len(), block.collect())?.solve(&slopes);
            for (index, step) in free.iter().zip(steps) {
                direction[*index] = step;
            }
            match free.iter().position(|index| leaves(*index, &direction)) {
                Some(held) => free.remove(held),
                None => return Some(direction),
            };
        }
    }

    /// Powell's damping keeps the estimate positive definite where the function is not concave.
    fn learn(&mut self, from: &Evaluation, to: &Evaluation) {
        let minus = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a - b).collect::<Vec<_>>();
        let step = minus(&to.position, &from.position);
        let foreseen: Vec<f64> = self.0.iter().map(|row| dot(row, &step)).collect();
        let mut seen = minus(&from.gradient, &to.gradient);
        let (bend_foreseen, bend_seen) = (dot(&step, &foreseen), dot(&step, &seen));
        if bend_seen < 0.2 * bend_foreseen {
            let trust = 0.8 * bend_foreseen / (bend_foreseen - bend_seen);
            for (seen, foreseen) in seen.iter_mut().zip(&foreseen) {
                *seen = trust * *seen + (1.0 - trust) * foreseen;
            }
        }
        let bend = dot(&step, &seen);
        for (i, row) in self.0.iter_mut().enumerate() {
            for (j, entry) in row.iter_mut().enumerate() {
                *entry += seen[i] * seen[j] / bend - foreseen[i] * foreseen[j] / bend_foreseen;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn upturned_rosenbrock(position: Vec<f64>) -> Evaluation {
        let (x, valley) = (position[0], position[1] - position[0].powi(2));
        let gradient = vec![2.0 * (1.0 - x) + 400.0 * x * valley, -200.0 * valley];
        Evaluation { value: -(1.0 - x).powi(2) - 100.0 * valley * valley, gradient, position }
    }

    #[test]
    fn finds_a_maximum_inside_the_bounds_or_on_them() {
        for (greatest, wanted) in [(3.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let bounds = [(-2.0, greatest), (-2.0, 3.0)];
            let top = maximise(upturned_rosenbrock, vec![-1.2, 1.0], &bounds, |_| false).unwrap();
            assert!(top.position.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 5e-3), "{top:?}");
        }
    }

    #[test]
    fn a_function_without_a_value_has_no_maximum() {
        let nowhere = |position| Evaluation { position, value: f64::NAN, gradient: vec![1.0] };
        assert!(maximise(nowhere, vec![0.0], &[(-1.0, 1.0)], |_| false).is_none());
    }
}
