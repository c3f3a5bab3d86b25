//! The weeks that a fit sees, each with its deaths and the deaths that were expected.

use crate::domain::{Week, WeekSpan};
use crate::models::baselines::mean::same_week;
use crate::models::baselines::training::require_weeks;
use crate::models::{Refusal, Series, Task};
use crate::stats::probability::sample::mean;

/// Fewer weeks than hyperparameters would hand back little but the prior.
const LEAST_WEEKS: usize = 4;
const LEAST_YEARS: usize = 3;
const LEAST_DEATHS: f64 = 20.0;

#[derive(Debug, Clone, Copy)]
pub struct Observed {
    pub week: Week,
    pub deaths: f64,
    pub expected: f64,
    /// What the risk multiplies: expected deaths, with reported COVID-19 deaths if adjusted.
    pub baseline: f64,
}

impl Observed {
    /// The log risk that this week alone suggests, and its variance if counts are Poisson.
    pub fn sketch(&self) -> (f64, f64) {
        let deaths = self.deaths + 0.5;
        ((deaths / self.baseline).ln(), deaths.recip())
    }
}

/// The weeks that have all their inputs, in order.
#[derive(Debug, Clone)]
pub struct Window(pub Vec<Observed>);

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
    pub fn window(self, series: &Series, task: &Task) -> Result<Window, Refusal> {
        let span = WeekSpan { first: task.span.first - self.lead_in, ..task.span };
        let counted = series.deaths.only(|week| span.contains(week));
        require_weeks(counted.iter().count(), LEAST_WEEKS, "weeks")?;

        let training = series.training(&Task { span, exclusions: task.exclusions.clone() });
        let needed = self.years.min(LEAST_YEARS);
        let mut found = 0;
        let mut expected = |week| {
            if !series.expected.is_empty() {
                return series.expected.get(week);
            }
            let counts: Vec<f64> = same_week(&training, week).take(self.years).collect();
            found = found.max(counts.len());
            (counts.len() >= needed).then(|| mean(&counts))
        };
        let observed = |(week, deaths)| {
            let expected = expected(week)?;
            Some(Observed { week, deaths, expected, baseline: expected })
        };
        let mut weeks: Vec<Observed> = counted.iter().filter_map(observed).collect();
        if series.expected.is_empty() && found < needed {
            return Err(Refusal::TooShort { needed, found, unit: "years".into() });
        }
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
        Ok(Window(weeks))
    }
}

impl Window {
    /// Every week from the first to the last.
    pub fn with_gaps(&self) -> impl Iterator<Item = Option<&Observed>> {
        let earlier = std::iter::once(None).chain(self.0.iter().map(Some));
        self.0.iter().zip(earlier).flat_map(|(this, earlier)| {
            let missing = earlier.map_or(0, |earlier| this.week - earlier.week - 1);
            (0..missing).map(|_| None).chain([Some(this)])
        })
    }
}
