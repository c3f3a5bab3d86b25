//! Fills the ledgers from which every total is added up.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use anyhow::Result;
use chrono::NaiveDate;
use rusqlite::{Row, params};

use super::FigureTables;
use super::known_series::{Extent, Models, Reach};
use crate::config::Config;
use crate::domain::{
    Area, CalendarPeriod, Grain, Measure, Month, SeriesKey, SourceId, Stratum, Week,
};
use crate::models::{Interval, Total};
use crate::series::{Accounts, Count, DailyCounts, Expectation, FittedPeriod, KnownSeries, Ledger};
use crate::store::SeriesId;
use crate::store::columns::{Stored, stratum};

type FitsByModel<P> = BTreeMap<String, FittedPeriods<P>>;

/// The pattern of the week is learned from so many of the newest days, whatever span is summed.
const DAYS_FOR_WEEKDAYS: i32 = 54 * 7;

/// Which sums are wanted of a series.
#[derive(Debug, Clone, Copy)]
pub struct Summing<'a> {
    pub config: &'a Config,
    /// `None` for the model that says what is usual.
    pub model: Option<&'a str>,
    /// No sum begins before this week. `None` for the whole record.
    pub since: Option<Week>,
    /// Days and weeks that had not ended by then are left out.
    pub today: Option<NaiveDate>,
}

type FittedPeriods<P> = BTreeMap<P, FittedPeriod>;

