//! How up to date each source is, in a reader's words. The causes are the operator's business.

use chrono::NaiveDate;
use serde::Serialize;

use super::{Reporter, wording};
use crate::domain::{Freshness, SourceId, Week};

#[derive(Debug, Clone)]
pub struct SourceState {
    pub source: SourceId,
    pub freshness: Freshness,
    /// Its newest week, and that week's last day.
    pub newest: Option<(Week, NaiveDate)>,
}

#[derive(Debug, Serialize)]
pub struct SourceRow {
    pub source: SourceId,
    title: String,
    newest_week: Option<Week>,
    state: String,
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
            state: state(it),
            late: matches!(it.freshness, Freshness::Late | Freshness::Failing),
        };
        let mut rows: Vec<SourceRow> = states.iter().filter(in_use).map(row).collect();
        rows.sort_by_key(|row| !row.late);
        rows
    }
}

fn state(source: &SourceState) -> String {
    let state = match source.freshness {
        Freshness::Fresh => "up to date",
        Freshness::Late => "late",
        Freshness::Failing => "could not be read",
        Freshness::Frozen => "a closed archive",
        Freshness::Skipped => "not being updated",
        Freshness::Never => "not yet read",
    };
    let ends = source.newest.map(|(_, day)| format!("; data end {}", wording::short_date(day)));
    state.to_owned() + &ends.unwrap_or_default()
}
