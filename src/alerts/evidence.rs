//! What the judge is given: a country's series, and which of their weeks are news.

use std::collections::{BTreeMap, BTreeSet};

use crate::config::{AlertsConfig, Pipeline};
use crate::domain::{Area, CalendarPeriod, SeriesKey, Span, Stratum, Week};
use crate::models::regions::Shares;
use crate::models::totals::Toll;
use crate::series::{Accounts, AnyLedger, Comparison, KnownSeries, Ledger, Window};

/// The series of one country that some rule or episode needs.
#[derive(Debug, Clone)]
pub struct CountryEvidence<P: CalendarPeriod = Week> {
    pub area: Area,
    pub series: Vec<Evidence<P>>,
}

/// One series, with what the rules need to know of it besides its figures.
#[derive(Debug, Clone)]
pub struct Evidence<P: CalendarPeriod = Week> {
    pub known: KnownSeries<P>,
    /// Its source is the headline of its area, or it stands in for what that source lacks.
    pub headline: bool,
    /// Its pipeline watches it.
    pub watched: bool,
    /// Up to this age, in days, its weeks speak for the present.
    pub current_days: i64,
    /// The weeks that can raise an alert.
    pub news: BTreeMap<P, Novelty>,
    /// Set for the total of a region whose source has a total around it.
    pub region: Option<ScannedRegion<P>>,
}

/// A region that is set against the rest of its country.
#[derive(Debug, Clone)]
pub struct ScannedRegion<P: CalendarPeriod = Week> {
    pub shares: Shares,
    /// The weeks that have no rest to be compared with, or no wider total to show an even rise.
    /// In those the region is judged alone, as a country is.
    pub uncovered: BTreeSet<P>,
}

impl<P: CalendarPeriod> Default for ScannedRegion<P> {
    fn default() -> Self {
        Self { shares: Shares::default(), uncovered: BTreeSet::new() }
    }
}

/// Why a week can raise an alert.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Novelty {
    New,
    /// An earlier version has had its say on the week, so only what is still going on is told.
    Inherited,
}

impl<P: CalendarPeriod> CountryEvidence<P> {
    pub(super) fn find(&self, key: &SeriesKey) -> Option<&Evidence<P>> {
        self.series.iter().find(|it| it.key() == key)
    }

    pub(super) fn known(&self, key: &SeriesKey) -> Option<&KnownSeries<P>> {
        self.find(key).map(|evidence| &evidence.known)
    }

    /// The series of the people that `key` counts: the headline ones, and then `key`'s own. If that
    /// is a headline series itself, it comes first.
    fn of_people<'s>(&'s self, key: &SeriesKey) -> impl Iterator<Item = &'s KnownSeries<P>> {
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
        window: Window<P>,
    ) -> Option<Comparison<'_, P>> {
        self.of_people(key).find_map(|it| it.compare(model, window))
    }

    /// The sum of those people's `periods`. The judge has no whole fits, so it has no interval.
    pub(super) fn toll(&self, key: &SeriesKey, model: &str, periods: Span<P>) -> Toll {
        let mut series: Vec<&KnownSeries<P>> = self.of_people(key).collect();
        series.dedup_by_key(|it| &it.key);
        let ledger =
            |known: &KnownSeries<P>| Ledger::new(known.clone().into(), model, BTreeMap::new());
        let ledgers: Vec<Ledger<P>> = series.into_iter().map(ledger).collect();
        let dates = ledgers.first().map_or_else(|| periods.covering(), |it| it.dates_of(periods));
        Accounts(ledgers.into_iter().filter_map(AnyLedger::of).collect()).sum(dates)
    }

    pub(super) fn compare_whole(
        &self,
        key: &SeriesKey,
        model: &str,
        week: P,
    ) -> Option<Comparison<'_, P>> {
        // Each series gives the week its own last day.
        self.compare(key, model, Window::whole(week, Default::default()))
    }

    pub(super) fn headline(&self, stratum: &Stratum) -> Option<&KnownSeries<P>> {
        let headlines = self.series.iter().filter(|it| it.headline && it.key().stratum == *stratum);
        headlines.map(|it| &it.known).max_by_key(|it| it.newest_period())
    }

    pub(super) fn newest_period(&self) -> Option<P> {
        self.series.iter().filter_map(|it| it.known.newest_period()).max()
    }
}

impl<P: CalendarPeriod> Evidence<P> {
    /// With no news yet.
    pub fn new(
        known: KnownSeries<P>,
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
