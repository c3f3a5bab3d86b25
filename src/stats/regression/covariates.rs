//! Gaussian covariate selection (Davies and Dümbgen 2020): a covariate is kept only if the best
//! of as many columns of pure noise would rarely do as well.

use std::f64::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex;
use rustfft::{Fft, FftPlannerScalar};

use crate::stats::linear_algebra::cholesky::{Cholesky, add_scaled, dot};
use crate::stats::probability::distributions::ln_incomplete_beta;

const CUT_OFF: f64 = 0.01;
/// The final search is over all subsets of those chosen.
const MOST_CHOSEN: usize = 20;

/// A covariate that was kept, with its P-value given the others.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Kept {
    /// The period of a sinusoid or the order of a lag, in steps of the series.
    pub steps: f64,
    pub p_value: f64,
}

/// The sines and cosines, with periods from 4 steps to twice the length, that explain `values`.
/// The strongest comes first.
pub fn periodicities(values: &[f64]) -> Vec<Kept> {
    select(values, &Sinusoids::new(values.len()))
}

/// The lags, up to `most`, at which `values` explain themselves. The strongest comes first.
pub fn lags(values: &[f64], most: usize) -> Vec<Kept> {
    values.get(most..).map_or_else(Vec::new, |later| select(later, &Lags { values, most }))
}

/// The columns to choose from. They are too many to hold as a matrix, so each is made when needed.
trait Candidates {
    fn steps(&self, index: usize) -> f64;
    fn column(&self, index: usize) -> Vec<f64>;
    /// The product of every column with `vector`.
    fn products(&self, vector: &[f64]) -> Vec<f64>;
    /// The product of every column with itself.
    fn squares(&self) -> Vec<f64>;
}

/// The sine and then the cosine of πjt/n, for t from 1 to n and each j from 1 to n/2.
struct Sinusoids {
    length: usize,
    transform: Arc<dyn Fft<f64>>,
}

impl Sinusoids {
    fn new(length: usize) -> Self {
        // The scalar transform gives the same digits on every processor.
        Self { length, transform: FftPlannerScalar::new().plan_fft_inverse(2 * length) }
    }
}

impl Candidates for Sinusoids {
    fn steps(&self, index: usize) -> f64 {
        2.0 * self.length as f64 / (index / 2 + 1) as f64
    }

    fn column(&self, index: usize) -> Vec<f64> {
        let wave = if index.is_multiple_of(2) { f64::sin } else { f64::cos };
        let pace = 2.0 * PI / self.steps(index);
        (1..=self.length).map(|t| wave(pace * t as f64)).collect()
    }

    fn products(&self, vector: &[f64]) -> Vec<f64> {
        // The angles πjt/n are those of a transform of 2n values, of which the rest are zero.
        let mut sums = vec![Complex::ZERO; 2 * self.length];
        sums.iter_mut().skip(1).zip(vector).for_each(|(sum, value)| sum.re = *value);
        self.transform.process(&mut sums);
        sums.iter().skip(1).take(self.length / 2).flat_map(|sum| [sum.im, sum.re]).collect()
    }

    fn squares(&self) -> Vec<f64> {
        vec![self.length as f64 / 2.0; self.length / 2 * 2]
    }
}

struct Lags<'a> {
    values: &'a [f64],
    most: usize,
}

impl Lags<'_> {
    fn lagged(&self, index: usize) -> &[f64] {
        &self.values[self.most - index - 1..self.values.len() - index - 1]
    }
}

impl Candidates for Lags<'_> {
    fn steps(&self, index: usize) -> f64 {
        (index + 1) as f64
    }

    fn column(&self, index: usize) -> Vec<f64> {
        self.lagged(index).to_vec()
    }

    fn products(&self, vector: &[f64]) -> Vec<f64> {
        (0..self.most).map(|index| long_dot(self.lagged(index), vector)).collect()
    }

    fn squares(&self) -> Vec<f64> {
        (0..self.most).map(|index| long_dot(self.lagged(index), self.lagged(index))).collect()
    }
}

