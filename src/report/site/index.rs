//! The index from A to Z, which leads to wherever an area is shown.

use std::collections::BTreeMap;

use anyhow::Result;
use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::file_names;
use crate::domain::{Area, AreaTree};
use crate::formats::fold;
use crate::report::Reporter;

/// The heading of the names that begin with no letter.
const NO_LETTER: char = '#';

#[derive(Debug, Serialize)]
struct IndexEntry {
    name: String,
    link: String,
    /// The region around it and its country, as far as it has them.
    within: Vec<String>,
    /// The month in which a region's figures ended, if that was long ago.
    ended: Option<String>,
    /// Where a small region's past is, unless `link` leads there.
    past: Option<String>,
}

/// A name as an index sorts it: Łódzkie under L, and 's-Hertogenbosch under S.
pub fn sort_key(name: &str) -> String {
    let folded = fold(name);
    // Unicode does not take these letters apart into a plain one and an accent.
    let plain =
        [('ł', "l"), ('đ', "d"), ('ð', "d"), ('ħ', "h"), ('ı', "i"), ('œ', "oe"), ('þ', "th")];
    let from_first_letter = folded.trim_start_matches(|it: char| !it.is_alphanumeric());
    plain.iter().fold(from_first_letter.to_owned(), |key, (from, to)| key.replace(*from, to))
}

fn initial(key: &str) -> char {
    let letter = key.chars().next().filter(|it| it.is_alphabetic());
    letter.and_then(|it| it.to_uppercase().next()).unwrap_or(NO_LETTER)
}

impl Reporter<'_> {
    pub(super) fn index_page(&self) -> Result<String> {
        let mut entries: BTreeMap<Area, IndexEntry> = BTreeMap::new();
        // Where an area is shown twice, the later place tells more of it.
        if self.history_sources().next().is_some() {
            for area in self.world_totals()?.0.into_iter().map(|key| key.stratum.area) {
                let link = format!("world.html#{}", file_names::anchor(&area));
                entries.insert(area.clone(), self.index_entry(&area, link));
            }
        }
        for area in self.month_rows(|_| true)?.into_iter().map(|row| row.key.stratum.area) {
            entries.insert(area.clone(), self.index_entry(&area, "index.html#months".to_owned()));
        }
        let weekly = || self.totals.iter().map(|it| &it.key.stratum.area);
        let tree: AreaTree = weekly().cloned().collect();
        for area in weekly().filter(|it| it.is_place() && !self.repeats_its_parent(it, &tree)) {
            entries.insert(area.clone(), self.weekly_entry(area));
        }
        let mut entries: Vec<(String, IndexEntry)> =
            entries.into_values().map(|it| (sort_key(&it.name), it)).collect();
        entries.sort_by_cached_key(|(key, it)| (initial(key), key.clone(), it.within.len()));
        let letters = entries.chunk_by(|a, b| initial(&a.0) == initial(&b.0)).map(|same| {
            let areas = Vec::from_iter(same.iter().map(|it| &it.1));
            context! { letter => initial(&same[0].0), areas => Serde(areas) }
        });
        let values = context! { letters => Vec::from_iter(letters) };
        self.page("areas.html", "", &self.all_credits(), values)
    }

    fn index_entry(&self, area: &Area, link: String) -> IndexEntry {
        let (words, name) = (&self.words, self.words.name(area));
        let region = area.ancestors().find(|it| !it.is_country() && words.name(it) != name);
        let around = region.into_iter().chain(area.ancestors().last());
        let within = around.map(|it| words.name(&it)).collect();
        IndexEntry { name, link, within, ended: None, past: None }
    }

    fn weekly_entry(&self, area: &Area) -> IndexEntry {
        // Another source may carry a country on.
        let last = self.archived.get(area).filter(|_| !area.is_country());
        let ended = last.map(|it| self.words.of(it.sunday()).form("month-year"));
        let Some(host) = self.host_of(area) else {
            return IndexEntry { ended, ..self.index_entry(area, file_names::area_page(area)) };
        };
        let row_on = |page: String| format!("{page}#{}", file_names::anchor(area));
        let past = row_on(file_names::past_regions(&host));
        let (link, past) = match self.is_in_grid_of(area, &host) {
            true => (row_on(file_names::area_page(&host)), Some(past)),
            false => (past, None),
        };
        IndexEntry { ended, past, ..self.index_entry(area, link) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_filed_under_their_plain_first_letter() {
        let names =
            ["Łódzkie", "Śląskie", "Île-de-France", "'s-Gravenhage", "Østfold", "Αττική", "9e"];
        assert_eq!(String::from_iter(names.map(|it| initial(&sort_key(it)))), "LSISOΑ#");
        assert!(sort_key("Kärnten") < sort_key("Katowicki"));
    }
}
