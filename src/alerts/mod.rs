//! Estimates, earlier alerts and the date in; decisions out. Nothing here reads a clock or a file.

mod alert;
mod clusters;
mod days;
mod episode;
mod evidence;
mod explanation;
mod last_notified;
mod news;
pub mod notice;
mod notification;
mod novelty;
mod outcome;
pub mod outlook;
mod scan;
mod silence;
#[cfg(test)]
mod simulation;
mod spread;
mod standing;
mod thresholds;
#[cfg(test)]
mod timelines;
mod waves;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use chrono::NaiveDate;

pub use alert::Alert;
pub use episode::{Episode, EpisodeState, LAPSE_WEEKS};
pub use evidence::{CountryEvidence, Evidence, Novelty, ScannedRegion};
pub use explanation::RuleTrial;
pub use last_notified::LastNotified;
pub use notification::{Notification, hears_of, hears_of_people};
pub use novelty::Watch;
pub use outcome::{Judgement, Judgements, WeekOutcome};
pub use silence::Silence;
pub use thresholds::{Demands, Thresholds, check_scores};

use crate::config::{AlertsConfig, Pipeline, Recipient, Rule};
use crate::domain::{CalendarPeriod, DaySpan, SeriesKey, Span, Week, WeekSpan};
use crate::series::Window;
use notice::{Change, Notice};

/// How long before the oldest news an episode is traced back, and stays open to correction.
const MEMORY_WEEKS: i32 = 13;

/// The settings, and the day on which they are applied.
#[derive(Debug, Clone, Copy)]
pub struct Judge<'a> {
    pub settings: &'a AlertsConfig,
    pub pipelines: &'a [Pipeline],
    pub rules: &'a [Rule],
    pub recipients: &'a [Recipient],
    pub silences: &'a [Silence],
    pub today: NaiveDate,
    /// Earlier weeks raise no alert, however recent they are.
    pub not_before: Option<Week>,
}

