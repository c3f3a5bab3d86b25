//! Keeps each followed area's report on the bulletin's day. The site's stage then publishes it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};

use super::REPORTED;
use super::bulletin::due_keys;
use crate::cycle::Cycle;
use crate::cycle::stage::{Outside, Stage};
use crate::report::{Circumstances, Reporter, edition_from, edition_path};
use crate::store::{Dataset, EditionFile, EditionId};

pub const STAGE: Stage = Stage::for_the_whole(update)
    .reads(REPORTED)
    .follows(&[Outside::World])
    .writes(&[Dataset::Editions]);

/// Holds the key of the latest bulletin for whose day nothing is left to do.
const STAMP: &str = "editions";

fn update(cycle: &mut Cycle<'_>) -> Result<()> {
    let mut problems = take_up_published(cycle)?;
    problems.extend(write_due(cycle)?);
    ensure!(problems.is_empty(), "{}", problems.join("; "));
    Ok(())
}

/// Returns what went wrong for single areas. Those are tried again in the next cycle.
fn write_due(cycle: &Cycle<'_>) -> Result<Vec<String>> {
    let (context, store) = (cycle.context, cycle.store);
    let (settings, now) = (&context.config.bulletin, context.clock.now());
    let Some([key, _]) = due_keys(cycle, STAMP)?.filter(|_| settings.keeps_editions()) else {
        return Ok(Vec::new());
    };
    let (reporter, sources) = (Reporter::new(store, &context.config, now)?, cycle.source_states()?);
    let (troubles, mut problems) = (cycle.survey()?.found, Vec::new());
    for total in reporter.areas_with_editions() {
        if context.stop.is_requested() {
            return Ok(problems);
        }
        let id = EditionId { area: total.stratum.area.clone(), week: settings.last_week(now) };
        // A page is never replaced, even if its record is lost.
        if context.data_dir.site().join(edition_path(&id, EditionFile::Page)).exists() {
            continue;
        }
        let edition =
            reporter.new_edition(total, Circumstances { sources: &sources, troubles: &troubles });
        let kept = edition.and_then(|it| it.map_or(Ok(()), |it| store.editions().add(&it)));
        problems.extend(kept.err().map(|error| format!("for {}: {error:#}", id.area)));
    }
    if problems.is_empty() {
        store.operations().save_fingerprint(STAMP, &key)?;
    }
    Ok(problems)
}

/// Stores the editions that only site/ has, as after a rebuild or the restoring of an older database.
fn take_up_published(cycle: &Cycle<'_>) -> Result<Vec<String>> {
    let (site, editions) = (cycle.context.data_dir.site(), cycle.store.editions());
    let path = |id: &EditionId| site.join(edition_path(id, EditionFile::Record));
    let stored: HashSet<PathBuf> = editions.ids()?.iter().map(path).collect();
    let take_up = |record: &Path| {
        let [page, figures, json] = EditionFile::EACH
            .map(|file| std::fs::read_to_string(record.with_extension(file.as_str())));
        let edition = edition_from([page?, figures?, json?])?;
        ensure!(path(&edition.id) == record, "it is the record of another week or area");
        editions.add(&edition)
    };
    let mut problems = Vec::new();
    for record in
        files_within(&cycle.context.data_dir.editions()).iter().flat_map(|week| files_within(week))
    {
        let is_record = record.extension().is_some_and(|it| it == EditionFile::Record.as_str());
        if is_record && !stored.contains(&record) {
            let taken = take_up(&record)
                .with_context(|| format!("cannot read the edition {}", record.display()));
            problems.extend(taken.err().map(|error| format!("{error:#}")));
        }
    }
    Ok(problems)
}

/// Nothing, for what is no directory.
fn files_within(directory: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(directory).into_iter().flatten().flatten().map(|it| it.path()).collect()
}
