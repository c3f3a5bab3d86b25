//! Weeks inside a series in which a surge would not show: gaps, and counts that stay short.

use std::collections::HashMap;

use anyhow::Result;
use chrono::TimeDelta;

use super::Survey;
use crate::alerts::WeekOutcome;
use crate::config::Pipeline;
use crate::domain::{SeriesKey, Week, WeekSpan};
use crate::store::{Store, StoredSeries, TroubleKind, UnseenWeek};

/// A week that is cut short at the end of a batch is routine. So many in a row are not.
pub(super) const SUSPECT_WEEKS: u32 = 4;
/// A gap is listed for this long after it is found, or for two releases if that is longer.
const GAP_LISTED_DAYS: i64 = 28;
/// Publishers suppress small counts, so a series with fewer deaths a week has gaps by design.
const LEAST_DEATHS: f64 = 15.0;
/// Counts are still short if one of so many of the newest weeks is. The others may have met a rule.
const NEWEST_WEEKS: i32 = 4;

/// The judge's record of such weeks, by series.
pub(super) struct UnseenWeeks(HashMap<SeriesKey, Vec<UnseenWeek>>);

/// A trouble of one series, before it is known whether a wider one accounts for it.
pub(super) struct UnseenFinding {
    pub kind: TroubleKind,
    pub cause: String,
    pub is_worth_a_message: bool,
}

impl UnseenWeeks {
    pub fn since(store: &Store, first: Week) -> Result<Self> {
        let mut by_series = HashMap::<_, Vec<_>>::new();
        for week in store.alerting().unseen_weeks(first)? {
            by_series.entry(week.key.clone()).or_default().push(week);
        }
        Ok(Self(by_series))
    }

    pub fn has(&self, series: &SeriesKey) -> bool {
        self.0.contains_key(series)
    }

    pub fn findings(
        &self,
        survey: &Survey<'_>,
        series: &StoredSeries,
        pipeline: &Pipeline,
    ) -> Result<Vec<UnseenFinding>> {
        let Some(weeks) = self.0.get(&series.key).filter(|_| !pipeline.fit.is_empty()) else {
            return Ok(Vec::new());
        };
        let (short, missing): (Vec<_>, Vec<_>) =
            weeks.iter().partition(|it| it.outcome == WeekOutcome::Short);
        let gap = gap(survey, series, pipeline, &missing)?;
        Ok(gap.into_iter().chain(shortfall(series, &short)).collect())
    }
}

fn gap(
    survey: &Survey<'_>,
    series: &StoredSeries,
    pipeline: &Pipeline,
    missing: &[&UnseenWeek],
) -> Result<Option<UnseenFinding>> {
    let listed_for = GAP_LISTED_DAYS.max(2 * i64::from(pipeline.release_every_days));
    // One suspect week at the very end is routine, and a long run of them is a trouble of its own.
    let newest_sound = survey.store.operations().newest_sound_week(series.id)?;
    let at_the_end = missing.iter().filter(|it| Some(it.week) > newest_sound).count();
    let end_counts = (2..SUSPECT_WEEKS as usize).contains(&at_the_end);
    let first = survey.first_watched_week(pipeline)?;
    let is_listed = |it: &&&UnseenWeek| {
        survey.now - it.since < TimeDelta::days(listed_for)
            && it.week >= first
            && (end_counts || Some(it.week) < newest_sound)
    };
    let weeks: Vec<Week> = missing.iter().filter(is_listed).map(|it| it.week).collect();
    let Some((&first, &last)) = weeks.iter().min().zip(weeks.iter().max()) else { return Ok(None) };
    let year = WeekSpan::ending(series.last.week(), 52);
    let counts = survey.store.figures().counts(series.id, year.first, year.last)?;
    if counts.values().map(|it| it.observed).sum::<f64>() < LEAST_DEATHS * counts.len() as f64 {
        return Ok(None);
    }
    let cause = match weeks.len() {
        1 => format!("{first} has no count that can be judged"),
        count => format!("{count} weeks from {first} to {last} have no count that can be judged"),
    };
    // A pair of suspect weeks is a shift from one to the other, which has a message of its own.
    let absent = missing.iter().filter(is_listed).filter(|it| it.outcome == WeekOutcome::NoCount);
    let is_worth_a_message = absent.count() > 1 || weeks.len() > 2;
    Ok(Some(UnseenFinding { kind: TroubleKind::Gap, cause, is_worth_a_message }))
}

fn shortfall(series: &StoredSeries, short: &[&UnseenWeek]) -> Option<UnseenFinding> {
    let mut weeks: Vec<Week> = short.iter().map(|it| it.week).collect();
    weeks.sort();
    let run = weeks.chunk_by(|a, b| *b - *a <= NEWEST_WEEKS).next_back()?;
    let (first, last) = (run.first()?, run.last()?);
    (series.last.week() - *last < NEWEST_WEEKS).then(|| UnseenFinding {
        kind: TroubleKind::Short,
        cause: format!("its counts have been 15% or more below expected since {first}"),
        is_worth_a_message: true,
    })
}
