//! A local linear trend with trigonometric seasonality (Forchini and others 2020, Report 28).

#[cfg(test)]
mod tests;
mod year_end;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use self::year_end::YearEnd;
use crate::domain::{Counting, Timeline, Week, WeekSpan};
use crate::models::baselines::training::{newest_years, require_history};
use crate::models::{
    Figure, Fit, Forecast, Interval, Model, Predictive, Profile, Refusal, Series, Settings,
    SettingsError, Task, Total, fit_each,
};
use crate::stats::probability::sample::quantiles;
use crate::stats::time_series::kalman::{
    Disturbed, Filtered, Gaussian, Ratios, SignalForecast, Structural,
};

/// The first year goes to fix the 54 states, which leaves two to estimate the variances.
const LEAST_WEEKS: usize = 156;
/// Below this weekly mean, counts pass a Gaussian limit far more often than it claims.
const LEAST_MEAN: f64 = 5.0;
/// Real counts vary about as much as their mean, or more; never this little of it.
const LEAST_DISPERSION: f64 = 1e-3;
const MOST_YEARS: u32 = 400;
const SEED: u64 = 28;

#[derive(Debug, Clone, Copy)]
struct Specification {
    period: f64,
    drift: Disturbed,
}

/// What the authors ran.
const REPORT: Specification = Specification { period: 52.0, drift: Disturbed::Level };
/// What the report describes.
const FULL: Specification = Specification { period: 52.18, drift: Disturbed::All };

#[derive(Debug, Clone)]
struct StateSpace {
    specification: Specification,
    /// By default, only counts of registrations are averaged.
    average_year_end: Option<bool>,
    years: u32,
    /// Whether the interval of a sum includes observation noise.
    noise: bool,
    /// With none, the interval of a sum is computed exactly.
    paths: usize,
    /// How many of the last training weeks a second fit must predict.
    holdout: i32,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    let model = StateSpace {
        specification: settings
            .choice("spec", &[("full", FULL), ("report", REPORT)])?
            .unwrap_or(FULL),
        average_year_end: settings.get("average_year_end")?,
        years: settings.within("years", 4..=MOST_YEARS)?.unwrap_or(MOST_YEARS),
        noise: settings.get("noise")?.unwrap_or(true),
        paths: settings.within("paths", 0..=100_000)?.unwrap_or(1000),
        holdout: settings.within("holdout", 0..=520)?.unwrap_or(0),
    };
    if (1..100).contains(&model.paths) {
        let paths = model.paths;
        return Err(SettingsError(format!("setting paths={paths}: must be 0, or at least 100")));
    }
    Ok(Box::new(model))
}

impl Model for StateSpace {
    fn profile(&self) -> Profile {
        Profile::baseline(1)
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        fit_each(series, &|one| {
            let mut forecast = self.forecast(one, task)?;
            if self.holdout > 0 {
                forecast.diagnostics.extend(self.holdout_check(one, task)?);
            }
            Ok(forecast)
        })
    }
}

impl StateSpace {
    fn forecast(&self, series: &Series, task: &Task) -> Result<Forecast, Refusal> {
        let counts = newest_years(series, task, self.years).map_err(|refusal| match refusal {
            Refusal::TooShort { found, unit, .. } => {
                Refusal::TooShort { needed: LEAST_WEEKS, found, unit }
            }
            other => other,
        })?;
        let weeks = counts.len();
        require_history(weeks, LEAST_WEEKS, "weeks")?;
        let mean = counts.iter().map(|(_, count)| count).sum::<f64>() / weeks as f64;
        if mean < LEAST_MEAN {
            let reason = format!("{mean:.1} a week, and a Gaussian model needs {LEAST_MEAN}");
            return Err(Refusal::TooFewDeaths(reason));
        }

        let history = WeekSpan { first: counts[0].0, last: task.span.first - 1 };
        let mut counts: Timeline<Week> = counts.into_iter().collect();
        let mut year_end = YearEnd::default();
        if self.average_year_end.unwrap_or(series.counting == Counting::Registration) {
            (counts, year_end) = year_end::average(&counts);
        }
        let values: Vec<_> = history.weeks().map(|week| counts.get(week)).collect();
        let unseen = || Refusal::Gaps("some weeks of the year are missing from every year".into());
        let structural = Structural::new(&values, self.specification.period).ok_or_else(unseen)?;

        let rigid = structural.filter(Ratios::default());
        if !rigid.is_identified() {
            return Err(unseen());
        }
        if rigid.noise < LEAST_DISPERSION * mean {
            return Err(Refusal::Constant);
        }
        let fitted = structural
            .maximise(self.specification.drift)
            .ok_or_else(|| Refusal::NotConverged("the likelihood has no clear maximum".into()))?;

        let mut forecast = self.predict(&fitted, year_end, task.span)?;
        forecast.diagnostics = vec![
            Figure::new("training_weeks", weeks as f64),
            Figure::new("log_likelihood", fitted.log_likelihood),
            Figure::new("observation_variance", fitted.noise),
            Figure::new("level_variance", fitted.noise * fitted.ratios.level),
            Figure::new("slope_variance", fitted.noise * fitted.ratios.slope),
            Figure::new("seasonal_variance", fitted.noise * fitted.ratios.season),
        ];
        Ok(forecast)
    }

