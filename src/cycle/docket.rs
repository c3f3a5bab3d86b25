//! All that the judge takes from the configuration and the store. The cycle and `graunt why` both
//! come through here.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::NaiveDate;

use super::Context;
use super::headlines::Headlines;
use super::judging::SeriesLoader;
use crate::alerts::{Evidence, Judge, Silence};
use crate::config::{Config, Recipient, Rule};
use crate::domain::{Area, DaySpan, Grain, Measure, SeriesKey, Week, WeekEnd, WeekSpan};
use crate::models::nowcast::{HISTORY_WEEKS, Versions};
use crate::models::regions::Shares;
use crate::series::{Count, Estimate};
use crate::store::{Models, Store, StoredSeries};

/// The rules, readers and silences of today, and the series to be judged.
pub struct Docket<'a> {
    config: &'a Config,
    today: NaiveDate,
    rules: Vec<Rule>,
    recipients: Vec<Recipient>,
    silences: Vec<Silence>,
    pub headlines: Headlines,
    /// The weekly deaths of each country and its regions.
    pub countries: BTreeMap<Area, Vec<StoredSeries>>,
}

impl<'a> Docket<'a> {
    pub fn draw_up(context: &'a Context, store: &Store) -> Result<Self> {
        let (config, today) = (&context.config, context.clock.today());
        let all = store.figures().series(None, Measure::Deaths, Grain::Week)?;
        let headlines = Headlines::of_stored(config, &all);
        let mut countries = BTreeMap::<Area, Vec<StoredSeries>>::new();
        for series in all {
            countries.entry(series.key.stratum.area.country()).or_default().push(series);
        }
        let (rules, recipients) = (config.alerts.rules(), config.recipients());
        let silences = store.alerting().silences(today)?;
        Ok(Self { config, today, rules, recipients, silences, headlines, countries })
    }

    pub fn judge(&self) -> Judge<'_> {
        Judge {
            settings: &self.config.alerts,
            pipelines: &self.config.pipelines,
            rules: &self.rules,
            recipients: &self.recipients,
            silences: &self.silences,
            today: self.today,
            not_before: None,
        }
    }

    pub fn series_of(&self, country: &Area) -> &[StoredSeries] {
        self.countries.get(country).map_or(&[], Vec::as_slice)
    }

    pub fn loaders<'s>(&'s self, store: &'s Store, country: &Area) -> Vec<InStore<'s>> {
        let in_store = |series| InStore { store, series, versions: Versions::default() };
        self.series_of(country).iter().map(in_store).collect()
    }
}

/// A series whose figures are read from the store when the judge asks for them.
pub struct InStore<'a> {
    store: &'a Store,
    series: &'a StoredSeries,
    versions: Versions,
}

impl SeriesLoader for InStore<'_> {
    fn key(&self) -> &SeriesKey {
        &self.series.key
    }

    fn week_end(&self) -> WeekEnd {
        self.series.week_end
    }

    fn weeks(&self) -> Option<WeekSpan> {
        Some(self.series.weeks())
    }

    fn shares(&self, span: WeekSpan) -> Result<Shares> {
        self.store.figures().shares(self.series.id, span)
    }

    fn forecasts(&self, model: &str, span: WeekSpan) -> Result<BTreeMap<Week, Estimate>> {
        self.store.figures().forecasts(self.series.id, model, span)
    }

    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions> {
        let (store, id) = (self.store, self.series.id);
        store.figures().fill_own_figures(&mut evidence.known, id, span, Models::All)?;
        store.figures().add_distributions(&mut evidence.known, id)?;
        self.versions =
            store.figures().versions(id, Some(span.first - HISTORY_WEEKS))?.by_day_stored();
        Ok(&self.versions)
    }

    fn day_counts(&self, span: DaySpan) -> Result<BTreeMap<NaiveDate, Count>> {
        match self.store.figures().find_series(self.key(), Measure::Deaths, Grain::Day)? {
            Some(id) => self.store.figures().counts(id, span.first, span.last),
            None => Ok(BTreeMap::new()),
        }
    }
}
