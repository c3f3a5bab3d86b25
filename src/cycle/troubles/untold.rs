//! Surges that the audit has found, and that neither a message nor a blind spot accounts for.

use anyhow::Result;
use chrono::TimeDelta;

use super::{Survey, key_of_series};
use crate::alerts::{Judgement, WeekOutcome, hears_of_people};
use crate::audit::{Standout, accounted_for_by, rise_around};
use crate::cycle::docket::Docket;
use crate::domain::{Grain, Level, Measure, SeriesKey, Week, WeekSpan};
use crate::report::english_count;
use crate::store::{Telling, Trouble, TroubleKey, TroubleKind};

/// How long a week stays on the list after the audit has found it.
const LISTED_FOR: TimeDelta = TimeDelta::weeks(8);

pub(super) fn survey(survey: &mut Survey<'_>, docket: &Docket<'_>) -> Result<()> {
    let (judge, mut untold) = (docket.judge(), Vec::new());
    for (key, standout) in survey.store.alerting().standouts_since(judge.today - LISTED_FOR)? {
        let Ok(pipeline) = survey.context.config.pipeline(&key.source) else { continue };
        let is_wanted = judge.rules.iter().any(|rule| rule.chooses(&key, true, true))
            && judge.recipients.iter().any(|it| hears_of_people(it, &key.stratum))
            && !judge.silences.iter().any(|it| it.mutes(&key, judge.today));
        let first = survey.first_watched_week(pipeline)?.max(judge.oldest_news());
        let is_new = standout.week >= first && standout.week.sunday() < judge.today;
        if is_wanted
            && is_new
            && !is_excused(survey, &key, standout.week)?
            && !was_told(survey, docket, &key, standout.week)?
        {
            untold.push((key, standout));
        }
    }
    // A total's trouble accounts for those of its ages and sexes.
    untold.sort_by_key(|(key, _)| !key.stratum.is_total());
    for (series, Standout { week, deaths, usual }) in untold {
        let key = key_of_series(TroubleKind::Untold, &series);
        if !survey.listed.contains(&TroubleKey { part: String::new(), ..key.clone() }) {
            let [deaths, usual] = [deaths, usual].map(english_count);
            let cause = format!(
                "{week} has {deaths} deaths, where the same weeks of earlier years had about \
                 {usual}, and no standing message tells of it"
            );
            survey.add(Trouble { blinds: true, ..survey.trouble(key, cause) });
        }
    }
    Ok(())
}

/// The operator chose not to have the week mailed, or has heard why it cannot be judged. A blind spot
/// does not excuse a week that was judged all the same.
fn is_excused(survey: &Survey<'_>, series: &SeriesKey, week: Week) -> Result<bool> {
    let judged =
        survey.store.alerting().judgements_of(&series.stratum, WeekSpan::ending(week, 1))?;
    let by_choice = |it: &Judgement| it.outcome.is_by_choice() && it.level >= Some(Level::High);
    let is_not_judged = judged.values().any(|it| it.outcome.is_not_judged());
    let hides_it = |Trouble { key, .. }: &Trouble| {
        let own = key_of_series(key.kind, series);
        let is_own = key.area == own.area && (key.part.is_empty() || key.part == own.part);
        let stops_judging = [TroubleKind::Stage, TroubleKind::Crash, TroubleKind::Namesake];
        key.concerns(&series.source)
            && (key.area.is_none() || is_own)
            && (is_not_judged || stops_judging.contains(&key.kind))
    };
    let mut mailed = survey.found.iter().filter(|it| it.blinds && it.telling != Telling::NotYet);
    Ok(judged.values().any(by_choice) || mailed.any(hides_it))
}

fn was_told(
    survey: &Survey<'_>,
    docket: &Docket<'_>,
    series: &SeriesKey,
    week: Week,
) -> Result<bool> {
    let (figures, record) = (survey.store.figures(), survey.store.alerting());
    let kin = docket.series_of(&series.stratum.area.country());
    for stratum in accounted_for_by(&series.stratum, kin.iter().map(|it| &it.key.stratum)) {
        let key = SeriesKey { source: series.source.clone(), stratum };
        let stored = figures.find_series(&key, Measure::Deaths, Grain::Week)?;
        let deaths = stored.map(|id| figures.weekly_values(id)).transpose()?.unwrap_or_default();
        if let Some(rise) = rise_around(week, |week| deaths.get(week))
            && record
                .judgements_of(&key.stratum, rise)?
                .values()
                .any(|it| it.outcome == WeekOutcome::Told)
        {
            return Ok(true);
        }
    }
    Ok(false)
}