impl FigureTables<'_> {
    /// One that is not stored, or has no such model, is empty, and its sums say why.
    pub fn ledger(&self, key: &SeriesKey, summing: Summing<'_>) -> Result<Ledger> {
        self.ledger_of(key, summing)
    }

    /// The same for weeks or months.
    pub fn ledger_of<P: CalendarPeriod>(
        &self,
        key: &SeriesKey,
        summing: Summing<'_>,
    ) -> Result<Ledger<P>> {
        let (known, mut fitted) = self.for_sums(key, summing, false)?;
        let model = summing.model.unwrap_or(known.usual_model()).to_owned();
        Ok(Ledger::new(known, &model, fitted.remove(&model).unwrap_or_default()))
    }

    /// The whole record, beside each model that is fitted by the year.
    pub fn ledgers<P: CalendarPeriod>(
        &self,
        key: &SeriesKey,
        config: &Config,
    ) -> Result<Vec<Ledger<P>>> {
        let summing = Summing { config, model: None, since: None, today: None };
        let (known, fitted) = self.for_sums(key, summing, true)?;
        let ledger = |(model, weeks): (String, _)| Ledger::new(known.clone(), &model, weeks);
        Ok(fitted.into_iter().map(ledger).collect())
    }

    /// The ledgers of some people: those of the area's headline source, of the `next` one if that is
    /// given, and of the others. Two sources may mean different things by a name of a user's own, so
    /// such an area gets no others.
    pub fn accounts(
        &self,
        people: &Stratum,
        next: Option<&SourceId>,
        summing: Summing<'_>,
    ) -> Result<Accounts> {
        let mut sources = self.sources_of(people, summing.config)?;
        let is_next = |source: &SourceId| Some(source) == next;
        sources.sort_by_key(|(source, is_headline)| (!is_headline, !is_next(source)));
        let mut ledgers = Vec::new();
        for (source, _) in sources {
            if ledgers.is_empty() || is_next(&source) || people.area.is_known() {
                let key = SeriesKey { source, stratum: people.clone() };
                let months = self.ledger_of::<Month>(&key, summing)?;
                let (weeks, has_months) = (self.ledger(&key, summing)?, months.has_counts());
                ledgers.extend((weeks.has_counts() || !has_months).then(|| weeks.into()));
                ledgers.extend(has_months.then(|| months.into()));
            }
        }
        Ok(Accounts(ledgers))
    }

    /// The sources that count some people by the week or month, and whether each is the headline of their
    /// area. That one comes first, and the others by priority.
    pub fn sources_of(&self, people: &Stratum, config: &Config) -> Result<Vec<(SourceId, bool)>> {
        let mut sources: Vec<(SourceId, bool)> = self.store.rows(
            "SELECT DISTINCT source, source IS (SELECT source FROM headline WHERE area = ?1) FROM series
             WHERE area = ?1 AND sex = ?2 AND age = ?3 AND measure = 'deaths' AND grain <> 'day'
             ORDER BY source",
            params![people.area, people.sex, people.age],
            |row| Ok((row.get(0)?, row.get(1)?)),
        )?;
        let priority = |source: &SourceId| config.pipeline(source).ok().map(|it| it.priority);
        sources.sort_by_key(|(source, is_headline)| Reverse((*is_headline, priority(source))));
        Ok(sources)
    }

    /// By source, the series of an area and of the regions in it.
    pub fn divisions(&self, area: &Area) -> Result<Vec<(SourceId, Vec<Stratum>)>> {
        let sql =
            "SELECT source, area, sex, age FROM series WHERE measure = 'deaths' AND grain = 'week'
                   AND (area = ?1 OR (sex = 'all' AND age = 'all'))";
        let mut sources = BTreeMap::<SourceId, Vec<Stratum>>::new();
        for (source, people) in
            self.store.rows(sql, [area], |row| Ok((row.get(0)?, stratum(row)?)))?
        {
            if area.holds(&people.area) {
                sources.entry(source).or_default().push(people);
            }
        }
        Ok(Vec::from_iter(sources))
    }

    fn for_sums<P: CalendarPeriod>(
        &self,
        key: &SeriesKey,
        Summing { config, model, since, today }: Summing<'_>,
        every_model: bool,
    ) -> Result<(Rc<KnownSeries<P>>, FitsByModel<P>)> {
        // A publisher's week may begin in the calendar's week before, and days borrow from that.
        let since = since.map(|week| week - 2);
        let (reach, models) = (since.map_or(Reach::Whole, Reach::Since), Models::UsualAnd(model));
        let mut known = self.known_periods(key, config, Extent { reach, models, today })?;
        let Some(id) = self.find_series(key, Measure::Deaths, P::GRAIN)? else {
            return Ok((Rc::new(known), BTreeMap::new()));
        };
        let wanted = (!every_model).then(|| model.unwrap_or(known.usual_model()).to_owned());
        let since = since.map(|week| P::containing(week.monday()));
        let whole = self.whole_shared_by(id)?;
        let mut fitted =
            self.fitted_periods(whole.unwrap_or(id), wanted.as_deref(), since, &mut known)?;
        if whole.is_some() {
            fitted.values_mut().try_for_each(|weeks| self.scale_to_region(id, weeks))?;
        }
        let daily = self.find_series(key, Measure::Deaths, Grain::Day)?;
        let first_fitted = fitted.values().filter_map(|weeks| weeks.keys().next()).min();
        if let Some(((daily, first), newest)) = daily.zip(first_fitted).zip(known.newest_period()) {
            let first = since.unwrap_or(first.plus(-1)).first_day();
            let first = first.min(newest.first_day().plus(-DAYS_FOR_WEEKDAYS));
            let last = newest.plus(2).last_day().min(today.unwrap_or(NaiveDate::MAX));
            known.days = DailyCounts::new(self.counts(daily, first, last)?);
        }
        Ok((Rc::new(known), fitted))
    }

    /// By model, every period of the yearly fits from `since` on. `known` is given the baselines that it
    /// lacks. The pool, and a joint model's sums, have no counts of their own, and get those that were scored.
    fn fitted_periods<P: CalendarPeriod>(
        &self,
        series: SeriesId,
        model: Option<&str>,
        since: Option<P>,
        known: &mut KnownSeries<P>,
    ) -> Result<FitsByModel<P>> {
        let sql = "SELECT last_period IS NULL FROM series WHERE id = ?1";
        let is_derived = self.store.rows(sql, [series], |row| row.get::<_, bool>(0))? == [true];
        let mut models: FitsByModel<P> = BTreeMap::new();
        self.store.rows(
            "SELECT f.model, e.week, e.observed, e.population, e.expected, e.lower95, e.upper95,
                    e.total_expected, e.total_lower95, e.total_upper95,
                    iif(?4, e.own_columns ->> 'share_reported', NULL)
             FROM fit f CROSS JOIN estimate e ON e.fit_id = f.id
             WHERE f.series_id = ?1 AND f.basis = 'year' AND f.model = ifnull(?2, f.model)
               AND f.last_week >= ifnull(?3, '')",
            params![series, model, since.map(Stored), is_derived],
            |row| {
                let (model, Stored(week)): (String, Stored<P>) = (row.get(0)?, row.get(1)?);
                let Some(expected) = total(row, 4)? else { return Ok(()) };
                let scored_against: Option<f64> = row.get(2)?;
                known
                    .counts
                    .extend(scored_against.filter(|_| is_derived).map(|it| (week, Count::of(it))));
                if known.counts.get(&week).is_some_and(|it| Some(it.observed) == scored_against) {
                    let plain = Expectation::new(expected.expected, None);
                    let baseline = known.baselines.entry(model.clone()).or_default();
                    baseline
                        .entry(week)
                        .or_insert(Expectation { interval: expected.interval, ..plain });
                }
                let fitted = FittedPeriod {
                    expected,
                    running_total: total(row, 7)?,
                    population: row.get(3)?,
                    share_reported: row.get::<_, Option<f64>>(10)?.unwrap_or(1.0),
                };
                models.entry(model).or_default().insert(week, fitted);
                Ok(())
            },
        )?;
        Ok(models)
    }
}

/// From three neighbouring columns: the expected deaths and their limits.
fn total(row: &Row<'_>, first: usize) -> rusqlite::Result<Option<Total>> {
    let interval = Option::zip(row.get(first + 1)?, row.get(first + 2)?);
    let interval = interval.map(|(lower, upper)| Interval { lower, upper });
    Ok(row.get::<_, Option<f64>>(first)?.map(|expected| Total { expected, interval }))
}
