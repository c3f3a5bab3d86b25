//! The curve of the first component: a cosine, a logistic trend and terms for the seasons.

use std::f64::consts::TAU;

use super::calendar::{YEAR, number};
use crate::models::Figure;
use crate::stats::linear_algebra::cholesky::dot;
use crate::stats::optimise::line_search::minimise;
use crate::stats::regression::Regression;

const TERMS: [&str; 6] = ["intercept", "cosine", "logistic", "spring", "summer", "autumn"];
/// The paper's models 1.1 to 1.3, each with the number of [`TERMS`] that it takes.
const CANDIDATES: [(&str, usize); 3] = [("cosine", 2), ("logistic", 3), ("seasons", 6)];
/// A faster logistic curve is a step, which would fit one winter and not a trend.
const LEAST_BETA: f64 = 2.0 * YEAR as f64;

/// Parameters of the logistic curve that are given, and so not estimated.
#[derive(Debug, Clone, Copy)]
pub struct Held {
    pub t0: Option<f64>,
    pub beta: Option<f64>,
}

/// What the curve is not linear in.
#[derive(Debug, Clone, Copy)]
struct CurveForm {
    /// The position at which w is 0: the crest of the cosine in the first year.
    origin: i32,
    t0: f64,
    beta: f64,
}

impl CurveForm {
    fn terms(self, position: i32) -> [f64; 6] {
        let cosine = (TAU * f64::from(position - self.origin) / f64::from(YEAR)).cos();
        let from = |first: i32| f64::from((first..first + 13).contains(&number(position)));
        [1.0, cosine, self.logistic(position), from(13), from(26), from(39)]
    }

    fn logistic(self, position: i32) -> f64 {
        1.0 / (1.0 + ((self.t0 - f64::from(position - self.origin)) / self.beta).exp())
    }

    /// The least squares of the first `width` terms.
    fn regress(self, index: &[(i32, f64)], width: usize) -> Option<Trend> {
        let rows: Vec<_> = index.iter().map(|(position, _)| self.terms(*position)).collect();
        let mut regression = Regression::new(width);
        for (row, (_, value)) in rows.iter().zip(index) {
            regression.add(&row[..width], *value, 1.0);
        }
        let coefficients = regression.solve()?.coefficients;
        let miss = |(row, (_, value)): (&[f64; 6], &(i32, f64))| value - dot(&coefficients, row);
        let squares = rows.iter().zip(index).map(|pair| miss(pair).powi(2)).sum();
        Some(Trend { form: self, coefficients, squares })
    }
}

/// The fitted curve of the first component.
#[derive(Debug, Clone)]
pub struct Trend {
    form: CurveForm,
    coefficients: Vec<f64>,
    /// Of the residuals.
    squares: f64,
}

impl Trend {
    /// The candidate that both AIC and BIC prefer to every simpler choice, with the figures of
    /// all. `index` holds positions and scores.
    pub fn choose(index: &[(i32, f64)], held: Held) -> Option<(Self, Vec<Figure>)> {
        let form = estimate_logistic(index, estimate_phase(index)?, held)?;
        let (size, total) = (index.len() as f64, form.regress(index, 1)?.squares);
        let estimated = [held.t0, held.beta].iter().filter(|given| given.is_none()).count();
        let (mut chosen, mut figures) = (None::<(Self, f64, f64)>, Vec::new());
        for (name, width) in CANDIDATES {
            let Some(trend) = form.regress(index, width) else { continue };
            let parameters = (width + 1 + if width > 2 { estimated } else { 0 }) as f64;
            let deviance = size * ((TAU * trend.squares / size).ln() + 1.0);
            let (aic, bic) = (deviance + 2.0 * parameters, deviance + size.ln() * parameters);
            for (figure, value) in [("r2", 1.0 - trend.squares / total), ("aic", aic), ("bic", bic)]
            {
                figures.push(Figure::new(format!("{figure}_{name}"), value));
            }
            if chosen.as_ref().is_none_or(|(_, its_aic, its_bic)| aic < *its_aic && bic < *its_bic)
            {
                chosen = Some((trend, aic, bic));
            }
        }
        let (trend, _, _) = chosen?;
        figures.push(Figure::new("phase_week", number(form.origin).into()));
        figures.extend([Figure::new("t0", form.t0), Figure::new("beta", form.beta)]);
        figures.extend(TERMS.iter().zip(&trend.coefficients).map(|(it, at)| Figure::new(*it, *at)));
        Some((trend, figures))
    }

    pub fn at(&self, position: i32) -> f64 {
        dot(&self.coefficients, &self.form.terms(position))
    }
}

/// The crest of the cosine that fits best alone.
fn estimate_phase(index: &[(i32, f64)]) -> Option<CurveForm> {
    let first = index.first()?.0;
    let new_year = first - (number(first) - 1);
    // The other half of the year gives the same cosines, upside down.
    let fits = (new_year..new_year + YEAR / 2)
        .filter_map(|origin| CurveForm { origin, t0: 0.0, beta: LEAST_BETA }.regress(index, 2));
    let Trend { form, coefficients, .. } = fits.min_by(|a, b| a.squares.total_cmp(&b.squares))?;
    Some(CurveForm {
        origin: form.origin + if coefficients[1] < 0.0 { YEAR / 2 } else { 0 },
        ..form
    })
}

/// The t₀ and β of least squares, beside the other terms. The midpoint may not lie after the
/// data, where the curve would speed up on no evidence.
fn estimate_logistic(index: &[(i32, f64)], form: CurveForm, held: Held) -> Option<CurveForm> {
    // The other terms depend only on the week's number, so their fit is found once.
    let others = |position: i32| {
        let [one, cosine, _, spring, summer, autumn] = form.terms(position);
        [one, cosine, spring, summer, autumn]
    };
    let rows: Vec<[f64; 5]> = index.iter().map(|(position, _)| others(*position)).collect();
    let mut regression = Regression::new(5);
    rows.iter().zip(index).for_each(|(row, (_, value))| regression.add(row, *value, 1.0));
    let seasonal = regression.solve()?;
    let left: Vec<f64> =
        rows.iter().zip(index).map(|(row, it)| it.1 - seasonal.predict(row)).collect();
    let loss = |t0: f64, ln_beta: f64| {
        let trial = CurveForm { t0, beta: ln_beta.exp(), ..form };
        let curve: Vec<f64> = index.iter().map(|(position, _)| trial.logistic(*position)).collect();
        let shared =
            [0, 1, 2, 3, 4].map(|at| rows.iter().zip(&curve).map(|(r, c)| r[at] * c).sum());
        -dot(&curve, &left).powi(2) / (dot(&curve, &curve) - seasonal.variance(&shared))
    };
    let length = f64::from(index.last()?.0 - form.origin).max(LEAST_BETA);
    let t0s = held.t0.map_or(-length..=length, |t0| t0..=t0);
    let (least, most) = held.beta.map_or((LEAST_BETA, 4.0 * length), |beta| (beta, beta));
    let best_t0 = |ln_beta: f64| minimise(t0s.clone(), |t0| loss(t0, ln_beta));
    let (ln_beta, _) = minimise(least.ln()..=most.ln(), |ln_beta| best_t0(ln_beta).1);
    Some(CurveForm { t0: best_t0(ln_beta).0, beta: held.beta.unwrap_or(ln_beta.exp()), ..form })
}
