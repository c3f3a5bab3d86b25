//! Expected deaths: a Bayesian regression on the log scale, with autocorrelated errors.

use std::cell::OnceCell;

use super::calibration::Calibration;
use super::design::CurveDesign;
use super::swings::Swings;
use super::trend::Wander;
use super::{TrainingPoint, posterior_mean};
use crate::domain::CalendarPeriod;
use crate::models::Refusal;
use crate::stats::linear_algebra::cholesky::{add_scaled, dot, quadratic_form};
use crate::stats::regression::{LinearFit, NormalEquations, Regression};

/// How the slope of a whole country's deaths wanders.
const SLOPE: f64 = 0.015;
const BEND: f64 = 0.0015;
/// As large and small cohorts pass through an age band, its growth changes by about 1% a year.
const BEND_WITH_COHORTS: f64 = 0.008;
/// Age bands and small areas can wander more: multiples of a country's wander, with their log prior odds.
const VOLATILITIES: [(f64, f64); 4] = [(1.0, 0.0), (3.0, -2.0), (10.0, -6.0), (30.0, -12.0)];
const STRAIGHT: Wander = Wander { level: 0.001, slope: 0.02, bend: 0.0 };
/// The weeks through which the straight trend is drawn, as many as Serfling's model takes.
const STRAIGHT_WEEKS: usize = 365;
/// The share of that fit in the blend.
const STRAIGHT_SHARE: f64 = 0.4;
/// It takes ordinary epidemics at their full height, so that expected deaths add up to a year's.
const STRAIGHT_CAP: f64 = 6.0;
/// No two years' closures move the same share of registrations. This is the standard deviation
/// of a week's holiday effect, relative to the effect.
const HOLIDAY_DOUBT: f64 = 0.2;

/// Fits curves to one series.
pub struct Fitter<'a, P> {
    design: &'a CurveDesign<P>,
    /// The logarithm of the mean deaths for each unit of exposure. Curves are relative to it.
    ln_level: f64,
    wander: Wander,
    /// The prior of the trend for each of [`VOLATILITIES`].
    priors: Vec<TrendPrior>,
}

struct TrendPrior {
    precision: Vec<f64>,
    ln_normaliser: f64,
}

impl TrendPrior {
    fn new<P: CalendarPeriod>(design: &CurveDesign<P>, wander: Wander) -> Result<Self, Refusal> {
        let covariance = design.knots.covariance(wander).ok_or_else(unsolvable)?;
        Ok(Self {
            precision: covariance.inverse(),
            ln_normaliser: -covariance.ln_determinant() / 2.0,
        })
    }
}

fn unsolvable() -> Refusal {
    Refusal::NotConverged("the deaths fix no trend and season".into())
}

impl<'a, P: CalendarPeriod> Fitter<'a, P> {
    pub fn new(design: &'a CurveDesign<P>, points: &[TrainingPoint]) -> Result<Self, Refusal> {
        let sum = |part: fn(&TrainingPoint) -> f64| points.iter().map(part).sum::<f64>();
        let ln_level = (sum(|point| point.count) / sum(|point| point.exposure)).ln();
        let bend = if design.has_hidden_cohorts { BEND_WITH_COHORTS } else { BEND };
        let wander = Wander { level: Calibration::of::<P>().level_wander, slope: SLOPE, bend };
        let priors = VOLATILITIES.iter().map(|(it, _)| TrendPrior::new(design, wander.times(*it)));
        Ok(Self { design, ln_level, wander, priors: priors.collect::<Result<_, _>>()? })
    }

