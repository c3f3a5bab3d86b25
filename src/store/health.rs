//! What tells whether sources are well, and what the operator has been told of them.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use rusqlite::OptionalExtension;
use serde::Serialize;

use super::{Release, ReleaseOutcome, ReleaseState, Store, Timestamp};
use crate::domain::{Area, SourceId, Week};

/// How a source's polls have gone.
#[derive(Debug, Clone, Default)]
pub struct Polls {
    pub checked_at: Option<DateTime<Utc>>,
    pub succeeded_at: Option<DateTime<Utc>>,
    /// Of the last poll.
    pub problem: Option<String>,
    /// Why the last poll was left out.
    pub skipped: Option<String>,
    /// In a row, up to the last.
    pub failures: u32,
}

/// An episode that has not ended, in brief.
#[derive(Debug, Clone, Serialize)]
pub struct OpenAlert {
    pub level: String,
    pub source: SourceId,
    pub area: Area,
    pub sex: String,
    pub age: String,
    pub first_week: Week,
    pub last_week: Week,
    pub total_excess: Option<f64>,
    pub p_score: Option<f64>,
}

impl Store {
    pub fn polls(&self, source: &SourceId) -> Result<Polls> {
        let mut query = self.db.prepare_cached("SELECT * FROM source WHERE name = ?1")?;
        let polls = query.query_row([source], |row| {
            let time = |column| row.get::<_, Option<Timestamp>>(column).map(|it| Some(it?.0));
            Ok(Polls {
                checked_at: time("checked_at")?,
                succeeded_at: time("succeeded_at")?,
                problem: row.get("problem")?,
                skipped: row.get("skipped")?,
                failures: row.get("failures")?,
            })
        });
        Ok(polls.optional()?.unwrap_or_default())
    }

    /// The newest week of deaths or, for a source with none, of its other figures; and its last day.
    pub fn newest_figures(&self, source: &SourceId) -> Result<Option<(Week, NaiveDate)>> {
        let sql = "SELECT last_period, days_after_sunday FROM series
                   WHERE source = ?1 AND grain = 'week' AND last_period IS NOT NULL
                   ORDER BY measure = 'deaths' DESC, last_period DESC LIMIT 1";
        let newest = self.rows(sql, [source], |row| {
            let week: Week = row.get(0)?;
            Ok((week, week.sunday() + TimeDelta::days(row.get(1)?)))
        });
        match newest?.pop() {
            None if *source == SourceId::weather() => self.newest_week_measured(source),
            newest => Ok(newest),
        }
    }

    /// Refused and held releases that nothing has replaced: a fetched file is replaced by the next
    /// in its slot, and an imported one by the next of its product that is stored.
    pub fn unsettled_releases(&self, source: &SourceId) -> Result<Vec<Release>> {
        let mut unsettled: Vec<Release> = Vec::new();
        for release in self.releases(source)? {
            let ReleaseOutcome { state, product, .. } = &release.outcome;
            unsettled.retain(|earlier| match &earlier.manifest.slot {
                Some(_) => earlier.manifest.slot != release.manifest.slot,
                None => {
                    let its_product = &earlier.outcome.product;
                    *state != ReleaseState::Stored
                        || (its_product.is_some() && its_product != product)
                }
            });
            if matches!(state, ReleaseState::Refused | ReleaseState::Held) {
                unsettled.push(release);
            }
        }
        Ok(unsettled)
    }

    /// The gravest first.
    pub fn open_alerts(&self) -> Result<Vec<OpenAlert>> {
        let sql = "SELECT * FROM episodes WHERE state = 'open'
                   ORDER BY level = 'extreme' DESC, level = 'high' DESC, p_score DESC";
        self.rows(sql, [], |row| {
            Ok(OpenAlert {
                level: row.get("level")?,
                source: row.get("source")?,
                area: row.get("area")?,
                sex: row.get("sex")?,
                age: row.get("age")?,
                first_week: row.get("first_week")?,
                last_week: row.get("last_week")?,
                total_excess: row.get("total_excess")?,
                p_score: row.get("p_score")?,
            })
        })
    }

    pub fn told_troubles(&self, subject: &str) -> Result<Vec<String>> {
        self.rows("SELECT trouble FROM told_trouble WHERE subject = ?1", [subject], |row| {
            row.get(0)
        })
    }

    pub fn set_told_troubles(&self, subject: &str, troubles: &[&str]) -> Result<()> {
        self.execute("DELETE FROM told_trouble WHERE subject = ?1", [subject])?;
        troubles.iter().try_for_each(|trouble| {
            self.execute("INSERT INTO told_trouble VALUES (?1, ?2)", [subject, trouble]).map(drop)
        })
    }
}
