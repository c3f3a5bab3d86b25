//! What messages and pages read across series: areas, sources and episodes.

use std::collections::BTreeMap;

use anyhow::Result;
use chrono::{DateTime, NaiveDate, Utc};

use super::ReportTables;
use crate::alerts::notice::ComparisonRecord;
use crate::domain::{
    Area, CalendarPeriod, Level, SeriesKey, SourceId, Span, Stratum, Week, WeekEnd,
};
use crate::store::columns::{Json, Stored, stratum};
use crate::store::{EpisodeId, Timestamp};

/// The credit that a source's figures must carry wherever they are shown.
#[derive(Debug, Clone)]
pub struct SourceCredit {
    pub source: SourceId,
    pub title: String,
    pub credit: String,
    pub licence: String,
    pub synthetic: bool,
    pub has_deaths: bool,
    /// Of any kind: temperatures and populations too.
    pub has_figures: bool,
}

impl SourceCredit {
    /// For a file, which has no language: the credit, or else the source's title.
    pub fn line(&self) -> &str {
        if self.credit.is_empty() { &self.title } else { &self.credit }
    }
}

/// An area's series for everyone, from its headline source.
#[derive(Debug, Clone)]
pub struct HeadlineTotal {
    pub key: SeriesKey,
    /// Its newest week, and that week's last day.
    pub newest: Option<(Week, NaiveDate)>,
}

/// A stored episode, as pages and the bulletin list it.
#[derive(Debug, Clone)]
pub struct EpisodeSummary<P: CalendarPeriod = Week> {
    pub id: EpisodeId,
    pub country: Area,
    pub level: Level,
    /// As the view `episodes` spells it.
    pub state: String,
    pub weeks: Span<P>,
    pub lead: SeriesKey,
    /// The areas that have raised its alerts.
    pub areas: Vec<Area>,
    pub model: String,
    /// Deaths and expected deaths, as they were last added up.
    pub totals: Option<(f64, f64)>,
    /// The weeks of its toll: all but those that have only days so far.
    pub summed: Span<P>,
    /// A few days, if they were higher than any of its weeks.
    pub lead_days: Option<ComparisonRecord<P>>,
    pub opened_at: DateTime<Utc>,
    pub changed_at: DateTime<Utc>,
}

impl<P: CalendarPeriod> EpisodeSummary<P> {
    pub fn is_open(&self) -> bool {
        self.state == "open"
    }
}

