//! The user's settings files as they were read, so that another process can work from the same.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::ConfigError;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ConfigFiles {
    pub(super) main: Option<SettingsFile>,
    pub(super) pipelines: Vec<SettingsFile>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct SettingsFile {
    /// Unlike a path, it can be serialised even if it is not UTF-8.
    path: OsString,
    pub text: String,
}

impl SettingsFile {
    /// As editors save it: UTF-8 or, with a byte-order mark, UTF-16; else Windows-1252.
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        let bytes = std::fs::read(path)
            .map_err(|error| ConfigError(format!("cannot read {}: {error}", path.display())))?;
        let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
        let text = if malformed { encoding_rs::WINDOWS_1252.decode(&bytes).0 } else { text };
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
