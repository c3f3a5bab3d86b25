//! The user's settings files as they were read, so that another process can work from the same.

use std::ffi::OsString;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::ConfigError;
use crate::domain::encoding;

/// The text of every configuration file, read at one moment.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ConfigFiles {
    pub(super) main: Option<SettingsFile>,
    pub(super) pipelines: Vec<SettingsFile>,
}

/// One configuration or pipeline file, with the path that errors name.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct SettingsFile {
    /// Unlike a path, it can be serialised even if it is not UTF-8.
    path: OsString,
    pub text: String,
}

impl SettingsFile {
    /// As editors save it. A code page is guessed, with a warning that quotes none of the file.
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let shown = path.display();
        let unreadable = |cause: &dyn Display| ConfigError(format!("cannot read {shown}: {cause}"));
        let bytes = std::fs::read(path).map_err(|error| unreadable(&error))?;
        let guessed = encoding::guess(&bytes).map(|guess| guess.encoding);
        let text = encoding::decode(&bytes, guessed).map_err(|error| unreadable(&error))?;
        let is_utf16 = bytes.contains(&0);
        if !is_utf16 && str::from_utf8(&bytes).is_err() {
            tracing::warn!(
                "{shown} has text that is not in UTF-8, which is taken to be in {}. Names in it may \
                 be misread: save it as UTF-8",
                guessed.unwrap_or(encoding_rs::WINDOWS_1252).name()
            );
        }
        Ok(Self { path: path.into(), text: text.replace("\r\n", "\n").replace('\r', "\n") })
    }

    pub fn path(&self) -> &Path {
        self.path.as_ref()
    }

    pub fn origin(&self) -> String {
        self.path().display().to_string()
    }

    pub fn name(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }
}

pub(super) fn read_pipelines(directory: &Path) -> Result<Vec<SettingsFile>, ConfigError> {
    if !directory.exists() {
        return Ok(Vec::new());
    }
    let paths = std::fs::read_dir(directory)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>, _>>())
        .map_err(|error| ConfigError(format!("cannot list {}: {error}", directory.display())))?;
    // Editors and macOS leave hidden companions beside a file.
    let is_pipeline = |path: &&PathBuf| {
        path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"))
            && path.file_name().is_some_and(|it| !it.as_encoded_bytes().starts_with(b"."))
    };
    paths.iter().filter(is_pipeline).map(|path| SettingsFile::read(path)).collect()
}
