//! When sources are polled: by their schedules, and after downtime or a jump of the clock.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context as _, Result};
use chrono::{DateTime, TimeDelta, Utc};
use tokio_cron_scheduler::{Job, JobScheduler};

use super::inbox::Inbox;
use crate::config::{Config, Schedule};
use crate::store::Polls;

/// The scheduler, with a job for each enabled source.
pub struct Timetable {
    scheduler: JobScheduler,
    jobs: Vec<Job>,
    inbox: Arc<Inbox>,
}

impl Timetable {
    pub async fn start(inbox: Arc<Inbox>) -> Result<Self> {
        let scheduler = JobScheduler::new().await?;
        scheduler.start().await?;
        Ok(Self { scheduler, jobs: Vec::new(), inbox })
    }

    /// Replaces every job. This is also needed when the clock has gone back, because a job would
    /// go on waiting for the time that it had worked out before.
    pub async fn set(&mut self, config: &Config) -> Result<()> {
        for job in self.jobs.drain(..) {
            self.scheduler.remove(&job.guid()).await?;
        }
        for pipeline in config.enabled_pipelines() {
            if pipeline.schedule.next_after(Utc::now()).is_none() {
                tracing::warn!("the schedule of {} names no time to come", pipeline.name);
                continue;
            }
            let (inbox, source) = (self.inbox.clone(), pipeline.name.clone());
            let job =
                Job::new(pipeline.schedule.six_fields(), move |_, _| inbox.poll(source.clone()))
                    .with_context(|| format!("cannot schedule {}", pipeline.name))?;
            self.scheduler.add(job.clone()).await?;
            self.jobs.push(job);
        }
        Ok(())
    }
}

/// Whether a source is owed a poll at once: its last was not a success, or one has been missed.
pub fn is_owed(schedule: &Schedule, polls: &Polls, now: DateTime<Utc>) -> bool {
    let Some(last) = polls.checked_at else { return true };
    let missed = schedule.next_after(last).is_some_and(|next| next <= now);
    missed || last > now || polls.problem.is_some() || polls.skipped.is_some()
}

/// Notices when the calendar and the steady clock disagree, as after a correction or a sleep.
pub struct ClockWatch {
    calendar: DateTime<Utc>,
    steady: Instant,
}

impl ClockWatch {
    const TOLERANCE: TimeDelta = TimeDelta::seconds(5);

    pub fn new() -> Self {
        Self { calendar: Utc::now(), steady: Instant::now() }
    }

    /// How far the clock has jumped since the last call, if it has.
    pub fn jump(&mut self) -> Option<TimeDelta> {
        let before = std::mem::replace(self, Self::new());
        let passed = TimeDelta::from_std(self.steady - before.steady).ok()?;
        Some(self.calendar - before.calendar - passed).filter(|jump| jump.abs() > Self::TOLERANCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_poll_is_owed_after_downtime_a_failure_or_a_clock_gone_back() {
        let schedule = Schedule::try_from("45 9 * * *".to_owned()).unwrap();
        let visited = Polls { checked_at: "2024-03-05T10:00:00Z".parse().ok(), ..Polls::default() };
        let owed = |polls, now: &str| is_owed(&schedule, polls, now.parse().unwrap());
        assert!(!owed(&visited, "2024-03-06T09:44:59Z"));
        assert!(owed(&visited, "2024-03-06T09:45:00Z"));
        assert!(owed(&visited, "2023-01-01T00:00:00Z"));
        let (never, failed) =
            (Polls::default(), Polls { problem: Some("404".into()), ..visited.clone() });
        assert!(owed(&never, "2024-03-05T11:00:00Z"));
        assert!(owed(&failed, "2024-03-05T11:00:00Z"));
    }

    #[test]
    fn a_jump_either_way_is_noticed_once() {
        for hours in [-24, 24] {
            let mut watch = ClockWatch::new();
            watch.calendar -= TimeDelta::hours(hours) + TimeDelta::minutes(hours.signum());
            assert_eq!(watch.jump().unwrap().num_hours(), hours);
            assert_eq!(watch.jump(), None);
        }
    }
}
