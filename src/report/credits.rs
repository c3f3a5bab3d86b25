//! The publishers whose figures a message or a page shows.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use crate::domain::SourceId;
use crate::mail::one_line;
use crate::store::SourceCredit;

/// What a message or a page says of one of its sources.
#[derive(Debug, Clone, Serialize)]
pub struct Credit {
    pub source: SourceId,
    pub title: String,
    /// The publisher's credit, with its licence.
    pub line: String,
    /// The figures are made up, as those of `graunt demo` are.
    pub synthetic: bool,
}

impl Credit {
    pub fn of(words: &Words, stored: &SourceCredit) -> Self {
        let [title, credit, licence] =
            [&stored.title, &stored.credit, &stored.licence].map(|text| one_line(text));
        let credit = if credit.is_empty() { say!(words, "credit", title = &title) } else { credit };
        let sentences = [credit, licence].into_iter().filter(|it| !it.is_empty());
        let sentences: Vec<_> =
            sentences.map(|it| format!("{}.", it.trim_end_matches('.'))).collect();
        let (source, synthetic) = (stored.source.clone(), stored.synthetic);
        Self { source, title, line: sentences.join(" "), synthetic }
    }
}

impl Reporter<'_> {
    /// One for each of the sources, however often it is named.
    pub(super) fn credits<'s>(
        &self,
        sources: impl IntoIterator<Item = &'s SourceId>,
    ) -> Vec<Credit> {
        let used: BTreeSet<&SourceId> = sources.into_iter().collect();
        self.sources
            .iter()
            .filter(|it| used.contains(&it.source))
            .map(|it| Credit::of(&self.words, it))
            .collect()
    }

    pub(super) fn source_title(&self, source: &SourceId) -> String {
        self.credits([source]).pop().map_or_else(|| source.to_string(), |it| it.title)
    }
}

pub fn any_synthetic(credits: &[Credit]) -> bool {
    credits.iter().any(|it| it.synthetic)
}
