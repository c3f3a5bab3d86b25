//! Keeps the totals of stored episodes equal to the one sum, as counts are revised and models refitted.

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::AlertTables;
use crate::config::Config;
use crate::domain::{Month, Week};
use crate::models::totals::Toll;
use crate::store::{EpisodeId, Summing};

impl AlertTables<'_> {
    pub fn add_up_episodes(&self, config: &Config, today: NaiveDate) -> Result<()> {
        let (figures, today) = (self.store.figures(), Some(today));
        for episode in self.store.reports().episode_summaries::<Week>()? {
            let (lead, weeks, model) = (&episode.lead, episode.summed, Some(&*episode.model));
            let summing = Summing { config, model, since: Some(weeks.first), today };
            let accounts = figures.accounts(&lead.stratum, Some(&lead.source), summing)?;
            self.save_toll(episode.id, &accounts.sum_of(weeks))?;
        }
        for episode in self.store.reports().episode_summaries::<Month>()? {
            let summing = Summing { config, model: Some(&episode.model), since: None, today };
            self.save_toll(
                episode.id,
                &figures.ledger_of(&episode.lead, summing)?.sum_of(episode.summed),
            )?;
        }
        Ok(())
    }

    /// An episode whose baseline is no longer fitted keeps the total that it last had.
    fn save_toll(&self, episode: EpisodeId, toll: &Toll) -> Result<()> {
        let (deaths, expected) = toll.if_known().map(|it| (it.deaths, it.expected)).unzip();
        let (lower, upper) =
            expected.and_then(|it| it.interval).map(|it| (it.lower, it.upper)).unzip();
        if toll.days > 0 {
            self.store.execute(
                "UPDATE episode SET (deaths, expected, lower95, upper95) = (?2, ?3, ?4, ?5)
                 WHERE id = ?1 AND (deaths, expected, lower95, upper95) IS NOT (?2, ?3, ?4, ?5)",
                params![episode, deaths, expected.map(|it| it.expected), lower, upper],
            )?;
        }
        Ok(())
    }
}
