//! What the judge reads, and its record of episodes, alerts and who was told.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::{Row, params};

use super::columns::{Json, row_id};
use super::{SeriesId, Store, Timestamp};
use crate::alerts::notice::{News, Release};
use crate::alerts::{Alert, Count, Country, Episode, EpisodeState, Estimate, LastNotified, Watch};
use crate::domain::{Area, CalendarPeriod, Period, SeriesKey, SourceId, Week, WeekSpan};
use crate::models::Interval;
use crate::models::nowcast::Nowcast;

row_id!(EpisodeId);

/// It has a fingerprint only while the last judging succeeded.
pub const JUDGING_STAGE: &str = "alerts";

fn interval(row: &Row<'_>) -> rusqlite::Result<Option<Interval>> {
    let ends = row.get::<_, Option<f64>>("lower95")?.zip(row.get("upper95")?);
    Ok(ends.map(|(lower, upper)| Interval { lower, upper }))
}

impl Store {
    /// The latest counts of some weeks or days, with their corrections and releases.
    pub fn counts_to_judge<P: CalendarPeriod + Into<Period>>(
        &self,
        series: SeriesId,
        first: P,
        last: P,
    ) -> Result<BTreeMap<P, Count>> {
        let counts = self.rows(
            "SELECT o.period, o.value, ifnull(o.period >= s.provisional_from, 0), l.corrected,
                    l.revisions, r.id, r.origin, r.released_at, l.lower95, l.upper95
             FROM series s JOIN observation o ON o.series_id = s.id
             JOIN raw_release r ON r.id = o.release_id
             LEFT JOIN late_report l ON l.series_id = s.id AND l.period = o.period
             WHERE s.id = ?1 AND o.period BETWEEN ?2 AND ?3
               AND o.superseded_by IS NULL AND o.value IS NOT NULL",
            params![series, first.into(), last.into()],
            |row| {
                let nowcast = match interval(row)? {
                    Some(interval) => {
                        let precedents = row.get::<_, u32>(4)? as usize;
                        Some(Nowcast { deaths: row.get(3)?, interval, precedents })
                    }
                    None => None,
                };
                let released_at = row.get::<_, Timestamp>(7)?.0;
                let release =
                    Some(Arc::new(Release { id: row.get(5)?, origin: row.get(6)?, released_at }));
                Ok((
                    P::at_index(row.get::<_, Period>(0)?.index()),
                    Count { observed: row.get(1)?, provisional: row.get(2)?, nowcast, release },
                ))
            },
        )?;
        Ok(counts.into_iter().collect())
    }

    /// By model. One that was scored against a count since revised is left out.
    pub fn estimates_to_judge(
        &self,
        series: SeriesId,
        span: WeekSpan,
    ) -> Result<BTreeMap<String, BTreeMap<Week, Estimate>>> {
        let mut models = BTreeMap::<String, BTreeMap<_, _>>::new();
        self.rows(
            "SELECT f.model, e.week, e.expected, e.z_score, json_extract(e.own_columns, '$.p_above_1'),
                    e.lower95, e.upper95
             FROM fit f CROSS JOIN estimate e ON e.fit_id = f.id
             CROSS JOIN observation o ON o.series_id = f.series_id AND o.period = e.week
             WHERE f.series_id = ?1 AND f.basis <> 'season' AND f.last_week >= ?2
               AND e.week BETWEEN ?2 AND ?3 AND o.superseded_by IS NULL AND o.value = e.observed",
            params![series, span.first, span.last],
            |row| {
                let estimate = Estimate {
                    expected: row.get(2)?,
                    interval: interval(row)?,
                    z_score: row.get(3)?,
                    predictive: None,
                    p_above_1: row.get(4)?,
                };
                models.entry(row.get(0)?).or_default().insert(row.get(1)?, estimate);
                Ok(())
            },
        )?;
        Ok(models)
    }

    /// Notes that the sources with figures are judged from `today`, unless they were before.
    pub fn watch_sources(&self, today: NaiveDate) -> Result<BTreeMap<SourceId, Watch>> {
        self.execute(
            "INSERT INTO watch SELECT DISTINCT source, ?1, 0 FROM series WHERE true
             ON CONFLICT DO UPDATE SET since = ?1 WHERE since > ?1",
            [Period::Day(today)],
        )?;
        let watches = self.rows("SELECT source, since, upgraded FROM watch", [], |row| {
            let since = row.get::<_, Period>(1)?.first_day();
            Ok((row.get(0)?, Watch { since, upgraded: row.get(2)? }))
        })?;
        Ok(watches.into_iter().collect())
    }