/// Four sums side by side do not wait for each other, as the terms of one sum must.
fn long_dot(left: &[f64], right: &[f64]) -> f64 {
    let ((left, left_rest), (right, right_rest)) = (left.as_chunks(), right.as_chunks());
    let add = |[s, t, u, v]: [f64; 4], ([a, b, c, d], [e, f, g, h]): (&[f64; 4], &[f64; 4])| {
        [s + a * e, t + b * f, u + c * g, v + d * h]
    };
    left.iter().zip(right).fold([0.0; 4], add).iter().sum::<f64>() + dot(left_rest, right_rest)
}

/// The sizes on which a P-value depends.
#[derive(Clone, Copy)]
struct Contest {
    observations: usize,
    candidates: usize,
}

impl Contest {
    /// For a covariate that, beside `others`, takes `gain` off the sum of squares and leaves `left`.
    fn p_value(self, others: usize, gain: f64, left: f64) -> f64 {
        let freedom = self.observations as f64 - others as f64 - 2.0;
        let single = ln_incomplete_beta(freedom / 2.0, 0.5, left.max(0.0) / gain.max(0.0)).exp();
        -((self.candidates - others) as f64 * (-single).ln_1p()).exp_m1()
    }
}

fn select(response: &[f64], candidates: &dyn Candidates) -> Vec<Kept> {
    let squares = candidates.squares();
    let contest = Contest { observations: response.len(), candidates: squares.len() };
    let chosen = step_forward(response, candidates, squares, contest);
    let columns: Vec<_> = chosen.iter().map(|index| centred(candidates.column(*index))).collect();
    let response = centred(response.to_vec());
    let products = |vector: &Vec<f64>| columns.iter().map(|it| long_dot(it, vector)).collect();
    let mut subsets = Subsets {
        gram: columns.iter().map(products).collect(),
        moments: products(&response),
        total: dot(&response, &response),
        contest,
        best: (0.0, Vec::new()),
    };
    subsets.search(&(0..chosen.len()).collect::<Vec<_>>(), 0);
    let keep =
        |(place, p_value): (usize, f64)| Kept { steps: candidates.steps(chosen[place]), p_value };
    let mut kept: Vec<Kept> = subsets.best.1.into_iter().map(keep).collect();
    kept.sort_by(|a, b| a.p_value.total_cmp(&b.p_value));
    kept
}

fn centred(mut values: Vec<f64>) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    values
}

/// Adds the best candidate until it is no better than noise. Candidates are never orthogonalised:
/// only their lengths and their products with the residuals are kept up to date.
fn step_forward(
    response: &[f64],
    candidates: &dyn Candidates,
    mut squares: Vec<f64>,
    contest: Contest,
) -> Vec<usize> {
    let negligible: Vec<f64> = squares.iter().map(|square| 1e-8 * square).collect();
    let (mut products, mut left) = (candidates.products(response), dot(response, response));
    let explained = 1e-12 * left;
    let (mut chosen, mut basis) = (Vec::new(), Vec::<Vec<f64>>::new());
    let mut column = vec![1.0; response.len()];
    while chosen.len() < MOST_CHOSEN.min(response.len().saturating_sub(2)) {
        for earlier in &basis {
            let share = long_dot(earlier, &column);
            add_scaled(&mut column, -share, earlier);
        }
        let length = dot(&column, &column).sqrt();
        column.iter_mut().for_each(|value| *value /= length);
        let (shares, fitted) = (candidates.products(&column), dot(&column, response));
        add_scaled(&mut products, -fitted, &shares);
        squares.iter_mut().zip(&shares).for_each(|(square, share)| *square -= share * share);
        left -= fitted * fitted;
        basis.push(column);

        let open = (0..squares.len()).filter(|index| squares[*index] > negligible[*index]);
        let gains = open.map(|index| (index, products[index].powi(2) / squares[index]));
        match gains.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((index, gain))
                if left > explained
                    && contest.p_value(chosen.len(), gain, left - gain) <= CUT_OFF =>
            {
                chosen.push(index);
                column = candidates.column(index);
            }
            _ => break,
        }
    }
    chosen
}

/// Looks for the best-fitting subset whose members all pass, each given the others.
struct Subsets {
    gram: Vec<Vec<f64>>,
    moments: Vec<f64>,
    total: f64,
    contest: Contest,
    /// The sum of squares explained, and each member with its P-value.
    best: (f64, Vec<(usize, f64)>),
}

