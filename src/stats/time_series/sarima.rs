//! SARIMA(0,1,1)(1,0,0): each change is `seasonal_ar` times the change one season before, plus a
//! shock, plus `ma` times the last shock.

use crate::stats::optimise::line_search::minimise;

/// Keeps the process stationary and invertible.
const BOUND: f64 = 0.98;

/// The parameters of a fitted model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sarima {
    pub season: usize,
    pub ma: f64,
    pub seasonal_ar: f64,
    /// Of the shocks.
    pub sd: f64,
}

/// What one pass over the changes leaves.
#[derive(Default)]
struct FilteredChanges {
    count: f64,
    squares: f64,
    ln_variances: f64,
    last_shock: f64,
}

impl Sarima {
    /// Maximises the likelihood of a series that may have gaps. It is exact for the moving
    /// average; a change with none a season before it is given its stationary variance.
    pub fn fit(values: &[Option<f64>], season: usize) -> Self {
        let changes = changes(values);
        let with = |ma, seasonal_ar| Self { season, ma, seasonal_ar, sd: 1.0 };
        let deviance = |model: Self| {
            let FilteredChanges { count, squares, ln_variances, .. } = model.filter(&changes);
            count * squares.ln() + ln_variances
        };
        let best_ma = |ar: f64| minimise(-BOUND..=BOUND, |ma| deviance(with(ma, ar)));
        let (seasonal_ar, _) = minimise(-BOUND..=BOUND, |ar| best_ma(ar).1);
        let model = with(best_ma(seasonal_ar).0, seasonal_ar);
        let FilteredChanges { count, squares, .. } = model.filter(&changes);
        Self { sd: (squares / count).sqrt(), ..model }
    }

    /// The expected values of the `steps` after the last of `values`, which must be present.
    pub fn forecast(&self, values: &[Option<f64>], steps: usize) -> Vec<f64> {
        let changes = changes(values);
        let mut carried = self.ma * self.filter(&changes).last_shock;
        let mut known: Vec<f64> = Vec::with_capacity(changes.len() + steps);
        let echo = |known: &[f64]| {
            known.len().checked_sub(self.season).map_or(0.0, |at| self.seasonal_ar * known[at])
        };
        for change in changes {
            known.push(change.unwrap_or_else(|| echo(&known)));
        }
        let mut level = values.last().copied().flatten().unwrap_or(f64::NAN);
        let step = |_| {
            let change = echo(&known) + std::mem::take(&mut carried);
            known.push(change);
            level += change;
            level
        };
        (0..steps).map(step).collect()
    }

    fn filter(&self, changes: &[Option<f64>]) -> FilteredChanges {
        let stationary = 1.0 - self.seasonal_ar.powi(2);
        let (root, ln_stationary) = (stationary.sqrt(), stationary.ln());
        let mut sums = FilteredChanges::default();
        // The share of the last shock's variance that the changes so far leave unknown.
        let (mut unknown, mut variances) = (1.0, 1.0);
        for (place, change) in changes.iter().enumerate() {
            let Some(change) = change else {
                sums.ln_variances += f64::ln(variances);
                (sums.last_shock, unknown, variances) = (0.0, 1.0, 1.0);
                continue;
            };
            let moving = match place.checked_sub(self.season).and_then(|at| changes[at]) {
                Some(before) => change - self.seasonal_ar * before,
                None => {
                    sums.ln_variances -= ln_stationary;
                    change * root
                }
            };
            let error = moving - self.ma * sums.last_shock;
            let variance = 1.0 + self.ma * self.ma * unknown;
            (sums.last_shock, unknown) = (error / variance, 1.0 - 1.0 / variance);
            sums.squares += error * sums.last_shock;
            sums.count += 1.0;
            variances *= variance;
        }
        sums.ln_variances += f64::ln(variances);
        sums
    }
}

fn changes(values: &[Option<f64>]) -> Vec<Option<f64>> {
    values.windows(2).map(|pair| Some(pair[1]? - pair[0]?)).collect()
}

/// Paths of the error of [`Sarima::forecast`].
#[derive(Debug, Clone)]
pub struct ErrorPaths {
    model: Sarima,
    steps: usize,
    /// A season of changes for every path, each overwritten a season later.
    changes: Vec<f32>,
    shocks: Vec<f32>,
    levels: Vec<f32>,
}

impl ErrorPaths {
    pub fn new(model: Sarima, paths: usize) -> Self {
        let (changes, zeros) = (vec![0.0; model.season * paths], vec![0.0; paths]);
        Self { model, steps: 0, changes, shocks: zeros.clone(), levels: zeros }
    }

    /// Takes one standard normal draw for each path, and leaves the path's new error in its place.
    pub fn step(&mut self, draws: &mut [f32]) {
        let Sarima { season, ma, seasonal_ar, sd } = self.model;
        let changes = &mut self.changes[self.steps % season * draws.len()..];
        let states = changes.iter_mut().zip(&mut self.shocks).zip(&mut self.levels);
        for (((change, shock), level), draw) in states.zip(draws) {
            let fresh = sd as f32 * *draw;
            *change = seasonal_ar as f32 * *change + fresh + ma as f32 * *shock;
            *level += *change;
            (*shock, *draw) = (fresh, *level);
        }
        self.steps += 1;
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_distr::StandardNormal;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    const TRUTH: Sarima = Sarima { season: 12, ma: -0.5, seasonal_ar: 0.4, sd: 2.0 };

    #[test]
    fn recovers_the_parameters_of_a_path_with_gaps() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut path = ErrorPaths::new(TRUTH, 1);
        let step = |place: usize| {
            let mut draw = [random.sample(StandardNormal)];
            path.step(&mut draw);
            (place % 400 > 30).then_some(f64::from(draw[0]))
        };
        let found = Sarima::fit(&(0..4000).map(step).collect::<Vec<_>>(), 12);
        let misses = [found.ma + 0.5, found.seasonal_ar - 0.4, found.sd / 2.0 - 1.0];
        assert!(misses.iter().all(|miss| miss.abs() < 0.04), "{found:?}");
    }

    #[test]
    fn the_forecast_is_the_path_with_no_more_shocks() {
        let mut path = ErrorPaths::new(TRUTH, 1);
        let step = |place: u8| {
            let mut draw = [if (20..60).contains(&place) { f32::from(place).sin() } else { 0.0 }];
            path.step(&mut draw);
            Some(f64::from(draw[0]))
        };
        let values: Vec<_> = (0..100).map(step).collect();
        for (found, wanted) in TRUTH.forecast(&values[..60], 40).iter().zip(&values[60..]) {
            assert!((found - wanted.unwrap()).abs() < 1e-4);
        }
    }
}
