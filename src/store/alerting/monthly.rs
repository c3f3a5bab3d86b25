//! What each recipient has heard of monthly series.

use anyhow::Result;
use rusqlite::params;

use super::AlertTables;
use crate::alerts::MonthlyEpisode;
use crate::config::EmailAddress;
use crate::domain::{SeriesKey, Stratum};
use crate::store::columns::Json;

impl AlertTables<'_> {
    pub fn monthly_episodes(
        &self,
        to: &EmailAddress,
        key: &SeriesKey,
    ) -> Result<Vec<MonthlyEpisode>> {
        let Stratum { area, sex, age } = &key.stratum;
        let sql = "SELECT episodes FROM monthly_told
                   WHERE (recipient, source, area, sex, age) = (?1, ?2, ?3, ?4, ?5)";
        let stored =
            self.store.rows(sql, params![to, key.source, area, sex, age], |row| row.get(0));
        Ok(stored?.pop().map(|Json(episodes)| episodes).unwrap_or_default())
    }

    pub fn save_monthly_episodes(
        &self,
        to: &EmailAddress,
        key: &SeriesKey,
        episodes: &[MonthlyEpisode],
    ) -> Result<()> {
        let Stratum { area, sex, age } = &key.stratum;
        let sql = "INSERT OR REPLACE INTO monthly_told VALUES (?1, ?2, ?3, ?4, ?5, ?6)";
        self.store.execute(sql, params![to, key.source, area, sex, age, Json(episodes)]).map(drop)
    }
}
