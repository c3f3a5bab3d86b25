//! Episodes, as the bulletin, the site and the feed tell of them.

use std::cmp::Reverse;

use anyhow::Result;
use serde::Serialize;

use super::history::WeekFigures;
use super::{Reporter, wording};
use crate::domain::{Area, Level, SeriesKey};
use crate::store::EpisodeSummary;

#[derive(Debug, Serialize)]
pub struct OpenEpisode {
    pub level: Level,
    pub headline: String,
    /// A sentence on the newest week.
    present: String,
    /// A sentence on the whole episode. Empty if it would only repeat `present`.
    total: String,
    pub link: Option<String>,
    pub lead: SeriesKey,
    pub model: String,
    /// `None` if the lead series has no recent week to speak for it.
    #[serde(skip)]
    pub current: Option<WeekFigures>,
}

impl Reporter<'_> {
    /// The most serious first. `link` gives the address of an area's page.
    pub(super) fn open_episodes(
        &self,
        wanted: impl Fn(&EpisodeSummary) -> bool,
        link: impl Fn(&Area) -> Option<String>,
    ) -> Result<Vec<OpenEpisode>> {
        let open = self.episodes.iter().filter(|it| it.is_open() && wanted(it));
        let episodes = open.map(|it| self.open_episode(it, link(&it.lead.stratum.area)));
        let mut episodes = episodes.collect::<Result<Vec<_>>>()?;
        episodes.sort_by_key(|episode| {
            let p_score = episode.current.as_ref().and_then(WeekFigures::p_score);
            let tenths = p_score.map(|percent| (percent * 10.0) as i64);
            Reverse((episode.current.is_some(), episode.level, tenths))
        });
        Ok(episodes)
    }

    fn open_episode(&self, episode: &EpisodeSummary, link: Option<String>) -> Result<OpenEpisode> {
        let status = self.status(&episode.lead, Some(&episode.model))?;
        let name = wording::place_and_people(&episode.lead.stratum);
        let (headline, present) = match &status.current {
            Ok(week) => {
                // The level is the highest that was reached, so a calm week beside it needs a word.
                let eased = week.week > episode.weeks.last && !week.is_above_range();
                let deaths = if eased { "easing, deaths now" } else { "deaths" };
                (
                    format!("{name}: {deaths} {}", week.verdict()),
                    week.sentence(status.history.counting),
                )
            }
            Err(_) => (
                format!("{name}: {}", status.gap().unwrap_or_default()),
                "Whether deaths are still high is not known.".to_owned(),
            ),
        };
        let unsettled = status.history.get(episode.weeks.last).is_some_and(|it| it.incomplete);
        let current = status.current.ok();
        let said = episode.weeks.len() == 1
            && current.as_ref().is_some_and(|it| it.week == episode.weeks.last);

        Ok(OpenEpisode {
            level: episode.level,
            headline,
            present,
            total: episode_total(episode, unsettled).filter(|_| !said).unwrap_or_default(),
            link,
            lead: episode.lead.clone(),
            model: episode.model.clone(),
            current,
        })
    }
}

pub fn episode_total(episode: &EpisodeSummary, unsettled: bool) -> Option<String> {
    episode
        .totals
        .map(|(deaths, expected)| wording::over_weeks(episode.weeks, deaths, expected, unsettled))
}
