//! The taut string of Davies and Kovac (2001): a step function with as few local extremes as
//! leaves residuals that look like noise.

pub mod multiscale;
pub mod smoothing;
pub mod steps;

use std::collections::VecDeque;

use super::regression::isotonic::monotone_fit;
use multiscale::{Multiscale, running_sums};
use steps::{Plateau, Steps};

/// After this many halvings a tube is narrower than the rounding of its sums. Monotone values
/// never gain an extreme, and would otherwise be squeezed for ever.
const MOST_HALVINGS: usize = 52;
/// Each round of local squeezing halves only some radii, so it may take more rounds than that.
const MOST_ROUNDS: usize = 4 * MOST_HALVINGS;

/// The slopes of the string through equally spaced, finite values.
pub fn fit(values: &[f64], test: &Multiscale) -> Steps {
    if test.noise == 0.0 {
        return Steps::of(values);
    }
    let mut tube = Tube::around(values);
    let adequate = tube.squeeze_locally(values, test);
    tube.squeeze_evenly(adequate)
}

/// A band around the running sums of the values.
struct Tube {
    centre: Vec<f64>,
    radii: Vec<f64>,
}

impl Tube {
    /// So wide that the string is straight.
    fn around(values: &[f64]) -> Self {
        let centre = running_sums(values.iter().copied());
        let (least, most) = range(&centre);
        let mut radii = vec![most - least; centre.len()];
        (radii[0], radii[values.len()]) = (0.0, 0.0);
        Self { centre, radii }
    }

    /// Narrows the tube wherever the residuals fail the test, until they pass.
    fn squeeze_locally(&mut self, values: &[f64], test: &Multiscale) -> Steps {
        for _ in 0..MOST_ROUNDS {
            let string = self.string();
            let failures = test.failures(values, &string.values());
            if failures.is_empty() {
                return string;
            }
            // How many more failures begin than end at each node.
            let mut opened = vec![0_i32; self.radii.len() + 1];
            for failure in failures {
                opened[failure.start] += 1;
                opened[failure.end + 1] -= 1;
            }
            let mut open = 0;
            for (radius, change) in self.radii.iter_mut().zip(opened) {
                open += change;
                *radius *= if open > 0 { 0.5 } else { 1.0 };
            }
        }
        self.string()
    }

    /// The string of the narrowest tube that keeps the number of extremes.
    fn squeeze_evenly(&mut self, mut string: Steps) -> Steps {
        let extremes = string.extremes();
        for _ in 0..MOST_HALVINGS {
            self.radii.iter_mut().for_each(|radius| *radius *= 0.5);
            match self.string() {
                tighter if tighter.extremes() == extremes => string = tighter,
                _ => break,
            }
        }
        string
    }

    /// The slopes of the shortest path through the tube, in linear time.
    fn string(&self) -> Steps {
        let mut funnel = Funnel::default();
        for (node, (centre, radius)) in self.centre.iter().zip(&self.radii).enumerate().skip(1) {
            funnel.pass::<CEILING>(Vertex { x: node as f64, y: centre + radius });
            funnel.pass::<FLOOR>(Vertex { x: node as f64, y: centre - radius });
        }
        // Both walls now end at the last point, so both are the straight line to it.
        if let Some(&end) = funnel.walls[FLOOR].back() {
            funnel.fix(end);
        }
        funnel.fixed
    }
}

#[derive(Debug, Clone, Copy, Default)]
struct Vertex {
    x: f64,
    y: f64,
}

const CEILING: usize = 0;
const FLOOR: usize = 1;

/// The part of the string that is settled, and from its tip the shortest paths to the newest
/// point of the ceiling and of the floor.
#[derive(Default)]
struct Funnel {
    fixed: Steps,
    tip: Vertex,
    walls: [VecDeque<Vertex>; 2],
}

impl Funnel {
    fn pass<const WALL: usize>(&mut self, point: Vertex) {
        // Positive if, seen from `from`, the point lies further into the tube than `other`.
        let inwards = |from: Vertex, other: Vertex| {
            let below =
                (other.y - from.y) * (point.x - from.x) - (point.y - from.y) * (other.x - from.x);
            if WALL == CEILING { below } else { -below }
        };
        let wall = &mut self.walls[WALL];
        while let Some(&last) = wall.back() {
            let before = if wall.len() > 1 { wall[wall.len() - 2] } else { self.tip };
            if inwards(before, last) < 0.0 {
                wall.push_back(point);
                return;
            }
            wall.pop_back();
        }
        // The way from the tip to the point may now bend around the opposite wall.
        while let Some(&corner) = self.walls[1 - WALL].front()
            && corner.x < point.x
            && inwards(self.tip, corner) > 0.0
        {
            self.walls[1 - WALL].pop_front();
            self.fix(corner);
        }
        self.walls[WALL].push_back(point);
    }

