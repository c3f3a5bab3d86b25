//! Settings: graunt.toml, the pipelines, and secrets.

mod alerts;
mod bulletin;
mod coordinates;
mod fetch;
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

use std::path::{Path, PathBuf};

use serde::Deserialize;

pub use alerts::{AlertsConfig, Rule};
pub use bulletin::BulletinConfig;
pub use coordinates::Points;
pub use fetch::FetchConfig;
pub use mail::{EmailAddress, MailConfig, Tls};
pub use operations::OperationsConfig;
pub use pipeline::{BUILT_IN_TABLE, Fill, FitRule, LookUpStep, Pipeline, RateLimit};
pub use pipeline_files::DEFAULT_PIPELINE;
pub use recipient::Recipient;
pub use report::ReportConfig;
pub use schedule::Schedule;
pub use seconds::Seconds;
pub use secret::secret;
pub use server::{Listen, ServerConfig};
pub use table::{
    Across, AgesAre, AreasAre, DateOrder, DatesAre, DecimalMark, Label, Labels, OrUnknown,
    TableFormat, TableLayout,
};

use crate::domain::{Exclusions, SourceId};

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

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Where a user's pipeline files are. Default `pipelines`, beside the configuration file.
    pipelines_dir: Option<PathBuf>,
    /// The sources to run. Default: all that are enabled.
    sources: Option<Vec<SourceId>>,
    pub models: ModelsConfig,
    pub alerts: AlertsConfig,
    recipient: Vec<Recipient>,
    pub fetch: FetchConfig,
    pub mail: MailConfig,
    pub operations: OperationsConfig,
    pub server: ServerConfig,
    pub bulletin: BulletinConfig,
    pub report: ReportConfig,

    /// The directory of the configuration file, against which its relative paths are read.
    #[serde(skip)]
    pub base_dir: PathBuf,
    /// Disabled ones too: what they stored stays readable.
    #[serde(skip)]
    pub pipelines: Vec<Pipeline>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ModelsConfig {
    pub exclude: Exclusions,
}

impl Config {
    pub const DEFAULT_FILE: &str = "graunt.toml";

    /// Reads `file`, else graunt.toml if there is one, and the pipelines beside it.
    pub fn load(file: Option<&Path>, built_in: &[(&str, &str)]) -> Result<Self, ConfigError> {
        let file = file.or(Some(Path::new(Self::DEFAULT_FILE)).filter(|it| it.exists()));
        let mut config = match file {
            Some(file) => {
                let text = read_text(file)?;
                toml::from_str(&text).map_err(|error| {
                    ConfigError::in_file(&file.display().to_string(), &text, &error)
                })?
            }
            None => Self::default(),
        };
        config.base_dir = file.and_then(Path::parent).map(Path::to_owned).unwrap_or_default();
        let directory = config.pipelines_dir();
        if config.pipelines_dir.is_some() && !directory.is_dir() {
            let missing = directory.display();
            return Err(ConfigError(format!("pipelines_dir: {missing} is not a directory")));
        }
        config.pipelines = pipeline_files::load(built_in, &directory)?;
        config.check_source_names()?;
        config.check_alerts()?;
        config.fit_models_of_built_in_rules();
        config.check_recipients()?;
        if let Some(chosen) = &config.sources {
            for pipeline in &mut config.pipelines {
                pipeline.enabled = chosen.contains(&pipeline.name);
            }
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

    /// Who hears of trouble with Graunt or a source.
    pub fn operators(&self) -> Vec<EmailAddress> {
        self.operations.to.clone().unwrap_or_else(|| self.mail.recipients())
    }

    fn check_source_names(&self) -> Result<(), ConfigError> {
        let covid = self.pipelines.iter().flat_map(|it| &it.covid).map(|it| &it.source);
        let fills = self.pipelines.iter().flat_map(|it| &it.fill).map(|it| &it.from);
        let mut named = self.sources.iter().flatten().chain(covid).chain(fills);
        named.try_for_each(|source| self.pipeline(source).map(drop))
    }
}

/// A settings file as editors save it: UTF-8 or, with a byte-order mark, UTF-16; else Windows-1252.
fn read_text(path: &Path) -> Result<String, ConfigError> {
    let bytes = std::fs::read(path)
        .map_err(|error| ConfigError(format!("cannot read {}: {error}", path.display())))?;
    let (text, _, malformed) = encoding_rs::UTF_8.decode(&bytes);
    let text = if malformed { encoding_rs::WINDOWS_1252.decode(&bytes).0 } else { text };
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
