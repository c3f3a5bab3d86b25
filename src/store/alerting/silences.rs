//! Silences. One that is lifted or has run out stays on record.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::params;

use super::AlertTables;
use crate::alerts::Silence;
use crate::domain::{Period, Selector};
use crate::store::Timestamp;
use crate::store::columns::Json;

impl AlertTables<'_> {
    /// Those in force on a day, oldest first.
    pub fn silences(&self, today: NaiveDate) -> Result<Vec<Silence>> {
        self.store.rows(
            "SELECT id, selector, until, reason FROM silence
             WHERE lifted_at IS NULL AND until >= ?1 ORDER BY id",
            [Period::Day(today)],
            |row| {
                Ok(Silence {
                    id: row.get(0)?,
                    selector: row.get::<_, Json<_>>(1)?.0,
                    until: row.get::<_, Period>(2)?.last_day(),
                    reason: row.get(3)?,
                })
            },
        )
    }

    pub fn add_silence(
        &self,
        selector: Selector,
        until: NaiveDate,
        reason: String,
        now: DateTime<Utc>,
    ) -> Result<Silence> {
        self.store.execute(
            "INSERT INTO silence (selector, until, reason, created_at) VALUES (?1, ?2, ?3, ?4)",
            params![Json(&selector), Period::Day(until), reason, Timestamp(now)],
        )?;
        Ok(Silence { id: self.store.db.last_insert_rowid(), selector, until, reason })
    }

    /// Whether there was such a silence in force.
    pub fn lift_silence(&self, id: i64, now: DateTime<Utc>) -> Result<bool> {
        let sql =
            "UPDATE silence SET lifted_at = ?2 WHERE id = ?1 AND lifted_at IS NULL AND until >= ?3";
        Ok(self.store.execute(sql, params![id, Timestamp(now), Period::Day(now.date_naive())])? > 0)
    }
}
