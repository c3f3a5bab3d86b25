//! Lays one country's figures before the judge. The cycle and a replay both come through here.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result};
use chrono::NaiveDate;

use super::headlines::Headlines;
use crate::alerts::{
    Alert, CountryEvidence, Episode, Evidence, Judge, Notification, ScannedRegion, Watch,
};
use crate::domain::{Area, SeriesKey, SourceId, Week, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::nowcast::Versions;
use crate::models::regions::Shares;
use crate::series::{Count, DailyCounts, Estimate, KnownSeries, Wholes};

/// Where the figures of one series come from on the judge's day: the store, or a replay's memory.
pub trait SeriesLoader {
    fn key(&self) -> &SeriesKey;

    fn week_end(&self) -> WeekEnd;

    /// From its oldest week to its newest.
    fn weeks(&self) -> Option<WeekSpan>;

    /// Puts the counts and its own baselines of some weeks into `evidence`, and gives the counts' versions.
    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions>;

    /// A region's shares of its whole.
    fn shares(&self, span: WeekSpan) -> Result<Shares>;

    /// What a model expects of the weeks that were loaded, also of those that have no sound count.
    fn forecasts(&self, model: &str, span: WeekSpan) -> Result<BTreeMap<Week, Estimate>>;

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
        let wholes = Wholes::among(series.iter().filter_map(|it| Some((it.key(), it.weeks()?))));
        let blank = |loader: &_| {
            let (key, week_end) = (SeriesLoader::key(loader), SeriesLoader::week_end(loader));
            let region = wholes.of(key).map(|_| ScannedRegion::default());
            Some(Evidence { region, ..self.blank(key, week_end)? })
        };
        let blanks: Vec<Option<Evidence>> = series.iter().map(blank).collect();
        let is_needed = |it: &Evidence| self.judge.needs(it, episodes);
        // To judge one region takes all the others of its source, and the totals around them.
        let regions = blanks.iter().flatten().filter(|it| it.region.is_some() && is_needed(it));
        let scanned: BTreeSet<SourceId> = regions.map(|it| it.key().source.clone()).collect();
        for (loader, blank) in series.iter_mut().zip(blanks) {
            let is_scanned =
                scanned.contains(&loader.key().source) && loader.key().stratum.is_total();
            if let Some(blank) = blank.filter(|it| is_scanned || is_needed(it)) {
                let evidence = self.evidence(loader, blank, episodes, earliest);
                country.series.push(evidence.with_context(|| loader.key().to_string())?);
            }
        }
        self.share_out(&mut country, series, &wholes, episodes)?;
        country.scan_regions();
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

    /// Gives the regions that have no fits their share of their whole's, for the models that
    /// judge them or have raised an alert on one.
    fn share_out(
        &self,
        country: &mut CountryEvidence,
        series: &[impl SeriesLoader],
        wholes: &Wholes,
        episodes: &[Episode],
    ) -> Result<()> {
        let Judge { rules, settings, .. } = *self.judge;
        let models = rules.iter().filter(|it| it.each_region).map(|it| settings.model_of(it));
        let raised = episodes.iter().flat_map(|it| &it.alerts);
        let raised = raised.filter(|it| wholes.of(it.key()).is_some()).map(|it| it.model.as_str());
        let models: BTreeSet<&str> =
            models.chain(raised).chain([settings.model.as_str()]).collect();
        let weeks = country.series.iter().flat_map(|it| it.known.counts.keys().next());
        let Some(&first) = weeks.min() else { return Ok(()) };
        let span = WeekSpan { first, ..self.judge.memory() };
        let keys: BTreeSet<&SeriesKey> = wholes.iter().map(|(_, whole)| whole).collect();
        for whole in series.iter().filter(|it| keys.contains(it.key())) {
            let mut parts: Vec<&mut Evidence> = country.series.iter_mut().collect();
            parts.retain(|it| {
                it.known.baselines.is_empty() && wholes.of(it.key()) == Some(whole.key())
            });
            if parts.is_empty() {
                continue;
            }
            for model in &models {
                let forecasts = whole.forecasts(model, span)?;
                for Evidence { known, region, .. } in &mut parts {
                    region.iter().for_each(|it| known.take_share(model, &it.shares, &forecasts));
                }
            }
        }
        Ok(())
    }

    fn evidence(
        &self,
        loader: &mut impl SeriesLoader,
        mut evidence: Evidence,
        episodes: &[Episode],
        earliest: Option<Week>,
    ) -> Result<Evidence> {
        let judge = self.judge;
        if let Some(span) = judge.days_needed(&evidence, episodes) {
            evidence.known.days = DailyCounts::new(loader.day_counts(span)?);
        }
        let mut weeks = judge.weeks_needed(&evidence, episodes);
        weeks.first = earliest.map_or(weeks.first, |week| week.min(weeks.first));
        if let Some(region) = &mut evidence.region {
            region.shares = loader.shares(weeks)?;
        }
        let versions = loader.load(weeks, &mut evidence)?;
        let watch = self.watches.get(&evidence.key().source).copied();
        let watch = watch.unwrap_or(Watch { since: judge.today, upgraded: false });
        evidence.news = judge.news_periods(&evidence, versions, watch);
        Ok(evidence)
    }
}
