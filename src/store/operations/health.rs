//! What tells whether sources and their series are well, and which episodes are open.

use anyhow::Result;
use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use rusqlite::{OptionalExtension, params};
use serde::Serialize;

use super::OperationTables;
use crate::domain::{AgeBand, Area, Level, Period, Sex, SourceId, Week};
use crate::store::columns::Json;
use crate::store::{
    EpisodeId, Release, ReleaseId, ReleaseOutcome, ReleaseState, SeriesId, Timestamp,
};

/// How a source's polls have gone.
#[derive(Debug, Clone, Default)]
pub struct Polls {
    pub checked_at: Option<DateTime<Utc>>,
    pub succeeded_at: Option<DateTime<Utc>>,
    /// What went wrong in the last poll.
    pub problem: Option<String>,
    /// Why the last poll was left out.
    pub skipped: Option<String>,
    /// How many polls in a row have failed, up to the last.
    pub failures: u32,
    /// The releases whose files the last poll brought, and which cannot be read.
    pub refused: Vec<ReleaseId>,
}

/// An episode that has not ended, in brief.
#[derive(Debug, Clone, Serialize)]
pub struct OpenAlert {
    pub episode_id: EpisodeId,
    pub level: Level,
    pub source: SourceId,
    pub area: Area,
    pub sex: Sex,
    pub age: AgeBand,
    /// Months, for a monthly series.
    pub first_week: String,
    pub last_week: String,
    pub total_excess: Option<f64>,
    pub p_score: Option<f64>,
}

impl OperationTables<'_> {
    pub fn polls(&self, source: &SourceId) -> Result<Polls> {
        let mut query = self.store.db.prepare_cached("SELECT * FROM source WHERE name = ?1")?;
        let polls = query.query_row([source], |row| {
            let time = |column| row.get::<_, Option<Timestamp>>(column).map(|it| Some(it?.0));
            Ok(Polls {
                checked_at: time("checked_at")?,
                succeeded_at: time("succeeded_at")?,
                problem: row.get("problem")?,
                skipped: row.get("skipped")?,
                failures: row.get("failures")?,
                refused: row
                    .get::<_, Json<Vec<i64>>>("refused")?
                    .0
                    .into_iter()
                    .map(ReleaseId)
                    .collect(),
            })
        });
        Ok(polls.optional()?.unwrap_or_default())
    }

    pub fn record_refused_in_poll(&self, source: &SourceId, refused: &[ReleaseId]) -> Result<()> {
        let ids: Vec<i64> = refused.iter().map(|id| id.0).collect();
        self.store
            .execute("UPDATE source SET refused = ?2 WHERE name = ?1", params![source, Json(ids)])
            .map(drop)
    }

    /// The last whole week of a source's deaths, and the last day of their newest week or month. For a
    /// source with no deaths, they are those of its other weekly figures, or else of its population.
    pub fn newest_figures(&self, source: &SourceId) -> Result<Option<(Week, NaiveDate)>> {
        let sql =
            "SELECT measure = 'deaths', grain, max(last_period), days_after_sunday FROM series
                   WHERE source = ?1 AND last_period IS NOT NULL
                     AND (grain <> 'day' OR (measure = 'population' AND source = ?2))
                   GROUP BY measure = 'deaths', grain";
        let ends = self.store.rows(sql, [source, &SourceId::worldbank()], |row| {
            let (week, last_day) = match row.get(2)? {
                Period::Week(week) => (week, week.sunday() + TimeDelta::days(row.get(3)?)),
                other => {
                    (Week::containing(other.last_day() - TimeDelta::days(6)), other.last_day())
                }
            };
            Ok((row.get::<_, bool>(0)?, week, last_day))
        })?;
        match ends.into_iter().max().map(|(_, week, last_day)| (week, last_day)) {
            None if *source == SourceId::weather() => {
                self.store.figures().newest_week_measured(source)
            }
            newest => Ok(newest),
        }
    }

    /// Refused and held releases that nothing has replaced: a fetched file is replaced by the next
    /// in its slot, and an imported one by the next of its product that is stored.
    pub fn unsettled_releases(&self, source: &SourceId) -> Result<Vec<Release>> {
        let mut unsettled: Vec<Release> = Vec::new();
        for release in self.store.intake().releases(source)? {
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

    /// The episodes that are open, the gravest first.
    pub fn open_alerts(&self) -> Result<Vec<OpenAlert>> {
        let sql = "SELECT *, id AS episode_id, deaths - expected AS total_excess,
                          100 * (deaths - expected) / nullif(expected, 0) AS p_score
                   FROM episode WHERE state = 'open'
                   ORDER BY level = 'extreme' DESC, level = 'high' DESC, p_score DESC";
        self.store.rows(sql, [], |row| {
            Ok(OpenAlert {
                episode_id: row.get("episode_id")?,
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

    /// For each area of which a source is the headline, its total's highest Z-score from `first` on.
    pub fn highest_z_scores(
        &self,
        source: &SourceId,
        model: &str,
        first: Week,
    ) -> Result<Vec<(Area, f64)>> {
        let sql = "SELECT area, max(z_score) FROM headline_excess
                   WHERE source = ?1 AND sex = 'all' AND age = 'all' AND model = ?2 AND week >= ?3
                     AND z_score NOTNULL GROUP BY area";
        self.store.rows(sql, params![source, model, first], |row| Ok((row.get(0)?, row.get(1)?)))
    }

    /// Ends an open episode on the operator's word. Its state is `lapsed` and not `closed`, since
    /// no figures have shown that deaths are back to normal.
    pub fn close_episode(&self, id: EpisodeId, reason: &str, now: DateTime<Utc>) -> Result<()> {
        let sql =
            "UPDATE episode SET state = 'lapsed', ended_at = ?2 WHERE id = ?1 AND state = 'open'";
        if self.store.execute(sql, params![id, Timestamp(now)])? > 0 {
            let sql = "INSERT OR REPLACE INTO closure VALUES (?1, ?2, ?3)";
            self.store.execute(sql, params![id, reason, Timestamp(now)])?;
        }
        Ok(())
    }

    /// The newest week of a series that is not suspect.
    pub fn newest_sound_week(&self, series: SeriesId) -> Result<Option<Week>> {
        let sql = "SELECT period FROM observation
                   WHERE series_id = ?1 AND superseded_by IS NULL AND value IS NOT NULL
                     AND period NOT IN (SELECT week FROM suspect WHERE series_id = ?1)
                   ORDER BY period DESC LIMIT 1";
        Ok(self.store.rows(sql, [series], |row| row.get(0))?.pop())
    }

    /// The day on which each of some weeks or days was first released, the newest first.
    pub fn arrival_days<P: Into<Period>>(
        &self,
        series: SeriesId,
        first: P,
        last: P,
    ) -> Result<Vec<NaiveDate>> {
        let sql = "SELECT min(released_at) FROM observation JOIN raw_release r ON r.id = release_id
                   WHERE series_id = ?1 AND period BETWEEN ?2 AND ?3 AND value IS NOT NULL
                   GROUP BY period ORDER BY period DESC";
        self.store.rows(sql, params![series, first.into(), last.into()], |row| {
            Ok(row.get::<_, Timestamp>(0)?.0.date_naive())
        })
    }

    /// The day on which a source was first judged.
    pub fn watched_since(&self, source: &SourceId) -> Result<Option<NaiveDate>> {
        let sql = "SELECT since FROM watch WHERE source = ?1";
        Ok(self.store.rows(sql, [source], |row| Ok(row.get::<_, Period>(0)?.first_day()))?.pop())
    }
}
