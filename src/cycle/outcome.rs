//! What a cycle tells its caller, as it goes and at the end.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::StageId;
use crate::config::Destination;
use crate::domain::SourceId;
use crate::mail::Kind;
use crate::store::RunTotals;

/// Hears how a cycle is getting on, for progress bars and the daemon's watchdog.
pub trait Progress: Sync {
    fn stage(&self, _stage: StageId) {}
    /// What is happening to a source, or `None` once its poll is over.
    fn source(&self, _source: &SourceId, _doing: Option<&str>) {}
    fn fits(&self, _source: &SourceId, _done: usize, _of: usize) {}
}

/// Shows no progress.
pub struct NoProgress;

impl Progress for NoProgress {}

/// What a cycle did, and what went wrong in it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub sources: BTreeMap<SourceId, SourceOutcome>,
    /// Failures that belong to no one source.
    pub problems: Vec<String>,
    /// Those of all the failures that are Graunt's own, and not a publisher's or a mail server's.
    pub failed_stages: Vec<FailedStage>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub delivered: Vec<Delivered>,
}

/// A message that left the queue in this cycle.
#[derive(Debug, Clone)]
pub struct Delivered {
    pub kind: Kind,
    pub subject: String,
    pub recipient: Destination,
    /// The file to which it was written, or `None` if a server took it.
    pub file: Option<PathBuf>,
}

/// A stage that failed, as a whole or for one source.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FailedStage {
    pub stage: StageId,
    pub source: Option<SourceId>,
    pub problem: String,
    /// It ended the cycle's process.
    pub crashed: bool,
}

/// What a cycle did for one source.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct SourceOutcome {
    /// New releases stored.
    pub releases: usize,
    /// Figures added, revised or withdrawn.
    pub changes: usize,
    pub fits: usize,
    pub skipped: Option<String>,
    /// The refused releases that are among its problems.
    #[serde(skip)]
    pub refused: Vec<crate::store::ReleaseId>,
    pub problems: Vec<String>,
}

impl Outcome {
    pub fn of(&mut self, source: &SourceId) -> &mut SourceOutcome {
        self.sources.entry(source.clone()).or_default()
    }

    /// Logs a failure, which makes the exit status 1.
    pub fn fail(&mut self, problem: String) {
        tracing::error!("{problem}");
        self.problems.push(problem);
    }

    pub fn fail_source(&mut self, source: &SourceId, problem: String) {
        if !self.of(source).problems.contains(&problem) {
            tracing::error!("{source}: {problem}");
            self.of(source).problems.push(problem);
        }
    }

    /// A failure of which the operator is told, for as long as it lasts.
    pub fn fail_stage(&mut self, stage: StageId, source: Option<&SourceId>, error: &anyhow::Error) {
        let problem = format!("{stage}: {error:#}");
        match source {
            Some(source) => self.fail_source(source, problem.clone()),
            None => self.fail(problem.clone()),
        }
        let source = source.cloned();
        self.failed_stages.push(FailedStage { stage, source, problem, crashed: false });
    }

    pub fn warn(&mut self, source: &SourceId, warning: String) {
        let warning = format!("{source}: {warning}");
        tracing::warn!("{warning}");
        self.warnings.push(warning);
    }

    /// Takes in what another thread has delivered, and what went wrong there.
    pub(super) fn absorb(&mut self, deliveries: Self) {
        self.problems.extend(deliveries.problems);
        self.failed_stages.extend(deliveries.failed_stages);
        self.warnings.extend(deliveries.warnings);
        self.delivered.extend(deliveries.delivered);
    }

    pub fn all_problems(&self) -> Vec<String> {
        let of_sources = self.sources.iter().flat_map(|(source, outcome)| {
            outcome.problems.iter().map(move |problem| format!("{source}: {problem}"))
        });
        of_sources.chain(self.problems.iter().cloned()).collect()
    }

    pub fn succeeded(&self) -> bool {
        self.all_problems().is_empty()
    }

    pub fn totals(&self) -> RunTotals {
        let sum = |of: fn(&SourceOutcome) -> usize| self.sources.values().map(of).sum();
        RunTotals {
            releases: sum(|it| it.releases),
            changes: sum(|it| it.changes),
            fits: sum(|it| it.fits),
            problems: (!self.succeeded()).then(|| self.all_problems().join("\n")),
        }
    }
}
