//! Models: series and settings in, estimates out. All are pure and seeded.
//!
//! A new model is one file that implements [`Model`], and one line in [`catalogue`].

pub mod ageing;
pub mod attribution;
pub mod backtest;
mod baselines;
pub mod days;
mod forecast;
#[cfg(test)]
mod karlinsky_kobak_tests;
pub mod life_expectancy;
#[cfg(test)]
mod monthly_tests;
pub mod nowcast;
mod origin;
mod papers;
mod predictive;
#[cfg(test)]
mod properties;
mod refusal;
pub mod regions;
mod scores;
mod scoring;
pub mod screening;
mod series;
mod settings;
pub mod totals;

use std::any::Any;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use baselines::pre_pandemic::NAME as PRE_PANDEMIC;
pub use forecast::{Figure, Forecast, PeriodForecast, Total, WeekForecast};
pub use papers::peaks;
pub use predictive::{Interval, Predictive};
pub use refusal::Refusal;
pub use scores::Scores;
pub use scoring::{ScoredPeriod, actual, fitted_strata, score};
pub use series::Series;
pub use settings::{Settings, SettingsError};

use crate::domain::{CalendarPeriod, Exclusions, Grain, Span, Stratum, Week};
use baselines::{
    adaptive, euromomo, farrington, linear_trend, mean, pre_pandemic, quantile, quiet, serfling,
};
use origin::MovingOrigin;
use papers::{lee_carter, relative_risk, state_space};

type Constructor<P> = fn(&mut Settings) -> Result<Box<dyn Model<P>>, SettingsError>;

/// The periods on which a model works, with its constructor.
enum WorksOn<P: CalendarPeriod> {
    AnyPeriod(Constructor<P>),
    Weeks(Constructor<Week>),
}

/// Every model, in the order in which they are listed to users.
fn catalogue<P: CalendarPeriod>() -> impl Iterator<Item = (&'static str, WorksOn<P>)> {
    use WorksOn::{AnyPeriod, Weeks};
    [
        ("adaptive", AnyPeriod(adaptive::build)),
        ("quiet", Weeks(quiet::build)),
        ("mean", AnyPeriod(mean::build)),
        ("quantile", Weeks(quantile::build)),
        ("lee-carter", Weeks(lee_carter::build)),
        ("serfling", AnyPeriod(serfling::build)),
        ("euromomo", Weeks(euromomo::build)),
        ("farrington", Weeks(farrington::build)),
        ("linear-trend", AnyPeriod(linear_trend::build)),
        (PRE_PANDEMIC, AnyPeriod(pre_pandemic::build)),
        ("state-space", Weeks(state_space::build)),
        ("relative-risk", Weeks(relative_risk::build)),
    ]
    .into_iter()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    catalogue::<Week>().map(|(name, _)| name)
}

/// The names of the models that work on periods of this kind.
pub fn names_for<P: CalendarPeriod>() -> impl Iterator<Item = &'static str> {
    let works = |on: &WorksOn<P>| matches!(on, WorksOn::AnyPeriod(_)) || P::GRAIN == Grain::Week;
    catalogue::<P>().filter(move |(_, on)| works(on)).map(|(name, _)| name)
}

/// The names of the baselines, and of the other models that `graunt fit` takes.
pub fn all_names() -> impl Iterator<Item = &'static str> {
    names().chain([peaks::NAME]).chain(attribution::NAMES)
}

/// `None` for a name that is no model's.
pub fn role(name: &str) -> Option<Role> {
    Some(build(name, &Settings::default()).ok()?.profile().role)
}

/// The named model, for weeks. A setting that it does not know is an error.
pub fn build(name: &str, settings: &Settings) -> Result<Box<dyn Model>, SettingsError> {
    build_for(name, settings)
}

/// The same for any kind of period. On other periods, a model that works on weeks only refuses
/// every series with [`Refusal::WeeksOnly`].
pub fn build_for<P: CalendarPeriod>(
    name: &str,
    settings: &Settings,
) -> Result<Box<dyn Model<P>>, SettingsError> {
    let (_, works_on) =
        catalogue().find(|(known, _)| *known == name).ok_or_else(|| match name {
            peaks::NAME => SettingsError(format!("{name} describes the past, and is no baseline")),
            _ if attribution::NAMES.contains(&name) => SettingsError(format!(
                "{name} is no baseline: the cycle fits it wherever there are temperatures"
            )),
            _ => SettingsError::unknown("model", name, all_names()),
        })?;
    match works_on {
        WorksOn::AnyPeriod(construct) => settings.read_by(construct),
        WorksOn::Weeks(weekly) => match (&weekly as &dyn Any).downcast_ref::<Constructor<P>>() {
            Some(construct) => settings.read_by(construct),
            None => Ok(Box::new(WeeksOnly(settings.read_by(weekly)?.profile()))),
        },
    }
}

