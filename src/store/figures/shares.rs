//! Regions' shares of their wholes, and the wholes' forecasts of which they take them.

use std::any::Any;
use std::collections::BTreeMap;

use anyhow::Result;
use rusqlite::{OptionalExtension, params};

use super::FigureTables;
use super::known_series::{Models, interval};
use crate::domain::{CalendarPeriod, SourceId, Span, Week, WeekSpan};
use crate::models::Total;
use crate::models::regions::{Share, Shares};
use crate::series::{Estimate, FittedPeriod, KnownSeries};
use crate::store::SeriesId;

/// Only weeks take shares. A monthly region is fitted by itself.
fn if_weekly<Weekly: Any>(of_any_period: &mut dyn Any) -> Option<&mut Weekly> {
    of_any_period.downcast_mut()
}

impl FigureTables<'_> {
    pub fn remove_shares(&self, source: &SourceId) -> Result<()> {
        let sql =
            "DELETE FROM region_share WHERE series_id IN (SELECT id FROM series WHERE source = ?1)";
        self.store.execute(sql, [source]).map(drop)
    }

    pub fn add_shares(&self, region: SeriesId, whole: SeriesId, shares: &Shares) -> Result<()> {
        for (first, Share { of_whole, below, above, scatter }) in &shares.0 {
            let [one, two, three] = scatter;
            self.store.execute(
                "INSERT INTO region_share VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
                params![region, first, whole, of_whole, below, above, one, two, three],
            )?;
        }
        Ok(())
    }

    /// Those of the years that `span` touches.
    pub fn shares(&self, region: SeriesId, span: WeekSpan) -> Result<Shares> {
        let years = self.store.rows(
            "SELECT first_week, share, below, above, scatter_1, scatter_2, scatter_3
             FROM region_share WHERE series_id = ?1 AND first_week BETWEEN ?2 AND ?3",
            params![region, span.first.whole_year().first, span.last],
            |row| {
                let (first, of_whole, below, above, one, two, three) = row.try_into()?;
                Ok((first, Share { of_whole, below, above, scatter: [one, two, three] }))
            },
        )?;
        Ok(Shares(years.into_iter().collect()))
    }

    /// What a model's yearly fits expect of a series, also in weeks that have no sound count.
    pub fn forecasts(
        &self,
        series: SeriesId,
        model: &str,
        span: WeekSpan,
    ) -> Result<BTreeMap<Week, Estimate>> {
        let weeks = self.store.rows(
            "SELECT e.week, e.expected, e.lower95, e.upper95
             FROM fit f CROSS JOIN estimate e ON e.fit_id = f.id
             WHERE f.series_id = ?1 AND f.model = ?2 AND f.basis = 'year' AND f.last_week >= ?3
               AND e.week BETWEEN ?3 AND ?4",
            params![series, model, span.first, span.last],
            |row| Ok((row.get(0)?, Estimate { value: row.get(1)?, interval: interval(row)? })),
        )?;
        Ok(weeks.into_iter().collect())
    }

    /// The whole of a region that has a share, and no fit of its own.
    pub fn whole_shared_by(&self, region: SeriesId) -> Result<Option<SeriesId>> {
        let sql = "SELECT whole_id FROM region_share WHERE series_id = ?1
                   AND NOT EXISTS (SELECT 1 FROM fit WHERE series_id = ?1 AND refusal IS NULL)";
        Ok(self.store.db.prepare_cached(sql)?.query_row([region], |row| row.get(0)).optional()?)
    }

    /// Turns the weeks of a whole's fit into its region's.
    pub(super) fn scale_to_region<P: CalendarPeriod>(
        &self,
        region: SeriesId,
        periods: &mut BTreeMap<P, FittedPeriod>,
    ) -> Result<()> {
        let Some(weeks) = if_weekly::<BTreeMap<Week, FittedPeriod>>(periods) else { return Ok(()) };
        let Some((&first, &last)) = weeks.keys().next().zip(weeks.keys().next_back()) else {
            return Ok(());
        };
        let shares = self.shares(region, WeekSpan { first, last })?;
        let part = |share: &Share, whole: Total| {
            let (expected, interval) = share.of(whole.expected, whole.interval?);
            Some(Total { expected, interval: Some(interval) })
        };
        let scaled = |(week, whole): (Week, FittedPeriod)| {
            let share = shares.in_week(week)?;
            let expected = part(share, whole.expected)?;
            let running_total =
                whole.running_total.and_then(|it| part(&share.over(week.number()), it));
            Some((week, FittedPeriod { expected, running_total, population: None, ..whole }))
        };
        *weeks = std::mem::take(weeks).into_iter().filter_map(scaled).collect();
        Ok(())
    }

    /// If a series is a region with no fit of its own, gives it its share of its whole's baselines.
    pub(super) fn add_share_of_whole<P: CalendarPeriod>(
        &self,
        known: &mut KnownSeries<P>,
        region: SeriesId,
        span: Span<P>,
        models: Models<'_>,
    ) -> Result<()> {
        let (Some(known), Some(whole)) =
            (if_weekly::<KnownSeries>(known), self.whole_shared_by(region)?)
        else {
            return Ok(());
        };
        let span: WeekSpan = span.covering();
        let sql = "SELECT DISTINCT model FROM fit WHERE series_id = ?1";
        let mut fitted: Vec<String> = self.store.rows(sql, [whole], |row| row.get(0))?;
        if let Models::UsualAnd(other) = models
            && fitted.contains(&known.preferred_model)
        {
            fitted.retain(|model| *model == known.preferred_model || Some(&**model) == other);
        }
        let shares = self.shares(region, span)?;
        for model in fitted {
            known.take_share(&model, &shares, &self.forecasts(whole, &model, span)?);
        }
        Ok(())
    }
}
