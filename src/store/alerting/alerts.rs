//! The judge's record of episodes, alerts and who was told.

use std::collections::BTreeMap;

use anyhow::{Context as _, Result};
use chrono::{DateTime, NaiveDate, Utc};
use rusqlite::params;

use super::AlertTables;
use crate::alerts::notice::News;
use crate::alerts::{Alert, CountryEvidence, Episode, EpisodeState, LastNotified, Watch};
use crate::domain::{Area, CalendarPeriod, Grain, Level, Period, SeriesKey, SourceId, Span};
use crate::store::Timestamp;
use crate::store::columns::{Json, Stored, row_id};

row_id!(EpisodeId);

/// One piece of news that was queued for one recipient.
#[derive(Debug, Clone)]
pub struct SentNews {
    pub recipient: String,
    pub change: String,
    pub level: Level,
    pub on: NaiveDate,
    /// What they had heard of the episode after it.
    pub heard: Option<LastNotified>,
}

impl AlertTables<'_> {
    /// Notes that the sources with figures are judged from `today`, unless they were before.
    pub fn watch_sources(&self, today: NaiveDate) -> Result<BTreeMap<SourceId, Watch>> {
        self.store.execute(
            "INSERT INTO watch SELECT DISTINCT source, ?1, 0 FROM series WHERE true
             ON CONFLICT DO UPDATE SET since = ?1 WHERE since > ?1",
            [Period::Day(today)],
        )?;
        self.watches()
    }

    pub fn watches(&self) -> Result<BTreeMap<SourceId, Watch>> {
        let watches = self.store.rows("SELECT source, since, upgraded FROM watch", [], |row| {
            let since = row.get::<_, Period>(1)?.first_day();
            Ok((row.get(0)?, Watch { since, upgraded: row.get(2)? }))
        })?;
        Ok(watches.into_iter().collect())
    }

    /// A country's episodes that had begun by the end of a span and not ended before it, in order.
    pub fn episodes_during<P: CalendarPeriod>(
        &self,
        country: &Area,
        span: Span<P>,
    ) -> Result<Vec<(EpisodeId, Episode<P>)>> {
        let mut episodes = self.store.rows(
            "SELECT id, state, first_week, last_week, calm_by FROM episode
             WHERE country = ?1 AND grain = ?5 AND first_week <= ?2
               AND id IN (SELECT episode_id FROM alert)
               AND (state = 'open' OR last_week >= ?3 OR ended_at >= ?4)
             ORDER BY first_week, id",
            params![
                country,
                Stored(span.last),
                Stored(span.first),
                Period::Day(span.first.first_day()),
                P::GRAIN
            ],
            |row| {
                let (Stored(first), Stored(last)) = (row.get(2)?, row.get(3)?);
                let episode = Episode {
                    country: country.clone(),
                    state: row.get(1)?,
                    weeks: Span { first, last },
                    calm_by: row.get::<_, Option<Stored<P>>>(4)?.map(|it| it.0),
                    alerts: Vec::new(),
                    last_notified: BTreeMap::new(),
                };
                Ok((row.get(0)?, episode))
            },
        )?;
        for (id, episode) in &mut episodes {
            episode.alerts = self.store.rows(
                "SELECT detail, withdrawn_at IS NOT NULL FROM alert WHERE episode_id = ?1 ORDER BY number",
                [*id],
                |row| {
                    let Json::<Alert<P>>(mut alert) = row.get(0)?;
                    alert.withdrawn = row.get(1)?;
                    Ok(alert)
                },
            )?;
            // Of the spellings of one address, the one that was told last comes last and counts.
            let last_notified = self.store.rows(
                "SELECT recipient, belief FROM told WHERE id IN (
                     SELECT max(id) FROM told WHERE episode_id = ?1 GROUP BY recipient) ORDER BY id",
                [*id],
                |row| Ok((row.get::<_, String>(0)?.to_lowercase(), row.get::<_, Json<_>>(1)?.0)),
            )?;
            let newest: BTreeMap<_, Option<LastNotified>> = last_notified.into_iter().collect();
            episode.last_notified =
                newest.into_iter().filter_map(|(address, last)| Some((address, last?))).collect();
        }
        Ok(episodes)
    }

    /// All news of an episode, oldest first.
    pub fn news_sent(&self, episode: EpisodeId) -> Result<Vec<SentNews>> {
        self.store.rows("SELECT * FROM told WHERE episode_id = ?1 ORDER BY id", [episode], |row| {
            Ok(SentNews {
                recipient: row.get("recipient")?,
                change: row.get("change")?,
                level: row.get("level")?,
                on: row.get::<_, Timestamp>("told_at")?.0.date_naive(),
                heard: row.get::<_, Json<_>>("belief")?.0,
            })
        })
    }

    /// Those that have ever had an episode.
    pub fn countries_with_episodes(&self, grain: Grain) -> Result<Vec<Area>> {
        self.store.rows("SELECT DISTINCT country FROM episode WHERE grain = ?1", [grain], |row| {
            row.get(0)
        })
    }

    /// Writes an episode and its alerts. What recipients were sent is written by `record_notification`.
    pub fn save_episode<P: CalendarPeriod>(
        &self,
        id: Option<EpisodeId>,
        episode: &Episode<P>,
        evidence: &CountryEvidence<P>,
        now: DateTime<Utc>,
    ) -> Result<EpisodeId> {
        let (level, lead) = episode.summary(evidence).context("an episode has no alerts")?;
        let SeriesKey { source, stratum } = lead.key();
        let total = episode.total(evidence, lead);
        let unfinished_weeks = total.unfinished_weeks as i64;
        let total = Some(total).filter(|it| it.missing_weeks < it.weeks.len());
        let lead_days = lead.reading.window.part().map(|_| Json(lead.latest_reading(evidence)));
        let ended = (episode.state != EpisodeState::Open).then_some(Timestamp(now));
        let id: EpisodeId = self
            .store
            .db
            .prepare_cached(
                "INSERT INTO episode
             VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14, ?15, ?16, ?17,
                     ?18, ?19, NULL, NULL, ?20)
             ON CONFLICT DO UPDATE SET
                 state = ?3, level = ?4, first_week = ?5, last_week = ?6, calm_by = ?7, rule = ?8,
                 model = ?9, source = ?10, area = ?11, sex = ?12, age = ?13,
                 deaths = ifnull(?14, deaths), expected = ifnull(?15, expected),
                 lower95 = NULL, upper95 = NULL,
                 ended_at = iif(state = ?3, ended_at, ?17), unfinished_weeks = ?18, lead_days = ?19
             RETURNING id",
            )?
            .query_row(
                params![
                    id,
                    episode.country,
                    episode.state,
                    level,
                    Stored(episode.weeks.first),
                    Stored(episode.weeks.last),
                    episode.calm_by.map(Stored),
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
                    P::GRAIN,
                ],
                |row| row.get(0),
            )?;
        for (number, alert) in (0..).zip(&episode.alerts) {
            self.store.execute(
                "INSERT INTO alert VALUES (?1, ?2, ?3, ?4, ?5)
                 ON CONFLICT DO UPDATE SET withdrawn_at = ?5 WHERE withdrawn_at IS NULL AND ?5 NOTNULL",
                params![id, number, Json(alert), Timestamp(now), alert.withdrawn.then_some(Timestamp(now))],
            )?;
        }
        Ok(id)
    }

    /// Returns a number that no other notification has.
    pub fn record_notification<P: CalendarPeriod>(
        &self,
        episode: EpisodeId,
        recipient: &str,
        news: &News<P>,
        last: Option<&LastNotified>,
        now: DateTime<Utc>,
    ) -> Result<i64> {
        self.store.execute(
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
        Ok(self.store.db.last_insert_rowid())
    }
}
