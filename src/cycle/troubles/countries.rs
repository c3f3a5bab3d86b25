//! Areas that `areas` or a recipient asks for, and of which no source has deaths that are still coming.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{Survey, key};
use crate::config::Pipeline;
use crate::domain::{Area, Grain, Measure, SeriesKey, Stratum};
use crate::store::{TroubleKey, TroubleKind};

/// It follows the survey of areas, which has the say on every series that is watched.
pub(super) fn survey(survey: &mut Survey<'_>) -> Result<()> {
    let config = &survey.context.config;
    let recipients = config.recipients();
    let followed = recipients.iter().flat_map(|it| &it.areas);
    for country in config.areas.iter().chain(followed).collect::<BTreeSet<_>>() {
        let key =
            TroubleKey { area: Some(country.clone()), ..key(TroubleKind::Uncovered, None, "") };
        if is_covered(survey, country)? {
            survey.watched.insert(country.clone());
        } else if !is_silenced(survey, country)?
            && (survey.was_known(&key) || all_have_answered(survey, country))
        {
            let cause = match country.lies_within(&config.areas) {
                true => "no source that is polled has its recent deaths",
                false => "a recipient follows it, but `areas` leaves it out",
            };
            survey.add(survey.trouble(key, cause.to_owned()));
        }
    }
    Ok(())
}

/// A source that is not polled counts for as long as imports keep it up to date.
fn is_covered(survey: &Survey<'_>, country: &Area) -> Result<bool> {
    if survey.watched.iter().any(|area| country.holds(area)) {
        return Ok(true);
    }
    let config = &survey.context.config;
    let stored = survey.store.figures().series(None, Measure::Deaths, Grain::Week)?;
    Ok(stored.iter().filter(|series| country.holds(&series.key.stratum.area)).any(|series| {
        let is_wanted = |it: &Pipeline| it.watches(&series.key) || config.areas.contains(country);
        let pipeline = config.pipeline(&series.key.source);
        pipeline.is_ok_and(|it| survey.is_current(series, it) && is_wanted(it))
    }))
}

fn is_silenced(survey: &Survey<'_>, country: &Area) -> Result<bool> {
    let today = survey.now.date_naive();
    let silences = survey.store.alerting().silences(today)?;
    Ok(survey.context.config.pipelines.iter().all(|pipeline| {
        let total =
            SeriesKey { source: pipeline.name.clone(), stratum: Stratum::total(country.clone()) };
        silences.iter().any(|silence| silence.mutes(&total, today))
    }))
}

/// Of the sources that might have the country. One that has only ever failed is a trouble itself.
fn all_have_answered(survey: &Survey<'_>, country: &Area) -> bool {
    let might_have_it = |pipeline: &&Pipeline| {
        let Pipeline { countries, watch, .. } = pipeline;
        !pipeline.has_ended()
            && !watch.is_empty()
            && (countries.is_empty()
                || countries.iter().any(|own| country.holds(own) || own.holds(country)))
    };
    let candidates = survey.context.config.enabled_pipelines().filter(might_have_it);
    let mut healths = candidates.filter_map(|pipeline| survey.health_of(&pipeline.name));
    healths.all(|it| it.polls.succeeded_at.is_some() || it.polls.skipped.is_some())
}
