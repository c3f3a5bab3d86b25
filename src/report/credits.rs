//! The publishers whose figures a message or a page shows.

use serde::Serialize;

use super::Reporter;
use crate::domain::SourceId;
use crate::mail::one_line;
use crate::store::SourceCredit;

#[derive(Debug, Clone, Serialize)]
pub struct Credit {
    pub source: SourceId,
    pub title: String,
    /// The publisher's credit, with its licence.
    pub line: String,
    /// The figures are made up, as those of `graunt demo` are.
    pub synthetic: bool,
}

impl From<&SourceCredit> for Credit {
    fn from(stored: &SourceCredit) -> Self {
        let [title, credit, licence] =
            [&stored.title, &stored.credit, &stored.licence].map(|text| one_line(text));
        let credit = if credit.is_empty() { format!("Source: {title}") } else { credit };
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
        let used: Vec<&SourceId> = sources.into_iter().collect();
        self.sources.iter().filter(|it| used.contains(&&it.source)).map(Credit::from).collect()
    }

    pub(super) fn source_title(&self, source: &SourceId) -> String {
        self.credits([source]).pop().map_or_else(|| source.to_string(), |it| it.title)
    }
}

pub fn any_synthetic(credits: &[Credit]) -> bool {
    credits.iter().any(|it| it.synthetic)
}