impl ReportTables<'_> {
    pub fn headline_totals(&self) -> Result<Vec<HeadlineTotal>> {
        let sql = "SELECT h.source, h.area, last_period, ifnull(days_after_sunday, 0)
                   FROM headline h LEFT JOIN series s
                     ON (s.source, s.area, measure, grain, sex, age)
                        = (h.source, h.area, 'deaths', 'week', 'all', 'all')
                   ORDER BY h.area";
        self.store.rows(sql, [], |row| {
            let week_end = WeekEnd::from_days_after_sunday(row.get(3)?);
            Ok(HeadlineTotal {
                key: SeriesKey { source: row.get(0)?, stratum: Stratum::total(row.get(1)?) },
                newest: row.get::<_, Option<Week>>(2)?.map(|week| (week, week_end.last_day(week))),
            })
        })
    }

    /// The series of an area's headline source for which some model has been asked.
    pub fn modelled_series(&self, area: &Area) -> Result<Vec<SeriesKey>> {
        self.store.rows(
            // The plus makes SQLite search by area, and not through all of the source's series.
            "SELECT source, area, sex, age FROM series s
             WHERE area = ?1 AND +source = (SELECT source FROM headline WHERE area = ?1)
               AND EXISTS (SELECT 1 FROM fit WHERE series_id = s.id)",
            [area],
            |row| Ok(SeriesKey { source: row.get(0)?, stratum: stratum(row)? }),
        )
    }

    /// The areas whose headline total is fitted by itself.
    pub fn fitted_areas(&self) -> Result<Vec<Area>> {
        let sql = "SELECT area FROM headline JOIN series s USING (area, source)
                   WHERE (measure, grain, sex, age) = ('deaths', 'week', 'all', 'all')
                     AND EXISTS (SELECT 1 FROM fit WHERE series_id = s.id)";
        self.store.rows(sql, [], |row| row.get(0))
    }

    pub fn source_credits(&self) -> Result<Vec<SourceCredit>> {
        let sql = "SELECT *, EXISTS (SELECT 1 FROM series WHERE source = s.source AND measure = 'deaths') AS has_deaths,
                          EXISTS (SELECT 1 FROM series WHERE source = s.source) AS has_figures
                   FROM sources s ORDER BY title";
        self.store.rows(sql, [], |row| {
            Ok(SourceCredit {
                source: row.get("source")?,
                title: row.get("title")?,
                credit: row.get("credit")?,
                licence: row.get("licence")?,
                synthetic: row.get("synthetic")?,
                has_deaths: row.get("has_deaths")?,
                has_figures: row.get("has_figures")?,
            })
        })
    }

    pub fn has_run(&self, stage: &str) -> Result<bool> {
        Ok(self
            .store
            .db
            .prepare_cached("SELECT 1 FROM stage_stamp WHERE stage = ?1")?
            .exists([stage])?)
    }

    /// When the newest bulletin with an earlier key was queued.
    pub fn bulletin_before(&self, key: &str) -> Result<Option<DateTime<Utc>>> {
        let sql = "SELECT queued_at FROM outbox WHERE kind = 'bulletin' AND key < ?1
                   ORDER BY key DESC, queued_at LIMIT 1";
        Ok(self.store.rows(sql, [key], |row| row.get::<_, Timestamp>(0))?.pop().map(|it| it.0))
    }

    /// The most recently changed first.
    pub fn episode_summaries<P: CalendarPeriod>(&self) -> Result<Vec<EpisodeSummary<P>>> {
        self.store.rows(
            "SELECT *, coalesce(ended_at, (SELECT max(raised_at) FROM alert WHERE episode_id = episode.id),
                                opened_at) AS changed_at,
                    (SELECT json_group_array(DISTINCT detail ->> '$.reading.series.stratum.area')
                     FROM alert WHERE episode_id = episode.id) AS areas
             FROM episode WHERE grain = ?1 AND id IN (SELECT episode_id FROM alert)
             ORDER BY changed_at DESC, id",
            [P::GRAIN],
            |row| {
                let (Stored(first), Stored(last)) = (row.get("first_week")?, row.get("last_week")?);
                let weeks: Span<P> = Span { first, last };
                let unfinished: i32 = row.get("unfinished_weeks")?;
                Ok(EpisodeSummary {
                    id: row.get("id")?,
                    country: row.get("country")?,
                    level: row.get("level")?,
                    state: row.get("state")?,
                    weeks,
                    summed: Span { last: weeks.last.plus(-unfinished), ..weeks },
                    lead_days: row.get::<_, Option<Json<_>>>("lead_days")?.map(|json| json.0),
                    lead: SeriesKey { source: row.get("source")?, stratum: stratum(row)? },
                    areas: row.get::<_, Json<_>>("areas")?.0,
                    model: row.get("model")?,
                    totals: Option::zip(row.get("deaths")?, row.get("expected")?),
                    opened_at: row.get::<_, Timestamp>("opened_at")?.0,
                    changed_at: row.get::<_, Timestamp>("changed_at")?.0,
                })
            },
        )
    }

    /// For each area, a text that changes whenever a count, a correction or a fit of its headline
    /// source does, or of another source's total. It reads no observation and no estimate, so it is cheap.
    pub fn area_fingerprints(&self) -> Result<BTreeMap<Area, String>> {
        let sql = "
            SELECT area, group_concat(concat_ws(' ', s.id, revision, provisional_from,
                (SELECT group_concat(substr(input_digest, 1, 10) || substr(score_digest, 1, 10))
                 FROM fit WHERE series_id = s.id),
                (SELECT sum(share) || (SELECT group_concat(substr(input_digest, 1, 10)) FROM fit
                                       WHERE series_id = whole_id)
                 FROM region_share WHERE series_id = s.id),
                (SELECT group_concat(week) FROM suspect WHERE series_id = s.id),
                (SELECT input_digest FROM peak_analysis WHERE series_id = s.id),
                (SELECT group_concat(concat_ws(' ', period, corrected, lower95, upper95))
                 FROM late_report WHERE series_id = s.id),
                (SELECT donor.revision FROM splice JOIN series donor ON donor.id = donor_id
                 WHERE series_id = s.id AND accepted)))
            FROM headline h CROSS JOIN series s USING (area)
            WHERE measure = 'deaths' AND (s.source = h.source OR (sex, age) = ('all', 'all'))
            GROUP BY area";
        Ok(self.store.rows(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?.into_iter().collect())
    }
}