impl Subsets {
    /// Tries `members`, and the subsets that keep the first `settled` of them.
    fn search(&mut self, members: &[usize], settled: usize) {
        let gram = members.iter().flat_map(|a| members.iter().map(|b| self.gram[*a][*b])).collect();
        let moments: Vec<f64> = members.iter().map(|member| self.moments[*member]).collect();
        if members.is_empty() {
            return;
        }
        if let Some(factor) = Cholesky::new(members.len(), gram) {
            let coefficients = factor.solve(&moments);
            let explained = dot(&coefficients, &moments);
            // No subset explains more than the whole.
            if explained <= self.best.0 {
                return;
            }
            let score = |(place, member): (usize, &usize)| {
                let unit: Vec<f64> = members.iter().map(|it| f64::from(it == member)).collect();
                let gain = coefficients[place].powi(2) / factor.inverse_form(&unit);
                (*member, self.contest.p_value(members.len() - 1, gain, self.total - explained))
            };
            let scores: Vec<_> = members.iter().enumerate().map(score).collect();
            if scores.iter().all(|(_, p_value)| *p_value <= CUT_OFF) {
                self.best = (explained, scores);
                return;
            }
        }
        // Those chosen last are the weakest, so dropping them first finds a good bound soonest.
        for place in (settled..members.len()).rev() {
            self.search(&[&members[..place], &members[place + 1..]].concat(), place);
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_distr::{Distribution, StandardNormal};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn noise(seed: u64, length: usize) -> Vec<f64> {
        StandardNormal.sample_iter(Xoshiro256PlusPlus::seed_from_u64(seed)).take(length).collect()
    }

    fn steps(kept: &[Kept]) -> Vec<f64> {
        kept.iter().map(|it| it.steps).collect()
    }

    #[test]
    fn the_transform_gives_the_same_products_as_the_columns() {
        for length in [2, 7, 64, 101] {
            let values = noise(1, length);
            let sinusoids = Sinusoids::new(length);
            let (products, squares) = (sinusoids.products(&values), sinusoids.squares());
            assert_eq!(products.len(), squares.len());
            for (index, column) in (0..squares.len()).map(|it| sinusoids.column(it)).enumerate() {
                assert!((products[index] - dot(&column, &values)).abs() < 1e-9);
                assert!((squares[index] - dot(&column, &column)).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn finds_planted_periods_and_lags_and_nothing_else() {
        let wave = |t: usize, period: f64| 2.0 * PI * (t + 1) as f64 / period;
        let (mut periodic, mut echoing) = (noise(2, 1400), noise(3, 1400));
        for t in 0..1400 {
            periodic[t] += 5.0 + wave(t, 7.0).sin() + 0.5 * wave(t, 100.0).cos();
            if t >= 9 {
                echoing[t] += 0.5 * echoing[t - 1] - 0.25 * echoing[t - 9];
            }
        }
        assert_eq!(steps(&periodicities(&periodic)), [7.0, 100.0]);
        assert_eq!(steps(&lags(&echoing, 200)), [1.0, 9.0]);
    }

    #[test]
    fn noise_passes_about_once_in_a_hundred_and_a_constant_never() {
        let passes = (0..2000).filter(|seed| !periodicities(&noise(*seed, 60)).is_empty()).count();
        assert!((8..=35).contains(&passes), "{passes}");
        for level in [0.0, 3.3] {
            assert_eq!((periodicities(&[level; 40]), lags(&[level; 40], 10)), (vec![], vec![]));
        }
    }

    #[test]
    fn a_covariate_that_later_ones_make_needless_is_dropped() {
        // The first is the sum of the other two and some noise, and the response is that sum.
        let mut subsets = Subsets {
            gram: vec![vec![210., 100., 100.], vec![100., 100., 0.], vec![100., 0., 100.]],
            moments: vec![200.0, 100.0, 100.0],
            total: 210.0,
            contest: Contest { observations: 100, candidates: 30 },
            best: (0.0, Vec::new()),
        };
        subsets.search(&[0, 1, 2], 0);
        assert_eq!(subsets.best.1.iter().map(|it| it.0).collect::<Vec<_>>(), [1, 2]);
    }
}
