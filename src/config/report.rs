//! How messages and pages look.

use std::path::PathBuf;

use serde::Deserialize;
use url::Url;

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
