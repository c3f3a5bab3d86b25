//! Gives back the space that a first load or a migration leaves unused in the database's file.

use anyhow::Result;
use rusqlite::Connection;

use super::Store;

/// Less growth than this, 16 MB, leaves too little to give back.
const LEAST_GROWTH_PAGES: i64 = 4096;

pub(super) fn pages(db: &Connection) -> Result<i64> {
    Ok(db.pragma_query_value(None, "page_count", |row| row.get(0))?)
}

/// Rewrites the file with full pages. A failure, as for want of room, changes nothing and stops
/// nothing, so it is only logged.
pub(super) fn compact(db: &Connection) {
    if let Err(error) = db.execute_batch("VACUUM; PRAGMA wal_checkpoint(PASSIVE)") {
        tracing::warn!("the database is sound, but could not be made smaller: {error}");
    }
}

impl Store {
    /// Compacts the file if it has more than doubled since it was opened or last compacted, as in a
    /// first cycle. SQLite leaves about an eighth of each page empty while it adds rows.
    pub fn compact_if_grown(&self) -> Result<()> {
        let before = self.known_pages.get();
        if pages(&self.db)? - before > before.max(LEAST_GROWTH_PAGES) {
            compact(&self.db);
            self.known_pages.set(pages(&self.db)?);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::DataDir;

    #[test]
    fn only_a_file_that_has_doubled_is_rewritten() {
        let temporary = tempfile::tempdir().unwrap();
        let store = Store::open(&DataDir::new(temporary.path())).unwrap();
        let free_pages_after_adding = |kept: u32, dropped: u32| {
            let sql = format!(
                "CREATE TABLE kept_{kept} AS SELECT zeroblob({kept} * 1000000);
                 CREATE TABLE dropped AS SELECT zeroblob({dropped} * 1000000); DROP TABLE dropped"
            );
            store.db.execute_batch(&sql).unwrap();
            store.compact_if_grown().unwrap();
            store.db.pragma_query_value(None, "freelist_count", |row| row.get::<_, i64>(0)).unwrap()
        };
        assert!(free_pages_after_adding(1, 1) > 0);
        assert_eq!(free_pages_after_adding(20, 1), 0);
        assert!(free_pages_after_adding(17, 1) > 0);
    }
}
