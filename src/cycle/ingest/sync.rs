//! Brings the database up to the archive, which is always written first. So one step finishes what
//! a kill cut short, reads releases again after an upgrade, and rebuilds a lost database.

use std::collections::{BTreeSet, HashSet};

use anyhow::{Result, ensure};

use super::apply::Occasion;
use super::dates;
use super::manifests::save_manifests;
use super::receipt::report_problem;
use crate::cycle::{Context, Cycle, Outcome, Progress, StageId};
use crate::domain::SourceId;
use crate::store::{Archive, Manifest, Release, ReleaseState, Store};

pub fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    for fault in cycle.store.transaction(|| register(cycle))? {
        if !cycle.idle {
            tracing::warn!("{fault}");
        }
    }
    let releases = cycle.store.intake().all_releases()?.into_iter();
    for source in releases.map(|it| it.manifest.source).collect::<BTreeSet<_>>() {
        let read = cycle.update_source(&source, |_| Ok(Occasion::None));
        if let Err(error) = read.and_then(|_| dates::mend_far_future(cycle, &source))
            && !cycle.context.stop.is_requested()
        {
            cycle.outcome.fail_stage(StageId::CatchingUp, Some(&source), &error);
        }
    }
    Ok(())
}

/// Runs a cycle with no poll, and fails unless all that the archive has held is in the database.
pub fn rebuild(context: &Context, store: &Store, progress: &dyn Progress) -> Outcome {
    Cycle::new(context, store, progress).around(Some("rebuild"), |cycle| {
        let (unreadable, releases) =
            (store.transaction(|| register(cycle))?, store.intake().all_releases()?);
        let faults = Archive::new(&context.data_dir).faults(&releases);
        unreadable.into_iter().chain(faults).for_each(|fault| cycle.outcome.fail(fault));
        ensure!(
            !releases.is_empty(),
            "{} holds no releases",
            context.data_dir.releases().display()
        );
        for release in &releases {
            let source = &release.manifest.source;
            cycle.outcome.of(source);
            match release.outcome.state {
                ReleaseState::Refused if !release.manifest.unreadable => {
                    report_problem(release, &mut cycle.outcome);
                }
                state @ (ReleaseState::Refused | ReleaseState::Held) => {
                    cycle.outcome.warn(source, format!("{release} is {state}, as it was before"));
                }
                ReleaseState::Stored | ReleaseState::Rejected => {}
            }
        }
        Ok(())
    })
}

/// Makes the register of releases agree with the manifests. Returns why some cannot be read.
fn register(cycle: &Cycle<'_>) -> Result<Vec<String>> {
    let (store, archive) = (cycle.store, Archive::new(&cycle.context.data_dir));
    let known = store.intake().all_releases()?;
    let mut changed = Vec::new();
    for release in &known {
        let found = archive.load_manifest(&release.manifest.source, &release.manifest_name).ok();
        if found.as_ref() != Some(&release.manifest) {
            let manifest = found.unwrap_or_else(|| release.manifest.clone());
            changed.push(Release {
                manifest: Manifest { sequence: release.id.0, ..manifest },
                ..release.clone()
            });
        }
    }
    save_manifests(cycle, &changed)?;

    let names: HashSet<(&SourceId, &String)> =
        known.iter().map(|it| (&it.manifest.source, &it.manifest_name)).collect();
    let (mut new, mut faults) = (Vec::new(), Vec::new());
    for source in archive.sources()? {
        for name in archive.manifest_names(&source)? {
            if !names.contains(&(&source, &name)) {
                match archive.load_manifest(&source, &name) {
                    Ok(manifest) => new.push((name, manifest)),
                    Err(error) => faults.push(format!("{error:#}")),
                }
            }
        }
    }
    new.sort_by_key(|(_, manifest)| (manifest.released_at, manifest.sequence));
    // A release keeps its number. Two can have the same one only if two databases have shared the
    // archive, and the later is then renumbered.
    let mut taken: HashSet<i64> = known.iter().map(|it| it.id.0).collect();
    let (keeping, clashing): (Vec<_>, Vec<_>) =
        new.into_iter().partition(|(_, it)| taken.insert(it.sequence));
    keeping
        .iter()
        .try_for_each(|(name, manifest)| store.intake().add_release(name, manifest).map(drop))?;
    for (name, mut manifest) in clashing {
        manifest.sequence = store.intake().last_release_number()? + 1;
        archive.save_manifest(&name, &manifest)?;
        store.intake().add_release(&name, &manifest)?;
    }
    Ok(faults)
}
