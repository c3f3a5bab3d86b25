//! Who is notified of what: the difference between an episode and a recipient's last notification.

use super::alert::is_whole_country;
use super::episode::{gravest, peak, widest};
use super::evidence::Novelty;
use super::last_notified::{LastNotified, ToldCount};
use super::news::AudibleEpisode;
use super::notice::{Change, News};
use super::{Alert, CountryEvidence, Episode, EpisodeState, Judge, waves};
use crate::config::Recipient;
use crate::domain::Level;

/// One piece of news for one recipient.
#[derive(Debug, Clone, PartialEq)]
pub struct Notification {
    /// Its place among the country's episodes.
    pub episode: usize,
    pub recipient: String,
    pub news: News,
}

/// One release can bring a correction, several waves and a close, but not more than this.
const MOST_NEWS: usize = 8;

/// The recipient's news of an episode, which they are then taken to know. All but its first
/// `known` alerts were raised just now.
pub(super) fn notify(
    judge: &Judge<'_>,
    country: &CountryEvidence,
    episode: &mut Episode,
    recipient: &Recipient,
    known: usize,
) -> Vec<News> {
    let next = || {
        let (news, last) = Audience { judge, country, episode, recipient, known }.update()?;
        match last {
            Some(last) => episode.last_notified.insert(recipient.address.lower_case().into(), last),
            None => episode.last_notified.remove(recipient.address.lower_case()),
        };
        Some(news)
    };
    std::iter::from_fn(next).take(MOST_NEWS).collect()
}

/// One recipient before one episode.
struct Audience<'a> {
    judge: &'a Judge<'a>,
    country: &'a CountryEvidence,
    episode: &'a Episode,
    recipient: &'a Recipient,
    known: usize,
}

/// A [`LastNotified`] with its alerts looked up.
#[derive(Clone)]
struct Heard<'a> {
    level_from: &'a Alert,
    closed_with: Option<usize>,
    before_reopening: usize,
    figures: Vec<(&'a Alert, f64)>,
}

type NewsAndRecord = (News, Option<LastNotified>);

impl<'a> Audience<'a> {
    fn update(&self) -> Option<NewsAndRecord> {
        match self.heard() {
            None => self.opening(0, Vec::new()),
            Some(heard) => self
                .correction(&heard)
                .or_else(|| match heard.closed_with {
                    Some(told) if self.is_open() => self.opening(told, heard.figures.clone()),
                    _ => self.escalation(&heard),
                })
                .or_else(|| self.revision(&heard))
                .or_else(|| self.close(&heard)),
        }
    }

    fn is_open(&self) -> bool {
        self.episode.state == EpisodeState::Open
    }

