//! The Atom feed: one entry for each episode that rose above `watch`.

use anyhow::Result;
use chrono::DateTime;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names;
use crate::domain::{Fingerprint, Level};
use crate::report::episodes::episode_total;
use crate::report::{Reporter, wording};
use crate::store::{EpisodeSummary, Timestamp};

const MOST_ENTRIES: usize = 100;

#[derive(Debug, Serialize)]
struct Entry {
    id: String,
    title: String,
    updated: String,
    link: String,
    text: String,
}

impl Reporter<'_> {
    pub(super) fn feed(&self) -> Result<String> {
        let alerts = self.episodes.iter().filter(|it| it.level > Level::Watch);
        let updated = alerts.clone().map(|it| it.changed_at).max().unwrap_or(DateTime::UNIX_EPOCH);
        let entries: Vec<Entry> = alerts.take(MOST_ENTRIES).map(|it| self.entry(it)).collect();
        let values = context! {
            site => self.site_link(),
            updated => Timestamp(updated).to_string(),
            entries => Serde(entries),
        };
        let feed = self.page("feed.xml", "", &self.all_credits(), values)?;
        // XML has no way to write these, and one of them in a name would spoil the whole feed.
        let is_banned = |it| matches!(it, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}');
        Ok(feed.replace(is_banned, "\u{fffd}"))
    }

    fn entry(&self, episode: &EpisodeSummary) -> Entry {
        let (level, weeks) = (episode.level, wording::span(episode.weeks));
        let news = match episode.state.as_str() {
            "open" => format!("deaths are {level}, {weeks}"),
            "withdrawn" => format!("the alert for {weeks} is withdrawn after a revision"),
            "lapsed" => format!("deaths were {level}, {weeks}, and no end was seen"),
            _ => format!("the {level} episode of {weeks} is over"),
        };
        // A new level or state gets a new identity, so that feed readers show it as unread.
        let identity =
            format!("{} {} {level} {}", episode.country, episode.opened_at, episode.state);
        let history = self.history(&episode.lead, Some(&episode.model), Some(1));
        let week_end = history.map(|history| history.week_end).unwrap_or_default();
        let total = episode_total(episode, week_end, episode.is_open())
            .filter(|_| episode.state != "withdrawn");
        let credits = self.credits([&episode.lead.source]).into_iter().map(|it| it.line);
        Entry {
            id: format!("urn:graunt:episode:{:.32}", Fingerprint::of(identity.as_bytes())),
            title: format!("{}: {news}", wording::place_and_people(&episode.lead.stratum)),
            updated: Timestamp(episode.changed_at).to_string(),
            link: file_names::area_page(&episode.lead.stratum.area),
            text: total.into_iter().chain(credits).collect::<Vec<_>>().join(" "),
        }
    }
}
