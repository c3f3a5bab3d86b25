//! The register of releases: a copy of each manifest, and what came of reading it.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::params;

use super::IntakeTables;
use crate::domain::{Period, ReleaseDates, SourceId, WeekEnd, named_variants};
use crate::store::columns::{Json, row_id, text_columns};
use crate::store::{Manifest, Timestamp};

row_id!(ReleaseId);

/// Whether a release's figures count and, if they do not, why.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum ReleaseState {
    Stored,
    /// It could not be read. It is tried again after an upgrade, and with a new `[table]`.
    #[default]
    Refused,
    /// It rewrites the past so much that it waits for `graunt accept`.
    Held,
    /// The operator has taken it back.
    Rejected,
}

named_variants!(ReleaseState: Stored = "stored", Refused = "refused", Held = "held", Rejected = "rejected");
text_columns!(ReleaseState);

/// One arrival of one file, and what came of reading it.
#[derive(Debug, Clone)]
pub struct Release {
    pub id: ReleaseId,
    pub manifest_name: String,
    pub manifest: Manifest,
    pub outcome: ReleaseOutcome,
}

/// What came of reading a release. The default is that of one not yet read.
#[derive(Debug, Clone, Default)]
pub struct ReleaseOutcome {
    pub state: ReleaseState,
    /// Why it is refused or held or, if it is stored, why it could not be read again.
    pub reason: Option<String>,
    /// What was left out of it, or assumed.
    pub note: Option<String>,
    pub product: Option<String>,
    pub week_end: Option<WeekEnd>,
    pub dates: ReleaseDates,
    /// How many figures it added, revised or withdrew.
    pub changes: usize,
    /// It changes settled years greatly, but is stored because it brings earlier figures back.
    pub restores: bool,
    /// The day from which figures that were left out as future can be read.
    pub continues_on: Option<NaiveDate>,
    /// A hash of all that the reading depended on. Empty if only format 5 has read it.
    pub fingerprint: String,
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "release {} ({})", self.id.0, self.manifest.origin)
    }
}

impl IntakeTables<'_> {
    /// A source's releases, in the order in which they apply.
    pub fn releases(&self, source: &SourceId) -> Result<Vec<Release>> {
        let sql = "SELECT * FROM raw_release WHERE source = ?1 ORDER BY released_at, id";
        self.store.rows(sql, [source], release)
    }

    pub fn all_releases(&self) -> Result<Vec<Release>> {
        self.store.rows("SELECT * FROM raw_release ORDER BY id", [], release)
    }

    pub fn last_release_number(&self) -> Result<i64> {
        Ok(self
            .store
            .db
            .query_row("SELECT ifnull(max(id), 0) FROM raw_release", [], |row| row.get(0))?)
    }

    /// Registers a release as not yet read, under its manifest's number.
    pub fn add_release(&self, manifest_name: &str, manifest: &Manifest) -> Result<ReleaseId> {
        let id = ReleaseId(manifest.sequence);
        self.store.execute(
            "INSERT INTO raw_release
                 (id, source, manifest_name, origin, sha256, bytes, released_at, state, fingerprint)
             VALUES (?1, ?2, ?3, '', '', 0, '', ?4, '')",
            params![id, manifest.source, manifest_name, ReleaseState::default()],
        )?;
        self.update_manifest(id, manifest).map(|()| id)
    }

    pub fn update_manifest(&self, id: ReleaseId, manifest: &Manifest) -> Result<()> {
        let Manifest { slot, origin, file, released_at, .. } = manifest;
        self.store.execute(
            "UPDATE raw_release SET slot = ?2, origin = ?3, sha256 = ?4, bytes = ?5, released_at = ?6,
                                    manifest = ?7
             WHERE id = ?1",
            params![id, slot, origin, file.sha256, file.bytes, Timestamp(*released_at), Json(manifest)],
        )
        .map(drop)
    }

    pub fn update_outcome(&self, id: ReleaseId, outcome: &ReleaseOutcome) -> Result<()> {
        let ReleaseOutcome { state, reason, note, product, restores, fingerprint, .. } = outcome;
        self.store.execute(
            "UPDATE raw_release SET state = ?2, reason = ?3, note = ?4, product = ?5, restores = ?6,
                 fingerprint = ?7, changes = ?8, days_after_sunday = ?9, continues_on = ?10,
                 as_of = ?11, deaths_end = ?12
             WHERE id = ?1",
            params![
                id,
                state,
                reason,
                note,
                product,
                restores,
                fingerprint,
                outcome.changes as i64,
                outcome.week_end.map(WeekEnd::days_after_sunday),
                outcome.continues_on.map(Period::Day),
                outcome.dates.stated.map(Period::Day),
                outcome.dates.deaths_end.map(Period::Day)
            ],
        )
        .map(drop)
    }

    /// Records the day on which a release that had been refused, held or rejected was stored.
    pub fn note_late_storing(&self, id: ReleaseId, day: NaiveDate) -> Result<()> {
        let sql = "UPDATE raw_release SET stored_late_on = ?2 WHERE id = ?1";
        self.store.execute(sql, params![id, Period::Day(day)]).map(drop)
    }

    /// Has every release of a source read again at the next chance.
    pub fn outdate_releases(&self, source: &SourceId) -> Result<()> {
        let sql = "UPDATE raw_release SET fingerprint = 'outdated' WHERE source = ?1 AND fingerprint <> ''";
        self.store.execute(sql, [source]).map(drop)
    }

    /// Removes the releases after a day. This is only for a scratch copy of the database that is
    /// being set back in time.
    pub fn forget_releases_after(&self, day: NaiveDate) -> Result<()> {
        let later: Vec<(SourceId, ReleaseId)> = self.store.rows(
            "DELETE FROM raw_release WHERE date(released_at) > ?1 RETURNING source, id",
            [day.to_string()],
            |row| Ok((row.get(0)?, row.get(1)?)),
        )?;
        let mut by_source: BTreeMap<SourceId, Vec<ReleaseId>> = BTreeMap::new();
        later.into_iter().for_each(|(source, id)| by_source.entry(source).or_default().push(id));
        by_source.iter().try_for_each(|(source, ids)| {
            self.rewind(source, ids).and_then(|()| self.update_week_ends(source))
        })
    }
}

fn release(row: &rusqlite::Row<'_>) -> rusqlite::Result<Release> {
    let days_after_sunday: Option<i32> = row.get("days_after_sunday")?;
    let manifest = row.get::<_, Json<Manifest>>("manifest")?.0;
    let day = |column| row.get::<_, Option<Period>>(column).map(|it| it.map(Period::first_day));
    let (stated, deaths_end) = (day("as_of")?, day("deaths_end")?);
    let dates = ReleaseDates { stated, deaths_end, not_before: manifest.not_before };
    Ok(Release {
        id: row.get("id")?,
        manifest_name: row.get("manifest_name")?,
        manifest,
        outcome: ReleaseOutcome {
            state: row.get("state")?,
            reason: row.get("reason")?,
            note: row.get("note")?,
            product: row.get("product")?,
            week_end: days_after_sunday.map(WeekEnd::from_days_after_sunday),
            changes: row.get::<_, u32>("changes")? as usize,
            restores: row.get("restores")?,
            continues_on: day("continues_on")?,
            dates,
            fingerprint: row.get("fingerprint")?,
        },
    })
}
