//! Which files make up a language: English, the built-in translation, and the operator's own.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::review::{Outline, Review};
use crate::domain::Language;

pub const TRANSLATIONS: [(&str, &str); 2] = [
    ("de", concat!(include_str!("de.ftl"), "\n", include_str!("names/de.ftl"))),
    ("fr", concat!(include_str!("fr.ftl"), "\n", include_str!("names/fr.ftl"))),
];

/// The built-in translation of a language, whatever its region.
pub fn translation(language: &Language) -> Option<&'static str> {
    let plain = language.without_region().unwrap_or_else(|| language.clone());
    TRANSLATIONS.iter().find(|(tag, _)| *tag == plain.as_str()).map(|(_, text)| *text)
}

pub fn is_built_in(language: &Language) -> bool {
    let plain = language.without_region().unwrap_or_else(|| language.clone());
    plain == Language::english() || translation(language).is_some()
}

/// One of the operator's catalogues.
pub struct OwnFile {
    pub path: PathBuf,
    pub review: Review,
}

/// The operator's catalogues of a language, the more particular last: `de.ftl`, then `de-AT.ftl`.
pub fn own_files(language: &Language, folder: &Path) -> Vec<OwnFile> {
    let mut files: Vec<OwnFile> = Vec::new();
    for tag in language.without_region().iter().chain([language]) {
        let path = folder.join(format!("{tag}.ftl"));
        let review = match std::fs::read_to_string(&path) {
            Err(it) if matches!(it.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
                continue;
            }
            Err(it) if it.kind() == ErrorKind::InvalidData => {
                Review::unreadable("it is not text in UTF-8".into())
            }
            Err(error) => Review::unreadable(error.to_string()),
            Ok(text) => Review::of(&text, &beneath(language, &files)),
        };
        files.push(OwnFile { path, review });
    }
    files
}

/// What a language has of its own, apart from the English that stands in.
pub fn beneath(language: &Language, files: &[OwnFile]) -> Outline {
    let own = files.iter().map(|it| it.review.usable.as_str());
    Outline::of(translation(language).into_iter().chain(own))
}
