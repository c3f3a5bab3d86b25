//! Keeps the totals of stored episodes equal to the one sum, as counts are revised and models refitted.

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::AlertTables;
use crate::config::Config;
use crate::store::Summing;

impl AlertTables<'_> {
    /// An episode whose baseline is no longer fitted keeps the total that it last had.
    pub fn add_up_episodes(&self, config: &Config, today: NaiveDate) -> Result<()> {
        for episode in self.store.reports().episode_summaries()? {
            let (lead, weeks) = (&episode.lead, episode.summed);
            let (model, since) = (Some(episode.model.as_str()), Some(weeks.first));
            let summing = Summing { config, model, since, today: Some(today) };
            let accounts =
                self.store.figures().accounts(&lead.stratum, Some(&lead.source), summing)?;
            let toll = accounts.sum_of(weeks);
            let expected = toll.if_known().map(|it| it.expected);
            let (lower, upper) =
                expected.and_then(|it| it.interval).map(|it| (it.lower, it.upper)).unzip();
            let sums = (toll.if_known().map(|it| it.deaths), expected.map(|it| it.expected));
            if toll.days > 0 {
                self.store.execute(
                    "UPDATE episode SET (deaths, expected, lower95, upper95) = (?2, ?3, ?4, ?5)
                     WHERE id = ?1 AND (deaths, expected, lower95, upper95) IS NOT (?2, ?3, ?4, ?5)",
                    params![episode.id, sums.0, sums.1, lower, upper],
                )?;
            }
        }
        Ok(())
    }
}
