//! Fills the read model of a series. No other query sets counts beside baselines for an alert, a
//! message or a page.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::FigureTables;
use crate::config::Config;
use crate::domain::{CalendarPeriod, Measure, SeriesKey, Span, Week, WeekEnd};
use crate::models::Interval;
use crate::models::nowcast::Nowcast;
use crate::series::{CitedRelease, Count, Expectation, KnownSeries, RECENT_WEEKS, Window};
use crate::store::columns::Stored;
use crate::store::{SeriesId, Timestamp};

/// How much of a series to read.
#[derive(Debug, Clone, Copy)]
pub struct Extent<'a> {
    pub reach: Reach,
    pub models: Models<'a>,
    /// A week that had not ended by this day is left out, as in a rehearsal of an earlier day.
    pub today: Option<NaiveDate>,
}

/// How far back to read. The newest [`RECENT_WEEKS`] are always read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Newest(i32),
    Since(Week),
    Whole,
}

/// Whose expectations to read. For the newest sound week, every model's are read.
#[derive(Debug, Clone, Copy)]
pub enum Models<'a> {
    All,
    /// Those of the model that says what is usual, and of one more if it is named.
    UsualAnd(Option<&'a str>),
}

pub(super) fn interval(row: &Row<'_>) -> rusqlite::Result<Option<Interval>> {
    let ends = row.get::<_, Option<f64>>("lower95")?.zip(row.get("upper95")?);
    Ok(ends.map(|(lower, upper)| Interval { lower, upper }))
}

