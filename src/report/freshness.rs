//! How up to date each source is, in a reader's words. The causes are the operator's business.

use chrono::NaiveDate;
use serde::Serialize;

use super::Reporter;
use super::blind_spots::BlindSpotRow;
use super::catalogue::{Words, say};
use crate::domain::{Area, Freshness, SourceId, Week};
use crate::store::{Trouble, TroubleKey};

/// What is amiss with the watch, which a report or bulletin must own up to.
#[derive(Debug, Clone, Copy)]
pub struct Circumstances<'a> {
    pub sources: &'a [SourceState],
    pub troubles: &'a [Trouble],
}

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
    /// The late sources, and the other blind spots, of the sources and areas that concern a reader.
    pub(super) fn shortcomings(
        &self,
        Circumstances { sources, troubles }: Circumstances<'_>,
        uses: impl Fn(&SourceId) -> bool,
        concerns: impl Fn(&Area) -> bool,
    ) -> (Vec<SourceRow>, Vec<BlindSpotRow>) {
        let mut late = self.source_rows(sources);
        late.retain(|row| row.late && uses(&row.source));
        let is_untold = |TroubleKey { source, area, .. }: &TroubleKey| match (area, source) {
            (Some(area), _) => concerns(area),
            (None, Some(source)) => uses(source) && late.iter().all(|row| row.source != *source),
            (None, None) => true,
        };
        let blind_spots = self.blind_spot_rows(troubles.iter().filter(|it| is_untold(&it.key)));
        (late, blind_spots)
    }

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
