//! What is wrong with a source as a whole, or with one of its files.

use anyhow::Result;
use chrono::{NaiveDate, TimeDelta};

use super::{Survey, due_if, key, start_of};
use crate::config::Pipeline;
use crate::cycle::SourceHealth;
use crate::cycle::ingest::noticeboard::is_configured;
use crate::domain::SourceId;
use crate::store::{
    AddressNotice, AddressState, Archive, FailingFile, ReleaseState, Telling, Trouble, TroubleKey,
    TroubleKind,
};

/// How many polls in a row must fail before the operator is told.
const FAILURES_BORNE: u32 = 3;
/// While a release is due, the operator is told of an outage that has lasted this long. The daemon's
/// last extra poll comes just after that.
const OUTAGE_BORNE_WHEN_DUE: TimeDelta = TimeDelta::hours(20);
/// While none is due, an outage is told after this long. By then it is likely to be a changed
/// address, which should be mended before the next release.
const OUTAGE_BORNE: TimeDelta = TimeDelta::hours(70);
/// Runs must pass a source over for this long before that is taken for an oversight.
const UNPOLLED_BORNE: TimeDelta = TimeDelta::days(7);

pub(super) fn survey(survey: &mut Survey<'_>, health: &SourceHealth) -> Result<()> {
    let SourceHealth { source, polls, .. } = health;
    let pipeline = survey.context.config.pipeline(source)?;
    let whole = |kind| key(kind, Some(source), "");
    if health.newest_week.is_none() && !pipeline.has_ended() && !pipeline.watch.is_empty() {
        survey.relied_on.insert(source.clone());
    }
    lost_files(survey, source)?;
    if let Some(reason) = &polls.skipped {
        if pipeline.enabled && polls.succeeded_at.is_some() {
            survey.add(survey.trouble(whole(TroubleKind::Skipped), reason.clone()));
        }
        return Ok(());
    }
    releases(survey, health);
    unpolled(survey, health, pipeline)?;
    let mut notices = survey.store.intake().address_notices(source)?;
    notices.retain(|notice| is_configured(notice, pipeline));
    files(survey, health, pipeline, &notices)?;
    if let Some(late_from) = health.late_from.filter(|day| survey.now.date_naive() >= *day) {
        let end = health.days_end_on.map(|day| format!(": its days end on {day}"));
        let cause = format!("newer figures are overdue{}", end.unwrap_or_default());
        survey.add(Trouble {
            since: start_of(late_from),
            telling: due_if(was_asked_since(survey, health, late_from)),
            ..survey.trouble(whole(TroubleKind::Late), cause)
        });
    }
    let has_answered = polls.problem.is_none() || survey.was_known(&whole(TroubleKind::Empty));
    if health.newest_week.is_none() && polls.succeeded_at.is_some() && has_answered {
        let cause = "its releases are rejected, or hold no whole week of the past".to_owned();
        survey.add(survey.trouble(whole(TroubleKind::Empty), cause));
    }
    Ok(())
}

/// A source that every `graunt run --only` leaves out, unless imports keep it up to date.
fn unpolled(survey: &mut Survey<'_>, health: &SourceHealth, pipeline: &Pipeline) -> Result<()> {
    let is_late = health.late_from.is_some_and(|day| survey.now.date_naive() >= day);
    if pipeline.has_ended()
        || pipeline.watch.is_empty()
        || !(is_late || health.newest_week.is_none())
    {
        return Ok(());
    }
    let due =
        health.polls.checked_at.map(|last| pipeline.schedule.next_after(last).unwrap_or(last));
    if let Some((first, last)) = survey.store.operations().runs_after(due)?
        && last - first >= UNPOLLED_BORNE
    {
        let key = key(TroubleKind::Unpolled, Some(&health.source), "");
        let cause = format!("no run has polled it since {}", first.date_naive());
        survey.add(Trouble { since: first, ..survey.trouble(key, cause) });
    }
    Ok(())
}

/// The figures stay in the database, so this blinds nobody. But they could not be read again.
fn lost_files(survey: &mut Survey<'_>, source: &SourceId) -> Result<()> {
    let archive = Archive::new(&survey.context.data_dir);
    let mut lost = survey.store.intake().releases(source)?;
    lost.retain(|it| {
        it.outcome.state == ReleaseState::Stored && archive.lacks(source, &it.manifest.file)
    });
    let cause = match &lost[..] {
        [] => return Ok(()),
        [release] => format!("the archived file of {release} is gone"),
        [first, others @ ..] => {
            format!("the archived files of {first} and {} more are gone", others.len())
        }
    };
    let trouble = survey.trouble(key(TroubleKind::Lost, Some(source), ""), cause);
    // A release that was needed and could not be read has had a message of its own.
    let telling = due_if(lost.iter().any(|it| it.outcome.reason.is_none()));
    survey.add(Trouble { blinds: false, telling, ..trouble });
    Ok(())
}

