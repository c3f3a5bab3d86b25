//! The data directory and its lock.

use std::fs::{File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};

#[derive(Debug, thiserror::Error)]
#[error(
    "another graunt is already writing to {}: stop it, or use another --data-dir (status, export, \
     replay, silence, mail, close, reload, backup, accept, reject and reread work beside it)",
    .0.display()
)]
/// The error that another process is writing to this data directory.
pub struct InUse(PathBuf);

/// The directory that holds the database, the archive, the outbox and the site.
#[derive(Debug, Clone)]
pub struct DataDir(PathBuf);

impl DataDir {
    pub fn new(root: impl Into<PathBuf>) -> Self {
        Self(root.into())
    }

    pub fn root(&self) -> &Path {
        &self.0
    }

    pub fn database(&self) -> PathBuf {
        self.0.join("graunt.db")
    }

    pub fn releases(&self) -> PathBuf {
        self.0.join("releases")
    }

    pub fn outbox(&self) -> PathBuf {
        self.0.join("outbox")
    }

    pub fn refused_login(&self) -> PathBuf {
        self.0.join("refused-login")
    }

    pub fn paused_webhook(&self, name: &str) -> PathBuf {
        self.0.join(format!("paused-webhook-{name}"))
    }

    pub fn unfinished_run(&self) -> PathBuf {
        self.0.join("unfinished-run")
    }

    pub fn site(&self) -> PathBuf {
        self.0.join("site")
    }

    pub fn editions(&self) -> PathBuf {
        self.site().join("editions")
    }

    /// The system frees the lock when the file is closed, however the process ends.
    pub(super) fn lock(&self) -> Result<File> {
        let root = self.0.display();
        let file = std::fs::create_dir_all(&self.0)
            .and_then(|()| {
                File::options().create(true).append(true).open(self.0.join("graunt.lock"))
            })
            .with_context(|| format!("cannot write to the data directory {root}"))?;
        match file.try_lock() {
            Ok(()) => Ok(file),
            Err(TryLockError::WouldBlock) => Err(InUse(self.0.clone()).into()),
            Err(TryLockError::Error(error)) => Err(error).context(format!("cannot lock {root}")),
        }
    }
}

/// Writes a file so that a reader, or a crash, finds all of it or none.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let directory = path.parent().unwrap_or(Path::new("."));
        std::fs::create_dir_all(directory)?;
        // One fixed name, so that what a crash leaves behind is used up by the next write.
        let partial = directory.join(".partial");
        let mut file = File::create(&partial)?;
        file.write_all(bytes).and_then(|()| file.sync_all()).inspect_err(|_| {
            let _ = std::fs::remove_file(&partial);
        })?;
        std::fs::rename(&partial, path)?;
        File::open(directory)?.sync_all()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
