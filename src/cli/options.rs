//! The options that every command takes.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use clap::{Args, ValueEnum};
use tracing_subscriber::EnvFilter;
use url::Url;

use super::progress::AboveBars;
use crate::config::Config;
use crate::cycle::{self, Context};
use crate::domain::{Clock, Stop, Week};
use crate::store::DataDir;

/// The flags that every command takes.
#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// Holds graunt.db, releases/, outbox/ and site/ [default: graunt-data]
    #[arg(long, global = true, env = "GRAUNT_DATA_DIR", value_name = "DIR")]
    pub data_dir: Option<PathBuf>,
    /// The configuration [default: graunt.toml, if there is one]
    #[arg(long, global = true, env = "GRAUNT_CONFIG", value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Ask URL/HOST/PATH in place of https://HOST/PATH, for every download
    #[arg(long, global = true, env = "GRAUNT_MIRROR", value_name = "URL", value_parser = web_address)]
    pub mirror: Option<Url>,
    /// Act as if it were noon UTC on DATE, or a time such as 2020-04-28T09:30:00Z
    #[arg(long, global = true, env = "GRAUNT_NOW", value_name = "DATE", value_parser = moment)]
    pub now: Option<DateTime<Utc>>,
    /// How much to log on standard error
    #[arg(
        long,
        global = true,
        env = "GRAUNT_LOG_LEVEL",
        value_name = "LEVEL",
        default_value = "info"
    )]
    log_level: tracing::Level,
    /// The form of log lines
    #[arg(
        long,
        global = true,
        env = "GRAUNT_LOG_FORMAT",
        value_name = "FORMAT",
        default_value = "text"
    )]
    log_format: LogFormat,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

fn web_address(text: &str) -> Result<Url, &'static str> {
    let url = text.parse::<Url>().ok().filter(|url| ["http", "https"].contains(&url.scheme()));
    url.ok_or("expected an address such as http://127.0.0.1:8000")
}

/// A date that lies in the years that Graunt can count in.
pub fn date(text: &str) -> Result<NaiveDate, &'static str> {
    let day = text.parse::<NaiveDate>().ok();
    day.filter(|day| Week::YEARS.contains(&chrono::Datelike::year(day)))
        .ok_or("expected a date such as 2020-04-28")
}

fn moment(text: &str) -> Result<DateTime<Utc>, &'static str> {
    let noon = || Some(date(text).ok()?.and_hms_opt(12, 0, 0)?.and_utc());
    let exact =
        || text.parse().ok().filter(|_| text.get(..10).is_some_and(|day| date(day).is_ok()));
    noon()
        .or_else(exact)
        .ok_or("expected a date such as 2020-04-28, or a time such as 2020-04-28T09:30:00Z")
}

impl Options {
    pub fn data_dir(&self) -> DataDir {
        DataDir::new(self.data_dir.clone().unwrap_or_else(|| "graunt-data".into()))
    }

    /// Reads and checks the configuration.
    pub fn context(&self) -> Result<Context> {
        Ok(self.context_with(cycle::load_config(self.config.as_deref())?))
    }

    pub fn context_without_sources(&self) -> Result<Context> {
        Ok(self.context_with(Config::load_main(self.config.as_deref())?))
    }

    fn context_with(&self, config: Config) -> Context {
        Context {
            config,
            data_dir: self.data_dir(),
            clock: self.now.map(Clock::starting_at).unwrap_or_default(),
            mirror: self.mirror.clone(),
            stop: Stop::default(),
        }
    }

    pub fn start_logging(&self) {
        // Other crates log requests and mail commands, which may hold secrets.
        let filter = EnvFilter::new(format!("graunt={}", self.log_level));
        let logs = tracing_subscriber::fmt().with_env_filter(filter).with_writer(|| AboveBars);
        let logs = logs.with_target(false).log_internal_errors(false);
        match self.log_format {
            LogFormat::Json => logs.json().flatten_event(true).init(),
            LogFormat::Text if std::io::stderr().is_terminal() => logs.without_time().init(),
            LogFormat::Text => logs.with_ansi(false).init(),
        }
    }
}
