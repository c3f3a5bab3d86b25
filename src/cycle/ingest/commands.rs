//! The ways in for releases other than a poll: by hand, by the operator's word, or from the archive.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use chrono::{NaiveDate, NaiveTime};

use super::apply;
use super::parse::{check_is_data, parse, read_local, reader_fingerprint};
use crate::config::Pipeline;
use crate::cycle::{Context, Cycle, Outcome, Progress};
use crate::store::{Archive, Manifest, ReleaseState, Store};

/// Stores files as if fetched, on `released` or now, and runs the rest of the cycle.
pub fn import(
    context: &Context,
    store: &Store,
    pipeline: &Pipeline,
    files: &[PathBuf],
    released: Option<NaiveDate>,
    progress: &dyn Progress,
) -> Outcome {
    Cycle::new(context, store, progress).around(Some("import"), |cycle| {
        cycle.outcome.of(&pipeline.name);
        for file in files {
            progress.source(&pipeline.name, Some(&format!("reading {}", file.display())));
            if let Err(error) = import_file(cycle, pipeline, file, released) {
                cycle.outcome.fail_source(&pipeline.name, format!("{error:#}"));
            }
        }
        progress.source(&pipeline.name, None);
        Ok(())
    })
}

fn import_file(
    cycle: &mut Cycle<'_>,
    pipeline: &Pipeline,
    file: &Path,
    released: Option<NaiveDate>,
) -> Result<()> {
    let (bytes, origin) = (read_local(file)?, file.display().to_string());
    check_is_data(&bytes).with_context(|| origin.clone())?;
    let mut manifest = apply::manifest(cycle, &pipeline.name, None, &origin, &bytes)?;
    if let Some(day) = released {
        manifest.released_at = day.and_time(NaiveTime::MIN).and_utc();
    }
    let earlier = cycle.store.releases(&pipeline.name)?.into_iter().rfind(|it| {
        it.manifest.sha256 == manifest.sha256
            && released.is_none_or(|day| it.manifest.released_at.date_naive() == day)
    });
    let receipt = match earlier {
        Some(release) if release.state == ReleaseState::Stored => {
            tracing::info!(
                "{}: {origin} is already stored, as release {}",
                pipeline.name,
                release.id.0
            );
            return Ok(());
        }
        Some(release) => apply::read_again(cycle, pipeline, release)?,
        None => apply::receive(cycle, pipeline, manifest, &bytes, parse(pipeline, &bytes))?,
    };
    receipt.report(&mut cycle.outcome);
    Ok(())
}

/// Stores a source's held release, the newest unless one is named, and runs the rest of the cycle.
pub fn accept(
    context: &Context,
    store: &Store,
    pipeline: &Pipeline,
    release_id: Option<i64>,
    progress: &dyn Progress,
) -> Outcome {
    Cycle::new(context, store, progress).around(Some("accept"), |cycle| {
        let source = &pipeline.name;
        let held = store.releases(source)?.into_iter().rfind(|it| {
            it.state == ReleaseState::Held && release_id.is_none_or(|id| it.id.0 == id)
        });
        let named = release_id.map(|id| format!(" {id}")).unwrap_or_default();
        let held = held.with_context(|| format!("{source} has no held release{named}"))?;
        Archive::new(&context.data_dir).mark_accepted(&held.manifest)?;
        apply::read_again(cycle, pipeline, held)?.report(&mut cycle.outcome);
        Ok(())
    })
}

/// Stores every archived release that the database lacks, and runs the rest of the cycle.
pub fn rebuild(context: &Context, store: &Store, progress: &dyn Progress) -> Outcome {
    Cycle::new(context, store, progress).around(Some("rebuild"), |cycle| {
        let manifests = Archive::new(&context.data_dir).manifests()?;
        ensure!(
            !manifests.is_empty(),
            "{} holds no releases",
            context.data_dir.releases().display()
        );
        for manifest in manifests {
            if let Err(error) = manifest.and_then(|manifest| restore(cycle, manifest)) {
                cycle.outcome.fail(format!("{error:#}"));
            }
        }
        Ok(())
    })
}

fn restore(cycle: &mut Cycle<'_>, manifest: Manifest) -> Result<()> {
    let pipeline = cycle.context.config.pipeline(&manifest.source)?;
    if cycle.store.releases(&pipeline.name)?.iter().any(|it| it.manifest == manifest) {
        return Ok(());
    }
    cycle.progress.source(&pipeline.name, Some(&format!("reading {}", manifest.origin)));
    let store = cycle.store;
    let receipt =
        store.transaction(|| apply::read_again(cycle, pipeline, store.add_release(manifest)?));
    cycle.progress.source(&pipeline.name, None);
    // One that was refused or held the first time is so again, which is no failure of the rebuild.
    match receipt? {
        receipt if receipt.is_stored() => receipt.report(&mut cycle.outcome),
        _ => tracing::warn!(
            "{}: a release is refused or held: see the view `releases`",
            pipeline.name
        ),
    }
    Ok(())
}

/// Gives refused releases to a reader that has not seen them.
pub fn retry_refused(cycle: &mut Cycle<'_>) -> Result<()> {
    for pipeline in cycle.context.config.enabled_pipelines() {
        let mut refused = cycle.store.releases(&pipeline.name)?;
        refused.retain(|it| {
            it.state == ReleaseState::Refused && it.reader != reader_fingerprint(pipeline)
        });
        for release in refused {
            match apply::read_again(cycle, pipeline, release) {
                Ok(receipt) if receipt.is_stored() => receipt.report(&mut cycle.outcome),
                Ok(_) => {}
                Err(error) => tracing::warn!("{}: {error:#}", pipeline.name),
            }
        }
    }
    Ok(())
}