/// Stands in for a weekly model that is asked about other periods.
#[derive(Debug)]
struct WeeksOnly(Profile);

impl<P: CalendarPeriod> Model<P> for WeeksOnly {
    fn profile(&self) -> Profile {
        self.0
    }

    fn fit(&self, series: &[Series<P>], _: &Task<P>) -> Vec<Fit<P>> {
        fit_each(series, &|_| Err(Refusal::WeeksOnly))
    }
}

/// A model with its settings, for series of the period `P`.
pub trait Model<P: CalendarPeriod = Week>: Debug + Send + Sync {
    fn profile(&self) -> Profile;

    /// Callers go through [`run`], which hides what the profile does not ask for.
    fn fit(&self, series: &[Series<P>], task: &Task<P>) -> Vec<Fit<P>>;
}

/// What a model depends on, from which the cycle knows when a fit is stale.
///
/// Its `Debug` form is part of the fingerprint of every stored fit, so a new or renamed field has
/// every model fitted again.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Profile {
    /// Raised whenever a change to the code changes results.
    pub version: u32,
    pub role: Role,
    pub access: Access,
    pub cadence: Cadence,
    /// One fit takes all series together, so a change to any of them changes all results.
    pub joint: bool,
    pub uses_population: bool,
    pub uses_covid: bool,
    /// It is not shown the newest weeks while they are short of reports.
    pub needs_complete_weeks: bool,
}

impl Profile {
    /// A forecast of each series from its own earlier deaths, made once a year.
    pub const fn baseline(version: u32) -> Self {
        Self {
            version,
            role: Role::Forecast,
            access: Access::BeforeSpan,
            cadence: Cadence::Yearly,
            joint: false,
            uses_population: false,
            uses_covid: false,
            needs_complete_weeks: false,
        }
    }

    /// The last period whose deaths the model is shown, if they are known up to `newest`.
    pub fn last_seen<P: CalendarPeriod>(self, span: Span<P>, newest: P) -> P {
        match self.access {
            Access::BeforeSpan => span.first.plus(-1),
            Access::BeforeHalfYear => {
                Span::half_year_of(newest.min(span.last)).first.max(span.first).plus(-1)
            }
            Access::ThroughSpan => span.last,
        }
    }
}

/// What a model's expected deaths stand for, which decides how rules and reports may use them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Its own forecast of what is usual for the time of year.
    Forecast,
    /// A year with no epidemic and no heat.
    QuietYear,
    /// What the years before 2020 would have led to.
    PrePandemic,
    /// A level that ordinary weeks exceed. It has no distribution, and so no Z-score.
    Floor,
    /// Another baseline's, against which it gives a risk and the column `p_above_1`.
    Risk,
}

/// Which deaths a model is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Only those before the span.
    BeforeSpan,
    /// Those before the half year that the span's counts have reached: a moving origin.
    BeforeHalfYear,
    /// Those in the span too.
    ThroughSpan,
}

/// How the cycle cuts a series into spans.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cadence {
    /// One fit for each ISO year.
    Yearly,
    /// One fit, for this many of the newest weeks.
    Newest(u16),
}

/// The periods to estimate, and the periods not to learn from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct Task<P: CalendarPeriod = Week> {
    pub span: Span<P>,
    pub exclusions: Exclusions<P>,
}

/// The result for one series, or for a sum of series that a joint model forms.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Fit<P = Week> {
    pub stratum: Stratum,
    pub outcome: Result<Forecast<P>, Refusal>,
}

/// Fits a model so that it cannot see what it should not, panic, or return a NaN.
pub fn run<P: CalendarPeriod>(
    model: &dyn Model<P>,
    series: &[Series<P>],
    task: &Task<P>,
) -> Vec<Fit<P>> {
    run_spans(model, series, &[task.span], &task.exclusions).pop().unwrap_or_default()
}

