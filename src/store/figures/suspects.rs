//! Counts that are kept out of fits and sums.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use rusqlite::params;

use super::FigureTables;
use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Period, SeriesKey, SourceId, Week, WeekEnd,
};
use crate::models::screening::Counts;
use crate::store::SeriesId;

/// With the reason for each.
pub type Suspects = BTreeMap<(SeriesId, Period), String>;

impl FigureTables<'_> {
    /// All of a source's weeks and days for some people, whether suspect or not.
    pub fn own_counts(&self, key: &SeriesKey) -> Result<Counts> {
        let mut counts = Counts::default();
        if let Some(id) = self.find_series(key, Measure::Deaths, Grain::Week)? {
            let sql = "SELECT days_after_sunday FROM series WHERE id = ?1";
            let days = self.store.db.prepare_cached(sql)?.query_row([id], |row| row.get(0))?;
            counts.week_end = WeekEnd::from_days_after_sunday(days);
            counts.weeks = self.values(id)?;
        }
        if let Some(id) = self.find_series(key, Measure::Deaths, Grain::Day)? {
            counts.days = self.values(id)?;
        }
        Ok(counts)
    }

    pub fn suspect_periods<P: CalendarPeriod>(&self, series: SeriesId) -> Result<BTreeSet<P>> {
        let sql = "SELECT week FROM suspect WHERE series_id = ?1";
        let periods: Vec<Period> = self.store.rows(sql, [series], |row| row.get(0))?;
        Ok(periods.into_iter().filter_map(Period::as_kind).collect())
    }

    /// The weeks that a series' pipeline calls provisional, or that have a nowcast, begin here.
    pub fn filling_from(&self, series: SeriesId) -> Result<Option<Week>> {
        let sql = "SELECT min(week) FROM (SELECT provisional_from AS week FROM series WHERE id = ?1
                                          UNION SELECT period FROM late_report WHERE series_id = ?1)";
        Ok(self.store.db.prepare_cached(sql)?.query_row([series], |row| row.get(0))?)
    }

    /// Of the areas that a source is the headline of, those whose last `weeks` totals are suspect.
    pub fn areas_ending_suspect(&self, source: &SourceId, weeks: u32) -> Result<BTreeSet<Area>> {
        let sql = "SELECT area FROM headline JOIN series s USING (area, source)
                   JOIN suspect x ON x.series_id = s.id AND x.week = s.last_period
                   WHERE source = ?1 AND sex = 'all' AND age = 'all' AND ?2 = (
                       SELECT count(*) FROM suspect WHERE series_id = s.id AND week IN (
                           SELECT period FROM observation
                           WHERE series_id = s.id AND superseded_by IS NULL AND value IS NOT NULL
                           ORDER BY period DESC LIMIT ?2))
                   ORDER BY area";
        Ok(self.store.rows(sql, params![source, weeks], |row| row.get(0))?.into_iter().collect())
    }

    /// Returns those that there were.
    pub fn replace_suspects(&self, source: &SourceId, suspects: &Suspects) -> Result<Suspects> {
        let before = self.store.rows(
            "DELETE FROM suspect WHERE series_id IN (SELECT id FROM series WHERE source = ?1)
             RETURNING series_id, week, reason",
            [source],
            |row| Ok(((row.get(0)?, row.get(1)?), row.get(2)?)),
        )?;
        for ((series, week), reason) in suspects {
            self.store.execute(
                "INSERT INTO suspect VALUES (?1, ?2, ?3)",
                params![series, week, reason],
            )?;
        }
        Ok(before.into_iter().collect())
    }
}
