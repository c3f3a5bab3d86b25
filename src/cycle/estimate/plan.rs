//! Which fits a pipeline asks for. Pure.

use std::collections::{BTreeSet, HashSet};

use super::inputs::Input;
use crate::config::{AlertsConfig, ConfigError, FitRule, Pipeline};
use crate::domain::{Area, CalendarPeriod, SeriesKey, Span, Week};
use crate::models::totals::Years;
use crate::models::{self, Cadence, Model, Role, Settings, SettingsError, peaks};
use crate::store::{Basis, FitPlace};

/// A model as one of a pipeline's `[[fit]]` entries sets it up.
#[derive(Debug)]
pub struct Configured<'a, P: CalendarPeriod = Week> {
    pub name: &'a str,
    pub rule: &'a FitRule,
    pub model: Box<dyn Model<P>>,
}

impl<P: CalendarPeriod> Configured<'_, P> {
    pub fn settings(&self) -> String {
        settings_text(self.rule)
    }
}

pub fn settings(rule: &FitRule) -> Settings {
    rule.settings().collect::<Settings>().for_cycle()
}

/// As `--set` would give them, separated by spaces.
pub fn settings_text(rule: &FitRule) -> String {
    rule.settings().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" ")
}

pub fn misset(pipeline: &Pipeline, model: &str, error: &SettingsError) -> ConfigError {
    ConfigError(format!("pipeline {}, [[fit]] {model}: {error}", pipeline.name))
}

pub fn models(pipeline: &Pipeline) -> Result<Vec<Configured<'_>>, ConfigError> {
    models_for(pipeline)
}

/// Those of a pipeline's models that work on periods of this kind.
pub fn models_for<P: CalendarPeriod>(
    pipeline: &Pipeline,
) -> Result<Vec<Configured<'_, P>>, ConfigError> {
    let mut configured = Vec::new();
    for rule in &pipeline.fit {
        let settings = settings(rule);
        for name in rule.models.iter().filter(|name| *name != peaks::NAME) {
            let model =
                models::build_for(name, &settings).map_err(|it| misset(pipeline, name, &it))?;
            if models::names_for::<P>().any(|it| it == name) {
                configured.push(Configured { name, rule, model });
            }
        }
    }
    Ok(configured)
}

/// `headlined` holds the areas of which the series' source is the headline.
pub fn applies(rule: &FitRule, key: &SeriesKey, headlined: &BTreeSet<Area>) -> bool {
    rule.matches(key) && (!rule.headline_only || headlined.contains(&key.stratum.area))
}

/// Whether a region is fitted although it could take a share of its whole's baseline: the
/// user's settings name it, or it is one of the few large ones of a national source.
pub fn outgrows_share(key: &SeriesKey, pipeline: &Pipeline, alerts: &AlertsConfig) -> bool {
    let of_fits = pipeline.fit.iter().flat_map(|it| &it.series);
    let mut selectors = of_fits.chain(alerts.own_rules.iter().flat_map(|it| &it.series));
    let area = &key.stratum.area;
    (area.is_known() && !pipeline.countries.is_empty()) || selectors.any(|it| it.names(area))
}

/// One call of a model.
#[derive(Debug)]
pub struct PlannedFit<'a, P: CalendarPeriod = Week> {
    pub configured: &'a Configured<'a, P>,
    pub place: FitPlace<P>,
    /// One series, or all that a joint model takes.
    pub members: Vec<&'a Input<P>>,
    /// The newest period of any member.
    pub newest: P,
}

impl<P: CalendarPeriod> PlannedFit<'_, P> {
    /// Whether the two differ only in their spans, so that one call of the model can make both.
    pub fn shares_input_with(&self, other: &Self) -> bool {
        let ids = |job: &Self| job.members.iter().map(|member| member.id).collect::<Vec<_>>();
        std::ptr::eq(self.configured, other.configured) && ids(self) == ids(other)
    }
}

pub fn jobs<'a, P: CalendarPeriod>(
    models: &'a [Configured<'a, P>],
    inputs: &'a [Input<P>],
    headlined: &BTreeSet<Area>,
) -> Vec<PlannedFit<'a, P>> {
    let mut taken = HashSet::new();
    let mut jobs = Vec::new();
    for configured in models {
        let joint = configured.model.profile().joint;
        let chosen = inputs.iter().filter(|it| applies(configured.rule, &it.key, headlined));
        let chosen: Vec<&Input<P>> =
            chosen.filter(|it| taken.insert((configured.name, it.id))).collect();
        for members in chosen.chunks(if joint { usize::MAX } else { 1 }) {
            let ends = members.iter().filter_map(|it| it.series.deaths.last());
            let Some(newest) = ends.max() else { continue };
            jobs.extend(spans(configured, members, newest).into_iter().map(|(basis, span)| {
                PlannedFit {
                    configured,
                    place: FitPlace { model: configured.name.to_owned(), basis, span },
                    members: members.to_vec(),
                    newest,
                }
            }));
        }
    }
    jobs
}

fn spans<P: CalendarPeriod>(
    configured: &Configured<'_, P>,
    members: &[&Input<P>],
    newest: P,
) -> Vec<(Basis, Span<P>)> {
    if let Cadence::Newest(weeks) = configured.model.profile().cadence {
        return vec![(Basis::Newest, Span::ending(newest, weeks.into()))];
    }
    let oldest =
        members.iter().filter_map(|it| it.history().deaths.first()).min().unwrap_or(newest);
    let observed = |span: &Span<P>| {
        members.iter().any(|it| span.periods().any(|period| it.series.deaths.get(period).is_some()))
    };
    // Newest first. The year in which a series starts has no past to learn from, and is asked for
    // only if there is no other, so that the model can say so.
    let earlier =
        |span: &Span<P>| Some(Span::year_of(span.first.plus(-1))).filter(|it| it.first > oldest);
    let count = configured.rule.years.map_or(usize::MAX, |years| years.get().into());
    let years = std::iter::successors(Some(Span::year_of(newest)), earlier).take(count);
    // Before the pandemic, its trend would only be one more forecast.
    let is_pre_pandemic = configured.model.profile().role == Role::PrePandemic;
    let is_wanted =
        |year: &Span<P>| !is_pre_pandemic || year.first.own_year() >= Years::PANDEMIC.first;
    years.filter(observed).filter(is_wanted).map(|year| (Basis::Year, year)).collect()
}