/// The same for each of several spans, which may share work.
pub fn run_spans<P: CalendarPeriod>(
    model: &dyn Model<P>,
    series: &[Series<P>],
    spans: &[Span<P>],
    exclusions: &Exclusions<P>,
) -> Vec<Vec<Fit<P>>> {
    let profile = model.profile();
    if profile.access != Access::BeforeHalfYear {
        let fit = |&span: &Span<P>| {
            let visible: Vec<Series<P>> =
                series.iter().map(|one| one.seen_by(profile, span)).collect();
            guarded(model, &visible, &Task { span, exclusions: exclusions.clone() })
        };
        return spans.iter().map(fit).collect();
    }
    let of_series = |one: &Series<P>| {
        let mut origin = MovingOrigin::new(model, one, exclusions);
        let fit =
            |span: &Span<P>| Fit { stratum: one.stratum.clone(), outcome: origin.forecast(*span) };
        spans.iter().map(fit).collect::<Vec<_>>().into_iter()
    };
    let mut by_series: Vec<_> = series.par_iter().map(of_series).collect();
    spans.iter().map(|_| by_series.iter_mut().filter_map(Iterator::next).collect()).collect()
}

fn guarded<P: CalendarPeriod>(
    model: &dyn Model<P>,
    series: &[Series<P>],
    task: &Task<P>,
) -> Vec<Fit<P>> {
    let checked = |fit: Fit<P>| Fit { outcome: fit.outcome.and_then(Forecast::if_finite), ..fit };
    match catch_unwind(AssertUnwindSafe(|| model.fit(series, task))) {
        Ok(fits) => fits.into_iter().map(checked).collect(),
        Err(panic) => {
            let refusal = Refusal::from_panic(panic.as_ref());
            let refuse = |one: &Series<P>| Fit {
                stratum: one.stratum.clone(),
                outcome: Err(refusal.clone()),
            };
            series.iter().map(refuse).collect()
        }
    }
}

type FitOne<'a, P> = &'a (dyn Fn(&Series<P>) -> Result<Forecast<P>, Refusal> + Sync);

/// The body of [`Model::fit`] for a model that takes each series alone.
fn fit_each<P: CalendarPeriod>(series: &[Series<P>], fit: FitOne<'_, P>) -> Vec<Fit<P>> {
    let guarded = |one: &Series<P>| Fit {
        stratum: one.stratum.clone(),
        outcome: catch_unwind(AssertUnwindSafe(|| fit(one)))
            .unwrap_or_else(|panic| Err(Refusal::from_panic(panic.as_ref()))),
    };
    match series {
        [one] => vec![guarded(one)],
        _ => series.par_iter().map(guarded).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Area, WeekSpan};

    /// Panics on Belgium, gives France a NaN, and tells the rest the last week that it was shown.
    #[derive(Debug)]
    struct Faulty;

    impl Model for Faulty {
        fn profile(&self) -> Profile {
            Profile::baseline(1)
        }

        fn fit(&self, series: &[Series], _: &Task) -> Vec<Fit> {
            fit_each(series, &|one| {
                let value = match one.stratum.area.code() {
                    "BE" => panic!("out of bounds"),
                    "FR" => f64::NAN,
                    _ => one.deaths.last().unwrap().number().into(),
                };
                Ok(Forecast {
                    diagnostics: vec![Figure::new("seen", value)],
                    ..Forecast::default()
                })
            })
        }
    }

    #[test]
    fn a_model_cannot_panic_give_a_nan_or_see_the_weeks_that_it_forecasts() {
        let span: WeekSpan = "2019-W10..2019-W20".parse().unwrap();
        let series = ["BE", "FR", "NO"].map(|area| {
            let deaths = span.first.whole_year().weeks().map(|week| (week, 9.0)).collect();
            Series::new(Stratum::total(Area::from_static(area)), deaths)
        });

        let fits = run(&Faulty, &series, &Task { span, exclusions: Exclusions::default() });

        assert_eq!(fits[0].outcome, Err(Refusal::Panicked("out of bounds".into())));
        assert_eq!(fits[1].outcome.as_ref().unwrap_err().code(), "not-converged");
        assert_eq!(fits[2].outcome.as_ref().unwrap().diagnostics[0].value, 9.0);
    }
}
