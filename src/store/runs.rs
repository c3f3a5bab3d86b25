//! What Graunt did and when: runs, polls of sources, and the stamps of finished stages.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::columns::row_id;
use super::{Store, Timestamp};
use crate::config::Pipeline;
use crate::domain::SourceId;

row_id!(RunId);

#[derive(Debug, Clone)]
pub struct RunTotals {
    pub releases: usize,
    pub changes: usize,
    pub fits: usize,
    pub problems: Option<String>,
}

impl Store {
    pub fn start_run(&self, command: &str, now: DateTime<Utc>) -> Result<RunId> {
        let sql = "INSERT INTO run_log (command, started_at) VALUES (?1, ?2)";
        self.execute(sql, params![command, Timestamp(now)])?;
        Ok(RunId(self.db.last_insert_rowid()))
    }

    pub fn finish_run(&self, run: RunId, now: DateTime<Utc>, totals: &RunTotals) -> Result<()> {
        let [releases, changes, fits] =
            [totals.releases, totals.changes, totals.fits].map(|count| count as i64);
        self.execute(
            "UPDATE run_log SET finished_at = ?2, releases = ?3, changes = ?4, fits = ?5, problems = ?6
             WHERE id = ?1",
            params![run, Timestamp(now), releases, changes, fits, totals.problems],
        )
        .map(drop)
    }

    pub fn describe_source(&self, pipeline: &Pipeline) -> Result<()> {
        let Pipeline { name, title, credit, licence, synthetic, .. } = pipeline;
        self.execute(
            "INSERT INTO source (name, title, credit, licence, synthetic) VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET title = ?2, credit = ?3, licence = ?4, synthetic = ?5",
            params![name, title, credit, licence, synthetic],
        )
        .map(drop)
    }

    pub fn record_poll(
        &self,
        source: &SourceId,
        now: DateTime<Utc>,
        problem: Option<&str>,
        skipped: Option<&str>,
    ) -> Result<()> {
        self.execute(
            "UPDATE source SET checked_at = ?2, problem = ?3, skipped = ?4,
                 failures = iif(?3 IS NULL, 0, failures + 1),
                 succeeded_at = iif(?3 IS NULL AND ?4 IS NULL, ?2, succeeded_at)
             WHERE name = ?1",
            params![source, Timestamp(now), problem, skipped],
        )
        .map(drop)
    }

    /// Whether `stage` last finished on input with this fingerprint.
    pub fn has_fingerprint(&self, stage: &str, fingerprint: &str) -> Result<bool> {
        let sql = "SELECT 1 FROM stage_stamp WHERE stage = ?1 AND digest = ?2";
        Ok(self.db.prepare_cached(sql)?.exists([stage, fingerprint])?)
    }

    pub fn fingerprint_of(&self, stage: &str) -> Result<Option<String>> {
        let sql = "SELECT digest FROM stage_stamp WHERE stage = ?1";
        Ok(self.rows(sql, [stage], |row| row.get(0))?.pop())
    }

    /// For the transaction in which a stage first changes the results that its fingerprint stood for.
    pub fn forget_fingerprint(&self, stage: &str) -> Result<()> {
        self.execute("DELETE FROM stage_stamp WHERE stage = ?1", [stage]).map(drop)
    }

    pub fn save_fingerprint(&self, stage: &str, fingerprint: &str) -> Result<()> {
        self.execute("INSERT OR REPLACE INTO stage_stamp VALUES (?1, ?2)", [stage, fingerprint])
            .map(drop)
    }
}
