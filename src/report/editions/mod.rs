//! Editions: reports as they were published, each with its figures and a record of where they came from.

mod index;
pub mod statement;

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context as _, Result, ensure};
use chrono::{DateTime, NaiveDate, Utc};
use minijinja::context;
use minijinja::value::Serde;
use serde::{Deserialize, Serialize};

pub use index::EditionIndex;

use super::Reporter;
use super::area_report::AreaReport;
use super::area_report::figures::{self, Figure};
use super::freshness::Circumstances;
use super::restated::restated_in_words;
use super::site::file_names;
use crate::domain::{Area, Fingerprint, SeriesKey, Week, WeekSpan};
use crate::store::{CitedFile, Edition, EditionFile, EditionId};
use statement::{Correction, Statement};

/// An edition's JSON file. The names of its fields are fixed.
#[derive(Debug, Serialize, Deserialize)]
pub struct EditionRecord {
    pub area: Area,
    pub week: Week,
    pub written_at: DateTime<Utc>,
    graunt_version: String,
    /// Of the page and the CSV, by their extensions.
    sha256: BTreeMap<String, String>,
    releases: Vec<CitedFile>,
    #[serde(flatten)]
    listing: Listing,
    pub statement: Statement,
}

/// What the index needs to know of an edition.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Listing {
    weeks_shown: Option<WeekSpan>,
    /// To the edition before it.
    corrections: Vec<Correction>,
}

fn hashes(page: &str, table: &str) -> BTreeMap<String, String> {
    let files = [(EditionFile::Page, page), (EditionFile::Figures, table)];
    files.map(|(file, text)| (file.to_string(), Fingerprint::of(text.as_bytes()))).into()
}

/// An edition from its three files, in the order of [`EditionFile::EACH`].
pub fn edition_from(files: [String; 3]) -> Result<Edition<Listing>> {
    let [page, table, record] = &files;
    let EditionRecord { area, week, written_at, listing, sha256, .. } =
        serde_json::from_str(record)?;
    ensure!(sha256 == hashes(page, table), "its page or CSV has been changed since it was written");
    Ok(Edition { id: EditionId { area, week }, written_at, listing, files })
}

