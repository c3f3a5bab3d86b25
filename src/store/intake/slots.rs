//! What was last seen at each of a publisher's addresses.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::IntakeTables;
use crate::domain::SourceId;
use crate::store::Timestamp;

/// One of a publisher's addresses, with the marks by which a changed file is told there.
#[derive(Debug, Clone)]
pub struct Slot {
    pub name: String,
    pub location: String,
    pub stamp: Option<String>,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    pub checked_at: DateTime<Utc>,
}

impl IntakeTables<'_> {
    pub fn slots(&self, source: &SourceId) -> Result<Vec<Slot>> {
        self.store.rows("SELECT * FROM slot WHERE source = ?1", [source], |row| {
            Ok(Slot {
                name: row.get("name")?,
                location: row.get("location")?,
                stamp: row.get("stamp")?,
                etag: row.get("etag")?,
                last_modified: row.get("last_modified")?,
                checked_at: row.get::<_, Timestamp>("checked_at")?.0,
            })
        })
    }

    pub fn save_slot(&self, source: &SourceId, slot: &Slot) -> Result<()> {
        let Slot { name, location, stamp, etag, last_modified, checked_at } = slot;
        self.store
            .execute(
                "INSERT OR REPLACE INTO slot VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)",
                params![source, name, location, stamp, etag, last_modified, Timestamp(*checked_at)],
            )
            .map(drop)
    }
}
