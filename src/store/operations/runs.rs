//! What Graunt did and when: runs, polls of sources, and the stamps of pages and bulletins.

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::OperationTables;
use crate::config::Pipeline;
use crate::domain::SourceId;
use crate::store::Timestamp;
use crate::store::columns::row_id;

row_id!(RunId);

/// What the log keeps of a finished run.
#[derive(Debug, Clone)]
pub struct RunTotals {
    pub releases: usize,
    pub changes: usize,
    pub fits: usize,
    pub problems: Option<String>,
}

impl OperationTables<'_> {
    pub fn start_run(&self, command: &str, now: DateTime<Utc>) -> Result<RunId> {
        let sql = "INSERT INTO run_log (command, started_at) VALUES (?1, ?2)";
        self.store.execute(sql, params![command, Timestamp(now)])?;
        Ok(RunId(self.store.db.last_insert_rowid()))
    }

    pub fn finish_run(&self, run: RunId, now: DateTime<Utc>, totals: &RunTotals) -> Result<()> {
        let [releases, changes, fits] =
            [totals.releases, totals.changes, totals.fits].map(|count| count as i64);
        self.store.execute(
            "UPDATE run_log SET finished_at = ?2, releases = ?3, changes = ?4, fits = ?5, problems = ?6
             WHERE id = ?1",
            params![run, Timestamp(now), releases, changes, fits, totals.problems],
        )
        .map(drop)
    }

    /// When the first and the last run that polled anything began, of those after a moment.
    pub fn runs_after(
        &self,
        moment: Option<DateTime<Utc>>,
    ) -> Result<Option<(DateTime<Utc>, DateTime<Utc>)>> {
        let sql = "SELECT min(started_at), max(started_at) FROM run_log
                   WHERE command = 'run' AND started_at > ifnull(?1, '') HAVING count(*) > 0";
        let ends = self.store.rows(sql, [moment.map(Timestamp)], |row| {
            Ok((row.get::<_, Timestamp>(0)?.0, row.get::<_, Timestamp>(1)?.0))
        });
        Ok(ends?.pop())
    }

    pub fn describe_source(&self, pipeline: &Pipeline) -> Result<()> {
        let Pipeline { name, title, credit, licence, synthetic, .. } = pipeline;
        self.store.execute(
            "INSERT INTO source (name, title, credit, licence, synthetic) VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET title = ?2, credit = ?3, licence = ?4, synthetic = ?5
             WHERE (title, credit, licence, synthetic) IS NOT (?2, ?3, ?4, ?5)",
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
        self.store
            .execute(
                "UPDATE source SET checked_at = ?2, problem = ?3, skipped = ?4,
                 failures = iif(?3 IS NULL, 0, failures + 1),
                 succeeded_at = iif(?3 IS NULL AND ?4 IS NULL, ?2, succeeded_at)
             WHERE name = ?1",
                params![source, Timestamp(now), problem, skipped],
            )
            .map(drop)
    }

    /// Whether the page or the like that `stage` names was last made from this input.
    pub fn has_fingerprint(&self, stage: &str, fingerprint: &str) -> Result<bool> {
        let sql = "SELECT 1 FROM stage_stamp WHERE stage = ?1 AND digest = ?2";
        Ok(self.store.db.prepare_cached(sql)?.exists([stage, fingerprint])?)
    }

    pub fn save_fingerprint(&self, stage: &str, fingerprint: &str) -> Result<()> {
        self.store
            .execute("INSERT OR REPLACE INTO stage_stamp VALUES (?1, ?2)", [stage, fingerprint])
            .map(drop)
    }
}
