//! How messages and pages ask the read model for a series.

use std::rc::Rc;

use anyhow::Result;

use super::Reporter;
use crate::domain::{Counting, SeriesKey, Week};
use crate::series::{History, KnownSeries, Record};
use crate::store::{Extent, Models, Reach, Summing};

impl Reporter<'_> {
    pub(super) fn read(
        &self,
        key: &SeriesKey,
        reach: Reach,
        models: Models<'_>,
    ) -> Result<KnownSeries> {
        let today = Some(self.now.date_naive());
        self.store.figures().known_series(key, self.config, Extent { reach, models, today })
    }

    /// A series beside every model, from `first` on and perhaps some weeks before it.
    pub(super) fn all_models_since(&self, key: &SeriesKey, first: Week) -> Result<Rc<KnownSeries>> {
        let read = || self.read(key, Reach::Since(first), Models::All).map(Rc::new);
        self.all_models.last_or(&(key.clone(), first), read)
    }

    /// The newest `length` weeks, or all. With no `model`, it is the one that says what is usual.
    pub(super) fn history(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        length: Option<i32>,
    ) -> Result<History> {
        let reach = length.map_or(Reach::Whole, Reach::Newest);
        self.history_within(key, model, reach)
    }

    /// From `first` on, and perhaps some weeks before it.
    pub(super) fn history_since(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        first: Week,
    ) -> Result<History> {
        self.history_within(key, model, Reach::Since(first))
    }

    fn history_within(
        &self,
        key: &SeriesKey,
        model: Option<&str>,
        reach: Reach,
    ) -> Result<History> {
        let known = self.read(key, reach, Models::UsualAnd(model))?;
        Ok(known.history(model.unwrap_or(known.usual_model())))
    }

    /// Every week, against the model that says what is usual. An area's page and table share it.
    pub(super) fn whole_record(&self, key: &SeriesKey) -> Result<Rc<History>> {
        self.whole_records.last_or(key, || self.history(key, None, None).map(Rc::new))
    }

    /// Every week of the people that `key` counts, from the sources that `graunt excess` takes. An
    /// area's page and those of its past share it.
    pub(super) fn record(&self, key: &SeriesKey) -> Result<Rc<Record>> {
        let today = Some(self.now.date_naive());
        let summing = Summing { config: self.config, model: None, since: None, today };
        let read = || self.store.figures().accounts(&key.stratum, Some(&key.source), summing);
        self.records.last_or(key, || Ok(Rc::new(Record::new(read()?))))
    }

    pub(super) fn counting(&self, key: &SeriesKey) -> Counting {
        self.config.pipeline(&key.source).map(|it| it.counting).unwrap_or_default()
    }
}