impl Reporter<'_> {
    /// The countries that some reader follows, and the regions that one follows by name.
    pub fn areas_with_editions(&self) -> Vec<&SeriesKey> {
        let readers = self.config.recipients();
        let is_followed = |area: &Area| {
            readers.iter().any(|reader| {
                let is_whole =
                    area.is_place() && area.ancestors().all(|it| self.weekly_total(&it).is_none());
                reader.areas.contains(area)
                    || (is_whole && reader.follows(area) && !self.archived.contains_key(area))
            })
        };
        let totals = self.totals.iter().filter(|it| it.newest.is_some()).map(|it| &it.key);
        totals.filter(|key| is_followed(&key.stratum.area)).collect()
    }

    /// This week's edition. `None` if there is one already, or nothing is new since the last.
    pub fn new_edition(
        &self,
        key: &SeriesKey,
        circumstances: Circumstances<'_>,
    ) -> Result<Option<Edition<Listing>>> {
        let (area, week) = (&key.stratum.area, self.config.bulletin.last_week(self.now));
        let last = self.records(area)?.next().transpose()?;
        if let Some(newest) = last.as_ref().map(|it| it.week).filter(|it| *it >= week) {
            // None is ever dated back. One week ahead is what a change of the bulletin's day leaves.
            if newest > week + 1 {
                tracing::warn!("{area} gets no edition for {week}, since it has one for {newest}");
            }
            return Ok(None);
        }
        let report = self.area_report(key, circumstances)?;
        let is_stale =
            last.as_ref().is_some_and(|it| it.statement.digest == report.statement.digest);
        if is_stale || report.statement.weeks.is_empty() {
            return Ok(None);
        }
        let id = EditionId { area: area.clone(), week };
        let releases = self.cited_files(&report)?;
        let [csv, json] = [EditionFile::Figures, EditionFile::Record]
            .map(|it| file_names::edition_file(area, it));
        let edition = context! { csv, json, releases => Serde(&releases) };
        let (page, table) =
            (self.lay_out(&report, context! { edition })?, figures::csv(&report.figures)?);
        // An edition cannot be mended later, so one with a word missing is not kept.
        self.check_whole()?;
        let corrections = last.map(|it| self.corrections_to(key, &it.statement)).transpose()?;
        let record = EditionRecord {
            area: id.area,
            week,
            written_at: self.now,
            graunt_version: env!("CARGO_PKG_VERSION").to_owned(),
            sha256: hashes(&page, &table),
            releases,
            listing: Listing {
                weeks_shown: report.statement.span(),
                corrections: corrections.unwrap_or_default(),
            },
            statement: report.statement,
        };
        edition_from([page, table, serde_json::to_string(&record)? + "\n"]).map(Some)
    }

    /// The edition with which a report compares itself: the last one, unless that is this week's
    /// and has the same figures. The report then tells the same news as that edition.
    pub(super) fn forerunner(&self, area: &Area, digest: &str) -> Result<Option<EditionRecord>> {
        let week = self.config.bulletin.last_week(self.now);
        let is_earlier = |it: &EditionRecord| {
            it.week < week || (it.week == week && it.statement.digest != digest)
        };
        self.records(area)?.find(|it| it.as_ref().map_or(true, is_earlier)).transpose()
    }

    /// A week whose percentage differs from that of the last edition before this week's, in words.
    pub(super) fn restated_since_last_week(
        &self,
        key: &SeriesKey,
        week: Week,
    ) -> Result<Option<String>> {
        let this_week = self.config.bulletin.last_week(self.now);
        let mut records = self.records(&key.stratum.area)?;
        let Some(last) =
            records.find(|it| !it.as_ref().is_ok_and(|it| it.week >= this_week)).transpose()?
        else {
            return Ok(None);
        };
        let now = self.weeks_beside(key, &last.statement)?;
        let both = last.statement.weeks.get(&week).zip(now.get(&week));
        let both = both.filter(|(then, now)| then.points_moved(now) > 0.0);
        Ok(both.map(|(then, now)| restated_in_words(&self.words, then, now)))
    }

    /// The path within the site of an area's edition of this week, if it has one.
    pub(super) fn current_edition(&self, area: &Area) -> Result<Option<String>> {
        let id = EditionId { area: area.clone(), week: self.config.bulletin.last_week(self.now) };
        let is_kept =
            self.store.editions().listings::<Listing>(area)?.iter().any(|it| it.0 == id.week);
        Ok(is_kept.then(|| file_names::edition(&id, EditionFile::Page)))
    }

    /// An area's records, newest first. Each is read only when it is asked for.
    pub(super) fn records(
        &self,
        area: &Area,
    ) -> Result<impl Iterator<Item = Result<EditionRecord>>> {
        let editions = self.store.editions();
        Ok(editions.listings::<Listing>(area)?.into_iter().map(move |(week, ..)| {
            let text =
                editions.file(&EditionId { area: area.clone(), week }, EditionFile::Record)?;
            serde_json::from_str(&text)
                .with_context(|| format!("cannot read the edition of {week} for {area}"))
        }))
    }

    fn corrections_to(&self, key: &SeriesKey, then: &Statement) -> Result<Vec<Correction>> {
        Ok(then.corrections(&key.source, &self.weeks_beside(key, then)?))
    }

    /// The releases from which a report's counts of deaths come.
    fn cited_files(&self, report: &AreaReport) -> Result<Vec<CitedFile>> {
        let mut since = BTreeMap::<SeriesKey, NaiveDate>::new();
        for Figure { sources, people, dates, .. } in &report.figures {
            for source in sources {
                let key = SeriesKey { source: source.clone(), stratum: people.clone() };
                since
                    .entry(key)
                    .and_modify(|day| *day = dates.first.min(*day))
                    .or_insert(dates.first);
            }
        }
        let mut files = BTreeSet::new();
        for (key, day) in since {
            files.extend(self.store.reports().cited_files(&key, day)?);
        }
        Ok(files.into_iter().collect())
    }
}
