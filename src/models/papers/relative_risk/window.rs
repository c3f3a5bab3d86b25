//! The weeks that a fit sees, each with its deaths and the deaths that were expected.

use crate::domain::{Timeline, Week, WeekSpan};
use crate::models::baselines::mean::same_period;
use crate::models::baselines::training::require_history;
use crate::models::{Interval, Model, Refusal, Series, Task, run};
use crate::stats::probability::distributions::Z_95;
use crate::stats::probability::sample::mean;

/// Fewer weeks than hyperparameters would hand back little but the prior.
const LEAST_WEEKS: usize = 4;
const LEAST_YEARS: usize = 3;
const LEAST_DEATHS: f64 = 20.0;

/// One week's deaths, beside those that were expected.
#[derive(Debug, Clone, Copy)]
pub struct Observed {
    pub week: Week,
    pub deaths: f64,
    pub expected: f64,
    /// What the risk multiplies: expected deaths, with reported COVID-19 deaths if adjusted.
    pub baseline: f64,
    /// The interval of an ordinary week's count, if a model gave `expected`.
    pub ordinary: Option<Interval>,
}

impl Observed {
    /// The log risk that this week alone suggests, and its variance if counts are Poisson.
    pub fn sketch(&self) -> (f64, f64) {
        let deaths = self.deaths + 0.5;
        ((deaths / self.baseline).ln(), deaths.recip())
    }

    /// The factor by which the true mean of an ordinary week differs from the baseline, at a
    /// standard normal score. It spans the model's interval, less the count noise in that.
    pub fn baseline_error(&self) -> impl Fn(f64) -> f64 {
        let spread = |end: f64| {
            // On the scale of deaths to the power 2/3, count noise is symmetric.
            let with_noise = 1.5 * ((end / self.expected).powf(2.0 / 3.0) - 1.0) / Z_95;
            (with_noise * with_noise - self.expected.recip()).max(0.0).sqrt()
        };
        let [below, above] = self.ordinary.map_or([0.0; 2], |it| [it.lower, it.upper].map(spread));
        let share = self.expected / self.baseline;
        move |z| 1.0 + ((z * if z < 0.0 { below } else { above }).exp() - 1.0) * share
    }
}

/// The weeks that have all their inputs, in order.
#[derive(Debug, Clone)]
pub struct RiskWindow(pub Vec<Observed>);

/// The settings that shape a window.
#[derive(Debug, Clone, Copy)]
pub struct Framing {
    pub covid_adjusted: bool,
    /// The most earlier years to average.
    pub years: usize,
    /// Weeks before the span that are fitted but not reported.
    pub lead_in: i32,
}

impl Framing {
    /// Expected deaths are the series' own, else those of `model`, else the mean of earlier years.
    pub fn window(
        self,
        series: &Series,
        task: &Task,
        model: Option<&dyn Model>,
    ) -> Result<RiskWindow, Refusal> {
        let span = WeekSpan { first: task.span.first - self.lead_in, ..task.span };
        let counted = series.deaths.only(|week| span.contains(week));
        require_history(counted.iter().count(), LEAST_WEEKS, "weeks")?;

        let fitted = Task { span, exclusions: task.exclusions.clone() };
        let observed = |week, expected, ordinary| {
            Some(Observed {
                week,
                deaths: counted.get(week)?,
                expected,
                baseline: expected,
                ordinary,
            })
        };
        let known = |expected: &Timeline<Week>| {
            expected.iter().filter_map(|(week, expected)| observed(week, expected, None)).collect()
        };
        let mut weeks: Vec<Observed> = match model {
            _ if !series.expected.is_empty() => known(&series.expected),
            None => known(&self.means(&series.training(&fitted), &counted)?),
            Some(model) => {
                let forecast =
                    run(model, std::slice::from_ref(series), &fitted).remove(0).outcome?;
                forecast
                    .periods
                    .iter()
                    .filter_map(|it| observed(it.period, it.expected, it.interval))
                    .collect()
            }
        };
        let require = |weeks: &[Observed], input: &str| {
            let reported = weeks.last().is_some_and(|last| last.week >= task.span.first);
            let reason = format!("{input} for {LEAST_WEEKS} of the weeks {span}");
            (reported && weeks.len() >= LEAST_WEEKS)
                .then_some(())
                .ok_or(Refusal::MissingInput(reason))
        };
        require(&weeks, "observed and expected deaths")?;
        if self.covid_adjusted {
            let adjusted = |it: Observed| {
                Some(Observed { baseline: it.expected + series.covid.get(it.week)?, ..it })
            };
            weeks = weeks.into_iter().filter_map(adjusted).collect();
            require(&weeks, "reported COVID-19 deaths")?;
        }

        // No risk turns a baseline of zero into a death.
        weeks.retain(|it| it.expected > 0.0 && it.baseline > 0.0 && it.deaths >= 0.0);
        let deaths: f64 = weeks.iter().fold(0.0, |sum, it| sum + it.deaths);
        if deaths < LEAST_DEATHS {
            let reason =
                format!("{deaths:.0} in weeks where any are expected, needs {LEAST_DEATHS}");
            return Err(Refusal::TooFewDeaths(reason));
        }
        require(&weeks, "expected deaths above zero")?;
        Ok(RiskWindow(weeks))
    }

    /// Of the same week in earlier years, for each week of `counted` that has enough of them.
    fn means(
        self,
        training: &Timeline<Week>,
        counted: &Timeline<Week>,
    ) -> Result<Timeline<Week>, Refusal> {
        let (needed, mut most_found) = (self.years.min(LEAST_YEARS), 0);
        let mean_of = |(week, _)| {
            let counts: Vec<f64> = same_period(training, week).take(self.years).collect();
            most_found = most_found.max(counts.len());
            (counts.len() >= needed).then(|| (week, mean(&counts)))
        };
        let means = counted.iter().filter_map(mean_of).collect();
        require_history(most_found, needed, "years").map(|()| means)
    }
}

impl RiskWindow {
    /// Every week from the first to the last.
    pub fn with_gaps(&self) -> impl Iterator<Item = Option<&Observed>> {
        let earlier = std::iter::once(None).chain(self.0.iter().map(Some));
        self.0.iter().zip(earlier).flat_map(|(this, earlier)| {
            let missing = earlier.map_or(0, |earlier| this.week - earlier.week - 1);
            (0..missing).map(|_| None).chain([Some(this)])
        })
    }
}
