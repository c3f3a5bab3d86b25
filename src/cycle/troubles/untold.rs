//! Surges that the audit has found, and that neither a message nor a blind spot accounts for.

use anyhow::Result;
use chrono::TimeDelta;

use super::{Survey, key_of_series};
use crate::alerts::{Judgement, WeekOutcome};
use crate::audit::Standout;
use crate::cycle::docket::Docket;
use crate::domain::{Level, SeriesKey, WeekSpan};
use crate::report::english_count;
use crate::store::{Telling, Trouble, TroubleKey, TroubleKind};

/// How long a week stays on the list after the audit has found it.
const LISTED_FOR: TimeDelta = TimeDelta::weeks(8);

pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let (judge, mut untold) = (docket.judge(), Vec::new());
    for (key, standout) in survey.store.alerting().standouts_since(judge.today - LISTED_FOR)? {
        let Ok(pipeline) = survey.context.config.pipeline(&key.source) else { continue };
        let is_wanted = judge.rules.iter().any(|rule| rule.chooses(&key, true, true))
            && judge.recipients.iter().any(|it| it.follows(&key.stratum.area))
            && !judge.silences.iter().any(|it| it.mutes(&key, judge.today));
        let first = survey.first_watched_week(pipeline)?.max(judge.oldest_news());
        let is_new = standout.week >= first && standout.week.sunday() < judge.today;
        if is_wanted
            && is_new
            && !lies_in_blind_spot(survey, &key)
            && !was_told(survey, &key, &standout)?
        {
            untold.push((key, standout));
        }
    }
    // A total's trouble accounts for those of its ages and sexes.
    untold.sort_by_key(|(key, _)| !key.stratum.is_total());
    for (series, Standout { week, deaths, usual, .. }) in untold {
        let key = key_of_series(TroubleKind::Untold, &series);
        if !survey.listed.contains(&TroubleKey { part: String::new(), ..key.clone() }) {
            let [deaths, usual] = [deaths, usual].map(english_count);
            let cause = format!(
                "{week} has {deaths} deaths, where the same weeks of earlier years had about \
                 {usual}, and no message has told of it"
            );
            survey.add(Trouble { blinds: true, ..survey.trouble(key, cause) });
        }
    }
    Ok(())
}

/// Only a blind spot that the operator hears of counts.
fn lies_in_blind_spot(survey: &Survey<'_>, series: &SeriesKey) -> bool {
    survey.found.iter().filter(|it| it.blinds && it.telling != Telling::NotYet).any(|trouble| {
        let own = key_of_series(trouble.key.kind, series);
        let TroubleKey { area, part, .. } = &trouble.key;
        trouble.key.concerns(&series.source)
            && (area.is_none() || (*area == own.area && (part.is_empty() || *part == own.part)))
    })
}

/// A week that the operator chose not to have mailed counts as told.
fn was_told(survey: &Survey<'_>, series: &SeriesKey, standout: &Standout) -> Result<bool> {
    let record = survey.store.alerting();
    for people in Standout::accounted_for_by(&series.stratum) {
        let judged = record.judgements_of(&people, standout.run)?;
        if judged.values().any(|it| it.outcome == WeekOutcome::Told) {
            return Ok(true);
        }
    }
    let own = record.judgements_of(&series.stratum, WeekSpan::ending(standout.week, 1))?;
    let by_choice = |it: &Judgement| it.outcome.is_by_choice() && it.level >= Some(Level::High);
    Ok(own.values().any(by_choice))
}
