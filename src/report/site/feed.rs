//! The Atom feed: one entry for each episode that rose above `watch`.

use anyhow::Result;
use chrono::DateTime;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use crate::domain::{Fingerprint, Level};
use crate::report::Reporter;
use crate::report::catalogue::say;
use crate::report::chart::fit_for_xml;
use crate::report::tolls::lacks_population;
use crate::report::wording::paragraph;
use crate::series::Baseline;
use crate::store::{EpisodeSummary, Timestamp};

const MOST_ENTRIES: usize = 100;

#[derive(Debug, Serialize)]
struct FeedEntry {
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
        let entries =
            alerts.take(MOST_ENTRIES).map(|it| self.entry(it)).collect::<Result<Vec<_>>>()?;
        let values = context! {
            site => self.site_link(),
            updated => Timestamp(updated).to_string(),
            entries => Serde(entries),
        };
        let feed = self.page("feed.xml", "", &self.all_credits(), values)?;
        Ok(fit_for_xml(&feed))
    }

    fn entry(&self, episode: &EpisodeSummary) -> Result<FeedEntry> {
        let (words, EpisodeSummary { level, weeks, state, lead, .. }) = (&self.words, episode);
        // A new level or state gets a new identity, so that feed readers show it as unread.
        let identity =
            format!("{} {} {level} {}", episode.country, episode.opened_at, episode.state);
        let toll = self.episode_toll(episode)?.filter(|_| episode.state != "withdrawn");
        let total = toll.as_ref().map(|toll| toll.in_words(words, Baseline::of(&episode.model)));
        let warning = toll.filter(|toll| lacks_population(&lead.stratum, toll));
        let warning = warning.map(|_| say!(words, "no-population"));
        let credits = self.credits([&episode.lead.source]).into_iter().map(|it| Some(it.line));
        Ok(FeedEntry {
            id: format!("urn:graunt:episode:{:.32}", Fingerprint::of(identity.as_bytes())),
            title: say!(
                words,
                "feed-entry",
                who = &lead.stratum,
                level = *level,
                weeks = *weeks,
                state
            ),
            updated: Timestamp(episode.changed_at).to_string(),
            link: self.page_of(&episode.lead.stratum.area),
            text: paragraph([total, warning].into_iter().chain(credits)),
        })
    }
}