    /// The forecast ends where the line reaches zero.
    fn predict(
        &self,
        fitted: &Filtered,
        year_end: YearEnd,
        span: WeekSpan,
    ) -> Result<Forecast, Refusal> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(SEED);
        let paths = fitted.simulate(self.paths, Xoshiro256PlusPlus::from_rng(&mut rng));
        let mut sums = vec![0.0; self.paths];
        let mut noise_of_sum = 0.0;
        let mut weeks = Vec::new();
        for ((week, outlook), signals) in span.weeks().zip(fitted.outlook()).zip(paths) {
            let SignalForecast { signal, sum } = outlook;
            if signal.mean <= 0.0 {
                break;
            }
            let noise = fitted.noise + year_end.hidden_variance(week);
            let summed_noise = if self.noise { noise } else { 0.0 };
            noise_of_sum += summed_noise;
            for (sum, signal) in sums.iter_mut().zip(signals) {
                *sum += signal + summed_noise.sqrt() * rng.sample::<f64, _>(StandardNormal);
            }
            let total = if sums.is_empty() {
                with_noise(sum, noise_of_sum).for_sum(sum.mean)
            } else {
                let [lower, upper] = quantiles(&mut sums.clone(), [0.025, 0.975]);
                Total {
                    expected: sum.mean,
                    interval: Some(Interval { lower: lower.max(0.0), upper }),
                }
            };
            weeks.push(with_noise(signal, noise).for_period(week, signal.mean, Some(total)));
        }
        if weeks.is_empty() {
            return Err(Refusal::TooFewDeaths("the trend has fallen to zero".into()));
        }
        Ok(Forecast { periods: weeks, ..Forecast::default() })
    }

    /// How well a fit without the last training weeks predicts them.
    fn holdout_check(&self, series: &Series, task: &Task) -> Result<Vec<Figure>, Refusal> {
        let training = series.training(task);
        let last = training.last().unwrap_or(task.span.first);
        let span = WeekSpan { first: last + 1 - self.holdout, last };
        let earlier = Task { span, exclusions: task.exclusions.clone() };
        let forecast = Self { paths: 0, ..self.clone() }.forecast(series, &earlier)?;

        let (mut weeks, mut deaths, mut bias, mut error, mut covered) = (0.0, 0.0, 0.0, 0.0, 0.0);
        for week in &forecast.periods {
            let Some((count, interval)) = training.get(week.period).zip(week.interval) else {
                continue;
            };
            weeks += 1.0;
            deaths += count;
            bias += week.expected - count;
            error += (week.expected - count).abs();
            covered += f64::from((interval.lower..=interval.upper).contains(&count));
        }
        if deaths <= 0.0 {
            return Err(Refusal::TooFewDeaths("none in the weeks held out".into()));
        }
        Ok(vec![
            Figure::new("holdout_weeks", weeks),
            Figure::new("holdout_error_percent", 100.0 * error / deaths),
            Figure::new("holdout_bias_percent", 100.0 * bias / deaths),
            Figure::new("holdout_cover_percent", 100.0 * covered / weeks),
        ])
    }
}

fn with_noise(signal: Gaussian, noise: f64) -> Predictive {
    Predictive::Normal { mean: signal.mean, sd: (signal.variance + noise).sqrt() }
}
