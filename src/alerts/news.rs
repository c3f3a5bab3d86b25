//! Gathers the figures that go with a change.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::alert::is_whole_country;
use super::last_notified::ToldCount;
use super::notice::{Agreement, Change, ComparisonRecord, HighSeries, News, Opinion};
use super::{Alert, CountryEvidence, Episode, Judge, clusters, spread};
use crate::config::Recipient;
use crate::domain::{CalendarPeriod, DaySpan, Level, Span, Week};
use crate::series::{Comparison, Window, p_score};

/// An episode as one recipient may hear of it.
pub(super) struct AudibleEpisode<'a, P: CalendarPeriod = Week> {
    pub judge: &'a Judge<'a>,
    pub recipient: &'a Recipient,
    pub country: &'a CountryEvidence<P>,
    pub episode: &'a Episode<P>,
    pub lead: &'a Alert<P>,
    pub audible: Vec<&'a Alert<P>>,
    /// The news of other series that goes into the same story.
    pub bundled: Vec<&'a Alert<P>>,
}

impl<'a, P: CalendarPeriod> AudibleEpisode<'a, P> {
    pub fn news(&self, change: Change) -> News<P> {
        self.about(self.lead.window(), change)
    }

    /// The news that the lead alert no longer stands as `told`. The recipient was told of the level `from`,
    /// and the episode's other alerts still give the level `left`.
    pub fn correction(
        &self,
        told: Option<&ToldCount<'_, P>>,
        from: Level,
        left: Option<Level>,
    ) -> News<P> {
        let Self { judge, country, lead, .. } = *self;
        let change = left.map_or(Change::Withdrawn, |_| Change::Corrected { from });
        // Of a run of weeks, the revised one need not be the one that was headlined.
        let lost = lead.lost_window(judge, country).filter(|lost| self.today(*lost).is_some());
        let window = lost.unwrap_or(lead.window());
        News {
            level: left.unwrap_or(from),
            before_revision: (window == lead.window()).then(|| as_told(&lead.reading, told)),
            count_withdrawn: self.today(window).is_none(),
            ..self.about(window, change)
        }
    }

    /// A window of the lead's series, as it stands today.
    fn today(&self, window: Window<P>) -> Option<Comparison<'_, P>> {
        self.lead.compare(self.country.known(self.lead.key())?, window)
    }

    fn about(&self, window: Window<P>, change: Change) -> News<P> {
        let Self { judge, recipient, country, episode, lead, .. } = *self;
        let (today, week) = (self.today(window), window.filed_under());
        let reading = today.as_ref().map_or_else(|| lead.reading.clone(), ComparisonRecord::of);
        let since =
            Span { first: episode.weeks.first, last: country.newest_period().unwrap_or(week) };
        let newest =
            since.periods().rev().find_map(|it| country.compare_whole(lead.key(), &lead.model, it));
        let opinions = today.as_ref().map(|it| Opinion::on(it, &lead.model)).unwrap_or_default();
        let samples = episode.samples(country, lead);
        let mut releases: Vec<_> =
            samples.iter().chain(&today).filter_map(|it| it.count.release.clone()).collect();
        releases.sort_by_key(|it| Reverse((it.released_at, it.id)));
        releases.dedup();
        let peaked_earlier = samples.iter().any(|earlier| {
            earlier.period() < week && earlier.count.likely() > lead.weekly_deaths(country)
        });
        let is_national_week = is_whole_country(lead.key()) && window.is_whole();
        let mut regions = recipient.areas.iter().filter(|it| !it.is_country());
        News {
            country: country.area.clone(),
            change,
            level: lead.level,
            rule: lead.rule.clone(),
            condition: lead.condition.clone(),
            demands: lead.demands(),
            model: lead.model.clone(),
            newest: newest.map_or_else(|| reading.clone(), |it| ComparisonRecord::of(&it)),
            lead: reading,
            in_thread: None,
            each_day: self.each_day(),
            peaked_earlier,
            before_revision: None,
            restated: None,
            count_withdrawn: false,
            total: episode.total(country, lead),
            others: self.other_series(),
            is_local: lead.is_local(),
            spread: is_national_week.then(|| spread::spread(judge, country, window)).flatten(),
            own_regions: spread::own_regions(country, recipient, lead.area(), window),
            is_of_own_region: regions.any(|it| clusters::overlap(it, lead.area())),
            agreement: Agreement::among(&opinions),
            opinions,
            releases,
        }
    }

    fn each_day(&self) -> Vec<ComparisonRecord<P>> {
        let window = self.lead.window();
        let of_day = |day| self.today(Window::of_days(DaySpan::ending(day, 1), window.week_end()));
        let days = window.part().into_iter().flat_map(DaySpan::days);
        days.filter_map(of_day).map(|day| ComparisonRecord::of(&day)).collect()
    }

    /// One alert for each other series: its news if it has any, and otherwise its peak. Local surges
    /// are stories apart, and are listed only where they are news.
    pub fn others(&self) -> Vec<&'a Alert<P>> {
        let mut alerts = self.audible.clone();
        alerts.retain(|it| it.key().stratum != self.lead.key().stratum);
        alerts.retain(|it| !it.is_local() && !self.lead.is_local());
        let is_alike = |alert: &Alert<P>| alert.model == self.lead.model;
        alerts.sort_by(|a, b| {
            a.level
                .cmp(&b.level)
                .then(a.window().is_whole().cmp(&b.window().is_whole()))
                .then(a.weekly_deaths(self.country).total_cmp(&b.weekly_deaths(self.country)))
                .then(is_alike(a).cmp(&is_alike(b)))
        });
        let peak_of_each: BTreeMap<_, _> =
            alerts.iter().chain(&self.bundled).map(|it| (&it.key().stratum, *it)).collect();
        peak_of_each.into_values().collect()
    }

    fn other_series(&self) -> Vec<HighSeries<P>> {
        let high = |alert: &Alert<P>| HighSeries {
            level: alert.level,
            model: alert.model.clone(),
            reading: alert.latest_reading(self.country),
        };
        let mut others: Vec<HighSeries<P>> = self.others().into_iter().map(high).collect();
        let size = |it: &HighSeries<P>| it.reading.p_score.unwrap_or_default();
        others.sort_by(|a, b| b.level.cmp(&a.level).then(size(b).total_cmp(&size(a))));
        others
    }
}

/// A message may have given a later count than the one that raised its alert.
pub(super) fn as_told<P: CalendarPeriod>(
    raised: &ComparisonRecord<P>,
    told: Option<&ToldCount<'_, P>>,
) -> ComparisonRecord<P> {
    let raised_on = raised.corrected.unwrap_or(raised.observed);
    match told.filter(|told| (told.deaths - raised_on).abs() >= 1.0) {
        None => raised.clone(),
        Some(&ToldCount { deaths, expected, .. }) => ComparisonRecord {
            observed: if raised.corrected.is_some() { raised.observed } else { deaths },
            corrected: raised.corrected.map(|_| deaths),
            corrected_interval: None,
            expected,
            excess: deaths - expected,
            p_score: p_score(deaths, expected),
            z_score: None,
            ..raised.clone()
        },
    }
}