impl FigureTables<'_> {
    /// The weekly deaths of a series. One that is not stored has no figures.
    pub fn known_series(
        &self,
        key: &SeriesKey,
        config: &Config,
        extent: Extent<'_>,
    ) -> Result<KnownSeries> {
        self.known_periods(key, config, extent)
    }

    /// The same for weeks or months.
    pub fn known_periods<P: CalendarPeriod>(
        &self,
        key: &SeriesKey,
        config: &Config,
        extent: Extent<'_>,
    ) -> Result<KnownSeries<P>> {
        let pipeline = config.pipeline(&key.source).ok();
        let mut known = KnownSeries::new(key.clone(), WeekEnd::default(), pipeline, &config.alerts);
        let Some(id) = self.find_series(key, Measure::Deaths, P::GRAIN)? else {
            return Ok(known);
        };
        let sql = "SELECT iif(grain = 'week', days_after_sunday, 0), last_period FROM series WHERE id = ?1";
        let (days_after_sunday, newest): (i32, Option<Stored<P>>) = self
            .store
            .db
            .prepare_cached(sql)?
            .query_row([id], |row| Ok((row.get(0)?, row.get(1)?)))?;
        known.week_end = WeekEnd::from_days_after_sunday(days_after_sunday);
        let Some(Stored(newest)) = newest else { return Ok(known) };
        let running =
            |day: NaiveDate| Window::<P>::around(day.plus(1), known.week_end).filed_under();
        let last = extent.today.map_or(newest, |day| running(day).plus(-1).min(newest));
        let first = match extent.reach {
            Reach::Newest(periods) => last.plus(1 - periods),
            Reach::Since(first) => P::containing(first.monday()),
            Reach::Whole => P::in_year(*Week::YEARS.start(), 1).unwrap_or(last),
        };
        let span = Span { first: first.min(last.plus(1 - RECENT_WEEKS)), last };
        self.fill_series(&mut known, id, span, extent.models)?;
        Ok(known)
    }

    /// Reads the periods of `span` into a series that has no figures yet.
    pub fn fill_series<P: CalendarPeriod>(
        &self,
        known: &mut KnownSeries<P>,
        id: SeriesId,
        span: Span<P>,
        models: Models<'_>,
    ) -> Result<()> {
        self.fill_own_figures(known, id, span, models)?;
        match known.baselines.is_empty() {
            true => self.add_share_of_whole(known, id, span, models),
            false => Ok(()),
        }
    }

    /// The same, with no baselines but those that were fitted to the series itself.
    pub fn fill_own_figures<P: CalendarPeriod>(
        &self,
        known: &mut KnownSeries<P>,
        id: SeriesId,
        span: Span<P>,
        models: Models<'_>,
    ) -> Result<()> {
        known.counts = self.counts(id, span.first, span.last)?;
        if let Some(donor) = self.accepted_donor(id)? {
            let sql = "SELECT first_week, last_week FROM splice WHERE series_id = ?1";
            let (Stored(first), Stored(last)): (Stored<P>, Stored<P>) =
                self.store.db.query_row(sql, [id], |row| Ok((row.get(0)?, row.get(1)?)))?;
            known.filler = self.counts(donor, first.max(span.first), last.min(span.last))?;
            known.filler.retain(|week, _| !known.counts.contains_key(week));
        }
        let Models::UsualAnd(other) = models else {
            return self.add_expectations(known, id, span, None);
        };
        if let Some(week) = known.newest_sound_period() {
            self.add_expectations(known, id, Span::ending(week, 1), None)?;
        }
        let usual = known.usual_model().to_owned();
        let mut wanted = other.filter(|other| *other != usual).into_iter().chain([usual.as_str()]);
        wanted.try_for_each(|model| self.add_expectations(known, id, span, Some(model)))
    }

    /// The latest counts of some weeks or days.
    pub fn counts<P: CalendarPeriod>(
        &self,
        series: SeriesId,
        first: P,
        last: P,
    ) -> Result<BTreeMap<P, Count>> {
        let mut releases: BTreeMap<i64, Arc<CitedRelease>> = BTreeMap::new();
        let counts = self.store.rows(
            "SELECT o.period, o.value, ifnull(o.period >= s.provisional_from, 0), o.provisional,
                    x.week IS NOT NULL, l.corrected, l.revisions, r.id, r.origin, r.released_at,
                    l.lower95, l.upper95
             FROM series s CROSS JOIN observation o ON o.series_id = s.id
             CROSS JOIN raw_release r ON r.id = o.release_id
             LEFT JOIN late_report l ON l.series_id = s.id AND l.period = o.period
             LEFT JOIN suspect x ON x.series_id = s.id AND x.week = o.period
             WHERE s.id = ?1 AND o.period BETWEEN ?2 AND ?3
               AND o.superseded_by IS NULL AND o.value IS NOT NULL",
            params![series, Stored(first), Stored(last)],
            |row| {
                let nowcast = match row.get::<_, Option<f64>>(5)? {
                    Some(deaths) => {
                        let precedents = row.get::<_, u32>(6)? as usize;
                        interval(row)?.map(|interval| Nowcast { deaths, interval, precedents })
                    }
                    None => None,
                };
                let id = row.get(7)?;
                if let Entry::Vacant(unknown) = releases.entry(id) {
                    let (origin, released_at) = (row.get(8)?, row.get::<_, Timestamp>(9)?.0);
                    unknown.insert(Arc::new(CitedRelease { id, origin, released_at }));
                }
                let count = Count {
                    observed: row.get(1)?,
                    nowcast,
                    young: row.get(2)?,
                    flagged: row.get(3)?,
                    suspect: row.get(4)?,
                    release: releases.get(&id).cloned(),
                };
                Ok((row.get::<_, Stored<P>>(0)?.0, count))
            },
        )?;
        Ok(counts.into_iter().collect())
    }

    /// Adds the expectations of one model, or of all. A result that was scored against a count
    /// which has since been revised is left out, because its Z-score is no longer true.
    fn add_expectations<P: CalendarPeriod>(
        &self,
        known: &mut KnownSeries<P>,
        series: SeriesId,
        span: Span<P>,
        model: Option<&str>,
    ) -> Result<()> {
        let KnownSeries { counts, baselines, .. } = known;
        self.store.rows(
            "SELECT f.model, e.week, e.observed, e.expected, e.z_score,
                    e.own_columns ->> 'p_above_1', e.own_columns ->> 'years', e.lower95, e.upper95
             FROM fit f CROSS JOIN estimate e ON e.fit_id = f.id
             WHERE f.series_id = ?1 AND f.basis <> 'season' AND f.last_week >= ?2
               AND f.model = ifnull(?4, f.model) AND e.week BETWEEN ?2 AND ?3",
            params![series, Stored(span.first), Stored(span.last), model],
            |row| {
                let (Stored(week), scored_against): (Stored<P>, Option<f64>) =
                    (row.get(1)?, row.get(2)?);
                if counts.get(&week).is_some_and(|count| Some(count.observed) == scored_against) {
                    let expectation = Expectation {
                        expected: row.get(3)?,
                        interval: interval(row)?,
                        z_score: row.get(4)?,
                        predictive: None,
                        p_above_1: row.get(5)?,
                        years: row.get(6)?,
                        contrast: None,
                    };
                    baselines.entry(row.get(0)?).or_default().insert(week, expectation);
                }
                Ok(())
            },
        )?;
        Ok(())
    }

    /// Gives the corrected weeks their models' distributions. Stored Z-scores are those of the
    /// counts as published, so a rule needs these to score a corrected count.
    pub fn add_distributions<P: CalendarPeriod>(
        &self,
        known: &mut KnownSeries<P>,
        id: SeriesId,
    ) -> Result<()> {
        let corrected = known.counts.iter().filter(|(_, count)| count.nowcast.is_some());
        let corrected: Vec<P> = corrected.map(|(week, _)| *week).collect();
        for (model, weeks) in &mut known.baselines {
            // One stored forecast holds a year of weeks, so it is read once for all of them.
            let mut loaded_to = None;
            for &week in &corrected {
                if Some(week) <= loaded_to {
                    continue;
                }
                let forecast =
                    self.store.results().forecast_for(id, model, week)?.unwrap_or_default();
                for forecast in forecast.periods.into_iter().filter(|it| it.period >= week) {
                    loaded_to = Some(forecast.period);
                    weeks
                        .entry(forecast.period)
                        .and_modify(|it| it.predictive = forecast.predictive);
                }
            }
        }
        Ok(())
    }
}
