//! The page that lists the editions. Since none of them changes, their corrections are noted here.

use anyhow::Result;
use chrono::{DateTime, Utc};
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::Listing;
use super::statement::Correction;
use crate::domain::{Area, Week};
use crate::report::Reporter;
use crate::report::catalogue::say;
use crate::report::site::file_names;
use crate::report::site::index::sort_key;
use crate::store::{EditionFile, EditionId};

/// The index, as its template gets it.
#[derive(Debug, Serialize)]
pub struct EditionIndex(Vec<AreaEditions>);

#[derive(Debug, Serialize)]
struct AreaEditions {
    name: String,
    anchor: String,
    /// Newest first.
    editions: Vec<EditionRow>,
    corrections: Vec<CorrectionNote>,
}

#[derive(Debug, Serialize)]
struct EditionRow {
    week: Week,
    date: String,
    page: String,
    csv: String,
    json: String,
    /// One of its counts has been corrected since.
    is_corrected: bool,
}

#[derive(Debug, Serialize)]
struct CorrectionNote {
    /// Names the edition that told of them, or says that the next will.
    heading: String,
    items: Vec<String>,
}

impl Reporter<'_> {
    pub(in crate::report) fn edition_index(&self, ids: &[EditionId]) -> Result<EditionIndex> {
        let areas = ids.chunk_by(|a, b| a.area == b.area).map(|it| self.editions_of(&it[0].area));
        let mut areas = areas.collect::<Result<Vec<_>>>()?;
        areas.sort_by_cached_key(|it| sort_key(&it.name));
        Ok(EditionIndex(areas))
    }

    pub(in crate::report) fn edition_index_page(&self, index: &EditionIndex) -> Result<String> {
        self.page("editions.html", "../", &[], context! { areas => Serde(index) })
    }

    fn editions_of(&self, area: &Area) -> Result<AreaEditions> {
        let words = &self.words;
        let newest = self.records(area)?.next().transpose()?;
        let untold = self
            .weekly_total(area)
            .zip(newest)
            .map(|(key, it)| self.corrections_to(key, &it.statement));
        // Going back in time, these are the corrections that came after the edition at hand.
        let mut later = untold.transpose()?.unwrap_or_default();
        let note = |told_in: Option<Week>, all: &[Correction]| {
            let items = Correction::list(words, all);
            (!all.is_empty()).then(|| CorrectionNote {
                heading: say!(words, "editions-told-in", week = told_in),
                items,
            })
        };
        let (mut editions, mut corrections) = (Vec::new(), Vec::from_iter(note(None, &later)));
        let listings: Vec<(Week, DateTime<Utc>, Listing)> = self.store.editions().listings(area)?;
        for (week, written_at, listing) in listings {
            let id = EditionId { area: area.clone(), week };
            let [page, csv, json] =
                EditionFile::EACH.map(|it| format!("../{}", file_names::edition(&id, it)));
            let is_corrected = later
                .iter()
                .any(|it| listing.weeks_shown.is_some_and(|shown| shown.contains(it.week)));
            editions.push(EditionRow {
                week,
                date: words.short_date(written_at.date_naive()),
                page,
                csv,
                json,
                is_corrected,
            });
            corrections.extend(note(Some(week), &listing.corrections));
            later.extend(listing.corrections);
        }
        Ok(AreaEditions {
            name: words.name(area),
            anchor: file_names::stem(area),
            editions,
            corrections,
        })
    }
}
