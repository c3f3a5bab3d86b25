//! How the components move: the first along its curve, and the others as random walks.

use faer::Mat;
use rayon::prelude::*;

use super::calendar::{self, YEAR, position};
use super::panel::{LEAST_WEEKS, Panel};
use super::trend::{Held, Trend};
use crate::domain::{Week, WeekSpan};
use crate::models::baselines::training::require_history;
use crate::models::{Figure, Refusal};
use crate::stats::linear_algebra::components::Components;
use crate::stats::time_series::sarima::Sarima;
use crate::stats::time_series::walk::Walk;

/// The paper forecasts one year. Much beyond it, pure walks span every possible rate.
const REACH_OF_PURE_WALKS: i32 = 53;
const MOST_YEARS_AHEAD: i32 = 30;

/// The kind of random walk that the later components follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Walks {
    /// As in the paper: all of each week's change lasts, count noise included.
    Pure,
    /// Only an estimated share of it lasts.
    Noisy,
}

/// The fitted components, and how each of them moves.
pub struct Dynamics {
    /// One row for each cell, and one column for each component.
    pub loadings: Mat<f64>,
    /// Of the first component about its curve.
    pub errors: Sarima,
    /// Of the other components.
    pub walks: Vec<Walk>,
    /// How many weeks lie between the last of training and the first of the span.
    pub gap: usize,
    pub diagnostics: Vec<Figure>,
    last_position: i32,
    /// The expected first component, from the last week of training on.
    index: Vec<f64>,
    /// What the other components add to each cell's logit.
    offsets: Vec<f64>,
}

impl Dynamics {
    pub fn fit(
        panel: &Panel,
        span: WeekSpan,
        held: Held,
        walks: Option<Walks>,
    ) -> Result<Self, Refusal> {
        require_history(panel.weeks.len(), LEAST_WEEKS, "weeks")?;
        let (first, last) = (panel.weeks[0], panel.weeks[panel.weeks.len() - 1]);
        if span.last.year() - last.year() > MOST_YEARS_AHEAD {
            let reason = format!("{} is over {MOST_YEARS_AHEAD} years after {last}", span.last);
            return Err(Refusal::Unsuited(reason));
        }
        let failed = |what: &str| Refusal::NotConverged(format!("the rates fix no {what}"));
        let Components { loadings, scores, variances } =
            Components::of(&panel.logits()).ok_or_else(|| failed("principal components"))?;
        if variances.first().is_none_or(|largest| *largest < 1e-18) {
            return Err(Refusal::Constant);
        }
        let positions: Vec<i32> = panel.weeks.iter().map(|week| position(*week)).collect();
        let component = |at: usize| -> Vec<(i32, f64)> {
            positions.iter().copied().zip(scores.col(at).iter().copied()).collect()
        };

        let (trend, trend_figures) =
            Trend::choose(&component(0), held).ok_or_else(|| failed("trend and seasons"))?;
        let (errors, index) = forecast_index(&component(0), &trend, position(span.last) + 1);

        let near = span.last - last <= REACH_OF_PURE_WALKS;
        let pure = walks.map_or(near, |walks| walks == Walks::Pure);
        let fit_walk = if pure { Walk::pure } else { Walk::noisy };
        let walks: Vec<Walk> =
            (1..variances.len()).into_par_iter().map(|at| fit_walk(&component(at))).collect();
        let offset =
            |cell| walks.iter().zip(1..).map(|(it, at)| it.level * loadings[(cell, at)]).sum();
        let offsets = (0..variances.len()).map(offset).collect();

        let figures = [
            ("countries", panel.countries.len() as f64),
            ("series", variances.len() as f64),
            ("weeks", positions.len() as f64),
            ("first_year", first.year().into()),
            ("weeks_ahead", (span.first - last).into()),
            ("first_component_percent", 100.0 * variances[0] / variances.iter().sum::<f64>()),
            ("pure_walks", pure.into()),
            ("ma", errors.ma),
            ("seasonal_ar", errors.seasonal_ar),
            ("sigma", errors.sd),
        ];
        let named = figures.into_iter().map(|(name, value)| Figure::new(name, value));
        let diagnostics = named.chain(trend_figures).collect();
        let (gap, last_position) = ((span.first - last - 1) as usize, position(last));
        Ok(Self { loadings, errors, walks, gap, diagnostics, last_position, index, offsets })
    }

    /// Each cell's logit on the path with no shocks, which is its median. Week 53 lies midway
    /// between its neighbours.
    pub fn central_logits(&self, week: Week) -> impl Iterator<Item = f64> {
        let ahead = (position(week) - self.last_position) as usize;
        let next = ahead + usize::from(calendar::is_leap(week));
        let index = self.index[ahead].midpoint(self.index[next]);
        self.offsets
            .iter()
            .zip(self.loadings.col(0).iter())
            .map(move |(rest, it)| rest + it * index)
    }
}

/// The model of the errors, and the expected scores from the last of `scores` to `until`.
fn forecast_index(scores: &[(i32, f64)], trend: &Trend, until: i32) -> (Sarima, Vec<f64>) {
    let (first, (last, newest)) = (scores[0].0, scores[scores.len() - 1]);
    let mut residuals = vec![None; (last - first + 1) as usize];
    for (position, score) in scores {
        residuals[(position - first) as usize] = Some(score - trend.at(*position));
    }
    let errors = Sarima::fit(&residuals, YEAR as usize);
    let ahead = errors.forecast(&residuals, (until - last) as usize).into_iter().zip(last + 1..);
    let expected = ahead.map(|(error, position)| trend.at(position) + error);
    (errors, std::iter::once(newest).chain(expected).collect())
}
