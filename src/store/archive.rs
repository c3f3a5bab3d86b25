//! Raw releases on disk: `releases/SOURCE/SHA256`, each arrival with a small manifest beside it,
//! so that the database can be rebuilt from this directory alone.

use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::{DataDir, ReleaseId, write_atomically};
use crate::domain::{Fingerprint, SourceId};

/// One arrival of one file.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub source: SourceId,
    /// `None` for an imported file.
    pub slot: Option<String>,
    /// The address or path that it came from.
    pub origin: String,
    pub sha256: String,
    pub bytes: u32,
    pub released_at: DateTime<Utc>,
}

#[derive(Serialize, Deserialize)]
struct ManifestFile {
    /// Orders the arrivals of one second.
    sequence: i64,
    #[serde(flatten)]
    manifest: Manifest,
}

#[derive(Debug, Clone)]
pub struct Archive(PathBuf);

impl Archive {
    pub fn new(dir: &DataDir) -> Self {
        Self(dir.releases())
    }

    pub fn path(&self, manifest: &Manifest) -> PathBuf {
        self.0.join(manifest.source.as_str()).join(&manifest.sha256)
    }

    pub fn keep(&self, id: ReleaseId, manifest: &Manifest, bytes: &[u8]) -> Result<()> {
        let path = self.path(manifest);
        if !path.exists() {
            write_atomically(&path, bytes)?;
        }
        let file = ManifestFile { sequence: id.0, manifest: manifest.clone() };
        let arrival = manifest.released_at.format("%Y%m%dT%H%M%SZ.json").to_string();
        write_atomically(&path.with_extension(arrival), &serde_json::to_vec_pretty(&file)?)
    }

    pub fn read(&self, manifest: &Manifest) -> Result<Vec<u8>> {
        let path = self.path(manifest);
        let bytes =
            std::fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?;
        ensure!(Fingerprint::of(&bytes) == manifest.sha256, "{} is damaged", path.display());
        Ok(bytes)
    }

    /// Records the operator's word that a held release is right.
    pub fn mark_accepted(&self, manifest: &Manifest) -> Result<()> {
        write_atomically(&self.path(manifest).with_extension("accepted"), b"")
    }

    pub fn is_accepted(&self, manifest: &Manifest) -> bool {
        self.path(manifest).with_extension("accepted").exists()
    }

    /// Every arrival, oldest first, after an error for each manifest that cannot be read.
    pub fn manifests(&self) -> Result<Vec<Result<Manifest>>> {
        let mut files = Vec::new();
        for directory in list(&self.0)?.into_iter().filter(|path| path.is_dir()) {
            let is_manifest = |path: &PathBuf| path.extension().is_some_and(|it| it == "json");
            files.extend(list(&directory)?.into_iter().filter(is_manifest).map(|path| {
                let read =
                    || anyhow::Ok(serde_json::from_slice::<ManifestFile>(&std::fs::read(&path)?)?);
                read().with_context(|| format!("cannot read {}", path.display()))
            }));
        }
        files.sort_by_key(|file| {
            file.as_ref().ok().map(|it| (it.manifest.released_at, it.sequence))
        });
        Ok(files.into_iter().map(|file| file.map(|it| it.manifest)).collect())
    }
}

fn list(directory: &Path) -> Result<Vec<PathBuf>> {
    std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
        .with_context(|| format!("cannot list {}", directory.display()))
}
