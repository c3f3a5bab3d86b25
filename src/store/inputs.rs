//! Fingerprints of what is stored, cheap enough to take in every cycle.

use anyhow::Result;
use rusqlite::params;

use super::Store;
use crate::domain::{Fingerprint, Measure, SourceId};

impl Store {
    /// Changes with the values of any such series, and with the day on which its weeks end.
    pub fn figures_fingerprint(
        &self,
        source: Option<&SourceId>,
        measure: Option<Measure>,
    ) -> Result<String> {
        self.fingerprint_of_rows(
            "SELECT concat_ws(' ', id, revision, days_after_sunday, last_period) FROM series
             WHERE source = ifnull(?1, source) AND measure = ifnull(?2, measure) AND revision > 0
             ORDER BY id",
            params![source, measure],
        )
    }

    /// Changes with the stored releases and their dates, even those that changed no figure.
    pub fn releases_fingerprint(&self, source: Option<&SourceId>) -> Result<String> {
        self.fingerprint_of_rows(
            "SELECT concat_ws(' ', id, released_at) FROM raw_release
             WHERE source = ifnull(?1, source) AND state = 'stored' ORDER BY id",
            [source],
        )
    }

    /// Changes with the population, the donor and the first incomplete week of a source's series.
    pub fn links_fingerprint(&self, source: &SourceId) -> Result<String> {
        self.fingerprint_of_rows(
            "SELECT json_array(id, population_id, donor_id, provisional_from)
             FROM series LEFT JOIN splice ON series_id = id AND accepted
             WHERE source = ?1 AND revision > 0 ORDER BY id",
            [source],
        )
    }

    fn fingerprint_of_rows(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<String> {
        let rows: Vec<String> = self.rows(sql, parameters, |row| row.get(0))?;
        Ok(Fingerprint::of(rows.join("\n").as_bytes()))
    }
}