    /// One step of reweighted least squares from the points' present `expected`. Counts more than
    /// `cap` standard deviations from it are taken as that far.
    pub fn fit(
        &self,
        points: &[TrainingPoint],
        swings: &Swings,
        cap: f64,
    ) -> Result<BaselineCurve<'a, P>, Refusal> {
        self.fit_to(points, swings, |point| swings.capped(point, cap))
    }

    /// The same step, towards the relative excess that `excess` gives each point.
    pub fn fit_to(
        &self,
        points: &[TrainingPoint],
        swings: &Swings,
        excess: impl Fn(&TrainingPoint) -> f64,
    ) -> Result<BaselineCurve<'a, P>, Refusal> {
        let equations = self.gather(points, swings, excess);
        let mut ln_volatilities = Vec::new();
        for ((volatility, ln_odds), prior) in VOLATILITIES.iter().zip(&self.priors) {
            let evidence = self.solve(equations.clone(), prior)?.ln_evidence;
            ln_volatilities.push((volatility.ln(), ln_odds + prior.ln_normaliser + evidence));
        }
        let volatility = posterior_mean(&ln_volatilities).exp();
        let fit =
            self.solve(equations, &TrendPrior::new(self.design, self.wander.times(volatility))?)?;
        Ok(BaselineCurve {
            design: self.design,
            ln_level: self.ln_level,
            fit,
            covariance: OnceCell::new(),
            doubt: Vec::new(),
            volatility,
        })
    }

    /// Averages `curve` with a Serfling regression, which weighs all seasons alike and has a
    /// straight trend. The two err differently, so their mean beats either. A series that plainly
    /// does not go straight takes less of it.
    pub fn blend(
        &self,
        mut curve: BaselineCurve<'a, P>,
        points: &[TrainingPoint],
        swings: &Swings,
    ) -> Result<BaselineCurve<'a, P>, Refusal> {
        let newest = &points[points.len().saturating_sub(P::as_long_as(STRAIGHT_WEEKS))..];
        let equations =
            self.gather(newest, &swings.evened(), |point| swings.capped(point, STRAIGHT_CAP));
        let mut difference =
            self.solve(equations, &TrendPrior::new(self.design, STRAIGHT)?)?.coefficients;
        add_scaled(&mut difference, -1.0, &curve.fit.coefficients);
        let share = STRAIGHT_SHARE / curve.volatility.powi(2);
        add_scaled(&mut curve.fit.coefficients, share, &difference);
        curve.doubt = difference.iter().map(|it| it * (share * (1.0 - share)).sqrt()).collect();
        Ok(curve)
    }

    /// A Kalman filter for the swing, run on the response and on every column, leaves innovations
    /// that are independent.
    fn gather(
        &self,
        points: &[TrainingPoint],
        swings: &Swings,
        excess: impl Fn(&TrainingPoint) -> f64,
    ) -> NormalEquations {
        let mut regression = Regression::new(self.design.width());
        let mut swing_of_row = vec![0.0; self.design.width()];
        let (mut swing, mut variance) = (0.0, 1.0);
        let mut innovation = Vec::new();
        let mut last = None;
        for point in points.iter().filter(|point| !point.set_aside) {
            let elapsed = last.replace(point.index).map(|last| point.index - last);
            let kept = elapsed.map_or(0.0, |steps| swings.persistence.powi(steps));
            variance = 1.0 - kept * kept * (1.0 - variance);
            let size = swings.size(point.slot);
            // A step along the tangent of the exponential overshoots a count far above the curve.
            let step = excess(point).min(2.0 + 5.0 / point.expected);
            let surprise = point.ln_rate - self.ln_level + step - size * kept * swing;
            innovation.clone_from(&point.row);
            add_scaled(&mut innovation, -size * kept, &swing_of_row);
            let weight = 1.0 / (size * size * variance + point.noise());
            regression.add(&innovation, surprise, weight);

            let gain = size * variance * weight;
            swing = kept * swing + gain * surprise;
            for (swing, innovation) in swing_of_row.iter_mut().zip(&innovation) {
                *swing = kept * *swing + gain * innovation;
            }
            variance *= 1.0 - gain * size;
        }
        regression.equations().with_spreads(&self.design.spreads)
    }

    fn solve(
        &self,
        mut equations: NormalEquations,
        prior: &TrendPrior,
    ) -> Result<LinearFit, Refusal> {
        equations.add_prior(self.design.spreads.len(), self.design.knots.count, &prior.precision);
        equations.solve().ok_or_else(unsolvable)
    }
}

/// Expected deaths as one step of the fit gives them.
pub struct BaselineCurve<'a, P> {
    pub design: &'a CurveDesign<P>,
    ln_level: f64,
    fit: LinearFit,
    /// The covariance of the coefficients. Most curves are only a step towards the next, and never
    /// need it.
    covariance: OnceCell<Vec<f64>>,
    /// One standard deviation of the coefficients between the two halves of a blend.
    doubt: Vec<f64>,
    /// The trend's multiple of the usual wander.
    pub volatility: f64,
}

impl<P: CalendarPeriod> BaselineCurve<'_, P> {
    pub fn expected(&self, row: &[f64], exposure: f64) -> f64 {
        exposure * self.ln_rate(row).exp()
    }

    fn ln_rate(&self, row: &[f64]) -> f64 {
        self.ln_level + self.fit.predict(row)
    }

    /// The variance of the curve's logarithm at a row, or at a weighted sum of rows.
    pub fn variance(&self, row: &[f64]) -> f64 {
        let covariance = self.covariance.get_or_init(|| self.fit.covariance());
        quadratic_form(covariance, row) + dot(&self.doubt, row).powi(2)
    }

    /// The relative variance that holidays add to a period.
    pub fn unsettled(&self, row: &[f64]) -> f64 {
        (HOLIDAY_DOUBT * self.fit.predict(&row[..self.design.holiday_columns()])).powi(2)
    }

    pub fn update(&self, points: &mut [TrainingPoint]) {
        for point in points {
            point.ln_rate = self.ln_rate(&point.row);
            point.expected = point.exposure * point.ln_rate.exp();
            point.unsettled = self.unsettled(&point.row);
        }
    }
}
