//! How messages and pages look.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use url::Url;

use super::Config;
use crate::domain::Language;

/// The `[report]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReportConfig {
    /// That of the site, and of every recipient who names none.
    pub language: Language,
    /// Where readers find the site. Mail links to it only if this is set.
    pub site_url: Option<Url>,
    /// Where a user's templates and catalogues are. Default `templates`, beside the configuration file.
    pub templates_dir: Option<PathBuf>,
}

impl ReportConfig {
    pub fn templates_dir(&self, base_dir: &Path) -> PathBuf {
        base_dir.join(self.templates_dir.as_deref().unwrap_or(Path::new("templates")))
    }
}

impl Config {
    pub fn templates_dir(&self) -> PathBuf {
        self.report.templates_dir(&self.base_dir)
    }

    /// Every language in which something is written.
    pub fn languages(&self) -> BTreeSet<Language> {
        let of_readers = self.recipients().into_iter().filter_map(|it| it.language);
        of_readers.chain([self.report.language.clone()]).collect()
    }
}
