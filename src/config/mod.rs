//! Settings: graunt.toml, the pipelines, and secrets.

mod addresses;
mod alerts;
mod api;
mod areas;
mod bulletin;
mod completeness;
mod coordinates;
mod destination;
mod fetch;
mod files;
mod mail;
mod operations;
mod pipeline;
mod pipeline_files;
mod recipient;
mod report;
mod rhythm;
mod schedule;
mod seconds;
mod secret;
mod server;
mod table;
mod webhook;

use std::path::{Path, PathBuf};

use serde::Deserialize;

pub use addresses::{Addresses, TokenConfig};
pub use alerts::{AlertsConfig, Rule};
pub use api::{ApiConfig, Origin};
pub use bulletin::BulletinConfig;
pub use completeness::{Completeness, Share};
pub use coordinates::Points;
pub use destination::{Destination, WebhookName};
pub use fetch::FetchConfig;
pub use files::ConfigFiles;
pub use mail::{EmailAddress, MailConfig, OAuthConfig, Tls};
pub use operations::OperationsConfig;
pub use pipeline::{BUILT_IN_TABLE, Fill, FitRule, LookUpStep, PassOn, Pipeline, RateLimit};
pub use pipeline_files::DEFAULT_PIPELINE;
pub use recipient::Recipient;
pub use report::ReportConfig;
pub use schedule::Schedule;
pub use seconds::Seconds;
pub use secret::secret;
pub use server::{Listen, ServerConfig};
pub use table::{
    Across, AgesAre, AreasAre, DateOrderSetting, DatesAre, DecimalMark, Label, Labels, OrUnknown,
    ReportsAre, TableFormat, TableLayout, WrittenLayout,
};
pub use webhook::{Webhook, WebhookFormat};

use crate::domain::{Area, Exclusions, SourceId};
use files::SettingsFile;

/// Wrong usage or configuration: exit status 2.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub String);

impl ConfigError {
    /// Names the line but does not quote it: it might hold a password put there by mistake.
    fn in_file(origin: &str, text: &str, error: &toml::de::Error) -> Self {
        let before = error.span().and_then(|span| text.get(..span.start));
        let line = before.map(|text| format!(", line {}", text.matches('\n').count() + 1));
        Self(format!("{origin}{}: {}", line.unwrap_or_default(), error.message()))
    }
}

/// All settings: the configuration file and the pipelines, checked.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Where a user's pipeline files are. Default `pipelines`, beside the configuration file.
    pipelines_dir: Option<PathBuf>,
    /// The sources to run. Default: all that are enabled.
    sources: Option<Vec<SourceId>>,
    /// The countries to follow. Default: all.
    pub areas: Vec<Area>,
    pub models: ModelsConfig,
    pub alerts: AlertsConfig,
    recipient: Vec<Recipient>,
    #[serde(rename = "webhook")]
    pub webhooks: Vec<Webhook>,
    pub fetch: FetchConfig,
    pub mail: MailConfig,
    pub operations: OperationsConfig,
    pub server: ServerConfig,
    pub api: ApiConfig,
    pub bulletin: BulletinConfig,
    pub report: ReportConfig,

    /// The directory of the configuration file, against which its relative paths are read.
    #[serde(skip)]
    pub base_dir: PathBuf,
    /// Disabled ones too: what they stored stays readable.
    #[serde(skip)]
    pub pipelines: Vec<Pipeline>,
    #[serde(skip)]
    pub files: ConfigFiles,
}

/// The `[models]` table.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelsConfig {
    pub exclude: Exclusions,
}

impl Config {
    pub const DEFAULT_FILE: &str = "graunt.toml";

    /// Reads `file`, else graunt.toml if there is one, and the pipelines beside it.
    pub fn load(file: Option<&Path>, built_in: &[(&str, &str)]) -> Result<Self, ConfigError> {
        let main = Self::main_file(file)?;
        let config = Self::without_pipelines(main.as_ref())?;
        let directory = config.pipelines_dir();
        if config.pipelines_dir.is_some() && !directory.is_dir() {
            let missing = directory.display();
            return Err(ConfigError(format!("pipelines_dir: {missing} is not a directory")));
        }
        Self::from_files(
            ConfigFiles { main, pipelines: files::read_pipelines(&directory)? },
            built_in,
        )
    }

    /// With no sources, for work on a file alone. Setting them up takes longer than most fits.
    pub fn load_main(file: Option<&Path>) -> Result<Self, ConfigError> {
        Self::without_pipelines(Self::main_file(file)?.as_ref())
    }

    fn main_file(file: Option<&Path>) -> Result<Option<SettingsFile>, ConfigError> {
        let file = file.or(Some(Path::new(Self::DEFAULT_FILE)).filter(|it| it.exists()));
        file.map(SettingsFile::read).transpose()
    }

    fn without_pipelines(file: Option<&SettingsFile>) -> Result<Self, ConfigError> {
        let Some(file) = file else { return Ok(Self::default()) };
        let config = toml::from_str(&file.text)
            .map_err(|error| ConfigError::in_file(&file.origin(), &file.text, &error))?;
        Ok(Self {
            base_dir: file.path().parent().map(Path::to_owned).unwrap_or_default(),
            ..config
        })
    }

    /// Reads nothing from the disk.
    pub fn from_files(files: ConfigFiles, built_in: &[(&str, &str)]) -> Result<Self, ConfigError> {
        let mut config = Self::without_pipelines(files.main.as_ref())?;
        config.pipelines =
            pipeline_files::load(built_in, &config.pipelines_dir(), &files.pipelines)?;
        config.files = files;
        config.check_source_names()?;
        config.check_alerts()?;
        config.fit_models_of_built_in_rules();
        config.check_recipients()?;
        config.check_webhooks()?;
        if let Some(chosen) = &config.sources {
            for pipeline in &mut config.pipelines {
                pipeline.enabled = chosen.contains(&pipeline.name);
            }
        }
        config.areas = areas::countries(&config.areas)?;
        if !config.areas.is_empty() {
            let built_in = config.pipelines.iter_mut().filter(|pipeline| !pipeline.is_own);
            built_in.for_each(|pipeline| pipeline.confine_to(&config.areas));
        }
        Ok(config)
    }

    pub fn pipelines_dir(&self) -> PathBuf {
        self.base_dir.join(self.pipelines_dir.as_deref().unwrap_or(Path::new("pipelines")))
    }

    pub fn pipeline(&self, source: &SourceId) -> Result<&Pipeline, ConfigError> {
        self.pipelines.iter().find(|it| it.name == *source).ok_or_else(|| {
            let known: Vec<&str> = self.pipelines.iter().map(|it| it.name.as_str()).collect();
            ConfigError(format!("unknown source \"{source}\": choose from {}", known.join(", ")))
        })
    }

    pub fn enabled_pipelines(&self) -> impl Iterator<Item = &Pipeline> {
        self.pipelines.iter().filter(|it| it.enabled)
    }

    /// Those named, enabled or not; or if none is, all that are enabled.
    pub fn chosen_pipelines(&self, only: &[SourceId]) -> Result<Vec<&Pipeline>, ConfigError> {
        match only {
            [] => Ok(self.enabled_pipelines().collect()),
            _ => only.iter().map(|source| self.pipeline(source)).collect(),
        }
    }

    fn check_source_names(&self) -> Result<(), ConfigError> {
        let drawn_on = self.pipelines.iter().flat_map(Pipeline::draws_on);
        let mut named = self.sources.iter().flatten().chain(drawn_on);
        named.try_for_each(|source| self.pipeline(source).map(drop))
    }
}
