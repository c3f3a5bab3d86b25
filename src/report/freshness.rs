//! How up to date each source is, in a reader's words. The causes are the operator's business.

use chrono::NaiveDate;
use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use crate::domain::{Freshness, SourceId, Week};

/// What the cycle knows of a source's freshness.
#[derive(Debug, Clone)]
pub struct SourceState {
    pub source: SourceId,
    pub freshness: Freshness,
    /// Its newest week, and that week's last day.
    pub newest: Option<(Week, NaiveDate)>,
}

/// A source's freshness, for a table.
#[derive(Debug, Serialize)]
pub struct SourceRow {
    pub source: SourceId,
    pub title: String,
    newest_week: Option<Week>,
    pub state: String,
    pub late: bool,
}

impl Reporter<'_> {
    /// Late ones first. A source that is not in use and has no figures is left out.
    pub(super) fn source_rows(&self, states: &[SourceState]) -> Vec<SourceRow> {
        let in_use = |it: &&SourceState| it.newest.is_some() || it.freshness == Freshness::Failing;
        let row = |it: &SourceState| SourceRow {
            source: it.source.clone(),
            title: self.source_title(&it.source),
            newest_week: it.newest.map(|(week, _)| week),
            state: state(&self.words, it),
            late: matches!(it.freshness, Freshness::Late | Freshness::Failing),
        };
        let mut rows: Vec<SourceRow> = states.iter().filter(in_use).map(row).collect();
        rows.sort_by_key(|row| !row.late);
        rows
    }
}

fn state(words: &Words, source: &SourceState) -> String {
    let state = say!(words, "freshness", freshness = source.freshness.to_string());
    words.clauses([Some(state), source.newest.map(|(_, last)| say!(words, "data-end", last))])
}
