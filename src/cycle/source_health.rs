//! How one source stands: how fresh its figures are, and how its polls have gone.

use anyhow::Result;
use chrono::NaiveDate;

use super::Context;
use crate::config::Pipeline;
use crate::domain::{Freshness, Grain, LastPoll, Measure, Rhythm, SourceId, Week};
use crate::store::{Polls, Release, Store};

/// How a source's polls have gone, and how fresh its figures are.
#[derive(Debug, Clone)]
pub struct SourceHealth {
    pub source: SourceId,
    pub title: String,
    pub gives_conditions: bool,
    pub freshness: Freshness,
    pub newest_week: Option<Week>,
    /// The last day of that week.
    pub newest_day: Option<NaiveDate>,
    /// The newest day of a source that is reckoned by its days.
    pub days_end_on: Option<NaiveDate>,
    /// The day from which it is late, unless newer figures come first.
    pub late_from: Option<NaiveDate>,
    pub polls: Polls,
    /// Refused or held, and not yet replaced.
    pub unsettled: Vec<Release>,
}

impl SourceHealth {
    pub fn of(store: &Store, pipeline: &Pipeline, today: NaiveDate) -> Result<Self> {
        let mut polls = store.operations().polls(&pipeline.name)?;
        if !pipeline.enabled {
            let why = pipeline.why_areas_leave_it_out();
            polls.skipped = Some(why.unwrap_or("it is disabled in the configuration").to_owned());
        }
        let last_poll = match &polls {
            Polls { skipped: Some(_), .. } => LastPoll::Skipped,
            Polls { problem: Some(_), .. } => LastPoll::Failed,
            Polls { checked_at: Some(_), .. } => LastPoll::Succeeded,
            _ => LastPoll::None,
        };
        let Pipeline { delay_days, release_every_days: every_days, .. } = *pipeline;
        let (newest_week, newest_day) = store.operations().newest_figures(&pipeline.name)?.unzip();
        let days_end_on = match newest_day {
            Some(week_end) if every_days < 7 => {
                let daily =
                    store.figures().series(Some(&pipeline.name), Measure::Deaths, Grain::Day)?;
                let newest = daily.iter().map(|series| series.last.first_day()).max();
                newest.filter(|day| *day >= week_end)
            }
            _ => None,
        };
        let monthly =
            store.figures().series(Some(&pipeline.name), Measure::Deaths, Grain::Month)?;
        let ends_with_month = monthly.iter().any(|it| Some(it.last.last_day()) == newest_day);
        let rhythm = match days_end_on {
            _ if pipeline.has_ended() => Rhythm::Frozen,
            Some(_) => Rhythm::Daily { delay_days, every_days },
            None if ends_with_month => pipeline.monthly_rhythm(),
            None => Rhythm::Regular { delay_days, every_days },
        };
        let end = days_end_on.or(newest_day);
        let running = end.filter(|_| last_poll != LastPoll::Skipped);
        Ok(Self {
            source: pipeline.name.clone(),
            title: pipeline.title.clone(),
            gives_conditions: pipeline.gives_conditions(),
            freshness: Freshness::judge(rhythm, last_poll, end, today),
            newest_week,
            newest_day,
            days_end_on,
            late_from: running.and_then(|day| rhythm.late_from(day)),
            polls,
            unsettled: store.operations().unsettled_releases(&pipeline.name)?,
        })
    }

    /// Of every pipeline, disabled ones too.
    pub fn of_all(context: &Context, store: &Store) -> Result<Vec<Self>> {
        let today = context.clock.today();
        context.config.pipelines.iter().map(|pipeline| Self::of(store, pipeline, today)).collect()
    }
}
