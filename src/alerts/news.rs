//! Gathers the figures that go with a change.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::evidence::Sample;
use super::notice::{Agreement, Change, HighSeries, News, Reading};
use super::{Alert, Country, Episode, Judge};
use crate::domain::{Level, Week, WeekSpan};
use crate::models::days::DaySpan;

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
        let week = if self.today(lost).is_some() { lost } else { lead.week() };
        News {
            level: left.unwrap_or(from),
            before_revision: (week == lead.week()).then(|| lead.reading.clone()),
            count_withdrawn: self.today(week).is_none(),
            ..self.about(week, change)
        }
    }

    /// The lead's own days, or a week of its series, as they stand today.
    fn today(&self, week: Week) -> Option<Sample<'_>> {
        match self.lead.days() {
            Some(_) => self.lead.today(self.country),
            None => self.country.find(self.lead.key())?.sample(&self.lead.model, week),
        }
    }

    fn about(&self, week: Week, change: Change) -> News {
        let Self { country, episode, lead, .. } = *self;
        let today = self.today(week);
        let reading = today.as_ref().map_or_else(|| lead.reading.clone(), Sample::reading);
        let since =
            WeekSpan { first: episode.weeks.first, last: country.newest_week().unwrap_or(week) };
        let newest = since.weeks().rev().find_map(|it| country.sample(lead.key(), &lead.model, it));
        let opinions = today.as_ref().map(|it| it.opinions(&lead.model)).unwrap_or_default();
        let samples = episode.samples(country, lead);
        let mut releases: Vec<_> =
            samples.iter().chain(&today).filter_map(|it| it.count.release.clone()).collect();
        releases.sort_by_key(|it| Reverse((it.released_at, it.id)));
        releases.dedup();
        let peaked_earlier = samples.iter().any(|earlier| {
            earlier.week < week && earlier.count.likely() > lead.weekly_deaths(country)
        });
        News {
            country: country.area.clone(),
            change,
            level: lead.level,
            rule: lead.rule.clone(),
            condition: lead.condition.clone(),
            model: lead.model.clone(),
            newest: newest.map_or_else(|| reading.clone(), |it| it.reading()),
            lead: reading,
            each_day: self.each_day(),
            peaked_earlier,
            before_revision: None,
            count_withdrawn: false,
            total: episode.total(country, lead),
            others: self.others(),
            agreement: Agreement::among(&opinions),
            opinions,
            releases,
        }
    }

    fn each_day(&self) -> Vec<Reading> {
        let series = self.country.find(self.lead.key());
        let of_day = |day| series?.sample_of_days(&self.lead.model, DaySpan::ending(day, 1));
        let days = self.lead.days().into_iter().flat_map(DaySpan::days);
        days.filter_map(of_day).map(|sample| sample.reading()).collect()
    }

    fn others(&self) -> Vec<HighSeries> {
        let mut alerts = self.audible.clone();
        alerts.retain(|it| it.key().stratum != self.lead.key().stratum);
        let is_alike = |alert: &Alert| alert.model == self.lead.model;
        alerts.sort_by(|a, b| {
            a.level
                .cmp(&b.level)
                .then(b.days().is_some().cmp(&a.days().is_some()))
                .then(a.weekly_deaths(self.country).total_cmp(&b.weekly_deaths(self.country)))
                .then(is_alike(a).cmp(&is_alike(b)))
        });
        let peak_of_each: BTreeMap<_, _> =
            alerts.iter().map(|it| (&it.key().stratum, *it)).collect();
        let high = |alert: &Alert| HighSeries {
            level: alert.level,
            model: alert.model.clone(),
            reading: alert.latest_reading(self.country),
        };
        let mut others: Vec<HighSeries> = peak_of_each.into_values().map(high).collect();
        let size = |it: &HighSeries| it.reading.p_score.unwrap_or_default();
        others.sort_by(|a, b| b.level.cmp(&a.level).then(size(b).total_cmp(&size(a))));
        others
    }
}
