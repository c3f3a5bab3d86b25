//! Gathers the figures that go with a change.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::notice::{Agreement, Change, HighSeries, News, Reading};
use super::{Alert, Country, Episode, Judge};
use crate::domain::{Level, Week, WeekSpan};

/// An episode as one recipient may hear of it.
pub(super) struct Story<'a> {
    pub country: &'a Country,
    pub episode: &'a Episode,
    pub lead: &'a Alert,
    pub audible: Vec<&'a Alert>,
}

impl Story<'_> {
    pub fn news(&self, change: Change) -> News {
        self.about(self.lead.week(), change)
    }

    /// That the lead alert no longer stands, and what is left of the level `from`.
    pub fn correction(&self, judge: &Judge<'_>, from: Level, left: Option<Level>) -> News {
        let Self { country, lead, .. } = *self;
        let change = left.map_or(Change::Withdrawn, |_| Change::Corrected { from });
        // Of a run of weeks, the revised one need not be the one that was headlined.
        let lost = lead.lost_week(judge, country).unwrap_or(lead.week());
        let week = if self.today(lead, lost).is_some() { lost } else { lead.week() };
        News {
            level: left.unwrap_or(from),
            before_revision: (week == lead.week()).then(|| lead.reading.clone()),
            count_withdrawn: self.today(lead, week).is_none(),
            ..self.about(week, change)
        }
    }

    /// A week of an alert's own series, as it stands today.
    fn today(&self, alert: &Alert, week: Week) -> Option<Reading> {
        Some(self.country.find(alert.key())?.sample(&alert.model, week)?.reading())
    }

    fn about(&self, week: Week, change: Change) -> News {
        let Self { country, episode, lead, .. } = *self;
        let reading = self.today(lead, week).unwrap_or_else(|| lead.reading.clone());
        let since =
            WeekSpan { first: episode.weeks.first, last: country.newest_week().unwrap_or(week) };
        let newest = since.weeks().rev().find_map(|it| country.sample(lead.key(), &lead.model, it));
        let series = country.find(lead.key());
        let opinions = series.map(|it| it.opinions(week, &lead.model)).unwrap_or_default();
        let samples = episode.samples(country, lead);
        let counts =
            samples.iter().map(|it| it.count).chain(series.and_then(|it| it.counts.get(&week)));
        let mut releases: Vec<_> = counts.filter_map(|it| it.release.clone()).collect();
        releases.sort_by_key(|it| Reverse((it.released_at, it.id)));
        releases.dedup();
        News {
            country: country.area.clone(),
            change,
            level: lead.level,
            rule: lead.rule.clone(),
            condition: lead.condition.clone(),
            model: lead.model.clone(),
            newest: newest.map_or_else(|| reading.clone(), |it| it.reading()),
            lead: reading,
            before_revision: None,
            count_withdrawn: false,
            total: episode.total(country, lead),
            others: self.others(),
            agreement: Agreement::among(&opinions),
            opinions,
            releases,
        }
    }

    fn others(&self) -> Vec<HighSeries> {
        let mut alerts = self.audible.clone();
        alerts.retain(|it| it.key().stratum != self.lead.key().stratum);
        let is_alike = |alert: &Alert| alert.model == self.lead.model;
        alerts.sort_by(|a, b| {
            a.level
                .cmp(&b.level)
                .then(a.deaths(self.country).total_cmp(&b.deaths(self.country)))
                .then(is_alike(a).cmp(&is_alike(b)))
        });
        let peak_of_each: BTreeMap<_, _> =
            alerts.iter().map(|it| (&it.key().stratum, *it)).collect();
        let high = |alert: &Alert| HighSeries {
            level: alert.level,
            model: alert.model.clone(),
            reading: self.today(alert, alert.week()).unwrap_or_else(|| alert.reading.clone()),
        };
        let mut others: Vec<HighSeries> = peak_of_each.into_values().map(high).collect();
        let size = |it: &HighSeries| it.reading.p_score.unwrap_or_default();
        others.sort_by(|a, b| b.level.cmp(&a.level).then(size(b).total_cmp(&size(a))));
        others
    }
}
