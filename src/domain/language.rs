//! The language in which something is written for a reader.

use std::fmt;
use std::str::FromStr;

use super::ParseError;

/// A language with an optional region, as BCP 47 writes them: `de`, or `de-AT`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Language(String);

impl Language {
    pub fn english() -> Self {
        Self("en".into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// `de` for `de-AT`.
    pub fn without_region(&self) -> Option<Self> {
        self.0.split_once('-').map(|(language, _)| Self(language.into()))
    }
}

impl Default for Language {
    fn default() -> Self {
        Self::english()
    }
}

impl fmt::Display for Language {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl FromStr for Language {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let has_letters = |part: &str, most| {
            (2..=most).contains(&part.len()) && part.bytes().all(|it| it.is_ascii_alphabetic())
        };
        match text.split_once(['-', '_']) {
            None if has_letters(text, 3) => Ok(Self(text.to_lowercase())),
            Some((language, region)) if has_letters(language, 3) && has_letters(region, 2) => {
                Ok(Self(format!("{}-{}", language.to_lowercase(), region.to_uppercase())))
            }
            _ => Err(ParseError::new(text, "the code of a language, such as en, de, fr or de-AT")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_has_one_spelling_and_is_never_a_path() {
        let parsed = |text: &str| text.parse::<Language>().ok().map(|it| it.to_string());
        assert_eq!(["DE", "de_at", "gsw"].map(|it| parsed(it).unwrap()), ["de", "de-AT", "gsw"]);
        for wrong in ["", "d", "German", "de-", "de-AT-x", "../de", "dé", "de "] {
            assert_eq!(parsed(wrong), None, "{wrong}");
        }
    }
}
