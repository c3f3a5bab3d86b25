//! The outlooks that were sent.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::AlertTables;
use crate::alerts::outlook::{Outlook, Turn, Warning};
use crate::config::Destination;
use crate::domain::{Area, SeriesKey, Stratum, Week};
use crate::store::Timestamp;

impl AlertTables<'_> {
    /// The headline totals that are expected to rise so far in some week from `first` on, or of which
    /// someone was warned for such a week.
    pub fn totals_with_prospects(&self, percent: f64, first: Week) -> Result<Vec<SeriesKey>> {
        self.store.rows(
            "SELECT DISTINCT source, area FROM headline JOIN causes USING (source, area)
             WHERE week >= ?1 AND (expected_rise_percent >= ?2
                                   OR area IN (SELECT area FROM outlook_week WHERE week >= ?1))
             ORDER BY area",
            params![first, percent],
            |row| Ok(SeriesKey { source: row.get(0)?, stratum: Stratum::total(row.get(1)?) }),
        )
    }

    pub fn warnings(
        &self,
        recipient: &Destination,
        area: &Area,
    ) -> Result<BTreeMap<Week, Warning>> {
        let sql = "SELECT week, 100 * (expected / usual - 1), queued_at, raised_at NOTNULL,
                          withdrawn_at NOTNULL
                   FROM outlook_week WHERE recipient = ?1 AND area = ?2";
        let mut warnings = BTreeMap::new();
        for spelling in self.store.outbox().spellings("outlook_week", recipient)? {
            warnings.extend(self.store.rows(sql, params![spelling, area], |row| {
                let warning = Warning {
                    rise_percent: row.get(1)?,
                    queued_at: row.get::<_, Timestamp>(2)?.0,
                    was_raised: row.get(3)?,
                    was_withdrawn: row.get(4)?,
                };
                Ok((row.get::<_, Week>(0)?, warning))
            })?);
        }
        Ok(warnings)
    }

    /// The Message-ID of the outlook that was queued for a recipient at that time.
    pub fn outlook_message_id(
        &self,
        recipient: &Destination,
        queued_at: DateTime<Utc>,
    ) -> Result<Option<String>> {
        // A message is sealed a moment after its weeks are recorded.
        let sql = "SELECT message_id FROM outbox
                   WHERE kind = 'outlook' AND recipient = ?1 AND queued_at >= ?2 ORDER BY id LIMIT 1";
        let mut ids = Vec::new();
        for spelling in self.store.outbox().spellings("outbox", recipient)? {
            let values = params![spelling, Timestamp(queued_at)];
            ids.extend(self.store.rows(sql, values, |row| row.get(0))?);
        }
        Ok(ids.pop())
    }

    /// A week that was told before keeps its first prediction.
    pub fn record_outlook(
        &self,
        recipient: &Destination,
        outlook: &Outlook<'_>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let SeriesKey { source, stratum } = &outlook.prospect.series;
        let now_if = |turn| outlook.revision.filter(|it| it.turn == turn).map(|_| Timestamp(now));
        for it in &outlook.weeks {
            self.store.execute(
                "INSERT INTO outlook_week VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10)
                 ON CONFLICT DO UPDATE
                 SET raised_at = ifnull(raised_at, ?9), withdrawn_at = ifnull(withdrawn_at, ?10)",
                params![
                    recipient.as_str(),
                    stratum.area,
                    it.week,
                    source,
                    it.usual,
                    it.expected(),
                    it.is_forecast,
                    Timestamp(now),
                    now_if(Turn::Raised),
                    now_if(Turn::Withdrawn),
                ],
            )?;
        }
        Ok(())
    }
}
