//! Who is told what: the difference between an episode and what a recipient believes of it.

use serde::{Deserialize, Serialize};

use super::episode::{gravest, widest};
use super::news::Story;
use super::notice::{Change, News};
use super::{Alert, Country, Episode, EpisodeState, Judge};
use crate::config::Recipient;

/// What a recipient last heard of an episode.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Belief {
    /// Which of the episode's alerts led the message.
    alert: usize,
    /// If they have heard that it is over: how many alerts it had by then.
    closed_with: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Told {
    /// Its place among the country's episodes.
    pub episode: usize,
    pub recipient: String,
    pub news: News,
}

/// The recipient's news of an episode, if any, which they are then taken to know. `grew` says
/// that the episode gained alerts just now.
pub(super) fn tell(
    judge: &Judge<'_>,
    country: &Country,
    episode: &mut Episode,
    recipient: &Recipient,
    grew: bool,
) -> Option<News> {
    let (news, belief) = Listener { judge, country, episode, recipient }.hear(grew)?;
    match belief {
        Some(belief) => episode.beliefs.insert(recipient.address.to_string(), belief),
        None => episode.beliefs.remove(recipient.address.as_str()),
    };
    Some(news)
}

struct Listener<'a> {
    judge: &'a Judge<'a>,
    country: &'a Country,
    episode: &'a Episode,
    recipient: &'a Recipient,
}

type Heard = (News, Option<Belief>);

impl<'a> Listener<'a> {
    fn hear(&self, grew: bool) -> Option<Heard> {
        let Self { episode, recipient, .. } = *self;
        let (open, closed) =
            (episode.state == EpisodeState::Open, episode.state == EpisodeState::Closed);
        let belief = episode.beliefs.get(recipient.address.as_str());
        let Some((belief, told)) = belief.and_then(|it| Some((it, episode.alerts.get(it.alert)?)))
        else {
            let lead = self.newsworthy(0)?;
            // Only a first sight is worth a message about what is over; the end of a silence is not.
            let change = if open { Change::Opened } else { Change::OpenedAndClosed };
            return (open || (closed && grew)).then(|| self.say(change, lead, closed));
        };
        let over = belief.closed_with.is_some();
        if let Some(lead) = self.newsworthy(belief.closed_with.unwrap_or(0)).filter(|_| open) {
            if over {
                return Some(self.say(Change::Opened, lead, false));
            } else if lead.level > told.level {
                return Some(self.say(Change::Rose { from: told.level }, lead, false));
            }
        }
        if !self.is_audible(told) {
            return None;
        }
        let peak = gravest(self.audible(0));
        if told.withdrawn && peak.is_none_or(|it| it.level < told.level) {
            return Some(self.correct(told, peak, over));
        }
        let peak = peak.filter(|_| closed && !over)?;
        let news = self.story(widest(self.audible(0))?).news(Change::Closed);
        Some((News { level: peak.level, ..news }, self.belief(peak, true)))
    }

    fn is_audible(&self, alert: &Alert) -> bool {
        let Judge { silences, today, .. } = *self.judge;
        self.recipient.follows(&alert.key().stratum.area)
            && !silences.iter().any(|it| it.mutes(alert.key(), today))
    }

    /// The standing alerts, but for the first `skipped`, that this recipient may hear of.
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

    fn belief(&self, lead: &Alert, over: bool) -> Option<Belief> {
        let alerts = &self.episode.alerts;
        let alert = alerts.iter().position(|it| std::ptr::eq(it, lead))?;
        Some(Belief { alert, closed_with: over.then_some(alerts.len()) })
    }

    fn say(&self, change: Change, lead: &'a Alert, over: bool) -> Heard {
        (self.story(lead).news(change), self.belief(lead, over))
    }

    /// Someone left with less than their lowest level hears no more, unless it rises anew.
    fn correct(&self, told: &'a Alert, left: Option<&Alert>, over: bool) -> Heard {
        let news = self.story(told).correction(self.judge, left.map(|it| it.level));
        let followed = left.filter(|it| it.level >= self.recipient.lowest_level);
        (news, followed.and_then(|it| self.belief(it, over)))
    }
}
