//! Lays one country's figures before the judge. The cycle and a replay both come through here.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result};
use chrono::NaiveDate;

use super::headlines::Headlines;
use crate::alerts::{Alert, CountryEvidence, Episode, Evidence, Judge, Notification, Watch};
use crate::domain::{Area, SeriesKey, SourceId, Week, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::nowcast::Versions;
use crate::series::{Count, DailyCounts, KnownSeries};

/// Where the figures of one series come from on the judge's day: the store, or a replay's memory.
pub trait SeriesLoader {
    fn key(&self) -> &SeriesKey;

    fn week_end(&self) -> WeekEnd;

    /// Puts the counts and baselines of some weeks into `evidence`, and gives the counts' versions.
    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions>;

    /// The counts of some days, if the series has days.
    fn day_counts(&self, span: DaySpan) -> Result<BTreeMap<NaiveDate, Count>>;
}

/// The judge, with each area's headline source and the day since which each source is watched.
pub struct Judging<'a> {
    pub judge: &'a Judge<'a>,
    pub headlines: &'a Headlines,
    pub watches: &'a BTreeMap<SourceId, Watch>,
}

impl Judging<'_> {
    /// Brings a country's episodes up to date. Gives the evidence, and who is to hear what.
    pub fn country(
        &self,
        area: &Area,
        series: &mut [impl SeriesLoader],
        episodes: &mut Vec<Episode>,
    ) -> Result<(CountryEvidence, Vec<Notification>)> {
        let country = self.gather(area, series, episodes, None)?;
        let notifications = self.judge.decide(&country, episodes);
        Ok((country, notifications))
    }

    /// The figures that the judge needs, and those back to an `earliest` week if one is given.
    pub fn gather(
        &self,
        area: &Area,
        series: &mut [impl SeriesLoader],
        episodes: &[Episode],
        earliest: Option<Week>,
    ) -> Result<CountryEvidence> {
        let mut country = CountryEvidence { area: area.clone(), series: Vec::new() };
        for loader in series.iter_mut() {
            let evidence = self
                .evidence(loader, episodes, earliest)
                .with_context(|| loader.key().to_string())?;
            country.series.extend(evidence);
        }
        // A series that raised an alert and has no count left has had them all withdrawn.
        let alerted: BTreeSet<_> =
            episodes.iter().flat_map(|it| &it.alerts).map(Alert::key).collect();
        let emptied = alerted.into_iter().filter(|key| series.iter().all(|it| it.key() != *key));
        country.series.extend(emptied.filter_map(|key| self.blank(key, WeekEnd::default())));
        Ok(country)
    }

    /// `None` for a series whose pipeline is gone.
    fn blank(&self, key: &SeriesKey, week_end: WeekEnd) -> Option<Evidence> {
        let Judge { pipelines, settings, .. } = *self.judge;
        let pipeline = pipelines.iter().find(|it| it.name == key.source)?;
        let headline = self.headlines.include(key);
        let known = KnownSeries::new(key.clone(), week_end, Some(pipeline), settings);
        Some(Evidence::new(known, headline, pipeline, settings))
    }

    fn evidence(
        &self,
        loader: &mut impl SeriesLoader,
        episodes: &[Episode],
        earliest: Option<Week>,
    ) -> Result<Option<Evidence>> {
        let judge = self.judge;
        let blank = self.blank(loader.key(), loader.week_end());
        let Some(mut evidence) = blank.filter(|it| judge.needs(it, episodes)) else {
            return Ok(None);
        };
        if let Some(span) = judge.days_needed(&evidence, episodes) {
            evidence.known.days = DailyCounts::new(loader.day_counts(span)?);
        }
        let mut weeks = judge.weeks_needed(&evidence, episodes);
        weeks.first = earliest.map_or(weeks.first, |week| week.min(weeks.first));
        let versions = loader.load(weeks, &mut evidence)?;
        let watch = self.watches.get(&evidence.key().source).copied();
        let watch = watch.unwrap_or(Watch { since: judge.today, upgraded: false });
        evidence.news = judge.news_weeks(&evidence, versions, watch);
        Ok(Some(evidence))
    }
}
