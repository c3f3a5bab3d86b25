//! The outlooks that were sent.

use std::collections::BTreeSet;

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::AlertTables;
use crate::alerts::outlook::Outlook;
use crate::config::EmailAddress;
use crate::domain::{Area, SeriesKey, Stratum, Week};
use crate::store::Timestamp;

impl AlertTables<'_> {
    /// The headline totals that are expected to rise so far in some week from `first` on.
    pub fn totals_expected_to_rise(&self, percent: f64, first: Week) -> Result<Vec<SeriesKey>> {
        self.store.rows(
            "SELECT DISTINCT source, area FROM headline JOIN causes USING (source, area)
             WHERE week >= ?1 AND expected_rise_percent >= ?2 ORDER BY area",
            params![first, percent],
            |row| Ok(SeriesKey { source: row.get(0)?, stratum: Stratum::total(row.get(1)?) }),
        )
    }

    pub fn weeks_warned_of(&self, recipient: &EmailAddress, area: &Area) -> Result<BTreeSet<Week>> {
        let sql = "SELECT week FROM outlook_week WHERE recipient = ?1 AND area = ?2";
        let mut weeks = BTreeSet::new();
        for spelling in self.store.outbox().spellings("outlook_week", recipient)? {
            weeks.extend(
                self.store.rows(sql, params![spelling, area], |row| row.get::<_, Week>(0))?,
            );
        }
        Ok(weeks)
    }

    pub fn record_outlook(
        &self,
        recipient: &EmailAddress,
        outlook: &Outlook<'_>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let SeriesKey { source, stratum } = &outlook.prospect.series;
        for it in &outlook.weeks {
            self.store.execute(
                "INSERT INTO outlook_week VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                params![
                    recipient.as_str(),
                    stratum.area,
                    it.week,
                    source,
                    it.usual,
                    it.expected(),
                    it.is_forecast,
                    Timestamp(now)
                ],
            )?;
        }
        Ok(())
    }
}