    fn heard(&self) -> Option<Heard<'a>> {
        let Episode { alerts, last_notified, .. } = self.episode;
        let last = last_notified.get(self.recipient.address.lower_case())?;
        let level_from = alerts.get(last.alert)?;
        let look_up = |figure: &ToldCount| Some((alerts.get(figure.alert)?, figure.deaths));
        let figures = match &last.figures {
            Some(figures) => figures.iter().filter_map(look_up).collect(),
            None => vec![(level_from, level_from.deaths(self.country))],
        };
        let LastNotified { closed_with, before_reopening, .. } = *last;
        Some(Heard { level_from, closed_with, before_reopening, figures })
    }

    fn record(&self, heard: &Heard<'a>) -> Option<LastNotified> {
        let place =
            |alert: &Alert| self.episode.alerts.iter().position(|it| std::ptr::eq(it, alert));
        let figure =
            |&(alert, deaths): &(&Alert, f64)| Some(ToldCount { alert: place(alert)?, deaths });
        Some(LastNotified {
            alert: place(heard.level_from)?,
            closed_with: heard.closed_with,
            before_reopening: heard.before_reopening,
            figures: heard.figures.iter().map(figure).collect(),
        })
    }

    fn is_audible(&self, alert: &Alert) -> bool {
        let Judge { silences, today, .. } = *self.judge;
        self.recipient.follows(&alert.key().stratum.area)
            && !silences.iter().any(|it| it.mutes(alert.key(), today))
    }

    /// The active alerts, but for the first `skipped`, that this recipient may hear of.
    fn audible(&self, skipped: usize) -> impl Iterator<Item = &'a Alert> + Clone {
        self.episode.alerts.iter().skip(skipped).filter(|it| !it.withdrawn && self.is_audible(it))
    }

    /// The audible alerts that are news and reach the recipient's level. An episode that is over is
    /// told only in the cycle that finds it, and so not when a silence ends, to a recipient who was
    /// added later, or after an upgrade.
    fn newsworthy(&self, skipped: usize) -> Vec<&'a Alert> {
        let skipped = if self.is_open() { skipped } else { self.known };
        let is_news = |alert: &Alert| {
            alert.novelty(self.country).is_some_and(|it| it == Novelty::New || self.is_open())
        };
        let alerts = self.audible(skipped).filter(|it| it.level >= self.recipient.lowest_level);
        alerts.filter(|it| is_news(it)).collect()
    }

    fn story(&self, lead: &'a Alert) -> AudibleEpisode<'a> {
        let Self { country, episode, .. } = *self;
        AudibleEpisode { country, episode, lead, audible: self.audible(0).collect() }
    }

    /// The first news of an episode, or of its reopening. A reopening starts from its own level, and
    /// keeps the `figures` that were told before it, so that they can still be corrected.
    fn opening(
        &self,
        before_reopening: usize,
        figures: Vec<(&'a Alert, f64)>,
    ) -> Option<NewsAndRecord> {
        let lead = gravest(self.country, self.newsworthy(before_reopening).into_iter())?;
        let heard = Heard { level_from: lead, closed_with: None, before_reopening, figures };
        Some(self.tell(Change::Opened, lead, heard))
    }

    /// News that the episode is graver than they have heard: a higher level, the whole country,
    /// another region, a much worse week or a new wave.
    fn escalation(&self, heard: &Heard<'a>) -> Option<NewsAndRecord> {
        let (country, from) = (self.country, heard.level_from.level);
        let mut alerts = self.newsworthy(heard.before_reopening);
        // New rules may rank a week higher that an earlier version has told of already.
        alerts.retain(|it| {
            it.novelty(country) == Some(Novelty::New) || it.week() > heard.level_from.week()
        });
        let top = gravest(country, alerts.iter().copied())?;
        if top.level > from {
            return Some(self.tell(Change::Rose { from }, top, heard.clone()));
        }
        // Once the country is high, it speaks for its parts.
        let is_whole = |alert: &Alert| is_whole_country(alert.key());
        let whole =
            alerts.iter().chain(heard.figures.iter().map(|it| &it.0)).any(|it| is_whole(it));
        alerts.retain(|it| is_whole(it) == whole);
        let figures = heard.figures.iter().filter(|(alert, _)| is_whole(alert) == whole);
        let Some(&(told, deaths)) =
            figures.max_by_key(|(alert, _)| (alert.week(), alert.window().last_day()))
        else {
            let change = if heard.figures.is_empty() { Change::Opened } else { Change::Widened };
            return Some(self.tell(change, gravest(country, alerts.into_iter())?, heard.clone()));
        };
        // A region that no message has named yet has a surge of its own.
        let is_unnamed = |alert: &&Alert| {
            let same_area =
                self.audible(0).filter(|it| it.key().stratum.area == alert.key().stratum.area);
            let mut mailable = same_area.filter(|it| it.level >= self.recipient.lowest_level);
            !whole && mailable.all(|it| it.week() > told.week())
        };
        if let Some(lead) = gravest(country, alerts.iter().copied().filter(is_unnamed)) {
            return Some(self.tell(Change::Opened, lead, heard.clone()));
        }
        let change = |alert| waves::change_since(country, told, deaths, alert);
        alerts.retain(|it| change(it).is_some());
        let top = gravest(country, alerts.iter().copied())?;
        // Beside a baseline that expects influenza, a week that is worse may not look it.
        let percent = |alert: &Alert| alert.reading.p_score.unwrap_or_default();
        let same_week = alerts
            .iter()
            .copied()
            .filter(|it| it.is_alike(top) && it.window().part() == top.window().part());
        let plainest = same_week.max_by(|a, b| percent(a).total_cmp(&percent(b)));
        let hides_it =
            change(top) == Some(Change::Worsened) && percent(top) < waves::WORSE * percent(told);
        let lead = plainest.filter(|_| hides_it).unwrap_or(top);
        Some(self.tell(change(lead)?, lead, heard.clone()))
    }

    /// News of a week that a revision has raised far above every count they were told. It may lie
    /// before the last week they heard of, or in an episode that is over.
    fn revision(&self, heard: &Heard<'a>) -> Option<NewsAndRecord> {
        let country = self.country;
        let is_revised = |alert: &Alert| {
            let is_new =
                self.episode.alerts.iter().skip(self.known).any(|it| std::ptr::eq(it, alert));
            is_new || alert.deaths(country) > alert.reading.observed
        };
        let grown = self.audible(0).filter(|alert| {
            alert.level >= self.recipient.lowest_level
                && alert.window().is_whole()
                && alert.novelty(country) == Some(Novelty::New)
                && is_revised(alert)
                && waves::outgrows(country, alert, heard.figures.iter()) == Some(true)
        });
        Some(self.tell(Change::Worsened, gravest(country, grown)?, heard.clone()))
    }

    fn tell(&self, change: Change, lead: &'a Alert, mut heard: Heard<'a>) -> NewsAndRecord {
        if lead.level > heard.level_from.level {
            heard.level_from = lead;
        }
        heard.closed_with = (!self.is_open()).then_some(self.episode.alerts.len());
        heard.figures.push((lead, lead.deaths(self.country)));
        let change = if self.is_open() { change } else { Change::OpenedAndClosed };
        (self.story(lead).news(change), self.record(&heard))
    }

    fn close(&self, heard: &Heard<'a>) -> Option<NewsAndRecord> {
        let is_due = self.episode.state == EpisodeState::Closed && heard.closed_with.is_none();
        let top = gravest(self.country, self.audible(0))
            .filter(|_| is_due && self.is_audible(heard.level_from))?;
        let news = self.story(widest(self.country, self.audible(0))?).news(Change::Closed);
        let closed_with = Some(self.episode.alerts.len());
        let heard = Heard { level_from: top, closed_with, ..heard.clone() };
        Some((News { level: top.level, ..news }, self.record(&heard)))
    }

    /// A correction is due when a revision has withdrawn the alert that set the level they were
    /// told, and no other alert is as high. It is also due when a week that led one of their
    /// messages no longer meets any rule at their level, even if the episode keeps its level.
    fn correction(&self, heard: &Heard<'a>) -> Option<NewsAndRecord> {
        let (country, told_level) = (self.country, heard.level_from.level);
        let same_week = |told: &'a Alert, least: Level| {
            let alerts = self.audible(0).filter(|it| it.level >= least);
            peak(country, alerts.filter(|it| (it.key(), it.week()) == (told.key(), told.week())))
        };
        let lowest = self.recipient.lowest_level;
        let has_fallen = |told: &'a Alert| told.withdrawn && same_week(told, lowest).is_none();
        let left = gravest(country, self.audible(0));
        let level_fell = heard.level_from.withdrawn && left.is_none_or(|it| it.level < told_level);
        let lead = match level_fell {
            true => heard.level_from,
            false => heard.figures.iter().rev().map(|it| it.0).find(|it| has_fallen(it))?,
        };
        if !self.is_audible(lead) {
            return None;
        }
        let level_from = if level_fell { left } else { Some(heard.level_from) };
        let news =
            self.story(lead).correction(self.judge, told_level, level_from.map(|it| it.level));
        let standing = |&(told, deaths): &(&'a Alert, f64)| match told.withdrawn {
            true => same_week(told, lowest).map(|it| (it, it.deaths(country))),
            false => Some((told, deaths)),
        };
        let figures = heard.figures.iter().filter_map(standing).collect();
        // Someone left with less than their lowest level hears no more, unless it rises anew.
        let followed = level_from.filter(|it| it.level >= lowest);
        let heard = followed.map(|level_from| Heard { level_from, figures, ..*heard });
        Some((news, heard.and_then(|it| self.record(&it))))
    }
}
