//! The episodes of monthly series: as each recipient has heard of them and, under no address, as
//! the rules of every level have them.

use std::cmp::Reverse;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::AlertTables;
use crate::alerts::MonthlyEpisode;
use crate::config::{Config, EmailAddress};
use crate::domain::{SeriesKey, Stratum};
use crate::store::columns::{Json, stratum};

impl AlertTables<'_> {
    /// The gravest first. One whose figures ended over a year ago, or whose pipeline is gone, has lapsed.
    pub fn open_monthly_episodes(
        &self,
        config: &Config,
        today: NaiveDate,
    ) -> Result<Vec<(SeriesKey, MonthlyEpisode)>> {
        let all =
            self.store.rows("SELECT * FROM monthly_told WHERE recipient = ''", [], |row| {
                let key = SeriesKey { source: row.get("source")?, stratum: stratum(row)? };
                let Json::<Vec<MonthlyEpisode>>(episodes) = row.get("episodes")?;
                Ok(episodes.into_iter().map(move |episode| (key.clone(), episode)))
            })?;
        let mut open: Vec<_> = all.into_iter().flatten().collect();
        open.retain(|(key, episode)| {
            episode.is_open && episode.is_remembered(today) && config.pipeline(&key.source).is_ok()
        });
        open.sort_by_key(|(key, episode)| (Reverse(episode.level), !key.stratum.is_total()));
        Ok(open)
    }

    pub fn monthly_episodes(
        &self,
        to: Option<&EmailAddress>,
        key: &SeriesKey,
    ) -> Result<Vec<MonthlyEpisode>> {
        let Stratum { area, sex, age } = &key.stratum;
        let sql = "SELECT episodes FROM monthly_told
                   WHERE (recipient, source, area, sex, age) = (ifnull(?1, ''), ?2, ?3, ?4, ?5)";
        let stored =
            self.store.rows(sql, params![to, key.source, area, sex, age], |row| row.get(0));
        Ok(stored?.pop().map(|Json(episodes)| episodes).unwrap_or_default())
    }

    pub fn save_monthly_episodes(
        &self,
        to: Option<&EmailAddress>,
        key: &SeriesKey,
        episodes: &[MonthlyEpisode],
    ) -> Result<()> {
        let Stratum { area, sex, age } = &key.stratum;
        let sql = "INSERT OR REPLACE INTO monthly_told VALUES (ifnull(?1, ''), ?2, ?3, ?4, ?5, ?6)";
        self.store.execute(sql, params![to, key.source, area, sex, age, Json(episodes)]).map(drop)
    }
}
