//! Which sources lend figures to another's estimates.

use anyhow::Result;

use super::ReportTables;
use crate::domain::{Area, SourceId};

/// In one area, a source's estimates rest on the figures of a `lender`.
#[derive(Debug, Clone)]
pub struct Loan {
    pub source: SourceId,
    pub area: Area,
    pub lender: SourceId,
}

impl ReportTables<'_> {
    /// Populations, and the weeks that fill holes.
    pub fn loans(&self) -> Result<Vec<Loan>> {
        let sql = "SELECT s.source, s.area, p.source
                   FROM series s JOIN series p ON p.id = s.population_id WHERE p.source <> s.source
                   UNION SELECT source, area, filled_from FROM splices WHERE accepted";
        self.store.rows(sql, [], |row| {
            Ok(Loan { source: row.get(0)?, area: row.get(1)?, lender: row.get(2)? })
        })
    }

    /// The source and the country of each part of the European pool.
    pub fn pooled_countries(&self) -> Result<Vec<(SourceId, Area)>> {
        let sql = "SELECT source, area FROM europe_members";
        self.store.rows(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    pub fn has_area(&self, area: &Area) -> Result<bool> {
        Ok(self.store.db.prepare_cached("SELECT 1 FROM area WHERE code = ?1")?.exists([area])?)
    }
}
