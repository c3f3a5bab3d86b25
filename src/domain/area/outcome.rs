//! Deaths of one cause, which are kept under an area of their own.
//!
//! Headlines, sums, fills and episodes all go by area. So `BE :: deaths from overdose` is watched
//! like any other, and can never be mistaken for `BE`, added to it or filled from it.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use serde::Deserialize;

use super::Area;
use crate::domain::ParseError;

pub(super) const MARK: &str = " :: ";

/// What a source counts, if not all deaths, in words such as `deaths from overdose`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Outcome(String);

impl TryFrom<String> for Outcome {
    type Error = ParseError;

    fn try_from(text: String) -> Result<Self, ParseError> {
        let words = text.trim();
        let is_sound = (1..=100).contains(&words.chars().count())
            && !words.contains(char::is_control)
            && !words.contains(MARK.trim());
        let expected = "an outcome such as \"deaths from overdose\", in up to 100 characters";
        is_sound.then(|| Self(words.to_owned())).ok_or_else(|| ParseError::new(&text, expected))
    }
}

impl Area {
    /// The area under which a place's deaths of one cause are kept.
    pub fn of_outcome(&self, outcome: &Outcome) -> Self {
        self.with_words(&outcome.0)
    }

    pub(super) fn with_words(&self, outcome: &str) -> Self {
        Self(format!("{}{MARK}{outcome}", self.place()).into())
    }

    /// `None` for deaths from all causes.
    pub fn outcome(&self) -> Option<&str> {
        Some(self.code().split_once(MARK)?.1)
    }

    /// The same place, for deaths from all causes.
    pub fn place(&self) -> Self {
        self.code().split_once(MARK).map_or_else(|| self.clone(), |it| Self(it.0.into()))
    }

    /// `Belgium (deaths from overdose)`. Names are lent for good, so each is leaked, and only once.
    pub(super) fn name_with_outcome(&self) -> Option<&'static str> {
        static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let outcome = self.outcome()?;
        let name = format!("{} ({outcome})", self.place().name());
        let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
        names.insert(name);
        Some(name)
    }
}
