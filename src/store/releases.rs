//! The register of releases, and what was last seen at each address.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::params;

use super::columns::row_id;
use super::{Manifest, Store, Timestamp};
use crate::domain::{SourceId, named_variants};

row_id!(ReleaseId);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReleaseState {
    Stored,
    /// It could not be read. It is read again after an upgrade.
    Refused,
    /// It rewrites the past so much that it waits for `graunt accept`.
    Held,
}

named_variants!(ReleaseState: Stored = "stored", Refused = "refused", Held = "held");

#[derive(Debug, Clone)]
pub struct Release {
    pub id: ReleaseId,
    pub manifest: Manifest,
    pub state: ReleaseState,
    pub reason: Option<String>,
    pub product: Option<String>,
    /// The build and settings that last read it.
    pub reader: String,
}

impl Release {
    /// Releases of one source apply in this order.
    pub fn position(&self) -> (DateTime<Utc>, ReleaseId) {
        (self.manifest.released_at, self.id)
    }
}

#[derive(Debug, Clone)]
pub struct Slot {
    pub name: String,
    pub location: String,
    pub stamp: Option<String>,
    pub etag: Option<String>,
    pub last_modified: Option<String>,
    /// A fingerprint of a user's `[table]`, so that changing it reads the file again.
    pub layout: String,
    pub checked_at: DateTime<Utc>,
}

impl Store {
    /// In the order in which they apply.
    pub fn releases(&self, source: &SourceId) -> Result<Vec<Release>> {
        let sql = "SELECT * FROM raw_release WHERE source = ?1 ORDER BY released_at, id";
        self.rows(sql, [source], |row| {
            Ok(Release {
                id: row.get("id")?,
                manifest: Manifest {
                    source: source.clone(),
                    slot: row.get("slot")?,
                    origin: row.get("origin")?,
                    sha256: row.get("sha256")?,
                    bytes: row.get("bytes")?,
                    released_at: row.get::<_, Timestamp>("released_at")?.0,
                },
                state: row.get("state")?,
                reason: row.get("reason")?,
                product: row.get("product")?,
                reader: row.get("reader")?,
            })
        })
    }

    /// Registers a release as not yet read.
    pub fn add_release(&self, manifest: Manifest) -> Result<Release> {
        let Manifest { source, slot, origin, sha256, bytes, released_at } = &manifest;
        let state = ReleaseState::Refused;
        self.execute(
            "INSERT INTO raw_release (source, slot, origin, sha256, bytes, released_at, state, reader)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, '')",
            params![source, slot, origin, sha256, bytes, Timestamp(*released_at), state],
        )?;
        let id = ReleaseId(self.db.last_insert_rowid());
        Ok(Release { id, manifest, state, reason: None, product: None, reader: String::new() })
    }

    /// Records what came of reading a release.
    pub fn settle_release(&self, release: &Release, changes: usize) -> Result<()> {
        let Release { id, state, reason, product, reader, .. } = release;
        self.execute(
            "UPDATE raw_release SET state = ?2, reason = ?3, product = ?4, reader = ?5, changes = ?6
             WHERE id = ?1",
            params![id, state, reason, product, reader, changes as i64],
        )?;
        Ok(())
    }

    /// Only for a scratch copy of the database that is being set back in time.
    pub fn forget_releases_after(&self, day: NaiveDate) -> Result<()> {
        let later: Vec<(SourceId, ReleaseId)> = self.rows(
            "DELETE FROM raw_release WHERE date(released_at) > ?1 RETURNING source, id",
            [day.to_string()],
            |row| Ok((row.get(0)?, row.get(1)?)),
        )?;
        let mut by_source: BTreeMap<SourceId, Vec<ReleaseId>> = BTreeMap::new();
        later.into_iter().for_each(|(source, id)| by_source.entry(source).or_default().push(id));
        by_source.iter().try_for_each(|(source, ids)| self.rewind(source, ids))
    }

    pub fn slots(&self, source: &SourceId) -> Result<Vec<Slot>> {
        self.rows("SELECT * FROM slot WHERE source = ?1", [source], |row| {
            Ok(Slot {
                name: row.get("name")?,
                location: row.get("location")?,
                stamp: row.get("stamp")?,
                etag: row.get("etag")?,
                last_modified: row.get("last_modified")?,
                layout: row.get("layout")?,
                checked_at: row.get::<_, Timestamp>("checked_at")?.0,
            })
        })
    }

    pub fn save_slot(&self, source: &SourceId, slot: &Slot) -> Result<()> {
        let Slot { name, location, stamp, etag, last_modified, layout, checked_at } = slot;
        self.execute(
            "INSERT OR REPLACE INTO slot VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
            params![
                source,
                name,
                location,
                stamp,
                etag,
                last_modified,
                layout,
                Timestamp(*checked_at)
            ],
        )?;
        Ok(())
    }
}
