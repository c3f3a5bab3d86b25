//! What is wrong at present, since when, and whether the operator has been told.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::OperationTables;
use crate::domain::{AgeBand, Area, SourceId, Stratum, named_variants};
use crate::store::Timestamp;
use crate::store::columns::text_columns;

/// What a trouble is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TroubleKind {
    /// The process of a cycle died.
    Crash,
    /// A stage of the cycle fails.
    Stage,
    /// A file cannot be had.
    Failing,
    /// An address answers 410.
    Gone,
    /// The first address of a file fails, and a reserve gives the file.
    Reserve,
    /// The publisher has announced the end of an address.
    Ending,
    /// An address redirects permanently.
    Moved,
    Refused,
    Held,
    /// A source that used to be polled has lost its credentials.
    Skipped,
    Late,
    /// A source answers, and has no figures.
    Empty,
    /// An area gets no new weeks, while its source does.
    Stopped,
    /// An area's newest weeks are all suspect.
    Suspect,
    /// No rule's model has a result for an area's newest week.
    Unjudged,
    /// Recent weeks inside a series have no count, or a suspect one.
    Gap,
    /// A series' counts stay far below expected.
    Short,
    /// Two sources have an area of one name and different deaths, and only one of them is judged.
    Namesake,
    /// No source has recent deaths of an area that `areas` or a recipient names.
    Uncovered,
    /// One of the user's rules chooses no series.
    Unmatched,
    /// Runs go on, and none polls a source.
    Unpolled,
    /// Archived files of stored releases are gone.
    Lost,
    /// The audit has found a surge of which nobody was told.
    Untold,
    /// No mail goes out.
    Mail,
    /// One address takes no mail.
    Mailbox,
    /// A webhook takes no messages.
    Webhook,
}

named_variants!(TroubleKind: Crash = "crash", Stage = "stage", Failing = "failing",
    Gone = "gone", Reserve = "reserve", Ending = "ending", Moved = "moved",
    Refused = "refused", Held = "held", Skipped = "skipped", Late = "late", Empty = "empty",
    Stopped = "stopped", Suspect = "suspect", Unjudged = "unjudged", Uncovered = "uncovered",
    Gap = "gap", Short = "short", Namesake = "namesake", Unmatched = "unmatched",
    Unpolled = "unpolled", Lost = "lost", Untold = "untold", Mail = "mail", Mailbox = "mailbox",
    Webhook = "webhook");
text_columns!(TroubleKind);

/// What tells one trouble from another, so that none hides the next.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct TroubleKey {
    pub source: Option<SourceId>,
    pub kind: TroubleKind,
    pub area: Option<Area>,
    /// A file, a stage, a group of people, a rule or an address. Empty for the whole.
    pub part: String,
}

/// Something that is wrong at present.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Trouble {
    pub key: TroubleKey,
    /// For the operator alone: it may quote errors and addresses.
    pub cause: String,
    /// It is a blind spot: because of it, a surge could go untold.
    pub blinds: bool,
    pub since: DateTime<Utc>,
    pub telling: Telling,
}

/// Whether the operator has been told of a trouble.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Telling {
    /// It may yet pass without harm.
    NotYet,
    Due,
    Told,
}

/// A publisher's file that could not be had at the last try.
#[derive(Debug, Clone)]
pub struct FailingFile {
    /// Empty for the search for the files.
    pub slot: String,
    pub since: DateTime<Utc>,
    pub polls: u32,
    pub problem: String,
}

impl TroubleKey {
    /// The `part` of an entry that the regions of its area share.
    pub const REGIONS: &str = "regions";

    /// The people of an area that `part` spells, as in `male aged 65-74`.
    pub fn stratum(&self) -> Option<Stratum> {
        let (sex, age) = self.part.split_once("aged ").unwrap_or((&self.part, "all"));
        let sex = Some(sex.trim()).filter(|it| !it.is_empty()).unwrap_or("all");
        Some(Stratum { area: self.area.clone()?, sex: sex.parse().ok()?, age: age.parse().ok()? })
    }

