//! The weekly risk of death relative to a known baseline (Hofman, Rigolino and Rognon 2020).

mod coordinates;
mod counts;
mod density;
mod prior_check;
mod priors;
mod sampling;
mod summary;
#[cfg(test)]
mod tests;
mod window;

use self::density::Density;
use self::priors::Priors;
use self::sampling::Converged;
use self::window::{Framing, RiskWindow};
use crate::models::baselines::adaptive;
use crate::models::{
    Access, Cadence, Fit, Model, Profile, Refusal, Role, Series, Settings, SettingsError, Task,
    fit_each,
};

const MOST_YEARS: usize = 400;

#[derive(Debug)]
struct RelativeRisk {
    priors: Priors,
    framing: Framing,
    /// The model that gives expected deaths, in place of the mean of earlier years.
    baseline: Option<Box<dyn Model>>,
    /// All series share one set of hyperparameters.
    pooled: bool,
    /// For each chain.
    draws: usize,
    seed: u64,
    /// Deaths are simulated for the span's totals, which the cycle does not keep.
    totals: bool,
    prior_check: bool,
    posterior_check: bool,
}

pub fn build(settings: &mut Settings) -> Result<Box<dyn Model>, SettingsError> {
    let years = settings.within("years", 1..=MOST_YEARS)?;
    let on_adaptive = settings.choice("baseline", &[("mean", false), ("adaptive", true)])?;
    let on_adaptive = on_adaptive.unwrap_or(settings.are_for_cycle() && years.is_none());
    let as_in_cycle = || adaptive::build(&mut Settings::default().for_cycle());
    Ok(Box::new(RelativeRisk {
        baseline: on_adaptive.then(as_in_cycle).transpose()?,
        priors: Priors::read(settings)?,
        framing: Framing {
            covid_adjusted: settings.get("covid_adjusted")?.unwrap_or(false),
            years: years.unwrap_or(MOST_YEARS),
            lead_in: settings.within("lead_in", 0..=520)?.unwrap_or(0),
        },
        pooled: settings.get("pooled")?.unwrap_or(false),
        draws: settings.within("draws", 10..=100_000)?.unwrap_or(1000),
        seed: settings.get("seed")?.unwrap_or(1),
        totals: !settings.are_for_cycle(),
        prior_check: settings.get("prior_check")?.unwrap_or(false),
        posterior_check: settings.get("posterior_check")?.unwrap_or(false),
    }))
}

impl Model for RelativeRisk {
    fn profile(&self) -> Profile {
        let baseline = self.baseline.as_ref().map(|model| model.profile());
        Profile {
            role: Role::Risk,
            version: 1 + baseline.map_or(0, |it| it.version),
            access: Access::ThroughSpan,
            cadence: Cadence::Newest(26),
            joint: self.pooled,
            uses_population: baseline.is_some_and(|it| it.uses_population),
            needs_complete_weeks: false,
            uses_covid: self.framing.covid_adjusted,
        }
    }

    fn fit(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        if self.pooled {
            return self.fit_together(series, task);
        }
        fit_each(series, &|one| {
            let window = self.framing.window(one, task, self.baseline.as_deref())?;
            let fit = self.sample(&[&window])?;
            Ok(self.summarise(&window, &fit.risks, &fit, task.span.first))
        })
    }
}

impl RelativeRisk {
    fn sample(&self, windows: &[&RiskWindow]) -> Result<Converged, Refusal> {
        let density = Density::new(self.priors, windows);
        sampling::sample(&density, self.priors.count(), self.draws, self.seed)
    }

    /// A series that is refused on its own account stays out of the pool.
    fn fit_together(&self, series: &[Series], task: &Task) -> Vec<Fit> {
        let windows: Vec<_> = series
            .iter()
            .map(|one| self.framing.window(one, task, self.baseline.as_deref()))
            .collect();
        let pool = self.sample(&windows.iter().flatten().collect::<Vec<_>>());
        let mut done = 0;
        let mut summarise = |window: RiskWindow| {
            let fit = pool.as_ref().map_err(Refusal::clone)?;
            let risks = &fit.risks[done..][..window.0.len()];
            done += risks.len();
            Ok(self.summarise(&window, risks, fit, task.span.first))
        };
        let fit = |(one, window): (&Series, Result<RiskWindow, Refusal>)| Fit {
            stratum: one.stratum.clone(),
            outcome: window.and_then(&mut summarise),
        };
        series.iter().zip(windows).map(fit).collect()
    }
}