    /// A country's episodes that had begun by the end of a span and not ended before it, in order.
    pub fn episodes_during(
        &self,
        country: &Area,
        span: WeekSpan,
    ) -> Result<Vec<(EpisodeId, Episode)>> {
        let mut episodes = self.rows(
            "SELECT id, state, first_week, last_week, calm_by FROM episode
             WHERE country = ?1 AND first_week <= ?2
               AND (state = 'open' OR last_week >= ?3 OR ended_at >= ?4)
             ORDER BY first_week, id",
            params![country, span.last, span.first, Period::Day(span.first.monday())],
            |row| {
                let episode = Episode {
                    country: country.clone(),
                    state: row.get(1)?,
                    weeks: WeekSpan { first: row.get(2)?, last: row.get(3)? },
                    calm_by: row.get(4)?,
                    alerts: Vec::new(),
                    last_notified: BTreeMap::new(),
                };
                Ok((row.get(0)?, episode))
            },
        )?;
        for (id, episode) in &mut episodes {
            episode.alerts = self.rows(
                "SELECT detail, withdrawn_at IS NOT NULL FROM alert WHERE episode_id = ?1 ORDER BY number",
                [*id],
                |row| {
                    let Json::<Alert>(mut alert) = row.get(0)?;
                    alert.withdrawn = row.get(1)?;
                    Ok(alert)
                },
            )?;
            // Beside max(), SQLite takes the other columns from the row that has the maximum.
            let last_notified = self.rows(
                "SELECT recipient, belief, max(id) FROM told WHERE episode_id = ?1 GROUP BY recipient",
                [*id],
                |row| Ok(Some(row.get(0)?).zip(row.get::<_, Json<Option<LastNotified>>>(1)?.0)),
            )?;
            episode.last_notified = last_notified.into_iter().flatten().collect();
        }
        Ok(episodes)
    }

    /// Those that have ever had an episode.
    pub fn countries_with_episodes(&self) -> Result<Vec<Area>> {
        self.rows("SELECT DISTINCT country FROM episode", [], |row| row.get(0))
    }

    /// Writes an episode and its alerts. What recipients were sent is written by `record_notification`.
    pub fn save_episode(
        &self,
        id: Option<EpisodeId>,
        episode: &Episode,
        evidence: &Country,
        now: DateTime<Utc>,
    ) -> Result<EpisodeId> {
        let (level, lead) = episode.summary(evidence).context("an episode has no alerts")?;
        let SeriesKey { source, stratum } = lead.key();
        let total = episode.total(evidence, lead);
        let unfinished_weeks = total.unfinished_weeks as i64;
        let total = Some(total).filter(|it| it.missing_weeks < it.weeks.len());
        let lead_days = lead.reading.days.map(|_| Json(lead.latest_reading(evidence)));
        let ended = (episode.state != EpisodeState::Open).then_some(Timestamp(now));
        let id: EpisodeId = self
            .db
            .prepare_cached(
                "INSERT INTO episode
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17,
                     ?18, ?19)
             ON CONFLICT DO UPDATE SET
                 state = ?3, level = ?4, first_week = ?5, last_week = ?6, calm_by = ?7, rule = ?8,
                 model = ?9, source = ?10, area = ?11, sex = ?12, age = ?13,
                 deaths = ifnull(?14, deaths), expected = ifnull(?15, expected),
                 ended_at = iif(state = ?3, ended_at, ?17), unfinished_weeks = ?18, lead_days = ?19
             RETURNING id",
            )?
            .query_row(
                params![
                    id,
                    episode.country,
                    episode.state,
                    level,
                    episode.weeks.first,
                    episode.weeks.last,
                    episode.calm_by,
                    lead.rule,
                    lead.model,
                    source,
                    stratum.area,
                    stratum.sex,
                    stratum.age,
                    total.map(|it| it.deaths),
                    total.map(|it| it.expected),
                    Timestamp(now),
                    ended,
                    unfinished_weeks,
                    lead_days,
                ],
                |row| row.get(0),
            )?;
        for (number, alert) in (0..).zip(&episode.alerts) {
            self.execute(
                "INSERT INTO alert VALUES (?1, ?2, ?3, ?4, ?5)
                 ON CONFLICT DO UPDATE SET withdrawn_at = ?5 WHERE withdrawn_at IS NULL AND ?5 NOTNULL",
                params![id, number, Json(alert), Timestamp(now), alert.withdrawn.then_some(Timestamp(now))],
            )?;
        }
        Ok(id)
    }

    /// Returns a number that no other notification has.
    pub fn record_notification(
        &self,
        episode: EpisodeId,
        recipient: &str,
        news: &News,
        last: Option<&LastNotified>,
        now: DateTime<Utc>,
    ) -> Result<i64> {
        self.execute(
            "INSERT INTO told (episode_id, recipient, change, level, belief, told_at)
             VALUES (?1, ?2, ?3, ?4, ?5, ?6)",
            params![
                episode,
                recipient,
                news.change.as_str(),
                news.level,
                Json(last),
                Timestamp(now)
            ],
        )?;
        Ok(self.db.last_insert_rowid())
    }
}
