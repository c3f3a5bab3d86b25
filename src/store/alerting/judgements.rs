//! The outcome of each watched week.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{DateTime, Utc};
use rusqlite::{Row, params};

use super::AlertTables;
use crate::alerts::{Judgement, Judgements, WeekOutcome};
use crate::domain::{Area, SeriesKey, Stratum, Week, WeekSpan};
use crate::store::Timestamp;
use crate::store::columns::stratum;

/// A week whose count is missing, suspect or short.
#[derive(Debug, Clone)]
pub struct UnseenWeek {
    pub key: SeriesKey,
    pub week: Week,
    pub outcome: WeekOutcome,
    pub since: DateTime<Utc>,
}

fn key(row: &Row<'_>) -> rusqlite::Result<SeriesKey> {
    Ok(SeriesKey { source: row.get("source")?, stratum: stratum(row)? })
}

fn judgement(row: &Row<'_>) -> rusqlite::Result<((SeriesKey, Week), Judgement)> {
    let (outcome, rule, level) = (row.get("reason")?, row.get("rule")?, row.get("level")?);
    Ok(((key(row)?, row.get("week")?), Judgement { outcome, rule, level }))
}

impl AlertTables<'_> {
    pub fn judgements_since(&self, country: &Area, first: Week) -> Result<Judgements> {
        let sql = "SELECT * FROM judgement WHERE country = ?1 AND week >= ?2";
        Ok(self.store.rows(sql, params![country, first], judgement)?.into_iter().collect())
    }

    /// Those of some people, from every source.
    pub fn judgements_of(&self, people: &Stratum, weeks: WeekSpan) -> Result<Judgements> {
        let sql = "SELECT * FROM judgement
                   WHERE (area, sex, age) = (?1, ?2, ?3) AND week BETWEEN ?4 AND ?5";
        let Stratum { area, sex, age } = people;
        let rows =
            self.store.rows(sql, params![area, sex, age, weeks.first, weeks.last], judgement);
        Ok(rows?.into_iter().collect())
    }

    /// Turns a country's `earlier` judgements from `first` on into the `new` ones. Of older weeks,
    /// only the calm ones are dropped.
    pub fn replace_judgements(
        &self,
        country: &Area,
        first: Week,
        earlier: &Judgements,
        new: &Judgements,
        now: DateTime<Utc>,
    ) -> Result<()> {
        let sql = "DELETE FROM judgement WHERE country = ?1 AND week < ?2 AND reason = 'calm'";
        self.store.execute(sql, params![country, first])?;
        for (SeriesKey { source, stratum }, week) in
            earlier.keys().filter(|it| !new.contains_key(it))
        {
            self.store.execute(
                "DELETE FROM judgement WHERE (area, source, sex, age, week) = (?1, ?2, ?3, ?4, ?5)",
                params![stratum.area, source, stratum.sex, stratum.age, week],
            )?;
        }
        let changed = new.iter().filter(|(place, it)| earlier.get(place) != Some(it));
        for ((SeriesKey { source, stratum }, week), Judgement { outcome, rule, level }) in changed {
            let (Stratum { area, sex, age }, heading, now) =
                (stratum, outcome.heading(), Timestamp(now));
            self.store.execute(
                "INSERT OR REPLACE INTO judgement VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11)",
                params![country, area, source, sex, age, week, heading, outcome, rule, level, now],
            )?;
        }
        Ok(())
    }

    /// The weeks on record that could be judged, in order, of each total that has fits of its own.
    pub fn judged_totals(&self) -> Result<BTreeMap<SeriesKey, Vec<Week>>> {
        let sql = "SELECT * FROM judgement j WHERE (sex, age) = ('all', 'all') AND outcome <> ?1
                     AND EXISTS (SELECT 1 FROM series s JOIN fit ON series_id = s.id
                                 WHERE (source, measure, grain, area, sex, age)
                                     = (j.source, 'deaths', 'week', j.area, 'all', 'all'))
                   ORDER BY week";
        let mut totals = BTreeMap::<_, Vec<_>>::new();
        for ((key, week), _) in self.store.rows(sql, [WeekOutcome::NoCount.heading()], judgement)? {
            totals.entry(key).or_default().push(week);
        }
        Ok(totals)
    }

    /// From `first` on, in order of series and week.
    pub fn unseen_weeks(&self, first: Week) -> Result<Vec<UnseenWeek>> {
        let sql = "SELECT * FROM judgement WHERE reason IN (?1, ?2, ?3) AND week >= ?4";
        let unseen = params![WeekOutcome::NoCount, WeekOutcome::Suspect, WeekOutcome::Short, first];
        self.store.rows(sql, unseen, |row| {
            Ok(UnseenWeek {
                key: key(row)?,
                week: row.get("week")?,
                outcome: row.get("reason")?,
                since: row.get::<_, Timestamp>("decided_at")?.0,
            })
        })
    }
}
