//! What the judge is given: a country's series, and which of their weeks are news.

use std::collections::{BTreeMap, BTreeSet};

use crate::config::{AlertsConfig, Pipeline};
use crate::domain::{Area, SeriesKey, Stratum, Week};
use crate::models::regions::Shares;
use crate::series::{Accounts, Comparison, KnownSeries, Ledger, Window};

/// The series of one country that some rule or episode needs.
#[derive(Debug, Clone)]
pub struct CountryEvidence {
    pub area: Area,
    pub series: Vec<Evidence>,
}

/// One series, with what the rules need to know of it besides its figures.
#[derive(Debug, Clone)]
pub struct Evidence {
    pub known: KnownSeries,
    /// Its source is the headline of its area, or it stands in for what that source lacks.
    pub headline: bool,
    /// Its pipeline watches it.
    pub watched: bool,
    /// Up to this age, in days, its weeks speak for the present.
    pub current_days: i64,
    /// The weeks that can raise an alert.
    pub news: BTreeMap<Week, Novelty>,
    /// Set for the total of a region whose source has a total around it.
    pub region: Option<ScannedRegion>,
}

/// A region that is set against the rest of its country.
#[derive(Debug, Clone, Default)]
pub struct ScannedRegion {
    pub shares: Shares,
    /// The weeks that have no rest to be compared with, or no wider total to show an even rise.
    /// In those the region is judged alone, as a country is.
    pub uncovered: BTreeSet<Week>,
}

/// Why a week can raise an alert.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Novelty {
    New,
    /// An earlier version has had its say on the week, so only what is still going on is told.
    Inherited,
}

impl CountryEvidence {
    pub(super) fn find(&self, key: &SeriesKey) -> Option<&Evidence> {
        self.series.iter().find(|it| it.key() == key)
    }

    pub(super) fn known(&self, key: &SeriesKey) -> Option<&KnownSeries> {
        self.find(key).map(|evidence| &evidence.known)
    }

    /// The series of the people that `key` counts: the headline ones, and then `key`'s own. If that
    /// is a headline series itself, it comes first.
    fn of_people<'s>(&'s self, key: &SeriesKey) -> impl Iterator<Item = &'s KnownSeries> {
        let (own, people) = (self.find(key), key.stratum.clone());
        let headlines =
            self.series.iter().filter(move |it| it.headline && it.key().stratum == people);
        own.filter(|it| it.headline).into_iter().chain(headlines).chain(own).map(|it| &it.known)
    }

    /// A window of those people, from the first of their series that has it.
    pub(super) fn compare(
        &self,
        key: &SeriesKey,
        model: &str,
        window: Window,
    ) -> Option<Comparison<'_>> {
        self.of_people(key).find_map(|it| it.compare(model, window))
    }

    /// For sums of those people. The judge has no whole fits, so the sums have no interval.
    pub(super) fn accounts(&self, key: &SeriesKey, model: &str) -> Accounts {
        let mut series: Vec<&KnownSeries> = self.of_people(key).collect();
        series.dedup_by_key(|it| &it.key);
        let ledger =
            |known: &KnownSeries| Ledger::new(known.clone().into(), model, BTreeMap::new());
        Accounts(series.into_iter().map(ledger).map(Into::into).collect())
    }

    pub(super) fn compare_whole(
        &self,
        key: &SeriesKey,
        model: &str,
        week: Week,
    ) -> Option<Comparison<'_>> {
        // Each series gives the week its own last day.
        self.compare(key, model, Window::whole(week, Default::default()))
    }

    pub(super) fn headline(&self, stratum: &Stratum) -> Option<&KnownSeries> {
        let headlines = self.series.iter().filter(|it| it.headline && it.key().stratum == *stratum);
        headlines.map(|it| &it.known).max_by_key(|it| it.newest_period())
    }

    pub(super) fn newest_week(&self) -> Option<Week> {
        self.series.iter().filter_map(|it| it.known.newest_period()).max()
    }
}

impl Evidence {
    /// With no news yet.
    pub fn new(
        known: KnownSeries,
        headline: bool,
        pipeline: &Pipeline,
        settings: &AlertsConfig,
    ) -> Self {
        Self {
            watched: pipeline.watches(&known.key),
            known,
            headline,
            current_days: settings.current_days(pipeline),
            news: BTreeMap::new(),
            region: None,
        }
    }

    pub fn key(&self) -> &SeriesKey {
        &self.known.key
    }

    pub fn area(&self) -> &Area {
        &self.key().stratum.area
    }
}
