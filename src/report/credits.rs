//! The publishers whose figures a message or a page shows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use serde::Serialize;

use super::Reporter;
use super::catalogue::{Words, say};
use crate::domain::SourceId;
use crate::mail::one_line;
use crate::sources::built_in_pipelines;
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
        let id = format!("source-{}", stored.source);
        let built_in = built_in_credit(stored.source.as_str());
        let texts = [&stored.title, &stored.credit, &stored.licence];
        let [title, credit, licence] = std::array::from_fn(|at| {
            let translated = words.lookup(&id, [None, Some("credit"), Some("licence")][at]);
            // What the operator has written in place of the built-in text is left as it is.
            let is_replaced = built_in.is_some_and(|it| it[at] != *texts[at]);
            one_line(translated.as_ref().filter(|_| !is_replaced).unwrap_or(texts[at]))
        });
        let credit = if credit.is_empty() { say!(words, "credit", title = &title) } else { credit };
        let sentences = [credit, licence].into_iter().filter(|it| !it.is_empty());
        let sentences: Vec<_> =
            sentences.map(|it| format!("{}.", it.trim_end_matches('.'))).collect();
        let (source, synthetic) = (stored.source.clone(), stored.synthetic);
        Self { source, title, line: sentences.join(" "), synthetic }
    }
}

/// The title, credit and licence of a built-in source.
pub fn built_in_credit(source: &str) -> Option<&'static [String; 3]> {
    static ALL: LazyLock<BTreeMap<&str, [String; 3]>> = LazyLock::new(|| {
        let texts = |(name, text): (&'static str, &str)| {
            let keys: toml::Table = text.parse().ok()?;
            let text = |key| keys.get(key).and_then(toml::Value::as_str).unwrap_or("").to_owned();
            Some((name, ["title", "credit", "licence"].map(text)))
        };
        built_in_pipelines().filter_map(texts).collect()
    });
    ALL.get(source)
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
