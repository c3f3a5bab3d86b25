//! Who is notified of what: the difference between an episode and a recipient's last notification.

use serde::{Deserialize, Serialize};

use super::episode::{gravest, widest};
use super::news::Story;
use super::notice::{Change, News};
use super::{Alert, Country, Episode, EpisodeState, Judge};
use crate::config::Recipient;

/// What a recipient last heard of an episode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct LastNotified {
    /// Which of the episode's alerts led the message.
    alert: usize,
    /// If they have heard that it is over: how many alerts it had by then.
    closed_with: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Notification {
    /// Its place among the country's episodes.
    pub episode: usize,
    pub recipient: String,
    pub news: News,
}

/// The recipient's news of an episode, if any, which they are then taken to know. `grew` says
/// that the episode gained alerts just now.
pub(super) fn notify(
    judge: &Judge<'_>,
    country: &Country,
    episode: &mut Episode,
    recipient: &Recipient,
    grew: bool,
) -> Option<News> {
    let (news, last) = Audience { judge, country, episode, recipient }.update(grew)?;
    match last {
        Some(last) => episode.last_notified.insert(recipient.address.to_string(), last),
        None => episode.last_notified.remove(recipient.address.as_str()),
    };
    Some(news)
}

struct Audience<'a> {
    judge: &'a Judge<'a>,
    country: &'a Country,
    episode: &'a Episode,
    recipient: &'a Recipient,
}

type Update = (News, Option<LastNotified>);

impl<'a> Audience<'a> {
    fn update(&self, grew: bool) -> Option<Update> {
        let Self { episode, recipient, .. } = *self;
        let (open, closed) =
            (episode.state == EpisodeState::Open, episode.state == EpisodeState::Closed);
        let last = episode.last_notified.get(recipient.address.as_str());
        let Some((last, notified)) = last.and_then(|it| Some((it, episode.alerts.get(it.alert)?)))
        else {
            let lead = self.newsworthy(0)?;
            // Only a first sight is worth a message about what is over; the end of a silence is not.
            let change = if open { Change::Opened } else { Change::OpenedAndClosed };
            return (open || (closed && grew)).then(|| self.say(change, lead, closed));
        };
        let over = last.closed_with.is_some();
        if let Some(lead) = self.newsworthy(last.closed_with.unwrap_or(0)).filter(|_| open) {
            if over {
                return Some(self.say(Change::Opened, lead, false));
            } else if lead.level > notified.level {
                return Some(self.say(Change::Rose { from: notified.level }, lead, false));
            }
        }
        if !self.is_audible(notified) {
            return None;
        }
        let peak = gravest(self.audible(0));
        if notified.withdrawn && peak.is_none_or(|it| it.level < notified.level) {
            return Some(self.correct(notified, peak, over));
        }
        let peak = peak.filter(|_| closed && !over)?;
        let news = self.story(widest(self.audible(0))?).news(Change::Closed);
        Some((News { level: peak.level, ..news }, self.last(peak, true)))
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

    /// The newest week of the gravest series, among recent alerts at the recipient's level.
    fn newsworthy(&self, skipped: usize) -> Option<&'a Alert> {
        let worthy = self.audible(skipped).filter(|it| {
            it.level >= self.recipient.lowest_level && self.judge.is_recent(it.reading.week_ending)
        });
        let top = gravest(worthy.clone())?;
        let alike =
            worthy.filter(|it| it.level == top.level && it.key().stratum == top.key().stratum);
        alike.min_by_key(|it| std::cmp::Reverse(it.week()))
    }

    fn story(&self, lead: &'a Alert) -> Story<'a> {
        let Self { country, episode, .. } = *self;
        Story { country, episode, lead, audible: self.audible(0).collect() }
    }

    fn last(&self, lead: &Alert, over: bool) -> Option<LastNotified> {
        let alerts = &self.episode.alerts;
        let alert = alerts.iter().position(|it| std::ptr::eq(it, lead))?;
        Some(LastNotified { alert, closed_with: over.then_some(alerts.len()) })
    }

    fn say(&self, change: Change, lead: &'a Alert, over: bool) -> Update {
        (self.story(lead).news(change), self.last(lead, over))
    }

    /// Someone left with less than their lowest level hears no more, unless it rises anew.
    fn correct(&self, notified: &'a Alert, left: Option<&Alert>, over: bool) -> Update {
        let news = self.story(notified).correction(self.judge, left.map(|it| it.level));
        let followed = left.filter(|it| it.level >= self.recipient.lowest_level);
        (news, followed.and_then(|it| self.last(it, over)))
    }
}
