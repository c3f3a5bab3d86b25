//! Lays one country's figures before the judge. The cycle and a replay both come through here.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result};
use chrono::NaiveDate;

use crate::alerts::{Alert, Count, Country, Days, Episode, Evidence, Judge, Notification, Watch};
use crate::domain::{Area, SeriesKey, SourceId, WeekEnd, WeekSpan};
use crate::models::days::DaySpan;
use crate::models::nowcast::Versions;

/// One series as it is known on the judge's day.
pub trait KnownSeries {
    fn key(&self) -> &SeriesKey;

    fn week_end(&self) -> WeekEnd;

    /// Puts the counts and estimates of some weeks into `evidence`, and gives their versions.
    fn load(&mut self, span: WeekSpan, evidence: &mut Evidence) -> Result<&Versions>;

    /// The counts of some days, if it has days.
    fn day_counts(&self, span: DaySpan) -> Result<BTreeMap<NaiveDate, Count>>;
}

pub struct Judging<'a> {
    pub judge: &'a Judge<'a>,
    pub headlines: &'a BTreeMap<Area, SourceId>,
    pub watches: &'a BTreeMap<SourceId, Watch>,
}

impl Judging<'_> {
    /// Brings a country's episodes up to date. Gives the evidence, and who is to hear what.
    pub fn country(
        &self,
        area: &Area,
        series: &mut [impl KnownSeries],
        episodes: &mut Vec<Episode>,
    ) -> Result<(Country, Vec<Notification>)> {
        let judge = self.judge;
        let mut country = Country { area: area.clone(), series: Vec::new() };
        for known in series.iter_mut() {
            let evidence =
                self.evidence(known, episodes).with_context(|| known.key().to_string())?;
            country.series.extend(evidence);
        }
        // A series that raised an alert and has no count left has had them all withdrawn.
        let alerted: BTreeSet<_> =
            episodes.iter().flat_map(|it| &it.alerts).map(Alert::key).collect();
        let emptied = alerted.into_iter().filter(|key| series.iter().all(|it| it.key() != *key));
        country.series.extend(emptied.filter_map(|key| self.blank(key, WeekEnd::default())));
        let notifications = judge.decide(&country, episodes);
        Ok((country, notifications))
    }

    /// `None` for a series whose pipeline is gone.
    fn blank(&self, key: &SeriesKey, week_end: WeekEnd) -> Option<Evidence> {
        let pipeline = self.judge.pipelines.iter().find(|it| it.name == key.source)?;
        let headline = self.headlines.get(&key.stratum.area) == Some(&key.source);
        Some(Evidence::new(key.clone(), week_end, headline, pipeline, self.judge.settings))
    }

    fn evidence(
        &self,
        known: &mut impl KnownSeries,
        episodes: &[Episode],
    ) -> Result<Option<Evidence>> {
        let judge = self.judge;
        let blank = self.blank(known.key(), known.week_end());
        let Some(mut evidence) = blank.filter(|it| judge.needs(it, episodes)) else {
            return Ok(None);
        };
        if let Some(span) = judge.days_needed(&evidence, episodes) {
            evidence.days = Days::new(known.day_counts(span)?);
        }
        let versions = known.load(judge.weeks_needed(&evidence, episodes), &mut evidence)?;
        let watch = self.watches.get(&evidence.key.source).copied();
        let watch = watch.unwrap_or(Watch { since: judge.today, upgraded: false });
        judge.assess(&mut evidence, versions, watch);
        Ok(Some(evidence))
    }
}
