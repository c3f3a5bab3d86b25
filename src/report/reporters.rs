//! A reporter for each language that a stage's readers ask for.

use std::rc::Rc;

use anyhow::Result;
use chrono::{DateTime, Utc};

use super::Reporter;
use super::memo::Memo;
use crate::config::Config;
use crate::domain::Language;
use crate::store::Store;

/// Makes each [`Reporter`] when it is first asked for.
pub struct Reporters<'a> {
    store: &'a Store,
    config: &'a Config,
    now: DateTime<Utc>,
    made: Memo<Language, Rc<Reporter<'a>>>,
}

impl<'a> Reporters<'a> {
    pub fn new(store: &'a Store, config: &'a Config, now: DateTime<Utc>) -> Self {
        Self { store, config, now, made: Memo::new() }
    }

    /// The reporter for a reader's own `language`, or else for that of `[report]`.
    pub fn of(&self, language: Option<&Language>) -> Result<Rc<Reporter<'a>>> {
        let language = language.unwrap_or(&self.config.report.language);
        let make = || Reporter::in_language(self.store, self.config, self.now, language);
        self.made.get_or(language, || make().map(Rc::new))
    }

    /// See [`Reporter::check_whole`].
    pub fn check_whole(&self) -> Result<()> {
        self.made.values().iter().try_for_each(|it| it.check_whole())
    }
}
