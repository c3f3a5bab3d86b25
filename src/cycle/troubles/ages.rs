//! Ages that a recipient has chosen, and of which no series is watched. They would never hear anything.

use anyhow::Result;

use super::{Survey, key};
use crate::alerts::hears_of;
use crate::config::Recipient;
use crate::cycle::docket::Docket;
use crate::domain::{AgeBand, Area, SeriesKey};
use crate::store::{TroubleKey, TroubleKind};

/// It follows the survey of countries: an area that is not watched at all is a trouble already.
pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let (config, judge) = (&survey.context.config, docket.judge());
    if judge.recipients.iter().all(|it| it.ages.is_empty()) {
        return Ok(());
    }
    let is_chosen = |key: &SeriesKey| {
        let is_watched = config.pipeline(&key.source).is_ok_and(|it| it.watches(key));
        judge.rules.iter().any(|it| it.chooses(key, docket.headlines.include(key), is_watched))
    };
    let weekly = docket.countries.values().flatten().map(|it| it.key.clone());
    let mut watched: Vec<SeriesKey> = weekly.filter(is_chosen).collect();
    for pipeline in &config.pipelines {
        let monthly = survey.store.figures().current_monthly_series(pipeline)?;
        watched.extend(monthly.into_iter().map(|it| it.key).filter(|it| pipeline.watches(it)));
    }
    for recipient in judge.recipients {
        let anywhere = recipient.areas.is_empty().then_some(None);
        for area in recipient.areas.iter().map(Some).chain(anywhere) {
            let there = Recipient { areas: Vec::from_iter(area.cloned()), ..recipient.clone() };
            let strata = watched.iter().map(|it| &it.stratum);
            let ages =
                Vec::from_iter(strata.filter(|it| hears_of(&there, &it.area)).map(|it| it.age));
            for chosen in &recipient.ages {
                if !ages.is_empty() && !ages.iter().any(|age| chosen.stands_for(*age)) {
                    add(survey, area, *chosen, recipient);
                }
            }
        }
    }
    Ok(())
}

fn add(survey: &mut Survey<'_>, area: Option<&Area>, age: AgeBand, recipient: &Recipient) {
    let people = key(TroubleKind::Uncovered, None, &format!("aged {age}"));
    let cause = format!(
        "{} has {age} in its `ages`, but no watched series lies within that",
        recipient.address
    );
    survey.add(survey.trouble(TroubleKey { area: area.cloned(), ..people }, cause));
}
