//! Fetches sources side by side. One thread reads what they bring, which takes the most memory, and
//! the caller's stores it.

use std::sync::mpsc;

use anyhow::Result;

use super::arrival::Arrival;
use super::finding::{FoundFile, NewFile, PollHistory, PollResult};
use super::parse::ParsedRelease;
use super::poll::poll;
use super::receipt::report_problem;
use super::{dates, places};
use crate::config::Pipeline;
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Context, Cycle, Progress, StageId};
use crate::sources::{self, Dependency};
use crate::store::Dataset::{Conditions, Deaths, Fits, Headlines};
use crate::store::{AddressState, Release, Slot};

/// Polls the sources that depend on the deaths, once those are stored and fitted. It sees the open
/// episodes as the last cycle left them, since this cycle's alerts wait for what it brings.
pub const STAGE: Stage = Stage::for_the_whole(poll_dependents)
    .consults(&[Deaths, Headlines, Fits])
    .follows(&[Outside::World])
    .writes(&[Conditions]);

/// Releases that may wait to be stored, so that a large one does not leave either thread idle.
const READ_AHEAD: usize = 8;

enum Event {
    Found(Box<FoundFile>),
    Ended(PollResult),
}

/// An event, once any new file in it has been read.
enum Ready {
    New(Box<NewFile>, Result<ParsedRelease>),
    Same(Slot, Box<Release>),
    Ended(PollResult),
}

/// Polls those of the cycle's sources that depend on no other. [`STAGE`] polls the rest.
pub fn poll_all(cycle: &mut Cycle<'_>) -> Result<()> {
    let independent = polled(cycle).filter(|it| dependency(it).is_none());
    poll_with(cycle, cycle.context, &independent.collect::<Vec<_>>())
}

fn poll_dependents(cycle: &mut Cycle<'_>) -> Result<()> {
    let alert_may_wait = polled(cycle).any(|it| dependency(it).is_none());
    for pipeline in polled(cycle).filter(|it| dependency(it).is_some()) {
        let polls = cycle.store.operations().polls(&pipeline.name)?;
        let is_first = polls.checked_at.is_none() || polls.skipped.is_some();
        match is_first && alert_may_wait {
            true => poll_in_haste(cycle, pipeline)?,
            false => poll_with(cycle, cycle.context, &[pipeline])?,
        }
    }
    Ok(())
}

/// A new installation's first alert is waiting for this poll. So no request is repeated or waited
/// for long, and one that fails does not fail the cycle.
fn poll_in_haste(cycle: &mut Cycle<'_>, pipeline: &Pipeline) -> Result<()> {
    let (mut context, source) = (cycle.context.clone(), &pipeline.name);
    context.config.fetch.hurry();
    poll_with(cycle, &context, &[pipeline])?;
    if !std::mem::take(&mut cycle.outcome.of(source).problems).is_empty() {
        let reason = "its figures are left for the next visit".to_owned();
        cycle.outcome.warn(source, reason.clone());
        cycle.outcome.of(source).skipped = Some(reason);
    }
    Ok(())
}

fn polled<'a>(cycle: &Cycle<'a>) -> impl Iterator<Item = &'a Pipeline> + use<'a> {
    let (pipelines, polled) = (&cycle.context.config.pipelines, cycle.polled);
    pipelines.iter().filter(|it| polled.contains(&it.name))
}

/// A user's own table may have the name of a built-in source, and depends on nothing.
fn dependency(pipeline: &Pipeline) -> Option<Dependency> {
    sources::publisher(pipeline.name.as_str()).filter(|_| !pipeline.is_own)?.depends_on()
}

