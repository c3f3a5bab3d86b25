//! Release dates, when the clock and the register disagree.

use anyhow::{Result, ensure};
use chrono::{DateTime, TimeDelta, Utc};

use super::apply::Occasion;
use super::manifests::save_manifests;
use crate::cycle::Cycle;
use crate::domain::{SourceId, Week};
use crate::store::{Release, Timestamp};

/// A release dated further ahead than this is redated by the next cycle. A nearer date may only mean
/// that `--now` rehearses an earlier day, so it is left until a new release has to come after it.
const SURELY_WRONG: TimeDelta = TimeDelta::days(366);
/// If a source has deaths in this many future weeks, the clock must be behind. Fewer may be typos.
const WEEKS_AGAINST_THE_CLOCK: usize = 3;
/// But even one shows that the clock is behind, if it is within this many weeks of today.
const CARRIES_ON_WITHIN_WEEKS: i32 = 4;

/// The time to record for a release that arrives `now`, such that it comes after all others.
pub fn of_arrival(
    cycle: &Cycle<'_>,
    source: &SourceId,
    now: DateTime<Utc>,
) -> Result<DateTime<Utc>> {
    let releases = cycle.store.intake().releases(source)?;
    if let Some(last) = releases.last().filter(|last| is_ahead(last, now)) {
        ensure!(
            !is_clock_behind(cycle, source, now)?,
            "the clock says {}, but {last} is dated {} and has deaths of later weeks: nothing is \
             stored until the clock is right",
            Timestamp(now),
            last.manifest.released_at.date_naive()
        );
    }
    mend(cycle, releases, now)
}

/// Redates releases that lie far in the future. The source's releases must have been read, since
/// their figures show whether it is their dates or the clock that is wrong.
pub fn mend_far_future(cycle: &mut Cycle<'_>, source: &SourceId) -> Result<()> {
    let (now, releases) = (cycle.context.clock.now(), cycle.store.intake().releases(source)?);
    let is_far = releases.last().is_some_and(|last| is_ahead(last, now + SURELY_WRONG));
    if is_far && !is_clock_behind(cycle, source, now)? {
        cycle.update_source(source, |cycle| mend(cycle, releases, now).map(|_| Occasion::None))?;
    }
    Ok(())
}

/// Clocks are set back by seconds all the time, so only days count.
fn is_ahead(release: &Release, now: DateTime<Utc>) -> bool {
    release.manifest.released_at.date_naive() > now.date_naive()
}

fn is_clock_behind(cycle: &Cycle<'_>, source: &SourceId, now: DateTime<Utc>) -> Result<bool> {
    let this_week = Week::containing(now.date_naive());
    let later = cycle.store.intake().weeks_counted_after(source, this_week)?;
    let carries_on = later.first().is_some_and(|week| *week - this_week <= CARRIES_ON_WITHIN_WEEKS);
    Ok(carries_on || later.len() >= WEEKS_AGAINST_THE_CLOCK)
}

/// Redates releases of the future to now, or to the last release's time if that is later today.
/// Returns that time.
fn mend(cycle: &Cycle<'_>, releases: Vec<Release>, now: DateTime<Utc>) -> Result<DateTime<Utc>> {
    let (ahead, past): (Vec<Release>, Vec<Release>) =
        releases.into_iter().partition(|it| is_ahead(it, now));
    let latest = past.last().map_or(now, |last| last.manifest.released_at.max(now));
    let mended = ahead.into_iter().map(|mut release| {
        let wrong = std::mem::replace(&mut release.manifest.released_at, latest);
        release.manifest.misdated.get_or_insert(wrong);
        let (source, wrong) = (&release.manifest.source, wrong.date_naive());
        tracing::warn!(
            "{source}: {release} was dated {wrong}, in the future, and is now dated today"
        );
        release
    });
    save_manifests(cycle, &mended.collect::<Vec<_>>()).map(|()| latest)
}
