//! How a command hands its work to the daemon, and hears what came of it.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::OperationTables;
use crate::domain::SourceId;
use crate::store::columns::{Json, row_id};
use crate::store::{Decision, EpisodeId, MessageRow, ReleaseId};

row_id!(RequestId);

/// What a command leaves to the data directory's one writer.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Errand {
    Releases(ReleaseRequest),
    Order(OperatorOrder),
}

impl Errand {
    /// Whether the daemon has to read its configuration first. A source is reread with the
    /// `[table]` that is on disk now, as it would be by the command itself.
    pub fn needs_reload(&self) -> bool {
        matches!(
            self,
            Self::Order(OperatorOrder::Reload)
                | Self::Releases(ReleaseRequest { action: ReleaseAction::Reread(_), .. })
        )
    }
}

/// What the operator wants done with queued mail, an episode or the daemon.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum OperatorOrder {
    RetryMail(Vec<MessageRow>),
    DropMail(Vec<MessageRow>),
    CloseEpisode(EpisodeId, String),
    /// The daemon is to read its configuration again.
    Reload,
}

/// What the operator wants done with a source's releases.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ReleaseRequest {
    pub source: SourceId,
    pub action: ReleaseAction,
}

/// A change to the releases of a source. Doing one twice is the same as doing it once.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub enum ReleaseAction {
    Decide(ReleaseId, Decision),
    /// Read one release again, or all of them.
    Reread(Option<ReleaseId>),
}

/// What came of an errand, as the daemon leaves it for the waiting command.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct ErrandAnswer {
    /// Figures added, revised or withdrawn.
    pub changes: usize,
    pub warnings: Vec<String>,
    pub problems: Vec<String>,
}

impl ErrandAnswer {
    /// The answer to an errand that was not carried out.
    pub fn refusal(problem: String) -> Self {
        Self { problems: vec![problem], ..Self::default() }
    }
}

impl OperationTables<'_> {
    pub fn add_request(&self, request: &Errand) -> Result<RequestId> {
        self.store.execute("INSERT INTO request (request) VALUES (?1)", [Json(request)])?;
        Ok(RequestId(self.store.db.last_insert_rowid()))
    }

    /// The requests after `seen` that have no answer, oldest first. A damaged one is an error of
    /// its own, and does not hide the others.
    pub fn open_requests(&self, seen: RequestId) -> Result<Vec<(RequestId, Result<Errand>)>> {
        let sql = "SELECT id, request FROM request WHERE id > ?1 AND answer IS NULL ORDER BY id";
        self.store.queue_rows(sql, [seen], |row| Ok(row.get::<_, Json<_>>(1)?.0))
    }

    pub fn answer_request(&self, id: RequestId, answer: &ErrandAnswer) -> Result<()> {
        let sql = "UPDATE request SET answer = ?2 WHERE id = ?1";
        self.store.execute(sql, rusqlite::params![id, Json(answer)]).map(drop)
    }

    pub fn answer_to(&self, id: RequestId) -> Result<Option<ErrandAnswer>> {
        let sql = "SELECT answer FROM request WHERE id = ?1 AND answer IS NOT NULL";
        Ok(self.store.rows(sql, [id], |row| row.get::<_, Json<_>>(0))?.pop().map(|it| it.0))
    }

    pub fn remove_request(&self, id: RequestId) -> Result<()> {
        self.store.execute("DELETE FROM request WHERE id = ?1", [id]).map(drop)
    }
}
