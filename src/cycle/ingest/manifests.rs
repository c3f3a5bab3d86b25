//! Changes what is recorded about releases, in the archive and in the database.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::cycle::Cycle;
use crate::store::{Archive, Release, ReleaseId};

/// Writes the archive first. If the cycle is killed, the next one brings the database up to it.
pub fn save_manifest(cycle: &Cycle<'_>, release: &Release) -> Result<()> {
    Archive::new(&cycle.context.data_dir)
        .save_manifest(&release.manifest_name, &release.manifest)?;
    cycle.store.intake().update_manifest(release.id, &release.manifest)
}

/// Saves manifests whose dates may have changed. A source whose order changes is read afresh.
pub fn save_manifests(cycle: &Cycle<'_>, releases: &[Release]) -> Result<()> {
    let order = |source| -> Result<Vec<ReleaseId>> {
        Ok(cycle.store.intake().releases(source)?.iter().map(|it| it.id).collect())
    };
    for source in releases.iter().map(|it| &it.manifest.source).collect::<BTreeSet<_>>() {
        let before = order(source)?;
        let mut its_own = releases.iter().filter(|it| it.manifest.source == *source);
        its_own.try_for_each(|release| save_manifest(cycle, release))?;
        if order(source)? != before {
            cycle.store.intake().outdate_releases(source)?;
        }
    }
    Ok(())
}
