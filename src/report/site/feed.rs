//! The Atom feed: one entry for each episode that rose above `watch`.

use anyhow::Result;
use chrono::DateTime;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use crate::domain::{CalendarPeriod, Fingerprint, Level};
use crate::models::totals::Toll;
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
    /// The page that tells people what the feed is, since a browser shows it as raw XML.
    pub(super) fn about_feed(&self) -> Result<String> {
        let values = context! { site => self.site_link(), most_entries => MOST_ENTRIES };
        self.page("feed.html", "", &[], values)
    }

    pub(super) fn feed(&self) -> Result<String> {
        let weekly = self.episodes.iter().filter(|it| it.level > Level::Watch).take(MOST_ENTRIES);
        let weekly = weekly
            .map(|it| self.entry(it, self.episode_toll(it)?, self.page_of(&it.lead.stratum.area)));
        let monthly =
            self.monthly_episodes.iter().filter(|it| it.level > Level::Watch).take(MOST_ENTRIES);
        let monthly = monthly.map(|it| {
            let toll = self.monthly_ledger(&it.lead, &it.model)?.sum_of(it.weeks);
            self.entry(it, Some(toll), "index.html".to_owned())
        });
        let mut entries = weekly.chain(monthly).collect::<Result<Vec<_>>>()?;
        entries.sort_by(|a, b| b.updated.cmp(&a.updated));
        entries.truncate(MOST_ENTRIES);
        let updated = entries
            .first()
            .map_or_else(|| Timestamp(DateTime::UNIX_EPOCH).to_string(), |it| it.updated.clone());
        let values = context! {
            site => self.site_link(),
            updated,
            entries => Serde(entries),
        };
        let feed = self.page("feed.xml", "", &self.all_credits(), values)?;
        Ok(fit_for_xml(&feed))
    }

    fn entry<P: CalendarPeriod>(
        &self,
        episode: &EpisodeSummary<P>,
        toll: Option<Toll>,
        link: String,
    ) -> Result<FeedEntry> {
        let (words, EpisodeSummary { level, weeks, state, lead, .. }) = (&self.words, episode);
        // A new level or state gets a new identity, so that feed readers show it as unread.
        let identity =
            format!("{} {} {level} {}", episode.country, episode.opened_at, episode.state);
        let toll = toll.filter(|_| episode.state != "withdrawn");
        let total =
            toll.as_ref().map(|toll| toll.in_words::<P>(words, Baseline::of(&episode.model)));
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
                weeks = words.span(*weeks),
                state
            ),
            updated: Timestamp(episode.changed_at).to_string(),
            link,
            text: paragraph([total, warning].into_iter().chain(credits)),
        })
    }
}
