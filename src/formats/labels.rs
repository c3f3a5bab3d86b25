//! Compares labels as a person would.

use std::sync::LazyLock;

use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use regex::Regex;

/// A name with single spaces, and with accents encoded one way whichever system wrote it.
pub fn tidy(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    if text.is_ascii() {
        return text;
    }
    ComposingNormalizerBorrowed::new_nfc().normalize(&text).into_owned()
}

/// Lower case, without accents, with plain hyphens, and with one space for any run of spaces and
/// underscores. Footnote marks go: `[note 3]`, `[3]`, `(3)`, `³`, `*`, `†` and a closing ` 3)`.
pub fn fold(text: &str) -> String {
    static MARKS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        Regex::new(r"\[ ?(notes?[^\]]*|[0-9]{1,2}) ?\]|\((notes? ?)?[0-9]{1,2}\)").ok()
    });
    // The search for a header passes over many dates and figures.
    if text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-./".contains(&byte)) {
        return text.to_ascii_lowercase();
    }
    let mut text = text.to_lowercase();
    if !text.is_ascii() {
        text = DecomposingNormalizerBorrowed::new_nfd().normalize(&text).into_owned();
    }
    if let Some(marks) = MARKS.as_ref().filter(|_| text.contains(['[', '('])) {
        text = marks.replace_all(&text, " ").into_owned();
    }
    let mut folded = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '\u{300}'..='\u{36F}' | '\u{AD}' | '\u{200B}' | '\u{FEFF}' => {}
            '*' | '†' | '‡' | '¹' | '²' | '³' | '⁰' | '⁴'..='⁹' | '⁾' => {}
            '‐'..='―' | '−' => folded.push('-'),
            '’' => folded.push('\''),
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'ø' => folded.push('o'),
            _ if letter != '_' && !letter.is_whitespace() => folded.push(letter),
            _ if folded.is_empty() || folded.ends_with(' ') => {}
            _ => folded.push(' '),
        }
    }
    if let Some(before) = folded.trim_end().strip_suffix(')').filter(|it| !it.contains('(')) {
        folded.truncate(
            before.strip_suffix(|it: char| it.is_ascii_digit()).map_or(folded.len(), str::len),
        );
    }
    folded.truncate(folded.trim_end().len());
    folded
}

/// Whether folded text is a folded label, spaces aside.
pub(super) fn is_exactly(text: &str, label: &str) -> bool {
    after_label(text, label) == Some("")
}

/// Like [`is_exactly`], but a label that ends in no digit may be followed by a colon or by
/// footnote numbers.
pub(super) fn is_label(text: &str, label: &str) -> bool {
    let is_footnote = |it: &str| it.len() <= 2 && it.bytes().all(|byte| byte.is_ascii_digit());
    let takes_marks = label.ends_with(|it: char| !it.is_ascii_digit());
    after_label(text, label).is_some_and(|rest| {
        rest.is_empty() || (takes_marks && rest.split([',', ' ', ':']).all(is_footnote))
    })
}

fn after_label<'a>(text: &'a str, label: &str) -> Option<&'a str> {
    let mut letters = label.chars().filter(|letter| *letter != ' ');
    letters.try_fold(text, |rest, letter| rest.trim_start_matches(' ').strip_prefix(letter))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_drops_what_a_reader_would_overlook() {
        for (text, folded) in [
            (" Décès\u{A0}\n TOTAL ", "deces total"),
            ("De\u{301}ce\u{300}s", "deces"),
            ("MS_NUM_DEATH", "ms num death"),
            ("Deaths [note 1][Note 12]", "deaths"),
            ("Sterbefälle 1)", "sterbefalle"),
            ("Deaths²*", "deaths"),
            ("Total deaths (2021)", "total deaths (2021)"),
            ("1–4", "1-4"),
        ] {
            assert_eq!(fold(text), folded);
        }
    }

    #[test]
    fn footnote_numbers_are_told_from_years_and_ages() {
        assert!(is_label("persons 4", "persons"));
        assert!(is_label("years1, 10", "years"));
        assert!(is_label("weekending", "week ending"));
        assert!(!is_label("deaths 2020", "deaths"));
        assert!(!is_label("1-44", "1-4"));
    }
}
