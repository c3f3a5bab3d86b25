//! The operator's commands about stored releases: `accept`, `reject` and `reread`.

use anyhow::{Context as _, Result, ensure};

use super::apply::Occasion;
use super::manifests::save_manifest;
use crate::cycle::{Context, Cycle, Outcome, Progress};
use crate::domain::SourceId;
use crate::store::{
    Decision, Release, ReleaseAction, ReleaseId, ReleaseRequest, ReleaseState, Store,
};

/// The release that `accept` means: the one named or the newest that is held, or else the source's
/// last if that was rejected.
pub fn to_accept(store: &Store, source: &SourceId, named: Option<ReleaseId>) -> Result<ReleaseId> {
    let releases = store.intake().releases(source)?;
    let is = |release: &&Release, state| release.outcome.state == state;
    let chosen = match named {
        Some(id) => releases.iter().find(|it| it.id == id),
        None => releases.iter().rfind(|it| is(it, ReleaseState::Held)).or(releases.last()),
    };
    let chosen = chosen.filter(|it| is(it, ReleaseState::Held) || is(it, ReleaseState::Rejected));
    chosen.map(|it| it.id).with_context(|| match named {
        Some(id) => format!("{source} has no held release {0}, and no rejected release {0}", id.0),
        None => format!("{source} has no held release; name a rejected one with --release"),
    })
}

/// Does what is asked, and runs the rest of the cycle.
pub fn carry_out(
    context: &Context,
    store: &Store,
    request: &ReleaseRequest,
    progress: &dyn Progress,
) -> Outcome {
    let ReleaseRequest { source, action } = request;
    let command = match action {
        ReleaseAction::Decide(_, Decision::Accepted) => "accept",
        ReleaseAction::Decide(_, Decision::Rejected) => "reject",
        ReleaseAction::Reread(_) => "reread",
    };
    Cycle::new(context, store, progress).around(Some(command), |cycle| {
        cycle.outcome.of(source);
        let done = match *action {
            ReleaseAction::Decide(id, decision) => decide(cycle, source, id, decision),
            ReleaseAction::Reread(id) => reread(cycle, source, id),
        };
        done.unwrap_or_else(|error| cycle.outcome.fail_source(source, format!("{error:#}")));
        Ok(())
    })
}

fn find(store: &Store, source: &SourceId, id: ReleaseId) -> Result<Release> {
    let found = store.intake().releases(source)?.into_iter().find(|it| it.id == id);
    found
        .with_context(|| format!("it has no release {}: `graunt export releases` lists them", id.0))
}

fn decide(
    cycle: &mut Cycle<'_>,
    source: &SourceId,
    id: ReleaseId,
    decision: Decision,
) -> Result<()> {
    let mut release = find(cycle.store, source, id)?;
    if release.outcome.state == ReleaseState::Stored
        && release.outcome.reason.is_some()
        && decision == Decision::Rejected
    {
        let warning = format!(
            "`accept` can bring {release} back only once its file and its [table] read it again"
        );
        cycle.outcome.warn(source, warning);
    }
    release.manifest.decision = Some(decision);
    cycle
        .update_source(source, |cycle| save_manifest(cycle, &release).map(|()| Occasion::Read(id)))
        .map(drop)
}

fn reread(cycle: &mut Cycle<'_>, source: &SourceId, id: Option<ReleaseId>) -> Result<()> {
    cycle.context.config.pipeline(source)?;
    id.map(|id| find(cycle.store, source, id)).transpose()?;
    let receipts = cycle.update_source(source, |_| Ok(Occasion::Reread(id)))?;
    ensure!(
        receipts.iter().any(|it| it.is_asked && it.was_read()),
        "no release could be read with today's reader"
    );
    Ok(())
}