fn poll_with(cycle: &mut Cycle<'_>, context: &Context, pipelines: &[&Pipeline]) -> Result<()> {
    let Cycle { store, progress, .. } = *cycle;
    let mut polls: Vec<(&Pipeline, PollHistory)> = Vec::new();
    for pipeline in pipelines {
        let source = &pipeline.name;
        let mut places = Vec::new();
        if dependency(pipeline) == Some(Dependency::WatchedPlaces) {
            places = places::wanted(store, context, pipeline)?;
            for (owner, warning) in places::unused(store, &context.config)? {
                cycle.outcome.warn(&owner, warning);
            }
        }
        polls.push((pipeline, PollHistory::of(store, source, places)?));
    }
    std::thread::scope(|scope| {
        let (events, to_read) = mpsc::channel();
        let (readings, to_store) = mpsc::sync_channel(READ_AHEAD);
        for (pipeline, known) in &polls {
            let events = events.clone();
            scope.spawn(move || {
                // Sending fails only once the cycle is stopping.
                let send = |event| drop(events.send((*pipeline, event)));
                let ending = poll(context, pipeline, known, progress, &mut |it| {
                    send(Event::Found(Box::new(it)))
                });
                send(Event::Ended(ending));
            });
        }
        drop(events);
        scope.spawn(move || {
            to_read.into_iter().try_for_each(|(pipeline, event): (&Pipeline, Event)| {
                let ready = match event {
                    Event::Found(find) => read_if_new(pipeline, *find, progress),
                    Event::Ended(ending) => Ready::Ended(ending),
                };
                readings.send((pipeline, ready)).ok()
            })
        });
        for (pipeline, ready) in to_store.into_iter().take_while(|_| !context.stop.is_requested()) {
            if let Err(error) = take(cycle, pipeline, ready) {
                cycle.outcome.fail_stage(StageId::Intake, Some(&pipeline.name), &error);
            }
        }
    });
    Ok(())
}

fn read_if_new(pipeline: &Pipeline, find: FoundFile, progress: &dyn Progress) -> Ready {
    match find {
        FoundFile::Same(slot, release) => Ready::Same(slot, release),
        FoundFile::New(mut new) => {
            progress.source(&pipeline.name, Some(&format!("reading {}", new.slot.name)));
            let parsed = new.parse(pipeline);
            Ready::New(new, parsed)
        }
    }
}

fn take(cycle: &mut Cycle<'_>, pipeline: &Pipeline, ready: Ready) -> Result<()> {
    let (store, source) = (cycle.store, &pipeline.name);
    match ready {
        Ready::New(new, parsed) => {
            let NewFile { slot, file, bytes, modified_on: dated, not_before, .. } = *new;
            let (name, origin) = (Some(slot.name.clone()), slot.location.clone());
            let arrival = Arrival {
                pipeline,
                slot: name,
                origin,
                file,
                bytes: &bytes,
                dated,
                not_before,
                parsed,
            };
            cycle.update_source(source, |cycle| {
                store.intake().save_slot(source, &slot)?;
                arrival.keep(cycle, dates::of_arrival(cycle, source, slot.checked_at)?)
            })?;
        }
        Ready::Same(slot, release) => {
            store.intake().save_slot(source, &slot)?;
            report_problem(&release, &mut cycle.outcome);
        }
        Ready::Ended(PollResult { skipped, problems, warnings, notices }) => {
            cycle.progress.source(source, None);
            warnings.into_iter().for_each(|warning| cycle.outcome.warn(source, warning));
            for notice in notices.iter().filter(|it| it.state != AddressState::Busy) {
                cycle.outcome.warn(source, notice.cause.clone());
            }
            store.intake().replace_address_notices(source, &notices)?;
            store.operations().record_failing_files(
                source,
                &problems,
                cycle.context.clock.now(),
            )?;
            problems.into_values().for_each(|problem| cycle.outcome.fail_source(source, problem));
            if let Some(reason) = &skipped {
                tracing::warn!("{source} is skipped: {reason}");
            }
            let outcome = cycle.outcome.of(source);
            let problem = (!outcome.problems.is_empty()).then(|| outcome.problems.join("\n"));
            store.operations().record_poll(
                source,
                cycle.context.clock.now(),
                problem.as_deref(),
                skipped.as_deref(),
            )?;
            store.operations().record_refused_in_poll(source, &outcome.refused)?;
            outcome.skipped = skipped;
        }
    }
    Ok(())
}
