//! Raw releases on disk, under `releases/SOURCE/`: each content once, and a manifest for each
//! arrival. The database's figures follow from this directory alone.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

use super::{ArchivedFile, DataDir, Decision, Manifest, Release, write_atomically};
use crate::domain::{Fingerprint, SourceId};

/// The directory `releases/`.
#[derive(Debug, Clone)]
pub struct Archive(PathBuf);

impl Archive {
    pub fn new(dir: &DataDir) -> Self {
        Self(dir.releases())
    }

    fn path(&self, source: &SourceId, name: &str) -> PathBuf {
        self.0.join(source.as_str()).join(name)
    }

    /// Writes a file, unless it is there and whole.
    pub fn keep(&self, source: &SourceId, file: &ArchivedFile, bytes: &[u8]) -> Result<()> {
        let path = self.path(source, &file.name());
        if self.read(source, file).is_ok() {
            Ok(())
        } else if file.compressed {
            let mut packer = GzEncoder::new(Vec::new(), Compression::default());
            packer.write_all(bytes)?;
            write_atomically(&path, &packer.finish()?)
        } else {
            write_atomically(&path, bytes)
        }
    }

    /// Whether a file is certainly gone. This reads nothing, so it does not notice damage.
    pub fn lacks(&self, source: &SourceId, file: &ArchivedFile) -> bool {
        self.path(source, &file.name()).try_exists().is_ok_and(|exists| !exists)
    }

    /// The bytes as they arrived.
    pub fn read(&self, source: &SourceId, file: &ArchivedFile) -> Result<Vec<u8>> {
        let path = self.path(source, &file.name());
        let damaged = || format!("{} is damaged", path.display());
        let mut bytes =
            std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        if file.compressed {
            let packed = std::mem::take(&mut bytes);
            let mut unpacker = GzDecoder::new(packed.as_slice()).take(u64::from(file.bytes) + 1);
            unpacker.read_to_end(&mut bytes).with_context(damaged)?;
        }
        ensure!(Fingerprint::of(&bytes) == file.sha256, damaged());
        Ok(bytes)
    }

    pub fn save_manifest(&self, name: &str, manifest: &Manifest) -> Result<()> {
        write_atomically(&self.path(&manifest.source, name), &serde_json::to_vec_pretty(manifest)?)
    }

    pub fn load_manifest(&self, source: &SourceId, name: &str) -> Result<Manifest> {
        let path = self.path(source, name);
        let load = || {
            let mut manifest: Manifest = serde_json::from_slice(&std::fs::read(&path)?)?;
            let ArchivedFile { sha256, content, .. } = &manifest.file;
            ensure!(manifest.source == *source, "it describes a file of {}", manifest.source);
            ensure!(sha256.chars().all(|it| it.is_ascii_hexdigit()), "its sha256 is no hash");
            // Format 5 marks an accepted release with an empty file.
            if content.is_none() && self.path(source, &format!("{sha256}.accepted")).exists() {
                manifest.decision.get_or_insert(Decision::Accepted);
            }
            Ok(manifest)
        };
        load().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn sources(&self) -> Result<Vec<SourceId>> {
        let directories = names_in(&self.0)?.into_iter().filter(|name| self.0.join(name).is_dir());
        Ok(directories.filter_map(|name| name.parse().ok()).collect())
    }

    pub fn manifest_names(&self, source: &SourceId) -> Result<Vec<String>> {
        let mut names = names_in(&self.0.join(source.as_str()))?;
        names.retain(|name| name.ends_with(".json") && !name.starts_with('.'));
        Ok(names)
    }

    /// A line for each of these releases whose file or manifest is missing or damaged.
    pub fn faults(&self, releases: &[Release]) -> Vec<String> {
        let fault = |release: &Release| {
            let Manifest { source, file, .. } = &release.manifest;
            let whole = self
                .read(source, file)
                .and_then(|_| self.load_manifest(source, &release.manifest_name));
            whole.err().map(|error| format!("{source}: {release}: {error:#}"))
        };
        releases.iter().filter_map(fault).collect()
    }
}

/// The names in a directory, sorted. A directory that does not exist has none.
fn names_in(directory: &Path) -> Result<Vec<String>> {
    if !directory.exists() {
        return Ok(Vec::new());
    }
    let name = |entry: std::fs::DirEntry| entry.file_name().to_string_lossy().into_owned();
    let mut names: Vec<String> = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| entry.map(name)).collect())
        .with_context(|| format!("cannot list {}", directory.display()))?;
    names.sort();
    Ok(names)
}
