//! Consistent copies, taken while another process may be writing.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context as _, Result, ensure};

use super::{DataDir, Store};

impl Store {
    /// Copies the database alone, as one moment saw it.
    pub fn back_up_database(&self, file: &Path) -> Result<()> {
        ensure!(!file.exists(), "it already exists");
        self.copy_database(file, || Ok(()))
    }

    /// Makes `to` a data directory with the database, every release and every edition. Returns the number of
    /// files under its releases/.
    pub fn back_up(&self, from: &DataDir, to: &DataDir) -> Result<usize> {
        let root = to.root();
        let is_free = !root.exists() || root.read_dir().is_ok_and(|mut it| it.next().is_none());
        ensure!(is_free, "it already exists, and is not an empty directory");
        fs::create_dir_all(root)?;
        for (copied, name) in [(from.releases(), "releases/"), (from.editions(), "site/editions/")]
        {
            let is_within = |copied| root.canonicalize().is_ok_and(|it| it.starts_with(copied));
            ensure!(!copied.canonicalize().is_ok_and(is_within), "it lies within {name}");
        }
        // A release is archived before it is recorded, so all that the snapshot names is there.
        let copied = self.copy_database(&to.database(), || {
            copy_tree(&from.editions(), &to.editions())?;
            copy_tree(&from.releases(), &to.releases())
        });
        copied.inspect_err(|_| drop([to.releases(), to.site()].map(fs::remove_dir_all)))
    }

    /// The file takes its name only once it is whole and `meanwhile` has succeeded.
    fn copy_database<T>(&self, file: &Path, meanwhile: impl FnOnce() -> Result<T>) -> Result<T> {
        let file = std::path::absolute(file)?;
        let directory = file.parent().context("it has no directory")?;
        fs::create_dir_all(directory)?;
        let scratch = tempfile::Builder::new().prefix(".partial").tempdir_in(directory)?;
        let partial = scratch.path().join("graunt.db");
        self.copy_to(&partial)?;
        File::open(&partial)?.sync_all()?;
        let value = meanwhile()?;
        fs::rename(&partial, &file)?;
        File::open(directory)?.sync_all()?;
        Ok(value)
    }
}

fn copy_tree(from: &Path, to: &Path) -> Result<usize> {
    if !from.exists() {
        return Ok(0);
    }
    fs::create_dir_all(to)?;
    let mut copied = 0;
    for entry in from.read_dir().with_context(|| format!("cannot list {}", from.display()))? {
        let name = entry?.file_name();
        let (original, copy) = (from.join(&name), to.join(&name));
        if original.is_dir() {
            copied += copy_tree(&original, &copy)?;
        // A hidden file is one that is still being written.
        } else if !name.as_encoded_bytes().starts_with(b".") {
            fs::copy(&original, &copy)
                .and_then(|_| File::open(&copy)?.sync_all())
                .with_context(|| format!("cannot copy {}", original.display()))?;
            copied += 1;
        }
    }
    File::open(to)?.sync_all()?;
    Ok(copied)
}
