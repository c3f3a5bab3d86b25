//! A file that has just arrived, by poll or by hand.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};

use super::apply::Occasion;
use super::parse::ParsedRelease;
use crate::config::Pipeline;
use crate::cycle::Cycle;
use crate::store::{Archive, ArchivedFile, Decision, Manifest, Release, ReleaseState};

/// A file that has been fetched or imported, and is not yet in the archive.
pub struct Arrival<'a> {
    pub pipeline: &'a Pipeline,
    /// `None` for an imported file.
    pub slot: Option<String>,
    pub origin: String,
    pub file: ArchivedFile,
    pub bytes: &'a [u8],
    /// The server's `Last-Modified`, or the date given to `import`.
    pub dated: Option<NaiveDate>,
    /// The last day on which its slot was seen to hold an earlier file.
    pub not_before: Option<NaiveDate>,
    pub parsed: Result<ParsedRelease>,
}

impl Arrival<'_> {
    /// Archives and registers it. The caller then updates the source, in the same transaction.
    pub fn keep(self, cycle: &Cycle<'_>, released_at: DateTime<Utc>) -> Result<Occasion> {
        let Self { pipeline, slot, origin, file, bytes, dated, not_before, parsed } = self;
        let (source, archive) = (&pipeline.name, Archive::new(&cycle.context.data_dir));
        let mut twins = cycle.store.intake().releases(source)?;
        twins.retain(|it| it.manifest.file.has_content_of(&file));
        let kept = twins.last().map(|it| it.manifest.file.clone());
        let file = kept
            .filter(|kept| archive.read(source, kept).is_ok())
            .map_or_else(|| archive.keep(source, &file, bytes).map(|()| file), Ok)?;
        // A rejected file that the publisher serves again stays rejected. One that the operator
        // imports does not, since that is done on purpose.
        let rejected = twins.iter().max_by_key(|it| it.id);
        let rejected =
            rejected.filter(|it| slot.is_some() && it.outcome.state == ReleaseState::Rejected);
        if let Some(twin) = rejected {
            tracing::warn!("{source}: the file of {twin}, which was rejected, has come again");
        }
        let manifest = Manifest {
            sequence: cycle.store.intake().last_release_number()? + 1,
            source: source.clone(),
            slot,
            origin,
            file,
            released_at,
            dated,
            not_before,
            misdated: None,
            table: pipeline.table_keys.clone(),
            unreadable: parsed.is_err(),
            decision: rejected.map(|_| Decision::Rejected),
        };
        archive.save_manifest(&manifest.file_name(), &manifest)?;
        Ok(Occasion::Arrival(
            cycle.store.intake().add_release(&manifest.file_name(), &manifest)?,
            parsed,
        ))
    }
}

/// Whether the file of this release, arriving again on `day`, would be read just as it was.
pub fn would_read_alike(release: &Release, pipeline: &Pipeline, day: NaiveDate) -> bool {
    release.manifest.table == pipeline.table_keys
        && release.outcome.continues_on.is_none_or(|from| day < from)
}
