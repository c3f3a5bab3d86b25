//! Brings site/ up to date, writing only what has changed.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};

use super::PUBLISHED;
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Cycle, SourceHealth};
use crate::domain::Fingerprint;
use crate::report::{AREAS_DIRECTORY, Made, PAST_DIRECTORY, Reporter, SitePage, SourceState};
use crate::store::{Dataset, write_atomically};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(PUBLISHED)
    .follows(&[Outside::Date, Outside::Templates])
    .writes(&[Dataset::Site]);

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (context, store) = (cycle.context, cycle.store);
    let reporter = Reporter::new(store, &context.config, context.clock.now())?;
    let pages = reporter.site_pages(&cycle.source_states()?)?;
    let site = Site { cycle, reporter, root: context.data_dir.site() };
    site.bring_up_to_date(&pages)?;
    if context.stop.is_requested() {
        return Ok(());
    }
    let wanted = site.paths(&pages);
    remove_stale(&site.root.join(AREAS_DIRECTORY), &wanted)?;
    for folder in files_in(&site.root.join(PAST_DIRECTORY)) {
        if !wanted.contains(&folder) {
            remove_stale(&folder, &wanted)?;
            // It stays if the user has put something in it.
            let _ = std::fs::remove_dir(&folder);
        }
    }
    Ok(())
}

/// The site's directory, while it is being written.
struct Site<'a> {
    cycle: &'a Cycle<'a>,
    reporter: Reporter<'a>,
    root: PathBuf,
}

impl Site<'_> {
    fn bring_up_to_date(&self, pages: &[SitePage]) -> Result<()> {
        let (store, stop) = (self.cycle.store, &self.cycle.context.stop);
        let stage = |page: &SitePage| format!("site/{}", page.path);
        let mut stale = Vec::new();
        for page in pages {
            if !store.operations().has_fingerprint(&stage(page), &self.stamp(page))? {
                stale.push(page);
            }
        }
        if stale.is_empty() {
            return Ok(());
        }
        // After a kill, an old fingerprint must not vouch for a page that has been replaced.
        store.transaction(|| {
            stale.iter().try_for_each(|page| store.operations().save_fingerprint(&stage(page), ""))
        })?;
        let (mut done, mut failures) = (Vec::new(), Vec::new());
        for page in stale {
            match self.make(page) {
                // A stop may have cut a folder short.
                Ok(()) if stop.is_requested() => break,
                Ok(()) => done.push((stage(page), self.stamp(page))),
                Err(error) => failures.push(error.context(page.path.clone())),
            }
        }
        tracing::trace!("made {} of {} files", done.len(), pages.len());
        store.transaction(|| {
            done.iter().try_for_each(|(stage, it)| store.operations().save_fingerprint(stage, it))
        })?;
        let failed = failures.len();
        failures.into_iter().next().map_or(Ok(()), |first| {
            Err(first.context(format!("{failed} of the site's files failed, the first being")))
        })
    }

    fn make(&self, page: &SitePage) -> Result<()> {
        let path = self.root.join(&page.path);
        match self.reporter.render_page(page)? {
            Made::File(text) => write_if_changed(&path, &text),
            Made::Folder(pages) => {
                self.bring_up_to_date(&pages)?;
                remove_stale(&path, &self.paths(&pages))
            }
        }
    }

    /// A page's fingerprint with what is on the disk, so that a missing file is made again. So is an
    /// edition that has been touched.
    fn stamp(&self, page: &SitePage) -> String {
        let path = self.root.join(&page.path);
        let files = files_in(&path);
        let names = Vec::from_iter(files.iter().map(|it| it.file_name()));
        let stamp = Fingerprint::default().with(&(&page.fingerprint, path.is_file(), names));
        match path.starts_with(self.cycle.context.data_dir.editions()) {
            true => stamp.with(&path.metadata().and_then(|it| it.modified()).ok()).finish(),
            false => stamp.finish(),
        }
    }

    fn paths(&self, pages: &[SitePage]) -> HashSet<PathBuf> {
        pages.iter().map(|page| self.root.join(&page.path)).collect()
    }
}

/// An untouched file keeps its date, which caches and rsync go by.
fn write_if_changed(path: &Path, text: &str) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    write_atomically(path, text.as_bytes())
}

/// None, if it is no folder.
fn files_in(folder: &Path) -> BTreeSet<PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

/// Removes the files of areas and years that are gone. Whatever else is in site/ is the user's.
fn remove_stale(folder: &Path, wanted: &HashSet<PathBuf>) -> Result<()> {
    for path in files_in(folder) {
        if path.extension().is_some_and(|it| it == "html" || it == "csv") && !wanted.contains(&path)
        {
            std::fs::remove_file(&path)
                .with_context(|| format!("cannot remove {}", path.display()))?;
        }
    }
    Ok(())
}

impl From<SourceHealth> for SourceState {
    fn from(health: SourceHealth) -> Self {
        let SourceHealth { source, freshness, newest_week, newest_day, .. } = health;
        Self { source, freshness, newest: newest_week.zip(newest_day) }
    }
}

impl Cycle<'_> {
    pub fn source_states(&self) -> Result<Vec<SourceState>> {
        Ok(SourceHealth::of_all(self.context, self.store)?.into_iter().map(Into::into).collect())
    }
}
