//! Takes episodes along when their areas come to lie in another country.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::params;

use super::AlertTables;
use super::alerts::EpisodeId;
use crate::alerts::{Alert, EpisodeState, LAPSE_WEEKS, LastNotified};
use crate::domain::{Area, CalendarPeriod, Month, Span, Week};
use crate::store::columns::{Json, Stored};

impl AlertTables<'_> {
    /// An episode left under a country that has none of its series could never end. And a country
    /// has one episode at a time, so those that meet there become one.
    pub fn rehome_episodes(&self, now: DateTime<Utc>) -> Result<()> {
        let move_all = |table: &str| {
            let sql = format!(
                "UPDATE {table} SET country = a.country FROM area a
                 WHERE a.code = {table}.area AND a.country <> {table}.country RETURNING country"
            );
            self.store.rows(&sql, [], |row| row.get::<_, Area>(0))
        };
        self.store.transaction(|| {
            move_all("judgement")?;
            let countries = BTreeSet::from_iter(move_all("episode")?);
            countries.iter().try_for_each(|country| {
                self.join_concurrent::<Week>(country, now)?;
                self.join_concurrent::<Month>(country, now)
            })
        })
    }

    /// Gives each open episode those that began while it went on, which would make it lapse.
    fn join_concurrent<P: CalendarPeriod>(&self, country: &Area, now: DateTime<Utc>) -> Result<()> {
        let episodes: Vec<(EpisodeId, EpisodeState, Span<P>)> = self.store.rows(
            "SELECT id, state, first_week, last_week FROM episode
             WHERE country = ?1 AND grain = ?2 AND state <> 'withdrawn'
               AND id IN (SELECT episode_id FROM alert)
             ORDER BY first_week, id",
            params![country, P::GRAIN],
            |row| {
                let (Stored(first), Stored(last)) = (row.get(2)?, row.get(3)?);
                Ok((row.get(0)?, row.get(1)?, Span { first, last }))
            },
        )?;
        let mut rest = episodes.into_iter().peekable();
        while let Some((id, _, mut weeks)) = rest.find(|it| it.1 == EpisodeState::Open) {
            let (mut ended, mut open) = (Vec::new(), vec![id]);
            while let Some((other, state, span)) =
                rest.next_if(|it| it.2.first <= weeks.last.plus(P::steps_in(LAPSE_WEEKS)))
            {
                weeks.last = weeks.last.max(span.last);
                if state == EpisodeState::Open { open.push(other) } else { ended.push(other) }
            }
            // To one who has heard of a close, only the alerts after it are news.
            let all = [ended, open].concat();
            self.join_alerts::<P>(id, &all)?;
            let sql = "UPDATE episode SET last_week = ?2 WHERE id = ?1";
            self.store.execute(sql, params![id, Stored(weeks.last)])?;
            for other in all.into_iter().filter(|it| *it != id) {
                let reason = format!("it goes on in episode {}, of {}", id.0, country.name());
                self.store.operations().close_episode(other, &reason, now)?;
            }
        }
        Ok(())
    }

    /// Gives one episode the alerts and notifications of `all`, in that order. Each recipient's last
    /// notification then records all that they have heard.
    fn join_alerts<P: CalendarPeriod>(&self, into: EpisodeId, all: &[EpisodeId]) -> Result<()> {
        let mut alerts: Vec<Alert<P>> = Vec::new();
        let mut heard = BTreeMap::<String, Vec<(i64, Option<LastNotified>)>>::new();
        let set_belief = |row: i64, belief: &Option<LastNotified>| {
            self.store
                .execute("UPDATE told SET belief = ?2 WHERE id = ?1", params![row, Json(belief)])
        };
        for id in all {
            let before = alerts.len();
            let sql = "SELECT detail FROM alert WHERE episode_id = ?1 ORDER BY number";
            alerts
                .extend(self.store.rows(sql, [id], |row| Ok(row.get::<_, Json<Alert<P>>>(0)?.0))?);
            // Below zero, the new numbers cannot meet one that is still in use.
            let sql = "UPDATE alert SET number = -1 - number - ?2 WHERE episode_id = ?1";
            self.store.execute(sql, params![id, before as i64])?;

            let sql = "SELECT id, recipient, belief FROM told WHERE episode_id = ?1 ORDER BY id";
            let told: Vec<(i64, String, Json<Option<LastNotified>>)> =
                self.store.rows(sql, [id], |row| row.try_into())?;
            let mut last = BTreeMap::new();
            for (row, recipient, Json(belief)) in told {
                let belief = belief.map(|it| it.after(before));
                set_belief(row, &belief)?;
                last.insert(recipient.to_lowercase(), (row, belief));
            }
            last.into_iter().for_each(|(address, it)| heard.entry(address).or_default().push(it));
        }
        for id in all {
            let sql = "UPDATE alert SET episode_id = ?2, number = -1 - number
                       WHERE episode_id = ?1 AND number < 0";
            self.store.execute(sql, [id, &into])?;
            self.store
                .execute("UPDATE told SET episode_id = ?2 WHERE episode_id = ?1", [id, &into])?;
        }
        for mut told in heard.into_values() {
            told.sort_by_key(|(row, _)| *row);
            let Some(&(newest, _)) = told.last() else { continue };
            let beliefs = told.into_iter().filter_map(|(_, belief)| belief);
            set_belief(newest, &beliefs.reduce(|all, later| all.joined(later, &alerts)))?;
        }
        Ok(())
    }
}
