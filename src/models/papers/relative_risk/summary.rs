//! Turns one series' draws into its weeks, its totals and its predictive checks.

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::sampling::Converged;
use super::window::{Observed, RiskWindow};
use super::{RelativeRisk, counts, prior_check};
use crate::domain::Week;
use crate::models::{Figure, Forecast, Predictive, Total, WeekForecast};
use crate::stats::linear_algebra::cholesky::add_scaled;
use crate::stats::probability::sample::{mean, quantiles};

/// The quantiles that the reports print.
const BAND: [f64; 3] = [0.05, 0.5, 0.95];
const BAND_NAMES: [&str; 3] = ["q05", "q50", "q95"];
const PRIOR_DRAWS: usize = 10_000;

impl RelativeRisk {
    /// `risks` has the draws of each week of the window. Weeks before `first` are not reported.
    pub(super) fn summarise(
        &self,
        window: &RiskWindow,
        risks: &[Vec<f64>],
        fit: &Converged,
        first: Week,
    ) -> Forecast {
        let lead_in = window.0.partition_point(|it| it.week < first);
        let (observed, risks) = (&window.0[lead_in..], &risks[lead_in..]);
        let poisson = vec![f64::INFINITY; fit.hyper[0].len()];
        let phis = self.priors.phi.and(fit.hyper.last()).unwrap_or(&poisson);
        let mut forecast = Forecast {
            periods: weeks(observed, risks, mean(phis), first, self.seed),
            total_columns: Vec::new(),
            diagnostics: fit.diagnostics.clone(),
        };
        if !(self.totals || self.posterior_check || self.prior_check) {
            return forecast;
        }

        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        let (mut sums, mut bands) = (vec![0.0; phis.len()], Vec::new());
        for (week, risks) in observed.iter().zip(risks) {
            let repeat =
                |(risk, phi): (&f64, &f64)| counts::draw(risk * week.baseline, *phi, &mut rng);
            let mut repeats: Vec<f64> = risks.iter().zip(phis).map(repeat).collect();
            add_scaled(&mut sums, 1.0, &repeats);
            bands.push(quantiles(&mut repeats, BAND));
        }
        forecast.total_columns = totals(observed, sums, &bands);
        if self.posterior_check {
            add_check(&mut forecast, "posterior", observed, &bands);
        }
        if self.prior_check {
            let draw = |_| prior_check::draw(&self.priors, window, &mut rng).split_off(lead_in);
            let draws: Vec<_> = (0..PRIOR_DRAWS).map(draw).collect();
            let band = |week: usize| {
                quantiles(&mut draws.iter().map(|draw| draw[week].1).collect::<Vec<_>>(), BAND)
            };
            let bands: Vec<_> = (0..observed.len()).map(band).collect();
            add_check(&mut forecast, "prior", observed, &bands);
            let mut risks: Vec<f64> = draws.iter().flatten().map(|(risk, _)| *risk).collect();
            forecast.diagnostics.extend(named("prior_risk", quantiles(&mut risks, BAND)));
        }
        forecast
    }
}

/// Where expected deaths are taken as known, their intervals hold count noise alone. Where a model
/// gave them, each draw of the risk is set against a draw of that model's error. Either way the
/// baseline is borrowed, and there is no Z-score.
fn weeks(
    observed: &[Observed],
    risks: &[Vec<f64>],
    phi: f64,
    first: Week,
    seed: u64,
) -> Vec<WeekForecast> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let counted = |mean, variance| Predictive::NegativeBinomial { mean, variance };
    let (mut sum, mut variance_of_sum) = (0.0, 0.0);
    let summarise = |(index, (observed, risks)): (i32, (&Observed, &Vec<f64>))| {
        let Observed { week, expected, ordinary, .. } = *observed;
        let variance = expected * (1.0 + expected / phi);
        sum += expected;
        variance_of_sum += variance;
        let baseline_error = observed.baseline_error();
        let in_doubt = |risk: &f64| risk / baseline_error(rng.sample(StandardNormal));
        let mut doubtful: Vec<f64> = risks.iter().map(in_doubt).collect();
        let [lower, upper] = quantiles(&mut doubtful, [0.025, 0.975]);
        let above = doubtful.iter().filter(|risk| **risk > 1.0).count();
        let total = || match ordinary {
            Some(_) => Total { expected: sum, interval: None },
            None => counted(sum, variance_of_sum).for_sum(sum),
        };
        WeekForecast {
            period: week,
            expected,
            interval: ordinary.or_else(|| Some(counted(expected, variance).interval())),
            predictive: None,
            running_total: (week == first + index).then(total),
            columns: vec![
                Figure::new("risk", mean(risks)),
                Figure::new("risk_lower95", lower),
                Figure::new("risk_upper95", upper),
                Figure::new("p_above_1", above as f64 / risks.len() as f64),
            ],
        }
    };
    (0..).zip(observed.iter().zip(risks)).map(summarise).collect()
}

/// Predicted deaths less the baseline: the quantiles of their sum, and the sums of their weekly
/// quantiles, which is what the final report's Table 4 gives.
fn totals(observed: &[Observed], mut sums: Vec<f64>, bands: &[[f64; 3]]) -> Vec<Figure> {
    let baseline: f64 = observed.iter().map(|week| week.baseline).sum();
    sums.iter_mut().for_each(|sum| *sum -= baseline);
    let [lower, upper] = quantiles(&mut sums, [0.025, 0.975]);
    let added = [0, 1, 2].map(|place| bands.iter().map(|band| band[place]).sum::<f64>() - baseline);
    let mut columns = vec![Figure::new("posterior_excess_q025", lower)];
    columns.extend(named("posterior_excess", quantiles(&mut sums, BAND)));
    columns.push(Figure::new("posterior_excess_q975", upper));
    columns.extend(named("added_excess", added));
    columns
}

/// Section 5.2 asks that each count lie in its band, and each band within a factor of 3 of it.
fn add_check(forecast: &mut Forecast, name: &str, observed: &[Observed], bands: &[[f64; 3]]) {
    let (mut inside, mut reasonable) = (0.0, 0.0);
    for ((week, Observed { deaths, .. }), band) in
        forecast.periods.iter_mut().zip(observed).zip(bands)
    {
        week.columns.extend(named(name, *band));
        let [low, _, high] = *band;
        inside += f64::from((low..=high).contains(deaths));
        reasonable += f64::from(low > deaths / 3.0 && high < deaths * 3.0);
    }
    for (figure, weeks) in [("inside", inside), ("reasonable", reasonable)] {
        let percent = 100.0 * weeks / bands.len() as f64;
        forecast.diagnostics.push(Figure::new(format!("{name}_{figure}_percent"), percent));
    }
}

fn named(prefix: &str, band: [f64; 3]) -> [Figure; 3] {
    [0, 1, 2].map(|place| Figure::new(format!("{prefix}_{}", BAND_NAMES[place]), band[place]))
}