    fn fix(&mut self, knot: Vertex) {
        let length = knot.x - self.tip.x;
        self.fixed.push(length as usize, (knot.y - self.tip.y) / length);
        self.tip = knot;
    }
}

/// The string flattens peaks and troughs. This gives each its mean, and fits least squares
/// between them.
pub fn restore_heights(values: &[f64], string: &Steps) -> Steps {
    let (plateaus, turns) = (string.plateaus(), string.turns());
    let mut fit = string.values();
    for Plateau { span, .. } in turns.iter().map(|place| &plateaus[*place]) {
        let mean = values[span.clone()].iter().sum::<f64>() / span.len() as f64;
        fit[span.clone()].fill(mean);
    }
    for pair in turns.windows(2).filter(|pair| pair[1] - pair[0] >= 2) {
        let (from, to) = (&plateaus[pair[0]], &plateaus[pair[1]]);
        let run = from.span.start..to.span.end;
        let (least, most) = range(&fit[run.clone()]);
        let monotone = monotone_fit(&values[run.clone()], to.level > from.level);
        for (fitted, value) in fit[run].iter_mut().zip(monotone) {
            *fitted = value.max(least).min(most);
        }
    }
    Steps::of(&fit)
}

fn range(values: &[f64]) -> (f64, f64) {
    let widen = |(least, most): (f64, f64), value: &f64| (least.min(*value), most.max(*value));
    values.iter().fold((f64::INFINITY, f64::NEG_INFINITY), widen)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::{Distribution, Poisson};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// Counts of any size, with seasons and a spike.
    fn random_counts(seed: u64) -> Vec<f64> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let length = random.random_range(2..700);
        let level = 10_f64.powf(random.random_range(-1.0..4.0));
        let (period, spike) = (random.random_range(3.0..90.0), random.random_range(0..length));
        let mean = |day: i32| {
            level * (1.0 + 0.4 * (f64::from(day) / period).sin() + 3.0 * f64::from(day == spike))
        };
        (0..length).map(|day| Poisson::new(mean(day)).unwrap().sample(&mut random)).collect()
    }

    /// A path in the tube is the shortest just if it bends up only at the ceiling, and down only
    /// at the floor.
    fn assert_taut(tube: &Tube, string: &Steps) {
        let path = running_sums(string.values());
        assert_eq!(path.len(), tube.centre.len());
        let offset = |node: usize| path[node] - tube.centre[node];
        for (node, radius) in tube.radii.iter().enumerate() {
            assert!(offset(node).abs() <= radius + 1e-5, "outside at {node}");
        }
        for pair in string.plateaus().windows(2) {
            let node = pair[0].span.end;
            let wall = tube.radii[node].copysign(pair[1].level - pair[0].level);
            assert!((offset(node) - wall).abs() < 1e-5, "slack at {node}");
        }
    }

    #[test]
    fn the_string_is_taut_inside_its_tube_and_passes_the_multiscale_test() {
        for seed in 0..200 {
            let values = random_counts(seed);
            let test = Multiscale::new(&values);
            let mut tube = Tube::around(&values);
            let string = tube.squeeze_locally(&values, &test);
            assert_taut(&tube, &string);
            if test.noise > 0.0 {
                assert!(test.failures(&values, &string.values()).is_empty(), "seed {seed}");
                let restored = restore_heights(&values, &fit(&values, &test));
                assert_eq!(restored.extremes(), string.extremes(), "seed {seed}");
            }
        }
    }

    #[test]
    fn monotone_values_are_their_own_fit() {
        let shapes: [fn(f64) -> f64; 4] =
            [|_| 0.0, |_| 70.0, |day| 5.0 + 0.1 * day, |day| (day * day / 40.0).floor()];
        for shape in shapes {
            let values: Vec<f64> = (0..50).map(f64::from).map(shape).collect();
            let found = restore_heights(&values, &fit(&values, &Multiscale::new(&values)));
            assert_eq!(found.extremes(), 0);
            assert!(found.values().iter().zip(&values).all(|(a, b)| (a - b).abs() < 1e-6));
        }
    }
}