impl Judge<'_> {
    /// Brings a country's episodes up to date, and says who is to hear what.
    pub fn decide<P: CalendarPeriod>(
        &self,
        country: &CountryEvidence<P>,
        episodes: &mut Vec<Episode<P>>,
    ) -> Vec<Notification<P>> {
        let alerts_before: Vec<usize> = episodes.iter().map(|it| it.alerts.len()).collect();
        episode::update(self, country, episodes);
        let mut notified = Vec::new();
        for (index, episode) in episodes.iter_mut().enumerate() {
            let known = alerts_before.get(index).copied().unwrap_or(0);
            for recipient in self.recipients {
                for news in notification::notify(self, country, episode, recipient, known) {
                    let recipient = recipient.address.to_string();
                    notified.push(Notification { episode: index, recipient, news });
                }
            }
        }
        notified
    }

    /// An episode that ended before these weeks is left alone.
    pub fn memory(&self) -> WeekSpan {
        let last = Week::containing(self.today);
        let current = self.pipelines.iter().map(|it| self.settings.current_days(it));
        let news_weeks = current.fold(novelty::OLDEST_NEWS_DAYS, i64::max) / 7 + 1;
        WeekSpan { first: last - news_weeks as i32 - MEMORY_WEEKS, last }
    }

    /// No earlier week can be news.
    pub fn oldest_news(&self) -> Week {
        self.memory().first + MEMORY_WEEKS
    }

    pub fn remembers<P: CalendarPeriod>(&self, episode: &Episode<P>) -> bool {
        episode.state == EpisodeState::Open || episode.weeks.last >= self.memory().covering().first
    }

    /// The models of the rules that choose a series and judge its whole periods.
    pub fn models_for<'s, P: CalendarPeriod>(
        &'s self,
        series: &'s Evidence<P>,
    ) -> impl Iterator<Item = &'s str> {
        let rules =
            self.rules.iter().filter(|rule| rule.days.is_none() && alert::chooses(rule, series));
        rules.map(|rule| self.settings.model_of(rule))
    }

    /// Whether any rule chooses a series.
    pub fn is_watched<P: CalendarPeriod>(&self, series: &Evidence<P>) -> bool {
        self.rules.iter().any(|rule| alert::chooses(rule, series))
    }

    /// Whether [`Self::decide`] needs the figures of a series, given the country's episodes.
    pub fn needs<P: CalendarPeriod>(&self, series: &Evidence<P>, episodes: &[Episode<P>]) -> bool {
        let mut alerted = episodes.iter().flat_map(|it| &it.alerts).map(Alert::key);
        self.is_watched(series)
            || (series.headline && alert::is_whole_country(series.key()))
            || alerted.any(|key| {
                key == series.key() || (series.headline && key.stratum == series.key().stratum)
            })
    }

    /// The weeks of a series that it then needs. They have all ended.
    pub fn weeks_needed<P: CalendarPeriod>(
        &self,
        series: &Evidence<P>,
        episodes: &[Episode<P>],
    ) -> Span<P> {
        let last =
            Window::<P>::around(self.today.plus(1), series.known.week_end).filed_under().plus(-1);
        Span { first: self.first_week_needed(episodes), last }
    }

    /// The days of a series that it needs, if a rule on days or an alert of days concerns the series.
    pub fn days_needed<P: CalendarPeriod>(
        &self,
        series: &Evidence<P>,
        episodes: &[Episode<P>],
    ) -> Option<DaySpan> {
        let mut rules = self.rules.iter().filter(|rule| rule.days.is_some());
        let mut alerts = episodes.iter().flat_map(|episode| &episode.alerts);
        let is_needed = rules.any(|rule| alert::chooses(rule, series))
            || alerts.any(|alert| !alert.window().is_whole() && alert.key() == series.key());
        let first = self.first_week_needed(episodes).first_day();
        is_needed.then_some(DaySpan { first, last: self.today })
    }

    /// Names a country's total and a model, if a rule should judge the total's newest week and no
    /// rule's model has a result for it.
    pub fn blind_spot<'a, P: CalendarPeriod>(
        &'a self,
        country: &'a CountryEvidence<P>,
    ) -> Option<(&'a SeriesKey, &'a str)> {
        let total =
            country.series.iter().find(|it| it.headline && alert::is_whole_country(it.key()))?;
        let week = total.known.newest_period().filter(|week| total.news.contains_key(week))?;
        let rules = self.rules.iter().filter(|rule| alert::chooses(rule, total));
        let mut models = rules.map(|rule| self.settings.model_of(rule));
        let blind = models.clone().all(|model| total.known.compare_whole(model, week).is_none());
        models.next().filter(|_| blind).map(|model| (total.key(), model))
    }

    fn first_week_needed<P: CalendarPeriod>(&self, episodes: &[Episode<P>]) -> P {
        let run_up =
            episodes.iter().map(|it| it.weeks.first.plus(-P::steps_in(Rule::MOST_WEEKS.into())));
        run_up.fold(self.memory().covering().first, P::min)
    }

    /// One message for each recipient who has news, of however many countries.
    pub fn notices<'a, P: CalendarPeriod>(
        &self,
        notified: impl IntoIterator<Item = &'a Notification<P>>,
    ) -> Vec<Notice<P>> {
        let mut by_recipient = BTreeMap::<String, Vec<_>>::new();
        for Notification { recipient, news, .. } in notified {
            by_recipient.entry(recipient.clone()).or_default().push(news.clone());
        }
        let urgency = |change| match change {
            Change::Opened
            | Change::Rose { .. }
            | Change::Worsened
            | Change::Returned
            | Change::Widened => 0,
            Change::OpenedAndClosed => 1,
            Change::Corrected { .. } | Change::Withdrawn => 2,
            Change::Closed => 3,
        };
        let mut notices = Vec::new();
        for (recipient, mut news) in by_recipient {
            news.sort_by(|a, b| {
                let size = |it: &notice::News<P>| it.lead.p_score.unwrap_or_default();
                let rank = |it: &notice::News<P>| {
                    (
                        urgency(it.change),
                        !it.is_of_own_region,
                        it.is_part_of_a_wave(),
                        Reverse(it.level),
                    )
                };
                rank(a).cmp(&rank(b)).then(size(b).total_cmp(&size(a)))
            });
            // A country's days that are high now come before its earlier weeks.
            for place in 0..news.len() {
                let is_same_story = |other: &notice::News<P>| {
                    (&other.country, urgency(other.change), other.level)
                        == (&news[place].country, 0, news[place].level)
                };
                if news[place].is_of_unfinished_week()
                    && let Some(first) = news[..place].iter().position(is_same_story)
                {
                    news[first..=place].rotate_right(1);
                }
            }
            notices.push(Notice { recipient, date: self.today, news });
        }
        notices
    }
}
