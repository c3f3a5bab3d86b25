//! How messages and pages look.

use std::path::PathBuf;

use serde::Deserialize;
use url::Url;

/// The `[report]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReportConfig {
    /// Where readers find the site. Mail links to it only if this is set.
    pub site_url: Option<Url>,
    /// Where a user's templates are. Default `templates`, beside the configuration file.
    pub templates_dir: Option<PathBuf>,
}