    /// The band of a `part` that is nothing else, as in `aged 65+`.
    pub fn ages(&self) -> Option<AgeBand> {
        self.part.strip_prefix("aged ")?.parse().ok()
    }

    /// Formats before 12 recorded no area or part.
    pub const ANY_PART: &str = "*";

    /// `Belgium aged 85+`, for a trouble of an area.
    pub fn people(&self) -> Option<String> {
        Some(format!("{} {}", self.area.as_ref()?.name(), self.part).trim_end().to_owned())
    }

    /// Whether it bears on a source as a whole or on some of its areas: it is the source's own, or
    /// one that all sources share.
    pub fn concerns(&self, source: &SourceId) -> bool {
        // These are the troubles of one rule or one recipient.
        let narrow = [TroubleKind::Unmatched, TroubleKind::Uncovered, TroubleKind::Webhook];
        let is_shared = self.area.is_none() && !narrow.contains(&self.kind);
        self.source.as_ref().map_or(is_shared, |named| named == source)
    }

    /// Whether this is `other`, or stands for it.
    pub fn covers(&self, other: &Self) -> bool {
        let same_source = self.source == other.source || self.source.is_none();
        self == other || (self.part == Self::ANY_PART && self.kind == other.kind && same_source)
    }
}

impl OperationTables<'_> {
    /// The troubles as the last cycle left them. A damaged row is left out, so that the operator
    /// can still be told: if its trouble lasts, it is found and told again.
    pub fn troubles(&self) -> Result<Vec<Trouble>> {
        let rows =
            self.store.queue_rows("SELECT rowid, * FROM trouble ORDER BY rowid", [], |row| {
                Ok(Trouble {
                    key: TroubleKey {
                        source: row.get("source")?,
                        kind: row.get("kind")?,
                        area: row.get("area")?,
                        part: row.get("part")?,
                    },
                    cause: row.get("cause")?,
                    blinds: row.get("blinds")?,
                    since: row.get::<_, Timestamp>("since")?.0,
                    telling: if row.get("told")? { Telling::Told } else { Telling::NotYet },
                })
            })?;
        let readable = |(id, read): (i64, Result<Trouble>)| {
            read.inspect_err(|error| tracing::warn!("trouble {id} cannot be read: {error}")).ok()
        };
        Ok(rows.into_iter().filter_map(readable).collect())
    }

    pub fn replace_troubles(&self, troubles: &[Trouble]) -> Result<()> {
        self.store.execute("DELETE FROM trouble", [])?;
        for Trouble { key, cause, blinds, since, telling } in troubles {
            let (since, told) = (Timestamp(*since), *telling == Telling::Told);
            self.store.execute(
                "INSERT INTO trouble VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                params![key.kind, key.source, key.area, key.part, cause, blinds, since, told],
            )?;
        }
        Ok(())
    }

    pub fn failing_files(&self, source: &SourceId) -> Result<Vec<FailingFile>> {
        self.store.rows("SELECT * FROM failing_file WHERE source = ?1", [source], |row| {
            Ok(FailingFile {
                slot: row.get("slot")?,
                since: row.get::<_, Timestamp>("since")?.0,
                polls: row.get("polls")?,
                problem: row.get("problem")?,
            })
        })
    }

    /// Takes a poll's problems by slot. If the search itself failed, the files that were failing
    /// were not tried, and have not recovered.
    pub fn record_failing_files(
        &self,
        source: &SourceId,
        problems: &BTreeMap<String, String>,
        now: DateTime<Utc>,
    ) -> Result<()> {
        for FailingFile { slot, .. } in self.failing_files(source)? {
            if !problems.contains_key(&slot) && !problems.contains_key("") {
                let sql = "DELETE FROM failing_file WHERE source = ?1 AND slot = ?2";
                self.store.execute(sql, params![source, slot])?;
            }
        }
        for (slot, problem) in problems {
            self.store.execute(
                "INSERT INTO failing_file VALUES (?1, ?2, ?3, 1, ?4) ON CONFLICT DO UPDATE
                 SET since = min(since, ?3), polls = polls + 1, problem = ?4",
                params![source, slot, Timestamp(now), problem],
            )?;
        }
        Ok(())
    }
}