/// Whether the source has been polled since `day` with a clear result: a success, or several
/// failures in a row. Until then, missing figures may only mean that Graunt was not running.
pub(super) fn was_asked_since(survey: &Survey<'_>, health: &SourceHealth, day: NaiveDate) -> bool {
    let polls = &health.polls;
    polls.checked_at >= Some(start_of(day))
        && (polls.problem.is_none() || polls.failures >= failures_borne(survey))
}

fn failures_borne(survey: &Survey<'_>) -> u32 {
    survey.context.config.operations.failures_before_message.map_or(FAILURES_BORNE, u32::from)
}

fn releases(survey: &mut Survey<'_>, health: &SourceHealth) {
    for release in &health.unsettled {
        let (id, slot) = (release.id.0, release.manifest.slot.as_deref());
        let is_held = release.outcome.state == ReleaseState::Held;
        let kind = if is_held { TroubleKind::Held } else { TroubleKind::Refused };
        let key = key(kind, Some(&health.source), slot.unwrap_or_default());
        // A refused file is a trouble only while polls still bring it. One that was imported is
        // not, since the command has already said that it failed.
        let fails_polls = health.polls.problem.is_some()
            && (health.polls.refused.contains(&release.id) || survey.was_known(&key));
        if is_held || (slot.is_some() && fails_polls) {
            let reason = release.outcome.reason.as_deref().unwrap_or_default();
            let cause = format!("Release {id} ({}): {reason}", release.manifest.origin);
            survey.add(survey.trouble(key, cause));
        }
    }
}

/// What publishers say of their addresses is told at once, since waiting will not mend it.
fn addresses(
    survey: &mut Survey<'_>,
    pipeline: &Pipeline,
    notices: &[AddressNotice],
    failing: &[FailingFile],
) {
    for AddressNotice { setting, state, slot, cause, since, .. } in notices {
        let is_final = pipeline.frozen || pipeline.archives.contains(setting);
        let kind = match state {
            AddressState::Gone => TroubleKind::Gone,
            // A file that is final is not fetched again, so the future of its address is no matter.
            _ if is_final => continue,
            AddressState::Replaced => TroubleKind::Reserve,
            AddressState::Ending => TroubleKind::Ending,
            AddressState::Moved => TroubleKind::Moved,
            AddressState::Busy => continue,
        };
        let key = key(kind, Some(&pipeline.name), setting);
        let mut trouble = Trouble { since: *since, ..survey.trouble(key, cause.clone()) };
        trouble.blinds &= failing.iter().any(|file| slot.as_ref() == Some(&file.slot));
        // An end that has been brought forward, or has been given a date at last, is told again.
        let is_renewed = |known: &Trouble| known.key == trouble.key && known.since < *since;
        if kind == TroubleKind::Ending
            && let Some(known) = survey.known.iter_mut().find(|it| is_renewed(it))
            && survey.found.iter().all(|it| it.key != trouble.key)
        {
            (known.since, known.telling) = (*since, Telling::NotYet);
        }
        survey.add(trouble);
    }
}

fn files(
    survey: &mut Survey<'_>,
    health: &SourceHealth,
    pipeline: &Pipeline,
    notices: &[AddressNotice],
) -> Result<()> {
    let SourceHealth { source, polls, .. } = health;
    let mut files = survey.store.operations().failing_files(source)?;
    addresses(survey, pipeline, notices, &files);
    if files.is_empty() && polls.problem.is_some() {
        // Formats before 12 did not record which file fails. Their trouble is kept until a poll says.
        let unnamed = key(TroubleKind::Failing, Some(source), TroubleKey::ANY_PART);
        let inherited = survey.known.iter().find(|it| it.key == unnamed).cloned();
        survey.found.extend(inherited);
    }
    // A file whose address is gone is on the list as that.
    files.retain(|file| notices.iter().all(|it| it.slot.as_ref() != Some(&file.slot)));
    let next_release = health.newest_day.map(|day| day + TimeDelta::days(pipeline.longest_wait()));
    let is_awaited = !pipeline.has_ended() && next_release <= Some(survey.now.date_naive());
    // A local file will not come back by itself, so there is no outage to wait out.
    let goes_by_count = pipeline.path.is_some()
        || survey.context.config.operations.failures_before_message.is_some();
    let borne = if is_awaited { OUTAGE_BORNE_WHEN_DUE } else { OUTAGE_BORNE };
    for FailingFile { slot, since, polls, problem } in files {
        let key = key(TroubleKind::Failing, Some(source), &slot);
        let known_since = survey.known.iter().find(|it| it.key == key).map(|it| it.since);
        let has_lasted = survey.now - known_since.unwrap_or(since) >= borne;
        let telling = due_if(polls >= failures_borne(survey) && (goes_by_count || has_lasted));
        survey.add(Trouble { since, telling, ..survey.trouble(key, problem) });
    }
    Ok(())
}
