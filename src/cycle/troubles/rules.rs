//! Rules of the user's own that choose no series, and so can never be met.

use anyhow::Result;

use super::{Survey, key};
use crate::config::Rule;
use crate::cycle::Context;
use crate::cycle::docket::Docket;
use crate::domain::{Counting, Grain, Measure};
use crate::store::{StoredSeries, TroubleKind};

pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let config = &survey.context.config;
    // Until every source has answered, the series may yet come.
    let mut polls = config.enabled_pipelines().filter_map(|it| survey.health_of(&it.name));
    let all_were_asked = polls.all(|it| it.polls.checked_at.is_some() || it.newest_week.is_some())
        && !docket.countries.is_empty();
    for rule in &config.alerts.own_rules {
        let daily;
        let (stored, kind): (Vec<&StoredSeries>, _) = match rule.days {
            None => (docket.countries.values().flatten().collect(), "weekly deaths"),
            Some(_) => {
                daily = survey.store.figures().series(None, Measure::Deaths, Grain::Day)?;
                (daily.iter().collect(), "deaths by day of occurrence")
            }
        };
        let matches = |rule: &Rule| {
            stored.iter().any(|StoredSeries { key, .. }| {
                config.pipeline(&key.source).is_ok_and(|pipeline| {
                    rule.chooses(key, docket.headlines.include(key), pipeline.watches(key))
                        && (rule.days.is_none() || pipeline.counting == Counting::Occurrence)
                })
            })
        };
        let alone =
            |place: &usize| Rule { series: vec![rule.series[*place].clone()], ..rule.clone() };
        let which = match (0..rule.series.len()).find(|place| !matches(&alone(place))) {
            _ if !matches(rule) => String::new(),
            Some(place) => format!(" by entry {} of its `series`", place + 1),
            None => continue,
        };
        let key = key(TroubleKind::Unmatched, None, &rule.name);
        if all_were_asked || survey.was_known(&key) {
            let cause = format!("the alert rule {:?} chooses no stored {kind}{which}", rule.name);
            survey.add(survey.trouble(key, cause));
        }
    }
    Ok(())
}

pub(super) fn exists(context: &Context, name: &str) -> bool {
    context.config.alerts.own_rules.iter().any(|rule| rule.name == name)
}
