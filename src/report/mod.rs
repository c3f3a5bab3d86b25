//! What readers see: alerts, the weekly bulletin and the site.

mod alert;
mod chart;
mod credits;
pub mod export;
mod file_names;
mod history;
mod letter;
pub mod spreadsheet;
mod templates;
mod weekly_chart;
mod wording;

use anyhow::Result;
use chrono::{DateTime, Utc};

use crate::config::Config;
use crate::store::{SourceCredit, Store};
use templates::Templates;

/// Writes messages and pages from the database as it stands. One serves a whole stage.
pub struct Reporter<'a> {
    store: &'a Store,
    config: &'a Config,
    now: DateTime<Utc>,
    templates: Templates,
    sources: Vec<SourceCredit>,
}

impl<'a> Reporter<'a> {
    pub fn new(store: &'a Store, config: &'a Config, now: DateTime<Utc>) -> Result<Self> {
        let templates = Templates::load(&config.report.templates_dir(&config.base_dir))?;
        Ok(Self { store, config, now, templates, sources: store.source_credits()? })
    }

    /// What has been found wrong with the user's templates. Built-in ones were used instead.
    pub fn template_faults(&self) -> Vec<String> {
        self.templates.faults()
    }
}
