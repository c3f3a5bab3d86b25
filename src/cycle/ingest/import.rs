//! `graunt import`: files obtained by hand.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};

use super::apply::Occasion;
use super::arrival::{Arrival, would_read_alike};
use super::dates;
use super::manifests::save_manifest;
use super::parse::{Reader, check_is_data, read_local};
use super::receipt::report_problem;
use crate::config::Pipeline;
use crate::cycle::{Context, Cycle, Outcome, Progress};
use crate::store::{Archive, ArchivedFile, Release, ReleaseState, Store};

/// Stores files as if fetched, on `released` or now, and runs the rest of the cycle.
pub fn import(
    context: &Context,
    store: &Store,
    pipeline: &Pipeline,
    paths: &[PathBuf],
    released: Option<NaiveDate>,
    progress: &dyn Progress,
) -> Outcome {
    let source = &pipeline.name;
    Cycle::new(context, store, progress).around(Some("import"), |cycle| {
        cycle.outcome.of(source);
        let mut files = Vec::new();
        for path in paths {
            match LocalFile::open(path) {
                Ok(file) => files.push(file),
                Err(error) => cycle.outcome.fail_source(source, format!("{error:#}")),
            }
        }
        let mut earlier = store.intake().releases(source)?;
        earlier.retain(|it| released.is_none_or(|day| it.manifest.released_at.date_naive() == day));
        let day = released.unwrap_or(context.clock.today());
        let mut repeats =
            repeated(&earlier, &files, |it| would_read_alike(it, pipeline, day)).iter();
        let released_at = released.map(|day| day.and_time(NaiveTime::MIN).and_utc());
        for file in files {
            progress.source(source, Some(&format!("reading {}", file.path.display())));
            let imported = match repeats.next() {
                Some(release) => import_again(cycle, file, release),
                None => import_new(cycle, pipeline, file, released_at),
            };
            if let Err(error) = imported {
                cycle.outcome.fail_source(source, format!("{error:#}"));
            }
        }
        progress.source(source, None);
        Ok(())
    })
}

struct LocalFile<'a> {
    path: &'a Path,
    described: ArchivedFile,
    /// The content of a pipe, which cannot be read twice. A file is read again when its turn comes.
    piped: Option<Vec<u8>>,
}

impl<'a> LocalFile<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let bytes = read_local(path)?;
        check_is_data(&bytes).with_context(|| path.display().to_string())?;
        Ok(Self {
            path,
            described: ArchivedFile::describing(&bytes)?,
            piped: (!path.is_file()).then_some(bytes),
        })
    }

    fn read(self) -> Result<(ArchivedFile, Vec<u8>)> {
        let bytes = self.piped.map_or_else(|| read_local(self.path), Ok)?;
        Ok((ArchivedFile::describing(&bytes)?, bytes))
    }
}

/// The longest run of the newest releases that the first `files` repeat. After releases A and B,
/// importing A and B adds nothing, but importing only A does, so that its figures stand again.
fn repeated<'a>(
    releases: &'a [Release],
    files: &[LocalFile<'_>],
    reads_alike: impl Fn(&Release) -> bool,
) -> &'a [Release] {
    let is_same = |(release, file): (&Release, &LocalFile<'_>)| {
        release.manifest.file.has_content_of(&file.described) && reads_alike(release)
    };
    let mut tails =
        (releases.len().saturating_sub(files.len())..releases.len()).map(|from| &releases[from..]);
    tails.find(|tail| tail.iter().zip(files).all(is_same)).unwrap_or_default()
}

fn import_new(
    cycle: &mut Cycle<'_>,
    pipeline: &Pipeline,
    file: LocalFile<'_>,
    released_at: Option<DateTime<Utc>>,
) -> Result<()> {
    let (origin, now) = (file.path.display().to_string(), cycle.context.clock.now());
    let (file, bytes) = file.read()?;
    let day = released_at.unwrap_or(now).date_naive();
    let parsed = Reader::of(pipeline).parse(&bytes, day, &pipeline.followed);
    let dated = released_at.map(|time| time.date_naive());
    let arrival = Arrival {
        pipeline,
        slot: None,
        origin,
        file,
        bytes: &bytes,
        dated,
        not_before: None,
        parsed,
    };
    let keep = |cycle: &Cycle<'_>| {
        arrival.keep(
            cycle,
            released_at.map_or_else(|| dates::of_arrival(cycle, &pipeline.name, now), Ok)?,
        )
    };
    cycle.update_source(&pipeline.name, keep).map(drop)
}

fn import_again(cycle: &mut Cycle<'_>, file: LocalFile<'_>, release: &Release) -> Result<()> {
    let (source, id, path) = (&release.manifest.source, release.id.0, file.path.display());
    if release.outcome.state == ReleaseState::Rejected {
        bail!(
            "{path} is release {id}, which was rejected: `graunt accept {source} --release {id}` reverses that"
        );
    }
    let archive = Archive::new(&cycle.context.data_dir);
    if archive.read(source, &release.manifest.file).is_err() {
        let (file, bytes) = file.read()?;
        archive.keep(source, &file, &bytes)?;
        tracing::info!("{source}: {path} replaces the lost file of release {id}");
        let mut restored = release.clone();
        restored.manifest.file = file;
        let read = |cycle: &Cycle<'_>| {
            save_manifest(cycle, &restored).map(|()| Occasion::Read(release.id))
        };
        return cycle.update_source(source, read).map(drop);
    }
    tracing::info!("{source}: {path} is already {}, as release {id}", release.outcome.state);
    report_problem(release, &mut cycle.outcome);
    Ok(())
}
