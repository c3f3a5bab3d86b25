//! Brings site/ up to date, writing only what has changed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};

use super::REPORTED;
use crate::cycle::stage::{Outside, Stage};
use crate::cycle::{Cycle, SourceHealth};
use crate::report::{AREAS_DIRECTORY, Reporter, SitePage, SourceState};
use crate::store::{Dataset, write_atomically};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(REPORTED)
    .follows(&[Outside::Date, Outside::Templates])
    .writes(&[Dataset::Site]);

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let (context, store) = (cycle.context, cycle.store);
    let site = context.data_dir.site();
    let reporter = Reporter::new(store, &context.config, context.clock.now())?;
    let pages = reporter.site_pages(&cycle.source_states()?)?;
    let mut stale = Vec::new();
    for page in &pages {
        let (path, stage) = (site.join(&page.path), format!("site/{}", page.path));
        if !path.is_file() || !store.operations().has_fingerprint(&stage, &page.fingerprint)? {
            stale.push((page, path, stage));
        }
    }
    // After a kill, an old fingerprint must not vouch for a page that has been replaced.
    store.transaction(|| {
        stale.iter().try_for_each(|(.., stage)| store.operations().save_fingerprint(stage, ""))
    })?;
    let (mut done, mut failures) = (Vec::new(), Vec::new());
    for (page, path, stage) in stale.into_iter().take_while(|_| !context.stop.is_requested()) {
        match reporter.render_page(page).and_then(|text| write_if_changed(&path, &text)) {
            Ok(()) => done.push((stage, &page.fingerprint)),
            Err(error) => failures.push(error.context(page.path.clone())),
        }
    }
    tracing::debug!("made {} of the site's {} files", done.len(), pages.len());
    store.transaction(|| {
        done.iter().try_for_each(|(stage, fingerprint)| {
            store.operations().save_fingerprint(stage, fingerprint)
        })
    })?;
    let failed = failures.len();
    if let Some(first) = failures.into_iter().next() {
        return Err(first.context(format!("{failed} of the site's files failed, the first being")));
    }
    if context.stop.is_requested() {
        return Ok(());
    }
    remove_stale(&site, &pages)
}

/// An untouched file keeps its date, which caches and rsync go by.
fn write_if_changed(path: &Path, text: &str) -> Result<()> {
    if std::fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    write_atomically(path, text.as_bytes())
}

/// Removes the files of areas that are gone. Whatever else is in site/ is the user's.
fn remove_stale(site: &Path, pages: &[SitePage]) -> Result<()> {
    let wanted: HashSet<PathBuf> = pages.iter().map(|page| site.join(&page.path)).collect();
    let Ok(entries) = std::fs::read_dir(site.join(AREAS_DIRECTORY)) else { return Ok(()) };
    for entry in entries {
        let path = entry?.path();
        if path.extension().is_some_and(|it| it == "html" || it == "csv") && !wanted.contains(&path)
        {
            std::fs::remove_file(&path)
                .with_context(|| format!("cannot remove {}", path.display()))?;
        }
    }
    Ok(())
}

impl Cycle<'_> {
    pub fn source_states(&self) -> Result<Vec<SourceState>> {
        let state = |health: SourceHealth| SourceState {
            source: health.source,
            freshness: health.freshness,
            newest: health.newest_week.zip(health.newest_day),
        };
        Ok(SourceHealth::of_all(self.context, self.store)?.into_iter().map(state).collect())
    }
}
